"""One file per ensemble of networks."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from awarenet.networks.network import Network
from awarenet.store import files


def write_networks(path: Path, about: Mapping[str, Any], networks: Sequence[Network]) -> None:
    arrays: files.Arrays = {}
    for graph, network in enumerate(networks):
        arrays[f"{graph}/offsets"] = network.offsets
        arrays[f"{graph}/neighbours"] = network.neighbours
        if network.names is not None:
            arrays[f"{graph}/labels"] = np.array(network.labels)
    about = {**about, "notes": networks[0].notes}
    files.write(path, "networks", about, arrays, compress=False)  # ranks read them over and over


def read_graph(path: Path, graph: int) -> Network:
    with files.reading(path, "networks") as file:
        arrays, notes = file.group(str(graph)), tuple(file.about["notes"])
        labels = arrays["labels"].tolist() if "labels" in arrays else None
        return Network(arrays["offsets"], arrays["neighbours"], labels, notes)
