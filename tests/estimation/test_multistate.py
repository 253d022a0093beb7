"""The multistate likelihood against the Kolmogorov equations and msm, and its command."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from support import reference_data

from crcflow import fit
from crcflow.cli import main
from crcflow.estimation.likelihood import values_at
from crcflow.estimation.multistate.fitting import refined
from crcflow.estimation.multistate.likelihood import MultistateLikelihood
from crcflow.study.multistate import MultistateModel
from crcflow.study.records.panels import PanelReading, Readings, read_panel

TRANSITIONS, ERRORS = ["1-2", "1-4", "2-3", "2-4", "3-4"], ["1-2", "2-1", "2-3"]
RATES = {(0, 1): 0.15, (0, 3): 0.03, (1, 2): 0.3, (1, 3): 0.05, (2, 3): 0.4}


def synthetic(people, seed, error=0.0):
    rng, rows = np.random.default_rng(seed), []
    for person in range(people):
        path, x = [(0.0, 0)], rng.normal()
        while path[-1][1] < 3:
            waits = {b: rng.exponential(1 / q) for (a, b), q in RATES.items() if a == path[-1][1]}
            path.append((path[-1][0] + min(waits.values()), min(waits, key=waits.get)))
        times = np.append(0, rng.uniform(0.3, 2, 6).cumsum())
        for time in times[times < path[-1][0]]:
            state = max(own for start, own in path if start <= time)
            wrong = time > 0 and state < 2 and rng.random() < error
            rows.append((person, time, 1 + (1 - state if wrong else state), x))
        if path[-1][0] < times[-1]:
            rows.append((person, path[-1][0], 4, x))
        elif person % 2:
            rows[-1] = (person, times[-1], 99, x)
    return pd.DataFrame(rows, columns=["id", "time", "state", "x"])


def hazard(values, name, form, t, x):
    own = {key.removeprefix(name): value for key, value in values.items() if key.startswith(name)}
    effect = np.exp(own.get("[x]", 0) * x)
    if form == "weibull":
        shape, scale = np.exp([own[".log_shape"], own[".log_scale"]])
        return effect * shape / scale * (t / scale) ** (shape - 1)
    if form == "piecewise":
        knot = np.exp(own[".log_knot"])
        shape = own[".shape_after"] if t > knot else np.exp(own[".log_shape_before"])
        return effect * np.exp(own[".log_rate"]) * (t / knot) ** (shape - 1)
    return effect * np.exp(own[".log_rate"] + own.get(".shape", 0) * t)


def kolmogorov(values, forms, visits):
    def generator(t):
        q = np.zeros((4, 4))
        for name in TRANSITIONS:
            q[int(name[0]) - 1, int(name[2]) - 1] = hazard(values, name, forms.get(name), t, x)
        return q - np.diag(q.sum(axis=1))

    seen, x = np.eye(4), visits["x"].iloc[0]
    for name in ERRORS:
        seen[int(name[0]) - 1, int(name[2]) - 1] = np.exp(values[f"error.{name}"])
    seen /= seen.sum(axis=1, keepdims=True)
    now, before = np.eye(4)[0], 1e-14
    for time, state in visits[["time", "state"]].to_numpy()[1:]:
        span = np.log([before, time])
        now = solve_ivp(
            lambda u, p: np.exp(u) * p @ generator(np.exp(u)), span, now, rtol=1e-9, atol=1e-13
        ).y[:, -1]
        if state == 4:
            return np.log(now @ generator(time)[:, 3])
        now, before = now * ([1, 1, 1, 0] if state == 99 else seen[:, int(state) - 1]), time
    return np.log(now.sum())


@pytest.mark.parametrize(
    ("forms", "tolerance"),
    [
        ({}, 1e-7),
        ({"1-2": "piecewise", "2-3": "weibull", "3-4": "gompertz", "1-4": "weibull"}, 2e-3),
    ],
)
def test_each_term_solves_the_kolmogorov_equations_and_has_its_exact_score(forms, tolerance):
    visits = synthetic(70, 1, error=0.1)
    options = {"transitions": TRANSITIONS, "death": 4, "misclassification": ERRORS}
    structure = MultistateModel(**options, hazards=forms, covariates=["x:1-2", "x:3-4"]).structure()
    table = visits.assign(id=visits["id"] + 100)
    panel = read_panel(table, PanelReading(censored=99), Readings(structure), ["x"]).panel
    likelihood = MultistateLikelihood(panel, structure)
    start = np.concatenate(
        [*(part.start(0.15, 2.2) for part, _ in likelihood.intensities), [-2] * 3]
    )
    point = start + np.random.default_rng(2).normal(0, 0.2, len(start))
    names = [own.name for own in likelihood.coefficients]
    values = dict(zip(names, values_at(likelihood.coefficients, point), strict=True))
    likelihood, inaccurate = refined(likelihood, point)
    terms, scores = likelihood.terms(point)
    expected = [kolmogorov(values, forms, own) for _, own in visits.groupby("id")]
    assert terms == pytest.approx(expected, abs=tolerance)
    assert (terms.sum(), inaccurate) == (pytest.approx(sum(expected), abs=2e-3), 0)
    for axis, step in enumerate(1e-6 * np.eye(len(point))):
        slope = (likelihood.terms(point + step)[0] - likelihood.terms(point - step)[0]) / 2e-6
        assert scores[axis] == pytest.approx(slope, abs=1e-5), names[axis]


def test_it_matches_msm(capsys):
    model = [
        "--transitions",
        ",".join(TRANSITIONS),
        "--death",
        "4",
        "--misclassification",
        "1-2,2-1,2-3,3-2",
    ]
    assert main(["fit", "multistate", str(reference_data("cav_visits.csv")), *model, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    rates = [own["natural"] for own in result["parameters"].values()][:5]
    errors = [own["probability"] for own in result["misclassification"]]
    assert (result["n"], result["log_likelihood"]) == (622, pytest.approx(-1966.869, abs=0.001))
    assert rates == pytest.approx([0.0896, 0.0414, 0.2587, 0.0333, 0.3076], abs=1e-4)
    assert errors == pytest.approx([0.0269, 0.1749, 0.0632, 0.1151], abs=1e-4)


def test_it_recovers_the_truth_in_any_unit_and_any_order():
    visits = synthetic(3000, 3, error=0.08)
    options = {"death": 4, "misclassification": ERRORS[:2], "censored": 99}
    years = fit.multistate(visits, TRANSITIONS, **options)
    true = np.log([*RATES.values(), 0.08 / 0.92, 0.08 / 0.92])
    assert (abs(years.parameters["estimate"] - true) < 3 * years.parameters["standard_error"]).all()
    days = fit.multistate(
        visits.assign(time=visits["time"] * 365).sample(frac=1, random_state=1),
        TRANSITIONS,
        **options,
    )
    assert list(days.parameters["natural"][:5] * 365) == pytest.approx(
        list(years.parameters["natural"][:5]), rel=1e-3
    )


def test_a_transition_that_nobody_makes_is_named():
    visits = synthetic(200, 4).query("state < 3")
    visits = visits[visits.groupby("id")["id"].transform("size") > 1]
    with pytest.warns(fit.FitWarning, match="2-3.log_rate cannot be estimated"):
        assert not fit.multistate(visits, ["1-2", "2-3"]).converged


@pytest.mark.parametrize(
    ("states", "options", "message"),
    [
        ([1, 2, 1], {}, "row 3: person 7: the state at time 2 cannot follow"),
        ([1, 3, 3], {"death": 3}, "row 3: person 7: the state at time 2 cannot follow"),
        ([1, 5, 2], {}, "row 2: person 7: unknown state '5'"),
        ([1], {}, "has only one visit"),
        ([9, 2], {"censored": 9}, "the first visit must give the state"),
        ([1, 2], {"transitions": ["1-2", "2-1"]}, "2-1 goes back"),
        ([1, 2], {"transitions": ["1>2"]}, "expected two different states"),
        ([1, 2], {"death": 2}, "2-3 leaves state 2"),
        ([1, 2], {"death": 3, "misclassification": ["2-3"]}, "unknown living state '3'"),
        ([1, 2], {"hazards": {"1-3": "weibull"}}, "unknown transition '1-3'"),
        ([1, 2], {"censored": 2}, "is a state of the model"),
    ],
)
def test_a_mistake_is_named(states, options, message):
    visits = pd.DataFrame({"id": 7, "time": range(len(states)), "state": states})
    with pytest.raises(fit.InputError, match=message):
        fit.multistate(visits, **{"transitions": ["1-2", "2-3"]} | options)
