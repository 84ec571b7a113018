"""A key of a figure or a claim changes the result, or it is refused."""

import re

import pytest

from awarenet import AwarenetError
from tests.workflow.project import SMALL, Project

CURVES = {"x": "beta", "by": "alpha"}
MAP = {"x": "alpha", "y": "beta", "colour": "rho"}
PEAK = {"kind": "peak", "x": "beta", "where": {"alpha": 0.5}}
EXCESS = {"kind": "excess", "where": {"alpha": 0.5}, "against": {"where": {"alpha": 0.2}}}
ONE_ROW = {"alpha": 0.5, "beta": 0.06}
SIS = {"model": {"name": "sis"}, "sweep": {"beta": [0.1, 0.2]}}
CUBE = {"sweep": SMALL["sweep"] | {"mu": [0.1, 0.2]}, "threshold": True}
THRESHOLDS = {"y": "threshold", "where": {"mu": [0.1, 0.2]}}


def panel(keys, **figure):
    return {"figures": {"a": {"panels": [keys], **figure}}}


def claim(measure, **keys):
    return {"claims": {"a": {"says": "So.", "expect": 1, "measure": measure} | keys}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (panel(CURVES, columns=3), "figures.a: columns: it has no effect"),
        (SIS | panel({"diagram": True, "x": "beta"}), "panels.0: x: it has no effect on a diagram"),
        (SIS | panel({"diagram": True, "legend": False}), "legend: it has no effect on a diagram"),
        (panel(MAP | {"label": "A"}), "label: it has no effect on a map"),
        (panel(MAP | {"inset": True}), "inset: it has no effect on a map"),
        (CUBE | panel(MAP | {"by": "mu"}), "by: it has no effect on a map"),
        (CUBE | panel(MAP | {"by": "mu", "also": [THRESHOLDS]}), "mu varies here"),
        (CUBE | panel(MAP | {"y": ["beta", "mu"]}), "y: a map takes one"),
        (panel(CURVES | {"also": [MAP | {"label": "A"}]}), "also.0: label: it has no effect"),
        (panel(CURVES | {"also": [{"y": "rho"}]}), "also.0: it repeats an earlier layer"),
        (panel(CURVES | {"also": [{"log": "x"}]}), "also.0: unknown key 'log'"),
        (panel(CURVES | {"label": "A", "legend": False}), "label: it has no effect without"),
        (panel(CURVES | {"phases": ["I", "II"]}), "phases: give one name more than"),
        (panel(CURVES | {"log": "y", "ylim": [0, 1]}), "ylim: a log axis needs limits above 0"),
        (panel(CURVES | {"xlim": [1, 1]}), "xlim: the two limits should differ"),
        (panel(CURVES | {"y": []}), "panels.0.y: "),
        (panel(CURVES | {"where": {"alpha": []}}), "where.alpha: expected values"),
        (panel(CURVES | {"where": {"alpha": True}}), "where.alpha: expected values"),
        (panel(CURVES | {"relative_to": {"alpha": 0.5}}), "one value in `relative_to`"),
        (
            panel(
                CURVES | {"marks": [{"symbol": "a", "measure": PEAK | {"kind": "trend", "at": 1}}]}
            ),
            "panels.0: marks.0.measure: at: it has no effect on a measure of the kind trend",
        ),
        (claim(PEAK | {"against": {"y": "chi"}}), "claims.a: measure: against: it has no effect"),
        (claim(PEAK | {"relative_to": ONE_ROW}), "relative_to: it has no effect"),
        (claim(EXCESS | {"relative_to": ONE_ROW}), "relative_to: it has no effect"),
        (claim({"kind": "largest", "x": "beta"}), "x: it has no effect"),
        (claim({"kind": "largest", "slope": True}), "slope: it needs `x`"),
        (claim(EXCESS | {"against": {"slope": True}}), "slope: it needs `x`"),
        (claim(EXCESS | {"against": {"where": {"alpha": 0.5}}}), "both sides would be the same"),
        (claim(EXCESS | {"against": {"y": ["chi", "time"]}}), "against: a measure takes one y"),
        (claim(EXCESS | {"against": {"x": "beta"}}), "against.x: it has no effect"),
        (claim(PEAK, expect=0, tolerance=0.1), "claims.a: tolerance: it is a share"),
        ({"symbols": {"betta": "b"}}, "symbols: 'betta' is no parameter or column here; did you"),
    ],
)
def test_a_key_without_effect_is_refused(tmp_path, changes, message):
    with pytest.raises(AwarenetError, match=r"mine\.yaml: .*" + re.escape(message)):
        Project(tmp_path, SMALL | changes).load()


@pytest.mark.parametrize(
    "changes",
    [
        SIS | panel({"diagram": True, "title": "SIS", "x": None}),
        CUBE | panel(MAP | {"by": "mu", "label": "A", "where": {"mu": 0.1}, "also": [THRESHOLDS]}),
        panel(CURVES | {"log": "y", "ylim": [None, 1], "xlim": [0, 1]}),
        claim({"kind": "largest", "x": "beta", "slope": True, "at": None}),
        claim({"kind": "largest", "x": "t"}) | {"run": {"times": [1, 2]}},
        claim(EXCESS | {"relative_to": ONE_ROW, "against": {"y": "time"}}),
        claim(PEAK, expect="zero", tolerance=0.1),
        panel(CURVES | {"title": {"own": 1}}) | {"symbols": {"own": "o", "network.nodes": "n"}},
    ],
)
def test_the_same_keys_are_taken_where_they_count(tmp_path, changes):
    assert changes.keys() <= Project(tmp_path, SMALL | changes).load()[0].keys.model_fields_set


def test_a_number_and_its_text_are_one_key(tmp_path):
    project = Project(tmp_path)
    project.study_file.write_text(project.study_file.read_text() + "cases: {1: {}, '1': {}}\n")
    with pytest.raises(AwarenetError, match=r"mine\.yaml: cases\.1: this key is given twice"):
        project.load()
