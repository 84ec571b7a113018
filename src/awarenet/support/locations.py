"""Where the package and its shipped workflow, studies and profiles are."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def shipped() -> Path:
    """A wheel carries them inside the package; a checkout has them at its root."""
    return PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parents[1]


def snakefile() -> str:
    """The path of the workflow's Snakefile, for a project's own to `include:`."""
    return str(shipped() / "Snakefile")
