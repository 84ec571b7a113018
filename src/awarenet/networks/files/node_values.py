"""Tables that give each node a number, keyed by the node's label."""

import math
import os
from collections.abc import Container, Sequence

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.files.cells import clean_label, is_number, is_word, shown, to_number
from awarenet.networks.files.column_names import find_column, words
from awarenet.networks.files.formats import Options, open_source
from awarenet.networks.files.labels import as_integer
from awarenet.networks.files.table import Row, Table
from awarenet.networks.network import Network
from awarenet.support.errors import AwarenetError
from awarenet.support.text import naming


def read_node_values(
    path: str | os.PathLike[str],
    network: Network,
    *,
    column: int | str | None = None,
    encoding: str | None = None,
) -> NDArray[np.float64]:
    """One value per node, in the network's order, from a table whose first column holds labels.

    `column` gives the values' column by name or by position counting from 1; it is needed if
    several hold numbers. Rows for nodes that the network does not have are ignored.
    """
    with naming(os.fspath(path)):
        table, _, _ = open_source(path, Options("edgelist", encoding=encoding))
        assert isinstance(table, Table)  # as that format is one of a table
        index = {clean_label(label): node for node, label in enumerate(network.labels)}
        key = _label_column(table.head, index)
        names, rows = _split_header(table.head, key, index)
        width = len(names) or max(len(row.cells) for row in rows)
        if not names and isinstance(column, str) and table.comments:
            names = [name.strip() for name in table.comments[-1].split(table.separator)]
        at = (
            _only_numeric_column(names, rows, key)
            if column is None
            else find_column(column, names, width)
        )
        if at == key:
            raise AwarenetError(f"column {key + 1} holds the labels, so it cannot hold the values")

        values = np.full(network.n_nodes, np.nan)
        line_of: dict[str, int] = {}
        for row in table.rows(rows[0].line):
            label = _label(row.cell(key), index)
            if label not in index:
                continue
            if line_of.setdefault(label, row.line) != row.line:
                raise AwarenetError(
                    f"line {row.line}: node {shown(label)} is already on line {line_of[label]}"
                )
            values[index[label]] = _value(row, label, at, width)
        if missing := [network.labels[node] for node in np.flatnonzero(np.isnan(values))]:
            raise AwarenetError(
                f"{len(missing):,} of the {network.n_nodes:,} nodes are not in column {key + 1}: "
                f"{', '.join(map(shown, missing[:5]))}{', ...' * (len(missing) > 5)}"
            )
        return values


def _label(cell: str, known: Container[str]) -> str:
    label = clean_label(cell)
    return label if label in known else as_integer(label)


def _label_column(head: Sequence[Row], known: Container[str]) -> int:
    """The first column, unless that only numbers the rows or has none of the nodes."""
    top = head[0]
    if not top.cell(0) and words(top.cell(1)) in ("id", "node", "node id", "name", "label"):
        return 1
    for column in range(min(len(head[-1].cells), 20)):
        labels = {_label(row.cell(column), known) for row in head}
        n_known = sum(label in known for label in labels)
        if n_known > (len(head) / 2 if column else 0):
            return column
    return 0


def _split_header(head: list[Row], key: int, known: Container[str]) -> tuple[list[str], list[Row]]:
    """The names of the columns if there are any, and the first rows from the first node's on."""
    is_node = [_label(row.cell(key), known) in known for row in head]
    start = is_node.index(True) if any(is_node) else None
    if start is None:  # The network's nodes may come further down.
        start = next((at for at, row in enumerate(head) if any(map(is_number, row.cells[1:]))), 0)
    rows = head[start:]
    width = len(rows[0].cells)
    headers = [
        row.cells
        for row in head[:start]
        if len(row.cells) >= 2 and any(map(is_word, row.cells[1:]))
        if not any(map(is_number, row.cells[1:]))
    ]
    # Titles are narrower than the table. Of two full rows, such as names and units, take the first.
    full = [cells for cells in headers if len(cells) >= width and cells[0] and ":" not in cells[0]]
    return (full[0] if full else headers[-1] if headers else []), rows


def _only_numeric_column(names: Sequence[str], rows: Sequence[Row], key: int) -> int:
    width = len(names) or max(len(row.cells) for row in rows)
    if width < 2:
        raise AwarenetError("expected a node's label and its value in each row")
    others = [i for i in range(width) if i > key or (i < key and (not names or names[i]))]
    numeric = [i for i in others if any(is_number(row.cell(i)) for row in rows)]
    if len(numeric) > 1:
        choices = [names[i] if names and names[i] else str(i + 1) for i in numeric[:8]]
        raise AwarenetError(
            f"several columns hold numbers ({', '.join(choices)}); "
            f"set the option `column`, e.g. column={choices[0]}"
        )
    return numeric[0] if numeric else key + 1


def _value(row: Row, label: str, column: int, width: int) -> float:
    if len(row.cells) > width:
        raise AwarenetError(
            f"line {row.line} has {len(row.cells)} cells where {width} are expected; "
            "quote any label or number that holds the separator"
        )
    cell = row.cell(column)
    if not is_number(cell) or not math.isfinite(value := to_number(cell)):
        raise AwarenetError(
            f"line {row.line}: the value of node {shown(label)} is {shown(cell)}, "
            "which is not a finite number"
        )
    return value
