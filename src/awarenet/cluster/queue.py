"""What SLURM says of a run's jobs, and what each answer means."""

import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from awarenet.support.errors import AwarenetError

_ANSWER_SECONDS = 60

_FAILED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT"}
# Some sites put such a job back into the queue, and some do not.
_INTERRUPTED = {"NODE_FAIL", "PREEMPTED", "REQUEUE_HOLD", "SPECIAL_EXIT"}
_NEVER_STARTS = {
    "BadConstraints",
    "JobHoldMaxRequeue",
    "PartitionConfig",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "QOSMaxCpuPerJobLimit",
    "QOSMaxMemoryPerJob",
    "QOSMaxWallDurationPerJobLimit",
    "AssocMaxCpuPerJobLimit",
    "AssocMaxWallDurationPerJobLimit",
    "launch failed requeued held",
}


class Status(NamedTuple):
    state: str
    reason: str = "None"

    def __str__(self) -> str:
        return self.state if self.reason == "None" else f"{self.state} ({self.reason})"

    @property
    def has_completed(self) -> bool:
        return self.state == "COMPLETED"

    @property
    def has_failed(self) -> bool:
        return self.state in _FAILED

    @property
    def is_stranded(self) -> bool:
        """If the job stays so, waiting for it is in vain."""
        if self.state == "PENDING":
            return self.reason in _NEVER_STARTS
        return self.state in _INTERRUPTED or self == FORGOTTEN


# The controller drops a job some minutes after its end.
FORGOTTEN = Status("no longer listed")


def statuses(run_name: str, clusters: Sequence[str]) -> dict[str, Status]:
    """By job id."""
    selection = ["--all", "--array", "--states=all", f"--name={run_name}"]
    listing = _ask(["squeue", *selection, "--noheader", "--format=%i|%T|%r"], clusters)
    rows = (line.strip().split("|", 2) for line in listing.splitlines())
    return {row[0]: Status(row[1], row[2]) for row in rows if len(row) == 3}


def withdraw(job_id: str, clusters: Sequence[str]) -> None:
    """So that SLURM does not start it again beside its retry."""
    with suppress(AwarenetError):  # it may be gone already
        _ask(["scancel", job_id], clusters)


def _ask(command: list[str], clusters: Sequence[str]) -> str:
    where = [f"--clusters={','.join(clusters)}"] if clusters else []
    try:
        done = subprocess.run(
            [*command, *where],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_ANSWER_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise AwarenetError(str(error)) from None
    if done.returncode:
        raise AwarenetError(done.stderr.strip() or f"exit status {done.returncode}")
    return done.stdout
