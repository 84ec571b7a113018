"""Our kernels against programs in C and C++, below, near and far above the threshold.

Each peer is linked to a driver of ours, which reads the network once and times the runs alone.
"""

import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

import awarenet as an
from awarenet.models.base import Model
from awarenet.models.settings import RunSettings
from benchmarks import checkouts
from benchmarks.race import TURN_SECONDS, Side, kernel, race, usual_network
from benchmarks.table import Row

DRIVERS = Path(__file__).parent / "drivers"
SEEDED_SHARE, SIS_TIME = 0.1, 5
VARIANCE = 0.25
WITH_INFINITY = "-fno-finite-math-only"  # -Ofast assumes it away, and two peers rely on it


class Size(NamedTuple):
    nodes: int
    seeds: int  # of an outbreak
    below_and_near: tuple[float, float]  # values of β


SIZES = Size(10**4, 1, (0.03, 0.07)), Size(10**6, 100, (0.01, 0.02))

# From β and the size: our model and settings, and the driver's further arguments.
Job = Callable[[float, Size], tuple[Model, RunSettings, Sequence[float]]]


def holme(effort: float) -> Iterator[Row]:
    def build(folder: Path) -> Path:
        source = checkouts.copied("sir", folder)
        # This renames his main function, and the driver takes it back for its own.
        return checkouts.built(source, [*source.glob("*.c"), DRIVERS / "holme_sir.c"], "-Dmain=his")

    def job(beta: float, size: Size) -> tuple[Model, RunSettings, Sequence[float]]:
        return an.SIR(beta=beta), RunSettings(initial_count=size.seeds), [size.seeds]

    return _races("SIR", "Holme's `sir`", build, job, (0.3, 1, 10), effort)


def spreading_cr(effort: float) -> Iterator[Row]:
    def build(folder: Path) -> Path:
        source = checkouts.copied("spreading_CR", folder) / "src"
        parts = "BinaryTree evolution HashPropensity Network SpreadingProcess StaticNetworkSIR"
        files = [source / f"{part}.cpp" for part in parts.split()]
        return checkouts.built(source, [*files, DRIVERS / "spreading_cr.cpp"], WITH_INFINITY)

    def job(beta: float, size: Size) -> tuple[Model, RunSettings, Sequence[float]]:
        settings = RunSettings(initial_fraction=SEEDED_SHARE, max_time=SIS_TIME)
        return an.SIS(beta=beta), settings, [SEEDED_SHARE, SIS_TIME]

    return _races("SIS", "spreading_CR", build, job, (0.2, 1), effort)


def next_net(effort: float, states: str = "SIR") -> Iterator[Row]:
    def build(folder: Path) -> Path:
        source = checkouts.copied("NEXTNet", folder)
        parts = "algorithm network NextReaction random temporal_network utility weighted_network"
        files = [source / f"nextnet/{part}.cpp" for part in parts.split()]
        includes = f"-I{source / 'ext'}", f"-I{source / 'ext/dyndist'}"
        flags = WITH_INFINITY, "-DNEXTNET_BOOST_NO_CXX17_HDR_EXECUTION", *includes
        return checkouts.built(source, [*files, DRIVERS / "next_net.cpp"], *flags)

    def job(beta: float, size: Size) -> tuple[Model, RunSettings, Sequence[float]]:
        period = {"kind": "gamma", "mean": 1, "sd": VARIANCE**0.5}
        model = an.Compartments(
            states=list(states),
            seed_state="I",
            prevalence="R",
            transitions=[
                {"from": "S", "to": "I", "by": "I", "rate": beta},
                {"from": "I", "to": "R", "after": period},
            ],
        )
        return model, RunSettings(initial_count=size.seeds), [size.seeds, VARIANCE]

    name = f"{states} with a gamma period"
    # On the larger network, the language's tables take as long to make as a usual turn lasts.
    return _races(name, "NEXT-Net", build, job, (0.3,), effort, long_turn=1)


def next_net_general(effort: float) -> Iterator[Row]:
    """A state that nobody reaches sends the same process to the kernel of the language."""
    return next_net(effort, "SIRV")


def _races(
    name: str,
    peer: str,
    build: Callable[[Path], Path],
    job: Job,
    far_above: Sequence[float],
    effort: float,
    long_turn: float = TURN_SECONDS,
) -> Iterator[Row]:
    """An effort under one leaves out the larger size, on which each side takes a `long_turn`."""
    with tempfile.TemporaryDirectory() as folder:
        program, edge_list = build(Path(folder)), Path(folder) / "edges"
        for size in SIZES if effort >= 1 else SIZES[:1]:
            network = usual_network(size.nodes)
            np.savetxt(edge_list, network.edges, "%d")
            for beta in (*size.below_and_near, *far_above):
                model, settings, arguments = job(beta, size)
                with _driven([program, edge_list, beta, *arguments], size.nodes) as theirs:
                    work = f"{name}, N = {size.nodes:,}, β = {beta:g}"
                    sides = kernel(model, network, settings), theirs
                    turn = TURN_SECONDS if size == SIZES[0] else long_turn
                    yield race(work, peer, [sides], 6 * effort, turn)


@contextmanager
def _driven(command: Sequence[object], n_nodes: int) -> Iterator[Side]:
    pipe = subprocess.PIPE
    with subprocess.Popen(list(map(str, command)), stdin=pipe, stdout=pipe, text=True) as driver:

        def run(count: int) -> tuple[dict[str, Sequence[float]], float]:
            assert driver.stdin and driver.stdout
            print(count, file=driver.stdin, flush=True)
            *sizes, seconds = map(float, driver.stdout.readline().split())
            return {"rho": [size / n_nodes for size in sizes]}, seconds

        yield run
