"""Counts with their own denominators, against their conjugate posteriors and predictions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from toys import count_target, linear_arm, survival_problem

from crcflow.analysis.validation import predict
from crcflow.calibration.likelihood import Likelihood
from crcflow.calibration.methods import merge_runs, run_method
from crcflow.calibration.problem import Problem
from crcflow.files.checkpoint import NO_CHECKPOINT
from crcflow.numerics.distributions import Distribution
from crcflow.study.settings import AbcSettings, McmcSettings
from crcflow.study.targets import Target

RATE = Target("synthetic", "arm", "sum", "calibration", 4 / 50, 0.02, 0.2, 0, 50)
METHODS = [
    ("guided", McmcSettings(), 0.05),
    ("abc", AbcSettings(particles=600, tolerance=0.15), 0.1),
]


def posterior(method, settings, problem):
    runs = [run_method(method, problem, settings, seed, NO_CHECKPOINT) for seed in range(4)]
    found = merge_runs(method, problem, runs, 0)
    mean = np.average(found.points, axis=0, weights=found.weights)
    return mean, np.average((found.points - mean) ** 2, axis=0, weights=found.weights) ** 0.5


@pytest.mark.parametrize(("method", "settings", "slack"), METHODS)
def test_events_in_person_years_update_a_gamma_prior(method, settings, slack):
    prior = Distribution(distribution="gamma", mean=0.2, se=0.1).cut(0, 1e9)  # 4 events in 20 years
    mean, sd = posterior(method, settings, Problem({"arm": linear_arm(a=1)}, {"a": prior}, [RATE]))
    true = stats.gamma(4 + 4, scale=1 / (20 + 50))
    assert [*mean, *sd] == pytest.approx([true.mean(), true.std()], rel=slack)


@pytest.mark.parametrize(("method", "settings", "slack"), METHODS)
def test_a_count_of_fewer_people_than_the_arm_says_less(method, settings, slack):
    problem = survival_problem()
    problem = Problem(
        problem.arms, {"first": problem.priors["first"]}, [count_target("year1", 0.75, 12)]
    )
    mean, sd = posterior(method, settings, problem)
    true = stats.beta(10, 4)
    assert [*mean, *sd] == pytest.approx([true.mean(), true.std()], rel=slack)


def test_counts_of_different_people_are_not_nested():
    targets = [count_target("year1", 0.5, 40), count_target("year2", 0.6, 25)]
    means = np.array([[0.7, 0.35], [0.5, 0.45]])
    found = Likelihood(replace(survival_problem(), targets=targets)).log_density(means)
    exact = stats.binom.logpmf([20, 15], [40, 25], means).sum(axis=1)
    assert np.diff(found) == pytest.approx(np.diff(exact))


def test_a_standard_error_is_part_of_the_prediction():
    target = Target("synthetic", "arm", "sum", "validation", 0.58, 0.48, 0.68, 0, se=0.05)
    draws = pd.DataFrame({"base.sum": 0.5, "mean.sum": 0.5}, range(40_000))
    (row,) = predict(draws, pd.DataFrame([target])).itertuples()
    assert (row.inside, row.sampling_sd) == (True, pytest.approx(0.05, rel=0.02))
    assert row.tail_probability == pytest.approx(2 * stats.norm.sf(1.6), abs=0.006)


@pytest.mark.parametrize(
    ("target", "exact", "denominator"),
    [
        (RATE, stats.poisson(10), 50),
        (count_target("sum", 0.1, 40), stats.binom(40, 0.2), 40),
    ],
)
def test_a_count_is_predicted_at_its_own_size(target, exact, denominator):
    draws = pd.DataFrame({"base.sum": 0.2, "mean.sum": 0.2, "trial.sum": 0.2}, range(40_000))
    (row,) = predict(draws, pd.DataFrame([target]), people=10**6).itertuples()
    ends = [denominator * row.predicted_low, denominator * row.predicted_high]
    assert ends == pytest.approx(exact.interval(0.95))
    assert row.tail_probability == pytest.approx(2 * exact.cdf(4), abs=0.006)
