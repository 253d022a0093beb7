"""Dominance, acceptability and expected loss, against examples that were worked by hand."""

import numpy as np
from decision_toys import draws_of
from hypothesis import given
from hypothesis import strategies as st

from crcflow.analysis.decisions.frontier import acceptability, compare, frontier
from crcflow.analysis.decisions.information import Information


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
    losses = Information(draws, 100).over_thresholds(np.array([5, 20, 100]))
    assert list(losses["expected_loss"]) == [0, 8.75, 2.5, 7.5, 22.5, 7.5]
    assert list(losses["evpi"][::2]) == [0, 2.5, 7.5]
