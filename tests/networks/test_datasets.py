import gzip
import io
import tarfile
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from awarenet.errors import AwarenetError
from awarenet.networks import datasets
from awarenet.networks.datasets import DATASETS, fetch, read_dataset

EDGES = b"% sym unweighted\n1 2\n2 3\n"


@pytest.fixture
def published(tmp_path):
    folder = tmp_path / "published"
    folder.mkdir()
    return folder


@pytest.fixture
def mirror(published, monkeypatch):
    """A loopback server, in place of every publisher, of networks with 3 nodes and 2 edges."""
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=published))
    address = f"http://127.0.0.1:{server.server_port}/"
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name, dataset in DATASETS.items():
        url = f"{address}publisher/{dataset.url.rpartition('/')[2]}"
        monkeypatch.setitem(DATASETS, name, replace(dataset, url=url, n_nodes=3, n_edges=2))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield address
    server.shutdown()
    server.server_close()


def publish_tar(folder, members):
    with tarfile.open(folder / "download.tsv.subelj_euroroad.tar.bz2", "w:bz2") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


@pytest.mark.parametrize("name", DATASETS)
def test_the_real_networks_have_the_stated_counts(test_data, name):
    network = read_dataset(name, test_data / "networks")
    assert (network.n_nodes, network.n_edges) == (DATASETS[name].n_nodes, DATASETS[name].n_edges)


def test_only_the_wanted_member_is_written(tmp_path, published, mirror):
    wanted = DATASETS["euroroad"].file_name
    publish_tar(published, {"../escaped": b"x", "roads/out.other": b"x", f"../{wanted}": EDGES})
    path = fetch("euroroad", tmp_path / "networks", mirror)
    assert path.read_bytes() == EDGES
    assert set(tmp_path.rglob("*")) == {published, *published.iterdir(), path.parent, path}


def test_a_bad_copy_is_replaced_and_a_good_one_left_alone(tmp_path, published, mirror):
    (published / "publisher").mkdir()
    download = published / "publisher" / "facebook_combined.txt.gz"
    download.write_bytes(gzip.compress(EDGES))
    (tmp_path / "facebook_combined.txt").write_text("1 2\n")
    with pytest.raises(AwarenetError, match="expected 3 nodes and 2 edges, but found 2 and 1"):
        read_dataset("facebook", tmp_path)
    assert fetch("facebook", tmp_path).read_bytes() == EDGES
    download.unlink()
    assert fetch("facebook", tmp_path).read_bytes() == EDGES


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (None, "download failed: HTTP Error 404"),
        ({"README": b"x"}, "holds no out.subelj_euroroad_euroroad"),
        ({"out.subelj_euroroad_euroroad": b"1 2\n"}, "expected 3 nodes"),
    ],
)
def test_a_failed_fetch_leaves_nothing(tmp_path, published, mirror, members, message):
    if members:
        publish_tar(published, members)
    with pytest.raises(AwarenetError, match=message):
        fetch("euroroad", tmp_path / "networks", mirror)
    assert not list(tmp_path.glob("networks/*"))


def test_an_oversized_download_is_refused(tmp_path, published, mirror, monkeypatch):
    monkeypatch.setattr(datasets, "MAX_DOWNLOAD_BYTES", 10)
    (published / "facebook_combined.txt.gz").write_bytes(gzip.compress(EDGES))
    with pytest.raises(AwarenetError, match="limit of 10 bytes"):
        fetch("facebook", tmp_path, mirror)


def test_a_missing_or_unknown_network_is_explained(tmp_path):
    with pytest.raises(AwarenetError, match="snakemake fetch_networks"):
        read_dataset("euroroad", tmp_path)
    with pytest.raises(AwarenetError, match="did you mean 'euroroad'"):
        read_dataset("euroroads", tmp_path)
