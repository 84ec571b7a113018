"""A study: its file's keys, checked, with the experiments that they describe."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pydantic import Field

from awarenet.errors import AwarenetError
from awarenet.hashing import digest
from awarenet.spec import Spec, explained
from awarenet.study import documents
from awarenet.study.checks import check_claim, check_counts, check_figure, check_names
from awarenet.study.config import Config, Name
from awarenet.study.default_figures import default_figures
from awarenet.study.displays import Claim, Figure, Selection
from awarenet.study.ensembles import Absent, Ensemble
from awarenet.study.experiments import Case, ExperimentKeys, Layer
from awarenet.study.mathtext import Mathtext
from awarenet.study.tasks import Task

ONLY_EXPERIMENT = "main"


class Publication(Spec):
    citation: str
    # Per experiment: the hash of its parameters when they are the paper's.
    fingerprints: dict[str, str] = Field(default_factory=dict)


class StudyKeys(ExperimentKeys):
    title: str | None = None
    publication: Publication | None = None
    symbols: dict[str, Mathtext] = Field(default_factory=dict)
    experiments: dict[Name, ExperimentKeys] = Field(default_factory=dict)
    figures: dict[Name, Figure] | None = None
    claims: dict[Name, Claim] = Field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    name: str
    path: Path
    keys: StudyKeys
    experiments: dict[str, list[Case]]
    absent: dict[str, str]  # experiments that are left out, each with a dataset that it lacks

    @property
    def title(self) -> str:
        return self.keys.title or self.name

    @cached_property
    def tasks(self) -> dict[Task, str]:
        """In order, each with the name of its experiment."""
        tasks: dict[Task, str] = {}
        for name, cases in self.experiments.items():
            for case in cases:
                with _place(self.path, name, case.label):
                    tasks |= dict.fromkeys(case.tasks(), name)
        return tasks

    def ensembles(self) -> Iterator[Ensemble]:
        return (
            e for cases in self.experiments.values() for case in cases for e in case.ensembles()
        )

    def figures(self) -> dict[str, Figure]:
        """Those that can be drawn."""
        if self.keys.figures is None:
            return default_figures(self.experiments)
        return {name: fig for name, fig in self.keys.figures.items() if name not in self.left_out()}

    def left_out(self) -> list[str]:
        figures = self.keys.figures or {}
        return [name for name, figure in figures.items() if self.lacks(figure.selections())]

    def lacks(self, selections: list[Selection]) -> bool:
        return any(self.experiment_of(selection) in self.absent for selection in selections)

    def experiment_of(self, selection: Selection) -> str:
        return selection.experiment or next(iter(self.keys.experiments), ONLY_EXPERIMENT)

    def fingerprint(self, experiment: str) -> str:
        """A hash of what is simulated, but not of how finely: grids and counts are left out."""
        physics = []
        for case in self.experiments[experiment]:
            sections = case.fixed_parameters()
            for key in ("times", "quasi_stationary"):
                sections["run"].pop(key, None)
            search = case.search and case.search.model_dump(exclude={"realizations", "precision"})
            physics.append([case.label, sections, sorted(case.axes), search])
        return "p" + digest(physics, 7)  # the letter keeps YAML from reading it as a number


def load_study(path: Path, config: Config) -> Study:
    document = documents.load(path, config.scale)
    with explained(path):
        keys = StudyKeys.parse(document)
    experiments, absent = dict[str, list[Case]](), dict[str, str]()
    for name, own in (keys.experiments or {ONLY_EXPERIMENT: ExperimentKeys()}).items():
        layers: list[tuple[str | None, Layer]] = list((own.cases or keys.cases).items()) or [
            (None, Layer())
        ]
        try:
            cases = []
            for label, layer in layers:
                with _place(path, name, label):
                    cases.append(
                        Case.parse(label, keys.under(own).under(layer), config, path.parent)
                    )
                    cases[-1].check()
            experiments[name] = cases
        except Absent as error:
            absent[name] = str(error)

    study = Study(path.stem, path, keys, experiments, absent)
    for name, figure in (keys.figures or {}).items():
        with explained(f"{path}: figures.{name}"):
            if name in ("points", "thresholds"):
                raise AwarenetError(f"its CSV would replace the study's {name}.csv; rename it")
            check_figure(study, figure)
    for name, claim in keys.claims.items():
        with explained(f"{path}: claims.{name}"):
            check_claim(study, claim)
    with explained(path):
        check_counts(study)
        check_names(study)
    return study


def _place(path: Path, experiment: str, case: str | None) -> AbstractContextManager[None]:
    steps = [str(path)]
    steps += [] if experiment == ONLY_EXPERIMENT else [f"experiment {experiment!r}"]
    steps += [] if case is None else [f"case {case!r}"]
    return explained(": ".join(steps))
