"""The two ends of every edge in a table, as node indices and the labels of those nodes."""

from array import array

import numpy as np

from awarenet.errors import AwarenetError
from awarenet.networks.files.bulk import read_in_bulk
from awarenet.networks.files.cells import is_word, shown
from awarenet.networks.files.labels import number_nodes
from awarenet.networks.files.layout import NOT_A_LABEL, TOTAL, Ends, Layout
from awarenet.networks.files.table import Row, Table

# Below this size, importing pandas takes longer than reading row by row.
BULK_BYTES = 1 << 20


def read_ends(table: Table, layout: Layout) -> Ends:
    """Read a large, regular table in bulk, and any other row by row, which can name a fault."""
    if len(table.content) >= BULK_BYTES and (ends := read_in_bulk(table, layout)):
        return ends
    return _by_row(table, layout)


def _by_row(table: Table, layout: Layout) -> Ends:
    code_of: dict[str, int] = {}
    codes = array("I")
    first, second = layout.columns
    for row in table.rows(layout.first_line):
        if row.cells == layout.names:  # Joined files repeat their header.
            continue
        ends = row.cell(first), row.cell(second)
        if not all(ends):
            raise AwarenetError(
                f"line {row.line}: column {layout.columns[ends.index('')] + 1} names no node in "
                f"{shown(table.separator.join(row.cells))}; an edge needs two"
            )
        if len(row.cells) != layout.width and not layout.allows_any_width:
            _check_width(row, layout, table.separator)
        for label in ends:
            if label not in code_of:
                if NOT_A_LABEL.match(label):
                    raise AwarenetError(
                        f"line {row.line}: {shown(label)} is no label, "
                        "as it spans lines or is a spreadsheet's error"
                    )
                code_of[label] = len(code_of)
            codes.append(code_of[label])
    if TOTAL.fullmatch(row.cells[0]) and codes.count(code_of.get(row.cells[0], -1)) == 1:
        raise AwarenetError(f"line {row.line} is a row of totals, not an edge; remove it")
    nodes, labels = number_nodes(list(code_of))
    return nodes[np.asarray(codes)].reshape(-1, 2), labels


def _check_width(row: Row, layout: Layout, separator: str) -> None:
    """Allow a row to leave out cells, or to add a weight and a time, but nothing else."""
    extra = row.cells[layout.width :]
    if extra and (layout.names or len(extra) > 2 or any(map(is_word, extra))):
        raise AwarenetError(
            f"line {row.line} has {len(row.cells)} cells where {layout.width} are expected: "
            f"{shown(separator.join(row.cells))}. Quote any label that holds the separator, or set "
            f"the option `columns`, e.g. columns={layout.columns[0] + 1},{layout.columns[1] + 1}, "
            "to ignore the other cells"
        )
