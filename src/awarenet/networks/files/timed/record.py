"""The times in a table's rows, as the start and the end of each contact."""

from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.files import rows
from awarenet.networks.files.bulk import read_cells
from awarenet.networks.files.cells import shown
from awarenet.networks.files.header import Body
from awarenet.networks.files.timed.layout import Layout, Parts, column_kind
from awarenet.networks.files.timed.names import unit_of
from awarenet.networks.files.timed.times import DATE, NUMBER, BadCell, Cells, Times, parse_times
from awarenet.networks.weights import UNIX_TIMES
from awarenet.support.errors import AwarenetError

_LONGEST_CELL = 64  # bytes, which no sound time fills

Floats = NDArray[np.float64]


class Length(NamedTuple):
    """A duration or a period, and its unit in seconds unless that is the times' own."""

    value: Any
    unit: float | None = None


@dataclass
class Record:
    """Times count from `origin`. `doubts` are the notes that also deserve a warning."""

    body: Body
    layout: Layout
    n_rows: int

    def __post_init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        layout = self.layout
        cells = self._cells([*dict.fromkeys([*layout.start, *layout.end, *layout.duration])])
        alike = [_joined(cells, parts) for parts in (layout.start, layout.end) if parts]
        self.kind = column_kind(self.body.columns[layout.start[0]]) or NUMBER
        starts = self._parsed(alike[0], layout.start, self.kind, alike)
        self.origin = int(starts.whole.min())
        self.starts = starts.since(self.origin)
        self.unit = self._unit()
        self._ends: Floats | None = None
        if layout.end:
            self._ends = self._parsed(alike[1], layout.end, self.kind, alike).since(self.origin)
            for row in np.flatnonzero(self._ends <= self.starts)[:1]:
                start, end = (shown(column[row].decode()) for column in alike)
                raise AwarenetError(
                    f"{self.place(row)}: the contact "
                    + (
                        f"has no length, as it starts and ends at {start}"
                        if self._ends[row] == self.starts[row]
                        else f"ends at {end}, before it starts at {start}"
                    )
                )
        self.durations = self._durations(cells[layout.duration[0]]) if layout.duration else None

    def ends(self, duration: Length) -> Floats:
        """By the table's own column if it has one, or else after this duration."""
        if self._ends is not None:
            return self._ends
        ends = self.starts + self.in_own_unit(self.durations or duration, "durations")
        for row in np.flatnonzero(ends <= self.starts)[:1]:
            raise AwarenetError(
                f"{self.place(row)}: the duration is lost in rounding, at a time "
                f"{self.starts[row]:.6g} after the first contact"
            )
        return ends

    def in_own_unit(self, length: Length, what: str) -> Any:
        if length.unit is None or length.unit == self.unit:
            return length.value
        if self.unit is None:
            title = self.body.titles(self.layout.start)
            if length.unit != 1:
                self.doubts.append(
                    f"took column {title} to count in the unit of the {what}; "
                    "if it does not, convert them, or name its unit as in `t_seconds`"
                )
            else:
                self.doubts.append(
                    f"took column {title} to count seconds; "
                    f"if it does, name it `t_seconds`, or else give the {what} in its own unit"
                )
            return length.value
        factor = float(f"{length.unit / self.unit:.15g}")
        self.notes.append(f"multiplied the {what} by {factor:.6g}, for the unit of the times")
        return length.value * factor

    def place(self, row: int) -> str:
        table, first = self.body.table, self.body.first_line
        if table.count_lines(first) == self.n_rows:
            line = first + row
        else:
            kept = (one for one in table.rows(first) if one.cells != self.body.names)
            line = next(islice(kept, row, None)).line
        return f"line {line}"

    def _unit(self) -> float | None:
        """That of the times, in seconds, if their kind, their name or their size tells it."""
        if self.kind != NUMBER:
            return 1.0
        low, high = UNIX_TIMES
        by_size = (unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if low < self.origin * unit < high)
        return unit_of(self.body.columns[self.layout.start[0]].name) or next(by_size, None)

    def _durations(self, cells: Cells) -> Length:
        parts = self.layout.duration
        column = self.body.columns[parts[0]]
        kind = column_kind(column) or NUMBER
        if kind == DATE:
            raise AwarenetError(f"column {self.body.titles(parts)} holds dates, not durations")
        values = self._parsed(cells, parts, kind, []).since(0)
        for row in np.flatnonzero(values == 0)[:1]:
            raise AwarenetError(
                f"{self.place(row)}, column {self.body.titles(parts)}: "
                "the duration is 0, so the contact has no length"
            )
        return Length(values, unit_of(column.name) if kind == NUMBER else 1.0)

    def _parsed(self, cells: Cells, parts: Parts, kind: str, alike: list[Cells]) -> Times:
        try:
            return parse_times(cells, kind, alike)
        except BadCell as bad:
            row, cause = bad.args
            where = f"{self.place(row)}, column {self.body.titles(parts)}"
            raise AwarenetError(f"{where}: {cause}") from None

    def _cells(self, columns: list[int]) -> dict[int, Cells]:
        body = self.body
        if len(body.table.content) >= rows.BULK_BYTES:
            found = read_cells(body, columns, _LONGEST_CELL)
            if found and len(found[columns[0]]) == self.n_rows:
                return found
        kept = (row for row in body.table.rows(body.first_line) if row.cells != body.names)
        chunks: dict[int, list[Cells]] = {column: [] for column in columns}
        while chunk := list(islice(kept, 1000)):
            for column in columns:
                texts = [_cut(row.cell(column)) for row in chunk]
                chunks[column].append(np.array(texts, "S"))
        return {column: np.concatenate(parts) for column, parts in chunks.items()}


def _cut(cell: str) -> bytes:
    """One endless cell must not set the width of all."""
    return (cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}...").encode()


def _joined(cells: dict[int, Cells], parts: Parts) -> Cells:
    if len(parts) == 1:
        return cells[parts[0]]
    # The mark keeps a date whose time of day is missing from passing for midnight.
    day, time = (np.strings.strip(cells[part]) for part in parts)
    return np.strings.add(np.strings.add(day, b" "), np.where(time == b"", b"?", time))
