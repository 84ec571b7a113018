"""Snakemake's SLURM executor, changed so that jobs start cheaply and none is waited for in vain."""

import asyncio
import os
import re
import shlex
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from awarenet.cluster import queue
from awarenet.support.errors import AwarenetError

MOST_FAILED_POLLS = 20  # in a row: 13 minutes at the default interval


def take_over_slurm() -> None:
    """Under the plugin's own name, so that every profile with `executor: slurm` gets this one."""
    ExecutorPluginRegistry().get_plugin("slurm").executor = Executor


class Executor(plugin.Executor):
    _failed_polls = 0
    _stranded: frozenset[str] = frozenset()  # at the last poll

    def run_jobs(self, jobs: list[Any]) -> None:
        for job in filter(_is_ours, jobs):
            self.run_job_pre(job)
            # What is there afterwards is then this attempt's work.
            self.workflow.async_run(job.remove_existing_output())
            self.run_job(job)
        super().run_jobs([job for job in jobs if not _is_ours(job)])

    def format_job_exec(self, job: Any) -> str:
        """The bare commands. The plugin's way is two more Snakemakes, and drops SLURM_CONF."""
        if not _is_ours(job):
            return str(super().format_job_exec(job))
        lines = [
            f"cd {shlex.quote(str(Path.cwd()))}",
            "export SLURM_KILL_BAD_EXIT=1",  # or the others wait for a rank that has died
            self.workflow.remote_execution_settings.precommand or "",
            *(step.shellcmd for step in _steps(job)),
        ]
        command = shlex.join(["bash", "-e", "-c", "\n".join(lines)])
        if self.workflow.executor_settings.pass_command_as_script:
            return command
        # The plugin puts it between double quotes, and escapes only those.
        return re.sub(r"[\\$`]", r"\\\g<0>", command)

    def additional_general_args(self) -> str:
        """For a project's own rules: the job-step plugin would hide SLURM_CONF from its `srun`."""
        if "SLURM_CONF" in os.environ and not self.array_jobs:
            return ""
        return str(super().additional_general_args())

    async def check_active_jobs(
        self, active_jobs: list[SubmittedJobInfo]
    ) -> AsyncIterator[SubmittedJobInfo]:
        settings = self.workflow.executor_settings
        self.next_seconds_between_status_checks = settings.init_seconds_before_status_checks
        statuses = await asyncio.to_thread(self._poll) if active_jobs else None
        if statuses is None:
            for submitted in active_jobs:
                yield submitted
            return
        stranded = set()
        for submitted in active_jobs:
            job_id = submitted.external_jobid
            status = statuses.get(job_id, queue.FORGOTTEN)
            if status.has_completed or (status == queue.FORGOTTEN and _is_done(submitted.job)):
                self._succeed(submitted)
            elif status.has_failed:
                self._fail(submitted, status)
            elif status.is_stranded and job_id in self._stranded:
                queue.withdraw(job_id, self._clusters)
                self._fail(submitted, status)
            else:
                if status.is_stranded:
                    stranded.add(job_id)
                yield submitted
        self._stranded = frozenset(stranded)

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str = "", **details: Any) -> None:
        if msg and job_info.job.is_group():  # whose own report leaves the cause out
            self.logger.error(msg)
        super().report_job_error(job_info, msg, **details)

    @property
    def _clusters(self) -> list[str]:
        return sorted(self._submitted_job_clusters)

    def _poll(self) -> dict[str, queue.Status] | None:
        try:
            statuses = queue.statuses(self.run_uuid, self._clusters)
        except AwarenetError as error:
            self._failed_polls += 1
            if self._failed_polls >= MOST_FAILED_POLLS:
                raise WorkflowError(
                    f"squeue has failed {self._failed_polls} times in a row: {error}\n"
                    "The submitted jobs go on, and what they compute is kept. When they have ended "
                    f"(`squeue --name {self.run_uuid}`), run the same command again."
                ) from None
            if self._failed_polls == 1:
                self.logger.warning(f"squeue failed, and will be asked again: {error}")
            return None
        self._failed_polls = 0
        return statuses

    def _succeed(self, submitted: SubmittedJobInfo) -> None:
        if not self.workflow.executor_settings.keep_successful_logs:
            submitted.aux["slurm_logfile"].unlink(missing_ok=True)
        self.report_job_success(submitted)

    def _fail(self, submitted: SubmittedJobInfo, status: queue.Status) -> None:
        message = f"SLURM job {submitted.external_jobid} is {status}. "
        self.report_job_error(submitted, message, aux_logs=[str(submitted.aux["slurm_logfile"])])


def _steps(job: Any) -> list[Any]:
    """A group gives its jobs in an order in which they can run."""
    return list(job) if job.is_group() else [job]


def _is_ours(job: Any) -> bool:
    """A project's own rules may need what only Snakemake can give them."""
    return all(step.is_shell and step.params.get("awarenet") for step in _steps(job))


def _is_done(job: Any) -> bool:
    """Only our own outputs are known to appear whole or not at all."""
    outputs = (Path(output) for step in _steps(job) for output in step.output)
    return _is_ours(job) and all(path.exists() for path in outputs)
