"""Fits the thresholds of a study, and sets the theories' beside them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from awarenet.analysis.aggregate import stacked
from awarenet.analysis.columns import DEVIATIONS
from awarenet.output import as_csv, write_text
from awarenet.simulation.fits import fit
from awarenet.store.tables import write_tables
from awarenet.study.paths import Paths
from awarenet.study.study import Study


def extract_thresholds(study: Study, paths: Paths, results: dict[str, pd.DataFrame]) -> None:
    tables = {}
    for name in study.experiments:
        parts = []
        if (windows := results.get(f"{name}/windows")) is not None:
            parts.append(pd.DataFrame(_fitted(windows)))
        if (predictions := results.get(f"{name}/predictions")) is not None:
            found = predictions["threshold"].notna()
            parts.append(predictions.assign(status=np.where(found, "found", "none in range")))
        if parts:
            tables[f"{name}/thresholds"] = pd.concat(parts, ignore_index=True)
    about = {"study": study.name, "scale": paths.config.scale, "seed": paths.config.seed}
    write_tables(paths.of(study.name, "thresholds.h5"), "thresholds", about, tables)
    table = stacked(tables, "thresholds", list(study.experiments))
    write_text(paths.of(study.name, "thresholds.csv"), as_csv(table))


def _fitted(windows: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for _, window in windows.groupby(windows["is_first"].cumsum()):
        first, tallies = window.iloc[0], np.stack(list(window["tally"]))
        tallies = tallies[:, ~np.isnan(tallies[0, :, 0])]  # without the padding
        limits = first["range_low"], first["range_high"]
        found = fit(first["estimator"], window["value"].to_numpy(), tallies, limits)
        yield dict(first[:"source"]) | {
            "threshold": found.value,
            "threshold_low": found.low,
            "threshold_high": found.high,
            "status": found.status,
            "estimator": found.estimator,
            "runs": found.runs,
            "capped": found.capped,
            "threshold" + DEVIATIONS: found._deviations,
        }
