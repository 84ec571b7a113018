"""A column of text as numbers, dates or lengths of time, with no digit lost on the way."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.files.cells import is_number, lacks_value, shown
from awarenet.networks.files.timed import dates
from awarenet.support.errors import AwarenetError

NUMBER, DATE, LAPSE = "a number", "a date", "a time such as 10:30:00"

Cells = NDArray[np.bytes_]
Split = tuple[NDArray[np.int64], NDArray[np.float64]]

_CHUNK = 1 << 17
_LAPSE = re.compile(
    r"(-?\d+ days?,? \+?)?\d+:\d\d:\d\d(\.\d+)?|P(?=.*\d)(\d+D)?(T(\d+H)?(\d+M)?([\d.]+S)?)?|"
    r"(-?\d+(\.\d+)? ?(days?|h|hours?|min|minutes?|s|sec|seconds?|ms) ?)+"
)
_DECIMAL = re.compile(r"\d{1,18}(\.\d*)?")
_THOUSANDS = re.compile(rb"[1-9]\d{0,2},\d{3}")
_LARGEST = 2**63 - 1
_ZEROED = np.frombuffer(bytes.maketrans(b"123456789", b"0" * 9), np.uint8)


class Times(NamedTuple):
    """Whole units and fractions apart, as a float cannot hold a date to the nanosecond.

    The unit of dates and lapses is the second, and dates count from 1970.
    """

    kind: str
    whole: NDArray[np.int64]
    fraction: NDArray[np.float64]

    def since(self, origin: int) -> NDArray[np.float64]:
        return (self.whole - origin) + self.fraction


class BadCell(Exception):
    """Its arguments are the cell's place in the column and what is wrong with it."""


def kind_of(cell: str) -> str | None:
    if is_number(cell):
        return NUMBER
    return DATE if dates.is_date(cell) else LAPSE if _LAPSE.fullmatch(cell) else None


def parse_times(cells: Cells, kind: str, alike: Sequence[Cells]) -> Times:
    """`alike` are the starts and any ends, whose dates share one order, and have zones or none."""
    month_first = kind == DATE and dates.is_month_first(_unordered(alike))
    is_zoned = kind == DATE and dates.has_zone(alike[0][0].decode().strip())
    if kind == NUMBER:
        _refuse_thousands(cells)
    times = Times(kind, np.empty(len(cells), np.int64), np.zeros(len(cells)))
    for first in range(0, len(cells), _CHUNK):
        part = slice(first, first + _CHUNK)
        chunk = np.strings.strip(cells[part])
        try:
            if kind == DATE:
                whole, fraction = _dates(chunk, month_first, is_zoned)
            else:
                whole, fraction = _numbers(chunk) if kind == NUMBER else _lapses(chunk)
        except BadCell as bad:
            raise BadCell(first + bad.args[0], bad.args[1]) from None
        times.whole[part] = whole
        if fraction.any():  # Zeros that are never written take no memory.
            times.fraction[part] = fraction
    return times


def _shapes(cells: Cells) -> list[str]:
    """The cells with 0 for each digit. There are few, so each can be matched with a pattern."""
    zeroed = _ZEROED[np.ascontiguousarray(cells).view(np.uint8)].view(cells.dtype)
    return [shape.decode(errors="replace") for shape in set(zeroed.tolist())]


def _unordered(columns: Sequence[Cells]) -> Iterator[str]:
    for cells in columns:
        for first in range(0, len(cells), _CHUNK):
            chunk = np.strings.strip(cells[first : first + _CHUNK])
            if any(map(dates.needs_order, _shapes(chunk))):
                yield from (cell.decode() for cell in dict.fromkeys(chunk.tolist()))


def _refuse_thousands(cells: Cells) -> None:
    rows = np.flatnonzero(np.strings.find(cells, b",") >= 0)
    if len(rows) and all(_THOUSANDS.fullmatch(cells[row].strip()) for row in rows):
        raise BadCell(
            rows[0],
            f"the comma in {shown(cells[rows[0]].decode())} could mark decimals or thousands; "
            "write a decimal point, and no other mark",
        )


def _refuse(cells: Cells, is_bad: NDArray[np.bool_], cause: str) -> None:
    for row in np.flatnonzero(is_bad)[:1]:
        cell = cells[row].decode()
        if lacks_value(cell):
            raise BadCell(row, f"the value is missing{f' ({shown(cell)})' * bool(cell)}")
        raise BadCell(row, f"{shown(cell)} {cause}")


def _mapped(cells: Cells, function: Callable[[str], object]) -> NDArray[np.generic]:
    distinct, codes = np.unique(cells, return_inverse=True)
    return np.array([function(cell.decode()) for cell in distinct.tolist()])[codes]


def _check(cells: Cells, shapes: list[str], is_sound: Callable[[str], object], cause: str) -> None:
    if not all(map(is_sound, shapes)):
        _refuse(cells, _mapped(cells, lambda cell: not is_sound(cell)).astype(bool), cause)


def _numbers(cells: Cells) -> Split:
    shapes = _shapes(cells)
    _check(cells, shapes, lambda cell: cell.isascii() and is_number(cell), f"is not {NUMBER}")
    if all(shape.isdecimal() and len(shape) <= 19 for shape in shapes):
        whole = cells.astype(np.uint64)
        _refuse(cells, whole > _LARGEST, "is too large")
        return whole.astype(np.int64), np.zeros(len(cells))
    pointed = np.strings.replace(cells, b",", b".")
    if all(_DECIMAL.fullmatch(shape.replace(",", ".")) for shape in shapes):
        before, _, after = np.char.partition(pointed, b".").T
        return before.astype(np.int64), np.strings.add(b"0.", after).astype(np.float64)
    rough = pointed.astype(np.float64)
    _refuse(cells, rough < 0, "is negative")
    _refuse(cells, rough >= _LARGEST, "is too large")
    # Below 1, the float is the fraction. This also keeps absurd exponents from Decimal.
    exact = [
        divmod(Decimal(cell.decode()), 1) if value >= 1 else (0, value)
        for cell, value in zip(pointed.tolist(), rough.tolist(), strict=True)
    ]
    return np.array([int(n) for n, _ in exact]), np.array([float(part) for _, part in exact])


def _dates(cells: Cells, month_first: bool, is_zoned: bool) -> Split:
    import pandas as pd

    texts, shapes = cells, _shapes(cells)
    if not all(map(dates.ISO.fullmatch, shapes)):
        texts = _mapped(cells, lambda cell: dates.as_iso(cell, month_first).encode()).astype("S")
        _refuse(cells, texts == b"", f"is not {DATE} such as 2024-01-31 10:30:00")
        shapes = _shapes(texts)

    if set(map(dates.has_zone, shapes)) != {is_zoned}:
        is_odd = _mapped(cells, dates.has_zone) != is_zoned
        _refuse(
            cells, is_odd, f"{'lacks' if is_zoned else 'has'} a time zone, unlike the first date"
        )
    moments = pd.to_datetime(texts.astype(str), format="ISO8601", utc=True, errors="coerce")
    _refuse(cells, moments.isna(), "is no date of the calendar, in the order that the others have")
    return _split(moments.tz_localize(None).to_numpy() - np.datetime64(0, "s"))


def _lapses(cells: Cells) -> Split:
    import pandas as pd

    _check(cells, _shapes(cells), _LAPSE.fullmatch, f"is not {LAPSE}")
    distinct, codes = np.unique(cells, return_inverse=True)
    texts = np.strings.replace(distinct, b",", b"").astype(str).tolist()
    lapses = pd.to_timedelta(texts, errors="coerce").to_numpy()[codes]
    _refuse(cells, np.isnat(lapses), f"is not {LAPSE}")
    _refuse(cells, lapses < np.timedelta64(0, "s"), "is negative")
    return _split(lapses)


def _split(lapses: NDArray[np.timedelta64]) -> Split:
    second = np.timedelta64(1, "s")
    return (lapses // second).astype(np.int64), (lapses % second) / second


def as_seconds(value: object, option: str) -> float | None:
    """A timedelta of Python, NumPy or pandas in seconds, and None for anything else."""
    if isinstance(value, np.timedelta64):
        if np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
            raise AwarenetError(f"{option}: {value!r} has no fixed length in seconds")
        return float(value / np.timedelta64(1, "s"))
    if hasattr(value, "to_timedelta64"):  # whose `total_seconds` drops nanoseconds
        return as_seconds(value.to_timedelta64(), option)
    return value.total_seconds() if hasattr(value, "total_seconds") else None
