"""Which nodes can reach each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.network import Network


def adjacency_of(network: Network) -> Any:
    from scipy.sparse import csr_array

    ones, n = np.ones(len(network.neighbours)), network.n_nodes
    return csr_array((ones, network.neighbours, network.offsets), shape=(n, n))


def components(network: Network) -> NDArray[np.int32]:
    """The number of each node's connected component."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(adjacency_of(network), directed=False)[1])
