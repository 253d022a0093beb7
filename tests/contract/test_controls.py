"""An arm with a control, and arms in the same people."""

from dataclasses import replace

import numpy as np
import pytest
from toys import survival_arm

from crcflow.analysis.runs import run_draws
from crcflow.analysis.strategies import run_strategies, summarise
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.uncertainty import Uncertainty


def treated(engines):
    control = survival_arm(engines, people=4000)
    return replace(survival_arm(engines, people=1000).pin({"first": 0.8}), control=control)


@pytest.mark.parametrize("engines", [("expected",), ("expected", "individual")])
def test_a_trials_controls_are_other_people(engines):
    draws = run_draws(treated(engines), ParameterSets.stated(), Uncertainty(), 4000, range(4000), 1)
    assert draws["mean.year1_ratio"].to_numpy() == pytest.approx(8 / 7)
    difference, ratio = draws["trial.year1_difference"], np.log(draws["trial.year1_ratio"])
    assert difference.mean() == pytest.approx(0.1, abs=0.001)
    assert difference.std() == pytest.approx((0.16 / 1000 + 0.21 / 4000) ** 0.5, rel=0.04)
    assert ratio.std() == pytest.approx((0.2 / 800 + 0.3 / 2800) ** 0.5, rel=0.04)


def test_a_simulated_mean_is_compared_in_the_same_people():
    """So only those whom treatment saves add to the noise."""
    arm = treated(("individual",))
    found = [arm.mean({}, seed)["year1_difference"][0] for seed in range(400)]
    assert np.std(found) == pytest.approx((0.09 / arm.cohort) ** 0.5, rel=0.12)


def test_a_changed_input_reaches_the_control_and_an_arms_own_value_does_not():
    found = treated(("expected",)).pin({"second": 0.25}).mean({}, 0)
    assert found["year2_difference"] == pytest.approx((0.8 - 0.7) * 0.25)


def test_strategies_of_any_model_share_their_people():
    arms = {"a": survival_arm(("individual",))}
    arms["b"] = arms["a"].pin({"second": 0.9})
    values = {"first": np.linspace(0.6, 0.8, 30)}
    runs = run_strategies(arms, values, range(30), 500, 1, ({"first": np.array([0.7])}, 90_000))
    by_arm = runs.query("outcome == 'year1'").pivot(index="set", columns="arm", values="value")
    assert by_arm["a"].equals(by_arm["b"])
    row = summarise(runs).set_index(["arm", "outcome"]).loc["b", "year2"]
    assert row["standard_error"] == pytest.approx((0.63 * 0.37 / 90_000) ** 0.5, rel=0.02)
    assert row["best"] == pytest.approx(0.63, abs=4 * row["standard_error"])
