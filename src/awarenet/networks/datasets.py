"""The four real networks: who publishes them, on what terms, and how to fetch them."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from awarenet.errors import AwarenetError, suggest
from awarenet.text import naming, read_limited

if TYPE_CHECKING:
    from awarenet.networks.network import Network

TIMEOUT_SECONDS = 60
MAX_DOWNLOAD_BYTES = 20 << 20


@dataclass(frozen=True)
class Dataset:
    """A published network. The counts are those of its simple undirected graph."""

    file_name: str
    url: str
    n_nodes: int
    n_edges: int
    credit: str
    terms: str


_KONECT_URL = "http://konect.cc/files/download.tsv.{}.tar.bz2"
_KONECT_CREDIT = "through KONECT: Kunegis (2013), Proc. WWW Companion, 1343-1350"

DATASETS = {
    "openflights": Dataset(
        file_name="out.opsahl-openflights",
        url=_KONECT_URL.format("opsahl-openflights"),
        n_nodes=2939,
        n_edges=15677,
        credit="Opsahl, Agneessens and Skvoretz (2010), Social Networks 32(3), 245-251, "
        f"with data from OpenFlights.org; {_KONECT_CREDIT}",
        terms="OpenFlights' own data is under ODbL 1.0; no terms are known for this extract",
    ),
    "euroroad": Dataset(
        file_name="out.subelj_euroroad_euroroad",
        url=_KONECT_URL.format("subelj_euroroad"),
        n_nodes=1174,
        n_edges=1417,
        credit=f"Šubelj and Bajec (2011), Eur. Phys. J. B 81(3), 353-362; {_KONECT_CREDIT}",
        terms="no terms are known",
    ),
    "infectious": Dataset(
        file_name="out.sociopatterns-infectious",
        url=_KONECT_URL.format("sociopatterns-infectious"),
        n_nodes=410,
        n_edges=2765,
        credit="SocioPatterns: Isella, Stehlé, Barrat, Cattuto, Pinton and Van den Broeck (2011), "
        f"J. Theor. Biol. 271(1), 166-180; {_KONECT_CREDIT}",
        terms="non-commercial: a redistributor gives CC BY-NC-SA 3.0, which is unconfirmed",
    ),
    "facebook": Dataset(
        file_name="facebook_combined.txt",
        url="https://snap.stanford.edu/data/facebook_combined.txt.gz",
        n_nodes=4039,
        n_edges=88234,
        credit="McAuley and Leskovec (2012), NIPS 25; through SNAP, Stanford",
        terms="no terms are known",
    ),
}


def read_dataset(name: str, folder: Path) -> "Network":
    """Read a real network from `folder`, where it lies under its publisher's file name."""
    dataset = _look_up(name)
    path = Path(folder) / dataset.file_name
    if not path.exists():
        raise AwarenetError(f"{path} is missing; `snakemake fetch_networks` downloads it")
    return _checked(path, dataset)


def fetch(name: str, folder: Path, mirror: str | None = None) -> Path:
    """Download a real network into `folder`, unless a good copy is there, and return its path.

    `mirror` is the address of a folder that holds the publishers' downloads under their own names.
    """
    from awarenet.networks.files.archives import unpack

    dataset = _look_up(name)
    path = Path(folder) / dataset.file_name
    if _is_good(path, dataset):
        return path
    url = f"{mirror.rstrip('/')}/{dataset.url.rpartition('/')[2]}" if mirror else dataset.url
    with naming(url):
        content, _ = unpack(_download(url), wanted=dataset.file_name)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    with naming(f"fetching {url} into {folder}"):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            _checked(partial, dataset)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    return path


def _look_up(name: str) -> Dataset:
    if name not in DATASETS:
        raise AwarenetError(f"no real network is called {name!r}; {suggest(name, DATASETS)}")
    return DATASETS[name]


def _checked(path: Path, dataset: Dataset) -> "Network":
    from awarenet.networks.files import read_network

    network = read_network(path)
    if (network.n_nodes, network.n_edges) != (dataset.n_nodes, dataset.n_edges):
        raise AwarenetError(
            f"{path}: expected {dataset.n_nodes:,} nodes and {dataset.n_edges:,} edges, "
            f"but found {network.n_nodes:,} and {network.n_edges:,}"
        )
    return network


def _is_good(path: Path, dataset: Dataset) -> bool:
    try:
        _checked(path, dataset)
    except AwarenetError:
        return False
    return True


def _download(url: str) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            return read_limited(response, MAX_DOWNLOAD_BYTES, "it is larger than")
    except (OSError, HTTPException, ValueError) as error:
        raise AwarenetError(f"the download failed: {error}") from None
