"""What the two ways of reading an edge list's rows have in common."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.files.cells import SPREADSHEET_ERROR

# Each edge as two node indices, and the labels of those nodes.
Ends = tuple[NDArray[np.uint32], list[str]]

NOT_A_LABEL = re.compile(rf"{SPREADSHEET_ERROR}$|.*\n")
TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.I)


@dataclass(frozen=True)
class Layout:
    """Where the edges are. `width` is the number of cells in a usual row, or in the header."""

    first_line: int
    columns: tuple[int, int]
    width: int
    names: list[str]
    allows_any_width: bool
