import csv

from awarenet.networks.files import rows, read_network


def test_real_files_give_their_counts_by_row_and_in_bulk(test_data, monkeypatch):
    folder = test_data / "network-files"
    with (folder / "expected.tsv").open(encoding="utf-8") as table:
        lines = list(csv.DictReader(table, delimiter="\t"))
    by_row = {row["file"]: read_network(folder / row["file"]) for row in lines}
    assert {name: (network.n_nodes, network.n_edges) for name, network in by_row.items()} == {
        row["file"]: (int(row["nodes"]), int(row["edges"])) for row in lines
    }
    monkeypatch.setattr(rows, "BULK_BYTES", 0)
    for name, network in by_row.items():
        in_bulk = read_network(folder / name)
        assert (in_bulk.digest, in_bulk.labels) == (network.digest, network.labels), name
