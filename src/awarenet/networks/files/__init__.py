"""Users' network files and tables of node values."""

from awarenet.networks.files.node_values import read_node_values
from awarenet.networks.files.reader import FORMATS, read_network

__all__ = ["FORMATS", "read_network", "read_node_values"]
