"""A threshold at infinite size as users get it, from those at several sizes."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from awarenet.simulation.extrapolation import Limit, Measurements, Status, extrapolate, slope
from awarenet.simulation.shapes import shape_of
from awarenet.simulation.threshold import Threshold
from awarenet.support.errors import AwarenetError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LEAST_SIZES, _LEAST_SPAN = 3, 4
# In widths: the errors from the choice of a window, and from runs that are too short.
_OF_THE_WINDOW, _OF_SHORT_RUNS = 0.02, 1.0


@dataclass(frozen=True)
class Scaling:
    """The threshold `value` at infinite size. Its 95 % interval covers the extrapolation too.

    The threshold approaches it like N^-`exponent`. If `status` is "vanishes", the value is 0. If it
    is "undetermined", these sizes cannot tell, the value is NaN, and `warnings` says why.
    `thresholds` has the `Threshold` at each size.
    """

    value: float
    low: float
    high: float
    status: Status
    exponent: float
    parameter: str
    warnings: tuple[str, ...]
    thresholds: Mapping[int, Threshold] = field(repr=False)
    _limit: Limit = field(repr=False)

    @property
    def table(self) -> "pd.DataFrame":
        """A row per size: the threshold, and the transition's `width`, `height` and `rho`."""
        import pandas as pd

        rows = []
        for size, one in self.thresholds.items():
            row = {"nodes": size, "threshold": one.value, "threshold_low": one.low}
            row |= {"threshold_high": one.high}
            for name, log in (shape_of(one) if one.status == "found" else {}).items():
                ends = np.exp(log.value + log.margin * np.array([0, -1, 1]))
                row |= dict(zip((name, f"{name}_low", f"{name}_high"), ends, strict=True))
            rows.append(row | {"status": one.status, "runs": one.runs, "capped": one.capped})
        return pd.DataFrame(rows)

    @property
    def exponents(self) -> "pd.DataFrame":
        """The power of N that each follows, with its 95 % interval: `shift`, then the table's."""
        import pandas as pd

        limit = self._limit
        rows = {"shift": (-limit.exponent, -limit.exponent_high, -limit.exponent_low)}
        found = {n: t for n, t in _found(self.thresholds).items() if n >= limit.smallest}
        for name, logarithms in _shapes(found).items() if len(found) > 1 else ():
            value, error = slope(logarithms)
            rows[name] = value, value - 1.96 * error, value + 1.96 * error
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "low", "high"])

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the extrapolation and the collapse, and save it to a .png, .pdf or .svg if asked."""
        from awarenet.figures.collapse import plot_scaling

        return plot_scaling(self, None if path is None else Path(path))

    def __str__(self) -> str:
        return "\n".join([*described(self), *(f"warning: {text}" for text in self.warnings)])

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))


def described(found: Scaling) -> list[str]:
    name = found.parameter
    head = {
        "found": f"{found.value:.5g}  ({name} at infinite size; 95 % interval {found.low:.5g} to "
        f"{found.high:.5g}, with the error of the extrapolation)",
        "vanishes": f"the threshold in {name} vanishes with size",
        "undetermined": f"these sizes cannot tell the threshold in {name} at infinite size",
    }[found.status]
    rows = [
        f"N = {size:<12,}"
        + (f"{t.value:.5g} ({t.low:.5g} to {t.high:.5g})" if t.status == "found" else t.status)
        for size, t in found.thresholds.items()
    ]
    powers = [
        f"{what} ∝ N^{value:.2f} ({low:.2f} to {high:.2f})"
        for what, value, low, high in found.exponents.dropna().itertuples()
    ]
    return [head, *rows, *powers]


def check_sizes(sizes: Sequence[float]) -> None:
    if len(set(sizes)) < len(sizes):
        raise AwarenetError("a size is given twice")
    if len(sizes) < LEAST_SIZES or max(sizes) < _LEAST_SPAN * min(sizes):
        raise AwarenetError(
            f"an extrapolation needs {LEAST_SIZES} sizes or more, of which the largest is at least "
            f"{_LEAST_SPAN} times the smallest"
        )


def _found(thresholds: Mapping[int, Threshold]) -> dict[int, Threshold]:
    return {size: one for size, one in thresholds.items() if one.status == "found"}


def _shapes(found: Mapping[int, Threshold]) -> dict[str, Measurements]:
    sizes, shapes = np.array(list(found), float), list(map(shape_of, found.values()))
    is_chi = next(iter(found.values())).estimator == "susceptibility"  # which is kept over N
    return {
        name: Measurements(
            sizes,
            np.array([one[name].value for one in shapes])
            + np.log(sizes) * (is_chi and name == "height"),
            np.array([np.linalg.norm(one[name].deviations) for one in shapes]),
        )
        for name in shapes[0]
    }


def _error(one: Threshold, width: float) -> float:
    # A step that is sharper than its window's spacing has a wider interval than its deviations.
    noise = max(float(np.linalg.norm(one._deviations)), (one.high - one.low) / 2 / 2.8)
    return math.hypot(noise, width * (_OF_THE_WINDOW if one._is_settled else _OF_SHORT_RUNS))


def conclude_scaling(thresholds: Mapping[int, Threshold]) -> Scaling:
    thresholds = dict(sorted(thresholds.items()))
    found, largest = _found(thresholds), max(thresholds)
    remarks = [
        f"no threshold was found at N = {size:,} ({one.status})"
        for size, one in thresholds.items()
        if size not in found
    ]
    if len({one.epidemics for one in found.values()}) > 1:
        why = (
            "the lowest crossing is not the same one at all sizes; single one out with low and high"
        )
        limit = Limit("undetermined", math.nan, 0, math.inf, remark=why)
    elif len(found) < LEAST_SIZES or largest not in found:
        why = "too few of the largest sizes have a threshold"
        limit = Limit("undetermined", math.nan, 0, math.inf, remark=why)
    else:
        widths = _shapes(found)["width"]
        errors = np.array(list(map(_error, found.values(), np.exp(widths.values))))
        values = np.array([one.value for one in found.values()])
        limit = extrapolate(Measurements(widths.sizes, values, errors), widths)
    remarks += [limit.remark] * bool(limit.remark)
    remarks += [f"at N = {largest:,}, {text}" for text in thresholds[largest]._beyond_size]
    numbers = limit.value, limit.low, limit.high
    parameter = thresholds[largest].parameter
    return Scaling(
        *numbers, limit.status, limit.exponent, parameter, tuple(remarks), thresholds, limit
    )
