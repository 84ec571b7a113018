"""Packs a study's tasks into batches. The plan is a pure function of the config and the code."""

import math
from dataclasses import dataclass
from functools import cached_property

from awarenet.hashing import digest
from awarenet.study.ensembles import Ensemble
from awarenet.study.study import Study
from awarenet.study.tasks import Task

# A job costs some seconds to start, and a scheduler tires of thousands.
LEAST_BATCH_SECONDS = 90
MOST_BATCHES = 50
BYTES_PER_RUN = 25  # a realization's outcomes in memory, on the safe side


@dataclass(frozen=True, eq=False)
class Batch:
    """One job. Its name is a hash of its tasks, so it is done again only when they change."""

    tasks: list[Task]
    seconds: float  # on one core

    @cached_property
    def name(self) -> str:
        return digest([task.version() for task in self.tasks], 16)

    @cached_property
    def ensembles(self) -> dict[str, Ensemble]:
        return {task.point.ensemble.name: task.point.ensemble for task in self.tasks}

    def minutes(self, ranks: int, attempt: int) -> int:
        """Wall time to ask for: three times the estimate, doubled on each retry."""
        return math.ceil(5 + 3 * self.seconds / ranks / 60) * 2 ** (attempt - 1)

    def megabytes(self, attempt: int) -> int:
        """Per rank: Python, the largest network's tables, and the outcomes that rank 0 gathers."""
        edges = max(ensemble.size[1] for ensemble in self.ensembles.values())
        outcomes = 4 * BYTES_PER_RUN * sum(task.runs() for task in self.tasks)
        return math.ceil(700 + (200 * edges + outcomes) / 1e6) * attempt


def plan_batches(study: Study) -> list[Batch]:
    tasks = list(study.tasks)
    costs = [task.seconds() for task in tasks]
    target = max(LEAST_BATCH_SECONDS, sum(costs) / MOST_BATCHES)
    batches, start, seconds = [], 0, 0.0
    for end, cost in enumerate(costs, 1):
        seconds += cost
        if seconds >= target or end == len(tasks):
            batches.append(Batch(tasks[start:end], seconds))
            start, seconds = end, 0.0
    return batches
