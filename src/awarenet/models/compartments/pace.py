"""A table's own time scale, and the values of a parameter that matter on that scale."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from awarenet.models.compartments.course import Course
from awarenet.models.compartments.diagram import HIGHEST_RATE, Diagram, Transition
from awarenet.models.compartments.rates import evaluate

Numbers = Mapping[str, float]

_TINY, _HUGE = 1e-30, 1e30
_LEAST_EFFECT = 5e-5  # of doubling a parameter, on a rate
# How far a search takes a rate: from a share of the slowest other rate to a multiple of the
# fastest. The cost of a run grows with the ratio of a rate per edge to the rate of recovery.
_REACH = {"infection": (1e-4, 16), "progress": (1 / 16, 1e4), "other": (1e-3, 256)}


def time_unit(rates: list[tuple[Transition, float]], states: frozenset[str]) -> float:
    """The power of ten next to the longest wait in these states; 1 for waits from 0.1 to 10."""
    leaving: dict[str, float] = defaultdict(float)
    for transition, rate in rates:
        leaving[transition.old] += 0 if transition.by else rate
    paces = [leaving[state] for state in states if leaving[state]]
    # A neighbour who never moves on will act in the end, however slowly.
    paces += [r for t, r in rates if r and any(by in states and not leaving[by] for by in t.by)]
    decades = -math.log10(min(paces, default=1))
    return 10.0 ** math.copysign(max(0, math.ceil(abs(decades) - 1e-9) - 1), decades)


def valid_range(diagram: Diagram, numbers: Numbers, parameter: str) -> tuple[float, float]:
    """The values around the present one at which no rate is negative or undefined."""

    def is_valid(value: float) -> bool:
        rates = (evaluate(t.rate, {**numbers, parameter: value}) for t in diagram.transitions)
        return all(0 <= rate < math.inf for rate in rates)

    start = max(numbers[parameter], _TINY)
    return _edge(is_valid, start, 1 / 2), _edge(is_valid, start, 2)


def _edge(is_valid: Callable[[float], bool], inside: float, factor: float) -> float:
    while is_valid(outside := inside * factor):
        if not _TINY < (inside := outside) < _HUGE:
            return 0.0 if factor < 1 else math.inf
    for _ in range(50):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if is_valid(middle) else (inside, middle)
    return float(f"{inside:.12g}") if inside > _TINY else 0.0


class Influence:
    """How the rates follow one parameter, at `values` of it that ascend by octaves or so."""

    def __init__(
        self, course: Course, numbers: Numbers, parameter: str, values: np.ndarray
    ) -> None:
        self.course, self.values = course, values
        self.rates = {
            t: np.array([evaluate(t.rate, {**numbers, parameter: v}) for v in values.tolist()])
            for t in course.transitions
        }
        self.moved = [t for t, rates in self.rates.items() if np.ptp(rates) > 0]

    def only_scales_infection(self) -> bool:
        """Whether the rates of infection are all proportional to it, and no other follows it."""
        return set(self.moved) == set(self.course.infections) and all(
            np.allclose(slope := self.rates[t] / self.values, slope[0], 1e-9, 0) for t in self.moved
        )

    def span(self) -> tuple[float, float]:
        """The values at which it can make a difference, given the rates that it leaves alone."""
        fixed = {t: rates[0] for t, rates in self.rates.items() if t not in self.moved}
        if self.moved and self.only_scales_infection():
            own = [rate for t, rate in fixed.items() if t.old in self.course.infected] or [1.0]
            slope = max(self.rates[t][0] / self.values[0] for t in self.moved)
            fastest = max(own + [rate for t, rate in fixed.items() if not t.by])
            below, above = _REACH["infection"]
            low, high = below * min(own) / slope, min(above * fastest, HIGHEST_RATE) / slope
            return float(f"{low:.12g}"), float(f"{high:.12g}")

        slowest, fastest = (end(fixed.values(), default=1.0) for end in (min, max))
        matters, is_allowed = np.zeros(len(self.values), bool), np.ones(len(self.values), bool)
        is_affordable = is_allowed.copy()
        for t in self.moved:
            rates, (below, above) = self.rates[t], _REACH[self._role(t)]
            changes = np.abs(np.gradient(rates)) > _LEAST_EFFECT * rates
            matters |= changes & (rates >= below * slowest)
            is_affordable &= rates <= 2 * above * fastest
            is_allowed &= rates <= HIGHEST_RATE
        for chosen in (matters & is_affordable & is_allowed, matters & is_allowed, is_allowed):
            if chosen.sum() > 2:
                break
        return float(self.values[chosen][0]), float(self.values[chosen][-1])

    def _role(self, transition: Transition) -> str:
        if transition in self.course.infections:
            return "infection"
        is_progress = transition.old in self.course.infected and not transition.by
        return "progress" if is_progress else "other"
