"""Continuous-time compartment models, which one table-driven kernel runs."""

import math
import re
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from awarenet.errors import AwarenetError, suggest
from awarenet.models.base import Domain, Estimator, Gauge, Model, Runner
from awarenet.models.compartments import pace
from awarenet.models.compartments.course import Course, course_of
from awarenet.models.compartments.diagram import Diagram, NamesInfected, Transition
from awarenet.models.compartments.rates import NAME, evaluate
from awarenet.models.settings import LONGEST, RunSettings
from awarenet.networks.network import Network
from awarenet.spec import Names, Rate

# The other columns of the results.
_RESERVED = re.compile(
    "rho|time|capped|t|runs|case|chi|variability|rho_variance|outbreak|intermediate|experiment"
    "|source|nodes|networks?|point|value|low|high|threshold|status|estimator|tally|is_first"
    "|panel|quantity|.*(_low|_high|_runs|deviations)"
)


class ContinuousModel(Model):
    kernel = "compartments"

    def diagram(self) -> Diagram:
        raise NotImplementedError

    def rates(self) -> list[tuple[Transition, float]]:
        numbers = self.numbers()
        return [
            (transition, transition.value(numbers)) for transition in self.diagram().transitions
        ]

    def course(self) -> Course:
        """That of the table, whatever its rates."""
        return course_of(self.diagram())

    def is_recurrent(self) -> bool:
        return self.diagram().is_recurrent

    def infected_states(self) -> frozenset[str]:
        course = self.course()
        return course.infected.union(*course.rivals)

    def conditioned_on(self) -> frozenset[str]:
        """The states of which a quasi-stationary run keeps one occupied."""
        return frozenset(self.diagram().states) if self.course().imports else self.infected_states()

    def time_unit(self) -> float:
        states = self.infected_states() if self.is_recurrent() else frozenset(self.diagram().states)
        return pace.time_unit(self.rates(), states)

    def defaults(self) -> RunSettings:
        if self.is_recurrent():
            return RunSettings(initial_fraction=0.1, max_time=min(100 * self.time_unit(), LONGEST))
        # Runs end by themselves, so a cap that is too generous costs nothing.
        unit = self.time_unit() if self.course().reinfects else max(1, self.time_unit())
        return RunSettings(initial_count=1, max_time=min(10_000 * unit, LONGEST))

    def gauge(self, parameter: str, estimator: Estimator | None, is_stationary: bool) -> Gauge:
        from awarenet.models.compartments.tracked import gauge_of

        return gauge_of(self, self._influence(parameter).course, estimator, is_stationary)

    def domain(self, parameter: str) -> Domain:
        influence, bounds = self._influence(parameter), self._bounds(parameter)
        if not influence.moved:
            raise AwarenetError(f"{parameter} changes no rate that matters here")
        is_force = bounds == (0, math.inf) and influence.only_scales_infection()
        return Domain(*bounds, *influence.span(), is_force)

    def _bounds(self, parameter: str) -> tuple[float, float]:
        lower, upper = pace.valid_range(self.diagram(), self.numbers(), parameter)
        if upper <= lower:
            raise AwarenetError(f"{parameter} can only be {lower:g} here, or a rate is negative")
        return lower, upper

    def _influence(self, parameter: str) -> pace.Influence:
        """With the course that holds at most values of the parameter; its own plays no part."""
        (lower, upper), diagram = self._bounds(parameter), self.diagram()
        if math.isinf(upper):
            values = lower + (lower or 1) * 2.0 ** np.arange(-20 if lower else -64, 65)
        else:
            values = lower + (upper - lower) / (1 + 2.0 ** np.arange(14, -15, -1))
        some = [self.numbers() | {parameter: value} for value in values[::7].tolist()]
        idle = (t for t in diagram.transitions if not any(evaluate(t.rate, each) for each in some))
        return pace.Influence(
            course_of(diagram, frozenset(idle)), self.numbers(), parameter, values
        )

    def observables(self) -> tuple[str, ...]:
        return ("rho", *self.diagram().states)

    def outcomes(self) -> tuple[str, ...]:
        return (*self.observables(), "time")

    def identity(self, network: Network) -> dict[str, Any]:
        return super().identity(network) | {"diagram": self.diagram().model_dump(by_alias=True)}

    def kernel_version(self, settings: RunSettings) -> str:
        diagram, version = self.diagram(), super().kernel_version(settings)
        if not settings.quasi_stationary:
            return version
        # Release 0.1.0 conditioned on the causes of ρ. Its cells hold where that comes to the same.
        earlier = diagram.causes_of([diagram.seed_state, *diagram.prevalence])
        return version if earlier == self.conditioned_on() else f"{version}-infected"

    def check(self, settings: RunSettings) -> None:
        if settings.quasi_stationary and not (self.is_recurrent() or self.course().reinfects):
            raise AwarenetError("the quasi-stationary method needs a model with reinfection")

    def runner(self, network: Network, settings: RunSettings) -> Runner:
        from awarenet.models.compartments import runner

        if lengths := settings.quasi_stationary:
            return runner.quasi_stationary(self, network, lengths)
        return runner.plain(self, network, self.diagram().states)

    def twin(self, network: Network) -> Runner:
        from awarenet.models.compartments import twin

        return twin.prepare(self, network)

    def seconds(
        self, n_nodes: float, n_edges: float, settings: RunSettings, critical: bool
    ) -> float:
        if lengths := settings.quasi_stationary:
            changes = lengths.relax + lengths.average
        elif self.is_recurrent():
            changes = 0.5 * min((settings.max_time or 0) / self.time_unit(), 1e4)
        else:
            changes = 0.025 if critical else 0.2
        return 2e-6 + 1.4e-7 * n_nodes * changes


class Compartments(ContinuousModel, NamesInfected):
    """Any continuous-time compartment model.

    `transitions` are mappings with `from`, `to` and `rate`, and with `by` where neighbours in those
    states induce them. A rate is a number or arithmetic on the names in `parameters`. Nodes start
    in the first of `states` and seeds in `seed_state`; ρ is the share of nodes in `prevalence`.
    Which states are `infected` is worked out from the transitions, unless it is given.
    """

    name = "compartments"

    states: Names
    transitions: tuple[Transition, ...]
    seed_state: str
    prevalence: Names
    parameters: dict[str, Rate] = {}  # noqa: RUF012 - pydantic copies it

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        used = sorted({name for t in self.transitions for name in re.findall(NAME, t.rate)})
        for name in self.parameters:
            if name not in used:
                raise ValueError(f"the parameter {name!r} is in no rate; {suggest(name, used)}")
        self.rates()
        for name in (*self.states, *self.parameters):
            if _RESERVED.fullmatch(name) or (name in self.states and name in self.parameters):
                raise ValueError(f"the name {name!r} is taken by another column of the results")
        return self

    def diagram(self) -> Diagram:
        return Diagram.parse({key: getattr(self, key) for key in Diagram.model_fields})

    def numbers(self) -> dict[str, Any]:
        return self.parameters

    def replace(self, **numbers: Any) -> Self:
        for name in numbers:
            self.check_parameter(name)
        return super().replace(parameters=self.parameters | numbers)
