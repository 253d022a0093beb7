"""The tables that compare strategies, and what an edit to their inputs reruns."""

import pandas as pd
import pytest
from pages import Page
from support import REPORT

pytestmark = pytest.mark.xdist_group("quick_run")


@pytest.mark.parametrize("study", ["ascca", "ccsure", "pattern"])
def test_the_ratios_follow_from_the_costs_and_qalys(finished, study):
    table = pd.read_csv(finished.root / f"results/{study}/strategies.csv")
    assert list(table)[:5] == ["strategy", "cost", "qalys", "status", "icer"]
    assert len(table) >= 4
    efficient = table[table["status"] == "efficient"]
    ratios = efficient["cost"].diff() / efficient["qalys"].diff()
    assert list(efficient["icer"]) == pytest.approx(list(ratios), rel=0.02, nan_ok=True)
    assert table.drop(efficient.index)["icer"].isna().all()
    assert table.loc[table["net_benefit"].idxmax(), "status"] == "efficient"


def test_only_what_uses_prices_is_marked_illustrative(finished):
    figures = finished.root / "results/ccsure/figures"
    marked = {own.stem for own in figures.glob("*.csv") if "illustrative" in pd.read_csv(own)}
    assert marked == {"plane", "acceptability", "partial_information"}
    assert "utilities are illustrative" in Page(finished.root / "results/report/index.html").text


def test_a_winner_keeps_to_its_budget_in_every_group(finished):
    winners = pd.read_csv(finished.root / "results/ccsure/search.csv").dropna(subset="budget")
    assert winners.groupby("group").size().tolist() == [3] * 9
    assert (winners["resource"] <= winners["budget"]).all()


def test_a_price_reruns_no_model(finished):
    with finished.edited("data/ccsure/prices.csv", "30,20,50", "31,20,50"):
        jobs = finished.pending() - REPORT
    figures = ("resources", "plane", "acceptability", "partial_information")
    assert jobs == {"ccsure/compare_strategies", *(f"ccsure/plot/{name}" for name in figures)}
