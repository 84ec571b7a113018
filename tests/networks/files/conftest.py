import pytest

from awarenet.networks.files import read_network


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Write text or bytes to a file whose name says nothing about its format."""
    path = tmp_path_factory.mktemp("files") / "network"

    def write(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def read(save):
    return lambda content, **options: read_network(save(content), **options)


@pytest.fixture(scope="session")
def links():
    """A network's edges by label, as in `a-b b-c`."""

    def spell(network):
        pairs = (sorted(network.labels[end] for end in edge) for edge in network.edges)
        return " ".join(sorted("-".join(pair) for pair in pairs))

    return spell
