"""Unit costs and utilities: their draws, their years, and when they count."""

import numpy as np
import pandas as pd
import pytest
from decision_toys import price
from support import edit

from crcflow.analysis.decisions.ledgers import Timing, discounted
from crcflow.analysis.decisions.pricing import Pricing, priced
from crcflow.messages.progress import LOG
from crcflow.study.decision import UtilityByAge
from crcflow.study.uncertainty import stratified


def test_discounting_is_an_annuity_paid_in_mid_year():
    annuity = (1 - 1.03**-10) / 0.03 * 1.03**0.5
    assert discounted(np.ones(10), 0.03) == pytest.approx(annuity)
    assert discounted(np.ones(14), 0.03, start=4) == pytest.approx(4 + annuity)


def test_utility_falls_with_age_until_the_horizon_and_nothing_else_does():
    ageing = UtilityByAge(age=60, measured_at=50, norms={90: 0.6, 40: 0.85})
    timing, years = Timing(horizon=20.5, ageing=ageing), np.ones(50)
    totals = timing.totals("life_years", years)
    assert totals["qalys"] == pytest.approx(20.5 * (0.75 - 0.005 * 10.25) / 0.8, rel=1e-4)
    assert totals["lived"] == totals["cost"] == timing.totals("scans", years)["qalys"] == 20.5


def test_strategies_share_each_draw_of_a_price_unless_one_has_its_own():
    prices = [
        price("life_years", "qalys", 0.8),
        price("scans", "qalys", -0.01),
        price("scans", "cost", 7, strategy="c"),
        price("scans", "cost", 100, low=50, high=210),
    ]
    runs = pd.DataFrame(
        {
            f"{measure}.{strategy}.{item}": np.full(4000, count)
            for measure in ("count", "cost", "qalys")
            for strategy, scans in {"a": 1, "b": 3, "c": 2}.items()
            for item, count in {"life_years": 10, "scans": scans}.items()
        }
    )
    draws = priced(runs, Pricing(list("abc"), prices, 1), ["scans"], 1)
    assert list(draws.qalys.mean()) == pytest.approx([7.99, 7.97, 7.98])
    assert draws.cost["a"].mean() == pytest.approx((50 + 4 * 100 + 210) / 6, abs=1.5)
    assert list(draws.cost["b"]) == pytest.approx(list(3 * draws.cost["a"]))
    assert set(draws.cost["c"]) == {14}


def test_a_decisions_draws_cover_each_range_evenly_whatever_their_shards():
    levels = stratified(1, range(1000))
    assert set(np.bincount((100 * levels).astype(int))) == {10}
    assert list(stratified(1, range(130, 470))) == list(levels[130:470])
    assert abs(np.corrcoef(levels, stratified(2, range(1000)))[0, 1]) < 0.1


def test_a_gamma_or_a_beta_has_the_value_as_its_mean_and_a_pert_as_its_mode():
    ranged = {"low": 600, "high": 1500}
    assert price("scans", "cost", 723, distribution="gamma", **ranged).mean == pytest.approx(
        723, 1e-3
    )
    assert price("scans", "cost", 723, **ranged).mean == pytest.approx(832, 1e-3)
    loss = price("years_ill", "qalys", -0.7, distribution="beta", se=0.14)
    draws = loss.quantile((np.arange(9999) + 0.5) / 9999)
    assert (draws.mean(), draws.std()) == pytest.approx((-0.7, 0.14), 1e-3)
    assert -1 < draws.min() < loss.interval[0] < -0.7 < loss.interval[1] < draws.max() < 0


@pytest.mark.parametrize("name", ["ascca", "ccsure", "pattern"])
def test_every_shipped_price_is_drawn_about_its_value(request, name):
    for each in request.getfixturevalue(name).prices:
        assert each.distribution == {"cost": "gamma", "qalys": "beta"}[each.measure]
        assert each.mean == pytest.approx(each.value, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "qalys,-0.1,",
            "qalys,0.65,",
            "makes 1.5 a year. If 0.65 is that state's utility, write -0.2",
        ),
        ("price_year", "arm", "the column 'arm' is ignored. Is it 'strategy'?"),
        ("300,gamma", "3000,normal", "do not average the stated cost of colonoscopies"),
    ],
)
def test_a_slip_that_would_bend_the_decision_is_named(
    polyp_screening, monkeypatch, caplog, old, new, message
):
    monkeypatch.setattr(LOG, "propagate", True)
    polyp_screening()
    assert not caplog.text
    edit("data/prices.csv", old, new)
    polyp_screening()
    assert message in caplog.text


def test_a_cost_is_converted_by_the_index_or_else_flagged(polyp_screening):
    edit("data/prices.csv", "gamma,2024", "gamma,2011")
    study = polyp_screening()
    prices, decision = {each.name: each for each in study.prices}, study.definition.decision
    cancers = prices["cost.cancers"]
    assert (cancers.value, cancers.se) == pytest.approx((44_000, 8800))
    assert "40,000 in 2020" in cancers.source
    assert [n for n, each in prices.items() if each.is_undated(decision)] == ["cost.colonoscopies"]
    assert prices["cost.colonoscopies"].value == 1500
