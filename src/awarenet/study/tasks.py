"""The three kinds of work that a study asks for. Each has a version and an estimated cost."""

import math
from dataclasses import dataclass
from typing import Any

from awarenet.hashing import code_digest
from awarenet.simulation.question import Effort, Plan
from awarenet.simulation.search import PILOT_NETWORKS, WINDOW_POINTS
from awarenet.study.points import Point
from awarenet.theory.registry import THEORIES, theory_version

Labels = dict[str, Any]  # the task's place in its experiment: its case and swept values

CELL_SECONDS = 5e-4  # to make a cell's tables and store its results


@dataclass(frozen=True, eq=False)
class SweepTask:
    labels: Labels
    point: Point
    realizations: int  # per network

    def version(self) -> list[Any]:
        return [self.point.version, self.point.ensemble.replicas, self.realizations]

    def runs(self) -> int:
        return self.realizations * self.point.ensemble.replicas

    def cells(self) -> int:
        return self.point.ensemble.replicas

    def seconds(self) -> float:
        return self.runs() * self.point.seconds() + self.cells() * CELL_SECONDS


@dataclass(frozen=True, eq=False)
class SearchTask:
    labels: Labels
    point: Point
    plan: Plan
    realizations: int  # per network and value

    def size(self, effort: Effort) -> tuple[int, int]:
        """How many networks a probe uses, and how many runs on each."""
        if effort == Effort.FULL:
            return self.point.ensemble.replicas, self.realizations
        networks = min(self.point.ensemble.replicas, PILOT_NETWORKS)
        runs = self.plan.runs(effort, self.point.settings, self.point.ensemble.size[0])
        return min(networks, runs), math.ceil(runs / networks)

    def _probes(self) -> dict[Effort, int]:
        """About how many of each a search takes."""
        search = {Effort.FULL: WINDOW_POINTS[self.plan.estimator], Effort.PILOT: 16}
        return search | (
            {} if self.plan.domain.is_force else {Effort.GLANCE: 45, Effort.SECOND_LOOK: 8}
        )

    def version(self) -> list[Any]:
        code = code_digest("simulation")
        return [
            self.point.version,
            self.point.ensemble.replicas,
            self.realizations,
            self.plan,
            code,
        ]

    def runs(self) -> int:
        return sum(n * math.prod(self.size(effort)) for effort, n in self._probes().items())

    def cells(self) -> int:
        return sum(n * self.size(effort)[0] for effort, n in self._probes().items())

    def seconds(self) -> float:
        return self.runs() * self.point.seconds(critical=True) + self.cells() * CELL_SECONDS


@dataclass(frozen=True, eq=False)
class TheoryTask:
    labels: Labels
    point: Point
    theory: str
    grid: tuple[float, ...]  # for its curve

    @property
    def replicas(self) -> int:
        ensemble = self.point.ensemble
        distinct = ensemble.replicas if self.point.awareness else ensemble.n_graphs
        return min(distinct, THEORIES[self.theory].networks)

    def version(self) -> list[Any]:
        return [self.point.version, self.replicas, self.theory, self.grid, theory_version()]

    def runs(self) -> int:
        return 0

    def cells(self) -> int:
        return self.replicas * (1 + len(self.grid))

    def seconds(self) -> float:
        theory, n_edges = THEORIES[self.theory], self.point.ensemble.size[1]
        each = theory.seconds(n_edges) + len(self.grid) * theory.seconds(n_edges, True)
        return self.replicas * each + self.cells() * CELL_SECONDS


Task = SweepTask | SearchTask | TheoryTask
