"""Epidemics on networks where people grow aware, protect themselves and share resources.

The names here are the whole public interface; the modules behind them may change.
"""

from awarenet.analysis.loading import load
from awarenet.analysis.sweep import sweep
from awarenet.models.compartments.custom import Compartments
from awarenet.models.compartments.ready import SAUIR, SAUIS, SEIR, SIR, SIRS, SIS
from awarenet.models.rseir.model import RSEIR
from awarenet.models.rsis.model import RSIS
from awarenet.networks.awareness import power_law_awareness
from awarenet.networks.contacts import Contacts
from awarenet.networks.files import read_contacts, read_network, read_node_values
from awarenet.networks.generators import erdos_renyi, random_regular, scale_free
from awarenet.networks.multiplex import Multiplex
from awarenet.networks.network import Network
from awarenet.networks.textbook import barabasi_albert, block_model, lattice, watts_strogatz
from awarenet.simulation.interface import simulate, threshold, time_series
from awarenet.simulation.loop import Hysteresis
from awarenet.simulation.readouts import events, node_outcomes
from awarenet.simulation.scaling import Scaling
from awarenet.simulation.threshold import Threshold
from awarenet.simulation.transitions import hysteresis, scaling
from awarenet.support.errors import AwarenetError
from awarenet.support.locations import snakefile
from awarenet.theory.interface import theory_series, theory_steady_state, theory_thresholds
from awarenet.version import __version__

__all__ = [
    "RSEIR",
    "RSIS",
    "SAUIR",
    "SAUIS",
    "SEIR",
    "SIR",
    "SIRS",
    "SIS",
    "AwarenetError",
    "Compartments",
    "Contacts",
    "Hysteresis",
    "Multiplex",
    "Network",
    "Scaling",
    "Threshold",
    "__version__",
    "barabasi_albert",
    "block_model",
    "erdos_renyi",
    "events",
    "hysteresis",
    "lattice",
    "load",
    "node_outcomes",
    "power_law_awareness",
    "random_regular",
    "read_contacts",
    "read_network",
    "read_node_values",
    "scale_free",
    "scaling",
    "simulate",
    "snakefile",
    "sweep",
    "theory_series",
    "theory_steady_state",
    "theory_thresholds",
    "threshold",
    "time_series",
    "watts_strogatz",
]
