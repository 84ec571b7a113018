"""Signs in a result that the table meant something else."""

import re
from collections.abc import Iterator
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from awarenet.networks.files.cells import are_numbers, is_word, lacks_value, shown, tie_value
from awarenet.networks.files.column_names import named_ends, words
from awarenet.networks.files.columns import Pair
from awarenet.networks.files.header import Body
from awarenet.networks.files.rows import Reading
from awarenet.networks.parsed import Parsed

_TIE = re.compile(r"(is |has )?(tie|edge|link|connect|contact|friend|adjacen|weight|value)\w*")
_TIME = re.compile(r"t|ts|.*(time|day|week|year|wave|step|round|layer).*")
_THING = re.compile(
    r"(venue|place|location|site|room|event|meeting|club|item|product|movie|film|book|paper|"
    r"project|course|household|company|board)( id)?"
)
_NO_ANSWER = re.compile(r"-[19]+|9{3,}|[.?]")


class Smell(NamedTuple):
    """What is odd, and the reading that would explain it. A grave one stops a guessed reading."""

    cause: str
    rival: Reading | None = None
    is_grave: bool = False


def find_smells(body: Body, reading: Reading, parsed: Parsed) -> Iterator[Smell]:
    edges, labels = parsed.edges, parsed.labels
    n_loops = int((edges[:, 0] == edges[:, 1]).sum())
    if len(edges) >= max(10, 4 * len(labels)) and len(labels) <= 3:
        yield Smell(f"{len(edges):,} rows gave only {len(labels)} nodes; check the columns")
    elif n_loops > max(5, len(edges) / 2):
        yield Smell(f"{n_loops:,} of {len(edges):,} edges are self-loops; check the columns")
    yield from odd_first_row(body, reading, parsed)
    if reading.format == "adjlist" or all(len(end) == 1 for end in reading.ends):
        yield from _placeholders(body, reading, labels)
    if reading.format != "adjlist" and all(len(end) == 1 for end in reading.ends):
        pair = Pair(*(body.columns[end[0]] for end in reading.ends))
        if reading.tie is None:
            yield from _zero_ties(body, reading, pair)
        if reading.format == "edgelist" and _has_two_modes(body, pair):
            cause = "the two columns may count different things, such as people and places"
            yield Smell(cause, reading._replace(format="bipartite"))


def odd_first_row(body: Body, reading: Reading, parsed: Parsed) -> Iterator[Smell]:
    """Names that occur nowhere else are a group of nodes apart from all others, or a header."""
    edges, top = parsed.edges, body.sample[0]
    names = [top[end[0]] for end in reading.ends if end[0] < len(top)] or top
    is_counted = top == list(map(str, range(len(top))))  # pandas' default names
    is_worded = len(names) > 1 and all(is_word(name) and len(name) > 1 for name in names)
    own = len(names) - 1
    if (
        body.names
        or reading.header is not None
        or len(edges) <= own
        or not (is_worded or is_counted)
    ):
        return
    if np.isin(edges[own:], edges[:own]).any():
        return
    shapes = {re.sub(r"\d+", "0", name) for name in names}
    n_alike = sum(re.sub(r"\d+", "0", label) in shapes for label in parsed.labels)
    if n_alike <= len(names) if is_worded else not {"2", "3"} & set(parsed.labels) - set(top):
        mentions = np.bincount(edges.ravel())
        is_alone = len(edges) >= 10 and not (mentions[edges[own:]] == 1).all(axis=1).any()
        cause = f"line {body.first_line} could be a header, as {shown(names[0])} occurs only there"
        yield Smell(cause, reading._replace(header=True), is_alone and is_worded)


def _placeholders(body: Body, reading: Reading, labels: list[str]) -> Iterator[Smell]:
    """Labels that stand for no partner, or that are two cells or a remark among numbers."""
    ego, *alters = [body.columns[end[0]] for end in reading.ends] or body.columns
    if not alters or not (mentions := sum((column.counts for column in alters), ego.counts)):
        return
    most = max(mentions.values())
    is_list = reading.format == "adjlist"
    for label in (label for label in mentions if len(label) <= 4 and label != "0" or is_list):
        is_partner = label not in ego.counts
        is_hub = mentions[label] == most >= 3
        cause = f"{shown(label)} is a node in {mentions[label]:,} rows, but may stand for no one"
        if lacks_value(label):
            # Among codes of two capitals, NA is Namibia.
            is_code = all(len(other) == len(label) and other.isupper() for other in mentions)
            if not is_list and (is_hub or (not is_code and (is_partner or ego.is_numeric))):
                rows = zip(ego.cells, alters[0].cells, strict=True)
                is_excuse = any(mentions[a] == 1 and b == label for a, b in rows)
                is_grave = is_partner and not is_code and (is_hub or is_excuse)
                yield Smell(cause, reading._replace(format="adjlist"), is_grave)
        elif is_hub and is_partner and (_NO_ANSWER.fullmatch(label) or label == "0"):
            yield Smell(f"{cause}; if so, write NA in its place")
    if are_numbers(label.split()[0] for label in labels[:: len(labels) // 1000 + 1]):
        pattern = re.compile(r"\d+(\s*[#%]|\s+\d+$)")
        if odd := next(filter(pattern.match, filterfalse(str.isdecimal, labels)), None):
            yield Smell(f"{shown(odd)} is an odd label among numbers; correct it", None, True)


def _zero_ties(body: Body, reading: Reading, pair: Pair) -> Iterator[Smell]:
    """A table that lists pairs whether or not they are joined says so in another column."""
    rows = list(zip(pair.first.cells, pair.second.cells, strict=True))
    for column in body.columns:
        name = words(column.name)
        zeros = {cell for cell in [*column.values, ""] if tie_value(cell) == 0}
        if column in pair.columns or _TIME.fullmatch(name) or zeros == {""} and not column.n_gaps:
            continue
        tied = {frozenset(row) for row, c in zip(rows, column.cells, strict=True) if c not in zeros}
        listed = {frozenset(row) for row in rows if row[0] != row[1]}
        if (
            not tied
            or len(listed - tied) <= len(listed) / 20
            or None in map(tie_value, column.values)
        ):
            continue
        n_sides = len(pair.first.values) * len(pair.second.values)
        is_crossed = len(set(rows)) == n_sides >= 1.5 * pair.n_labels
        is_complete = len(listed) >= 6 and (is_crossed or _is_cliques(listed))
        if is_complete or (_TIE.fullmatch(name) and zeros != {""}):
            cause = f"column {body.titles([column.index])} may say which pairs are not joined"
            yield Smell(cause, reading._replace(tie=column.index), is_complete)


def _is_cliques(pairs: set[frozenset[str]]) -> bool:
    """Whether nearly all neighbours of a node are neighbours of each other."""
    around: dict[str, set[str]] = {}
    for pair in pairs:
        for node in pair:
            around.setdefault(node, set()).update(pair)
    looked_at = [sorted(pair) for pair in pairs][:: len(pairs) // 2000 + 1]
    shared = [len(around[a] & around[b]) / len(around[a] | around[b]) for a, b in looked_at]
    return len(pairs) >= 1.5 * len(around) and sum(shared) >= 0.8 * len(shared)


def _has_two_modes(body: Body, pair: Pair) -> bool:
    """Two lists that each count from 1 share their ids, and are equal as often as by chance."""
    if not pair.n_shared or not pair.first.is_numeric or named_ends(body.names):
        return False
    by_chance = pair.loop_evidence < 0 and pair.n_loops <= 3 * pair.chance_loops + 2
    if not body.names:
        return by_chance and pair.n_loops > 1 and pair.overlap < 0.6 and not body.table.comments
    return by_chance or sum(bool(_THING.fullmatch(words(c.name))) for c in pair.columns) == 1
