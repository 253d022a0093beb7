"""Each measure against an example whose answer is known by hand or in closed form."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crcflow.analysis.decisions.frontier import acceptability, compare, frontier
from crcflow.analysis.decisions.information import by_parameter, by_threshold, evpi, evppi
from crcflow.analysis.decisions.ledgers import Draws, discounted, priced
from crcflow.study.decision import Price


def draws_of(cost, qalys, **parameters):
    cost, qalys = pd.DataFrame(cost), pd.DataFrame(qalys)
    return Draws(pd.DataFrame(parameters), cost, qalys, qalys, qalys, cost)


def normal_loss(mean, sd):
    """The value of knowing a normal gain that has this mean."""
    return sd * stats.norm.pdf(mean / sd) - mean * stats.norm.sf(mean / sd)


def test_dominance_extended_dominance_and_ratios():
    """c costs 300 a QALY more than b, but d only 140. e costs more than d, and gives less."""
    cost = {"f": [900], "a": [0], "c": [250], "e": [400], "b": [100], "d": [380]}
    qalys = {"f": [4], "a": [0], "c": [1.5], "e": [2], "b": [1], "d": [3]}
    table = compare(draws_of(cost, qalys), 200).set_index("strategy")
    assert list(table.index) == list("abcdef")
    assert table.query("status != 'efficient'")["status"].to_dict() == {
        "c": "extended_dominated",
        "e": "dominated",
    }
    assert table["icer"].dropna().to_dict() == {"b": 100, "d": 140, "f": 520}
    assert list(table["net_benefit"]) == [0, 100, 50, 220, 0, -100]
    assert table["probability_best"].idxmax() == "d"


@given(st.integers(1, 12), st.integers(0, 10**6))
def test_the_efficient_options_are_those_that_some_threshold_would_choose(count, seed):
    costs, effects = np.random.default_rng(seed).normal(size=(2, count))
    slopes = (costs - costs[:, None]) / (effects - effects[:, None] + np.eye(count))
    edges = np.unique([0, *slopes[slopes > 0], 1e12])
    chosen = {int(np.argmax(own * effects - costs)) for own in (edges[1:] + edges[:-1]) / 2}
    beaten = ((costs < costs[:, None]) & (effects > effects[:, None])).any(axis=1)
    status, _ = frontier(costs, effects)
    assert set(np.flatnonzero(status == "efficient")) == chosen
    assert list(status == "dominated") == list(beaten)


def test_the_frontier_follows_the_mean_and_not_the_likeliest_best():
    """At 100 a QALY, b loses 10 in three draws and gains 90 in the fourth."""
    draws = draws_of({"a": [0] * 4, "b": [10] * 4}, {"a": [0] * 4, "b": [0, 0, 0, 1]})
    table = acceptability(draws, np.array([5, 20, 100])).query("strategy == 'b'")
    assert list(table["probability"]) == [0, 0.25, 0.25]
    assert list(table["on_frontier"]) == [False, False, True]
    assert list(by_threshold(draws, np.array([5, 20, 100]))["evpi"]) == [0, 2.5, 7.5]


def test_information_about_normal_gains_is_the_unit_normal_loss():
    x, y, idle = np.random.default_rng(1).normal(size=(3, 100_000))
    gain, zero = 1 + 3 * x + 4 * y, 0 * x
    draws = draws_of({"a": zero, "b": zero}, {"a": zero, "b": gain}, x=x, y=y, idle=idle, fixed=1)
    table = by_parameter(draws, 1, {"both": ["x", "y", "fixed"]}).set_index("about")
    exact = {"both": normal_loss(1, 5), "y": normal_loss(1, 4), "x": normal_loss(1, 3), "idle": 0}
    assert table["evppi"].to_dict() == pytest.approx(exact, abs=0.02)
    assert table["evpi"].max() == pytest.approx(exact["both"], abs=0.02)


def test_information_is_found_where_there_is_no_correlation():
    x, noise = np.random.default_rng(2).normal(size=(2, 100_000))
    benefit = np.column_stack([0 * x, x**2 - 1 + noise])
    assert evppi(benefit, x[:, None]) == pytest.approx(2 * stats.norm.pdf(1), abs=0.015)


def test_partial_information_is_never_worth_more_than_perfect_information():
    for seed in range(20):
        x, noise = np.random.default_rng(seed).normal(size=(2, 200))
        benefit = np.column_stack([0 * x, np.exp(x) - 0.5 + 0.01 * noise])
        assert 0 <= evppi(benefit, np.column_stack([x, *[noise] * 4])) <= evpi(benefit)


def test_many_idle_parameters_are_not_taken_for_information():
    """A plain regression on them would find over half of the value of perfect information."""
    rng = np.random.default_rng(3)
    found = [
        evppi(np.outer(rng.normal(size=200), [0, 1]), rng.normal(size=(200, 60))) for _ in range(30)
    ]
    assert np.mean(found) < 0.15 * normal_loss(0, 1)


def test_discounting_is_an_annuity_paid_in_mid_year():
    annuity = (1 - 1.03**-10) / 0.03 * 1.03**0.5
    assert discounted(np.ones(10), 0.03) == pytest.approx(annuity)
    assert discounted(np.ones(14), 0.03, start=4) == pytest.approx(4 + annuity)


def test_strategies_share_each_draw_of_a_price_unless_one_has_its_own():
    rows = [
        {"item": "life_years", "measure": "qalys", "value": 0.8},
        {"item": "scans", "measure": "qalys", "value": -0.01},
        {"item": "scans", "measure": "cost", "value": 7, "strategy": "c"},
        {"item": "scans", "measure": "cost", "value": 100, "low": 50, "high": 210},
    ]
    prices = [Price(**row, basis="illustrative", source="") for row in rows]
    runs = pd.DataFrame(
        {
            f"{measure}.{strategy}.{item}": np.full(4000, count)
            for measure in ("count", "cost", "qalys")
            for strategy, scans in {"a": 1, "b": 3, "c": 2}.items()
            for item, count in {"life_years": 10, "scans": scans}.items()
        }
    )
    draws = priced(runs, list("abc"), prices, ["scans"], 1)
    assert list(draws.qalys.mean()) == pytest.approx([7.99, 7.97, 7.98])
    assert draws.cost["a"].mean() == pytest.approx((50 + 4 * 100 + 210) / 6, abs=1.5)
    assert list(draws.cost["b"]) == pytest.approx(list(3 * draws.cost["a"]))
    assert set(draws.cost["c"]) == {14}
