"""A threshold and its interval, from the runs in a window around it."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from awarenet.models.base import Estimator
from awarenet.simulation.statistics import (
    CAPPED,
    COUNT,
    OUTBREAKS,
    STATISTICS,
    Floats,
    jackknife,
)

Status = Literal["found", "below range", "above range"]

DEFINITIONS = {
    "outbreak": "half of the runs break out",
    "variability": "peak of the variability Δ",
    "susceptibility": "peak of the susceptibility χ",
}


@dataclass(frozen=True)
class Threshold:
    """A threshold `value` with its 95 % interval from `low` to `high`.

    Unless `status` is "found", there is none in the searched range: `value` is NaN, and the
    interval is the side on which it may lie. `capped` of the `runs` behind it met max_time.
    """

    value: float
    low: float
    high: float
    status: Status
    estimator: Estimator
    runs: int
    capped: int
    _deviations: Floats = field(repr=False, compare=False, default_factory=lambda: np.empty(0))


def fit(
    estimator: Estimator, values: Floats, tallies: Floats, limits: tuple[float, float]
) -> Threshold:
    """`tallies` is [value, group, column], for ascending `values` within the searched `limits`."""
    total = tallies.sum(axis=1)
    counts = int(total[:, COUNT].sum()), int(total[:, CAPPED].sum())
    status = side(estimator, values, total)
    if status == "found":
        x = np.log(values)
        locate = _half_point if estimator == "outbreak" else _peak
        log = jackknife(lambda totals: locate(estimator, x, totals), tallies.swapaxes(0, 1))
        value, spread = math.exp(log.value), math.exp(min(log.margin, 50))
        low, high = value / spread, value * spread
        shares = STATISTICS[estimator](total)
        if estimator == "outbreak" and ((shares > 0) & (shares < 1)).sum() < 2:
            # A step sharper than the window's spacing can lie anywhere between two points.
            low, high = min(low, values[shares < 0.5].max()), max(high, values[shares > 0.5].min())
        # A curve that only levels off towards the range's end has not shown a peak.
        if estimator == "outbreak" or not (high >= limits[1] == values[-1]):
            interval = float(low), float(high)
            return Threshold(value, *interval, "found", estimator, *counts, log.deviations * value)
        status = "above range"
    bounds = (0.0, float(values[0])) if status == "below range" else (float(values[-1]), math.inf)
    if status == "above range" and estimator != "outbreak":
        bounds = float(values[0]), math.inf
    return Threshold(math.nan, *bounds, status, estimator, *counts)


def side(estimator: Estimator, values: Floats, total: Floats) -> Status:
    """Whether the threshold lies inside this window, or on which side of it."""
    statistic = STATISTICS[estimator](total)
    if estimator == "outbreak":
        if statistic[-1] <= 0.5:
            return "above range"
        return "below range" if statistic[0] >= 0.5 else "found"
    if len(values) < 5 or not statistic.all():
        return "above range" if statistic[-1] >= statistic[0] else "below range"
    x = np.log(values)
    peak = _peak(estimator, x, total[None])[0]
    return "below range" if peak <= x[0] else "above range" if peak >= x[-1] else "found"


def _half_point(estimator: Estimator, x: Floats, totals: Floats) -> Floats:
    """Where a logistic curve, fitted by maximum likelihood, passes one half."""
    centre, width = x.mean(), np.ptp(x)
    design = np.column_stack([np.ones(len(x)), (x - centre) / width])
    # A tenth of a run each way keeps the slope finite when the outcomes separate completely.
    runs, outbreaks = totals[..., COUNT] + 0.2, totals[..., OUTBREAKS] + 0.1
    line = np.zeros((len(totals), 2))
    for _ in range(50):
        share = 1 / (1 + np.exp(-line @ design.T))
        information = np.einsum("tp,pi,pj->tij", runs * share * (1 - share), design, design)
        step = np.linalg.solve(information, ((outbreaks - runs * share) @ design)[..., None])
        line += step[..., 0]
        if np.abs(step).max() < 1e-9:
            break
    return np.clip(centre - width * line[:, 0] / np.maximum(line[:, 1], 1e-9), x[0], x[-1])


def _peak(estimator: Estimator, x: Floats, totals: Floats) -> Floats:
    """The top of a cubic through the statistic's logarithm: these peaks are broad and lopsided."""
    heights = np.log(np.maximum(STATISTICS[estimator](totals), 1e-300))
    fine = np.linspace(x[0], x[-1], 2001)
    cubic = np.polynomial.polynomial.polyfit(x - x.mean(), heights.T, 3)
    return fine[np.polynomial.polynomial.polyval(fine - x.mean(), cubic).argmax(axis=1)]
