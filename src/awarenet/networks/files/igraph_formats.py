"""Pajek, GML and LGL files, tidied where igraph would refuse or misread them, then read by it."""

import html
import re
import tempfile
import warnings
from typing import Any

from awarenet.networks.files.cells import is_number
from awarenet.networks.files.labels import check_declared, choose_labels
from awarenet.networks.files.pajek_links import links_in
from awarenet.networks.graphs import igraph_attributes
from awarenet.networks.keeping import WEIGHT_NAMES, Keep
from awarenet.networks.parsed import Parsed, counted_labels
from awarenet.support.errors import AwarenetError
from awarenet.support.text import line_at, naming

_PAJEK_SECTION = re.compile(rb"^[ \t]*+\*([A-Za-z]+)(.*)", re.M)
_PAJEK_LINKS = {b"arcs", b"edges", b"arcslist", b"edgeslist", b"matrix"}
_PAJEK_NODE_DATA = {b"partition", b"vector", b"permutation", b"cluster", b"hierarchy"}
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()
_GML_EDGE = re.compile(rb'"[^"]*"|\bedge\s*\[|\n')
_GML_ID = re.compile(rb'"[^"]*"|\b(id|source|target)(\s+)("[^"]*"|[^\s\[\]]+)')


def read_pajek(content: bytes, keep: Keep) -> Parsed:
    if _NO_BREAK_SPACE in content:  # igraph would take it for the end of the file.
        content = re.sub(rb'("[^"\n]*")|' + _NO_BREAK_SPACE, lambda m: m[1] or b" ", content)
    tidied, has_arcs = _tidy_pajek(content)
    graph = _read_with_igraph(tidied, "pajek", "Pajek")
    names = {"label": graph.vs["name"]} if "name" in graph.vs.attributes() else {}
    labels, notes = choose_labels(names, counted_labels(graph.vcount()))
    parsed = _parsed(graph, labels, ["read a Pajek file", *notes], has_arcs, keep)
    if keep.is_nothing:
        return parsed
    links = list(links_in(tidied))
    has_weights = any(link.weight for link in links)
    return keep.of_edges(
        parsed._replace(edges=[link[:2] for link in links]),
        [link.is_arc for link in links],
        {"weight": [link.weight or 1 for link in links]} if has_weights else {},  # Pajek's default
        [link.line for link in links],
    )


def _tidy_pajek(content: bytes) -> tuple[bytes, bool]:
    """The one network in a file, on the same lines, and whether any of its edges is directed."""
    sections = list(_PAJEK_SECTION.finditer(content))
    parts = [b"\n" * content.count(b"\n", 0, sections[0].start())] if sections else []
    has_vertices = has_arcs = False
    previous = b""
    for section, following in zip(sections, [*sections[1:], None], strict=False):
        keyword = section[1].lower()
        body = content[section.end() : following.start() if following else None]
        if keyword == b"vertices" and previous not in _PAJEK_NODE_DATA:
            with naming(f"line {line_at(content, section.start())}"):
                if has_vertices:
                    raise AwarenetError("a second network begins; save each in its own file")
                if not (count := re.match(rb"\s*(\d{1,30})\b", section[2])):
                    raise AwarenetError("*Vertices must be followed by their number")
                check_declared(int(count[1]), 0, content)
            has_vertices = True
            # Only the number and the label matter, and igraph refuses some of what may follow.
            body = re.sub(rb'(\n[ \t]*\d+[ \t]+(?:"[^"\n]*"|[^"\s]\S*)).*', rb"\1", body)
            parts += [section[0], body]
        elif keyword in _PAJEK_LINKS:
            # Without the relation's name after the keyword, or the times in brackets.
            body = re.sub(rb"\[.*", b"", body)
            has_arcs |= keyword.startswith(b"arcs") and bool(re.search(rb"\n[ \t]*\d", body))
            parts += [b"*" + keyword, body]
        else:
            parts.append(b"\n" * body.count(b"\n"))
        previous = keyword
    if not has_vertices:
        raise AwarenetError("a Pajek file needs a *Vertices line")
    # igraph takes an empty line for the end of the file, so each becomes a comment.
    return re.sub(rb"(?m)^[ \t]*\n", b"%\n", b"".join(parts).rstrip() + b"\n"), has_arcs


def read_gml(content: bytes, keep: Keep) -> Parsed:
    if len(re.findall(rb"\n[ \t]*+graph\s*+\[", b"\n" + content)) > 1:
        raise AwarenetError("the file holds several graphs; save each in its own file")
    ids: dict[bytes, int] = {}

    def numbered(match: re.Match[bytes]) -> bytes:
        if not match[1]:
            return match[0]
        return b"%s%s%d" % (match[1], match[2], ids.setdefault(match[3].strip(b'"'), len(ids)))

    # igraph takes only integer ids, and returns them as floats. Gephi writes any text as an id,
    # and some versions leave their own name unquoted.
    content = re.sub(rb"\bCreator Gephi\b", b"", _GML_ID.sub(numbered, content), count=1)
    graph = _read_with_igraph(content, "gml", "GML")
    attributes = graph.vs.attributes()
    if graph.vcount() and ("id" not in attributes or any(n != n for n in graph.vs["id"])):
        raise AwarenetError("a node has no id")
    texts = [html.unescape(id_.decode()) for id_ in ids]
    names = {
        key: list(map(_as_text, graph.vs[key])) for key in ("label", "name") if key in attributes
    }
    labels, notes = choose_labels(names, [texts[int(node["id"])] for node in graph.vs])
    parsed = _parsed(graph, labels, ["read a GML file", *notes], graph.is_directed(), keep)
    lines, line = [], 1
    for token in _GML_EDGE.findall(content) if keep.has_weights else ():
        lines += [line] * token.startswith(b"edge")
        line += token.count(b"\n")
    attributes = {  # igraph fills a gap among numbers with NaN.
        name: [value if value == value else None for value in values]
        for name, values in igraph_attributes(graph, keep).items()
    }
    return keep.of_edges(parsed, graph.is_directed(), attributes, lines)


def is_lgl(head: bytes, has_suffix: bool) -> bool:
    """Whether the lines that look like comments name nodes, with their neighbours below."""
    if not re.match(rb"\s*# *\S+\s*\n", head):
        return False
    text = head.decode(errors="ignore").rpartition("\n")[0]
    sections = [[*filter(None, map(str.split, part.split("\n")))] for part in text.split("#")[1:]]
    rows = [row for section in sections for row in section[1:]]
    # Below its node, a neighbour comes once, with nothing but a weight.
    if any(len({row[0] for row in part}) < len(part) or not part for part in sections):
        return has_suffix
    if not all(len(row) == 1 or (len(row) == 2 and is_number(row[1])) for row in rows):
        return False
    nodes = {section[0][0] for section in sections}
    is_named_again = len(nodes & {row[0] for row in rows}) > len(nodes) / 4
    is_bare = all(len(row) == 1 for row in rows) and not re.search("[,;|:]", text)
    return has_suffix or (len(nodes) > 1 and (is_named_again or is_bare))


def read_lgl(content: bytes, keep: Keep) -> Parsed:
    tidied = b"".join(line.strip() + b"\n" for line in content.split(b"\n") if line.strip())
    graph = _read_with_igraph(tidied, "lgl", "LGL", directed=False)
    labels = graph.vs["name"] if graph.vcount() else []
    parsed = _parsed(graph, labels, ["read an LGL file"], False, keep)
    texts = content.split(b"\n") if keep.has_weights else []
    rows = {n: text.split() for n, text in enumerate(texts, 1) if text.strip()[:1] not in b"#"}
    weights = [b"".join(cells[1:]).decode() for cells in rows.values()]
    return keep.of_edges(parsed, False, {"weight": weights} if any(weights) else {}, list(rows))


def _as_text(value: str | float) -> str:
    if isinstance(value, str):
        # igraph has decoded the named entities, but leaves the numbered ones.
        return re.sub(r"&#\w{1,8};", lambda entity: html.unescape(entity[0]), value)
    return "" if value != value else f"{value:.15g}"


def _read_with_igraph(content: bytes, format: str, title: str, **options: bool) -> Any:
    import igraph

    with tempfile.TemporaryFile() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern attributes that it cannot hold.
        file.write(content)
        file.seek(0)
        try:
            return igraph.Graph.Read(file, format=format, **options)
        except (igraph.InternalError, ValueError, OverflowError, NotImplementedError) as error:
            cause = re.sub(r"^Error at \S+ | -- .*$", "", str(error))
            raise AwarenetError(f"not a valid {title} file: {cause}") from None


def _parsed(
    graph: Any, labels: list[str], notes: list[str], is_directed: bool, keep: Keep
) -> Parsed:
    notes += keep.dropped(is_directed, bool(WEIGHT_NAMES & set(graph.es.attributes())))
    return Parsed(graph.get_edgelist(), labels, notes)
