"""Formats that list nodes and then edges: node-link JSON, UCINET's DL, GDF and TGF.

igraph's DL reader refuses weighted matrices, `ROW LABELS:` and `DIAGONAL PRESENT`, and splits
quoted labels. networkx's node-link reader adds false nodes where links go by name or position.
"""

import csv
import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from awarenet.networks.files.cells import clean_label, entry_value, shown
from awarenet.networks.files.labels import check_declared, choose_labels
from awarenet.networks.keeping import WEIGHT_NAMES, Keep, by_attribute
from awarenet.networks.matrices import parse_matrix
from awarenet.networks.parsed import Parsed, counted_labels
from awarenet.support.errors import AwarenetError
from awarenet.support.text import line_at

_TGF_DIVIDER = re.compile(rb"\n#[ \t]*(?:\n|\Z)")
_DL_SECTION = re.compile(r"\b((?:(?:row|col|column|level|matrix) +)?labels|data)\s*:", re.I)


def _join(
    ids: Sequence[str], names: Sequence[str], pairs: Iterable[Sequence[str]], notes: list[str]
) -> Parsed:
    index = {id_: node for node, id_ in enumerate(ids)}
    if len(index) < len(ids):
        raise AwarenetError("two nodes have the same id")
    edges = []
    for pair in pairs:
        if len(pair) < 2 or pair[0] not in index or pair[1] not in index:
            raise AwarenetError(f"the edge {shown(' '.join(pair))} does not join two listed nodes")
        edges.append((index[pair[0]], index[pair[1]]))
    labels, naming = choose_labels({"label": names} if any(names) else {}, ids)
    return Parsed(edges, labels, notes + naming)


def read_json(content: bytes, keep: Keep) -> Parsed:
    def text(value: Any) -> str:
        value = value["id"] if isinstance(value, dict) else value  # d3 puts in the node itself.
        return clean_label(str(tuple(value) if isinstance(value, list) else value))

    try:
        top = json.loads(content)
        graph = top if "nodes" in top else top.get("elements") or top["graph"]
        # Cytoscape wraps each node and edge in `data`.
        nodes, links = (
            [item.get("data", item) if isinstance(item, dict) else {"id": item} for item in items]
            for items in (graph["nodes"], graph["links" if "links" in graph else "edges"])
        )
        ends = [[link["source"], link["target"]] for link in links]
        key = next((key for key in ("id", "key", "name") if all(key in n for n in nodes)), None)
        ids = [text(node[key]) for node in nodes] if key else counted_labels(len(nodes), 0)
        pairs = [list(map(text, pair)) for pair in ends]
    except json.JSONDecodeError as error:
        raise AwarenetError(f"not valid JSON: {error}") from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise AwarenetError(
            "this is JSON, but not with `nodes`, and `links` that have a `source` and a `target`"
        ) from None
    is_weighted = any(WEIGHT_NAMES & link.keys() for link in links)
    notes = ["read node-link JSON", *keep.dropped(graph.get("directed"), is_weighted)]
    # Older files count nodes by their position.
    has_numbers = key == "id" and any(type(node["id"]) is int for node in nodes)
    by_id = has_numbers or (key == "id" and {end for pair in pairs for end in pair} <= set(ids))
    if not by_id and all(type(end) is int for pair in ends for end in pair):
        parsed = _join(counted_labels(len(ids), 0), ids, pairs, notes)
    else:
        parsed = _join(ids, (), pairs, notes)
    if keep.is_nothing:
        return parsed
    # Where nothing says otherwise, a link runs from its source to its target.
    is_directed = graph.get("directed", top.get("directed", True))
    is_directed = is_directed and _part(graph, "options").get("type") != "undirected"  # graphology
    is_arc = [bool(k.get("directed", is_directed)) and not k.get("undirected") for k in links]
    records = [link | _part(link, "attributes") | _part(link, "metadata") for link in links]
    attributes = by_attribute(records)
    for name in ("source", "target", "attributes", "metadata", "undirected"):
        attributes.pop(name, None)
    return keep.of_edges(parsed, is_arc, attributes)


def _part(item: dict[str, Any], key: str) -> dict[str, Any]:
    return part if isinstance(part := item.get(key), dict) else {}


def _unless_kept(keep: Keep) -> str:
    """The end of a note, for a format that does not say whether it has direction or weights."""
    lost = {"direction": "`directed`"} if not keep.directed else {}
    lost |= {"weights": "`weight`"} if not keep.has_weights else {}
    advice = f"; to keep them, set {' and '.join(lost.values())}"
    return f", without any {' or '.join(lost)}{advice}" if lost else ""


def _lines_from(content: bytes, offset: int) -> list[int]:
    """The numbers of the lines that are not empty, from there on."""
    lines = enumerate(content[offset:].split(b"\n"), line_at(content, offset))
    return [number for number, text in lines if text.strip()]


def read_gdf(content: bytes, keep: Keep) -> Parsed:
    quote = '"' if content.count(b'"') > content.count(b"'") else "'"
    above, _, below = re.sub(r"(?im)^edgedef>", "\0", content.decode().strip()).partition("\0")
    nodes, edges = (
        [list(map(str.strip, row)) for row in csv.reader(lines, quotechar=quote) if any(row)]
        for lines in (above.split("\n"), below.split("\n"))
    )
    notes = [f"read a GDF file{_unless_kept(keep)}"]
    parsed = _join([row[0] for row in nodes[1:]], (), edges[1:], notes)
    if keep.is_nothing or not (top := re.search(rb"(?im)^edgedef>", content)) or not edges:
        return keep.of_edges(parsed, True, {})
    names = [name.partition(" ")[0].lower() for name in edges[0][2:]]
    attributes = by_attribute([dict(zip(names, row[2:], strict=False)) for row in edges[1:]])
    # GUESS and Gephi take an edge for undirected, unless it says otherwise.
    flags = attributes.pop("directed", [None])
    is_arc = [str(flag).lower() in ("true", "1") for flag in flags]
    return keep.of_edges(parsed, is_arc, attributes, _lines_from(content, top.start())[1:])


def _tgf_rows(content: bytes) -> list[list[list[str]]]:
    parts = (part.decode().split("\n") for part in [*_TGF_DIVIDER.split(content, 1), b""][:2])
    return [[line.split() for line in lines if line.strip()] for lines in parts]


def is_tgf(content: bytes, has_suffix: bool) -> bool:
    """Whether a lone `#` divides distinct nodes from edges between them."""
    if content.lstrip()[:1] in b"#%" or b"#" not in content or not _TGF_DIVIDER.search(content):
        return False
    nodes, edges = _tgf_rows(content)
    ids, ends = {row[0] for row in nodes}, {end for row in edges for end in row[:2]}
    return has_suffix or (len(ids) == len(nodes) and bool(ends) and ends <= ids)


def read_tgf(content: bytes, keep: Keep) -> Parsed:
    nodes, edges = _tgf_rows(content)
    names = [" ".join(row[1:]) for row in nodes]
    notes = [f"read a TGF file{_unless_kept(keep)}"]
    parsed = _join([row[0] for row in nodes], names, edges, notes)
    if not keep.has_weights or not (divider := _TGF_DIVIDER.search(content)):
        return keep.of_edges(parsed, True, {})
    texts = [" ".join(row[2:]) for row in edges]  # An edge's label is all that could be its weight.
    lines = _lines_from(content, divider.end())
    return keep.of_edges(parsed, True, {"weight": texts} if any(texts) else {}, lines)


def read_dl(content: bytes, keep: Keep) -> Parsed:
    def tokens(text: str) -> list[str]:
        return [token.strip('"') for token in re.findall(r'"[^"\n]*"|[^\s,]+', text)]

    text, embedded = re.subn(r"(?i)((row|col\w*) +)?labels +embedded:?", "", content.decode())
    top, *parts = _DL_SECTION.split(text)
    sections = {key.lower()[:3]: body for key, body in zip(parts[::2], parts[1::2], strict=True)}
    counts = {k.lower(): int(n) for k, n in re.findall(r"(?i)\b(n[rcm]?)[\s=]+(\d{1,30})", top)}
    layout = re.search(r"(?i)\bformat[\s=]+(\w+)", text)
    kind = layout[1].lower() if layout else "fullmatrix"
    is_list = kind in ("edgelist1", "el1", "nodelist1", "nl1")
    if "n" not in counts or "dat" not in sections or counts.get("nm", 1) > 1:
        raise AwarenetError("a DL file needs N= and DATA:, and one matrix on one set of nodes")
    if not is_list and kind not in ("fullmatrix", "fm"):
        raise AwarenetError(f"of DL, fullmatrix, edgelist1 and nodelist1 are read, but not {kind}")
    check_declared(n_nodes := counts["n"], 0, content)
    names = tokens(re.sub(r"(?im)^\s*format\b.*", "", sections.get("lab", sections.get("row", ""))))
    ids, cells = counted_labels(n_nodes), tokens(sections["dat"])
    if is_list:
        rows = list(filter(None, map(tokens, sections["dat"].split("\n"))))
        if kind[0] == "n":
            pairs = [[row[0], other] for row in rows for other in row[1:]]
        else:
            # Among weights that are kept, zeros are counted and gaps refused later.
            pairs = [r for r in rows if keep.has_weights or len(r) != 3 or entry_value(r[2]) != 0]
            rows = [row[:2] for row in rows]
        if embedded:
            names = list(dict.fromkeys([*names, *(cell for row in rows for cell in row)]))
            ids = names = names + [f"unnamed {n}" for n in ids[len(names) :]]
    elif embedded:
        names, cells = cells[:n_nodes], cells[n_nodes:]
        if cells[:: n_nodes + 1] != names:
            raise AwarenetError("the matrix's rows and columns must name the same nodes")
        del cells[:: n_nodes + 1]
    if names and len(names) != n_nodes:
        raise AwarenetError(f"N is {n_nodes:,}, but there are {len(names):,} labels")
    if is_list:
        parsed = _join(ids, names, pairs, [f"read a DL file{_unless_kept(keep)}"])
        if not keep.has_weights or all(len(pair) < 3 for pair in pairs):
            return keep.of_edges(parsed, True, {})
        weights = [pair[2] if pair[2:] else 1 for pair in pairs]  # UCINET's default
        return keep.of_edges(
            parsed, True, {"weight": weights}, _lines_from(content, 0)[-len(pairs) :]
        )
    values = list(map(entry_value, cells))
    if len(values) != n_nodes**2 or None in values:
        raise AwarenetError(f"DATA: must be followed by {n_nodes:,} rows of {n_nodes:,} numbers")
    labels, _ = choose_labels({"label": names} if names else {}, ids)
    return parse_matrix(np.array(values).reshape(n_nodes, n_nodes), "a DL file", keep, labels)
