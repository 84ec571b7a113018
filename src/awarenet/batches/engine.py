"""Runs tasks: takes from the store what it has, computes the rest, and saves as it goes.

This is the one way to results. A batch uses it to fill the store and aggregation to read it, so
reruns, sharing between figures, resuming after a kill and mending a damaged file are all the same.
"""

import logging
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from awarenet.batches.progress import Progress
from awarenet.batches.ranks import Ranks
from awarenet.batches.scripts import script_of
from awarenet.batches.work import Need, Piece, compute, split
from awarenet.experiments.tasks import Task
from awarenet.plan.paths import Paths
from awarenet.simulation.runs import Runs
from awarenet.store.cells import Cell, Store, cover, joined, write_cells

log = logging.getLogger(__name__)

SAVE_EVERY_SECONDS = 15
_NOTE_EVERY_SECONDS = 2
PIECE_SECONDS = 0.5  # by estimate; leaves room for costs 50 times higher within a minute
_SHARE_SECONDS = 0.02  # less is not worth a message to another rank


class Engine:
    def __init__(self, paths: Paths, ranks: Ranks | None = None, label: str = "") -> None:
        self.paths, self.ranks, self.label = paths, ranks or Ranks(), label
        self.store = Store(paths.cells)
        self.computed: dict[str, list[Cell]] = {}
        self.used: dict[tuple[str, int], tuple[int, float]] = {}  # each cell's runs and seconds
        self._met: dict[str, int] = {}  # realizations taken from the store, by key
        self._unsaved: list[Cell] = []
        self._checkpoints: list[Path] = []
        self._began_at = self._saved_at = self._noted_at = time.monotonic()
        self._expected_seconds = self._done_seconds = 0.0

    @property
    def simulated(self) -> int:
        """Realizations that were not in the store."""
        cells = (cell for cells in self.computed.values() for cell in cells)
        return sum(len(cell.runs) for cell in cells if "time" in cell.runs.outcomes)

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """Each task's result. All advance together, so that their needs can fill the ranks."""
        self._expected_seconds += sum(task.seconds() for task in tasks)
        scripts, results = [script_of(task, self.paths) for task in tasks], [None] * len(tasks)
        waiting = {index: next(script) for index, script in enumerate(scripts)}
        while waiting:
            answers = iter(self._meet([need for needs in waiting.values() for need in needs]))
            for index, needs in list(waiting.items()):
                try:
                    waiting[index] = scripts[index].send([next(answers) for _ in needs])
                except StopIteration as end:
                    results[index] = end.value
                    del waiting[index]
        return results

    def finish(self) -> None:
        """Merge this job's checkpoints into one file."""
        if self._unsaved or len(self._checkpoints) > 1:
            write_cells(
                self.paths.cells, (cell for cells in self.computed.values() for cell in cells)
            )
            for path in self._checkpoints:
                path.unlink(missing_ok=True)
            self._unsaved, self._checkpoints = [], []

    def _meet(self, needs: list[Need]) -> list[Runs]:
        keys = [need.key(self.paths) for need in needs]
        found: dict[tuple[str, int], list[Cell]] = {}
        pieces: dict[str, list[Piece]] = {}
        # Fewer realizations first: a need for more of the same then builds on their pieces.
        distinct = {(key, need.realizations): need for key, need in zip(keys, needs, strict=True)}
        order = sorted(distinct.items(), key=lambda pair: pair[1].realizations)
        fetched = self.store.fetch([(*asked, need.has_series) for asked, need in order])
        for ((key, count), need), (stored, gaps) in zip(order, fetched, strict=True):
            found[key, count] = stored
            # What is stored takes no time, so a resumed batch counts only what is left.
            n_stored = count - sum(map(len, gaps))
            self._expected_seconds -= self._newly_met(key, n_stored) * need.seconds_each()
            coming = [piece.indices for piece in pieces.get(key, [])]
            coming += [range(cell.start, cell.stop) for cell in self._fresh(key, need)]
            for gap in _without(gaps, coming):
                pieces.setdefault(key, []).extend(split(need, gap, PIECE_SECONDS))

        self._compute([piece for of_key in pieces.values() for piece in of_key])
        return [
            self._assemble(found[key, need.realizations] + self._fresh(key, need), need)
            for key, need in zip(keys, needs, strict=True)
        ]

    def _newly_met(self, key: str, n_stored: int) -> int:
        """A later round may ask for the same realizations again, among more."""
        before = self._met.get(key, 0)
        self._met[key] = max(before, n_stored)
        return self._met[key] - before

    def _fresh(self, key: str, need: Need) -> list[Cell]:
        cells = self.computed.get(key, [])
        return [cell for cell in cells if cell.stop <= need.realizations or not need.has_series]

    def _assemble(self, cells: list[Cell], need: Need) -> Runs:
        chain = cover(cells, need.realizations, need.has_series)[0]
        for cell in chain:
            self.used[cell.key, cell.start] = 0 if need.theory else len(cell.runs), cell.seconds
        return joined(chain, need.realizations)

    def _compute(self, pieces: list[Piece]) -> None:
        # By network, so that a rank's share needs few of them.
        pieces.sort(key=lambda piece: (piece.need.point.ensemble.name, piece.need.replica))
        for cells in self.ranks.map(partial(compute, self.paths), self._shares(pieces)):
            for cell in cells:
                self.computed.setdefault(cell.key, []).append(cell)
            self._unsaved += cells
            if time.monotonic() - self._saved_at > SAVE_EVERY_SECONDS:
                self._checkpoints.append(write_cells(self.paths.cells, self._unsaved))
                self._unsaved, self._saved_at = [], time.monotonic()
                self._note_progress(logging.WARNING)
            elif time.monotonic() - self._noted_at > _NOTE_EVERY_SECONDS:
                self._note_progress(logging.INFO)

    def _note_progress(self, level: int) -> None:
        self._noted_at = time.monotonic()
        share = min(0.99, self._done_seconds / max(self._done_seconds, self._expected_seconds))
        log.log(level, "%s: %s", self.label, Progress(share, self._noted_at - self._began_at))

    def _shares(self, pieces: list[Piece]) -> Iterator[list[Piece]]:
        """Large at first and small towards the end, so that the ranks finish together."""
        costs = [piece.seconds() for piece in pieces]
        left, start, seconds = sum(costs), 0, 0.0
        for end, cost in enumerate(costs, 1):
            seconds += cost
            target = min(PIECE_SECONDS, max(_SHARE_SECONDS, left / (6 * self.ranks.size)))
            if seconds >= target or end == len(pieces):
                self._done_seconds += seconds
                yield pieces[start:end]
                left, start, seconds = left - seconds, end, 0.0


def _without(gaps: list[range], taken: list[range]) -> list[range]:
    for cut in taken:
        sides = (
            (range(gap.start, min(gap.stop, cut.start)), range(max(gap.start, cut.stop), gap.stop))
            for gap in gaps
        )
        gaps = [side for pair in sides for side in pair if side]
    return gaps
