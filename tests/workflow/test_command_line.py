"""Snakemake keeps only the last of a repeated --config, which must not change a run unseen."""

import pytest

from awarenet.cluster.command_line import refuse_dropped_config
from tests.workflow.project import Project


@pytest.mark.parametrize(
    ("line", "lost"),
    [
        ("--config scale=full seed=2 --config network_dir=a", "scale, seed"),
        ("-C seed=2 -n --config=scale=full", "seed"),
        ("--config seed=2 --config seed=3 --config scale=full", "seed"),
        ("--config seed=2 --config", "seed"),
        ("--configfile a.yaml --cores 2 --configfiles b.yaml", "a.yaml"),
    ],
)
def test_what_would_be_lost_is_named(line, lost):
    with pytest.raises(SystemExit, match=f"would ignore {lost};"):
        refuse_dropped_config(line.split())


@pytest.mark.parametrize(
    "line",
    [
        "--cores 2 -n",
        "--config scale=full seed=2 --configfile a.yaml b.yaml",
        "--config scale=quick --config scale=full seed=2",
        "--config key_of_another_rule=1 --config scale=full",
    ],
)
def test_a_line_that_loses_nothing_of_ours_passes(line):
    assert refuse_dropped_config(line.split()) is None


def test_the_workflow_stops_before_any_job(tmp_path):
    output = Project(tmp_path).run("--config", "seed=2", "--config", "scale=smoke", succeeds=False)
    assert "would ignore seed;" in output
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()
