"""The page, from verdicts that are written by hand."""

import base64
import io
import re

import pandas as pd
import pytest
from PIL import Image

from awarenet.analysis.claims import COLUMNS
from awarenet.analysis.results import Results
from awarenet.report.page import write_report
from awarenet.support.output import as_csv, write_text
from tests.workflow.project import SMALL, Project

PAPER = {"publication": {"citation": "Someone, 2020.", "picture": "b"}}
FIGURES = {name: {"panels": [{"x": "beta", "by": "alpha"}]} for name in "ab"}
WIDTHS = {"a": 500, "b": 1600}


def row(name, verdict, **columns):
    own = {"study": "mine", "claim": name, "whole": name, "says": f"Says {name}.", "main": False}
    return own | {"verdict": verdict, "origin": "claim", "figure": "a"} | columns


def page_of(folder, rows, **changes):
    study, paths = Project(folder, SMALL | {"figures": FIGURES} | changes).load()
    write_text(paths.claims, as_csv(pd.DataFrame(rows, columns=COLUMNS)))
    write_text(paths.of("mine", "cost.json"), '{"realizations": 1234, "cpu_seconds": 1.0}')
    for name, width in WIDTHS.items():
        Image.new("RGB", (width, 400)).save(paths.of("mine", f"{name}.png"))
    case = {"case": None, "network": {}, "sweep": {}, "networks": 2}
    write_report([Results(study, {"experiments": {"main": [case]}}, {})], paths, "")
    return paths.report.read_text(encoding="utf-8")


def words(page, start, end):
    html = page[page.index(start) :]
    return " ".join(re.sub(r"<[^>]*>", " ", html[: html.index(end, 1)]).split())


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    reading = {"origin": "reading", "reading": "low", "reading_says": "With a low q0"}
    rows = [
        row("lesser", "reproduced", why="A stale cause."),
        row("good", "reproduced", main=True, source="Fig. 9", stated="over 1 %", ours="7 %"),
        row("mixed", "reproduced", part="weak", why="The hubs.", figure="b"),
        row("other", "differs", part="strong", whole="mixed", says="Says mixed."),
        row("open", "inconclusive", note="it takes more runs", figure=""),
        row("check", "does not hold", origin="control"),
        row("typo", "slip", origin="slip"),
        row("good", "differs", ours="3 % lower", **reading),
        row("lesser", "reproduced", **reading),
    ]
    return page_of(tmp_path_factory.mktemp("paper"), rows, **PAPER)


def test_the_opening_follows_the_verdicts(page):
    opening = words(page, 'id="verdicts"', 'id="study-mine"')
    assert "2 reproduced 1 partly 1 inconclusive" in opening
    assert "What holds Says good. and 1 other claim" in opening
    assert "Says mixed. partly Differs in: strong." in opening
    assert "1,234 runs at the scale quick" in opening
    assert "1 claim is inconclusive." in opening
    assert "Under 1 other reading of the paper, 1 claim flips" in opening
    assert not re.search("check|typo", opening)


def test_claims_stand_with_their_figures(page):
    first = words(page, 'id="figure.mine.a"', 'id="figure.mine.b"')
    assert re.search(r"Says good\. In the paper: Fig\. 9.* over 1 % 7 %", first)
    assert "It flips under another reading: With a low q0: differs 3 % lower" in first
    assert "No flip under 1 other reading" in first
    assert "A stale cause." not in page
    assert "Why: The hubs." in words(page, 'id="figure.mine.b"', "</section>")
    assert "it takes more runs" in words(page, "Without a figure", "</section>")


def test_controls_and_slips_cannot_pass_for_failed_claims(page):
    control, slip = re.findall(r"<aside>.*?</aside>", page, re.DOTALL)
    assert re.search("Our own checks.*Says check", control, re.DOTALL)
    assert re.search("not counted.*Says typo", slip, re.DOTALL)
    assert set(re.findall(r'class="verdict ([^"]*)"', control + slip)) == {"uncounted"}


def test_every_link_arrives_and_no_picture_is_there_twice_in_full(page):
    anchors = re.findall(r' id="([^"]*)"', page)
    assert len(anchors) == len(set(anchors))
    assert {"provenance", *re.findall(r'href="#([^"]*)"', page)} <= set(anchors)
    pictures = map(base64.b64decode, re.findall(r'base64,([^"]*)', page))
    assert [Image.open(io.BytesIO(png)).width for png in pictures] == [760, 500, 1600]


@pytest.mark.parametrize("figures", [FIGURES, {}])
def test_a_users_own_study_does_not_speak_of_a_paper(tmp_path, figures):
    rows = [row("mine", "differs", source="My notes"), row("check", "holds", origin="control")]
    text = words(page_of(tmp_path, rows, figures=figures), "<body>", "</body>")
    assert "What was expected differs Says mine. Source: My notes." in text
    assert "paper" not in text


def test_a_study_without_claims_has_no_verdicts(tmp_path):
    text = words(page_of(tmp_path, []), "<body>", "</body>")
    assert "Provenance" in text
    assert not re.search("[Vv]erdict|claim|Rules", text)
