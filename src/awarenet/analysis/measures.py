"""One number from a selection of results, with its uncertainty.

The selected values are redrawn many times from their errors, and the measure is taken on each draw.
Rows that share networks share random numbers, so a comparison on the same networks is paired.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from awarenet.analysis.results import NoSuchRows, Results, deviations_of, labels_of, one_row
from awarenet.simulation.statistics import Floats
from awarenet.study.displays import Measure

DRAWS = 4000
_NEAR_EXTREME = 5  # points under the parabola that locates one

DESCRIPTIONS = {
    "value": "the value of {y}",
    "largest": "the largest {y}",
    "trend": "the relative change of a straight line through {y} against {x}",
    "hump": "how far {y} at {x} = {at} stands above the higher end, relatively",
    "peak": "the {x} at which {y} is greatest",
    "trough": "the {x} at which {y} is least",
    "first_above": "the first {x} at which {y} exceeds {at}",
    "crossing": "the {x} at which two curves of {y} cross",
    "excess": "the mean relative difference of {y} from its counterpart",
    "gap": "the largest relative difference of {y} from its counterpart",
}


class Measured(NamedTuple):
    """NaN stands for a measure that does not exist, such as the crossing of curves that do not."""

    value: float
    draws: Floats  # empty if the runs were too few to have an error

    @property
    def interval(self) -> tuple[float, float]:
        existing = self.draws[~np.isnan(self.draws)]
        if np.isnan(self.value) or not len(existing):
            return np.nan, np.nan
        low, high = np.quantile(existing, [0.025, 0.975], method="nearest")
        return float(low), float(high)


def measure(results: Results, asked: Measure) -> Measured:
    parts = [results.select(s, s.y[0], strict=True) for s in asked.selections()]
    if len(parts) == 2:
        parts = _matched(*parts)
    elif asked.kind == "value":
        one_row(parts[0])
    x = np.empty(0)
    if "x" in asked.needs():
        for _, same_x in parts[0].groupby(asked.x):
            one_row(same_x)
        exists = np.all([part["value"].notna() for part in parts], axis=0)
        parts = [part[exists] for part in parts]
        x = parts[0][asked.x].to_numpy(float)
        if len(x) < (3 if asked.kind in ("hump", "peak", "trough") else 2):
            return Measured(np.nan, np.empty(0))

    rows = pd.concat(parts)
    values, has_errors = _redrawn(rows)
    with np.errstate(divide="ignore", invalid="ignore"):
        taken = _KINDS[asked.kind](x, np.split(values, len(parts), axis=1), asked.at or 0)
    return Measured(float(taken[0]), taken[1:] if has_errors else np.empty(0))


def _matched(own: pd.DataFrame, other: pd.DataFrame) -> list[pd.DataFrame]:
    """The two selections row by row. Labels that each holds fixed may differ."""
    varying = [n for n in labels_of(own) if n in labels_of(other) and own[n].nunique() > 1]
    own, other = (rows.sort_values(varying).reset_index(drop=True) for rows in (own, other))
    if len(own) != len(other) or not own[varying].equals(other[varying]):
        raise NoSuchRows("the two sides of the comparison do not have the same points")
    return [own, other]


def _redrawn(rows: pd.DataFrame) -> tuple[Floats, bool]:
    """[draw, row], with the values as the first draw; and whether all errors are known."""
    rng = np.random.default_rng(0)
    per_row = [deviations_of(row) for row in rows["deviations"]]
    groups = [len(deviations) for deviations in per_row if len(deviations) > 1] or [2]
    shared = rng.standard_normal((DRAWS, max(groups)))
    shared /= np.sqrt(rng.chisquare(min(groups) - 1, (DRAWS, 1)) / (min(groups) - 1))  # Student's t

    noise, has_errors = np.zeros((DRAWS + 1, len(rows))), True
    for column, (deviations, (_, row)) in enumerate(zip(per_row, rows.iterrows(), strict=True)):
        if len(deviations) > 1:
            noise[1:, column] = shared[:, : len(deviations)] @ deviations
        elif np.isfinite(row["high"] - row["low"]):
            noise[1:, column] = rng.normal(0, (row["high"] - row["low"]) / 3.92, DRAWS)
        elif row["source"] in ("sweep", "simulation"):  # a theory on one network is exact
            has_errors = False
    return rows["value"].to_numpy(float) + noise, has_errors


def _trend(x: Floats, y: Floats) -> Floats:
    centred = x - x.mean()
    change = y @ centred / (centred @ centred) * np.ptp(x)
    return np.where(np.ptp(y, axis=1) == 0, 0, change / np.abs(y.mean(axis=1)))


def _hump(x: Floats, y: Floats, at: float) -> Floats:
    return _difference(y[:, np.abs(x - at).argmin()], np.maximum(y[:, 0], y[:, -1]))


def _peak(x: Floats, y: Floats) -> Floats:
    """The top of a parabola around the highest point; at an end, that end; if flat, none."""
    highest, size = y.argmax(axis=1), min(_NEAR_EXTREME, len(x))
    tops = x[highest]
    for index in set(highest.tolist()) - {0, len(x) - 1}:
        start = min(max(0, index - size // 2), len(x) - size)
        near, here = slice(start, start + size), highest == index
        a, b, _ = np.polyfit(x[near] - x[index], y[here, near].T, 2)
        tops[here] = np.clip(x[index] - np.where(a < 0, b / (2 * a), 0), x[near][0], x[near][-1])
    return np.where(np.ptp(y, axis=1) == 0, np.nan, tops)


def _first_change(x: Floats, y: Floats) -> Floats:
    """Where y first changes its sign, between neighbouring points."""
    changes = (y[:, 1:] > 0) != (y[:, :1] > 0)
    before, draw = changes.argmax(axis=1), np.arange(len(y))
    part = y[draw, before] / (y[draw, before] - y[draw, before + 1])
    return np.where(changes.any(axis=1), x[before] + part * np.diff(x)[before], np.nan)


def _difference(own: Floats, other: Floats) -> Floats:
    return np.where(own == other, 0, (own - other) / np.abs(other))


def _widest(differences: Floats) -> Floats:
    return np.asarray(differences[np.arange(len(differences)), np.abs(differences).argmax(axis=1)])


_KINDS: dict[str, Callable[[Floats, list[Floats], float], Floats]] = {
    "value": lambda x, y, at: y[0][:, 0],
    "largest": lambda x, y, at: y[0].max(axis=1),
    "trend": lambda x, y, at: _trend(x, y[0]),
    "hump": lambda x, y, at: _hump(x, y[0], at),
    "peak": lambda x, y, at: _peak(x, y[0]),
    "trough": lambda x, y, at: _peak(x, -y[0]),
    "first_above": lambda x, y, at: np.where(y[0][:, 0] > at, x[0], _first_change(x, y[0] - at)),
    "crossing": lambda x, y, at: _first_change(x, y[0] - y[1]),
    "excess": lambda x, y, at: _difference(y[0].mean(axis=1), y[1].mean(axis=1)),
    "gap": lambda x, y, at: _widest(_difference(*y)),
}
