"""How a run starts, when it stops and when it is observed."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from awarenet.spec import Count, Number, Positive, Rate, Spec, native

MAX_TIMES = 10_000
LONGEST = 1e15
INITIAL_KEYS = ("initial_fraction", "initial_count", "initial_nodes")


class QuasiStationary(Spec):
    """Lengths are in state changes per node, so a run costs the same at any prevalence."""

    relax: Annotated[Positive, Field(le=1e9)] = 20.0
    average: Annotated[Positive, Field(le=1e9)] = 40.0


class RunSettings(Spec):
    """What is left out here comes from the model's paper: see `Model.complete`."""

    initial_fraction: Annotated[Number, Field(gt=0, le=1)] | None = None
    initial_count: Count | None = None
    initial_nodes: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    max_time: Annotated[Rate, Field(le=LONGEST)] | None = None
    times: Annotated[
        tuple[Annotated[Rate, Field(le=LONGEST)], ...], Field(max_length=MAX_TIMES)
    ] = ()
    quasi_stationary: QuasiStationary | None = None

    @field_validator("quasi_stationary", mode="before")
    @classmethod
    def _switch(cls, value: object) -> object:
        return ({} if value else None) if isinstance(value, bool) else value

    @field_validator("initial_nodes", mode="before")
    @classmethod
    def _labels(cls, nodes: object) -> object:
        if nodes is None:
            return None
        is_one = isinstance(nodes, str) or not isinstance(nodes, Iterable)
        labels = [native(node) for node in ([nodes] if is_one else nodes)]  # type: ignore[attr-defined]
        if any(isinstance(label, bool) for label in labels):
            raise ValueError("expected labels, not True and False; select the labels with the mask")
        return [str(label) for label in labels]

    @field_validator("times")
    @classmethod
    def _ascending(cls, times: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(times)))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in INITIAL_KEYS if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")
        if self.times and self.max_time is not None and self.times[-1] > self.max_time:
            raise ValueError(f"times go up to {self.times[-1]:g}, beyond max_time")
        if self.quasi_stationary and (self.times or self.max_time is not None):
            raise ValueError("a quasi-stationary run has its own length: drop times and max_time")
        return self

    def n_seeds(self, n_nodes: int) -> int:
        if self.initial_nodes is not None:
            return len(set(self.initial_nodes))
        return self.initial_count or max(1, round((self.initial_fraction or 0) * n_nodes))
