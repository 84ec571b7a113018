"""The mean field's course in time, and where it ends."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from awarenet.theory.question import Inapplicable
from awarenet.theory.tables.field import Field

_MOST_EVALUATIONS = 200_000
_TOLERANCE = {"rtol": 1e-7, "atol": 1e-16}  # a single seed has the chance 1 / N at each node
_SETTLED, _NOTHING = 1e-9, 1e-13
_FIRST_LEG, _BETWEEN_LEAPS = 10, 50  # in strides, and in evaluations
_MEMORY, _MOST_GUESSES, _ALIGNED = 8, 400, 0.98
_ON_THE_WAY = (0.3, 0.1, 0.01, 1e-4)


class Motion:
    def __init__(self, field: Field, start: dict[str, Any], any_way: bool = False) -> None:
        """If `any_way` to the end will do, it goes by steps that unequal rates do not slow down."""
        self.relaxes = any_way and field.is_recurrent
        self.field, self.time, self.evaluations, self._last_leap = field, 0.0, 0, 0
        self._strides = 0  # those made, as a leg may end early
        self._stride: float | None = None
        self.chances = field.chain.entering(start, field.n_nodes)
        self.pending = list(field.model.changes)
        self.is_settled = False
        model = field.model
        for t in field.waits:
            read = {name for e in model.expressions(t) for name in e.named("parameter")}
            for name in read.intersection(model.changed):
                raise Inapplicable(f"a change sets {name}, which waits under way would ignore")
        self._make_changes()

    @property
    def by_state(self) -> Any:
        return self.field.by_state(self.chances)

    def run_until(self, until: float) -> None:
        """In legs of growing length, so that a far-off time costs nothing once all is at rest."""
        while self.time < until:
            before, end = self.chances, min(until, self._next_change())
            if self.is_settled:
                self.time = end
            elif self._travel(end, max(_FIRST_LEG, self._strides // 3)):
                self.is_settled = self._is_at_rest(before) or self._leap(until)
            self._make_changes()
            if self.is_settled and math.isinf(self._next_change()):
                self.time = until

    def _next_change(self) -> float:
        model = self.field.model
        times = (model.time_of(change) for change in self.pending if change.at is not None)
        return min((round(t) if model.in_steps else t for t in times), default=math.inf)

    def _triggered(self, chances: Any) -> Iterator[Any]:
        conditional = [change for change in self.pending if change.when]
        by_state = self.field.by_state(chances) if conditional else None
        for change in conditional:
            if np.isnan(holds := self.field.value(str(change.when), by_state)):
                raise Inapplicable(f"the condition {change.when!r} is undefined")
            if holds:
                yield change

    def _make_changes(self) -> None:
        while True:
            model, latest = self.field.model, self.time * (1 + 1e-12)
            due = (c for c in self.pending if c.at is not None and model.time_of(c) <= latest)
            if (change := next(due, None) or next(self._triggered(self.chances), None)) is None:
                return
            values = {
                name: self.field.value(new, self.by_state) if isinstance(new, str) else new
                for name, new in change.set.items()
            }
            changed = replace(model, parameters=model.parameters | values)
            self.field = Field(changed, self.field.network, self.field.states)
            self.pending = [other for other in self.pending if other is not change]
            self.is_settled = False

    def _advance(self, chances: Any) -> Any:
        self.evaluations += 1
        if self.evaluations > _MOST_EVALUATIONS:
            raise Inapplicable(
                f"its equations were still moving at time {self.time:.3g}, after "
                f"{_MOST_EVALUATIONS:,} evaluations: they oscillate, or the rates differ too much"
            )
        return self.field.relax(chances) if self.relaxes else self.field.advance(chances)

    def _change(self, chances: Any) -> Any:
        return self._advance(chances) - chances if self.relaxes else self.field.change(chances)

    def _travel(self, end: float, strides: int) -> bool:
        """Whether it made them all. It stops at the `end`, and where a condition first holds."""
        from scipy.integrate import RK45

        if self.field.model.in_steps or self.relaxes:
            for _ in range(strides):
                self._strides += 1
                self.chances, self.time = self._advance(self.chances), self.time + 1
                if self.time >= end or any(self._triggered(self.chances)):
                    return False
            return True
        shape = self.chances.shape

        def flow(time: float, flat: Any) -> Any:
            return self._advance(flat.reshape(shape)).ravel()

        # Without a cap, strides grow until they are unstable, and leave noise that never settles.
        rates = self.field.rates(self.by_state, self.field.chain.moves)
        cap = 2 / max(float(np.max(self.field.chain.pace(rates))), 1e-15)
        first = self._stride and min(self._stride, cap, end - self.time)
        solver = RK45(
            flow, self.time, self.chances.ravel(), end, cap, first_step=first, **_TOLERANCE
        )
        try:
            return self._follow(solver, strides)
        finally:
            vars(solver).clear()  # it refers to itself, so its arrays would wait for the collector

    def _follow(self, solver: Any, strides: int) -> bool:
        for _ in range(strides):
            self._strides += 1
            if failure := solver.step():
                raise Inapplicable(f"its equations fail at time {self.time:.3g}: {failure}")
            self.time, self.chances = solver.t, solver.y.reshape(self.chances.shape)
            if any(self._triggered(self.chances)):
                self._go_back_to_the_trigger(solver.dense_output(), solver.t_old)
                return False
            if solver.status != "running":
                return False
            self._stride = solver.step_size
        return True

    def _go_back_to_the_trigger(self, chances_at: Callable[[float], Any], earlier: float) -> None:
        for _ in range(40):
            middle = (earlier + self.time) / 2
            if any(self._triggered(chances := chances_at(middle).reshape(self.chances.shape))):
                self.time, self.chances = middle, chances
            else:
                earlier = middle

    def _is_at_rest(self, before: Any) -> bool:
        """Relative to each row, since a trace may still be growing."""
        moved = np.abs(self.chances - before).max(axis=1)
        if self.field.model.in_steps:  # or it might be a cycle whose period divides the leg
            moved += np.abs(self.field.change(self.chances)).max(axis=1)
        level, earlier = self.chances.max(axis=1), np.abs(before).max(axis=1)
        is_gone = (earlier < _NOTHING) & (level <= earlier)
        return bool(((moved <= _SETTLED * level) | is_gone | (moved < _NOTHING**2)).all())

    def _leap(self, until: float) -> bool:
        """Near a threshold the approach takes ages, so go to the fixed point that it heads for."""
        if math.isfinite(min(until, self._next_change())) or not self.field.is_recurrent:
            return False
        if self.evaluations < self._last_leap + _BETWEEN_LEAPS:
            return False
        self._last_leap = self.evaluations
        if (found := _fixed_point(self.field.relax, self.chances)) is None:
            return False
        ahead, way = self._change(self.chances), found - self.chances
        length = np.linalg.norm(way)
        if length and np.vdot(way, ahead) < _ALIGNED * length * np.linalg.norm(ahead):
            return False
        # A hub may be catching fire while all the rest dies down.
        is_moving = np.abs(ahead) > 1e-6 * np.abs(ahead).max()
        if (way * ahead < 0)[is_moving].any() or any(self._triggered(found)):
            return False
        # Nor may another fixed point lie on the way, as an endemic one does before zero.
        if length > _SETTLED and any(
            np.vdot(way, self._change(found - share * way)) < 0 for share in _ON_THE_WAY
        ):
            return False
        self.chances = found
        return True


def _fixed_point(step: Callable[[Any], Any], chances: Any) -> Any:
    """By Anderson's acceleration, or None. Unlike SciPy's, this one keeps the chances valid."""
    images: list[Any] = []
    misses: list[Any] = []
    for _ in range(_MOST_GUESSES):
        image = step(chances)
        if np.abs(image - chances).max() < 1e-13:
            return image
        images = [*images[-_MEMORY:], image.ravel()]
        misses = [*misses[-_MEMORY:], (image - chances).ravel()]
        changes = np.diff(misses, axis=0)
        weights = np.linalg.lstsq(changes @ changes.T, changes @ misses[-1], rcond=1e-14)[0]
        guess = (images[-1] - weights @ np.diff(images, axis=0)).reshape(image.shape)
        chances = np.maximum(guess, image / 4)
        chances /= chances.sum(axis=0)
    return None
