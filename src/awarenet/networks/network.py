"""A simple undirected graph, in the form that the kernels read."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from awarenet.errors import AwarenetError
from awarenet.networks.parsed import parse_graph

MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000


def check_size(n_nodes: float, n_edges: float = 0) -> None:
    """Refuse a network beyond the limits, before any memory is spent on it."""
    for count, limit, what in ((n_nodes, MAX_NODES, "nodes"), (n_edges, MAX_EDGES, "edges")):
        if count > limit:
            raise AwarenetError(f"{int(count):,} {what} is over the limit of {limit:,}")


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A simple undirected graph on the nodes 0 … n_nodes - 1.

    Node i's neighbours are `neighbours[offsets[i]:offsets[i + 1]]`, in ascending order.
    `notes` says what was read and what was dropped on the way.
    """

    offsets: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    names: Sequence[str] | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike,
        n_nodes: int,
        names: Sequence[str] | None = None,
        notes: Iterable[str] = (),
    ) -> "Network":
        """Build from pairs of node indices. Self-loops and repeats are dropped and noted."""
        pairs, n_nodes = np.asarray(edges), int(n_nodes)
        if n_nodes < 1:
            raise AwarenetError("the network has no nodes")
        if pairs.size == 0:
            pairs = np.empty((0, 2), np.int64)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
            raise AwarenetError("edges must be pairs of node indices")
        check_size(n_nodes, len(pairs))
        if pairs.size and (pairs.min() < 0 or pairs.max() >= n_nodes):
            raise AwarenetError(f"node indices must lie between 0 and {n_nodes - 1}")

        # One sorted word per directed edge: the source in the high half, the target in the low.
        is_loop = pairs[:, 0] == pairs[:, 1]
        links = pairs[~is_loop].astype(np.uint32, copy=False)
        stubs = np.concatenate([links[:, 0], links[:, 1]], dtype=np.uint64)
        stubs <<= np.uint64(32)
        stubs |= np.concatenate([links[:, 1], links[:, 0]])
        stubs.sort()
        is_first = np.ones(len(stubs), bool)
        is_first[1:] = stubs[1:] != stubs[:-1]
        stubs = stubs[is_first]
        offsets = np.searchsorted(stubs, np.arange(n_nodes + 1, dtype=np.uint64) << np.uint64(32))

        dropped = {
            "self-loops": int(is_loop.sum()),
            "repeated or reversed edges": len(links) - len(stubs) // 2,
        }
        notes = (*notes, *(f"dropped {what}: {n:,}" for what, n in dropped.items() if n))
        return cls(offsets.astype(np.uint32), stubs.astype(np.uint32), names, notes)

    @classmethod
    def from_graph(cls, graph: Any) -> "Network":
        """Convert an igraph or networkx graph, keeping its order of nodes and their names.

        A DataFrame, an array or a sparse matrix is read as by `read_network`.
        """
        if hasattr(graph, "shape"):
            from awarenet.networks.files import read_network  # which builds on this module

            return read_network(graph)
        if not hasattr(graph, "get_edgelist") and not hasattr(graph, "adj"):
            raise AwarenetError(
                "expected an igraph or networkx graph, a DataFrame, an array or a sparse matrix, "
                f"not {type(graph).__name__}"
            )
        return cls.from_edges(*parse_graph(graph))

    @property
    def n_nodes(self) -> int:
        return len(self.offsets) - 1

    @property
    def n_edges(self) -> int:
        return len(self.neighbours) // 2

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        return np.diff(self.offsets).astype(np.int64)

    @cached_property
    def labels(self) -> list[str]:
        """Each node's label: its id in the file or graph that it came from, or else its index."""
        return [str(name) for name in (range(self.n_nodes) if self.names is None else self.names)]

    @property
    def edges(self) -> NDArray[np.int64]:
        """Each edge once, as a pair of node indices with the smaller first."""
        sources = np.repeat(np.arange(self.n_nodes), self.degrees)
        return np.column_stack([sources, self.neighbours])[sources < self.neighbours]

    @cached_property
    def digest(self) -> str:
        """A hash of the wiring, which is all that a simulation depends on."""
        content = hashlib.sha256(self.offsets.astype("<u4", copy=False).data)
        content.update(self.neighbours.astype("<u4", copy=False).data)
        return content.hexdigest()[:32]

    def indices(self, labels: Iterable[object]) -> NDArray[np.uint32]:
        """The indices of the nodes with these labels."""
        index = {label: i for i, label in enumerate(self.labels)}
        try:
            return np.array([index[str(label)] for label in labels], np.uint32)
        except KeyError as error:
            raise AwarenetError(f"the network has no node labelled {error.args[0]!r}") from None

    def __repr__(self) -> str:
        return f"Network({self.n_nodes:,} nodes, {self.n_edges:,} edges)"
