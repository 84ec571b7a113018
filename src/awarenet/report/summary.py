"""The lines with which a run ends."""

import csv
from collections import Counter
from pathlib import Path

from awarenet.study.workflow import Workflow

VERDICTS = ("differs", "inconclusive", "reproduced", "skipped")  # the most telling first


def read_claims(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def tally_of(claims: list[dict[str, str]]) -> dict[str, int]:
    counts = Counter(claim["verdict"] for claim in claims)
    return {name: counts[name] for name in ("reproduced", "differs", "inconclusive", "skipped")}


def closing_lines(workflow: Workflow) -> str:
    """Nothing if the run stopped short of a current report."""
    paths, version = workflow.paths, workflow.versions["report"]
    if not all(path.exists() for path in (version, paths.report, paths.claims)):
        return ""
    lines = [f"Report: {paths.report}"]
    if claims := read_claims(paths.claims):
        counts = ", ".join(f"{count} {name}" for name, count in tally_of(claims).items())
        lines.append(f"Verdicts on {len(claims)} claims: {counts}")
    return "\n".join(filter(None, [*lines, workflow.notice()]))
