"""The stretches of time in which each pair is in contact."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from awarenet.support.errors import AwarenetError

START, END, ELAPSED = range(3)
_MOST_DECIMALS = 22  # up to which a power of ten is exact

Floats = NDArray[np.float64]


class Spells(NamedTuple):
    """Pair p has the rows from `firsts[p]` up to `firsts[p + 1]`, in order and apart.

    A row has a start, an end, and the pair's time in contact up to that end.
    """

    firsts: NDArray[np.int64]
    table: Floats

    @classmethod
    def of(cls, firsts: NDArray[np.int64], starts: Floats, ends: Floats) -> "Spells":
        import pandas as pd

        pairs = np.repeat(np.arange(len(firsts) - 1, dtype=np.uint32), np.diff(firsts))
        elapsed = pd.Series(ends - starts).groupby(pairs, sort=False).cumsum()
        return cls(firsts, np.column_stack([starts, ends, elapsed]))

    @property
    def starts(self) -> Floats:
        return self.table[:, START]

    @property
    def ends(self) -> Floats:
        return self.table[:, END]

    @property
    def totals(self) -> Floats:
        """Each pair's time in contact."""
        return self.table[self.firsts[1:] - 1, ELAPSED]

    def open_at(self, time: float) -> NDArray[np.int64]:
        """The pairs that are in contact then."""
        rows = np.flatnonzero((self.starts <= time) & (time < self.ends))
        return np.searchsorted(self.firsts, rows, "right") - 1


def tidied(starts: Floats, ends: Floats, first: float, origin: float) -> float:
    """Count these times from `first`, in place, and rid them of the errors of decimal arithmetic.

    They counted from `origin` when those errors were made. If they are all but on a decimal grid,
    they are put on it, so that 0.1 + 0.2 is 0.3. If not, the result is how far they may be off.
    """
    is_whole = not (starts % 1).any() and not (ends % 1).any()
    latest, shortest = float(ends.max()), float((ends - starts).min())
    starts -= first
    ends -= first
    if is_whole:
        return 0.0
    error = max(min(4 * math.ulp(abs(origin) + latest), shortest / 1000), 4 * math.ulp(latest))
    decimals = 0
    while 10.0**-decimals > 100 * error and shortest > 2 * error and decimals <= _MOST_DECIMALS:
        samples = (starts[:1000], ends[:1000], starts, ends)
        if all(np.abs(times.round(decimals) - times).max() <= error for times in samples):
            starts.round(decimals, out=starts)
            ends.round(decimals, out=ends)
            return 0.0
        decimals += 1
    return error


def merged(
    pairs: ArrayLike,
    starts: ArrayLike,
    ends: ArrayLike,
    n_nodes: int,
    origin: float | None = None,
    slack: float = 0.0,
) -> tuple[NDArray[np.int64], Spells, float, list[str]]:
    """The pairs in ascending order, their spells from the first start on, that start, and notes.

    A gap of no more than `slack` does not end a contact.
    """
    import pandas as pd

    nodes = np.asarray(pairs).reshape(-1, 2)
    begins, stops = np.asarray(starts, float), np.asarray(ends, float)
    if not len(nodes) == len(begins) == len(stops):
        raise AwarenetError("each pair needs one start and one end")
    for row in np.flatnonzero(~(np.isfinite(begins) & np.isfinite(stops) & (begins < stops)))[:1]:
        raise AwarenetError(
            f"contact {row + 1} runs from {begins[row]:.15g} to {stops[row]:.15g}; "
            "it needs finite times, and must end after it starts"
        )
    if nodes.size and (nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= n_nodes):
        raise AwarenetError(f"node indices must be whole numbers from 0 to {n_nodes - 1}")
    kept = np.flatnonzero(nodes[:, 0] != nodes[:, 1])
    if not len(kept):
        raise AwarenetError("there is no contact between two different nodes")
    counts = {"dropped contacts of a node with itself": len(nodes) - len(kept)}

    codes = np.minimum(*nodes.T).astype(np.int64) * n_nodes + np.maximum(*nodes.T)
    kept = kept[np.lexsort((begins[kept], codes[kept]))]
    codes, begins = codes[kept], begins[kept]
    reach = pd.Series(stops[kept]).groupby(codes, sort=False).cummax().to_numpy()
    is_new = np.r_[True, (codes[1:] != codes[:-1]) | (begins[1:] > reach[:-1] + slack)]
    counts["joined rows that repeat, overlap or continue a contact"] = len(kept) - is_new.sum()

    origin = float(begins.min()) if origin is None else origin
    codes, begins, stops = codes[is_new], begins[is_new], reach[np.r_[is_new[1:], True]]
    firsts = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1], True])
    edges = np.column_stack(np.divmod(codes[firsts[:-1]], n_nodes))
    notes = [f"{what}: {count:,}" for what, count in counts.items() if count]
    return edges, Spells.of(firsts, begins - origin, stops - origin), origin, notes
