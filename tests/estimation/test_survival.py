"""Survival regression, Kaplan-Meier, and the measures of accuracy."""

import json

import numpy as np
import pandas as pd
import pytest
from oracles import TYPICAL, assert_exact_derivatives, distribution
from scipy import stats
from support import COLON

from crcflow import fit
from crcflow.cli import main
from crcflow.estimation.accuracy import greenwood_nam_dagostino, uno_c
from crcflow.estimation.covariates import Covariate
from crcflow.estimation.kaplan_meier import kaplan_meier
from crcflow.estimation.survival import Sample, fit_survival

COVARIATES = ["age", "over_4_nodes", "treated"]
R_SURVIVAL = {  # survival 3.5-3; the Gompertz by direct optimisation
    "exponential": -4111.430,
    "weibull": -4071.398,
    "lognormal": -4026.286,
    "loglogistic": -4040.822,
    "gompertz": -4001.779,
}


@pytest.fixture(scope="module")
def colon():
    table = pd.read_csv(COLON).rename(columns={"recurrence_time": "time", "recurrence": "event"})
    return table.assign(treated=(table["arm"] == "levamisole_fluorouracil").astype(int))


@pytest.mark.parametrize("name", R_SURVIVAL)
def test_it_matches_r_in_any_unit_of_time(colon, name):
    days = fit.survival(colon, name, covariates=COVARIATES)
    years = fit.survival(colon.assign(time=colon["time"] / 365), name, covariates=COVARIATES)
    assert days.converged
    assert days.log_likelihood == pytest.approx(R_SURVIVAL[name], abs=0.001)
    assert years.log_likelihood - 468 * np.log(365) == pytest.approx(days.log_likelihood, abs=1e-6)
    slopes = (own.parameters.tail(3)[["estimate", "standard_error"]] for own in (days, years))
    pd.testing.assert_frame_equal(*slopes, rtol=1e-4)


@pytest.mark.parametrize("name", TYPICAL)
def test_the_likelihood_and_its_derivatives_with_delayed_entry(name):
    rng = np.random.default_rng(1)
    time, event, x = 2 + rng.exponential(8, 300), rng.random(300) < 0.6, rng.normal(size=300)
    found = fit_survival(Sample(time, event, {"x": Covariate("x", x)}, entry=2), name, ("x",))
    *shape, intercept, slope = found.values
    own = distribution(name, sum(shape), intercept, slope * x)
    expected = np.where(event, np.log(own.pdf(time)), own.logsf(time)) - own.logsf(2.0)
    assert found.log_likelihood == pytest.approx(expected.sum())
    assert_exact_derivatives(found)


def test_the_command_gives_a_negative_gompertz_shape(colon, tmp_path, capsys):
    colon.to_csv(tmp_path / "colon.csv", index=False)
    command = ["fit", "survival", str(tmp_path / "colon.csv"), "--distribution", "gompertz"]
    assert main([*command, "--covariates", ",".join(COVARIATES), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["n"], result["events"], result["converged"]) == (929, 468, True)
    assert result["parameters"]["survival.shape"]["estimate"] == pytest.approx(-0.001139, abs=1e-6)


def test_with_no_events_the_fit_says_that_it_failed(colon):
    with pytest.warns(fit.FitWarning, match="No patient had the event"):
        assert not fit.survival(colon.assign(event=0), "weibull").converged


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("event", 2, "row 3: person 3: event: '2' is neither 0 nor 1"),
        ("time", 0, "row 3: person 3: time: it is 0"),
        ("time", -4, "before baseline"),
        ("age", None, "row 3: person 3: age is missing"),
        ("id", 1, "row 3: person 1: is also in row 1"),
    ],
)
def test_a_bad_row_is_named_and_may_be_left_out(colon, column, cell, message):
    table = colon.astype(object)
    table.loc[2, column] = cell
    with pytest.raises(fit.InputError, match=message):
        fit.survival(table, "weibull", covariates="age")
    with pytest.warns(fit.FitWarning, match="1 row"):
        assert fit.survival(table, "weibull", covariates="age", omit_invalid=True).n == 928


def test_kaplan_meier_matches_scipy(colon):
    time, event, at = (
        colon["time"].to_numpy(),
        colon["event"].to_numpy() == 1,
        np.arange(1, 9) * 365,
    )
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
    limits, own = theirs.confidence_interval(method="log-log"), kaplan_meier(time, event, at)
    assert own.estimate == pytest.approx(theirs.evaluate(at))
    assert own.low == pytest.approx(limits.low.evaluate(at))
    assert own.high == pytest.approx(limits.high.evaluate(at))


def test_unos_c_matches_r(colon):
    risk = colon[COVARIATES].to_numpy() @ [-0.003763, 0.880010, -0.506431]
    found = uno_c(colon["time"].to_numpy(), colon["event"].to_numpy() == 1, risk, 1826)
    assert found == pytest.approx(0.631, abs=0.001)


def test_the_calibration_test_passes_true_risks_and_fails_false_ones():
    rng, true, false = np.random.default_rng(1), [], []
    for _ in range(200):
        rates = 0.02 * np.exp(rng.normal(0, 0.5, 1500))
        time, end = rng.exponential(1 / rates), rng.uniform(10, 80, 1500)
        for p_values, factor in ((true, 1), (false, 1.4)):
            risk = 1 - np.exp(-36 * factor * rates)
            p_values.append(
                greenwood_nam_dagostino(np.minimum(time, end), time < end, risk, 36).p_value
            )
    # The risks were not fitted, so the statistic has one more degree of freedom than assumed.
    size = stats.chi2.sf(stats.chi2.isf(0.05, 9), 10)
    assert np.mean(np.array(true) < 0.05) == pytest.approx(size, abs=0.05)
    assert np.mean(np.array(false) < 0.05) > 0.99
