"""Adjacency matrices in delimited text, with or without the names of rows and columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import clean_label, is_number, lacks_value, shown, to_number
from awarenet.networks.files.labels import counted_labels
from awarenet.networks.files.matrix_shape import find_shape
from awarenet.networks.files.parsed import DROPPED_DIRECTION, DROPPED_WEIGHTS, Parsed
from awarenet.networks.files.table import Row, Table
from awarenet.networks.network import check_size


def read_adjacency(table: Table, header: bool | None) -> Parsed:
    n_nodes, first_line, has_row_names, column_names = find_shape(table, header)
    row_names: list[str] = []
    targets, is_weighted, n_entries = [], False, 0
    for row in table.rows(first_line):
        if len(row.cells) > n_nodes + has_row_names:
            raise AwarenetError(f"line {row.line} is longer than the matrix's first rows")
        linked, has_weights = _entries(row, has_row_names)
        targets.append(linked)
        is_weighted |= has_weights
        check_size(0, n_entries := n_entries + len(linked))
        row_names += row.cells[:has_row_names]

    labels = [clean_label(name) for name in row_names or column_names or counted_labels(n_nodes)]
    _check_names(labels, len(targets))
    node_of_column = _match_columns(labels, column_names or labels)
    sources = np.repeat(np.arange(len(labels)), [len(linked) for linked in targets])
    edges = np.column_stack([sources, node_of_column[np.concatenate(targets)]])

    naming = "named in the file" if row_names or column_names else "labelled from 1"
    notes = [f"read a {table.description} adjacency matrix, with nodes {naming}"]
    if np.array_equal(np.sort(edges @ [n_nodes, 1]), np.sort(edges @ [1, n_nodes])):
        edges = edges[edges[:, 0] <= edges[:, 1]]
    else:
        notes.append(DROPPED_DIRECTION)
    notes += [f"{DROPPED_WEIGHTS}: any entry but zero is an edge"] * is_weighted
    return Parsed(edges, labels, notes)


def _entries(row: Row, has_name: bool) -> tuple[NDArray[np.intp], bool]:
    """The columns in which a row is not zero, and whether any value there is other than one."""
    cells = row.cells[has_name:]
    weights = {}
    for cell in dict.fromkeys(cells):
        if not is_number(cell) and not lacks_value(cell):
            raise AwarenetError(
                f"line {row.line}, column {cells.index(cell) + has_name + 1}: "
                f"{shown(cell)} is not a number, as a matrix's entries must be"
            )
        if is_number(cell) and (weight := to_number(cell)):
            weights[cell] = weight
    is_linked = np.fromiter(map(weights.__contains__, cells), bool, len(cells))
    return np.flatnonzero(is_linked), any(weight != 1 for weight in weights.values())


def _check_names(labels: Sequence[str], n_rows: int) -> None:
    if len(labels) != n_rows or "" in labels:
        raise AwarenetError("a row or a column of the matrix has no name")
    name, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise AwarenetError(f"the matrix is not square, or has {times} nodes called {shown(name)}")


def _match_columns(labels: list[str], column_names: list[str]) -> NDArray[np.intp]:
    """The node of each column, which need not come in the order of the rows."""
    names = [clean_label(name) for name in column_names]
    if sorted(names) == sorted(labels):
        index = {label: i for i, label in enumerate(labels)}
        return np.array([index[name] for name in names])

    def essence(name: str) -> str:
        """R writes the column of `7` as `X7` or `V7`, and that of `a b` as `a.b`."""
        return re.sub(r"^[xv](?=\d)|[\W_]", "", name.casefold())

    is_default = names in (counted_labels(len(labels), "V"), list(map(str, range(len(labels)))))
    if not is_default and list(map(essence, names)) != list(map(essence, labels)):
        odd = ", ".join(map(shown, sorted(set(names) ^ set(labels))[:4] or names[-1:]))
        raise AwarenetError(
            f"the matrix's rows and columns must name the same nodes, but differ in {odd}"
        )
    return np.arange(len(labels))
