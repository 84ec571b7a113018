"""Users' network files and tables of node values."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.network import Network
from awarenet.text import read_text


def _rows(path: str | os.PathLike[str], encoding: str | None = None) -> list[list[str]]:
    lines = read_text(Path(path), encoding).replace(",", " ").splitlines()
    return [line.split() for line in lines if line.strip() and line[0] not in "#%"]


def read_network(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a plain edge list."""
    ends = np.array([row[:2] for row in _rows(path, encoding)])
    names, indices = np.unique(ends, return_inverse=True)
    return Network.from_edges(indices.reshape(-1, 2), len(names), names.tolist())


def read_node_values(
    path: str | os.PathLike[str], network: Network, *, column: int | str | None = None
) -> NDArray[np.float64]:
    """One value per node, from a table whose first column holds node labels."""
    values = {row[0]: row[1] for row in _rows(path)}
    return np.array([values[label] for label in network.labels], np.float64)
