"""What of a study is in the store already, and what in the store no study needs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from awarenet.batches.graphs import first_file
from awarenet.batches.scripts import script_of
from awarenet.output import PARTIAL
from awarenet.store.cells import DAMAGED, Store, joined, read_cells, write_cells
from awarenet.study.paths import Paths
from awarenet.study.plan import Batch
from awarenet.study.tasks import Task


def stored_share(task: Task, paths: Paths, store: Store, needed: dict[str, int]) -> float:
    """Follow the task as far as the store allows. `needed` notes how much it uses of each key."""
    script, n_stored, n_wanted = script_of(task, paths), 0, 0
    needs = next(script)
    while True:
        answers, is_whole = [], True
        for need in needs:
            key, count = need.key(paths), need.realizations
            needed[key] = max(needed.get(key, 0), count)
            cells, gaps = store.fetch(key, count, need.has_series)
            n_stored, n_wanted = n_stored + count - sum(map(len, gaps)), n_wanted + count
            is_whole &= not gaps
            if is_whole:
                answers.append(joined(cells, count))
        if not is_whole:
            return n_stored / max(n_wanted, task.runs())
        try:
            needs = script.send(answers)
        except StopIteration:
            return 1.0


@dataclass
class Surplus:
    needed: dict[str, int]
    cells: int = 0
    realizations: int = 0
    cell_files: set[Path] = field(default_factory=set)  # those that hold any unneeded cell
    other_files: list[Path] = field(default_factory=list)

    @property
    def studies(self) -> set[str]:
        """Those that had batches which are no longer needed."""
        receipts = (path.read_text() for path in self.other_files if path.suffix == ".json")
        return {name for text in receipts for name in re.findall(r'"study": "(.*?)"', text)}

    def remove(self, paths: Paths) -> None:
        # Receipts go first: they vouch for cells.
        for path in self.other_files:
            path.unlink(missing_ok=True)
        for path in sorted(self.cell_files):
            cells = [cell for group in read_cells(path).values() for cell in group]
            if kept := [cell for cell in cells if cell.start < self.needed.get(cell.key, 0)]:
                write_cells(paths.cells, kept)
            path.unlink()


def find_surplus(paths: Paths, batches: Iterable[Batch]) -> Surplus:
    store, surplus, wanted = Store(paths.cells, set_aside=False), Surplus({}), set[Path]()
    for batch in batches:
        wanted |= {paths.receipt(batch.name), *map(paths.networks, batch.ensembles)}
        wanted |= {first_file(paths, e) for e in batch.ensembles.values() if not e.is_generated}
        for task in batch.tasks:
            stored_share(task, paths, store, surplus.needed)
    for key, entry in store.entries():
        if entry.start >= surplus.needed.get(key, 0):
            surplus.cells += 1
            surplus.realizations += entry.stop - entry.start
            surplus.cell_files.add(entry.path)
    patterns = ("batches/*.json", "networks/*.h5", f"*/*{DAMAGED}", f"*/.*{PARTIAL}")
    found = (path for pattern in patterns for path in sorted(paths.store.glob(pattern)))
    surplus.other_files = [path for path in found if path not in wanted]
    return surplus
