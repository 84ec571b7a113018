"""Matrices in delimited text, with or without the names of rows and columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import clean_label, entry_value, is_fraction, shown
from awarenet.networks.files.column_names import named_ends
from awarenet.networks.files.header import MOST_ROWS_ABOVE, count_titles
from awarenet.networks.files.table import Row, Table
from awarenet.networks.network import check_size
from awarenet.networks.parsed import Parsed, counted_labels, parse_matrix

MAX_MATRIX_NODES = 20_000
_WIDEST_LIKELY_EDGE_LIST = 8
_CELLS_LOOKED_AT = 200


def _is_name(cell: str) -> bool:
    return entry_value(cell) is None


def _below_titles(table: Table) -> tuple[list[Row], int]:
    """The rows from the first that is about as wide as the widest or begins with a number."""
    rows = table.head[count_titles(table.head) :]
    width = max(len(row.cells) for row in rows)
    fits = (len(row.cells) >= width - 1 or not _is_name(row.cells[0]) for row in rows)
    return rows[
        next((at for at, fit in enumerate(fits) if fit and at < MOST_ROWS_ABOVE), 0) :
    ], width


def looks_like_matrix(table: Table) -> bool:
    """Also true of a matrix that is not square, which must not pass for a list of edges."""
    rows, width = _below_titles(table)
    top, below = rows[0].cells, rows[1:]
    if width < 3 or not below:
        return width > _WIDEST_LIKELY_EDGE_LIST or (width > 3 and not all(top))
    seen = range(1, min(width, _CELLS_LOOKED_AT))
    entries = [entry_value(cell) for row in below for cell in row.cells[1:_CELLS_LOOKED_AT]]
    n_names, n_zeros = entries.count(None), entries.count(0)
    # Names that recur down the side give it away, even with a row of totals or column of remarks.
    side = {cell for row in below for cell in (row.cells[0], row.cells[-1]) if _is_name(cell)}
    if len(side & set(top)) >= max(3, width - 2):
        return n_names < len(entries) / 2
    if n_names >= (len(entries) - n_zeros + 1) / 10:
        return False
    starts = [row.cells[0] for row in below]
    has_corner = len(top) < width or not top[0] or _is_name(top[0])
    if has_corner and len(rows) == width and sorted(starts) == sorted(top[-len(starts) :]):
        return True
    is_square = abs(len(rows) - width) <= 1 and _is_square(rows, width)
    headers = [top, *(re.split(r"[\s,;]+", comment) for comment in table.comments[-1:])]
    if any(map(named_ends, headers)) and not (is_square and len(rows) > width):
        if not (has_corner and len(set(starts)) == len(starts) and {*entries} == {0, 1}):
            return False
    if is_square or (width > _WIDEST_LIKELY_EDGE_LIST and n_zeros > len(entries) / 10):
        return True
    if {*entries} == {0, 1} and len(rows) > 2:
        return width > 3 or {*map(entry_value, top + starts)} <= {0, 1} or has_corner
    # Counts or weights: zeros all over, where a list of edges has them in few of its columns.
    n_with_zeros = sum(
        any(row.cell(i) and not entry_value(row.cell(i)) for row in below) for i in seen
    )
    is_sparse = n_zeros > len(entries) / 4 and n_with_zeros > 0.7 * len(seen)
    has_own_rows = len(set(starts)) == len(starts) and any(map(_is_name, starts))
    is_even = len({len(row.cells) for row in below}) == 1
    return (is_sparse and (has_own_rows or len(rows) == width > 3)) or (
        width > _WIDEST_LIKELY_EDGE_LIST
        and is_even
        and abs(table.count_lines(rows[0].line) - width) <= 1
    )


def _is_square(rows: Sequence[Row], width: int) -> bool:
    """Whether the diagonal is empty or a mirror, from the corner where there are no names."""
    size = min(len(rows), width, _CELLS_LOOKED_AT)
    cells = [[row.cell(i) for i in range(width - size, width)] for row in rows[-size:]]
    block = np.array([[entry_value(cell) for cell in row] for row in cells], float)
    block = block[1:, 1:] if np.isnan(block[0, 0]) else block
    is_mirrored = (block == block.T).all() and (len(block) > 3 or not block.all())
    return len(block) >= 3 and (not block.diagonal().any() or is_mirrored)


def read_matrix(table: Table, header: bool | None, is_square: bool) -> Parsed:
    """An adjacency matrix, or else an incidence matrix, whose rows and columns are other nodes."""
    from scipy.sparse import csr_array

    rows, width = _below_titles(table)
    if width > MAX_MATRIX_NODES + 1:
        raise AwarenetError(f"{width:,} columns is over a matrix's limit of {MAX_MATRIX_NODES:,}")
    top, starts = rows[0], [row.cells[0] for row in rows[1:]]
    height = table.count_rows(top.line)
    if header is None:
        header = sum(map(_is_name, top.cells[1:])) > width / 2 or (
            height > width or (height == width and _is_named_on_both_sides(rows, width))
            if is_square
            else top.cells[:2] == ["", top.cell(1)] or _is_name(top.cells[-1])
        )
    n_rows = height - header
    has_words_beside = all(map(_is_name, starts))
    if is_square and (width - n_rows not in ((1,) if has_words_beside else (0, 1)) or not n_rows):
        raise AwarenetError(
            f"an adjacency matrix is square, but this has {width:,} columns and {height:,} rows"
        )
    has_ids = len(set(starts)) == len(starts) > 2 and (header or "0" not in starts)
    beside = width > n_rows if is_square else has_words_beside or has_ids or not top.cells[0]
    n_columns = width - beside
    columns = [clean_label(name) for name in top.cells[-n_columns:]] if header else []

    names, targets, weights, n_entries = [], [np.empty(0, np.intp)], [np.empty(0, np.int8)], 0
    for row in table.rows(top.line + header):
        if len(row.cells) > width:
            raise AwarenetError(f"line {row.line} is longer than the matrix's first rows")
        cells = row.cells[beside:]
        value = {cell: entry_value(cell) for cell in dict.fromkeys(cells)}
        for cell in filter(_is_name, value if None in value.values() else ()):
            raise AwarenetError(
                f"line {row.line}, column {cells.index(cell) + beside + 1}: "
                f"{shown(cell)} is not a number, as a matrix's entries must be"
            )
        targets.append(np.flatnonzero(np.fromiter(map(value.get, cells), bool, len(cells))))
        weights.append(np.full(len(targets[-1]), 1 + bool({*value.values()} - {0, 1}), np.int8))
        check_size(0, n_entries := n_entries + len(targets[-1]))
        names += map(clean_label, row.cells[:beside])

    naming = "named in the file" if names or columns else "labelled from 1"
    names = names or (columns if is_square else []) or counted_labels(n_rows)
    columns = columns or (names if is_square else counted_labels(n_columns))
    _check_names(names, len(targets) - 1)
    linked = np.concatenate(targets)
    if is_square:
        linked = np.array(_match_columns(names, columns))[linked]
    else:
        _check_names(columns, n_columns)
    offsets = np.cumsum([len(row) for row in targets])
    matrix = csr_array((np.concatenate(weights), linked, offsets), (len(names), n_columns))
    kind = "adjacency" if is_square else "incidence"
    title = f"a {table.description} {kind} matrix, with nodes {naming}"
    return parse_matrix(matrix, title, names, None if is_square else columns)


def _is_named_on_both_sides(rows: Sequence[Row], width: int) -> bool:
    top, starts = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if sum(map(_is_name, starts)) > len(starts) / 2:
        return True
    if len(set(starts)) < len(starts) or any(map(is_fraction, starts)) or "" in starts:
        return False
    if len(top) < width or not top[0] or _is_name(top[0]):
        return True
    # With an entry in the corner, only entries of 0 and 1 set numeric names apart from weights.
    inside = {cell for row in rows[1:] for cell in row.cells[1:]}
    return width > 3 and starts == top[1 : len(starts) + 1] and inside <= {"0", "1"}


def _check_names(labels: Sequence[str], count: int) -> None:
    if len(labels) != count or "" in labels or not count:
        raise AwarenetError("a row or a column of the matrix has no name")
    name, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise AwarenetError(f"the matrix is not square, or has {times} nodes called {shown(name)}")


def _match_columns(labels: list[str], names: list[str]) -> list[int]:
    """The node of each column, which need not come in the order of the rows."""
    if sorted(names) == sorted(labels):
        index = {label: i for i, label in enumerate(labels)}
        return [index[name] for name in names]

    def essence(name: str) -> str:
        """R writes the column of `7` as `X7` or `V7`, and that of `a b` as `a.b`."""
        return re.sub(r"^[xv](?=\d)|[\W_]", "", name.casefold())

    defaults = [f"V{n}" for n in counted_labels(len(labels))], counted_labels(len(labels), 0)
    if names not in defaults and list(map(essence, names)) != list(map(essence, labels)):
        odd = ", ".join(map(shown, sorted(set(names) ^ set(labels))[:4] or names[-1:]))
        raise AwarenetError(
            f"the matrix's rows and columns must name the same nodes, but differ in {odd}"
        )
    return list(range(len(labels)))
