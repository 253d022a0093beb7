"""The workflow on a stand-in for Slurm, whose commands are small scripts that share a folder."""

import asyncio
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from support import PARAMETERS, ROOT, copy_project, edit

from crcflow.messages.errors import InputError
from crcflow.pipeline import slurm_runs
from crcflow.pipeline.slurm_status import LONGEST_OUTAGE, PatientQuery

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-in is for Linux")

TARGET = "results/rose/runs/stated/intensive/0.parquet"
SLURM = '''#!/usr/bin/env python
"""A job waits while the file "hold" is there, and otherwise runs when its status is asked for."""
import json, os, subprocess, sys
from pathlib import Path

here, command, given = Path(__file__).parent, Path(sys.argv[0]).name, sys.argv[1:]
jobs = {path.stem: json.loads(path.read_text()) for path in here.glob("*.job")}

def after(flag):
    spaced = [part for word in given for part in word.split("=", 1)]
    return spaced[spaced.index(flag) + 1]

def save(number, **changes):
    jobs[number] = jobs.get(number, {}) | changes
    (here / "next").write_text(json.dumps(jobs[number]))
    (here / "next").replace(here / f"{number}.job")

with (here / "calls").open("a") as calls:
    print(command, *(given if command == "scancel" else []), file=calls)
if command == "sbatch":
    number, script = str(101 + len(jobs)), after("--wrap")
    save(number, name=after("--job-name"), script=script, env=dict(os.environ), state="PENDING")
    print(number)
elif command == "scancel":
    for number in set(given) & set(jobs):
        save(number, state="CANCELLED")
elif command == "squeue":
    if failures := list(here.glob("fail*")):
        failures[0].unlink()
        sys.exit("slurm_load_jobs error: Socket timed out")
    for number, job in jobs.items():
        if job["name"] == after("--name"):
            if job["state"] == "PENDING" and not (here / "hold").exists():
                with (here / "output").open("a") as output:
                    env = job["env"] | {"SLURM_JOB_ID": number}
                    streams = {"stdout": output, "stderr": output}
                    code = subprocess.call(job["script"], shell=True, env=env, **streams)
                save(number, state="FAILED" if code else "COMPLETED")
            print(f"{number}|{jobs[number]['state']}")
elif command == "srun":
    os.execvp(sys.executable, given[next(n for n, word in enumerate(given) if word[0] == "/"):])
elif command == "sinfo":
    print("main*")
elif command == "scontrol":
    print("MinJobAge = 300 sec")
'''
COMMANDS = (
    "sbatch",
    "squeue",
    "scancel",
    "srun",
    "sinfo",
    "scontrol",
    "sacct",
    "sacctmgr",
    "sshare",
)
OPTIONS = [
    *("--profile", "slurm", "--slurm-status-command", "squeue", "--retries", "0"),
    *("--slurm-init-seconds-before-status-checks", "1", "--latency-wait", "1"),
    *("--seconds-between-status-checks", "1", "--slurm-no-account", "--config", "studies=[rose]"),
]


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """The stand-in's folder. The working directory is a project."""
    folder, project = tmp_path / "slurm", tmp_path / "project"
    folder.mkdir(), project.mkdir()
    for name in COMMANDS:
        (folder / name).write_text(SLURM)
        (folder / name).chmod(0o755)
    path = [str(folder), str(Path(sys.executable).parent), os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    monkeypatch.chdir(copy_project(project, "config", "data"))
    return folder


@contextmanager
def running(*more):
    with Path("printed").open("w") as output:
        process = subprocess.Popen(
            ["crcflow", "run", TARGET, *OPTIONS, *more],
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def finish(process, status=0):
    assert process.wait(timeout=300) == status, Path("printed").read_text()[-3000:]
    return Path("printed").read_text()


def until_submitted(slurm, process):
    while not (slurm / "101.job").exists():
        assert process.poll() is None, Path("printed").read_text()[-3000:]
        time.sleep(0.05)


def test_a_killed_runs_jobs_are_cancelled_before_any_is_submitted_again(slurm):
    (slurm / "hold").touch()
    with running() as process:
        until_submitted(slurm, process)
    with running("--dry-run") as process:
        finish(process)
    assert "scancel" not in (slurm / "calls").read_text()
    with running() as process:
        while not (slurm / "102.job").exists() and process.poll() is None:
            time.sleep(0.05)
        (slurm / "hold").unlink()
        assert "Cancelling 1 Slurm job of a run that was killed" in finish(process)
    calls = (slurm / "calls").read_text().splitlines()
    assert [c for c in calls if c.startswith(("sb", "sca"))] == ["sbatch", "scancel 101", "sbatch"]
    assert Path(TARGET).is_file()
    assert not list(Path(".snakemake/crcflow-slurm-runs").iterdir())


def test_jobs_of_a_run_on_another_machine_are_named_and_left_alone(slurm):
    (slurm / "hold").touch()
    (slurm / "101.job").write_text('{"name": "theirs", "state": "RUNNING"}')
    (marker := Path(".snakemake/crcflow-slurm-runs/theirs")).parent.mkdir(parents=True)
    marker.write_text("another login node")
    with pytest.raises(InputError, match="end them with: scancel 101"):
        slurm_runs.end_abandoned_jobs()
    (slurm / "fail").touch()
    with pytest.raises(InputError, match=r"squeue failed \(slurm_load_jobs error"):
        slurm_runs.end_abandoned_jobs()
    marker.unlink()
    slurm_runs.note_run("theirs")  # and now the run is alive
    slurm_runs.end_abandoned_jobs()
    assert "scancel" not in (slurm / "calls").read_text()


def test_a_run_outlasts_status_queries_that_fail(slurm):
    for number in range(2):
        (slurm / f"fail{number}").touch()
    with running("--slurm-status-attempts", "2") as process:
        assert "Slurm did not give the jobs' status" in finish(process)
    assert Path(TARGET).is_file()


def test_a_queued_job_refuses_inputs_that_were_edited_meanwhile(slurm):
    (slurm / "hold").touch()
    with running() as process:
        until_submitted(slurm, process)
        edit(PARAMETERS, "cea_sensitivity,0.64", "cea_sensitivity,0.65")
        (slurm / "hold").unlink()
        finish(process, 1)
    assert f"{PARAMETERS} changed after this run began" in (slurm / "output").read_text()
    assert not Path(TARGET).exists()


def test_a_users_own_profile_lies_over_ours(slurm):
    (own := slurm.with_name("settings") / "snakemake/slurm").mkdir(parents=True)
    (own / "config.yaml").write_text("default-resources:\n  slurm_account: ours\n")
    with running("--dry-run") as process:
        printed = finish(process)
    assert "slurm_account=ours" in printed
    assert str(ROOT / "workflow/profiles/slurm") in printed


def test_no_run_of_a_model_shares_a_job_whose_failure_would_discard_it():
    groups = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())["groups"]
    assert [rule for rule in groups if rule.startswith(("run_", "calibrate", "fit_"))] == []


def answers(*statuses, clock=time.monotonic):
    given = iter(statuses)

    async def query(command, logger):
        return (status := next(given)), None if status is None else 0.1

    patient = PatientQuery(query, clock)
    patient.expect(["7", "8_1"])
    return lambda command="squeue": asyncio.run(patient(command, None))[0]


def test_an_outage_that_goes_on_ends_the_run():
    ask = answers(None, None, None, clock=iter([0, 60, LONGEST_OUTAGE + 1]).__next__)
    assert ask() == ask() == {}
    with pytest.raises(InputError, match="has not given the jobs' status for 30 minutes"):
        ask()


@pytest.mark.parametrize(("command", "status"), [("squeue", "UNKNOWN"), ("sacct", None)])
def test_a_job_that_the_queue_has_forgotten_is_not_waited_for(command, status):
    ask = answers(*[{"8_[1-4]": "PENDING"}] * 10)
    *earlier, last = (ask(command) for _ in range(10))
    assert (last.get("7"), "8_1" in last, "7" in earlier[-1]) == (status, False, False)
