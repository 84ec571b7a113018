"""Finds the window in which a threshold lies, on an axis along which epidemics grow.

A search is a generator: it yields the probes that it wants simulated and is sent their tallies, so
the same code runs in a notebook and across MPI ranks. Probes lie on a fixed geometric lattice, and
the pilot runs that place the window do not depend on how many realizations are asked for. A search
with more realizations therefore extends the earlier one.
"""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from awarenet.simulation.fits import side
from awarenet.simulation.question import Effort, Plan, Probe
from awarenet.simulation.statistics import STATISTICS, Floats, mean_rho

OCTAVE = 256  # lattice sites per doubling: steps of 0.27 %
PILOT_NETWORKS = 8
WINDOW_POINTS = {"outbreak": 6, "variability": 9, "susceptibility": 9}
# The share of a peak's height at which its window ends. The fit's bias grows with the window and
# must stay under its noise, which is far less for Δ. A window too narrow for its noise is widened.
_WINDOW_FLOOR = {"variability": 0.8, "susceptibility": 0.7}


Steps = Generator[list[Probe], list[Floats], Any]


def find_window(plan: Plan) -> Generator[list[Probe], list[Floats], dict[float, Floats]]:
    """Returns the tallies of the full runs across the window, by ascending value."""
    scout = _Scout(plan)
    is_step = plan.estimator == "outbreak"
    first, last = yield from (scout.around_step() if is_step else scout.around_peak())
    gaps = WINDOW_POINTS[plan.estimator] - 1
    spacing = max(1, round((last - first) / gaps))
    sites = [first + i * spacing for i in range(gaps)] + [max(last, first + gaps * spacing)]

    window: dict[float, Floats] = {}
    while values := sorted({scout.value(site) for site in sites} - window.keys()):
        tallies = yield [Probe(value, Effort.FULL) for value in values]
        window = dict(sorted((window | dict(zip(values, tallies, strict=True))).items()))
        status = side(plan.estimator, np.array(list(window)), np.array(list(window.values())))
        if status != "found":  # the pilot runs misled: move on, as far as the range allows
            edge, way = (max(sites), 1) if status == "above range" else (min(sites), -1)
            sites += [edge + way * spacing, edge + 2 * way * spacing]
            spacing += spacing // 2 + 1
    return window


class _Scout:
    """Places the window with a few pilot runs per site."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.first = math.floor(OCTAVE * math.log2(plan.low))
        self.last = math.ceil(OCTAVE * math.log2(plan.high))
        self.totals: dict[int, Floats] = {}

    def value(self, site: int) -> float:
        return min(max(float(f"{2 ** (site / OCTAVE):.5g}"), self.plan.low), self.plan.high)

    def clip(self, site: int) -> int:
        return min(max(site, self.first), self.last)

    def look(self, *sites: int) -> Steps:
        if new := sorted(set(sites) - self.totals.keys()):
            tallies = yield [Probe(self.value(site), Effort.PILOT) for site in new]
            self.totals |= {site: t.sum(axis=0) for site, t in zip(new, tallies, strict=True)}
        statistic = STATISTICS[self.plan.estimator]
        return [float(statistic(self.totals[site])) for site in sites]

    def bisect(self) -> Steps:
        below, above = self.first, self.last
        while above - below > 2:
            middle = (below + above) // 2
            (share,) = yield from self.look(middle)
            below, above = (below, middle) if share >= 0.5 else (middle, above)
        return (below + above) // 2

    def around_step(self) -> Steps:
        centre = yield from self.bisect()
        first = yield from self.edge(centre, -3, lambda share: share < 0.2, refinements=0)
        last = yield from self.edge(centre, 3, lambda share: share > 0.8, refinements=0)
        return first, last

    def around_peak(self) -> Steps:
        # Upwards, since runs far above the threshold cost the most.
        heights: dict[int, float] = {}
        for site in [*range(self.first, self.last, OCTAVE), self.last]:
            (heights[site],) = yield from self.look(site)
            top = max(reversed(heights), key=heights.__getitem__)
            has_grown = mean_rho(self.totals[site]) > 3 * mean_rho(self.totals[top])
            if has_grown and heights[site] < 0.6 * heights[top]:
                break

        step = OCTAVE // 2
        while True:
            sites = [top, self.clip(top - step), self.clip(top + step)]
            nearby = yield from self.look(*sites)
            top = sites[int(np.argmax(nearby))]
            if min(nearby) >= 0.6 * max(nearby) or step <= 4:
                break
            step //= 2
        floor = _WINDOW_FLOOR[self.plan.estimator] * max(nearby)
        first = yield from self.edge(top, -step, lambda height: height <= floor, refinements=2)
        last = yield from self.edge(top, step, lambda height: height <= floor, refinements=2)
        return first, last

    def edge(self, centre: int, step: int, is_outside: Any, refinements: int) -> Steps:
        """Walk away from the centre in growing steps, to the first site outside the window."""
        inside = centre
        while not is_outside(*(yield from self.look(outside := self.clip(centre + step)))):
            if outside == inside:
                return outside
            inside, step = outside, round(1.6 * step)
        for _ in range(refinements):
            middle = (inside + outside) // 2
            if is_outside(*(yield from self.look(middle))):
                outside = middle
            else:
                inside = middle
        return outside
