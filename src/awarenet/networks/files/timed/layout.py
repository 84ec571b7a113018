"""Which columns hold the times and the nodes, and the option `columns` that says so."""

import re
from collections.abc import Mapping, Sequence
from statistics import mode
from typing import Any, NamedTuple

from awarenet.networks.files.column_names import find_columns, named_ends
from awarenet.networks.files.columns import Column
from awarenet.networks.files.header import MOST_ROWS_ABOVE, Body
from awarenet.networks.files.table import Table
from awarenet.networks.files.timed import dates
from awarenet.networks.files.timed.names import DURATION, END, role_of
from awarenet.networks.files.timed.times import kind_of
from awarenet.support.errors import AwarenetError

USAGE = "the time and the two nodes, then any end:COLUMN or duration:COLUMN"
_PREFIX = re.compile(r"\s*(end|duration):")

Parts = tuple[int, ...]  # one column, or several that are read together


class Layout(NamedTuple):
    start: Parts
    nodes: tuple[Parts, ...]
    end: Parts = ()
    duration: Parts = ()
    doubts: tuple[str, ...] = ()

    @property
    def used(self) -> list[int]:
        return [*self.start, *self.nodes[0], *self.nodes[1], *self.end, *self.duration]

    @property
    def option(self) -> str:
        given = [("", self.start), *(("", node) for node in self.nodes)]
        given += [("end:", self.end), ("duration:", self.duration)]
        texts = [key + "+".join(str(i + 1) for i in parts) for key, parts in given if parts]
        return f"columns={','.join(texts)}"


def listed(columns: Any) -> list[int | str]:
    """The option `columns` as a list, from its text, a sequence, or a mapping of roles."""
    if isinstance(columns, str):
        columns = columns.split(",")
    elif isinstance(columns, Mapping):
        if not {*"tij"} <= set(columns) <= {*"tij", END, DURATION}:
            raise AwarenetError("the option `columns` takes the keys t, i, j, and end or duration")
        more = [f"{key}:{columns[key]}" for key in (END, DURATION) if key in columns]
        columns = [columns[key] for key in "tij"] + more
    is_ordered = hasattr(columns, "__len__") and not isinstance(columns, bytes | set)
    if not is_ordered or getattr(columns, "ndim", 1) != 1 or len(columns) not in (3, 4):
        raise AwarenetError(f"the option `columns` must list {USAGE}, not {columns!r:.60}")
    return list(columns)


def wanted_names(table: Table, columns: Sequence[int | str] | None) -> list[str]:
    """Names by which to know the header, which among nodes `a` and `b` could pass for a row."""
    texts = [_PREFIX.sub("", column) for column in columns or () if isinstance(column, str)]
    parts = [part for text in texts for part in text.split("+")]
    if named := [part for part in parts if not part.strip().isdecimal()]:
        return named
    for row in table.head[:MOST_ROWS_ABOVE]:
        if any(map(kind_of, row.cells)) and len(row.cells) > 2:
            break
        is_full = len(row.cells) >= max(3, len(table.head[-1].cells) - 1)
        later = {cell for other in table.head if other.line > row.line for cell in other.cells}
        are_names = named_ends(row.cells) or all(len(cell) == 1 for cell in row.cells)
        is_apart = are_names and later.isdisjoint(row.cells)
        if is_full and (is_apart or any(map(role_of, row.cells))):
            return [cell for cell in row.cells if cell]
    return []


def column_kind(column: Column) -> str | None:
    """What most of its cells are, so that a bad one can be named."""
    cells = column.cells[:: len(column.cells) // 50 + 1]
    return mode(kinds) if (kinds := [*filter(None, map(kind_of, cells))]) else None


def holds(column: Column, test: Any) -> bool:
    cells = column.cells[:: len(column.cells) // 50 + 1]
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def chosen_layout(body: Body, columns: Sequence[int | str]) -> Layout:
    start, *nodes = (find_columns(column, body.names, body.width) for column in columns[:3])
    layout = Layout(start, tuple(nodes))
    for last in columns[3:]:
        prefix = _PREFIX.match(str(last))
        parts = find_columns(str(last)[prefix.end() :] if prefix else last, body.names, body.width)
        role = prefix[1] if prefix else role_of(body.columns[parts[-1]].name)
        if role not in (END, DURATION):
            raise AwarenetError(f"the option `columns`: write end:{last} or duration:{last}")
        layout = layout._replace(end=parts) if role == END else layout._replace(duration=parts)
    # A start and an end may share the column of their date.
    n_shared = len(start) == len(layout.end) == 2 and start[0] == layout.end[0]
    if len(set(layout.used)) + n_shared < len(layout.used):
        raise AwarenetError("the option `columns` names the same column twice")
    for parts in (start, layout.end, layout.duration):
        if len(parts) > 1 and (len(parts) > 2 or not holds(body.columns[parts[0]], dates.is_day)):
            raise AwarenetError("the option `columns`: only a date and a time of day can be joined")
    return layout
