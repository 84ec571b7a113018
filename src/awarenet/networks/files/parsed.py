"""What every format's reader returns."""

from typing import NamedTuple

from numpy.typing import ArrayLike

DROPPED_DIRECTION = "dropped the direction of edges"
DROPPED_WEIGHTS = "dropped the weights of edges"


class Parsed(NamedTuple):
    """Pairs of indices into `labels`, loops and repeats included, and what a user should know."""

    edges: ArrayLike
    labels: list[str]
    notes: list[str]
