"""The two ends of every edge in a table, as node indices and the labels of those nodes."""

import io
import re
import warnings
from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awarenet.errors import AwarenetError
from awarenet.networks.files.cells import SPREADSHEET_ERROR, is_word, shown
from awarenet.networks.files.labels import number_nodes
from awarenet.networks.files.table import SPACES, Row, Table

# Below this size, importing pandas takes longer than reading row by row.
BULK_BYTES = 2 << 20

Ends = tuple[NDArray[np.uint32], list[str]]

# `007` and `+7` are labels that an integer would not keep.
_NOT_PLAIN_INTEGERS = (rb"0(?<![0-9.]0)(?<![eE][+-]0)[0-9]", rb"\+(?<![eE]\+)", rb"-0(?![.,0-9])")
_NOT_A_LABEL = re.compile(rf"{SPREADSHEET_ERROR}$|.*\n")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.I)


@dataclass(frozen=True)
class Layout:
    """Where the edges are. `width` is the number of cells in a usual row, or in the header."""

    first_line: int
    columns: tuple[int, int]
    width: int
    names: list[str]
    allows_any_width: bool


def read_ends(table: Table, layout: Layout) -> Ends:
    """Read a large, regular table in bulk, and any other row by row, which can name a fault."""
    if len(table.content) >= BULK_BYTES and (ends := _in_bulk(table, layout)):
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
                if _NOT_A_LABEL.match(label):
                    raise AwarenetError(
                        f"line {row.line}: {shown(label)} is no label, "
                        "as it spans lines or is a spreadsheet's error"
                    )
                code_of[label] = len(code_of)
            codes.append(code_of[label])
    if _TOTAL.fullmatch(row.cells[0]) and codes.count(code_of.get(row.cells[0], -1)) == 1:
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


def _in_bulk(table: Table, layout: Layout) -> Ends | None:
    """The same result as `_by_row`, or None on meeting anything that needs a closer look."""
    import pandas as pd

    ends = _parse_columns(table, layout, None) if _may_be_integers(table, layout) else None
    if ends is not None and ends.dtype == np.int64:
        codes, ids = pd.factorize(ends, sort=True)
        return codes.astype(np.uint32).reshape(-1, 2), list(map(str, ids.tolist()))
    if (ends := _parse_columns(table, layout, object)) is None:
        return None
    codes, ids = pd.factorize(ends)
    del ends
    nodes, labels = number_nodes(ids.tolist())
    doubtful = {"", *(layout.names[i] for i in layout.columns if i < len(layout.names))}
    if not doubtful.isdisjoint(labels) or any(map(_NOT_A_LABEL.match, labels)):
        return None
    if any(map(_TOTAL.fullmatch, ids[codes[-2:]])):
        return None
    return nodes[codes].reshape(-1, 2), labels


def _may_be_integers(table: Table, layout: Layout) -> bool:
    if any(is_word(table.head[-1].cell(column)) for column in layout.columns):
        return False
    return not any(re.search(pattern, table.content) for pattern in _NOT_PLAIN_INTEGERS)


def _parse_columns(table: Table, layout: Layout, dtype: type | None) -> NDArray[Any] | None:
    """The two columns interleaved, or None if pandas finds the table irregular."""
    import pandas as pd

    stream = io.BytesIO(table.content)
    stream.seek(table.offset(layout.first_line))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if table.separator == SPACES else table.separator,
                engine="c",
                header=None,
                dtype=dtype and dict.fromkeys(layout.columns, dtype),
                na_filter=False,
                skipinitialspace=True,
            )
    except (ValueError, OverflowError):
        return None
    surplus = frame.iloc[:, layout.width :]
    if frame.shape[1] <= max(layout.columns) or (surplus != "").any(axis=None):
        return None
    # A stray quote swallows the lines up to the next one.
    if b'"' in table.content and len(frame) != table.count_lines(layout.first_line):
        return None
    return np.column_stack([frame[column].to_numpy() for column in layout.columns]).ravel()
