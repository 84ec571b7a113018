"""`read_network`: unpack a file, decode it, tell its format by its content, and read that."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from awarenet.errors import AwarenetError, suggest
from awarenet.networks.files.adjacency import read_adjacency
from awarenet.networks.files.archives import unpack
from awarenet.networks.files.edge_list import read_edge_list
from awarenet.networks.files.graphml import read_graphml
from awarenet.networks.files.igraph_formats import read_gml, read_pajek
from awarenet.networks.files.matrix_market import read_matrix_market
from awarenet.networks.files.matrix_shape import looks_like_matrix
from awarenet.networks.files.parsed import Parsed
from awarenet.networks.files.table import Table
from awarenet.networks.network import Network
from awarenet.text import MAX_BYTES, Decoded, decode, naming, read_limited

_READERS: dict[str, Callable[[bytes], Parsed]] = {
    "matrixmarket": read_matrix_market,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_graphml,
}
FORMATS = ("edgelist", "adjacency", *_READERS)

_COMMENTS = rb"(?:\s*+[#%][^\n]*+)*+\s*+"
_SIGNATURES = {
    "matrixmarket": rb"\s*%+\s*MatrixMarket",
    "pajek": _COMMENTS + rb"\*(network|vertices)\b",
    "gml": _COMMENTS
    + rb'(?:(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]++)'
    + _COMMENTS
    + rb")*+graph\s*\[",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|graphml|gexf|html)",
}
_OTHER_FORMATS = {
    "JSON": rb'\s*(\{\s*"|\[\s*[\[{])',
    "Graphviz DOT": rb"\s*(strict\s+)?(di)?graph\b[^\n{]*+\s*\{",
    "UCINET DL": rb"\s*dl[\s,]+n\w?\s*=",
    "DIMACS": rb"(c\b[^\n]*+\s++)*+p +[a-z]+ +\d+ +\d+\s",
    "a Git LFS pointer, standing in for the real file": rb"version https://git-lfs",
}


def read_network(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network file, plain or compressed, as a simple undirected graph.

    The options are needed only where the content is ambiguous, and an error then says so.
    The result's `notes` say what was read and what was dropped.

    Args:
        format: one of `FORMATS`.
        columns: an edge list's two node columns, by name or by position counting from 1.
        header: whether a table begins with a row of names.
        separator: one character, or `tab`, `space`, `comma`, `semicolon` or `pipe`.
        encoding: the name of a text encoding, such as `cp1251`.
    """
    with naming(os.fspath(path)):
        _check_options(format, columns, header)
        content, notes = load(path, encoding)
        format = format or _detect_format(content)
        if format in _READERS:
            if columns is not None or header is not None or separator is not None:
                raise AwarenetError(
                    f"the options `columns`, `header` and `separator` do not apply to {format}"
                )
            parsed = _READERS[format](content)
        else:
            table = Table.parse(content, separator)
            del content
            if format == "adjacency" or (not (format or columns) and looks_like_matrix(table)):
                parsed = read_adjacency(table, header)
            else:
                parsed = read_edge_list(table, columns, header)
            del table
        edges, labels, format_notes = parsed
        return Network.from_edges(edges, len(labels), labels, [*format_notes, *notes])


def load(path: str | os.PathLike[str], encoding: str | None) -> Decoded:
    """A file's text, out of any archive."""
    with Path(path).open("rb") as stream:
        if os.fstat(stream.fileno()).st_size > MAX_BYTES:
            raise AwarenetError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
        raw, archive_notes = unpack(read_limited(stream, MAX_BYTES))
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", raw[:200], re.I)
    content, notes = decode(raw, encoding or (declared[1].decode() if declared else None))
    return Decoded(content, (*archive_notes, *notes))


def _check_options(
    format: str | None, columns: Sequence[int | str] | None, header: bool | None
) -> None:
    if format is not None and format not in FORMATS:
        raise AwarenetError(f"unknown format {format!r}; {suggest(format, FORMATS)}")
    if header not in (None, True, False):
        raise AwarenetError(f"the option `header` must be true or false, not {header!r}")
    if columns is None:
        return
    if isinstance(columns, str) or not isinstance(columns, Sequence) or len(columns) != 2:
        raise AwarenetError(f"the option `columns` must list two columns, not {columns!r}")
    if format == "adjacency":
        raise AwarenetError("the option `columns` does not apply to an adjacency matrix")


def _detect_format(content: bytes) -> str | None:
    """The format that the content announces, or None for a table, which announces nothing."""
    head = content[:65536]
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.I):
            return format
    for name, signature in _OTHER_FORMATS.items():
        if re.match(signature, head, re.I):
            raise AwarenetError(f"this is {name}; the formats read are {', '.join(FORMATS)}")
    return None
