"""Rewrites the verdict table of a page: python docs/verdicts.py CLAIMS_CSV PAGE."""

import sys
from itertools import groupby
from pathlib import Path

from awarenet.report.page import number
from awarenet.report.summary import read_claims, worded_tally

START, END = "<!-- verdicts: written by `make verdicts` -->", "<!-- end of verdicts -->"


def table(claims: list[dict[str, str]]) -> str:
    lines = [f"Of {worded_tally(claims)}. Our own controls, at the end, are not counted."]
    claims = sorted(claims, key=lambda claim: claim["origin"])
    for name, rows in groupby(
        claims, lambda c: c["study"] if c["origin"] == "claim" else "Controls"
    ):
        lines += ["", f"### {name}", "", "| Statement | Stated | Ours (95 % interval) | Verdict |"]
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
