import pytest

from awarenet.networks.files import read_node_values
from awarenet.networks.network import Network
from awarenet.support.errors import AwarenetError

NETWORK = Network.from_edges([(0, 1), (1, 2)], 3, ["NA", "Zoë", "7"])


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("7 1\nZoë .5\nNA 2.5e-1\n", None),
        ("node,alpha\nstranger,9\nZoë,0.5\nNA,0.25\n7.0,1\n", None),
        ("Survey;\n;\nnode;alpha\nNA;0,25\nZoë;0,5\n7;1\n".encode("cp1252"), None),
        ("node,ward,alpha\nNA,a,0.25\nZoë,b,0.5\n7,c,1\n", None),
        ("alpha,node\n0.25,NA\n0.5,Zoë\n1,7\n", None),
        (",node,alpha\n7,NA,0.25\n8,Zoë,0.5\n9,7,1\n", None),
        ("node,age,alpha\nNA,30,0.25\nZoë,40,0.5\n7,50,1\n", "Alpha"),
        ("# node, age, alpha\nNA,30,0.25\nZoë,40,0.5\n7,50,1\n", "alpha"),
        ("NA,30,0.25\nZoë,40,0.5\n7,50,1\n", 3),
    ],
)
def test_values_come_in_the_networks_order(save, text, column):
    assert read_node_values(save(text), NETWORK, column=column).tolist() == [0.25, 0.5, 1]


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("NA,1\n7,1\n", None, "1 of the 3 nodes .* 'Zoë'"),
        ("NA,1\n7,1\nNA,2\n", None, "line 3: node 'NA' is already on line 1"),
        ("NA,high\nZoë,1\n7,1\n", None, "line 1: .* 'high', which is not a finite number"),
        ("NA,1\nZoë,\n7,1\n", None, "line 2: .* not a finite number"),
        ("NA,1\nZoë,1e999\n7,1\n", None, "line 2: .* not a finite number"),
        ("node,alpha\nNA,0,25\nZoë,0,5\n7,1\n", None, "line 2 has 3 cells"),
        ("node,age,alpha\nNA,30,0.25\n", None, r"\(age, alpha\); set the option `column`"),
        ("node,alpha\nNA,1\n", "alfa", "did you mean 'alpha'"),
        ("node,alpha\nNA,1\n", 1, "holds the labels"),
        ("0.1\n0.2\n0.3\n", None, "a node's label and its value"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(save, text, column, message):
    with pytest.raises(AwarenetError, match=f"network: .*{message}"):
        read_node_values(save(text), NETWORK, column=column)
