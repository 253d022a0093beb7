"""A fit that met its method's own test, and is still not to be trusted."""

import re
from dataclasses import replace

import pytest
from toys import linear_problem, prior, survival_problem

from crcflow.calibration.methods import merge_runs, run_method
from crcflow.files.checkpoint import NO_CHECKPOINT
from crcflow.study.settings import OptunaSettings


def failures(problem):
    settings = OptunaSettings(trials=150)
    runs = [run_method("optuna", problem, settings, seed, NO_CHECKPOINT) for seed in (1, 2)]
    return " ".join(merge_runs("optuna", problem, runs, 3).failures)


def simulated_with(cohort):
    problem = survival_problem(["individual"])
    return replace(problem, arms={"arm": replace(problem.arms["arm"], cohort=cohort)})


def test_a_cohort_as_small_as_the_trial_is_as_noisy_and_the_advice_mends_it():
    found = re.search(r"is ([\d.]+) times .* about ([\d,]+)\.", failures(simulated_with(100)))
    assert float(found[1]) == pytest.approx(1, abs=0.35)
    assert "Simulation noise" not in failures(simulated_with(int(found[2].replace(",", ""))))


@pytest.mark.parametrize(("observed", "stops"), [(3, True), (-3, True), (1.5, False)])
def test_a_search_says_when_the_best_fit_lies_in_a_tail_that_it_leaves_out(observed, stops):
    assert ("an end of the range of x" in failures(linear_problem(observed, 0.1, x=1))) == stops


def test_a_limit_of_the_prior_itself_is_no_failure():
    assert failures(replace(linear_problem(3, 0.1, x=1), priors={"x": prior(-2, 2)})) == ""
