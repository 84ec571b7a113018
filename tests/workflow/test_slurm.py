"""`snakemake --profile slurm` on a real SLURM, in a project made by `awarenet init`."""

import os
import subprocess
import time

import pytest

from tests.workflow.cluster import two_nodes, why_absent
from tests.workflow.project import BIN, INJECT, Project, from_scratch
from tests.workflow.test_faults import STUDY, TOTAL, hanging_rank

pytestmark = pytest.mark.xdist_group("slurm")

PROMPT = ("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1")
COMMAND = ("--profile", "slurm", *PROMPT)


@pytest.fixture(scope="module")
def cluster():
    if reason := why_absent():
        (pytest.fail if os.environ.get("AWARENET_REQUIRE_SLURM") else pytest.skip)(reason)
    with two_nodes() as running:
        yield running


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "a folder"
    subprocess.run([BIN / "awarenet", "init", folder], check=True)
    profile = folder / "profiles/slurm/config.yaml"
    site = profile.read_text().replace("tasks: 32", "tasks: 2")
    profile.write_text(
        site.replace("# slurm_partition: \"'compute'\"", "slurm_partition: \"'main'\"")
    )
    return Project(folder, STUDY)


def on(cluster, **environment):
    return {"prefix": cluster.prefix, **cluster.environment, **environment}


def test_ranks_on_two_nodes_give_the_local_results(cluster, project, tmp_path):
    project.edit(threshold={"realizations": 5})
    assert project.simulating(*COMMAND, **on(cluster)) > TOTAL
    assert [receipt["hosts"] for receipt in project.receipts()] == [["n1", "n2"]]
    assert project.products() == from_scratch(tmp_path / "local", project.study)
    assert "Nothing to be done" in project.run("--cores", "1")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["scancel", "time limit"])
def test_a_job_that_is_ended_is_retried_from_what_it_saved(cluster, project, tmp_path, ending):
    process = project.start(*COMMAND, **on(cluster, PYTHONPATH=INJECT, FAULT="hang"))
    hanging_rank(project, process)
    time.sleep(3)  # rank 0 finishes the rest
    saved = project.stored()
    job = cluster.output("squeue", "-ho", "%i").strip()
    if ending == "scancel":
        cluster.output("scancel", job)
    else:
        cluster.output("scontrol", "update", f"JobId={job}", "TimeLimit=1")
    output = process.communicate(timeout=400)[0]

    assert process.returncode == 0, output
    assert ("CANCELLED" if ending == "scancel" else "TIMEOUT") in output
    limits = cluster.output("squeue", "--states=all", "--sort=i", "-ho", "%l").split()
    assert limits[-1] == "12:00"  # twice the first attempt's
    assert [receipt["simulated"] for receipt in project.receipts()] == [TOTAL - saved]
    assert 0 < saved < TOTAL
    assert project.products() == from_scratch(tmp_path / "local", STUDY)


@pytest.mark.slow
def test_plain_srun_is_refused(cluster, project):
    profile = project.folder / "profiles/slurm/config.yaml"
    profile.write_text(profile.read_text().replace("'srun --mpi=pmi2'", "'srun'"))
    project.run(*COMMAND, "--retries", "0", succeeds=False, **on(cluster))
    (log,) = (project.folder / "results/logs/simulate").glob("*.log")
    assert "this process is one of 1" in log.read_text()


@pytest.mark.slow
def test_the_four_studies(cluster, project, test_data):
    (project.folder / "config/config.yaml").unlink()
    config = ("--config", "scale=smoke", f"network_dir={test_data / 'networks'}")
    project.run(*COMMAND, *config, **on(cluster))
    assert len(list(project.folder.glob("results/smoke/*/fig*.png"))) == 24
    assert all(receipt["hosts"] == ["n1", "n2"] for receipt in project.receipts())
