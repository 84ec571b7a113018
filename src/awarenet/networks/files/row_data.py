"""What the rows of a list hold besides their nodes: weights and direction, to keep or to drop."""

import re
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.files import rows
from awarenet.networks.files.bulk import read_numbers
from awarenet.networks.files.cells import is_moment, shown
from awarenet.networks.files.column_names import are_backwards, find_column
from awarenet.networks.files.columns import Column
from awarenet.networks.files.header import Body
from awarenet.networks.files.rows import Reading
from awarenet.networks.files.table import Row
from awarenet.networks.files.timed.names import START, TIME, role_of
from awarenet.networks.keeping import Keep, by_attribute
from awarenet.networks.parsed import Parsed
from awarenet.networks.weights import Choice, as_weights, evident_weight
from awarenet.support.errors import AwarenetError

# networkx writes `{'weight': 2.5}`, or `{'weight': np.float64(2.5)}` for a number of NumPy's.
_ATTRIBUTE = re.compile(r"'([^']*)': (?:np\.\w+\()?('[^']*'|[\[({].*?[\])}]|[^,)}]*)")
_EDGE_TYPES = {"directed", "undirected", "mutual"}  # Gephi's
_ENOUGH_ROWS = 10  # for their order or their steps to mean something


def named_weight_column(body: Body, keep: Keep) -> int | None:
    """The one that the user names, which is known before the columns of nodes are."""
    if keep.weight is None or keep.weight is True or body.table.with_attributes:
        return None
    return find_column(keep.weight, body.names, body.width)


def weight_column(body: Body, reading: Reading, keep: Keep) -> int | None:
    """None if no weights are asked for, or if they are among networkx's attributes."""
    if reading.format == "adjlist":
        keep.refuse_weights("an adjacency list or a SIF file")
    if not keep.has_weights or body.table.with_attributes:
        return None
    used = [column for end in reading.ends for column in end]
    if (named := named_weight_column(body, keep)) is not None:
        if named in used:
            raise AwarenetError(f"column {body.titles([named])} cannot hold both nodes and weights")
        return named
    if _declares(body, r"(sym|asym|bip)\b") and body.width > 2 and used == [0, 1]:
        return 2  # KONECT's rows are two nodes, a weight and a time.
    others = [column for column in body.columns if column.index not in used]
    choices = [
        Choice(c.name, body.titles([c.index]), c.cells, _is_suspect(c, body, used)) for c in others
    ]
    return others[evident_weight(choices, "column")].index


def _is_suspect(column: Column, body: Body, used: list[int]) -> bool:
    """Without a name, times and row numbers show by coming first, by rising or by ticking."""
    if column.name:
        return False
    if body.names or column.index < max(used):
        return True
    is_varied = len(column.cells) >= _ENOUGH_ROWS and len(column.values) > 2
    return is_varied and (column.rises or column.is_clock)


def with_row_data(
    parsed: Parsed, body: Body, reading: Reading, keep: Keep, is_chosen: bool
) -> Parsed:
    """`is_chosen` says that the user gave the columns, and so which is the source."""
    column, ends = weight_column(body, reading, keep), [end[0] for end in reading.ends]
    is_backwards = keep.directed and not is_chosen and reading.format != "adjlist"
    is_backwards = is_backwards and are_backwards(*(body.columns[end].name for end in ends))
    notes = [*_notes(body, reading, keep, column, is_backwards), *parsed.notes]
    parsed = parsed._replace(notes=notes, edges=parsed.edges[:, :: -1 if is_backwards else 1])
    is_arc = _are_arcs(body, reading) if keep.directed else True
    if column is not None:
        weights = _read_weights(body, reading, column, len(parsed.edges))
        return keep.direction(parsed._replace(weights=weights), is_arc)
    if not keep.has_weights:
        return keep.direction(parsed, is_arc)
    texts = body.table.with_attributes.decode().split("\n")
    lines = [row.line for row in _edge_rows(body, reading)]
    found = (_ATTRIBUTE.findall(texts[line - 1].partition("{")[2]) for line in lines)
    records = [{name: value.strip("'") for name, value in pairs} for pairs in found]
    return keep.of_edges(parsed, is_arc, by_attribute(records), lines)


def _notes(
    body: Body, reading: Reading, keep: Keep, column: int | None, is_backwards: bool
) -> Iterator[str]:
    is_list, used = reading.format == "adjlist", [i for end in reading.ends for i in end]
    kind = f"{body.table.description} {'adjacency' if is_list else 'edge'} list"
    if keep.directed and not is_list:
        source, target = map(body.titles, reading.ends[:: -1 if is_backwards else 1])
        yield f"read a {kind} as directed, from column {source} to column {target}"
    else:
        where = f", with nodes in columns {body.titles(used)}" if used else ""
        yield f"read a {kind} as {'directed' if keep.directed else 'undirected'}{where}"
    yield from body.notes
    # As KONECT, SNAP and Gephi say it.
    is_directed = _declares(body, r"asym\b|Directed\b")
    is_directed = is_directed or any("Directed" in cells[2:] for cells in body.sample)
    yield from keep.dropped(is_directed, b"'weight':" in body.table.with_attributes[:4096])
    if column is not None:
        yield f"took the weights from column {body.titles([column])}"
    kept = [*used, column, _type_column(body, reading) if keep.directed else None]
    if reading.tie is not None:
        yield f"made no edge of rows with a zero in column {body.titles([reading.tie])}"
    elif others := [i for i in range(body.width) if used and i not in kept]:
        where = f"in column{'s' * (len(others) > 1)} {body.titles(others)}"
        if keep.has_weights:
            yield f"dropped any times or other data, {where}"
        else:
            advice = ": every row counts as an edge, unless the option `weight` is set"
            yield f"dropped any weights, times or other data, {where}{advice * (not is_list)}"
        if not is_list and (times := [i for i in others if _holds_times(body, i, used)]):
            yield (
                f"column {body.titles(times[:1])} may hold times; "
                "`read_contacts` keeps them, as does `contacts` in a study or a command"
            )


def _holds_times(body: Body, index: int, used: list[int]) -> bool:
    column = body.columns[index]
    if column.name and role_of(column.name) in (START, TIME):
        return True
    if column.values and all(map(is_moment, column.values)):
        return True
    is_first = index == 0 and len(column.values) > 1 and column.rises and not column.is_key
    is_ticking = column.is_clock and (index < min(used) or len(column.values) >= _ENOUGH_ROWS)
    return not body.names and (is_first or is_ticking)


def _declares(body: Body, pattern: str) -> bool:
    return any(re.match(pattern, comment) for comment in body.table.comments)


def _type_column(body: Body, reading: Reading) -> int | None:
    """Where Gephi says of each edge whether it is directed."""
    used = {i for end in reading.ends for i in end}
    for column in body.columns if reading.format != "adjlist" else ():
        types = {value.lower() for value in column.values}
        if column.index not in used and types and types <= _EDGE_TYPES:
            return column.index
    return None


def _are_arcs(body: Body, reading: Reading) -> Any:
    if (column := _type_column(body, reading)) is None:
        return not _declares(body, r"(sym|bip|Undirected)\b")
    return [row.cell(column).lower() in ("directed", "") for row in _edge_rows(body, reading)]


def _edge_rows(body: Body, reading: Reading) -> Iterator[Row]:
    """One for each edge that `read_rows` gave."""
    for row in body.table.rows(body.first_line):
        if row.cells != body.names and (reading.tie is None or rows.is_tied(row, reading.tie)):
            yield row


def _read_weights(body: Body, reading: Reading, column: int, n_edges: int) -> NDArray[np.float64]:
    if reading.tie is None and len(body.table.content) >= rows.BULK_BYTES:
        weights = read_numbers(body, column)
        if weights is not None and len(weights) == n_edges:
            return weights
    cells, lines = [], array("I")
    for row in _edge_rows(body, reading):
        if body.names and len(row.cells) > len(body.names):  # as from a decimal comma, unquoted
            raise AwarenetError(
                f"line {row.line} has more cells than the header, so its weight is in doubt: "
                f"{shown(body.table.separator.join(row.cells))}"
            )
        cells.append(row.cell(column))
        lines.append(row.line)
    return as_weights(cells, lambda at: f"line {lines[at]}, column {body.titles([column])}")
