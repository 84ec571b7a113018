"""Signs in a record that its times mean something else than they were taken for."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from awarenet.networks.files.cells import is_number, to_number
from awarenet.networks.files.column_names import words
from awarenet.networks.files.header import Body
from awarenet.networks.files.timed.finding import spare
from awarenet.networks.files.timed.layout import Layout, column_kind
from awarenet.networks.files.timed.record import Length, Record
from awarenet.networks.files.timed.times import DATE, LAPSE

_DAY = 86400 - 3600  # as short as summer time makes one
_SERIAL_DAYS = (25_000, 75_000)  # about 1970 to 2100
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[012])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")


def doubts_of_default(record: Record, default: float) -> Iterator[str]:
    """The default duration suits a sensor that ticks that often, and nothing else."""
    start = f"the default duration of {default:g} is doubtful, as"
    for column in spare(record.body, record.layout)[:1]:
        title = record.body.titles([column.index])
        yield f"{start} column {title} could hold ends or durations; set `columns` or `duration`"
    gaps = np.diff(np.unique(record.starts))
    # A sensor that is started again, as on another day, ticks in another phase.
    ticks = gaps[gaps % default == 0] // default
    if len(gaps) and (len(ticks) < 0.9 * len(gaps) or np.gcd.reduce(ticks.astype(np.int64)) > 1):
        is_whole = (gaps % 1 == 0).all()
        step = np.gcd.reduce(gaps.astype(np.int64)) if is_whole else gaps.min()
        unit = " seconds" * (record.kind == DATE)
        yield f"{start} the times have a resolution of {step:.6g}{unit}; set the option `duration`"
    elif record.unit not in (None, 1) or (not len(gaps) and record.n_rows > 1):
        cause = "the times do not count seconds" if len(gaps) else "all rows have the same time"
        yield f"{start} {cause}; set the option `duration`"


def doubts_of_times(record: Record, duration: Length | None) -> Iterator[str]:
    """`duration` is the one that the user or a column gave."""
    body, starts = record.body, record.starts
    column, title = body.columns[record.layout.start[-1]], body.titles(record.layout.start)
    is_dated = len(column.values) > 2 or words(column.name) in ("date", "day")
    if is_dated and all(map(_COMPACT_DATE.fullmatch, column.values)):
        yield f"took column {title} as plain numbers; if it holds dates, write them as 2024-01-31"
    if record.kind == LAPSE and "day" not in column.cells[0] and (np.diff(starts) < 0).any():
        yield (
            f"column {title} has no dates and is out of order; "
            "if the record passes midnight, give the dates too"
        )
    is_bare = duration is not None and duration.unit is None
    if record.kind == DATE and duration and is_bare and np.max(duration.value) <= 24:
        gaps = np.diff(np.unique(starts))
        if len(gaps) and gaps.min() >= _DAY:
            yield "the dates go by day, but durations count seconds; a day is 86400"


def doubts_of_spelling(body: Body, layout: Layout) -> Iterator[str]:
    """Numbers that a spreadsheet may have meant otherwise."""
    keep = f"to keep this reading, set {layout.option}"
    times = body.columns[layout.start[0]]
    is_numeric = times.is_numeric and bool(times.numbers)
    is_dated = "date" in words(times.name) and is_numeric
    if is_dated and _SERIAL_DAYS[0] < min(times.numbers) <= max(times.numbers) < _SERIAL_DAYS[1]:
        yield (
            f"column {body.titles(layout.start)} may hold a spreadsheet's days, "
            f"so that durations and rates count days too; {keep}"
        )
    for index in (*layout.start, *layout.end, *layout.duration):
        dotted = [cell for cell in body.columns[index].values if "." in cell]
        if dotted and all(map(_THOUSANDS.fullmatch, dotted)):
            yield f"took the point in {dotted[0]!r} to mark decimals, and not thousands; {keep}"


def restarting(body: Body, layout: Layout) -> str | None:
    """A complaint if a column counts days, and the times begin again on each."""
    times = body.columns[layout.start[0]]
    if column_kind(times) == DATE:
        return None
    for column in body.columns:
        if column.index in layout.used or words(column.name) not in ("day", "date", "week"):
            continue
        by_day: dict[str, list[float]] = {}
        for day, cell in zip(column.cells, times.cells, strict=True):
            parts = cell.split(":")
            if all(map(is_number, parts)):
                value = sum(to_number(part) / 60**i for i, part in enumerate(parts))
                by_day.setdefault(day, []).append(value)
        spans = sorted((min(values), max(values)) for values in by_day.values())
        if any(b[0] < a[1] or a == b for a, b in pairwise(spans)):
            return (
                f"the times in column {body.titles(layout.start)} seem to begin again with each "
                f"value of column {body.titles([column.index])}; give times that run on"
            )
    return None
