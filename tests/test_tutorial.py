"""Runs the tutorial's examples in order, as a reader would."""

import re
import shlex
import shutil
import subprocess

import pytest
from PIL import Image

import awarenet as an
from awarenet.study import documents
from awarenet.support.locations import shipped
from tests.workflow.project import BIN

EXAMPLE = re.compile(r"(?:Save this as `(.+)`:\n\n)?```(\w+)\n((?s:.*?))```")


def follow_the_tutorial(folder, record=None):
    """The names that its Python leaves, and what its commands print."""
    names, printed = {}, []
    page = (shipped() / "docs/tutorial.md").read_text(encoding="utf-8")
    for file, language, code in EXAMPLE.findall(page):
        if language == "yaml":
            (folder / file).write_text(code)
        elif language == "python":
            exec(code, names)
        elif record and "example-contacts" in code:
            shutil.copy(record, folder / "school.csv")
        else:
            program, *arguments = shlex.split(code)
            done = subprocess.run([BIN / program, *arguments], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            printed.append(done.stdout)
    assert Image.open(folder / "outbreak.gif").n_frames > 20
    assert Image.open(folder / "risk.png").width > 1000
    return names, printed


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, (_, network, risk, events, _) = follow_the_tutorial(tmp_path)
    assert re.search(r"nodes +104", network)
    assert risk.startswith("node,S,E,I,R\n")
    assert events.startswith("time,node,from,to,by\n")

    page = (shipped() / "docs/tutorial.md").read_text(encoding="utf-8")
    rows = [
        *names["sizes"].values(),
        *(row for t in ("timed", "static") for _, row in names[t].iterrows()),
    ]
    for row in rows:
        assert (
            "{:.1%} ({:.1%} to {:.1%})".format(*row[["rho", "rho_low", "rho_high"]]).replace(
                "%", ""
            )
            in page
        )
    studied = names["points"].query("per_hour == 3").set_index("case")["rho"]
    assert dict(studied) == pytest.approx(
        {k: v["rho"] for k, v in names["sizes"].items()}, abs=0.03
    )


@pytest.mark.slow
def test_the_tutorial_on_a_real_record(tmp_path, monkeypatch, test_data):
    monkeypatch.chdir(tmp_path)
    names, _ = follow_the_tutorial(tmp_path, test_data / "network-files/tij_HT09.dat")
    assert names["school"].n_nodes == len(names["risk"]) == 113
    assert names["sizes"]["targeted"]["rho_high"] < names["sizes"]["nothing"]["rho_low"]


def test_the_page_on_the_language():
    names, network = {}, an.random_regular(50, 4, seed=1)
    page = (shipped() / "docs/language.md").read_text(encoding="utf-8")
    for _, language, code in EXAMPLE.findall(page):
        if language == "python":
            exec(code, names)
            continue
        keys = documents.parse(code)
        assert keys.pop("name") == "compartments"
        layers = an.Multiplex({"contact": network, "online": network})
        runs = an.simulate(an.Compartments(**keys), layers if "layer" in code else network, seed=1)
        assert runs["rho"].max() > 0.1
    assert names["protected"]["rho"].mean() < names["runs"]["rho"].mean()
