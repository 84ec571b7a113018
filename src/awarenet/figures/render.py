"""A study's figure as PNG and PDF, with the numbers that it draws as CSV."""

import math
import re
import string
import textwrap
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from awarenet.analysis.columns import for_people
from awarenet.analysis.results import EPIDEMICS, Results
from awarenet.displays.keys import Panel
from awarenet.figures.collapse import DRAWINGS
from awarenet.figures.diagram import draw_diagram
from awarenet.figures.marks import Legend
from awarenet.figures.panel import PanelDrawing
from awarenet.figures.style import (
    DPI,
    LONE_PANEL_INCHES,
    NARROWEST_PANEL_INCHES,
    PAGE_INCHES,
    STYLE,
    Symbols,
    plain,
    save,
)
from awarenet.models.compartments.model import CompartmentModel
from awarenet.plan.paths import FIGURE_FORMATS
from awarenet.support.output import as_csv, write_text
from awarenet.support.spec import explained

_CHARACTERS_PER_INCH = 15
_LEGEND_ROW_INCHES = 0.17


def render_all(results: Results, folder: Path) -> None:
    """Figures that an earlier form of the study had are removed: they would pass for current."""
    names, record = list(results.study.figures()), folder / ".figures"
    earlier = record.read_text().split() if record.exists() else []
    for name in set(earlier) - set(names):
        for kind in FIGURE_FORMATS:
            (folder / f"{name}.{kind}").unlink(missing_ok=True)
    write_text(record, "\n".join(names))
    for name in names:
        render(results, name, folder)


def render(results: Results, name: str, folder: Path) -> None:
    study = results.study
    keys = study.figures()[name]
    columns = min(keys.columns, len(keys.panels))
    rows = math.ceil(len(keys.panels) / columns)
    width = max(PAGE_INCHES, columns * NARROWEST_PANEL_INCHES) if columns > 1 else LONE_PANEL_INCHES
    with matplotlib.rc_context(STYLE), explained(f"{study.path}: figures.{name}"):
        figure = Figure(dpi=DPI)
        legends, numbers = {}, []
        for index, panel in enumerate(keys.panels):
            axes, letter = (
                figure.add_subplot(rows, columns, index + 1),
                string.ascii_lowercase[index],
            )
            case = study.experiments[study.experiment_of(panel)][0]
            symbols = Symbols(study.keys.symbols, case.parameter)
            title = _title(panel, symbols, width / columns - 0.6)
            axes.set_title(f"({letter}) " * (len(keys.panels) > 1) + title, loc="left")
            legend, drawn = _draw(axes, panel, results, symbols)
            legends[axes] = legend if panel.legend else {}
            numbers += [table.assign(panel=letter) for table in drawn]

        heading = _wrapped(f"{study.title}: {name}", width)
        figure.suptitle(heading, size=9, color="0.3")
        legend_rows = _place_legends(figure, legends, columns, width)
        panel_height = 3.4 if len(keys.panels) == 1 else 2.5 if columns <= 2 else 2.1
        text_rows = legend_rows + heading.count("\n") + 2
        figure.set_size_inches(width, rows * panel_height + text_rows * _LEGEND_ROW_INCHES)
        ConstrainedLayoutEngine().execute(figure)  # once: attached, it would run on every save
        save(figure, folder / f"{name}.png")
        save(figure, folder / f"{name}.pdf")

    table = for_people(pd.concat(numbers)) if numbers else pd.DataFrame(columns=["panel"])
    last = ["source", "quantity", "value", "low", "high", "runs", "capped", "status", "estimator"]
    last.append(EPIDEMICS)
    order = sorted(
        table, key=lambda column: last.index(column) if column in last else -1 - (column == "panel")
    )
    write_text(folder / f"{name}.csv", as_csv(table[order]))


def _title(panel: Panel, symbols: Symbols, inches: float) -> str:
    if isinstance(panel.title, str):
        return _wrapped(panel.title, inches)
    return ", ".join(symbols.setting(name, value) for name, value in panel.title.items())


def _draw(
    axes: Axes, panel: Panel, results: Results, symbols: Symbols
) -> tuple[Legend, list[pd.DataFrame]]:
    case = results.study.experiments[results.study.experiment_of(panel)][0]
    if panel.diagram and isinstance(model := case.first_point()[0].model, CompartmentModel):
        draw_diagram(axes, model.diagram(), symbols)
        steps = [
            {"from": t.old, "to": t.new, "rate": t.rate, "by": " ".join(t.by)}
            | t.model_dump(include={"after", "layer", "stage"})
            for t in model.diagram().transitions
        ]
        return {}, [pd.DataFrame(steps)]
    if panel.scaling:
        return DRAWINGS[panel.scaling](axes, results.scaling(panel), symbols)
    drawing = PanelDrawing(axes, panel, results, symbols)
    drawing.draw()
    return drawing.legend, drawing.numbers


def _wrapped(text: str, inches: float) -> str:
    return plain(textwrap.fill(text, int(inches * _CHARACTERS_PER_INCH), max_lines=4))


def _place_legends(figure: Figure, legends: dict[Axes, Legend], columns: int, width: float) -> int:
    """Always outside the axes, where they can hide nothing. Returns the rows of text they take."""
    present = [legend for legend in legends.values() if legend]
    if not present:
        return 0
    longest = max(present, key=len)
    if all(_is_part_of(legend, longest) for legend in present):
        count = _columns_for(longest, width)
        figure.legend(longest.values(), longest.keys(), loc="outside lower center", ncols=count)
        return math.ceil(len(longest) / count)

    heights: dict[int, int] = {}
    for index, (axes, legend) in enumerate(legends.items()):
        if legend:
            count = _columns_for(legend, width / columns - 0.4)
            below = axes.transAxes + ScaledTranslation(0, -0.45, figure.dpi_scale_trans)
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
            axes.legend(legend.values(), legend.keys(), ncols=count, **place)
            heights[index // columns] = max(
                heights.get(index // columns, 0), math.ceil(len(legend) / count)
            )
    return sum(heights.values())


def _is_part_of(legend: Legend, whole: Legend) -> bool:
    return all(
        label in whole and _colour(handle) == _colour(whole[label])
        for label, handle in legend.items()
    )


def _colour(handle: Any) -> Any:
    """Of a line's key. A mark's is several, and its label says all."""
    return handle.get_color() if isinstance(handle, Line2D) else None


def _columns_for(legend: Legend, inches: float) -> int:
    """The most columns that fit, by a rough count of the characters that each label shows."""
    sizes = [
        len(re.sub(r"\\[a-zA-Z]+|[${}_^]", lambda m: "x" * (len(m[0]) > 1), label)) + 6
        for label in legend
    ]
    for count in range(len(sizes), 1, -1):
        tall, extra = divmod(len(sizes), count)
        starts = [column * tall + min(column, extra) for column in range(count + 1)]
        if sum(max(sizes[a:b]) for a, b in pairwise(starts)) <= inches * _CHARACTERS_PER_INCH * 1.1:
            return math.ceil(len(sizes) / math.ceil(len(sizes) / count))
    return 1
