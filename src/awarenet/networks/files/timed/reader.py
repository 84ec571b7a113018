"""`read_contacts`: the nodes are read as in an edge list, and the times beside them."""

import math
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from awarenet.networks.contacts import DEFAULT_DURATION, Clock, Contacts
from awarenet.networks.files.cells import shown
from awarenet.networks.files.formats import Options, ReadingWarning, checked_header, open_table
from awarenet.networks.files.header import Body, find_body
from awarenet.networks.files.rows import Reading, read_rows
from awarenet.networks.files.smells import find_smells_of_labels
from awarenet.networks.files.timed.doubts import (
    doubts_of_default,
    doubts_of_spelling,
    doubts_of_times,
    restarting,
)
from awarenet.networks.files.timed.finding import find_layout
from awarenet.networks.files.timed.layout import (
    Layout,
    chosen_layout,
    listed,
    wanted_names,
)
from awarenet.networks.files.timed.record import Length, Record
from awarenet.networks.files.timed.times import NUMBER, as_seconds
from awarenet.networks.network import Network
from awarenet.networks.parsed import Parsed
from awarenet.networks.spells import merged, tidied
from awarenet.support.errors import AwarenetError
from awarenet.support.spec import native
from awarenet.support.text import naming


def read_contacts(
    path: str | os.PathLike[str] | Any,
    duration: Any = DEFAULT_DURATION,
    *,
    repeat: Any = False,
    random_start: bool = False,
    columns: Any = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Contacts:
    """Read timed contacts from columns t, i, j: the edge exists in [t, t + duration).

    Time starts at the first contact. It has the unit of the file's numbers, and dates become
    seconds. The result's `notes` say what was read and what was dropped.

    Args:
        duration: how long each row lasts, as a number or a timedelta. The default is the resolution
            of SocioPatterns' sensors. A table with a column of ends or of durations takes none.
        repeat: whether the record begins again at its end, or the period after which it does.
        random_start: whether each run starts at a random moment of the record.
        columns: the time and the two nodes, by name or by position counting from 1, and then any
            `end:c` or `duration:c`. `a+b` joins a date and a time of day, or two parts of an id.
        header, separator, encoding: as in `read_network`.
    """
    options = Options(None, columns, header, separator, encoding)
    return read_record(path, duration, repeat, random_start, options)


def read_record(
    source: Any, duration: Any, repeat: Any, random_start: bool, options: Options
) -> Contacts:
    """Its warnings point to the caller of its caller."""
    is_file = isinstance(source, str | bytes | os.PathLike)
    with naming(os.fsdecode(source) if is_file else f"the {type(source).__name__}"):
        is_given = duration is not None and duration is not DEFAULT_DURATION
        length = _length(duration, "duration") if is_given else Length(float(DEFAULT_DURATION))
        period = None if isinstance(native(repeat), bool) else _length(repeat, "repeat")
        columns = None if options.columns is None else listed(options.columns)
        options = options._replace(header=checked_header(options.header))
        table, options, notes = open_table(source, options)
        with _by_rows(None if is_file else source, bool(options.header)):
            body = find_body(table, options.header, wanted_names(table, columns))
            layout = chosen_layout(body, columns) if columns else find_layout(body, is_given)
            if is_given and (own := layout.end or layout.duration):
                raise AwarenetError(
                    f"column {body.titles(own)} says how long each contact lasts, so the option "
                    "`duration` does not apply; leave it out, or pass over that column with "
                    f"{layout._replace(end=(), duration=()).option}"
                )
            if (complaint := restarting(body, layout)) and not columns:
                raise AwarenetError(f"{complaint}, or keep these with {layout.option}")
            nodes = _read_nodes(body, layout, bool(columns))
            record = Record(body, layout, len(nodes.edges))
            ends = record.ends(length)
        above = [note for note in body.notes if is_file or note.startswith("skipped")]
        notes = [*_notes(record, length, is_given), *above, *notes, *nodes.notes]
        doubts = [*layout.doubts, *nodes.doubts, *filter(None, [complaint])]
        doubts += doubts_of_times(record, length if is_given else record.durations)
        doubts += [] if columns else doubts_of_spelling(body, layout)
        if not (is_given or layout.end or layout.duration):
            doubts += doubts_of_default(record, length.value)
        repeat = repeat if period is None else record.in_own_unit(period, "period")
        notes, doubts = notes + record.notes, [*dict.fromkeys(doubts + record.doubts)]
        origin, starts = record.origin, record.starts
        del table, body, record  # The text is as large as all that follows.
        contacts = _built(nodes, origin, starts, ends, notes + doubts, repeat, random_start)
    for doubt in doubts:
        warnings.warn(doubt, ReadingWarning, stacklevel=3)
    return contacts


def _length(given: Any, option: str) -> Length:
    seconds = as_seconds(given, option)
    value = native(given) if seconds is None else seconds
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e300:
        flags = "true, false, " * (option == "repeat")
        raise AwarenetError(
            f"{option}: expected {flags}a number above 0 or a timedelta, not {given!r:.60}"
        )
    return Length(float(value), None if seconds is None else 1.0)


@contextmanager
def _by_rows(data: Any, has_header: bool) -> Iterator[None]:
    """Data in memory is read as text, but its user knows it by rows and not by lines."""

    def as_row(line: re.Match[str]) -> str:
        at, index = int(line[1]) - 1 - has_header, getattr(data, "index", ())
        label = f" (index {native(index[at])})" if 0 <= at < len(index) else ""
        return f"row {at + 1}{label}"

    try:
        yield
    except AwarenetError as error:
        if data is None:
            raise
        text = re.sub(r"^line (\d+)", as_row, str(error))
        raise AwarenetError(text.replace("the file", "it")) from None


def _read_nodes(body: Body, layout: Layout, is_chosen: bool) -> Parsed:
    if not body.names:  # With a cell missing, the others have moved.
        for row in body.table.head:
            if row.line >= body.first_line and len(row.cells) <= max(layout.used):
                raise AwarenetError(
                    f"line {row.line} lacks a time or a node: "
                    f"{shown(body.table.separator.join(row.cells))}"
                )
    reading = Reading("edgelist", layout.nodes)
    parsed = read_rows(body, reading, allows_any_width=is_chosen and not body.names)
    smells = list(find_smells_of_labels(body, reading, parsed))
    for smell in smells:
        if smell.is_grave and not is_chosen:
            raise AwarenetError(f"{smell.cause}; to keep it, set {layout.option}")
    return parsed._replace(doubts=[smell.cause for smell in smells])


def _notes(record: Record, length: Length, is_given: bool) -> Iterator[str]:
    body, layout = record.body, record.layout
    nodes = body.titles([*layout.nodes[0], *layout.nodes[1]])
    yield (
        f"read {body.table.description} contacts, with times in column "
        f"{body.titles(layout.start)} and nodes in columns {nodes}"
    )
    if record.kind != NUMBER:
        yield "counted the times in seconds"
    if layout.end or layout.duration:
        what = "ends" if layout.end else "durations"
        yield f"took the {what} from column {body.titles(layout.end or layout.duration)}"
    elif not is_given:
        yield f"each row lasts {length.value:g}, the default; the option `duration` sets another"
    if others := [i for i in range(body.width) if i not in layout.used]:
        yield f"dropped other data, in column{'s' * (len(others) > 1)} {body.titles(others)}"


def _built(
    nodes: Parsed,
    origin: int,
    starts: Any,
    ends: Any,
    notes: list[str],
    repeat: Any,
    random_start: bool,
) -> Contacts:
    first = float(np.min(starts, where=nodes.edges[:, 0] != nodes.edges[:, 1], initial=math.inf))
    first = first if first < math.inf else 0.0  # With loops alone, merging fails and says why.
    slack = tidied(starts, ends, first, origin)
    edges, spells, _, dropped = merged(nodes.edges, starts, ends, len(nodes.labels), 0.0, slack)
    pairs = Network.from_edges(edges, len(nodes.labels), nodes.labels, (*notes, *dropped))
    span = float(spells.ends.max())
    if isinstance(repeat, float) and span - slack <= repeat < span:
        repeat = span
    # An integer stays one where a float would round it, so that layers keep in step.
    start = origin + int(first) if abs(origin) > 2**53 else origin + first
    return Contacts(pairs, spells, Clock(start, span, repeat, random_start))
