"""One reading of a table whose rows list edges, carried out over the whole file."""

from array import array
from collections import Counter
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from awarenet.networks.files.bulk import NOT_A_LABEL, TOTAL, Ends, read_in_bulk
from awarenet.networks.files.cells import is_no_one, is_word, shown, tie_value
from awarenet.networks.files.header import Body
from awarenet.networks.files.labels import number_nodes, odd_label_notes
from awarenet.networks.files.table import SPACES, Row
from awarenet.networks.network import check_size
from awarenet.networks.parsed import Parsed, join_sides
from awarenet.support.errors import AwarenetError

# Below this size, importing pandas takes longer than reading row by row.
BULK_BYTES = 1 << 20


class Reading(NamedTuple):
    """One way to read a table. It holds nothing that a user's options cannot say.

    `ends` has the columns that name each node of a row, or is empty for all of them.
    """

    format: str
    ends: tuple[tuple[int, ...], ...] = ()
    tie: int | None = None
    header: bool | None = None

    @property
    def options(self) -> str:
        columns = ["+".join(str(column + 1) for column in end) for end in self.ends]
        columns += [] if self.tie is None else [f"if:{self.tie + 1}"]
        header = "" if self.header is None else f" header={str(self.header).lower()}"
        return f"format={self.format}{' columns=' * bool(columns)}{','.join(columns)}{header}"

    @property
    def flags(self) -> str:
        switched = self.options.replace("header=true", "header").replace(
            "header=false", "no-header"
        )
        return " ".join(f"--{option.replace('=', ' ')}" for option in switched.split())


def read_rows(body: Body, reading: Reading, allows_any_width: bool) -> Parsed:
    table, is_list = body.table, reading.format == "adjlist"
    check_size(0, table.content.count(b"\n") - table.head[0].line)
    used = [column for end in reading.ends for column in end]
    width = None if allows_any_width or is_list else len(body.names) or _usual_width(body)
    is_plain = len(used) == 2 and reading.tie is None and not is_list
    found = None
    if is_plain and len(table.content) >= BULK_BYTES:
        found = read_in_bulk(body, used, width or body.width)
    edges, labels = found or _by_row(body, reading, width)
    if reading.format != "bipartite":
        return Parsed(edges, labels, odd_label_notes(labels))
    sides = []
    for side in edges.T:
        present, side[:] = np.unique(side, return_inverse=True)
        sides.append([labels[node] for node in present.tolist()])
    notes = ["kept only the nodes that have an edge"] * (reading.tie is not None)
    return join_sides(edges, sides[0], sides[1], notes, always_prefixed=True)


def _usual_width(body: Body) -> int:
    """Rows that end in empty cells count in full, as a spreadsheet pads them all alike."""
    table, widths = body.table, Counter(map(len, body.sample))
    last_line = table.content[-4096:].rstrip(b"\n").rpartition(b"\n")[2]
    is_padded = table.separator != SPACES and all(
        len(line) == 0 or line.count(table.separator.encode()) >= max(widths) - 1
        for line in (*table.content[:65536].split(b"\n")[:-1], last_line)
    )
    return max(widths) if is_padded else max(2, min(widths))


def _by_row(body: Body, reading: Reading, width: int | None) -> Ends:
    """The slow way, which can name a fault."""
    code_of: dict[str, int] = {}
    codes = array("I")
    table, is_list, first_line = body.table, reading.format == "adjlist", body.first_line
    if is_list and table.separator == SPACES and not body.names:
        first_line = table.head[0].line  # A word alone is a node without neighbours, not a title.
    # `NA` with one row of its own is a node like another.
    heads = _count_heads(body) if is_list and not reading.ends else {}
    firsts = [end[0] for end in reading.ends]
    pick, last = itemgetter(*firsts) if len(firsts) > 1 else list, max(firsts, default=0)
    has_parts = any(len(end) > 1 for end in reading.ends)
    for row in table.rows(first_line):
        if row.cells == body.names:  # Joined files repeat their header.
            continue
        ends = pick(row.cells) if len(row.cells) > last else [*map(row.cell, firsts)]
        if has_parts:
            parts = [list(map(row.cell, end)) for end in reading.ends]
            ends = ["+".join(part) if all(part) else "" for part in parts]
        if is_list:
            named = [end for end in ends if not is_no_one(end) or (end and heads.get(end) == 1)]
            has_edges, ends = ends[0] in named, named
        elif all(ends):
            has_edges = reading.tie is None or is_tied(row, reading.tie)
        else:
            raise AwarenetError(
                f"line {row.line}: column {firsts[ends.index('')] + 1} names no node in "
                f"{shown(table.separator.join(row.cells))}; an edge needs two"
            )
        # A row may leave out cells, or add a weight and a time, but nothing else.
        extra = row.cells[width:] if width else ()
        if extra and (body.names or len(extra) > 2 or any(map(is_word, extra))):
            raise AwarenetError(
                f"line {row.line} has {len(row.cells)} cells where {width} are expected: "
                f"{shown(table.separator.join(row.cells))}; quote any label with the separator"
            )
        first = None
        for label in ends:
            if (code := code_of.get(label)) is None:
                if NOT_A_LABEL.match(label):
                    raise AwarenetError(
                        f"line {row.line}: {shown(label)} is no label, "
                        "as it spans lines or is a spreadsheet's error"
                    )
                code = code_of[label] = len(code_of)
            if first is None:
                first = code
            elif has_edges:
                codes.append(first)
                codes.append(code)
    is_total = TOTAL.fullmatch(row.cells[0]) and row.cells[0] in ends
    if is_total and codes.count(code_of[row.cells[0]]) < len(ends):
        raise AwarenetError(f"line {row.line} is a row of totals, not an edge; remove it")
    nodes, labels = number_nodes(list(code_of))
    return nodes[np.asarray(codes)].reshape(-1, 2), labels


def _count_heads(body: Body) -> Counter[str]:
    above = [row.cells for row in body.table.head if row.line < body.first_line]
    return Counter(cells[0] for cells in above + body.sample)


def is_tied(row: Row, column: int) -> bool:
    if (value := tie_value(row.cell(column))) is None:
        raise AwarenetError(f"line {row.line}: {shown(row.cell(column))} is no number, yes or no")
    return value != 0
