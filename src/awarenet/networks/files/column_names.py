"""What the names in a header say about its columns."""

import re
from collections.abc import Sequence
from itertools import combinations

from awarenet.errors import AwarenetError, suggest

# The most telling pairs come first, for a header that has several.
_END_WORDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("head", "tail"),
    ("parent", "child"),
    ("i", "j"),
    ("u", "v"),
)
_TWIN_ENDINGS = (("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("x", "y"))
_NOT_A_NODE = re.compile(
    r"|unnamed 0|index|[tw]|ts|(\w+ )?(time|timestamp|datetime|date|day|year|week|duration|weight|"
    r"value|count|score|rating|strength|distance|type|sign|class|group|age|sex|lat|lon)s?( \w+)?"
)


def words(name: str) -> str:
    """`from node id` for `FromNodeId`, and `node 1` for `node_1`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", name[:100])
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def may_name_nodes(name: str) -> bool:
    return not _NOT_A_NODE.fullmatch(words(name))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold the ends of edges, if that is plain."""
    named = {words(name): i for i, name in enumerate(names[:100]) if may_name_nodes(name)}
    for pair in _END_WORDS:
        if pair[0] in named and pair[1] in named:
            return named[pair[0]], named[pair[1]]
    for endings in (_END_WORDS, _TWIN_ENDINGS):
        twins = [
            (named[first], named[second])
            for first, second in combinations(sorted(named), 2)
            if _differ_only_in(first.split(), second.split(), endings)
        ]
        # Of `person_a, person_b, ward_a, ward_b`, the names alone cannot tell.
        if len(twins) == 1:
            return twins[0]
    return None


def _differ_only_in(first: list[str], second: list[str], pairs: Sequence[tuple[str, str]]) -> bool:
    if len(first) != len(second) or len(first) < 2:
        return False
    differences = [(a, b) for a, b in zip(first, second, strict=True) if a != b]
    return len(differences) == 1 and (differences[0] in pairs or differences[0][::-1] in pairs)


def find_column(column: int | str, names: Sequence[str], width: int) -> int:
    """The index of a column that a user gives by its name, or by its position counting from 1."""
    if isinstance(column, str):
        for fold in (str.strip, lambda name: name.strip().casefold()):
            found = [i for i, name in enumerate(names) if fold(name) == fold(column)]
            if len(found) == 1:
                return found[0]
            if found:
                raise AwarenetError(f"several columns are called {column!r}; give a position")
    if not re.fullmatch(r"-?[0-9]{1,9}", str(column).strip()):
        advice = suggest(column, names) if names else "the table has no header, so give a position"
        raise AwarenetError(f"no column is called {column!r}; {advice}")
    if not 1 <= int(column) <= width:
        raise AwarenetError(f"there is no column {column}: positions run from 1 to {width}")
    return int(column) - 1
