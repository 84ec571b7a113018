"""One panel of a figure, from the layers that its study describes."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from awarenet.analysis.measures import measure
from awarenet.analysis.results import EPIDEMICS, NoSuchRows, Results, lines_of
from awarenet.figures.marks import Legend, draw_line, draw_map, draw_out_of_range, key
from awarenet.figures.style import DASHES, Symbols, formula, line_style, plain
from awarenet.study.displays import Layer, Panel
from awarenet.theory.registry import THEORIES

_ON_MAP = ("#D55E00", "#56B4E9", "#009E73")  # these show on both ends of the map's colours
_HALO = [withStroke(linewidth=2.5, foreground="white")]


def _branches(line: pd.DataFrame) -> list[pd.DataFrame]:
    """Thresholds where epidemics begin are not joined to those where they end."""
    if EPIDEMICS not in line:
        return [line]
    sides = [side for side in ("above", "below") if (line[EPIDEMICS] == side).any()]
    return [line[line[EPIDEMICS].isin([side, ""])] for side in sides] or [line]


class PanelDrawing:
    def __init__(self, axes: Axes, panel: Panel, results: Results, symbols: Symbols) -> None:
        self.axes, self.panel, self.results, self.symbols = axes, panel, results, symbols
        self.legend: Legend = {}
        self.numbers: list[pd.DataFrame] = []  # all that is drawn
        self._flags: Legend = {}
        self._styles: dict[str, dict[str, Any]] = {}
        self._theories: list[str] = []

    def draw(self) -> None:
        panel, axes = self.panel, self.axes
        for index, layer in enumerate(panel.layers()):
            try:
                if layer.colour:
                    self._map(layer)
                else:
                    self._lines(layer, self._inset(layer) if layer.inset else axes, index)
            except NoSuchRows as error:  # a study that was edited still gets its other panels
                self._flags[plain(f"not drawn: {error}")] = key(linestyle="")
        y_label = ", ".join(map(self.symbols.of, panel.y))
        axes.set_xlabel(self.symbols.of(panel.x or ""))
        axes.set_ylabel(formula(panel.symbol) if panel.symbol else y_label)
        if "x" in panel.log:
            axes.set_xscale("log")
        if "y" in panel.log:
            axes.set_yscale("log")
        else:
            axes.locator_params(axis="y", nbins=6)
        if "x" not in panel.log:
            axes.locator_params(axis="x", nbins=6)
        if any(layer.inset for layer in panel.layers()):  # headroom, so that it covers no data
            axes.set_ylim(top=1.75 * axes.get_ylim()[1])
        axes.set_xlim(*panel.xlim)
        axes.set_ylim(*panel.ylim)
        self._marks()
        self.legend |= self._flags

    def _select(self, layer: Layer, y: str) -> pd.DataFrame:
        cases = self.results.study.experiments[self.results.study.experiment_of(layer)]
        along_search = (
            layer.x == cases[0].parameter and layer.table == "points" and not layer.colour
        )
        rows = self.results.select(layer.values(), y, windows=along_search and not layer.slope)
        quantity = f"slope of {y}" if layer.slope else f"relative {y}" if layer.relative_to else y
        self.numbers.append(rows.assign(quantity=quantity))
        return rows

    def _map(self, layer: Layer) -> None:
        x, y, column = str(layer.x), layer.y[0], str(layer.colour)
        rows = self._select(layer, column)
        self._flags |= draw_map(self.axes, rows, x, y, self.symbols.of(column), self.panel.log)

    def _lines(self, layer: Layer, axes: Axes, index: int) -> None:
        lines = {}
        for y in layer.y:
            rows = self._select(layer, y)
            for values, line in lines_of(rows, layer.by, self._case_order(layer)).items():
                parts = [self.symbols.of(y)] if len(layer.y) > 1 else []
                parts += [
                    self.symbols.setting(n, v)
                    for n, v in zip(layer.by, values, strict=True)
                    if pd.notna(v)
                ]
                lines[", ".join([plain(layer.label), *parts] if layer.label else parts)] = line

        kind = self._kind(layer)
        for tier, (label, line) in enumerate(lines.items()):
            if label not in self._styles:
                self._styles[label] = line_style(len(self._styles), len(self._styles | lines))
            style = self._styles[label] | kind
            if self.panel.colour:
                style |= {"color": _ON_MAP[(index - 1) % len(_ON_MAP)], "linewidth": 1.3}
            for branch in _branches(line):
                self._flags |= draw_line(axes, branch, str(layer.x), style)
            self._flags |= draw_out_of_range(axes, line, str(layer.x), style["color"], tier)
            if label:
                self.legend.setdefault(label, key(**style))
                if layer.theory and not layer.inset:
                    self._flags[self._source(layer)] = key(**kind)
            elif self.panel.also:
                self.legend[self._source(layer)] = key(**style)

    def _case_order(self, layer: Layer) -> list[str | None]:
        study = self.results.study
        return [case.label for case in study.experiments[study.experiment_of(layer)]]

    def _kind(self, layer: Layer) -> dict[str, Any]:
        if not layer.theory:
            return {}
        if layer.theory not in self._theories:
            self._theories.append(layer.theory)
        dashes = DASHES[self._theories.index(layer.theory) % len(DASHES)]
        return {"marker": "", "linestyle": "-" if layer.inset else dashes}

    def _source(self, layer: Layer) -> str:
        return THEORIES[layer.theory].label if layer.theory else "simulation"

    def _inset(self, layer: Layer) -> Axes:
        if self.axes.child_axes:  # a second one would cover the first
            return self.axes.child_axes[0]
        inset = self.axes.inset_axes((0.6, 0.7, 0.39, 0.3))
        inset.axhline(0, color="0.6", linewidth=0.6)
        inset.tick_params(labelsize=6.5, pad=1, length=2)
        inset.locator_params(nbins=3)
        shown = dict.fromkeys(y for each in self.panel.layers() if each.inset for y in each.y)
        inset.set_ylabel(", ".join(map(self.symbols.of, shown)), size=8, labelpad=0)
        inset.set_xlabel(self.symbols.of(str(layer.x)), size=8, labelpad=0)
        return inset

    def _marks(self) -> None:
        edges = list(self.axes.get_xlim())  # of the phases
        for mark, dashes in zip(self.panel.marks, DASHES * len(self.panel.marks), strict=False):
            try:
                found = measure(self.results, mark.measure)
            except NoSuchRows as error:
                self._flags[f"{formula(mark.symbol)} not drawn: {plain(error)}"] = key(linestyle="")
                continue
            if math.isnan(found.value):
                self._flags[f"{formula(mark.symbol)}: none"] = key(linestyle="")
                continue
            style = {"color": "0.55" if self.panel.colour else "0.2", "linestyle": dashes}
            self.axes.axvline(found.value, **style, zorder=1.8)
            value = f"{found.value:#.2g}".replace("-", "−")
            self._flags[f"{formula(mark.symbol)} = {value}"] = key(**style)
            edges.insert(-1, found.value)
            low, high = found.interval
            row = {"quantity": mark.symbol, "value": found.value, "low": low, "high": high}
            self.numbers.append(pd.DataFrame([row]))
        edges[1:-1] = sorted(edges[1:-1], reverse=bool(edges[0] > edges[-1]))
        if len(self.panel.phases) == len(edges) - 1:  # else a mark is missing, as the legend says
            for name, left, right in zip(self.panel.phases, edges, edges[1:], strict=False):
                place = {"transform": self.axes.get_xaxis_transform(), "ha": "center", "va": "top"}
                self.axes.text((left + right) / 2, 0.94, plain(name), path_effects=_HALO, **place)
