"""GraphML and GEXF, read with expat.

igraph and networkx both refuse graph-tool's vector attributes in GraphML, and silently skip the
nodes of a nested graph. networkx's GEXF reader refuses mixed graphs and undeclared attributes,
and lets entities expand.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable
from itertools import count
from typing import Any
from xml.parsers import expat

import numpy as np

from awarenet.networks.files.labels import choose_labels
from awarenet.networks.keeping import Keep, by_attribute
from awarenet.networks.parsed import Parsed
from awarenet.support.errors import AwarenetError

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


class _EdgeCollector(_Collector):
    """Also gathers each edge's direction and attributes, which takes more time and memory."""

    def __init__(self, line: Callable[[], int]) -> None:
        super().__init__()
        self.line = line
        self.lines = array("I")
        self.are_arcs: list[bool] = []
        self.records: list[dict[str, str]] = []
        self.defaults: dict[str, str] = {}
        self.name_of_key: dict[str, str] = {}
        self.graphs_are_directed: list[bool] = []
        self.declared_for, self.last_key = "", ""
        self.filling: tuple[dict[str, str], str] | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        super().start(name, attributes)
        *_, grandparent, parent, tag = "", "", *self.open_tags
        get = attributes.get
        if tag == "graph":
            default = get("edgedefault", "directed")
            default = get("defaultedgetype", "undirected") if self.title == "GEXF" else default
            self.graphs_are_directed.append(default == "directed")
        elif tag == "edge" and parent in ("graph", "edges"):
            own = get("type") if self.title == "GEXF" else get("directed")
            usual = any(self.graphs_are_directed[-1:])
            self.are_arcs.append(own in ("directed", "true", "1") if own else usual)
            self.records.append({"weight": attributes["weight"]} if "weight" in attributes else {})
            self.lines.append(self.line())
        elif tag == "attributes":
            self.declared_for = get("class", "")
        elif tag in ("key", "attribute"):
            self.last_key = ""
            if (get("for", "all") if tag == "key" else self.declared_for) in ("edge", "all"):
                self.last_key = get("attr.name") or get("title") or attributes["id"]
                self.name_of_key[attributes["id"]] = self.last_key
        elif tag == "default" and parent in ("key", "attribute") and self.last_key:
            self._fill(self.defaults, self.last_key)
        elif tag == "data" and parent == "edge" and self.records:
            self._fill(self.records[-1], self.name_of_key.get(attributes["key"], attributes["key"]))
        elif tag == "attvalue" and grandparent == "edge" and self.records:
            key = get("for") or attributes["id"]
            record, title = self.records[-1], self.name_of_key.get(key, key)
            # One that changes with time has several values, which are then no number.
            is_timed = "start" in attributes or "timestamp" in attributes
            earlier = f"{record[title]} and " if is_timed and title in record else ""
            record[title] = earlier + get("value", "")

    def _fill(self, record: dict[str, str], name: str) -> None:
        record[name], self.filling = "", (record, name)

    def end(self, name: str) -> None:
        if self.open_tags[-1] == "graph":
            self.graphs_are_directed.pop()
        self.filling = None
        super().end(name)

    def text(self, text: str) -> None:
        super().text(text)
        if self.filling:
            record, name = self.filling
            record[name] += text

    def attributes(self) -> dict[str, list[Any]]:
        # Gephi leaves out a weight of 1, which is the default in GEXF.
        has_default = self.title == "GEXF" and any("weight" in record for record in self.records)
        defaults = ({"weight": "1"} if has_default else {}) | self.defaults
        return by_attribute([defaults | record for record in self.records])


def _refuse_entity(*declaration: object) -> None:
    raise AwarenetError("XML entities are not read, as they can expand without bound")


def read_xml(title: str, content: bytes, keep: Keep) -> Parsed:
    parser = expat.ParserCreate("utf-8")
    found = _Collector() if keep.is_nothing else _EdgeCollector(lambda: parser.CurrentLineNumber)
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
    notes += keep.dropped(found.is_directed, found.is_weighted)
    edges = np.argsort(order)[np.asarray(found.ends)].reshape(-1, 2)
    parsed = Parsed(edges, labels, [f"read a {found.title} file", *notes])
    if not isinstance(found, _EdgeCollector):
        return parsed
    return keep.of_edges(parsed, found.are_arcs, found.attributes(), found.lines)
