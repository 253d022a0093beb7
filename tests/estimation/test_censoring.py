"""Delayed entry, interval censoring, several deaths and changing covariates.

The references are R's survival and msm, SciPy's distributions and the Kolmogorov equations.
"""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from oracles import TYPICAL, assert_exact_derivatives, distribution
from scipy.integrate import solve_ivp
from support import CASES

from crcflow import fit
from crcflow.cli import main
from crcflow.estimation.covariates import Covariate
from crcflow.estimation.likelihood import values_at
from crcflow.estimation.multistate.fitting import refined
from crcflow.estimation.multistate.likelihood import MultistateLikelihood
from crcflow.estimation.survival import Sample, fit_survival
from crcflow.study.multistate import MultistateModel
from crcflow.study.records.panels import PanelReading, Readings, read_panel

WEIBULL, CHAIN = "survival --distribution weibull", "multistate --transitions 1-2,2-3"
INTERVAL = {"left": "left", "right": "right"}


@pytest.mark.parametrize(
    ("case", "command", "height", "values"),
    [
        ("delayed_entry", f"{WEIBULL} --columns entry=entry", -184.272, [9.36, 82.84]),
        (
            "interval_censored",
            f"{WEIBULL} --columns left=left,right=right",
            -109.427,
            [1.829, 4.668],
        ),
        ("two_deaths", "multistate --transitions 1-2,1-3 --death 2,3", -261.580, [0.1207] * 2),
        ("two_deaths", "multistate --transitions 1-2,1-3 --death 2 --death 3", -261.580, [0.1207]),
        ("missed_visits", CHAIN, -192.423, [0.3911, 0.3536]),
        ("changing_covariate", f"{CHAIN} --covariates age:1-2", -199.125, [None, 0.9955]),
    ],
)
def test_it_matches_r(capsys, case, command, height, values):
    assert main(["fit", *command.split(), "--json", str(CASES / f"synthetic_{case}.csv")]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["log_likelihood"] == pytest.approx(height, abs=0.001)
    for own, value in zip(result["parameters"].values(), values, strict=False):
        assert value is None or own["natural"] == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("name", TYPICAL)
def test_every_kind_of_censoring_with_entry_and_its_derivatives(name):
    rng = np.random.default_rng(1)
    entry, x, kind = rng.exponential(2, 400) * (rng.random(400) < 0.5), *rng.random((2, 400))
    left = entry + rng.exponential(8, 400) * (kind > 0.2)
    time = left + rng.exponential(3, 400) * (kind < 0.5)
    event, exact = kind < 0.7, (kind >= 0.5) & (kind < 0.7)
    found = fit_survival(Sample(time, event, {"x": Covariate("x", x)}, entry, left), name, ("x",))
    *shape, intercept, slope = found.values
    own = distribution(name, sum(shape), intercept, slope * x)
    chances = np.where(exact, own.pdf(time), own.sf(left) - event * own.sf(time)) / own.sf(entry)
    assert (found.converged, found.log_likelihood) == (True, pytest.approx(np.log(chances).sum()))
    assert_exact_derivatives(found)


def test_intervals_may_be_open_in_any_way_and_narrow_ones_approach_exact_times():
    table = pd.read_csv(CASES / "synthetic_interval_censored.csv")
    other = table.assign(left=table["left"].replace(0, np.nan), right=table["right"].fillna(np.inf))
    assert fit.survival(other, "weibull", columns=INTERVAL).log_likelihood == pytest.approx(
        -109.427, abs=0.001
    )
    time = np.random.default_rng(1).weibull(1.5, 50)
    exact = fit.survival(pd.DataFrame({"left": time, "right": time}), "weibull", columns=INTERVAL)
    near = pd.DataFrame({"left": time, "right": time + 1e-6})
    estimates = fit.survival(near, "weibull", columns=INTERVAL).parameters["estimate"]
    assert list(estimates) == pytest.approx(list(exact.parameters["estimate"]), abs=1e-4)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"entry": 3, "time": 3, "event": 1}, "not after its entry"),
        ({"entry": None, "time": 3, "event": 1}, "entry: it is missing"),
        ({"left": 3, "right": 2}, "left is after right"),
        ({"left": None, "right": None}, "no follow-up"),
        ({"entry": 2, "left": 1, "right": 3}, "starts before its entry"),
    ],
)
def test_times_that_clash_are_refused(row, message):
    with pytest.raises(fit.InputError, match=message):
        fit.survival(pd.DataFrame([row]), "weibull", columns={name: name for name in row})


def histories(people):
    """Any that the model allows will do: 3 and 4 are deaths, and dose and drug change."""
    rng, rows = np.random.default_rng(1), []
    for person in range(100, 100 + people):
        time, state, x = 0.0, 1, rng.normal()
        for _ in range(rng.integers(2, 6)):
            rows.append((person, time, state, x, rng.normal(50, 10), rng.choice(["no", "yes"])))
            if state > 2:
                break
            time, state = time + rng.uniform(0.3, 2), rng.choice([state, state, 2, 3, 4])
    return pd.DataFrame(rows, columns=["id", "time", "state", "x", "dose", "drug"])


def kolmogorov(values, visits):
    def generator(t, at):
        q = np.zeros((4, 4))
        for name in ("1-2", "1-3", "1-4", "2-3", "2-4"):
            own = {key[3:]: value for key, value in values.items() if key.startswith(name)}
            terms = {"[x]": at.x, "[dose]": at.dose, "[drug=yes]": at.drug == "yes"}
            terms |= {".log_rate": 1, ".shape": t}
            q[int(name[0]) - 1, int(name[2]) - 1] = np.exp(sum(own[n] * terms[n] for n in own))
        return q - np.diag(q.sum(axis=1))

    total, rows = 0.0, list(visits.itertuples())
    for at, to in pairwise(rows):
        start, span = np.eye(4)[at.state - 1], (at.time, to.time)
        now = solve_ivp(
            lambda t, p, at=at: p @ generator(t, at), span, start, rtol=1e-11, atol=1e-18
        )
        chances = now.y[:, -1] @ generator(to.time, at) if to.state > 2 else now.y[:, -1]
        total += np.log(chances[to.state - 1])
    return total


@pytest.mark.parametrize(("forms", "tolerance"), [({}, 1e-7), ({"2-4": "gompertz"}, 1e-3)])
def test_two_deaths_with_changing_covariates_solve_the_kolmogorov_equations(forms, tolerance):
    visits, covariates = histories(70), ["dose:1-2", "x:1-2", "drug:2-4", "dose:1-3", "x:2-3"]
    transitions = ["1-2", "1-3", "1-4", "2-3", "2-4"]
    model = MultistateModel(
        transitions=transitions, death=[3, 4], hazards=forms, covariates=covariates
    )
    structure, shuffled = model.structure(), visits.sample(frac=1, random_state=1)
    panel = read_panel(shuffled, PanelReading(), Readings(structure), ["dose", "x", "drug"]).panel
    likelihood = MultistateLikelihood(panel, structure)
    point = np.random.default_rng(2).normal(-0.5, 0.3, len(likelihood.coefficients))
    names = [own.name for own in likelihood.coefficients]
    values = dict(zip(names, values_at(likelihood.coefficients, point), strict=True))
    likelihood, _ = refined(likelihood, point)
    terms, scores = likelihood.terms(point)
    expected = [kolmogorov(values, own) for _, own in visits.groupby("id")]
    assert (list(panel.changing), terms) == (
        ["dose", "drug"],
        pytest.approx(expected, abs=tolerance),
    )
    for axis, step in enumerate(1e-6 * np.eye(len(point))):
        slope = (likelihood.terms(point + step)[0] - likelihood.terms(point - step)[0]) / 2e-6
        assert scores[axis] == pytest.approx(slope, abs=1e-5), names[axis]


@pytest.mark.filterwarnings("ignore::crcflow.fit.FitWarning")
def test_a_covariate_holds_until_it_is_next_given_and_states_may_be_words():
    visits = pd.read_csv(CASES / "synthetic_changing_covariate.csv")
    visits["age"] //= 3
    changed = visits["age"] != visits.groupby("id")["age"].shift()
    words = {"Clear": 1, "polyp": 2, "cancer": 3}
    sparse = visits.assign(
        age=visits["age"].where(changed), state=np.array([*words])[visits["state"] - 1]
    )
    options = {"transitions": ["1-2", "2-3"], "covariates": "age"}
    assert fit.multistate(sparse, **options, states=words, death="cancer").log_likelihood == (
        pytest.approx(fit.multistate(visits, **options, death=3).log_likelihood)
    )
