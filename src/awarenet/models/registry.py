"""Models by the names that studies and commands use."""

from awarenet.models.base import Model
from awarenet.models.compartments.custom import Compartments
from awarenet.models.compartments.ready import SAUIR, SAUIS, SEIR, SIR, SIRS, SIS
from awarenet.models.rseir.model import RSEIR
from awarenet.models.rsis.model import RSIS
from awarenet.support.errors import AwarenetError, suggest

_ALL: list[type[Model]] = [RSIS, RSEIR, SAUIS, SAUIR, SIS, SIR, SIRS, SEIR, Compartments]
MODELS = {model.name: model for model in _ALL}


def model_named(name: object) -> type[Model]:
    if str(name).lower() not in MODELS:
        raise AwarenetError(f"unknown model {name!r}; {suggest(name, MODELS)}")
    return MODELS[str(name).lower()]
