"""Continuous-time compartment models, which one table-driven kernel runs."""

import re
from typing import Any, Self

from pydantic import model_validator

from awarenet.errors import AwarenetError, suggest
from awarenet.models.base import Estimator, Model, Runner
from awarenet.models.compartments.diagram import NAME, Diagram, Transition
from awarenet.models.settings import RunSettings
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

    def defaults(self) -> RunSettings:
        if self.diagram().is_recurrent:
            return RunSettings(initial_fraction=0.1, max_time=100)
        return RunSettings(initial_count=1, max_time=10_000)

    def estimator(self) -> Estimator:
        return "susceptibility" if self.diagram().is_recurrent else "variability"

    def observables(self) -> tuple[str, ...]:
        return ("rho", *self.diagram().states)

    def outcomes(self) -> tuple[str, ...]:
        return (*self.observables(), "time")

    def search_range(self, parameter: str) -> tuple[float, float]:
        """Rates have no natural unit, so the range follows the model's own pace."""
        pace = max((rate for t, rate in self.rates() if not t.by and rate), default=1.0)
        return 1e-4 * pace, 16 * pace

    def identity(self, network: Network) -> dict[str, Any]:
        return super().identity(network) | {"diagram": self.diagram().model_dump(by_alias=True)}

    def check(self, settings: RunSettings) -> None:
        if settings.quasi_stationary and not self.diagram().is_recurrent:
            raise AwarenetError("the quasi-stationary method needs a model with reinfection")

    def runner(self, network: Network, settings: RunSettings) -> Runner:
        from awarenet.models.compartments import runner

        return runner.prepare(self, network, settings.quasi_stationary)

    def twin(self, network: Network) -> Runner:
        from awarenet.models.compartments import twin

        return twin.prepare(self, network)

    def seconds(
        self, n_nodes: float, n_edges: float, settings: RunSettings, critical: bool
    ) -> float:
        if lengths := settings.quasi_stationary:
            changes = lengths.relax + lengths.average
        elif self.diagram().is_recurrent:
            changes = 0.5 * min(settings.max_time or 0, 1e4)
        else:
            changes = 0.025 if critical else 0.2
        return 2e-6 + 1.4e-7 * n_nodes * changes


class Compartments(ContinuousModel):
    """Any continuous-time compartment model.

    `transitions` are mappings with `from`, `to` and `rate`, and with `by` where neighbours in those
    states induce them. A rate is a number or arithmetic on the names in `parameters`. Nodes start
    in the first of `states` and seeds in `seed_state`; ρ is the share of nodes in `prevalence`.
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
