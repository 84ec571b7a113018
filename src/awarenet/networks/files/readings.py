"""A plain table: take the reading that is clearly ahead, or list them all for the user to pick."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache

from awarenet.errors import AwarenetError
from awarenet.networks.arrays import MATRIX_FORMATS
from awarenet.networks.files.adjacency import looks_like_matrix, read_matrix
from awarenet.networks.files.column_names import find_column
from awarenet.networks.files.evidence import CLEAR_LEAD, weigh_lists
from awarenet.networks.files.header import Body, find_body
from awarenet.networks.files.rows import Reading, read_rows
from awarenet.networks.files.smells import Smell, find_smells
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
_QUICK_BYTES = 16 << 20  # A larger file's fault is reported without trying other readings.
_JOINTS = re.compile(r"^\s*if:|(?<=\w)\+(?=\w)")


class TableReader:
    """A table, and what the user has said about it."""

    def __init__(
        self,
        table: Table,
        format: str | None,
        columns: Sequence[int | str] | None,
        header: bool | None,
    ) -> None:
        if format in (*MATRIX_FORMATS, "sif") and columns:
            raise AwarenetError(f"the option `columns` does not apply to the format {format}")
        self.table, self.format, self.columns, self.header = table, format, columns or (), header
        parts = (part for c in self.columns if isinstance(c, str) for part in _JOINTS.split(c))
        wanted = [part for part in parts if part and not part.strip().isdecimal()]
        self.body = cache(lambda header: find_body(table, header, wanted))

    def read(self) -> Parsed:
        if self.format in MATRIX_FORMATS:
            return read_matrix(self.table, self.header, self.format == "adjacency")
        if not self.format and not self.columns and looks_like_matrix(self.table):
            best, rivals = Reading("adjacency", header=self.header), []
        else:
            best, *rivals = (r._replace(header=self.header) for r in self._close_readings())
        try:
            # A fault in the edge list says more than that there is a doubt.
            tried = next((r for r in (best, *rivals) if r.format != "adjlist"), best)
            parsed = self._carry_out(tried, is_chosen=bool(self.columns))
        except AwarenetError as error:
            others = [best, *rivals] * bool(rivals) + [*self._fallbacks(tried)]
            is_quick = len(self.table.content) < _QUICK_BYTES
            raise self._refusal(error, others * is_quick) from None
        if rivals:
            raise self._refusal("it is not clear which columns hold the nodes", [best, *rivals])
        return parsed._replace(doubts=list(self._doubts(best, parsed)))

    def _close_readings(self) -> list[Reading]:
        """The one reading to take, or else two or more (perhaps the same) to ask about."""
        body, format = self.body(self.header), self.format
        konect = re.match(r"(sym|asym|bip)\b", "".join(self.table.comments[:1]))
        if konect and konect[1] == "bip" and format in (None, "edgelist"):
            format = "bipartite"
        if self.columns:
            return [_chosen(body, format or "edgelist", self.columns)]
        if format == "sif":
            return [Reading("adjlist", tuple((i,) for i in range(body.width) if i != 1))]
        if format == "adjlist":
            return [Reading(format)]
        if konect:
            return [Reading(format or "edgelist", _FIRST_TWO)]
        best, *others = weigh_lists(body, format)
        close = [c for c in others[: _MOST_LISTED - 1] if c.points > best.points - CLEAR_LEAD]
        if not best.proven:
            close += [c for c in others if c.proven][:1] or others[:2] or [best]
        return [c.reading for c in sorted([best, *close], key=lambda c: -c.fit)]

    def _fallbacks(self, failed: Reading) -> Iterator[Reading]:
        """What else a table could be whose likeliest reading meets a fault."""
        if failed.format == "adjacency":
            starts = [row.cells[0] for row in self.table.head]
            if 3 < len({*starts}) < len(starts):
                yield Reading("edgelist", _FIRST_TWO, header=self.header)
            # A square with the same names on both sides is a damaged adjacency matrix.
            top = max((row.cells for row in self.table.head[:3]), key=lambda row: len({*row}))
            if len({*top} & {*starts}) <= max(2, len(top) / 2) or abs(len(top) - len(starts)) > 2:
                yield failed._replace(format="incidence")
        elif list(map(len, failed.ends)) == [1, 1] and failed.tie is None:
            yield failed  # which passes over extra cells, once its columns are given
            is_bare = failed.ends == _FIRST_TWO and not (
                self.columns or self.body(self.header).names
            )
            yield Reading("adjlist", () if is_bare else failed.ends, header=self.header)

    def _carry_out(self, reading: Reading, is_chosen: bool = True) -> Parsed:
        if reading.format in MATRIX_FORMATS:
            return read_matrix(self.table, reading.header, reading.format == "adjacency")
        return read_rows(self.body(reading.header), reading, is_chosen)

    def _smells(self, reading: Reading, parsed: Parsed) -> list[Smell]:
        is_list = reading.format not in MATRIX_FORMATS
        return list(find_smells(self.body(reading.header), reading, parsed)) if is_list else []

    def _doubts(self, taken: Reading, parsed: Parsed) -> Iterator[str]:
        """Given `columns`, a smell is only warned of; and `format` as well rules out its rival."""
        for cause, rival, is_grave in self._smells(taken, parsed):
            is_about_header = rival is not None and rival.header != taken.header
            if is_grave and (is_about_header or not self.columns):
                raise self._refusal(cause, [taken])
            if rival is None:
                yield cause
            elif is_about_header or not (self.format and self.columns):
                other = "".join(f"; the other reading is {x}" for x in self._listing([rival])[:1])
                kept = taken._replace(header=False) if is_about_header else taken
                yield f"{cause}{other}; to keep the present one, set {kept.options}"

    def _listing(self, readings: Iterable[Reading]) -> list[str]:
        """Each reading that holds for the whole file, with the counts that its options give."""
        lines = []
        for reading in dict.fromkeys(readings):
            with suppress(AwarenetError):
                parsed = self._carry_out(reading)
                smells = self._smells(reading, parsed)
                if any(smell.rival and smell.rival.header != reading.header for smell in smells):
                    lines += self._listing(reading._replace(header=has) for has in (True, False))
                else:
                    lines += self._listing(s.rival for s in smells if s.rival and s.is_grave)
                    lines.append(_describe(reading, parsed))
        return list(dict.fromkeys(lines))

    def _refusal(self, cause: object, readings: Iterable[Reading]) -> AwarenetError:
        lines = "".join(f"\n  {line}" for line in self._listing(readings))
        advice = ". If one of these readings is right, set its options:" * bool(lines)
        return AwarenetError(f"{cause}{advice}{lines}")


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
