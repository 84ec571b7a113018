"""Where the rows of an edge list begin, below any title and header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from awarenet.networks.files.cells import are_numbers, is_number, is_word, shown
from awarenet.networks.files.column_names import named_ends
from awarenet.networks.files.columns import Column
from awarenet.networks.files.table import SPACES, Row, Table
from awarenet.support.errors import AwarenetError

MOST_ROWS_ABOVE = 12
_MOST_CELLS = 30_000
_UNIT = re.compile(r"-?$|[\[(<]\D*$|(id|name|label|text|string|date|yyyy.*|hh:.*)$", re.I)


@dataclass(frozen=True)
class Body:
    """The names of the columns (none, without a header), and the line on which data begins."""

    table: Table
    names: list[str]
    first_line: int
    notes: list[str]
    header_line: int | None = None

    @cached_property
    def sample(self) -> list[list[str]]:
        return self.table.sample(self.first_line)

    @cached_property
    def width(self) -> int:
        return max(len(self.names), *map(len, self.sample))

    @cached_property
    def columns(self) -> list[Column]:
        """The sample by column, from every few rows if it is large."""
        rows = [row for row in self.sample if row != self.names] or self.sample
        rows = rows[:: len(rows) * max(6, self.width) // _MOST_CELLS + 1]
        return [Column(index, self.names, rows) for index in range(self.width)]

    @property
    def is_partial(self) -> bool:
        """Whether `columns` hold only a small part of the rows."""
        return 1.5 * len(self.columns[0].cells) < self.table.count_lines(self.first_line) > 100

    def titles(self, columns: Sequence[int]) -> str:
        names = dict(enumerate(self.names))
        titles = [f"{i + 1} ({shown(names[i])})" if names.get(i) else str(i + 1) for i in columns]
        return (
            " and ".join(titles)
            if len(titles) == 2
            else ", ".join(titles[:8]) + ", ..." * (len(titles) > 8)
        )


def find_body(table: Table, header: bool | None, wanted: Sequence[str] = ()) -> Body:
    """`header` is the user's word on whether there is one, and `wanted` the names they expect."""
    rows = table.head
    n_titles = count_titles(rows)
    at = None if header is False else _header_position(rows, n_titles, wanted)
    commented = [] if header is False or at is not None else _commented_names(table, wanted)
    if at is None and not commented and header:
        at = n_titles if len(rows[0].cells) > 1 or not is_number(rows[0].cells[0]) else 0
    n_skipped = n_titles if at is None else at
    if at is None and header is None and _states_size(table, rows[n_titles:]):
        n_skipped += 1
    notes = [
        f"skipped line {row.line}, above the table: {shown(' '.join(row.cells))}"
        for row in rows[:n_skipped]
    ]
    body = rows[n_skipped if at is None else at + 1 :]
    if (at is not None or commented) and _begins_with_units(body):
        units, *body = body
        notes.append(f"skipped line {units.line}, as units: {shown(' '.join(units.cells))}")
    if not body:
        raise AwarenetError("the file has a header but no edges")
    if at is None:
        return Body(table, commented, body[0].line, notes)
    names = rows[at].cells
    # R's write.table gives the column of row numbers no name.
    if all(len(row.cells) == len(names) + 1 for row in body) and all(
        row.cells[0] == str(number) for number, row in enumerate(body, 1)
    ):
        names = ["", *names]
    notes.append(f"took line {rows[at].line} as the header")
    return Body(table, names, body[0].line, notes, rows[at].line)


def count_titles(rows: Sequence[Row]) -> int:
    """How many rows at the top have text in one cell only."""
    for count, row in enumerate(rows[:MOST_ROWS_ABOVE]):
        filled = [cell for cell in row.cells if cell]
        if len(filled) > 1 or is_number(filled[0]) or _resembles_data(filled, rows[count + 1 :]):
            return count
    return 0


def _header_position(rows: list[Row], n_titles: int, wanted: Sequence[str]) -> int | None:
    top = range(n_titles, min(len(rows), MOST_ROWS_ABOVE))
    for at in top:
        cells, below = rows[at].cells, rows[at + 1 :]
        if _has_names(cells, wanted):
            return at
        if cells[:3] == ["", "0", "1"] and below and below[0].cells[0]:  # pandas' default names
            return at
        is_counted = len(cells) > 1 and cells == list(map(str, range(len(cells))))
        if is_counted and below and all(map(_has_other_labels, below)):
            return at
        below = [row for row in below if row.cells != cells]
        if _resembles_data(cells, below):
            break
        # Classes such as `2B1` and `2B2` are named like ends, but come after ids, or recur.
        ends = named_ends(cells)
        if ends and not any(map(is_number, cells[: max(ends) + 1])):
            beneath = {row.cell(end) for row in below for end in ends}
            if beneath.isdisjoint(cells[end] for end in ends):
                return at
    # Failing known names: the last of the rows that have words where the others have numbers.
    found = None
    for at in top:
        cells, below = rows[at].cells, rows[at + 1 :]
        later = below[min(MOST_ROWS_ABOVE, len(below) // 2) :]
        numeric = [i for i in range(len(cells)) if are_numbers(row.cell(i) for row in later)]
        if not any(is_word(cells[i]) for i in numeric) or _resembles_data(cells, below):
            break
        is_units = (
            found == at - 1 and _begins_with_units(rows[at:]) and any(map(_UNIT.match, cells))
        )
        if not any(is_number(cells[i]) for i in numeric) and not is_units:
            found = at
    return found


def _has_other_labels(row: Row) -> bool:
    """Whether its nodes cannot belong to a count that begins with 0 and 1."""
    ends = row.cells[:2]
    return any(map(is_word, ends)) or all(len(end.lstrip("0")) > 2 for end in ends)


def _begins_with_units(rows: Sequence[Row]) -> bool:
    """Whether the first row has words above numbers, and no name above names."""
    if len(rows) < 3 or any(map(is_number, rows[0].cells)):
        return False
    cells, below = rows[0].cells, rows[1:]
    numeric = [i for i in range(len(cells)) if are_numbers(row.cell(i) for row in below)]
    is_new = {*filter(is_word, cells)}.isdisjoint(cell for row in below for cell in row.cells)
    are_units = (_UNIT.match(c) or (i in numeric and is_word(c)) for i, c in enumerate(cells))
    return is_new and any(is_word(cells[i]) for i in numeric) and all(are_units)


def _has_names(cells: Sequence[str], wanted: Sequence[str]) -> bool:
    folded = {cell.casefold() for cell in cells}
    return bool(wanted) and all(name.strip().casefold() in folded for name in wanted)


def _resembles_data(cells: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether a word in this row recurs below, or one like it, as `n7` is like `n12`."""

    def shape(cell: str) -> str:
        return "a letter" if len(cell) == 1 else re.sub(r"\d+", "0", cell)

    shapes = {shape(cell) for row in below[:100] for cell in row.cells[:3] if is_word(cell)}
    recurring = {cell for row in below for cell in row.cells[:3]}
    return any(is_word(cell) and (cell in recurring or shape(cell) in shapes) for cell in cells[:3])


def _commented_names(table: Table, wanted: Sequence[str]) -> list[str]:
    """A header written as a comment, as by SNAP, Netzschleuder and NumPy."""
    width = max(len(row.cells) for row in table.head)
    for comment in reversed(table.comments[-3:]):
        for separator in (None if table.separator == SPACES else table.separator, ",", None):
            names = [name.strip(' "') for name in comment.split(separator)]
            fits = len(names) == width or (separator is not None and len(names) > width)
            if fits and (named_ends(names) or _has_names(names, wanted)):
                return names
    return []


def _states_size(table: Table, rows: Sequence[Row]) -> bool:
    """Whether the first row is `nodes edges` or `nodes nodes edges`, and true of the rest."""
    cells = rows[0].cells
    ids = [cell for row in rows[1:] for cell in row.cells[:2]]
    if not all(re.fullmatch("[0-9]{1,12}", cell) for cell in cells + ids) or len(ids) < 10:
        return False
    if len(cells) not in (2, 3) or cells[0] != cells[-2] or int(cells[0]) < max(map(int, ids)):
        return False
    return int(cells[-1]) == table.count_lines(rows[1].line)
