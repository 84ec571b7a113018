"""The three kinds of work that a study asks for. Each has a version and an estimated cost."""

import math
from dataclasses import dataclass
from typing import Any

from awarenet.hashing import code_digest
from awarenet.simulation.search import PILOT_NETWORKS, WINDOW_POINTS, Plan
from awarenet.study.points import Point
from awarenet.theory.registry import THEORIES, theory_version

Labels = dict[str, Any]  # the task's place in its experiment: its case and swept values

CELL_SECONDS = 5e-4  # to make a cell's tables and store its results
_PILOT_PROBES = 16  # a search usually takes about so many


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

    def pilot(self) -> tuple[int, int]:
        """How many networks the pilot runs use, and how many runs on each."""
        networks = min(self.point.ensemble.replicas, PILOT_NETWORKS)
        runs = self.plan.pilot_runs(self.point.settings, self.point.ensemble.size[0])
        return min(networks, runs), math.ceil(runs / networks)

    def version(self) -> list[Any]:
        code = code_digest(*(f"simulation/{name}.py" for name in ("search", "fits", "statistics")))
        return [
            self.point.version,
            self.point.ensemble.replicas,
            self.realizations,
            self.plan,
            code,
        ]

    def runs(self) -> int:
        window = (
            WINDOW_POINTS[self.plan.estimator] * self.point.ensemble.replicas * self.realizations
        )
        return window + _PILOT_PROBES * math.prod(self.pilot())

    def cells(self) -> int:
        window = WINDOW_POINTS[self.plan.estimator] * self.point.ensemble.replicas
        return window + _PILOT_PROBES * self.pilot()[0]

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
