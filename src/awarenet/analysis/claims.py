"""A verdict on each claim, by one rule.

A claim stands for a band of values. It is `reproduced` if the measure lies in the band with 97.5 %
confidence, `differs` if it lies outside with the same, and is `inconclusive` otherwise.
"""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from awarenet.analysis.measures import DESCRIPTIONS, Measured, measure
from awarenet.analysis.results import NoSuchRows, Results
from awarenet.study.displays import Claim

CONFIDENCE = 0.975
AGREEMENT = 0.10  # the papers give two digits, and read agreement off their plots
LEAST_EFFECT = 0.01  # anything smaller could not be seen in those plots

COLUMNS = ["study", "claim", "says", "paper", "measured", "low", "high", "verdict"]
COLUMNS += ["holds_from", "holds_to", "method", "note", "origin"]


def band(claim: Claim) -> tuple[float, float]:
    agreement, effect = claim.tolerance or AGREEMENT, claim.tolerance or LEAST_EFFECT
    if isinstance(claim.expect, float):
        slack = agreement * abs(claim.expect)
        return claim.expect - slack, claim.expect + slack
    return {
        "positive": (effect, math.inf),
        "negative": (-math.inf, -effect),
        "same": (-agreement, agreement),
        "zero": (-effect, effect),
    }[claim.expect]


def verdict(measured: Measured, low: float, high: float) -> str:
    if not len(measured.draws):
        return "inconclusive"
    inside = ((measured.draws >= low) & (measured.draws <= high)).mean()
    if inside >= CONFIDENCE:
        return "reproduced"
    return "differs" if inside <= 1 - CONFIDENCE else "inconclusive"


def judge(all_results: Iterable[Results]) -> pd.DataFrame:
    rows = [
        {"study": results.study.name, "claim": name, **_judged(results, claim)}
        for results in all_results
        for name, claim in results.study.keys.claims.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _judged(results: Results, claim: Claim) -> dict[str, Any]:
    study, selections, holds = results.study, claim.measure.selections(), band(claim)
    row = {
        "says": claim.says,
        "paper": claim.expect,
        "method": _method(claim),
        "verdict": "skipped",
    }
    row |= {"holds_from": holds[0], "holds_to": holds[1]}
    row |= {"origin": "control" if claim.control else "claim"}
    if study.lacks(selections):
        return row | {"note": "the real networks are absent"}
    try:
        measured = measure(results, claim.measure)
    except NoSuchRows as error:
        return row | {"note": str(error)}
    row |= dict(zip(("measured", "low", "high"), (measured.value, *measured.interval), strict=True))

    if publication := study.keys.publication:
        for experiment in map(study.experiment_of, selections):
            if (ours := study.fingerprint(experiment)) != publication.fingerprints.get(experiment):
                return row | {
                    "note": f"the parameters of {experiment!r} ({ours}) are not the paper's"
                }
    note = "there is no such point" if math.isnan(measured.value) else ""
    return row | {"verdict": verdict(measured, *holds), "note": note}


def _method(claim: Claim) -> str:
    asked = claim.measure
    y = f"the slope of {asked.y[0]}" if asked.slope else asked.y[0]
    text = DESCRIPTIONS[asked.kind].format(y=y, x=asked.x, at=asked.at)
    text += f", by the theory {asked.theory}" if asked.theory else ""
    text += f", in {asked.experiment}" if asked.experiment else ""
    text += f" at {_spelled(asked.where)}" if asked.where else ""
    return text + (f", against {_spelled(asked.against)}" if asked.against else "")


def _spelled(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_spelled, value))
    if not isinstance(value, dict):
        return str(value)
    if value.keys() == {"from", "to"}:
        return f"{value['from']} to {value['to']}"
    return "; ".join(
        _spelled(v) if k == "where" else f"{k} = {_spelled(v)}" for k, v in value.items()
    )
