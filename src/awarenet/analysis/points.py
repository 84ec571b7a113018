"""The table of points: ensemble statistics, one row per simulated set of parameters."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from awarenet.analysis.columns import estimate_columns
from awarenet.simulation import statistics
from awarenet.simulation.runs import Runs
from awarenet.simulation.statistics import CAPPED, COUNT, Floats, group_sums, jackknife, tally

PRECISION = "rho_precision"  # a column, where a study asks for one
_TALLIED = CAPPED + 1
_UNBOUNDED = ("variability", "time", "peak_time")


def precision_shortfall(points: pd.DataFrame) -> str:
    """How many points missed the precision and why, if any did."""
    limits = list(points.get(PRECISION, []))
    causes = [
        f"{limits.count(limit):,} need more {limit}"
        for limit in ("realizations", "networks")
        if limit in limits
    ]
    return f"not all points reached the precision: {' and '.join(causes)}" if causes else ""


class PointTable:
    """Keeps only each point's sums per group, and works out the intervals of all rows at once."""

    def __init__(self) -> None:
        self._rows: list[dict[str, Any]] = []
        self._sums: dict[tuple[Any, ...], dict[int, Floats]] = defaultdict(dict)

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, row: dict[str, Any], per_network: Sequence[Runs], outbreak_size: float) -> None:
        outcomes = [runs.outcomes for runs in per_network]
        names = tuple(sorted(outcomes[0].keys() - {"rho", "capped", "rho_variance"}))
        others = [
            np.array(
                [*(runs[name] for name in names), (runs["rho"] > 0) & (runs["rho"] < 1)], float
            )
            for runs in outcomes
        ]
        sums = np.hstack([tally(outcomes, outbreak_size), group_sums(others)])
        self._sums[(*names, "intermediate"), len(sums)][len(self._rows)] = sums
        self._rows.append(row)

    def table(self) -> pd.DataFrame:
        rows = pd.DataFrame(self._rows)
        parts = [
            _statistics(names, np.stack(list(sums.values()), axis=1), rows["nodes"][list(sums)])
            for (names, _), sums in self._sums.items()
        ]
        return rows.join(pd.concat(parts))


def _statistics(names: Sequence[str], sums: Floats, nodes: pd.Series) -> pd.DataFrame:
    """`sums` is [group, row, column]."""
    total = sums.sum(axis=0)
    columns = {"runs": total[:, COUNT].astype(int), "capped": total[:, CAPPED].astype(int)}
    measures = {
        "rho": statistics.mean_rho,
        "outbreak": statistics.outbreak_share,
        "chi": lambda totals: nodes.to_numpy() * statistics.susceptibility(totals),
        "variability": statistics.variability,
    }
    for column, name in enumerate(names, _TALLIED):
        measures[name] = lambda totals, c=column: totals[..., c] / totals[..., COUNT]  # type: ignore[misc]
    for name, measure in measures.items():
        ceiling = np.inf if name in _UNBOUNDED else nodes.to_numpy() if name == "chi" else 1
        columns |= estimate_columns(name, jackknife(measure, sums), 0, ceiling)
    # Groups can agree by chance, but a share of runs is never surer than its count allows.
    for name in ("outbreak", "intermediate"):
        low, high = statistics.binomial_limits(columns[name], total[:, COUNT])
        columns[f"{name}_low"] = np.minimum(columns[f"{name}_low"], low)
        columns[f"{name}_high"] = np.maximum(columns[f"{name}_high"], high)
    return pd.DataFrame(columns, index=nodes.index)
