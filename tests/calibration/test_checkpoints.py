"""A calibrator that is stopped at any point goes on from there, to the same numbers."""

from dataclasses import replace

import numpy as np
import pytest
from toys import survival_problem

from crcflow.calibration import abc, grid, guided, mcmc, optuna
from crcflow.files.atomic import atomically
from crcflow.files.checkpoint import Checkpoint
from crcflow.study.settings import AbcSettings, GridSettings, McmcSettings, OptunaSettings

RUNS = {
    "grid": (grid.run, GridSettings(points=12)),
    "cmaes": (optuna.run, OptunaSettings(trials=60)),
    "tpe": (optuna.run, OptunaSettings(trials=30, sampler="tpe")),
    "abc": (abc.run, AbcSettings(particles=50)),
    "ensemble": (mcmc.run, McmcSettings(steps=100, walkers=8)),
    "guided": (guided.run, McmcSettings(steps=150)),
}


class KilledError(Exception):
    pass


def counting(calls, stop=None):
    problem = survival_problem(("individual",))
    arm = problem.arms["arm"]

    def individual(*arguments):
        if len(calls) == stop:
            raise KilledError
        calls.append(1)
        return arm.model.individual(*arguments)

    own = replace(arm, model=replace(arm.model, individual=individual), cohort=500)
    return replace(problem, arms={"arm": own})


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize("share", [0.45, 0.9])
def test_it_goes_on_to_the_same_numbers(tmp_path, name, share):
    (run, settings), calls, again = RUNS[name], [], []
    whole, stop = run(counting(calls), settings, 1), int(share * len(calls))
    with pytest.raises(KilledError):
        run(counting([], stop), settings, 1, Checkpoint(tmp_path / "own.npz", "key", 0))
    resumed = run(counting(again), settings, 1, Checkpoint(tmp_path / "own.npz", "key", 0))
    assert len(again) <= len(calls) - stop + 1
    assert np.array_equal(resumed.points, whole.points)
    assert np.array_equal(resumed.weights, whole.weights)
    assert (resumed.trace, resumed.facts) == (whole.trace, whole.facts)


def test_one_from_other_inputs_or_cut_short_is_not_used(tmp_path):
    path = tmp_path / "own.npz"
    Checkpoint(path, "key", 0).save(lambda: {"values": np.arange(100), "step": 3})
    assert Checkpoint(path, "key").load()["step"] == 3
    assert not Checkpoint(path, "other").load()
    whole = path.read_bytes()
    for size in (0, 10, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        assert not Checkpoint(path, "key").load()


def test_a_write_that_stops_leaves_the_old_file(tmp_path):
    (tmp_path / "table.csv").write_text("old")
    with pytest.raises(KilledError), atomically(tmp_path / "table.csv") as partial:
        partial.write_text("ne")
        raise KilledError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_two_writers_of_one_file_do_not_mix(tmp_path):
    with atomically(tmp_path / "table.csv") as first:
        first.write_text("first")
        with atomically(tmp_path / "table.csv") as second:
            second.write_text("second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]
