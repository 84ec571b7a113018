"""Networks small enough to solve exactly, and awkward ones of middling size."""

from itertools import combinations

import numpy as np

import awarenet as an

STAR = an.Network.from_edges([(0, 1), (0, 2), (0, 3), (0, 4)], 5)
PATH = an.Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 4)], 5)
KITE = an.Network.from_edges([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)], 5)  # two triangles
TINY = {"star": STAR, "path": PATH, "kite": KITE}

EDGELESS = an.Network.from_edges([], 30)


def neighbours_of(network):
    return [row.tolist() for row in np.split(network.neighbours, network.offsets[1:-1])]


def complete(n):
    return an.Network.from_edges(list(combinations(range(n), 2)), n)


def with_isolated_nodes(network, count):
    """Half of them come first and half last, where an index could slip."""
    return an.Network.from_edges(network.edges + count // 2, network.n_nodes + count)


def with_hub(network, degree):
    spokes = [(network.n_nodes, node) for node in range(degree)]
    return an.Network.from_edges(np.vstack([network.edges, spokes]), network.n_nodes + 1)


def cliques(count, size):
    return an.Network.from_edges(
        np.vstack([complete(size).edges + size * i for i in range(count)]), count * size
    )


def ring(n):
    return an.Network.from_edges([(i, (i + 1) % n) for i in range(n)], n)
