"""GraphML and GEXF, read with expat.

igraph and networkx both refuse graph-tool's vector attributes in GraphML, and silently skip the
nodes of a nested graph. networkx's GEXF reader refuses mixed graphs and undeclared attributes,
and lets entities expand.
"""

import re
from array import array
from collections import defaultdict
from itertools import count
from xml.parsers import expat

import numpy as np

from awarenet.errors import AwarenetError
from awarenet.networks.files.labels import choose_labels
from awarenet.networks.parsed import Parsed, dropped

_NAMING_ATTRIBUTES = ("name", "label")
_TITLES = {"graphml": "GraphML", "gexf": "GEXF"}


class _Collector:
    """Gathers nodes, edges and the attributes that may name nodes, as the elements go by."""

    def __init__(self) -> None:
        self.index: defaultdict[str, int] = defaultdict(count().__next__)
        self.declared: dict[int, None] = {}
        self.ends = array("I")
        self.attribute_of_key: dict[str, str] = {}
        self.names: dict[str, defaultdict[int, str]] = {}
        self.is_directed = self.is_weighted = False
        self.n_graphs, self.title = 0, ""
        self.open_tags: list[str] = []
        self.node = 0
        self.naming: defaultdict[int, str] | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parent = self.open_tags[-1] if self.open_tags else None
        self.open_tags.append(tag)
        if tag == "edge" and parent in ("graph", "edges"):
            self.ends.extend((self.index[attributes["source"]], self.index[attributes["target"]]))
            self.is_directed |= attributes.get("directed") == "true"
            self.is_weighted |= "weight" in attributes
        elif tag == "node" and parent in ("graph", "nodes"):
            self.node = self.index[attributes["id"]]
            self.declared[self.node] = None
            if parent == "nodes" and "label" in attributes:
                self.names.setdefault("label", defaultdict(str))[self.node] = attributes["label"]
        elif tag == "data" and parent == "node":
            self.naming = self.names.get(self.attribute_of_key.get(attributes.get("key", ""), ""))
        elif tag == "key":
            attribute = attributes.get("attr.name", "").lower()
            self.is_weighted |= attribute == "weight" and attributes.get("for") != "node"
            if attribute in _NAMING_ATTRIBUTES and attributes.get("for") != "edge":
                self.attribute_of_key[attributes["id"]] = attribute
                self.names.setdefault(attribute, defaultdict(str))
        elif tag == "graph":
            self.is_directed |= "directed" in map(
                attributes.get, ("edgedefault", "defaultedgetype")
            )
            self.n_graphs += parent in _TITLES
            if self.n_graphs > 1:
                raise AwarenetError("a second graph begins; save each in its own file")
        elif tag == "hyperedge":
            raise AwarenetError("hyperedges are not read")
        elif parent is None:
            if tag not in _TITLES:
                raise AwarenetError(f"this is <{tag}>, and the only XML read is GraphML and GEXF")
            self.title = _TITLES[tag]

    def end(self, name: str) -> None:
        self.open_tags.pop()
        self.naming = None

    def text(self, text: str) -> None:
        if self.naming is not None:
            self.naming[self.node] += text


def _refuse_entity(*declaration: object) -> None:
    raise AwarenetError("XML entities are not read, as they can expand without bound")


def read_xml(title: str, content: bytes) -> Parsed:
    found = _Collector()
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = found.start
    parser.EndElementHandler = found.end
    parser.CharacterDataHandler = found.text
    parser.EntityDeclHandler = _refuse_entity
    try:
        parser.Parse(content.lstrip(), True)
    except expat.ExpatError as error:
        raise AwarenetError(f"not valid XML: {error}") from None
    except KeyError as error:
        line = parser.CurrentLineNumber
        raise AwarenetError(f"line {line}: <{found.open_tags[-1]}> has no {error}") from None
    except AwarenetError as error:
        raise AwarenetError(f"line {parser.CurrentLineNumber}: {error}") from None

    if found.title != title:
        raise AwarenetError(f"this is {found.title}, not {title}")

    # Nodes come in the order of their declarations, even if an edge mentions them earlier.
    order = list(found.declared | dict.fromkeys(range(len(found.index))))
    ids_by_mention = list(found.index)
    ids = [ids_by_mention[node] for node in order]
    # igraph, graph-tool and yEd make up the ids n0, n1 ..., and keep the real ones as data.
    made_up = found.title == "GEXF" or all(re.fullmatch(r"n\d+", id_) for id_ in ids)
    names = {
        attribute: [found.names[attribute][node] for node in order]
        for attribute in _NAMING_ATTRIBUTES
        if made_up and found.names.get(attribute)
    }
    labels, notes = choose_labels(names, ids)
    notes += dropped(found.is_directed, found.is_weighted)
    edges = np.argsort(order)[np.asarray(found.ends)].reshape(-1, 2)
    return Parsed(edges, labels, [f"read a {found.title} file", *notes])
