"""Gets the tables and the memory ready for the continuous-time kernel."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from awarenet.errors import AwarenetError
from awarenet.models.base import Draws, Runner
from awarenet.models.compartments.events import MOST_DRAWS
from awarenet.models.compartments.kernel import (
    Ending,
    History,
    Lengths,
    plain_kernel,
    quasi_stationary_kernel,
)
from awarenet.models.compartments.tables import Channels, channels_of, rules_of
from awarenet.models.compartments.tickets import System
from awarenet.models.request import Request, States, filling
from awarenet.models.settings import QuasiStationary
from awarenet.models.thinning import most_proposals
from awarenet.networks.network import Network

if TYPE_CHECKING:
    from awarenet.models.compartments.model import ContinuousModel

_STORED_CONFIGURATIONS = 100


def plain(
    model: "ContinuousModel", network: Network, vital: Collection[str], enough: float = 1.0
) -> Runner:
    """A run ends early with no node in a `vital` state, or some time after ρ passes `enough`."""
    rules = rules_of(model)
    channels, n_states = channels_of(rules), len(rules.spontaneous)
    system = _system(network, channels, n_states)
    looks_after = model.time_unit() if enough < 1 else np.inf
    ending = Ending(_mask(model, vital), enough * network.n_nodes, looks_after)
    return filling(model, plain_kernel, rules, channels, system, ending)


def _mask(model: "ContinuousModel", states: Collection[str]) -> States:
    return np.array([state in states for state in model.diagram().states], np.uint8)


def _system(network: Network, channels: Channels, n_states: int) -> System:
    room = np.where(channels.along_edges, len(network.neighbours), network.n_nodes) + 1
    if room.sum() >= 2**32:
        raise AwarenetError("the network has too many edges for a model with so many transitions")
    return System(
        network.offsets,
        network.neighbours,
        stream=np.empty(4, np.uint64),
        state=np.empty(network.n_nodes, np.uint8),
        counts=np.empty(n_states, np.int64),
        tickets=np.zeros(room.sum(), np.uint64),
        starts=np.cumsum([0, *room]),
        ends=np.empty(len(room), np.int64),
        limits=np.zeros(len(room), np.int64),
        wasted=np.empty(len(room), np.int64),
        is_listed=np.empty(network.n_nodes, np.uint32),
        draws=np.empty(most_proposals(MOST_DRAWS), np.uint64),
        drawn_channels=np.empty(most_proposals(MOST_DRAWS), np.uint8),
    )


def quasi_stationary(model: "ContinuousModel", network: Network, method: QuasiStationary) -> Runner:
    rules, diagram, n = rules_of(model), model.diagram(), network.n_nodes
    channels, n_states = channels_of(rules, forward_only=False), len(diagram.states)
    if not len(channels.rate):
        raise AwarenetError("every rate is zero, so there is no quasi-stationary state")
    vital = _mask(model, model.conditioned_on())
    history = History(
        np.empty((_STORED_CONFIGURATIONS, n), np.uint8),
        np.empty((_STORED_CONFIGURATIONS, n_states), np.int64),
        np.empty((_STORED_CONFIGURATIONS, n), np.uint32),
        np.empty(_STORED_CONFIGURATIONS, np.int64),
    )
    lengths = Lengths(method.relax * n, method.average * n, tick=max(n / 20, 10.0))
    prepared = rules, channels, _system(network, channels, n_states), vital, history, lengths
    names = (*model.outcomes(), "rho_variance")

    def run(request: Request) -> Draws:
        outcomes = np.zeros((request.realizations, len(names)))
        quasi_stationary_kernel(request, *prepared, outcomes)
        columns = dict(zip(names, outcomes.T.copy(), strict=True))
        no_series = np.empty((request.realizations, 0, len(model.observables())))
        return Draws(columns | {"capped": np.zeros(request.realizations, bool)}, no_series)

    return run
