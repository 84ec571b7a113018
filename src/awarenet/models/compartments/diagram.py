"""A continuous-time model as data: states, and the transitions between them."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from awarenet.errors import AwarenetError, suggest
from awarenet.models.compartments.rates import evaluate
from awarenet.spec import Names, Spec, without_rounding

MAX_STATES = 16
HIGHEST_RATE = 1e12


class Transition(Spec):
    """From one state to another: at `rate` per neighbour in the states `by`, or else on its own."""

    old: str = Field(alias="from")
    new: str = Field(alias="to")
    rate: Annotated[str, Field(max_length=200)]
    by: Names = ()

    def value(self, parameters: Mapping[str, float]) -> float:
        place = f"the rate {self.rate!r} of {self.old} → {self.new}"
        try:
            value = without_rounding(evaluate(self.rate, parameters))
        except (SyntaxError, TypeError):
            raise AwarenetError(f"{place} may hold numbers, parameters and + - * / ( )") from None
        except KeyError as error:
            hint = suggest(error.args[0], parameters)
            raise AwarenetError(f"{place} has the unknown parameter {error}; {hint}") from None
        if not 0 <= value <= HIGHEST_RATE:
            raise AwarenetError(f"{place} comes to {value:g}, outside 0 to 10^12")
        return value


class NamesInfected(Spec):
    """A table may say which of its states are `infected`, where that cannot be told from it."""

    infected: Names = ()

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler) -> Any:
        """Left out unless given, since dumps name the random streams and the stored cells."""
        return {key: value for key, value in dump(self).items() if key != "infected" or value}


class Diagram(NamesInfected):
    """Nodes start in the first state, and seeds in `seed_state`. ρ is the share in `prevalence`."""

    states: Annotated[Names, Field(min_length=2, max_length=MAX_STATES)]
    transitions: Annotated[tuple[Transition, ...], Field(min_length=1)]
    seed_state: str
    prevalence: Annotated[Names, Field(min_length=1)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for state in self.states:
            if not state.isidentifier():
                raise ValueError(f"the state {state!r} should be letters, digits and _")
            if self.states.count(state) > 1:
                raise ValueError(f"the state {state!r} is listed twice")
        used = [name for t in self.transitions for name in (t.old, t.new, *t.by)]
        for name in (*used, self.seed_state, *self.prevalence, *self.infected):
            if name not in self.states:
                raise ValueError(f"unknown state {name!r}; {suggest(name, self.states)}")
        if self.seed_state == self.states[0]:
            raise ValueError("seed_state must differ from the first state, where all others start")
        if self.infected and (
            self.seed_state not in self.infected or self.states[0] in self.infected
        ):
            raise ValueError("infected: it should hold seed_state, and not the first state")
        for transition in self.transitions:
            if transition.old == transition.new:
                raise ValueError(f"a transition from {transition.old} to itself changes nothing")
        return self

    def reachable_from(self, state: str) -> set[str]:
        """The states that one or more transitions lead to."""
        reached: set[str] = set()
        while more := {t.new for t in self.transitions if t.old in {state, *reached}} - reached:
            reached |= more
        return reached

    def causes_of(self, states: Iterable[str]) -> set[str]:
        """These states, and all that can bring one of them about."""
        found = set(states)
        while (
            more := {s for t in self.transitions if t.new in found for s in t.by or [t.old]} - found
        ):
            found |= more
        return found

    @property
    def is_recurrent(self) -> bool:
        """Whether a node can come back to the seeds' state."""
        return self.seed_state in self.reachable_from(self.seed_state)
