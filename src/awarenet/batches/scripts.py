"""Each task as a script: a generator that yields what it needs, and is sent the runs."""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from awarenet.batches.graphs import first_network
from awarenet.batches.work import Need
from awarenet.simulation.crossings import find_crossings
from awarenet.simulation.question import Effort
from awarenet.simulation.runs import Runs
from awarenet.simulation.scene import Scene
from awarenet.simulation.statistics import tally
from awarenet.study.paths import Paths
from awarenet.study.tasks import SearchTask, SweepTask, Task, TheoryTask
from awarenet.theory.registry import PARAMETER

Script = Generator[list[Need], list[Runs], Any]

_BESIDE_THRESHOLD = (0.995, 1.005)  # a curve may jump there


class Predictions(NamedTuple):
    """Each with one entry per network."""

    thresholds: list[Runs]
    curve: dict[float, list[Runs]]


def script_of(task: Task, paths: Paths) -> Script:
    if isinstance(task, SweepTask):
        return _sweep(task)
    return _search(task, paths) if isinstance(task, SearchTask) else _theory(task)


def _sweep(task: SweepTask) -> Script:
    """Returns the runs per network."""
    replicas = range(task.point.ensemble.replicas)
    return (yield [Need(task.point, replica, task.realizations) for replica in replicas])


def _search(task: SearchTask, paths: Paths) -> Script:
    """Returns the findings, and the runs per network at each value that was tried."""
    plan, network = task.plan, first_network(paths, task.point.ensemble)
    steps = find_crossings(Scene(plan, network, task.point.settings))
    runs_at: dict[float, list[Runs]] = {}
    probes, efforts = next(steps), dict[float, Effort]()
    while True:
        points = [task.point.at(plan.parameter, value) for value, _ in probes]
        sizes = [task.size(effort) for _, effort in probes]
        answers = yield [
            Need(point, replica, count, is_critical=True)
            for point, (replicas, count) in zip(points, sizes, strict=True)
            for replica in range(replicas)
        ]
        tallies, remaining = [], iter(answers)
        for (value, effort), (replicas, _) in zip(probes, sizes, strict=True):
            per_network = [next(remaining) for _ in range(replicas)]
            tallies.append(tally([runs.outcomes for runs in per_network], plan.outbreak_size))
            if efforts.get(value) != Effort.FULL:
                runs_at[value], efforts[value] = per_network, effort
        try:
            probes = steps.send(tallies)
        except StopIteration as end:
            values = (w.axis.value(place) for w in end.value.windows for place in w.tallies)
            return end.value, {value: runs_at[value] for value in sorted(values)}


def _theory(task: TheoryTask) -> Script:
    replicas = range(task.replicas)
    thresholds = yield [Need(task.point, replica, theory=task.theory) for replica in replicas]
    values = set(task.grid)
    middle = float(np.mean([runs.outcomes["threshold"][0] for runs in thresholds]))
    if values and not math.isnan(middle):
        beside = (float(f"{middle * factor:.4g}") for factor in _BESIDE_THRESHOLD)
        values |= {value for value in beside if task.grid[0] < value < task.grid[-1]}
    points = {value: task.point.at(PARAMETER, value) for value in sorted(values)}
    answers = yield [
        Need(point, replica, theory=task.theory, wants_curve=True)
        for point in points.values()
        for replica in replicas
    ]
    remaining = iter(answers)
    return Predictions(thresholds, {value: [next(remaining) for _ in replicas] for value in points})
