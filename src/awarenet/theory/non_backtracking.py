"""The non-backtracking eigenvalue, and the r-SIS paper's closed-form threshold from it."""

import math
from functools import lru_cache

import numpy as np

from awarenet.models.rsis.model import RSIS
from awarenet.models.settings import RunSettings
from awarenet.networks.network import Network


@lru_cache(maxsize=8)
def leading_eigenvalue(network: Network) -> float:
    """Of the non-backtracking matrix, through the 2N × 2N matrix [[A, 1 - D], [1, 0]].

    By the Ihara-Bass formula the two share their eigenvalues, except for ±1.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import eigs

    n, ones = network.n_nodes, np.ones(len(network.neighbours))
    adjacency = sparse.csr_array((ones, network.neighbours, network.offsets), shape=(n, n))
    n_components, component = connected_components(adjacency, directed=False)
    edges = np.bincount(component, network.degrees, n_components) / 2
    most_cycles = (edges - np.bincount(component) + 1).max()
    if most_cycles < 2:  # walks die out on a tree, and go round a single cycle
        return float(most_cycles)

    excess = sparse.diags_array(1.0 - network.degrees)
    reduced = sparse.block_array([[adjacency, excess], [sparse.eye_array(n), None]], format="csr")
    if n <= 200:
        return float(np.linalg.eigvals(reduced.toarray()).real.max())
    start = np.random.default_rng(0).random(2 * n)
    return float(eigs(reduced, 1, which="LR", v0=start, tol=1e-10, ncv=30)[0][0].real)


def threshold(model: RSIS, network: Network, settings: RunSettings) -> float:
    donation = model.q0 * (1 - float(np.mean(model.alpha)))
    recovery = model.epsilon * model.mu * network.degrees.mean() * donation  # Eq. 21
    exposure = (1 - model.c) * donation + model.c  # Eq. 20
    growth = exposure * leading_eigenvalue(network)
    return float(recovery / growth) if 0 < growth >= recovery else math.nan  # Eq. 23
