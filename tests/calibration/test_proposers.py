"""The least-squares search's proposals, and its checkpoint on a machine that asks for others."""

import numpy as np
import optuna as library
import pytest
from toys import survival_problem

from crcflow.calibration import optuna
from crcflow.calibration.proposers import CmaEs
from crcflow.files.checkpoint import Checkpoint
from crcflow.study.settings import OptunaSettings


def test_cma_es_asks_for_the_points_that_optunas_sampler_would():
    names, low, high = ["c", "a", "b"], np.array([0, 0.025, 0.1]), np.array([1, 0.975, 0.5])
    space = dict(zip(names, map(library.distributions.FloatDistribution, low, high), strict=True))
    study = library.create_study(sampler=library.samplers.CmaEsSampler(seed=5))
    proposer = CmaEs(names, low, high, 5)
    for _ in range(60):
        trial, asked = study.ask(space), proposer.ask()
        assert asked == pytest.approx([trial.params[name] for name in names], abs=1e-9)
        study.tell(trial, error := float(((asked - 0.3) ** 2).sum()))
        proposer.tell(asked, error)


@pytest.mark.parametrize("with_points", [True, False])
@pytest.mark.parametrize("sampler", ["cmaes", "tpe"])
def test_a_stored_error_is_never_given_to_another_point(tmp_path, sampler, with_points):
    """Another seed stands for another processor."""
    problem, checkpoint = survival_problem(), Checkpoint(tmp_path / "own.npz", "key", 0)
    before = optuna.run(problem, OptunaSettings(sampler=sampler, trials=30), 1, checkpoint)
    if not with_points:
        errors = checkpoint.load()["errors"]
        checkpoint.save(lambda: {"errors": errors})
    after = optuna.run(problem, OptunaSettings(sampler=sampler, trials=32), 2, checkpoint)
    assert after.trace[-1][1] == pytest.approx(problem.squared_error(after.points, 0)[0])
    assert after.trace[-1][1] <= before.trace[-1][1] or not with_points
