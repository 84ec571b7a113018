"""Tables with one edge in each row: CSV, Gephi, Netzschleuder, KONECT, SNAP, SocioPatterns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import are_numbers, is_word, shown
from awarenet.networks.files.column_names import find_column
from awarenet.networks.files.columns import guess_columns
from awarenet.networks.files.ends import read_ends
from awarenet.networks.files.header import Heading, find_heading
from awarenet.networks.files.labels import odd_label_notes
from awarenet.networks.files.layout import Ends, Layout
from awarenet.networks.files.parsed import DROPPED_DIRECTION, Parsed
from awarenet.networks.files.table import SPACES, Table
from awarenet.networks.network import check_size


def read_edge_list(
    table: Table, columns: Sequence[int | str] | None, header: bool | None
) -> Parsed:
    check_size(0, table.content.count(b"\n") - table.head[0].line)
    wanted = [c for c in columns or () if isinstance(c, str) and not c.strip().isdecimal()]
    heading = find_heading(table, header, wanted)
    sample = table.sample(heading.first_line)
    konect = re.match(r"(sym|asym|bip)\b", table.comments[0]) if table.comments else None
    width = max(len(heading.names), *map(len, sample))
    if columns:
        first, second = (find_column(column, heading.names, width) for column in columns)
        if first == second:
            raise AwarenetError("the option `columns` names the same column twice")
    else:
        first, second = (0, 1) if konect else guess_columns(heading.names, sample)
    usual_width = len(heading.names) or _usual_width(table, sample)
    layout = Layout(heading.first_line, (first, second), usual_width, heading.names, bool(columns))
    edges, labels = read_ends(table, layout)

    titles = [_title(column, heading.names) for column in range(width)]
    notes = [
        f"read a {table.description} edge list as undirected, "
        f"with nodes in columns {titles[first]} and {titles[second]}",
        *heading.notes,
    ]
    if header is None and not heading.names:
        notes += _doubt_first_row(table, heading, (edges, labels), (first, second))
    if not columns:
        _refuse_trailing_remarks(labels)
    if konect and konect[1] == "bip":
        edges, labels = _separate_sides((edges, labels))
        notes.append("bipartite, so the columns' ids are different nodes, labelled L... and R...")
    if _is_directed(table.comments, sample):
        notes.append(DROPPED_DIRECTION)
    if others := [title for i, title in enumerate(titles) if i not in (first, second)]:
        notes.append(
            f"dropped any weights, times or other data, in column{'s' * (len(others) > 1)} "
            f"{', '.join(others[:8])}{', ...' * (len(others) > 8)}: every row counts as an edge"
        )
    return Parsed(edges, labels, notes + odd_label_notes(labels))


def _title(column: int, names: Sequence[str]) -> str:
    name = names[column] if column < len(names) else ""
    return f"{column + 1} ({shown(name)})" if name else str(column + 1)


def _usual_width(table: Table, sample: Sequence[Sequence[str]]) -> int:
    """Rows that end in empty cells count in full, as a spreadsheet pads them all alike."""
    widths = Counter(map(len, sample))
    last_line = table.content[-4096:].rstrip(b"\n").rpartition(b"\n")[2]
    is_padded = table.separator != SPACES and all(
        len(line) == 0 or line.count(table.separator.encode()) >= max(widths) - 1
        for line in (*table.content[:65536].split(b"\n")[:-1], last_line)
    )
    return max(widths) if is_padded else max(2, min(widths))


def _doubt_first_row(
    table: Table, heading: Heading, ends: Ends, columns: tuple[int, int]
) -> list[str]:
    """Two words that occur nowhere else are an isolated pair of nodes, or else a header."""
    edges, labels = ends
    row = next(table.rows(heading.first_line))
    pair = [row.cell(column) for column in columns]
    shapes = {re.sub(r"\d+", "0", label) for label in pair}
    if not all(is_word(cell) and len(cell) > 1 for cell in pair) or len(edges) == 1:
        return []
    mentions = np.bincount(edges.ravel(), minlength=len(labels))
    is_isolated = (mentions[edges] == 1).all(axis=1)
    if not is_isolated[0] or sum(re.sub(r"\d+", "0", name) in shapes for name in labels) > 2:
        return []
    doubt = (
        f"line {row.line} could be a header, as {shown(pair[0])} and {shown(pair[1])} occur once"
    )
    if is_isolated.sum() == 1 and len(edges) >= 10:
        raise AwarenetError(f"{doubt}; set the option `header`: header=true or header=false")
    return [f"{doubt}, but was read as an edge; if it is one, set the option `header`"]


def _refuse_trailing_remarks(labels: Sequence[str]) -> None:
    """Among numbered nodes, `2 # friends` is node 2 with a remark, and `2 3` is two cells."""
    if not are_numbers(label.split()[0] for label in labels[:: len(labels) // 1000 + 1]):
        return
    pattern = re.compile(r"\d+(\s*[#%]|\s+\d+$)")
    if odd := next(filter(pattern.match, filterfalse(str.isdecimal, labels)), None):
        raise AwarenetError(
            f"{shown(odd)} is an odd label among numbers; correct it, "
            "or set the option `columns`, e.g. columns=1,2, to keep it"
        )


def _separate_sides(ends: Ends) -> Ends:
    edges, labels = ends
    sides = np.empty_like(edges)
    names: list[str] = []
    for column, prefix in enumerate("LR"):
        present, nodes = np.unique(edges[:, column], return_inverse=True)
        sides[:, column] = nodes + len(names)
        names += [prefix + labels[node] for node in present.tolist()]
    return sides, names


def _is_directed(comments: Sequence[str], sample: Sequence[Sequence[str]]) -> bool:
    """Whether the file says so, in the way of KONECT, SNAP or Gephi."""
    return any(re.match(r"asym\b|Directed\b", comment) for comment in comments) or any(
        "Directed" in cells[2:] for cells in sample
    )
