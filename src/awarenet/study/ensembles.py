"""A study's `network` and `awareness` sections, and the networks and α that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awarenet.errors import AwarenetError, suggest
from awarenet.hashing import code_digest, digest, file_digest
from awarenet.networks.awareness import PowerLawAwareness
from awarenet.networks.datasets import DATASETS, read_dataset
from awarenet.networks.files import read_network, read_node_values
from awarenet.networks.generators import GENERATORS, Generator
from awarenet.networks.network import Network
from awarenet.spec import Spec
from awarenet.version import OUTCOME_VERSIONS

_BYTES_PER_EDGE, _EDGES_PER_NODE = 10, 5  # to guess a file's cost without reading it
_FIRST_READER = "368c74d638c6"


class Absent(Exception):
    """A real network that has not been fetched. What needs it is left out."""


class NetworkFile(Spec):
    file: Path
    format: str | None = None
    columns: tuple[int | str, ...] | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None


class Dataset(Spec):
    dataset: str
    folder: Path


class AwarenessFile(Spec):
    file: Path
    column: int | str | None = None
    encoding: str | None = None


Source = Generator | NetworkFile | Dataset
Awareness = PowerLawAwareness | AwarenessFile


def find_file(name: Any, study_folder: Path) -> Path:
    """Relative to where the workflow runs, or else to the study's file."""
    path = Path(str(name)).expanduser()
    for candidate in (path, study_folder / path):
        if candidate.is_file():
            return candidate
    raise AwarenetError(f"there is no file {str(name)!r}, here or in {study_folder}")


def parse_source(section: Mapping[str, Any], study_folder: Path, network_dir: Path) -> Source:
    if "file" in section:
        return NetworkFile.parse({**section, "file": find_file(section["file"], study_folder)})
    if "dataset" in section:
        if "folder" in section:
            raise AwarenetError("folder: the config's network_dir says where the datasets are")
        source = Dataset.parse({**section, "folder": network_dir})
        if source.dataset not in DATASETS:
            hint = suggest(source.dataset, DATASETS)
            raise AwarenetError(f"unknown dataset {source.dataset!r}; {hint}")
        if not (network_dir / DATASETS[source.dataset].file_name).is_file():
            raise Absent(source.dataset)
        return source
    if "kind" not in section:
        raise AwarenetError(f"give a file, a dataset, or a kind ({', '.join(GENERATORS)})")
    if (kind := str(section["kind"])) not in GENERATORS:
        raise AwarenetError(f"unknown kind {kind!r}; {suggest(kind, GENERATORS)}")
    return GENERATORS[kind].parse({key: value for key, value in section.items() if key != "kind"})


def parse_awareness(section: Mapping[str, Any], study_folder: Path) -> Awareness:
    if "file" in section:
        return AwarenessFile.parse({**section, "file": find_file(section["file"], study_folder)})
    return PowerLawAwareness.parse(section)


def describe(source: Source | Awareness) -> dict[str, Any]:
    """As a study would write it, without saying where files are kept."""
    given = {key: value for key, value in source if value is not None and key != "folder"}
    if isinstance(source, Generator):
        return {"kind": source.kind, **given}
    return given | ({"file": given["file"].name} if "file" in given else {})


@cache
def version(source: Source | Awareness) -> str:
    """All that decides what comes of a section: its values, its file's content and our code."""
    if isinstance(source, Generator | PowerLawAwareness):
        own = "generators" if isinstance(source, Generator) else "awareness"
        return digest([describe(source), OUTCOME_VERSIONS[own]])
    if isinstance(source, AwarenessFile):
        return _file_version(source, OUTCOME_VERSIONS["node values"])
    # Any edit to the reader reads the file again. Cells go by the network that comes of it.
    return _file_version(source, code_digest("networks", "text.py"))


def _file_version(source: NetworkFile | Dataset | AwarenessFile, reader: str) -> str:
    return digest([describe(source) | {"file": file_digest(_path(source))}, reader])


def _path(source: NetworkFile | Dataset | AwarenessFile) -> Path:
    if isinstance(source, Dataset):
        return source.folder / DATASETS[source.dataset].file_name
    return source.file


@dataclass(frozen=True)
class Ensemble:
    """`replicas` networks of one kind. Those from a file are one graph, with separate runs."""

    source: Source
    replicas: int
    seed: int

    @cached_property
    def version(self) -> str:
        """The same for any number of replicas: more of them extend the earlier ones."""
        return digest([version(self.source), self.seed if self.is_generated else None], 16)

    @cached_property
    def first_version(self) -> str:
        """What release 0.1.0 called a network from a file, and filed its cells under."""
        assert not isinstance(self.source, Generator)
        return digest([_file_version(self.source, _FIRST_READER), None], 16)

    @property
    def is_generated(self) -> bool:
        return isinstance(self.source, Generator)

    @property
    def n_graphs(self) -> int:
        return self.replicas if self.is_generated else 1

    @property
    def name(self) -> str:
        return f"{self.version}-{self.n_graphs}"

    @cached_property
    def size(self) -> tuple[int, float]:
        """Nodes and edges; only a guess for a user's file."""
        source = self.source
        if isinstance(source, Generator):
            return source.nodes, source.nodes * source.expected_degree() / 2
        if isinstance(source, Dataset):
            return DATASETS[source.dataset].n_nodes, DATASETS[source.dataset].n_edges
        edges = source.file.stat().st_size // _BYTES_PER_EDGE
        return 1 + edges // _EDGES_PER_NODE, edges

    def build(self, graph: int) -> Network:
        source = self.source
        if isinstance(source, Generator):
            return source.build([self.seed, graph])
        if isinstance(source, Dataset):
            return read_dataset(source.dataset, source.folder)
        return read_network(source.file, **source.model_dump(exclude={"file"}))


def node_awareness(
    source: Awareness, network: Network, seed: int, replica: int
) -> NDArray[np.float64]:
    if isinstance(source, PowerLawAwareness):
        return source.draw(network, [seed, replica, 1])
    values = read_node_values(source.file, network, column=source.column, encoding=source.encoding)
    for node in np.flatnonzero((values < 0) | (values > 1))[:1]:
        label = network.labels[node]
        raise AwarenetError(
            f"{source.file}: node {label!r} has α = {values[node]:g}, outside 0 to 1"
        )
    return values
