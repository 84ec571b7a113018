"""Savings at start-up that suit our own processes, but not a user's Python session."""

import sys


def import_igraph_without_plotting() -> None:
    """igraph imports pyplot if it can, which takes longer than building a network."""
    if "matplotlib" in sys.modules:
        return
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        import igraph  # noqa: F401
    finally:
        del sys.modules["matplotlib"]
