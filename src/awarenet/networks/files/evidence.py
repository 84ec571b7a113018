"""The points that each reading of a list earns from the table's names, order and content."""

import re
from collections.abc import Container, Iterator
from itertools import combinations
from typing import NamedTuple

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import lacks_value
from awarenet.networks.files.column_names import are_twins, telling_ends, words
from awarenet.networks.files.columns import Column, Pair
from awarenet.networks.files.header import Body
from awarenet.networks.files.rows import Reading

CLEAR_LEAD = 2
_MOST_COLUMNS = 10
_RESPONDENT = re.compile(r"(ego|respondent|participant|student|pupil|subject|name)( id| name)?")


class Candidate(NamedTuple):
    """A reading that is not `proven` can keep another from being taken, but is never taken."""

    points: float
    reading: Reading
    proven: bool


def weigh_lists(body: Body, format: str | None) -> list[Candidate]:
    """The readings of a table that is no matrix, the likeliest first."""
    if [words(name) for name in body.names[:2]] in (["id", "label"], ["id", "name"]):
        if not telling_ends(body.names) and not any(_twins(body)):
            raise AwarenetError("the header is that of a table of nodes, not of edges")
    possible = [column for column in body.columns if column.may_be_nodes]
    if len(possible) < 2:
        raise AwarenetError(
            "found no two columns of nodes; set the option `columns` or the option `separator`"
        )
    ids = [column for column in possible if len(possible) == 2 or not column.is_measured]
    ids = ids if len(ids) > 1 else possible
    named = dict.fromkeys(_twins(body), 4)
    if telling := telling_ends(body.names):
        named[min(telling), max(telling)] = 12
    indices = dict.fromkeys([*combinations([c.index for c in ids[:_MOST_COLUMNS]], 2), *named])
    pairs = [Pair(body.columns[first], body.columns[second]) for first, second in indices]
    alike = [pair for pair in pairs if pair.overlap >= 0.3 and not pair.first.is_flag]
    ranked = sorted(
        ((_weigh_pair(pair, ids, named, alike, format or "edgelist"), pair) for pair in pairs),
        key=lambda entry: -entry[0].points,
    )
    best, pair = ranked[0]
    candidates = [candidate for candidate, _ in ranked]
    if not telling:
        for ends in _two_part_ends(pair, alike):
            candidates.append(
                Candidate(best.points + 1, Reading(format or "edgelist", ends), False)
            )
    if format is None and (listed := _neighbour_lists(body, ids, pair, bool(telling))):
        candidates.append(listed._replace(points=best.points + listed.points))
    return sorted(candidates, key=lambda candidate: -candidate.points)


def _twins(body: Body) -> Iterator[tuple[int, int]]:
    named = [column for column in body.columns if column.name and column.may_be_nodes]
    return ((a.index, b.index) for a, b in combinations(named, 2) if are_twins(a.name, b.name))


def _weigh_pair(
    pair: Pair, ids: list[Column], named: dict[tuple[int, int], int], alike: list[Pair], format: str
) -> Candidate:
    """Nodes come first by convention, so passing over a column needs a reason."""
    bonus = named.get(pair.indices, 0)
    passed = [c for c in ids if c.index < pair.second.index and c is not pair.first]
    times = [c for c in passed if c.is_clock or (c.is_numeric and not pair.first.is_numeric)]
    cost = len(times) + 4 * (len(passed) - len(times))
    if bonus:
        proven = bonus > 4 or not any(max(other) < pair.second.index for other in named)
        cost = 0 if proven else 4
    else:
        has_reasons = all(
            c.index < pair.first.index and (c in times or (c.rises and len(c.values) > 9))
            for c in passed
        )
        is_measured = pair.first.is_measured or pair.second.is_measured
        proven = not is_measured and (not passed or (has_reasons and pair.n_shared > 0))
    others = (other for other in alike if not set(other.indices) & set(pair.indices))
    cost += 6 * (bonus <= 4 and pair in alike and any(map(pair.describes, others)))
    points = pair.points + bonus - cost if len(ids) > 2 or len(named) > 1 else 0
    return Candidate(points, Reading(format, tuple((i,) for i in pair.indices)), proven)


def _two_part_ends(pair: Pair, alike: list[Pair]) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Rows that seem loops, as within a household, may differ in a second part of the id."""
    loops = [at for at, cell in enumerate(pair.first.cells) if cell == pair.second.cells[at]]
    for other in alike if len(loops) > max(1, len(pair.first.cells) / 50) else ():
        left = sum(other.first.cells[at] == other.second.cells[at] for at in loops)
        is_apart = not set(other.indices) & set(pair.indices)
        if is_apart and left <= len(loops) / 10 and not pair.describes(other):
            yield tuple(tuple(sorted(end)) for end in zip(pair.indices, other.indices, strict=True))


def _neighbour_lists(body: Body, ids: list[Column], best: Pair, is_told: bool) -> Candidate | None:
    """A node and its neighbours in each row. The points are its lead over the best edge list."""
    ego, *others = ids
    stems = [re.sub(r"\d+", "", words(column.name)) for column in others]
    series = [c for c, stem in zip(others, stems, strict=True) if stem and stems.count(stem) > 1]
    in_series = (
        [c for c in series if stems[others.index(c)] == stems[others.index(best.second)]]
        if best.second in series
        else []
    )
    if len(in_series) > 2 or (in_series and _RESPONDENT.fullmatch(words(ego.name))):
        return None if is_told else _listed(body, [ego, *in_series], 1)
    pool = ego.values | others[0].values if not body.names else ego.values
    alters = [
        c for c in others if _holds_neighbours(c, ego, pool) or (c is others[0] and not body.names)
    ]
    if is_told or len(alters) < 2 or (not body.names and len(alters) < 0.7 * len(others)):
        return None
    alters = alters if body.names else others
    rows = [
        [cell for cell in row if not lacks_value(cell)]
        for row in zip(*(column.cells for column in [ego, *alters]), strict=True)
    ]
    n_repeats = sum(len(set(row)) < len(row) for row in rows)
    n_lengths = len(set(map(len, rows)))
    if ego.is_key and n_lengths > 2 and not body.names and n_repeats <= len(rows) / 10:
        return Candidate(CLEAR_LEAD + 1, Reading("adjlist"), len(rows) > 3)
    if ego.is_numeric and n_lengths < 3:
        # Numbers may be weights or counts of rows, so they must act just like nodes.
        named = {cell for row in rows for cell in row[1:]}
        is_spread = all(len(c.values) >= 0.6 * len(alters[0].values) for c in alters)
        is_covered = len(named & ego.values) >= 0.6 * len(ego.values)
        if not (ego.is_key and is_spread and is_covered and len(rows) > 5):
            return None
        if n_repeats > (len(alters) > 2) * len(rows) / 10:
            return None
    return _listed(body, [ego, *alters], 1) if n_repeats <= len(rows) / 4 else None


def _listed(body: Body, columns: list[Column], points: float) -> Candidate:
    ends = tuple((column.index,) for column in columns) if len(columns) < body.width else ()
    return Candidate(points, Reading("adjlist", ends), False)


def _holds_neighbours(column: Column, ego: Column, pool: Container[str]) -> bool:
    labels = [cell for cell in column.cells if not lacks_value(cell)]
    if not labels or column.is_numeric != ego.is_numeric:
        return not labels
    if sum(label in pool for label in labels) >= len(labels) / 4:
        return True
    # A few rows need not share a label, but their cells are then written alike.
    looks = {(label.istitle(), label.isupper(), " " in label) for label in [*labels, *ego.values]}
    is_varied = len(set(labels)) > max(2, len(labels) / 2)
    return (
        not column.name and not ego.is_numeric and len(labels) < 8 and is_varied and len(looks) == 1
    )
