"""Rewrites the verdict table of a page: python docs/verdicts.py CLAIMS_CSV PAGE."""

import sys
from itertools import groupby
from pathlib import Path

from awarenet.report.page import number
from awarenet.report.summary import read_claims, tally_of

START, END = "<!-- verdicts: written by `make verdicts` -->", "<!-- end of verdicts -->"


def table(claims: list[dict[str, str]]) -> str:
    counts = ", ".join(f"{count} {name}" for name, count in tally_of(claims).items())
    lines = [f"Of {len(claims)} claims: {counts}."]
    for study, rows in groupby(claims, lambda claim: claim["study"]):
        lines += ["", f"### {study}", "", "| Claim | Paper | Ours (95 % interval) | Verdict |"]
        lines.append("| --- | --- | --- | --- |")
        for claim in rows:
            ours, low, high = (number(claim[key] or "nan") for key in ("measured", "low", "high"))
            ours = (ours or claim["note"]) + (f" ({low} to {high})" if low != high else "")
            verdict = "**differs**" if claim["verdict"] == "differs" else claim["verdict"]
            lines.append(f"| {claim['says']} | {number(claim['paper'])} | {ours} | {verdict} |")
    return "\n".join(lines)


if __name__ == "__main__":
    claims_file, page = map(Path, sys.argv[1:])
    before, _, rest = page.read_text(encoding="utf-8").partition(START)
    text = f"{before}{START}\n{table(read_claims(claims_file))}\n{END}{rest.partition(END)[2]}"
    page.write_text(text, encoding="utf-8")
