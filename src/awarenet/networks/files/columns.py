"""Which two columns of an edge list hold the nodes, judged by their content."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NoReturn

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import are_numbers, is_fraction, is_moment, is_number, to_number
from awarenet.networks.files.column_names import may_name_nodes, named_ends, words

_SOCIOPATTERNS_STEP = 20  # seconds
_UNIX_TIMES = (6e8, 2.2e9)
_ARROWS = {"-", "--", "->", "<->", "=>"}


class _Column:
    def __init__(self, index: int, sample: Sequence[Sequence[str]]) -> None:
        self.index = index
        self.cells = [row[index] if index < len(row) else "" for row in sample]
        self.values = set(self.cells) - {""}
        self.is_numeric = are_numbers(self.values)

    @cached_property
    def numbers(self) -> list[float]:
        return [to_number(cell) for cell in self.cells if is_number(cell)]

    @cached_property
    def is_measured(self) -> bool:
        """Whether it holds fractions, dates or times of day, which seldom label nodes."""
        if self.is_numeric:
            return sum(map(is_fraction, self.values)) > 0.3 * len(self.values)
        return bool(self.values) and all(map(is_moment, self.values))

    @property
    def rises(self) -> bool:
        return self.is_numeric and all(a <= b for a, b in pairwise(self.numbers))

    @property
    def is_clock(self) -> bool:
        """Whether it ticks like a SocioPatterns sensor, or holds Unix times."""
        if not self.is_numeric:
            return False
        ticks = {number % _SOCIOPATTERNS_STEP for number in self.numbers}
        is_unix = _UNIX_TIMES[0] < min(self.numbers) and max(self.numbers) < _UNIX_TIMES[1]
        return is_unix or (len(ticks) == 1 and len(self.values) > 1)

    def overlap(self, other: "_Column") -> float:
        """The share of values that both have. The two ends of edges draw on the same ids."""
        return len(self.values & other.values) / max(1, len(self.values | other.values))

    def loops(self, other: "_Column") -> int:
        return sum(a == b for a, b in zip(self.cells, other.cells, strict=True))


def guess_columns(names: Sequence[str], sample: Sequence[Sequence[str]]) -> tuple[int, int]:
    """The node columns by the header's names, else by content, or an error if that is unclear."""
    if ends := named_ends(names):
        return min(ends), max(ends)
    if [words(name) for name in names[:2]] in (["id", "label"], ["id", "name"]):
        _refuse("the header is that of a table of nodes, not of edges", 0, 1)
    width = len(names) or max(map(len, sample))
    if names:
        indices = [i for i, name in enumerate(names) if may_name_nodes(name)]
    else:
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in sample)
        indices = list(range(margin, width))
    if len(indices) < 2:
        raise AwarenetError(
            "found no two columns of nodes; set the option `columns`, e.g. columns=1,2, "
            "or the option `separator`, e.g. separator=:"
        )
    columns = [_Column(i, sample) for i in indices[:8]]
    first, second = _by_overlap(columns) if names else _by_convention(columns)
    for column in (first, second):
        if column.is_measured:
            _refuse(f"column {column.index + 1} holds fractions or dates, not labels", 0, 1)
    return first.index, second.index


def _by_overlap(columns: list[_Column]) -> tuple[_Column, _Column]:
    """Under unknown names, the first two columns that could be ids must also look like it."""
    possible = [column for column in columns if column.values and not column.is_measured]
    if len(columns) == 2 or len(possible) < 2:
        return columns[0], columns[1]
    first, second = possible[:2]
    best = max(combinations(possible, 2), key=lambda pair: pair[0].overlap(pair[1]))
    if len(possible) > 2 and first.overlap(second) <= best[0].overlap(best[1]) / 2:
        _refuse("the header does not say which columns hold nodes", best[0].index, best[1].index)
    return first, second


def _by_convention(columns: list[_Column]) -> tuple[_Column, _Column]:
    """Without names, nodes come first unless the content says that a time does."""
    first, second = columns[:2]
    if len(columns) == 2:
        return first, second
    third = columns[2]
    if second.values and second.values <= _ARROWS:
        return first, third
    if not first.overlap(second) and not first.is_numeric and first.overlap(third) >= 0.25:
        _refuse("the first two columns have no label in common", first.index, third.index)
    if third.is_measured or "" in third.cells or third.is_numeric != second.is_numeric:
        return first, second
    time_comes_first = _time_comes_first(first, second, third)
    if time_comes_first is None:
        _refuse(
            f"the nodes could be in columns {first.index + 1} and {second.index + 1} or, if a time "
            f"comes first, in {second.index + 1} and {third.index + 1}",
            second.index,
            third.index,
        )
    return (second, third) if time_comes_first else (first, second)


def _time_comes_first(first: _Column, second: _Column, third: _Column) -> bool | None:
    """Tell `t i j` from `i j weight` and `i j t`, or return None if the content fits both."""
    early, late = first.overlap(second), second.overlap(third)
    if first.is_measured:
        return True
    if not second.is_numeric:
        if first.is_numeric:
            return True if late or first.is_clock else None
        return None if late > 2 * early else False

    # A column that is not a node's equals its neighbour by chance, which true ends seldom do.
    early_loops, late_loops = first.loops(second), second.loops(third)
    if late_loops > early_loops:
        return False
    if first.is_clock and not second.is_clock and late >= early:
        return True if late else None
    many_shared = len(second.values & third.values) >= 10
    if many_shared and late >= 0.5 and late > 2 * early and first.rises and len(first.values) > 9:
        return True
    numbers_the_rows = first.rises and len(first.values) == len(first.cells) >= 8
    is_star = first.values <= {"0", "1"}
    doubts = (
        many_shared and late > 2 * early,
        late >= 0.25 and not early and not is_star,
        late >= max(0.5, early) and early_loops > late_loops,
        late >= 0.25 and numbers_the_rows and not late_loops,
    )
    return None if any(doubts) else False


def _refuse(cause: str, first: int, second: int) -> NoReturn:
    raise AwarenetError(f"{cause}; set the option `columns`, e.g. columns={first + 1},{second + 1}")
