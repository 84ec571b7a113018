# study → plan → networks → batches → aggregate → thresholds → figures, claims → report

import sys

from snakemake.utils import min_version

from awarenet.cluster.executor import take_over_slurm
from awarenet.project import shipped
from awarenet.report.summary import closing_lines
from awarenet.study.config import NAME_PATTERN
from awarenet.study.workflow import Workflow, local_launcher, ranks_set_by

min_version("9.27")
take_over_slurm()

# Reads config/config.yaml and the studies, checks them, and plans every job.
plan = Workflow.load(config)
paths = plan.paths

# The software that the jobs need. They take it from the environment that runs Snakemake.
CONDA_ENVIRONMENT = str(shipped() / "envs/conda.yaml")

if plan.notice():
    logger.warning(plan.notice())


wildcard_constraints:
    study=NAME_PATTERN,
    batch="[0-9a-f]+",
    ensemble="[0-9a-f]+-[0-9]+",
    version="[0-9a-f]+",


rule all:
    default_target: True
    input:
        plan.targets(),


include: "workflow/rules/networks.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


onsuccess:
    print(closing_lines(plan), file=sys.stderr)
