"""Keeps a run from waiting for ever on Slurm jobs whose status could not be had.

Snakemake's Slurm executor forgets every job after a round of failed queries. It also waits without
end for a job that has left Slurm's memory, as one can during an outage.
"""

import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import Any

from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG

Answer = tuple[dict[str, str] | None, float | None]
"""Each job's status, and how long the query took; or None twice."""
Query = Callable[..., Awaitable[Answer]]

LONGEST_OUTAGE = 1800.0  # seconds
_ABSENCES = 10  # answers of squeue in a row that do not list a job


def watch_status_queries(executor: Any) -> None:
    import snakemake_executor_plugin_slurm as plugin

    query, check = PatientQuery(plugin.query_job_status), executor.check_active_jobs

    def check_expecting(jobs: Sequence[Any]) -> Any:
        query.expect(str(getattr(job, "external_jobid", "")) for job in jobs)
        return check(jobs)

    plugin.query_job_status, executor.check_active_jobs = query, check_expecting


class PatientQuery:
    def __init__(self, query: Query, clock: Callable[[], float] = time.monotonic) -> None:
        self._query, self._clock = query, clock
        self._failing_since: float | None = None
        self._absences: dict[str, int] = {}

    def expect(self, jobs: Iterable[str]) -> None:
        self._absences = {job: self._absences.get(job, 0) for job in jobs}

    async def __call__(self, command: str, *arguments: Any, **options: Any) -> Answer:
        statuses, seconds = await self._query(command, *arguments, **options)
        if statuses is None:
            self._note_failure()
            return {}, 0.0  # no news of any job, so the executor keeps them all
        self._failing_since = None
        if not command.startswith("squeue"):  # accounting can lag, but forgets nothing
            return statuses, seconds
        listed = set(map(_array, statuses))
        self._absences = {
            job: 0 if _array(job) in listed else count + 1 for job, count in self._absences.items()
        }
        # The executor takes a job that is unknown to have ended, and Snakemake checks its outputs.
        gone = [job for job, count in self._absences.items() if count >= _ABSENCES]
        return statuses | dict.fromkeys(gone, "UNKNOWN"), seconds

    def _note_failure(self) -> None:
        minutes = f"{LONGEST_OUTAGE / 60:g} minutes"
        if self._failing_since is None:
            self._failing_since = self._clock()
            LOG.warning(
                f"Slurm did not give the jobs' status, and will be asked again for {minutes}. If "
                "the cluster keeps no accounting database, add --slurm-status-command squeue."
            )
        elif self._clock() - self._failing_since > LONGEST_OUTAGE:
            raise InputError(
                f"Slurm has not given the jobs' status for {minutes}. Once it answers, run the "
                "same command again."
            )


def _array(job: str) -> str:
    """A task of an array is listed under the array's number until it starts."""
    return job.partition("_")[0]
