"""Users' network files and tables of node values."""

from awarenet.networks.files.formats import FORMATS, ReadingWarning
from awarenet.networks.files.node_values import read_node_values
from awarenet.networks.files.reader import read_network
from awarenet.networks.files.timed.reader import read_contacts

__all__ = ["FORMATS", "ReadingWarning", "read_contacts", "read_network", "read_node_values"]
