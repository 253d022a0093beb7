"""`crcflow.fit.three_state`, as a user calls it."""

import numpy as np
import pandas as pd
import pytest
from oracles import TYPICAL, distribution
from scipy import optimize, stats
from support import ROOT, VISITS, reference_data

from crcflow import fit
from crcflow.estimation.families import FAMILIES
from crcflow.estimation.likelihood import point_at
from crcflow.models.three_state.likelihood import ThreeStateLikelihood
from crcflow.models.three_state.specification import Specification

FINAL = {"first_covariates": "adenoma_type", "reference": {"adenoma_type": "NAA"}}


def simulate(x, y, people, seed=1, never=0.0, schedule=None, **covariates):
    """A row a visit, by inverting SciPy's distributions."""
    rng = np.random.default_rng(seed)
    visits = np.sort(rng.uniform(0.5, 20, (4, people)), axis=0)
    if schedule:
        visits = np.outer(schedule, np.ones(people))
    low, high, target = np.zeros(people), np.full(people, 30.0), rng.random(people)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = np.where(x.cdf(middle) < target, (middle, high), (low, middle))
    cancer = (1 - never) * y.cdf(np.maximum(visits - high, 1e-12)) > rng.random(people)
    states = np.where(visits < high, "AF", np.where(cancer, "CRC", "AA"))
    wide = {"id": np.arange(people), "time": visits, "state": states} | covariates
    table = pd.DataFrame({k: np.broadcast_to(v, visits.shape).ravel() for k, v in wide.items()})
    return table[np.vstack([np.ones(people, bool), states[:-1] == "AF"]).ravel()]


@pytest.fixture(scope="module")
def visits():
    return pd.read_csv(ROOT / VISITS)


def failed(*arguments, **options):
    with pytest.warns(fit.FitWarning, match="The fit failed"):
        result = fit.three_state(*arguments, **options)
    assert not result.converged
    return list(result.parameters.index[result.parameters["estimate"].isna()]), result


def test_real_patients_give_msms_fit():
    result = fit.three_state(reference_data("cav_three_state.csv"), "exponential", "exponential")
    assert (result.n, result.log_likelihood) == (564, pytest.approx(-756.060, abs=0.001))
    assert list(result.parameters["natural"]) == pytest.approx([0.09222, 0.21955], abs=2e-5)


@pytest.mark.parametrize("name", TYPICAL)
def test_known_coefficients_are_recovered(name):
    rng = np.random.default_rng(4)
    age, site = rng.normal(60, 10, 6000), rng.choice(["left", "rectum", "right"], 6000)
    shape, intercept = TYPICAL[name]
    x = distribution(name, shape, intercept - 1.2, 0.02 * age)
    y = distribution(name, shape, intercept, 0.6 * (site == "left") - 0.4 * (site == "right"))
    result = fit.three_state(
        simulate(x, y, 6000, age=age, site=site),
        name,
        name,
        first_covariates=["age"],
        second_covariates=["site"],
        reference={"site": "rectum"},
    )
    shapes, table = [shape] * bool(FAMILIES[name].shape), result.parameters
    true = [*shapes, intercept - 1.2, 0.02, *shapes, intercept, 0.6, -0.4]
    assert list(table.index[-2:]) == ["second[site=left]", "second[site=right]"]
    assert ((table["estimate"] - true) / table["standard_error"]).abs().max() < 3.3
    assert table["standard_error"].max() < 0.4


def test_a_share_that_never_progress_is_recovered():
    table = simulate(stats.expon(scale=10), stats.expon(scale=2), 8000, never=0.6)
    result = fit.three_state(table, "exponential", "exponential", never_progress=True)
    share = result.parameters.loc["logit_never_progress"]
    assert 0.5 < share["natural_low"] < 0.6 < share["natural_high"] < 0.7
    limit = result.cumulative_incidence("second", 1e4)["estimate"].item()
    assert limit == pytest.approx(1 - share["natural"])


@pytest.mark.parametrize("name", TYPICAL)
def test_units_and_the_order_of_rows_do_not_matter(visits, name):
    years = fit.three_state(visits, name, "exponential", first_covariates="age")
    other = visits.assign(time=visits["time"] * 365.25 * 86400, age=visits["age"] * 1e3 + 1e7)
    seconds = fit.three_state(other[::-1], name, "exponential", first_covariates="age")
    assert seconds.log_likelihood == pytest.approx(years.log_likelihood, abs=1e-6)
    slopes = [own.parameters.loc["first[age]", "estimate"] for own in (years, seconds)]
    assert slopes[0] == pytest.approx(1e3 * slopes[1], rel=1e-4)


def test_a_profile_limit_is_where_another_optimiser_finds_a_deviance_of_3_84(visits, three_state):
    result = fit.three_state(visits, "weibull", "weibull", intervals="profile")
    likelihood = ThreeStateLikelihood(
        three_state.tables.visits.cohort, Specification("weibull", "weibull")
    )
    table = result.parameters
    for index, side in ((1, "low"), (1, "high"), (2, "high"), (3, "low")):

        def deviance(others, index=index, side=side):
            point = point_at(
                likelihood.coefficients, np.insert(others, index, table[side].iloc[index])
            )
            return 2 * (result.log_likelihood - likelihood(point).value)

        start = np.delete(table["estimate"].to_numpy(), index)
        best = optimize.minimize(deviance, start, method="Nelder-Mead", options={"maxiter": 3000})
        assert best.fun == pytest.approx(3.841, abs=0.01)
    assert table.loc["second.log_scale", "high"] == np.inf
    assert "open-ended for second.log_shape and second.log_scale" in result.notes[-1]


def test_bootstrap_bands_follow_the_seed_and_agree_with_wald_where_data_are_plenty(visits):
    options = {"intervals": "bootstrap", "resamples": 300, **FINAL}
    result, again, other = (
        fit.three_state(visits, "exponential", "exponential", seed=seed, **options)
        for seed in (1, 1, 2)
    )
    assert result.parameters.equals(again.parameters)
    assert not result.parameters.equals(other.parameters)
    row = result.parameters.loc["first.log_rate"]
    assert row["high"] - row["low"] == pytest.approx(3.92 * row["standard_error"], rel=0.25)
    curve = result.cumulative_incidence("first", [5], at={"adenoma_type": "NAA"}).iloc[0]
    rates = row[["natural", "natural_low", "natural_high"]].to_numpy(float)
    assert list(curve[["estimate", "low", "high"]]) == pytest.approx(
        -np.expm1(-5 * rates), rel=0.01
    )


def test_the_sixteen_specifications_are_the_papers_and_nest(visits):
    result = fit.three_state(visits, compare=True, second_covariates="age", **FINAL)
    table = result.ranking.set_index("model")
    assert list(table.index) == [f"M{number}" for number in range(1, 17)]
    assert list(table.loc["M7", ["first", "second"]]) == ["Exponential", "Weibull (age)"]
    assert list(table.loc["M10", ["first", "second"]]) == ["Weibull (adenoma_type)", "Exponential"]
    heights = table["log_likelihood"].to_numpy()
    for flag in (1, 2, 4, 8):
        assert (heights[np.arange(16) | flag] >= heights).all()
    assert result.aic == table["aic"].min() == table.loc[table["aic_rank"] == 1, "aic"].item()
    tests = result.shape_tests.set_index("transition")["likelihood_ratio"]
    assert list(tests) == pytest.approx(2 * (heights[15] - heights[[7, 11]]))
    by_bic = fit.three_state(
        visits, compare=True, criterion="bic", second_covariates="age", **FINAL
    )
    assert by_bic.bic == table["bic"].min() < result.bic


def test_selection_keeps_the_covariate_that_made_the_cohort(visits):
    names = ["sex", "adenoma_type", "family_history"]
    result = fit.three_state(visits, "weibull", "exponential", first_covariates=names, select=True)
    assert result.first == "Weibull (adenoma_type)"
    assert set(result.dropped["covariate"]) == {"sex", "family_history"}


@pytest.mark.parametrize("second", TYPICAL)
@pytest.mark.parametrize(
    ("old", "new", "cause"), [("CRC", "AA", "No cancer"), ("AA", "CRC", "Every")]
)
def test_with_one_kind_of_finding_only_the_first_wait_is_estimated(visits, second, old, new, cause):
    lost, result = failed(visits.replace({"state": {old: new}}), "weibull", second, **FINAL)
    assert lost == [name for name in result.parameters.index if name.startswith("second")]
    assert all(name in result.failures[0] for name in lost)
    assert result.failures[-1].startswith(cause)
    assert result.parameters.loc["first[adenoma_type=AA]", "natural"] == pytest.approx(
        2.75, abs=0.05
    )
    assert result.cumulative_incidence("second", [5])["estimate"].isna().all()


def test_with_no_findings_nothing_is_estimated(visits):
    lost, result = failed(visits.assign(state="AF"), "weibull", "weibull", intervals="profile")
    assert len(lost) == 4
    assert result.failures[-1].startswith("Nobody had a finding")


def test_one_visit_at_one_time_cannot_give_a_shape():
    table = pd.DataFrame({"id": range(100), "time": 5, "state": ["AF"] * 7 + ["AA"] * 93})
    table.loc[90:, "state"] = "CRC"
    assert "first.log_shape" in failed(table, "weibull", "exponential")[0]


@pytest.mark.parametrize("seed", range(6))
def test_equal_gaps_between_visits_cannot_give_the_second_shape(seed):
    table = simulate(stats.expon(scale=12), stats.expon(scale=7), 500, seed, schedule=[3, 6, 9])
    lost, result = failed(table, "weibull", "weibull")
    assert "second.log_shape" in lost
    assert "gaps between visits are all much the same" in result.failures[-1]
    assert fit.three_state(table, compare=True).second == "Exponential"


def test_a_wald_interval_that_misleads_is_named(visits):
    notes = " ".join(fit.three_state(visits, "weibull", "weibull").notes)
    assert "far too narrow for second.log_shape and second.log_scale" in notes
    assert not fit.three_state(visits, "weibull", "exponential").notes


def test_a_covariate_far_from_0_still_gets_its_profile(visits):
    table = visits.assign(year=2005 + visits["age"] / 10)
    options = {"first_covariates": "Year", "second_covariates": "year", "intervals": "profile"}
    result = fit.three_state(table, "exponential", "exponential", **options)
    assert list(result.parameters.index[1::2]) == ["first[Year]", "second[Year]"]
    widths = result.parameters.eval("(high - low) / standard_error")
    assert list(widths) == pytest.approx([3.92] * 4, rel=0.05)


@pytest.mark.parametrize(("column", "value"), [("age", 999), ("time", 9999)])
def test_an_extreme_value_is_pointed_out(visits, column, value):
    table = visits.copy()
    table.loc[0, column] = value
    result = fit.three_state(table, "weibull", "exponential", first_covariates="age")
    assert f"is {value} for someone" in " ".join(result.notes)


def test_a_level_with_no_cancers_is_named(visits):
    table = visits.assign(site=np.where(visits["id"].str[-2:] == "07", "rare", "common"))
    table.loc[(table["site"] == "rare") & (table["state"] == "CRC"), "state"] = "AA"
    lost, result = failed(table, "weibull", "exponential", second_covariates="site")
    assert lost == ["second[site=rare]"]
    assert "Nobody with site=rare had cancer" in " ".join(result.failures)


def test_covariates_that_repeat_each_other_are_named(visits):
    table = visits.assign(born=2000 - visits["age"])
    lost, result = failed(table, "weibull", "exponential", first_covariates=["age", "born", "sex"])
    assert {"first[age]", "first[born]"} <= set(lost) < {*lost, "first[sex=male]"}
    assert "follows from the others" in result.failures[-1]


def test_a_comparison_passes_over_a_fit_that_failed_and_says_so():
    sooner = [(1, state) for state in ["AF"] * 80 + ["AA"] * 10 + ["CRC"] * 10]
    later = [(9, state) for state in ["AF"] * 20 + ["AA"] * 60 + ["CRC"] * 20]
    table = pd.DataFrame(sooner + later, columns=["time", "state"]).reset_index(names="id")
    result = fit.three_state(table, "exponential", compare=True)
    assert (result.converged, result.second) == (True, "Exponential")
    assert list(result.ranking["aic_rank"].isna()) == [False, True]
    assert "better by AIC than the model chosen, but failed" in result.notes[0]
