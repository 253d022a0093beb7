"""Guided chains and staged calibration, on posteriors that are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from toys import calibrate_stage, linear_problem, survival_problem

from crcflow.calibration.guided import merge, run
from crcflow.calibration.laplace import approximate
from crcflow.calibration.stages import Staged, join
from crcflow.files.results import store
from crcflow.study.settings import McmcSettings, Settings

SLOPES = {f"x{n}": 1.0 + n % 3 for n in range(12)}


def normal_posterior(observed, sd, slopes):
    slopes = np.array(slopes)
    covariance = np.linalg.inv(np.eye(len(slopes)) + np.outer(slopes, slopes) / sd**2)
    return covariance @ slopes * observed / sd**2, covariance


def guided(problem, runs=4, **settings):
    found = [run(problem, McmcSettings(**settings), seed) for seed in range(runs)]
    return merge(problem, found, 0)


def two_stages(method, settings, size=4000):
    """First a is observed; then a + b is, with a value that would pull a far away."""
    first = calibrate_stage(linear_problem(1.0, 0.5, a=1), {}, method, settings, size, 1)
    both = linear_problem(4.0, 0.2, a=1, b=1)
    later = replace(both, priors={"b": both.priors["b"]})
    return {
        "first": first,
        "second": calibrate_stage(later, {"first": first}, method, settings, size, 2),
    }


def test_the_normal_approximation_is_exact_for_a_linear_model():
    mean, covariance = normal_posterior(5, 0.5, list(SLOPES.values()))
    found = approximate(linear_problem(5, 0.5, **SLOPES), np.ones((1, 12)), 0)
    assert found.mean[0] == pytest.approx(mean, abs=0.02)
    assert found.root @ found.root.T == pytest.approx(covariance, abs=1e-4)


def test_guided_chains_find_a_ridge_in_twelve_dimensions():
    slopes = list(SLOPES.values())
    mean, covariance = normal_posterior(5, 0.5, slopes)
    found = guided(linear_problem(5, 0.5, **SLOPES), runs=8)
    assert not found.failures
    assert found.points.mean(axis=0) == pytest.approx(mean, abs=0.06)
    assert np.cov(found.points.T) == pytest.approx(covariance, abs=0.08)
    assert (found.points @ slopes).var() == pytest.approx(slopes @ covariance @ slopes, rel=0.08)


def test_guided_chains_find_a_skewed_posterior():
    points = guided(survival_problem(["expected"], year1=0.99, year2=0.02), runs=8).points
    for draws, truth in zip(points.T, (stats.beta(100, 2), stats.beta(3, 98)), strict=True):
        assert stats.kstest(draws, truth.cdf).statistic < 0.03


def test_guided_chains_that_run_out_of_steps_say_so():
    assert "Raise mcmc.steps." in guided(linear_problem(5, 0.5, **SLOPES), steps=100).failures


@pytest.mark.parametrize(("method", "error"), [("mcmc", 0.03), ("abc", 0.08)])
def test_later_targets_do_not_move_an_earlier_stage(method, error):
    settings = {"mcmc": McmcSettings(runs=6), "abc": Settings().abc}[method]
    staged = join(two_stages(method, settings))
    a, b = staged.sets["a"], staged.sets["b"]
    gain = 1 / (1 + 0.2**2)
    left = b - gain * (4 - a)
    assert staged.record["converged"]
    assert [a.mean(), a.std()] == pytest.approx([0.8, 0.2**0.5], abs=error)
    assert [left.mean(), left.std()] == pytest.approx([0, 0.2 * gain**0.5], abs=0.015)
    assert abs(np.corrcoef(a, left)[0, 1]) < 0.05
    assert staged.best == pytest.approx({"a": 0.8, "b": gain * 3.2}, abs=0.01)


def test_a_search_gives_one_set_that_fits_each_stage():
    problem = survival_problem(["expected"])
    first = replace(problem, priors={"first": problem.priors["first"]}, targets=problem.targets[:1])
    second = replace(
        survival_problem(["expected"], year2=0.14), priors={"second": problem.priors["second"]}
    )
    settings = Settings().optuna.model_copy(update={"trials": 150, "runs": 2})
    stages = {"first": calibrate_stage(first, {}, "optuna", settings, 50, 1)}
    stages["second"] = calibrate_stage(second, stages, "optuna", settings, 50, 2)
    assert join(stages).best == pytest.approx({"first": 0.7, "second": 0.2}, abs=0.01)
    assert len(join(stages).sets["second"]) == 1


def test_a_stage_that_failed_is_named_after_a_round_trip(tmp_path):
    stages = two_stages("mcmc", McmcSettings(runs=1, steps=100), size=50)
    paths = tmp_path / "second.csv", tmp_path / "second.json"
    for value, path in zip(stages["second"].files().values(), paths, strict=True):
        store(value, path)
    read = Staged.read(*paths)
    assert read.best == stages["second"].best
    assert join({"second": read}).record["failures"][0].startswith("In the stage second: ")
