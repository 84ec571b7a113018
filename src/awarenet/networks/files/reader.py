"""`read_network`: a named format goes to its reader, and a plain table has its readings weighed."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from awarenet.networks.files.formats import (
    FORMATS,
    Options,
    ReadingWarning,
    checked_header,
    open_source,
)
from awarenet.networks.files.readings import TableReader
from awarenet.networks.keeping import DROPPED_WEIGHTS, Keep
from awarenet.networks.network import Network
from awarenet.networks.parsed import Parsed
from awarenet.networks.wiring import UNEVEN_PAIRS
from awarenet.support.errors import AwarenetError, suggest
from awarenet.support.text import naming


def read_network(
    path: str | os.PathLike[str] | Any,
    *,
    format: str | None = None,
    columns: Iterable[int | str] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    weight: bool | int | str | None = None,
    directed: bool = False,
) -> Network:
    """Read a file, a DataFrame, an array or a sparse matrix as a simple graph.

    It is unweighted and undirected, unless `weight` or `directed` is set. The other options are
    needed only where the content is ambiguous, and an error or a warning then says so. The result's
    `notes` say what was read and what was dropped.

    Args:
        format: the name of a format, such as `graphml`. An unknown name gets a list of them.
        columns: the node columns, by name or by position counting from 1. `a+b` is a node named
            by two columns, and a last `if:c` makes no edge of the rows where column c is zero.
        header: whether a table begins with a row of names.
        separator: one character, or `tab`, `space`, `comma`, `semicolon` or `pipe`.
        encoding: the name of a text encoding, such as `cp1251`.
        weight: the column of weights, by name or position, or the edges' attribute by name; or
            True for the evident one, such as the entries of a matrix.
        directed: whether a row `u v`, or the entry [u, v], lets only u act on v.
    """
    is_file = isinstance(path, str | bytes | os.PathLike)
    with naming(os.fsdecode(path) if is_file else f"the {type(path).__name__}"):
        if format is not None and format not in FORMATS:
            raise AwarenetError(f"unknown format {format!r}; {suggest(format, FORMATS)}")
        header = checked_header(header)
        keep = Keep.parse(weight, directed)
        options = Options(format, _listed(columns), header, separator, encoding, keep)
        found, options, notes = open_source(path, options)
        if not isinstance(found, Parsed):
            found = TableReader(found, options.format, options.columns, options.header, keep).read()
        n_nodes, doubts = len(found.labels), list(found.doubts)
        network = Network.from_parsed(found.noting(*notes), n_nodes, keep.directed)
    if DROPPED_WEIGHTS in found.notes and len(network.neighbours) == n_nodes * (n_nodes - 1) >= 30:
        doubts.append(
            "every pair of nodes is joined, as weights are dropped; "
            "zero the weak ties, or set the option `weight`"
        )
    if not network.n_edges and not doubts:
        doubts.append("the network has no edges")
    for doubt in [*(note for note in network.notes if note.startswith(UNEVEN_PAIRS)), *doubts]:
        warnings.warn(doubt, ReadingWarning, stacklevel=2)
    return replace(network, notes=(*network.notes, *doubts))


def _listed(columns: Any) -> list[int | str] | None:
    if columns is None:
        return None
    if isinstance(columns, str) and "," in columns:  # as a message words it
        return [*columns.split(",")]
    is_ordered = isinstance(columns, Iterable) and not isinstance(columns, str | bytes | set)
    if not is_ordered or getattr(columns, "ndim", 1) != 1 or len(listed := list(columns)) < 2:
        raise AwarenetError(f"the option `columns` must list two columns, not {columns!r}")
    return listed
