"""Finds the columns of times and nodes where the user names none: by name, or else by content."""

import re
from dataclasses import replace

import numpy as np

from awarenet.networks.files.cells import is_number, to_number
from awarenet.networks.files.column_names import may_name_nodes, named_ends, words
from awarenet.networks.files.columns import Column, Pair
from awarenet.networks.files.evidence import CLEAR_LEAD, weigh_lists
from awarenet.networks.files.header import Body
from awarenet.networks.files.timed import dates
from awarenet.networks.files.timed.layout import USAGE, Layout, Parts, column_kind, holds
from awarenet.networks.files.timed.names import DURATION, END, PERIOD, START, TIME, role_of
from awarenet.networks.files.timed.times import DATE, LAPSE, NUMBER, kind_of
from awarenet.support.errors import AwarenetError

_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?(\s?[AP]M)?(Z|[+-][\d:]+)?", re.I)
_GROUPED = re.compile(r"\d{1,3}([\s']\d{3})+([.,]\d+)?|\d{1,3}([.,]\d{3}){2,}")
_RISING = 1.5  # points; under a clear lead, as lists of edges are often sorted by their first node


def find_layout(body: Body, has_duration: bool) -> Layout:
    """`has_duration` says that the user gave one, so that no column needs to hold it."""
    if body.width < 3:
        raise AwarenetError(
            "contacts need three columns, a time and two nodes, "
            f"but this table has only {body.width}"
        )
    if named := _times_by_name(body):
        start, end, duration = named
        return Layout(start, _nodes(body, [*start, *end, *duration]), end, duration)
    dated = [c.index for c in body.columns if column_kind(c) in (DATE, LAPSE) and holds(c, kind_of)]
    dated += [c.index for c in body.columns if c.index not in dated and _is_time_of_day(c)]
    layout = _by_dates(body, sorted(dated)) if dated else _by_numbers(body)
    if any(body.names):
        durations = [c.index for c in body.columns if role_of(c.name) == DURATION]
        layout = layout._replace(duration=tuple(durations[:1]) if not layout.end else ())
    for column in [] if has_duration or layout.end or layout.duration else spare(body, layout):
        raise _unclear(
            f"column {body.titles([column.index])} could hold ends, durations or neither",
            layout._replace(end=(column.index,)),
            layout._replace(duration=(column.index,)),
            layout,
        )
    return layout


def spare(body: Body, layout: Layout) -> list[Column]:
    """The unused columns that could say how long contacts last."""
    if _is_konect(body):  # whose third column has weights
        return []
    nodes = [body.columns[parts[-1]] for parts in layout.nodes]
    others = [column for column in body.columns if column.index not in layout.used]
    return [
        column
        for column in others
        if role_of(column.name) in (END, DURATION)
        or (
            (not body.names or may_name_nodes(column.name) or role_of(column.name) == PERIOD)
            and words(column.name) not in ("day", "date", "week", "hour", "month", "year", "id")
            and holds(column, lambda cell: is_number(cell) and to_number(cell) >= 0)
            and not _is_class(column, nodes, others)
        )
    ]


def _is_class(column: Column, nodes: list[Column], others: list[Column]) -> bool:
    """Whether it and the column beside it describe the two nodes, as `Ci` and `Cj` do."""
    pairs = [
        Pair(*sorted((column, other), key=lambda c: c.index))
        for other in others
        if abs(other.index - column.index) == 1
    ]
    return any(pair.describes(Pair(*nodes)) for pair in pairs)


def _is_time_of_day(column: Column) -> bool:
    return holds(column, _TIME_OF_DAY.fullmatch)


def _is_konect(body: Body) -> bool:
    return bool(re.match(r"(sym|asym)\b", "".join(body.table.comments[:1])))


def _unclear(cause: str, *layouts: Layout) -> AwarenetError:
    options = " or ".join(layout.option for layout in layouts)
    return AwarenetError(
        f"{cause}; set the option `columns` to {USAGE}" + f", as in {options}" * bool(layouts)
    )


def _times_by_name(body: Body) -> tuple[Parts, Parts, Parts] | None:
    found: dict[str | None, list[Column]] = {}
    for column in body.columns:
        found.setdefault(role_of(column.name), []).append(column)
    starts, ends = found.get(START, []) + found.get(TIME, []), found.get(END, [])
    durations, periods = found.get(DURATION, []), found.get(PERIOD, [])
    by_word = {words(column.name): column for column in body.columns}
    for first, second in (("t 0", "t 1"), ("t 1", "t 2"), ("time 1", "time 2"), ("from", "to")):
        if not starts and not ends and {first, second} <= by_word.keys():
            others = [name for name in body.names if words(name) not in (first, second)]
            if first != "from" or named_ends(others):
                starts, ends = [by_word[first]], [by_word[second]]
    if len(starts) > 1 and "t" in by_word:  # Some records give the date beside `t`, for the eye.
        starts = [c for c in starts if c is by_word["t"] or column_kind(c) != DATE]
    starts = starts or periods
    if len(starts) == 2 and holds(starts[0], dates.is_day) and _is_time_of_day(starts[1]):
        starts = starts[1:]
    if len(ends) == 2 and holds(ends[0], dates.is_day) and _is_time_of_day(ends[1]):
        end: Parts = (ends[0].index, ends[1].index)
    else:
        end = _with_date(body, ends[0]) if len(ends) == 1 else ()
    for what, columns in (("time", starts), ("end", ends * (not end)), ("duration", durations)):
        if len(columns) > 1:
            titles = body.titles([column.index for column in columns])
            raise _unclear(f"columns {titles} could each hold the {what}")
    if not starts:
        if ends:
            raise _unclear(f"column {body.titles(end)} holds ends, but no name says what starts")
        return None
    return _with_date(body, starts[0]), end, tuple(c.index for c in durations if not end)


def _with_date(body: Body, column: Column) -> Parts:
    """A time of day goes with the nearest date before it, or else with any."""
    days = [c.index for c in body.columns if holds(c, dates.is_day)]
    if not days or not _is_time_of_day(column):
        return (column.index,)
    return max((day for day in days if day < column.index), default=days[0]), column.index


def _nodes(body: Body, times: list[int]) -> tuple[Parts, ...]:
    """As for an edge list, among the columns that hold no times."""
    if body.names:
        is_time = [c.index in times or role_of(c.name) for c in body.columns]
        body = replace(body, names=["" if is_time[c.index] else c.name for c in body.columns])
    else:
        body = replace(body)
    for index in times:
        body.columns[index].may_be_nodes = False
    possible = [column.index for column in body.columns if column.may_be_nodes]
    if len(possible) < 2:
        raise _unclear("found no two columns of nodes")
    if len(possible) == 2:
        return tuple((index,) for index in possible)
    best, *others = weigh_lists(body, "edgelist")
    is_first = best.reading.ends == tuple((index,) for index in possible[:2]) and best.fit > 0
    rivals = [c for c in others if c.points > best.points - CLEAR_LEAD * (not is_first)]
    if not best.proven or rivals:
        offers = [Layout((times[0],), c.reading.ends) for c in [best, *others[:1]]]
        raise _unclear("it is not clear which columns hold the nodes", *offers * (len(times) == 1))
    return best.reading.ends


def _by_dates(body: Body, dated: list[int]) -> Layout:
    """A date, with any time of day after it. A second such is the end."""
    groups: list[Parts] = []
    for index in dated:
        is_day = bool(groups) and holds(body.columns[groups[-1][0]], dates.is_day)
        if is_day and _is_time_of_day(body.columns[index]):
            day = groups.pop()[0] if len(groups[-1]) == 1 else groups[-1][0]
            groups.append((day, index))
        else:
            groups.append((index,))
    kinds = [column_kind(body.columns[group[0]]) for group in groups]
    if len(groups) > 2 or (len(groups) == 2 and kinds != [DATE, DATE]):
        raise _unclear(f"columns {body.titles(dated)} could each hold the time")
    if kinds != [DATE] * len(groups) and body.width > 3 and any(body.names):
        raise _unclear("no column is named as the time")
    return Layout(groups[0], _nodes(body, dated), groups[1] if groups[1:] else ())


def _by_numbers(body: Body) -> Layout:
    """The nodes stand side by side, with the time before them or after them."""
    columns = [c for c in body.columns if c.name or not body.names]
    columns = [c for c in columns if role_of(c.name) != DURATION]
    if _is_konect(body):
        if body.width < 4:
            raise AwarenetError("this KONECT file has no times, which would be in column 4")
        return Layout((3,), ((0,), (1,)))
    for column in columns:
        if holds(column, _GROUPED.fullmatch):
            raise AwarenetError(
                f"column {body.titles([column.index])} has marks between its thousands; remove them"
            )
    told = named_ends(body.names)
    ranked = []
    for at in range(min(3, len(columns) - 1)):
        pair = Pair(columns[at], columns[at + 1])
        time, *later = [c for c in columns if c not in pair.columns] or [pair.first]
        is_named = told is None or set(told) == set(pair.indices)
        if not is_named or time in pair.columns or column_kind(time) != NUMBER:
            continue
        if not all(column.may_be_nodes for column in pair.columns):
            continue
        layout = Layout((time.index,), tuple((index,) for index in pair.indices))
        points = pair.points + _RISING * time.rises + 3 * time.is_clock
        if later and later[0].index == time.index + 1 and _are_ends(time, later[0]):
            layout, points = layout._replace(end=(later[0].index,)), points + 3
        elif at == 2:
            points -= 3  # Nothing explains the column that is passed over.
        ranked.append((points, layout, time))
    if not ranked:
        raise _unclear("found no column of times beside two of nodes")
    (points, best, time), *others = sorted(ranked, key=lambda entry: -entry[0])
    rivals = [layout for other, layout, _ in others if other > points - CLEAR_LEAD]
    title = body.titles(best.start)
    if rivals and not (best.start == (0,) and best.nodes[0] == (1,) and time.rises):
        raise _unclear("it is not clear which column holds the times", best, *rivals)
    if rivals:
        doubt = f"took column {title} for the times, but {rivals[0].option} fits too"
        return best._replace(doubts=(f"{doubt}; to keep the present reading, set {best.option}",))
    if best.end or time.index < best.nodes[0][0]:
        return best
    for other in spare(body, best):  # as in `i j weight t`
        if not time.is_clock or other.is_clock or other.rises:
            swapped = best._replace(start=(other.index,))
            raise _unclear("it is not clear which column holds the times", best, swapped)
    if time.is_clock:
        return best
    pairs = {*zip(*(body.columns[parts[0]].cells for parts in best.nodes), strict=True)}
    is_once = len(pairs) == len(time.cells) and not body.is_partial
    if time.name or (is_once and not (time.rises and len(time.values) > 2)):
        doubt = f"took column {title} for the times, but it could hold weights"
        return best._replace(doubts=(f"{doubt}; to keep the present reading, set {best.option}",))
    return best


def _are_ends(starts: Column, ends: Column) -> bool:
    """Whether the second keeps a little above the first, which no duration or weight does."""
    rows = [row for row in zip(starts.cells, ends.cells, strict=True) if all(map(is_number, row))]
    if len(rows) < 5:
        return False
    first, second = np.array([[*map(to_number, row)] for row in rows]).T
    gaps = second - first
    is_above = np.mean(gaps > 0) > 0.95 and np.median(gaps) < np.ptp(first) / 2
    return bool(is_above and np.std(gaps) < np.std(first) / 2)
