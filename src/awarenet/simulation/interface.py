"""`simulate`, `time_series` and `threshold`: one model on one network, in this process."""

import secrets
from collections.abc import Iterable, Sequence
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field
from tqdm import tqdm

from awarenet.errors import AwarenetError
from awarenet.models.base import Estimator, Model
from awarenet.models.settings import RunSettings
from awarenet.networks.network import Network
from awarenet.simulation.fits import Threshold, fit
from awarenet.simulation.runs import Runs, realize
from awarenet.simulation.search import Search, find_window
from awarenet.simulation.series import series_table
from awarenet.simulation.statistics import tally
from awarenet.spec import Count, Seed, Spec

if TYPE_CHECKING:
    import pandas as pd

MAX_REALIZATIONS = 100_000_000


class _Ensemble(Spec):
    realizations: Annotated[Count, Field(le=MAX_REALIZATIONS)] | None
    seed: Seed


def simulate(
    model: Model,
    network: Network,
    *,
    realizations: int = 100,
    seed: int | None = None,
    initial_fraction: float | None = None,
    initial_count: int | None = None,
    initial_nodes: Iterable[Any] | None = None,
    max_time: float | None = None,
    quasi_stationary: bool | dict[str, float] = False,
    progress: bool = False,
) -> "pd.DataFrame":
    """One row per realization: `rho`, `time`, `capped`, and each state of a compartment model.

    Seeds are a share or a number of random nodes, or nodes named by label; they and `max_time`
    default to the model's paper. With the same `seed`, more realizations extend the earlier ones.
    """
    import pandas as pd

    start = _start(initial_fraction, initial_count, initial_nodes)
    settings = RunSettings.parse(
        start | {"max_time": max_time, "quasi_stationary": quasi_stationary}
    )
    runs = _ensemble(model, network, settings, realizations, seed, progress)
    return pd.DataFrame(runs.outcomes).rename_axis("realization")


def time_series(
    model: Model,
    network: Network,
    times: Iterable[float],
    *,
    realizations: int = 100,
    seed: int | None = None,
    initial_fraction: float | None = None,
    initial_count: int | None = None,
    initial_nodes: Iterable[Any] | None = None,
    progress: bool = False,
) -> "pd.DataFrame":
    """One row per time: each observable's mean, its 95 % interval, and the runs behind it."""
    import pandas as pd

    start = _start(initial_fraction, initial_count, initial_nodes)
    settings = RunSettings.parse(start | {"times": times})
    if not settings.times:
        raise AwarenetError("times: give at least one")
    settings = settings.model_copy(update={"max_time": settings.times[-1]})
    runs = _ensemble(model, network, settings, realizations, seed, progress)
    return pd.DataFrame(series_table(model, settings.times, [runs])[0]).set_index("t")


def threshold(
    model: Model,
    network: Network,
    *,
    realizations: int | None = None,
    seed: int | None = None,
    parameter: str = "beta",
    low: float | None = None,
    high: float | None = None,
    estimator: Estimator | None = None,
    outbreak_size: float = 0.5,
    initial_fraction: float | None = None,
    initial_count: int | None = None,
    initial_nodes: Iterable[Any] | None = None,
    max_time: float | None = None,
    progress: bool = False,
) -> Threshold:
    """Search for the value of `parameter` at which epidemics set in; the model's own is ignored.

    The `estimator` defaults to the model's: "outbreak" (half of the runs end with ρ above
    `outbreak_size`), or the peak of "variability" or "susceptibility". `realizations` is per value.
    """
    asked = _checked(model, network, realizations, seed)
    start = _start(initial_fraction, initial_count, initial_nodes)
    search = Search.parse(
        {"parameter": parameter, "estimator": estimator, "outbreak_size": outbreak_size}
        | {"low": low, "high": high}
    )
    plan, settings = search.complete(model, RunSettings.parse(start | {"max_time": max_time}))
    settings = model.complete(settings)
    pilot = plan.pilot_runs(settings, network.n_nodes)
    full = asked.realizations or plan.usual_runs(settings, network.n_nodes)
    if full < (least := plan.least_runs(settings)):
        raise AwarenetError(f"realizations: this threshold needs {least} or more, not {full}")

    steps, tallies = find_window(plan), None
    with _bar(progress, None) as bar:
        try:
            while True:
                probes, tallies = steps.send(tallies), []  # type: ignore[arg-type]
                for value, is_pilot in probes:
                    bar.set_description(f"{parameter} = {value:g}")
                    trial, count = model.replace(**{parameter: value}), pilot if is_pilot else full
                    runs = _in_pieces(trial, network, settings, asked.seed, count, bar)
                    tallies.append(tally([runs.outcomes], plan.outbreak_size))
        except StopIteration as end:
            window = end.value
    values, limits = np.array(list(window)), (plan.low, plan.high)
    return fit(plan.estimator, values, np.array(list(window.values())), limits)


def _start(
    fraction: float | None, count: int | None, nodes: Iterable[Any] | None
) -> dict[str, Any]:
    labels: Sequence[Any] | None = None
    if nodes is not None:
        labels = [nodes] if isinstance(nodes, str | int) else [str(node) for node in nodes]
    return {"initial_fraction": fraction, "initial_count": count, "initial_nodes": labels}


def _checked(model: Any, network: Any, realizations: int | None, seed: int | None) -> _Ensemble:
    if not isinstance(model, Model):
        raise AwarenetError(f"expected a model such as RSIS(beta=…, alpha=…), not {model!r:.60}")
    if not isinstance(network, Network):
        kind = type(network).__name__
        raise AwarenetError(f"expected a Network, not {kind}; Network.from_graph converts graphs")
    seed = secrets.randbits(63) if seed is None else seed
    return _Ensemble.parse({"realizations": realizations, "seed": seed})


def _ensemble(
    model: Model,
    network: Network,
    settings: RunSettings,
    count: int,
    seed: int | None,
    progress: bool,
) -> Runs:
    asked = _checked(model, network, count, seed)
    with _bar(progress, asked.realizations) as bar:
        return _in_pieces(model, network, settings, asked.seed, asked.realizations or 1, bar)


def _bar(progress: bool, total: int | None) -> Any:
    return tqdm(total=total, unit=" runs", leave=False, disable=None if progress else True)


def _in_pieces(
    model: Model, network: Network, settings: RunSettings, seed: int, count: int, bar: Any
) -> Runs:
    """Pieces of a fraction of a second keep the bar moving, and let Ctrl-C through."""
    pieces, done, size = [], 0, 1 if network.n_edges > 10**6 else 8
    while done < count:
        started, indices = perf_counter(), range(done, min(count, done + size))
        pieces.append(realize(model, network, settings, seed, indices))
        done = indices.stop
        bar.update(len(indices))
        size = max(1, min(30 * size, int(size * 0.5 / (perf_counter() - started))))
    return Runs.join(pieces)
