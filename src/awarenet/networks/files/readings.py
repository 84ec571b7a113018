"""A plain table: take the reading that is clearly ahead, or list them all for the user to pick."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache

from awarenet.errors import AwarenetError
from awarenet.networks.arrays import MATRIX_FORMATS
from awarenet.networks.files.adjacency import looks_like_matrix, read_matrix
from awarenet.networks.files.column_names import find_column
from awarenet.networks.files.evidence import CLEAR_LEAD, weigh_lists
from awarenet.networks.files.header import Body, find_body
from awarenet.networks.files.rows import Reading, read_rows
from awarenet.networks.files.smells import find_smells, odd_first_row
from awarenet.networks.files.table import Table
from awarenet.networks.network import Network
from awarenet.networks.parsed import Parsed

_MEANINGS = {
    "edgelist": "an edge in each row",
    "bipartite": "an edge in each row, between two kinds of node",
    "adjlist": "a node and its neighbours in each row, where NA is no one",
    "adjacency": "an adjacency matrix",
    "incidence": "a matrix whose rows and columns are different nodes",
}
_FIRST_TWO = ((0,), (1,))
_MOST_LISTED = 5


def read_table(
    table: Table, format: str | None, columns: Sequence[int | str] | None, header: bool | None
) -> Parsed:
    if format in (*MATRIX_FORMATS, "sif") and columns:
        raise AwarenetError(f"the option `columns` does not apply to the format {format}")
    if format in MATRIX_FORMATS:
        return read_matrix(table, header, format == "adjacency")
    wanted = [
        c for c in columns or () if isinstance(c, str) and not re.search(r"^\s*\d+\s*$|^if:|\+", c)
    ]
    body = cache(lambda header: find_body(table, header, wanted))

    def carry_out(reading: Reading, is_chosen: bool = True) -> Parsed:
        if reading.format in MATRIX_FORMATS:
            return read_matrix(table, reading.header, reading.format == "adjacency")
        return read_rows(body(reading.header), reading, is_chosen)

    def listing(readings: Iterable[Reading]) -> list[str]:
        """Each reading that holds for the whole file, with the counts that its options give."""
        lines = []
        for reading in dict.fromkeys(readings):
            with suppress(AwarenetError):
                parsed = carry_out(reading)
                is_list = reading.format not in MATRIX_FORMATS
                if is_list and any(odd_first_row(body(reading.header), reading, parsed)):
                    lines += listing(reading._replace(header=has) for has in (True, False))
                else:
                    lines.append(_describe(reading, parsed))
        return list(dict.fromkeys(lines))

    def refusal(cause: object, readings: Iterable[Reading]) -> AwarenetError:
        lines = "".join(f"\n  {line}" for line in listing(readings))
        advice = ". If one of these readings is right, set its options:" * bool(lines)
        return AwarenetError(f"{cause}{advice}{lines}")

    if not format and not columns and looks_like_matrix(table):
        try:
            return read_matrix(table, header, is_square=True)
        except AwarenetError as error:
            others = (
                Reading("incidence", header=header),
                Reading("edgelist", _FIRST_TWO, None, header),
            )
            raise refusal(error, others) from None

    best, *rivals = _readings(body(header), format, columns, header)
    try:
        parsed = carry_out(best, is_chosen=bool(columns))
    except AwarenetError as error:
        ends = best.ends if columns or body(header).names else ()
        others = *rivals, Reading("adjlist", ends, None, header), best
        raise refusal(error, others if len(best.ends) == 2 else rivals) from None
    if rivals:
        raise refusal("it is not clear which columns hold the nodes", [best, *rivals])

    doubts = []
    for cause, rival, is_grave in find_smells(body(header), best, parsed):
        is_about_header = rival is not None and rival.header != header
        if is_grave and (not columns or is_about_header):
            raise refusal(cause, [rival, best] if rival else [best])
        if rival is None:
            doubts.append(cause)
        elif is_about_header or not (format and columns):
            taken = best._replace(header=False) if is_about_header else best
            others = "".join(f"; the other reading is {line}" for line in listing([rival])[:1])
            doubts.append(f"{cause}{others}; to keep the present one, set {taken.options}")
    return parsed._replace(doubts=doubts)


def _readings(
    body: Body, format: str | None, columns: Sequence[int | str] | None, header: bool | None
) -> list[Reading]:
    """The one reading to take, or else two or more (perhaps the same) to ask about."""
    konect = re.match(r"(sym|asym|bip)\b", "".join(body.table.comments[:1]))
    if konect and konect[1] == "bip" and format in (None, "edgelist"):
        format = "bipartite"
    if columns:
        return [_chosen(body, format or "edgelist", columns)._replace(header=header)]
    if format in ("adjlist", "sif"):
        ends = tuple((i,) for i in range(body.width) if i != 1) if format == "sif" else ()
        return [Reading("adjlist", ends, None, header)]
    if konect:
        return [Reading(format or "edgelist", _FIRST_TWO, None, header)]
    candidates = weigh_lists(body, format)
    best = candidates[0]
    close = [c for c in candidates[:_MOST_LISTED] if c.points > best.points - CLEAR_LEAD]
    if not best.proven:
        close.append(next((c for c in candidates if c.proven), best))
    return [candidate.reading._replace(header=header) for candidate in close]


def _chosen(body: Body, format: str, columns: Sequence[int | str]) -> Reading:
    def find(column: int | str) -> tuple[int, ...]:
        is_whole = not isinstance(column, str) or column in body.names or "+" not in column[1:]
        parts = [column] if is_whole else str(column).split("+")
        return tuple(find_column(part, body.names, body.width) for part in parts)

    tie = None
    if format != "adjlist" and len(columns) > 2 and str(columns[-1]).strip().startswith("if:"):
        tie = find_column(str(columns[-1]).strip()[3:], body.names, body.width)
        columns = columns[:-1]
    if format != "adjlist" and len(columns) != 2:
        raise AwarenetError(
            "the option `columns` must list two columns; write a column of ties as if:NAME, "
            "or set format=adjlist for a node and its neighbours"
        )
    ends = tuple(map(find, columns))
    used = [column for end in ends for column in end] + [tie]
    if len(set(used)) < len(used):
        raise AwarenetError("the option `columns` names the same column twice")
    return Reading(format, ends, tie)


def _describe(reading: Reading, parsed: Parsed) -> str:
    network = Network.from_edges(parsed.edges, len(parsed.labels))
    meaning = _MEANINGS[reading.format] + " whose tie is not zero" * (reading.tie is not None)
    return f"{reading.options} ({meaning}: {network.n_nodes:,} nodes, {network.n_edges:,} edges)"
