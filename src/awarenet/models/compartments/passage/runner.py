"""Gets the memory ready for the kernel of SIR."""

import numpy as np

from awarenet.models.compartments.model import CompartmentModel
from awarenet.models.compartments.passage import arcs
from awarenet.models.compartments.passage.kernel import Outbreak, followed_kernel, plain_kernel
from awarenet.models.compartments.passage.search import Search, Visits
from awarenet.models.drivers import Ending
from awarenet.models.journal import Journal
from awarenet.models.request import Runner, filling
from awarenet.models.settings import RunSettings
from awarenet.networks.network import Network

WINDOW = 2.5  # in the times that a typical case takes to reach its first neighbour


def prepare(
    model: CompartmentModel,
    network: Network,
    settings: RunSettings,
    ending: Ending,
    journal: Journal,
) -> Runner:
    diagram, n, is_followed = model.diagram(), network.n_nodes, len(journal.state) > 0
    rates = {bool(transition.by): float(rate) for transition, rate in model.rates()}
    infected = diagram.states.index(diagram.seed_state)
    outbreak = Outbreak(
        search_on(network, rates[True], rates[False], is_followed),
        period=1 / rates[False],
        infected=infected,
        recovered=3 - infected,
        in_prevalence=ending.in_prevalence,
        stream=np.empty(4, np.uint64),
        state=np.zeros(n, np.uint8),
        counts=np.empty(3, np.int64),
        times=np.empty((2, n)),
        moves=np.empty((2, len(settings.times) + 1), np.int64),
    )
    if is_followed:
        return filling(model, followed_kernel, outbreak, journal)
    return filling(model, plain_kernel, outbreak)


def search_on(network: Network, beta: float, mu: float, is_followed: bool) -> Search:
    n, degrees = network.n_nodes, network.degrees
    listed = arcs.room_for(int(degrees.max(initial=0)))
    n_visits = 2 * n + len(listed.words)
    neighbours_degree = (1 + float(degrees @ degrees)) / (1 + len(network.neighbours))
    return Search(
        network.offsets,
        network.neighbours,
        per_arc=1 / beta,
        infectious_waits=beta / mu,
        least_window=WINDOW / beta / neighbours_degree,
        infected_at=np.full(n, np.inf),
        infected_by=np.empty(n if is_followed else 0, np.uint32),
        cases=np.empty(n + 1, np.uint32),
        pile=Visits(np.empty(n_visits, np.uint32), np.empty(n_visits)),
        batch=Visits(np.empty(n_visits, np.uint32), np.empty(n_visits)),
        open_for=np.empty(n),
        arcs=listed,
    )
