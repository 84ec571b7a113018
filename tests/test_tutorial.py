"""Runs the tutorial's examples in order, as a reader would."""

import re
import shlex
import subprocess

import pandas as pd

from awarenet.project import shipped
from tests.workflow.project import BIN

EXAMPLE = re.compile(r"(?:Save this as `(.+)`:\n\n)?```(\w+)\n((?s:.*?))```")


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, []
    page = (shipped() / "docs/tutorial.md").read_text(encoding="utf-8")
    for file, language, code in EXAMPLE.findall(page):
        if language == "yaml":
            (tmp_path / file).write_text(code)
        elif language == "python":
            exec(code, names)
        else:
            program, *arguments = shlex.split(code)
            done = subprocess.run([BIN / program, *arguments], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            printed.append(done.stdout)

    network, threshold, _, runs = printed
    assert re.search(r"edges +4,000", network)
    assert f"{names['found'].value:.4g}" in threshold
    assert "GDMP" in threshold
    assert names["runs"]["rho"].mean() > 0.9
    assert len(pd.read_csv("results/quick/phase/fig2.csv").query("quantity == 'rho'")) == 5 * 13
    assert runs.startswith("realization,rho,S,Home,I,R,time,capped\n")
