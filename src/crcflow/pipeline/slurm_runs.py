"""Slurm jobs outlive a Snakemake that was killed. The next run ends them before it submits any.

Their results would be thrown away, since Snakemake has marked them incomplete, and a calibration
goes on from its checkpoint. Every job of a run has the run's name, which is kept in a file here.
"""

import os
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG
from crcflow.messages.wording import counted

_RUNS = Path(".snakemake/crcflow-slurm-runs")
_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL"),
    *("OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
}
_PATIENCE = 120  # seconds, for Slurm to answer or for cancelled jobs to end


def note_run(name: str) -> None:
    """The file stays locked for as long as this process lives."""
    import fcntl

    _RUNS.mkdir(parents=True, exist_ok=True)
    held = os.open(_RUNS / name, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(OSError):  # where there are no locks, no host is named, and nothing is cancelled
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        os.write(held, socket.gethostname().encode())


def forget_run(name: str, succeeded: bool) -> None:
    """Unless it failed, and may have left jobs."""
    with suppress(InputError):
        if succeeded or not _unfinished(_RUNS / name):
            (_RUNS / name).unlink(missing_ok=True)


def end_abandoned_jobs() -> None:
    """Only a run that was on this machine is known to be dead. Another's jobs stop this one."""
    for path in sorted(_RUNS.glob("*")):
        if _is_running(path):
            continue
        if (jobs := _unfinished(path)) and path.read_text() == socket.gethostname():
            LOG.warning(f"Cancelling {counted(len(jobs), 'Slurm job')} of a run that was killed.")
            _ask(path, "scancel", *jobs)
            deadline = time.monotonic() + _PATIENCE
            while (jobs := _unfinished(path)) and time.monotonic() < deadline:
                time.sleep(1)
        if jobs:
            raise InputError(
                "Slurm still has jobs of an earlier run in this folder, which would write the same "
                f"files. Wait for them, or end them with: scancel {' '.join(jobs)}"
            )
        path.unlink()


def _is_running(path: Path) -> bool:
    import fcntl

    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False


def _unfinished(path: Path) -> list[str]:
    listing = _ask(
        path, "squeue", "--format=%i|%T", "--states=all", "--noheader", "--name", path.name
    )
    rows = [line.strip().partition("|") for line in listing.splitlines()]
    return [job for job, _, state in rows if state and state not in _ENDED]


def _ask(path: Path, *command: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE)
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = str(error)
    else:
        if not done.returncode:
            return done.stdout
        cause = done.stderr.strip()
    raise InputError(
        f"an earlier run may have left Slurm jobs, and {command[0]} failed ({cause}). Try again; "
        f"or make sure that no job is named {path.name}, and delete {path}."
    )
