"""Both samplers against posteriors known in closed form."""

import numpy as np
import pytest
from scipy import stats
from toys import linear_problem, survival_problem

from crcflow.calibration import abc, mcmc
from crcflow.calibration.result import Run
from crcflow.numerics.arrays import weighted_covariance, weighted_quantile
from crcflow.study.settings import AbcSettings, McmcSettings

SAMPLERS = {
    "mcmc": (mcmc, McmcSettings(steps=1500)),
    "abc": (abc, AbcSettings(particles=1000, tolerance=0.25)),
}


def posterior(method, settings, problem):
    """An ABC run's weights leave few particles in the tails, so more of them are pooled."""
    runs = [method.run(problem, settings, seed) for seed in range(1, 7 if method is abc else 3)]
    return method.merge(problem, runs, 0)


@pytest.mark.parametrize(
    ("sampler", "engines"),
    [("mcmc", ("expected",)), ("abc", ("expected",)), ("abc", ("individual",))],
)
def test_survival_counts_give_beta_posteriors(sampler, engines):
    """70 of 100 survive the first year, and 35 of those the second."""
    result = posterior(*SAMPLERS[sampler], survival_problem(engines))
    assert not result.failures
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    for column, exact in zip(
        result.points.T, (stats.beta(71, 31), stats.beta(36, 36)), strict=True
    ):
        quantiles = weighted_quantile(column, result.weights, levels)
        assert quantiles == pytest.approx(exact.ppf(levels), abs=0.2 * exact.std())


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_normal_prior_is_weighed_against_a_normal_observation(sampler):
    slopes, observed, sd = np.array([2.0, 1.0]), 3.0, 1.0
    covariance = np.linalg.inv(np.eye(2) + np.outer(slopes, slopes) / sd**2)
    result = posterior(*SAMPLERS[sampler], linear_problem(observed, sd, a=2.0, b=1.0))
    assert not result.failures
    mean = np.average(result.points, axis=0, weights=result.weights)
    assert mean == pytest.approx(covariance @ slopes * observed / sd**2, abs=0.07)
    assert weighted_covariance(result.points, result.weights) == pytest.approx(covariance, rel=0.12)


def test_a_short_chain_is_not_called_converged():
    result = posterior(mcmc, McmcSettings(steps=100), survival_problem())
    assert "autocorrelation times" in " ".join(result.failures)


def test_abc_keeps_to_its_budget_and_says_that_it_ran_out():
    problem = survival_problem(("expected",))
    run = abc.run(problem, AbcSettings(particles=100, tolerance=0.01, simulations=2000), 1)
    assert run.trace[-1][0] <= 2000
    assert "simulations ran out" in abc.merge(problem, [run], 0).failures[0]


@pytest.mark.parametrize("method", [mcmc, abc])
@pytest.mark.parametrize(("shift", "agree"), [(0, True), (1, False)])
def test_runs_that_disagree_are_not_called_converged(method, shift, agree):
    rng = np.random.default_rng(1)
    facts = {"steps": 1000, "time": 1, "walkers": 8, "threshold": 1}
    runs = [
        Run(rng.normal(centre, size=(1000, 2)), np.full(1000, 0.001), [(1, 1)], facts)
        for centre in (0, shift)
    ]
    assert (not method.merge(survival_problem(), runs, 0).failures) == agree


def test_r_hat_notices_a_drift_and_a_difference_in_spread():
    first, second = np.random.default_rng(1).normal(size=(2, 2000, 1))
    assert mcmc.split_r_hat([first, second]) < 1.01
    assert mcmc.split_r_hat([first, 3 * second]) > 1.05
    assert mcmc.split_r_hat([first + np.linspace(0, 3, 2000)[:, None]]) > 1.05
