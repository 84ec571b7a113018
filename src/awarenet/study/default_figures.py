"""The figures of a study that names none: curves, phase diagrams, thresholds and time series."""

from collections.abc import Iterator
from typing import Any

from awarenet.study.displays import Figure
from awarenet.study.experiments import Case
from awarenet.theory.registry import THEORIES

MOST_LINES = 8
_LOCATED_BY = {"outbreak": "outbreak", "variability": "variability", "susceptibility": "chi"}


def default_figures(experiments: dict[str, list[Case]]) -> dict[str, Figure]:
    figures = [figure for name, cases in experiments.items() for figure in _figures(name, cases)]
    return {f"fig{number}": Figure.parse(figure) for number, figure in enumerate(figures, 1)}


def _figures(experiment: str, cases: list[Case]) -> Iterator[dict[str, Any]]:
    case, base = cases[0], dict[str, Any](experiment=experiment)
    point, is_complete = case.first_point()
    axes: dict[str, list[Any]] = {name: list(v) for name, v in case.axes.items() if len(v) > 1}
    numeric, theories = list(axes), case.theories()
    if len(cases) > 1:
        axes["case"] = [each.label for each in cases]
    others = [name for name in numeric if name != case.parameter]

    def lines(x: str, *ignored: str) -> dict[str, Any]:
        by = {name: values for name, values in axes.items() if name not in (x, *ignored)}
        each = max(1, int(MOST_LINES ** (1 / max(1, len(by))) + 1e-9))
        shown = {name: _spread(values, each) for name, values in by.items() if len(values) > each}
        return base | {"x": x, "by": list(by), "where": shown}

    is_along_parameter = case.parameter in numeric or (case.search and not (is_complete and others))
    if is_along_parameter or (is_complete and others):
        curves = lines(case.parameter if is_along_parameter else others[-1])
        drawn = [
            name
            for name in theories
            if "rho" in THEORIES[name].columns and case.parameter in numeric
        ]
        panels = [curves | {"y": "rho", "also": [{"theory": name} for name in drawn]}]
        if case.search and is_along_parameter:
            panels.append(
                curves | {"y": _LOCATED_BY[case.search.estimator or point.model.estimator()]}
            )
        yield {"caption": "The final prevalence.", "panels": panels}

    thresholds = [None] * bool(case.search) + list[Any](theories)
    if is_complete and len(numeric) == 2 and all(len(axes[name]) > 2 for name in numeric):
        x, y = (others[0], case.parameter) if case.parameter in numeric else numeric
        overlays = [
            {"y": "threshold", "theory": name} for name in thresholds if y == case.parameter
        ]
        panel = base | {"x": x, "y": y, "colour": "rho", "also": overlays}
        panels = [panel | {"where": {"case": c}, "title": c} for c in axes.get("case", [])] or [
            panel
        ]
        yield {"caption": "Phase diagram of the final prevalence.", "panels": panels[:24]}

    if thresholds and others:
        panel = lines(others[-1], case.parameter) | {"y": "threshold", "theory": thresholds[0]}
        panel["also"] = [{"theory": name} for name in thresholds[1:]]
        yield {"caption": "The threshold.", "panels": [panel]}

    if is_complete and point.settings.times:
        panels = [lines("t") | {"y": name} for name in point.model.observables()]
        yield {"caption": "Averages against time.", "columns": 3, "panels": panels}


def _spread(values: list[Any], count: int) -> list[Any]:
    if count == 1:
        return [values[len(values) // 2]]
    return [values[round(i * (len(values) - 1) / (count - 1))] for i in range(count)]
