"""Whether a table is an adjacency matrix, and which of its cells are names."""

import io
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import (
    are_numbers,
    is_fraction,
    is_number,
    is_word,
    lacks_value,
    to_number,
)
from awarenet.networks.files.column_names import named_ends
from awarenet.networks.files.header import MOST_ROWS_ABOVE, count_titles
from awarenet.networks.files.table import Row, Table

MAX_MATRIX_NODES = 20_000
_WIDEST_LIKELY_EDGE_LIST = 8
_CELLS_LOOKED_AT = 200


class Shape(NamedTuple):
    n_nodes: int
    first_line: int
    has_row_names: bool
    column_names: list[str]


def looks_like_matrix(table: Table) -> bool:
    """Also true of a matrix that is not square, which must not pass for a list of edges."""
    rows = _below_titles(table)
    top, below = rows[0].cells, rows[1:]
    width = max(len(row.cells) for row in rows)
    entries = [cell for row in below for cell in row.cells[1:_CELLS_LOOKED_AT]]
    if width < 3 or not below:
        return width > _WIDEST_LIKELY_EDGE_LIST or (width > 3 and not all(top))
    # Names that recur down the side give it away, even with a row of totals or column of remarks.
    side = {cell for row in below for cell in (row.cells[0], row.cells[-1]) if is_word(cell)}
    if len(side & set(top)) >= max(3, width - 2):
        return sum(map(is_word, entries)) < len(entries) / 2
    if not are_numbers([*entries, "0"]):
        return False
    starts = [row.cells[0] for row in below]
    has_corner = len(top) < width or not is_number(top[0])
    if has_corner and len(rows) == width and sorted(starts) == sorted(top[-len(starts) :]):
        return True
    headers = [top, *(re.split(r"[\s,;]+", comment) for comment in table.comments[-1:])]
    is_square = len(rows) == width + 1 and _has_empty_diagonal(below, width)
    if any(map(named_ends, headers)) and not is_square:
        return False
    n_zeros = sum(map(_is_zero, entries))
    if width > _WIDEST_LIKELY_EDGE_LIST:
        # An adjacency list is wide as well, but ragged and without zeros.
        return n_zeros > len(entries) / 10 or len({len(row.cells) for row in below}) == 1
    if abs(len(rows) - width) <= 1 and _has_empty_diagonal(rows, width):
        return True
    is_binary = n_zeros > 0 and all(cell == "1" or _is_zero(cell) for cell in entries)
    return is_binary and len(rows) > 2 and (width > 3 or {*top, *starts} <= {"0", "1"})


def find_shape(table: Table, header: bool | None) -> Shape:
    """The counts of rows and columns leave one doubt: names on both sides, or on neither."""
    rows = _below_titles(table)
    top = rows[0]
    width = max(len(row.cells) for row in rows)
    if width > MAX_MATRIX_NODES + 1:
        raise AwarenetError(f"{width:,} columns is over a matrix's limit of {MAX_MATRIX_NODES:,}")
    lines = io.BytesIO(table.content)
    lines.seek(table.offset(top.line))
    filled = (line for line in lines if line.strip(b' \t\n"' + table.separator.encode()))
    height = sum(1 for _ in islice(filled, MAX_MATRIX_NODES + 3))

    has_header = header
    if header is None:
        has_header = (
            height > width
            or sum(map(is_word, top.cells[1:])) > width / 2
            or (height == width and _is_named_on_both_sides(rows, width))
        )
    n_nodes = height - bool(has_header)
    has_words_beside = all(is_word(row.cells[0]) for row in rows[1:])
    if width - n_nodes not in ((1,) if has_words_beside else (0, 1)) or not n_nodes:
        raise AwarenetError(
            f"an adjacency matrix is square, but this has {width:,} columns and "
            f"{'over ' * (height > MAX_MATRIX_NODES + 2)}{height:,} rows; "
            "if it is an edge list, set the option `columns`, e.g. columns=1,2"
        )
    names = top.cells[-n_nodes:] if has_header else []
    return Shape(n_nodes, top.line + bool(has_header), width > n_nodes, names)


def _is_named_on_both_sides(rows: Sequence[Row], width: int) -> bool:
    top, starts = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if sum(map(is_word, starts)) > len(starts) / 2:
        return True
    if len(set(starts)) < len(starts) or any(map(is_fraction, starts)) or "" in starts:
        return False
    if len(top) < width or not top[0] or is_word(top[0]):
        return True
    # With an entry in the corner, only entries of 0 and 1 set numeric names apart from weights.
    inside = {cell for row in rows[1:] for cell in row.cells[1:]}
    return width > 3 and starts == top[1 : len(starts) + 1] and inside <= {"0", "1"}


def _below_titles(table: Table) -> list[Row]:
    """The rows from the first that is about as wide as the widest, or begins with a number."""
    rows = table.head[count_titles(table.head) :]
    width = max(len(row.cells) for row in rows)
    for at, row in enumerate(rows[:MOST_ROWS_ABOVE]):
        if len(row.cells) >= width - 1 or not is_word(row.cells[0]):
            return rows[at:]
    return rows


def _is_zero(cell: str) -> bool:
    return lacks_value(cell) or (is_number(cell) and to_number(cell) == 0)


def _has_empty_diagonal(rows: Sequence[Row], width: int) -> bool:
    """Counting from the bottom right corner, so that names above or beside do not matter."""
    size = min(len(rows), width)
    diagonal = [rows[-k].cell(width - k) for k in range(1, size + 1)]
    if len(rows) == width and is_word(diagonal[-1]):
        diagonal.pop()
    return len(diagonal) >= 3 and all(map(_is_zero, diagonal))
