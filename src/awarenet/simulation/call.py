"""What the calls that simulate have in common: their checks, their seed, and their cores."""

import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, NamedTuple

from pydantic import Field
from tqdm import tqdm

from awarenet.models.base import Model, check_kinds
from awarenet.models.settings import RunSettings
from awarenet.networks.network import Network
from awarenet.simulation.runs import Runs, realize
from awarenet.simulation.workers import Job, run_jobs
from awarenet.support.errors import AwarenetError
from awarenet.support.spec import Count, Seed, Spec

MAX_REALIZATIONS = 100_000_000


class _Numbers(Spec):
    realizations: Annotated[Count, Field(le=MAX_REALIZATIONS)] | None
    seed: Seed
    cores: Annotated[Count, Field(le=1024)]


def drawn_seed(seed: int | None) -> int:
    given = {
        "realizations": None,
        "seed": secrets.randbits(63) if seed is None else seed,
        "cores": 1,
    }
    return _Numbers.parse(given).seed


def progress_bar(progress: bool, total: int | None) -> Any:
    return tqdm(total=total, unit=" runs", leave=False, disable=None if progress else True)


class Wanted(NamedTuple):
    model: Model
    settings: RunSettings
    realizations: int
    replica: int = 0


class Call:
    def __init__(
        self, model: Any, network: Any, realizations: int | None, seed: int | None, cores: int
    ) -> None:
        check_kinds(model, network)
        model.check_network(network)
        seed = drawn_seed(seed)
        given = _Numbers.parse({"realizations": realizations, "seed": seed, "cores": cores})
        self.networks: list[Network] = [network]  # a replica each
        self.realizations, self.seed, self.cores = given.realizations, given.seed, given.cores

    def ensembles(
        self, models: Sequence[Model], settings: RunSettings, progress: bool, by_node: bool = False
    ) -> list[Runs]:
        """The realizations that were asked for, of each model."""
        if self.realizations is None:
            raise AwarenetError("realizations: expected a number, not None")
        with progress_bar(progress, self.realizations * len(models)) as bar:
            wanted = [Wanted(model, settings, self.realizations) for model in models]
            return self.run(wanted, bar, partial(realize, by_node=True) if by_node else realize)

    def run(
        self, wanted: Sequence[Wanted], bar: Any, work: Callable[..., Runs] = realize
    ) -> list[Runs]:
        jobs = []
        for model, settings, count, replica in wanted:
            network = self.networks[replica]
            own = partial(work, model, network, settings, self.seed, replica=replica)
            is_long = network.n_edges > 10**6 or settings.quasi_stationary or work is not realize
            jobs.append(Job(own, count, 1 if is_long else 8))
        return run_jobs(jobs, self.cores, bar)
