"""What every reader returns, and how a graph or a matrix of another library becomes that."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from awarenet.errors import AwarenetError

DROPPED_DIRECTION = "dropped the direction of edges"
DROPPED_WEIGHTS = "dropped the weights of edges"
WEIGHT_NAMES = {"weight", "Weight", "value"}


class Parsed(NamedTuple):
    """Pairs of indices into `labels`, loops and repeats included, and what a user should know.

    `doubts` are the notes that also deserve a warning.
    """

    edges: Any
    labels: list[str]
    notes: list[str]
    doubts: Sequence[str] = ()


def counted_labels(n_nodes: int, first: int = 1) -> list[str]:
    return list(map(str, range(first, first + n_nodes)))


def dropped(is_directed: bool, is_weighted: bool) -> list[str]:
    return [DROPPED_DIRECTION] * bool(is_directed) + [DROPPED_WEIGHTS] * bool(is_weighted)


def parse_graph(graph: Any) -> tuple[Any, int, list[str] | None, list[str]]:
    """The edges, number of nodes, names and notes of an igraph or networkx graph."""
    if hasattr(graph, "get_edgelist"):
        n_nodes, edges, keys = graph.vcount(), graph.get_edgelist(), set(graph.es.attributes())
        names = list(map(str, graph.vs["name"])) if "name" in graph.vs.attributes() else None
    else:
        index = {node: i for i, node in enumerate(graph)}
        n_nodes, edges = len(index), [(index[u], index[v]) for u, v in graph.edges()]
        names = list(map(str, graph))
        keys = {key for *_, attributes in graph.edges(data=True) for key in attributes}
    notes = dropped(graph.is_directed(), bool(keys & WEIGHT_NAMES))
    if others := sorted(map(str, keys - WEIGHT_NAMES)):
        notes.append(f"dropped any weights or other data of edges: {', '.join(others[:8])}")
    return edges, n_nodes, names, notes


def parse_matrix(
    matrix: Any,
    title: str,
    rows: list[str],
    columns: list[str] | None = None,
    is_directed: bool | None = None,
) -> Parsed:
    """Any entry but zero or NaN is an edge. `columns` are given if they are other nodes."""
    from scipy.sparse import coo_array, issparse

    if matrix.dtype.kind not in "biufc":
        raise AwarenetError(f"a matrix's entries must be numbers, not {matrix.dtype}")
    if not issparse(matrix) and (matrix.dtype == np.float16 or not matrix.dtype.isnative):
        matrix = matrix.astype(float)  # SciPy holds neither.
    entries = coo_array(matrix)
    is_edge = (entries.data != 0) & (entries.data == entries.data)
    edges = np.column_stack([entries.row, entries.col])
    notes = [f"read {title}"]
    if n_zeros := len(edges) - int(is_edge.sum()):
        edges = edges[is_edge]
        notes.append(f"dropped entries of zero: {n_zeros:,}")
    notes += dropped(False, ((entries.data != 1) & is_edge).any())
    return parse_entries(edges, notes, rows, columns, is_directed)


def parse_entries(
    edges: NDArray[Any],
    notes: list[str],
    rows: list[str],
    columns: list[str] | None,
    is_directed: bool | None = None,
) -> Parsed:
    """From the row and column of each entry. A symmetric matrix gives each edge once."""
    if columns is not None:
        return join_sides(edges, rows, columns, notes)
    if is_directed is None:
        key = edges.astype(np.int64, copy=False)
        is_directed = (np.sort(key @ [len(rows), 1]) != np.sort(key @ [1, len(rows)])).any()
        edges = edges if is_directed else edges[edges[:, 0] <= edges[:, 1]]
    return Parsed(edges, rows, notes + dropped(bool(is_directed), False))


def join_sides(
    edges: NDArray[Any],
    left: list[str],
    right: list[str],
    notes: list[str],
    always_prefixed: bool = False,
) -> Parsed:
    """One network from edges whose two ends count in different lists of nodes."""
    edges[:, 1] += len(left)
    labels = [*left, *right]
    note = "bipartite, so the two sides are different nodes"
    if always_prefixed or len(set(labels)) < len(labels):
        labels = [f"L{label}" for label in left] + [f"R{label}" for label in right]
        note += ", labelled L... and R..."
    return Parsed(edges, labels, [*notes, note])
