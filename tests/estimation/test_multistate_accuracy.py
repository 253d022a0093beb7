"""Multistate fits where integration is hard, against adaptive quadrature and msm.

The visits in cases/ are synthetic.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad_vec
from scipy.linalg import expm, expm_frechet
from scipy.special import expit

from crcflow import fit
from crcflow.estimation.multistate import fitting
from crcflow.estimation.multistate.likelihood import MultistateLikelihood
from crcflow.estimation.multistate.squaring import empty_matrices, exponentiate
from crcflow.study.multistate import MultistateModel
from crcflow.study.records.panels import PanelReading, Readings, read_panel

ILLNESS_DEATH = ["1-2", "1-3", "2-3"]
GOMPERTZ = {"1-2": "gompertz", "1-3": "gompertz"}


def case(name):
    return pd.read_csv(Path(__file__).parent / f"cases/synthetic_{name}.csv")


def curve(values, name, form):
    """The hazard, and the cumulative hazard up to a constant."""
    own = {key.removeprefix(f"{name}."): x for key, x in values.items() if key.startswith(name)}
    if form == "weibull":
        k, scale = np.exp([own["log_shape"], own["log_scale"]])
        return (lambda t: k / scale * (t / scale) ** (k - 1)), (lambda t: (t / scale) ** k)
    rate = np.exp(own.get("log_rate", -np.inf))
    if form == "gompertz":
        g = own["shape"]
        return (lambda t: rate * np.exp(g * t)), (lambda t: rate * np.exp(g * t) / g)
    if form == "piecewise":
        knot, early, late = *np.exp([own["log_knot"], own["log_shape_before"]]), own["shape_after"]

        def shape(t):
            return np.where(t > knot, late, early)

        return (
            lambda t: rate * (t / knot) ** (shape(t) - 1),
            lambda t: rate * knot * ((t / knot) ** shape(t) - 1) / shape(t),
        )
    return (lambda t: rate + 0 * t), (lambda t: rate * t)


def exact_log_likelihood(visits, values, forms):
    """Of an illness-death model with exact deaths. It shares no code with crcflow."""
    (h12, c12), (h13, c13), (h23, c23) = (curve(values, n, forms.get(n)) for n in ILLNESS_DEATH)
    pairs = visits.join(visits.groupby("id").shift().add_suffix("_before")).dropna()
    a, b, was, now = pairs[["time_before", "time", "state_before", "state"]].to_numpy().T

    def onset(x):
        u = np.maximum(a + (b - a) * expit(x), 1e-300)
        spared = c12(a) + c13(a) - c12(u) - c13(u) + c23(u) - c23(b)
        return np.exp(spared) * h12(u) * (b - a) * expit(x) * expit(-x)

    p12 = quad_vec(onset, -100, 30, epsabs=1e-11, epsrel=1e-9, points=range(-12, 13, 2))[0]
    p11, p22 = np.exp(c12(a) + c13(a) - c12(b) - c13(b)), np.exp(c23(a) - c23(b))
    well = np.select([now == 1, now == 2], [p11, p12], p11 * h13(b) + p12 * h23(b))
    return np.log(np.where(was == 1, well, p22 * np.where(now == 2, 1, h23(b)))).sum()


@pytest.fixture(scope="module")
def by_age():
    return fit.multistate(case("age_clock"), ILLNESS_DEATH, death=3, hazards=GOMPERTZ)


def test_with_age_as_the_clock_it_finds_the_exact_maximum(by_age):
    assert by_age.converged
    assert by_age.log_likelihood == pytest.approx(-1707.163, abs=0.002)
    limits = by_age.parameters.loc["2-3.log_rate", ["natural", "natural_low", "natural_high"]]
    assert list(limits) == pytest.approx([0.410, 0.291, 0.577], abs=0.001)


@pytest.mark.parametrize("shift", [-50, 1950])
def test_a_gompertz_clock_may_start_anywhere(by_age, shift):
    visits = case("age_clock").assign(time=lambda table: table["time"] + shift)
    moved = fit.multistate(visits, ILLNESS_DEATH, death=3, hazards=GOMPERTZ)
    assert moved.converged
    assert moved.log_likelihood == pytest.approx(by_age.log_likelihood, abs=1e-6)
    before, after = by_age.parameters["estimate"], moved.parameters["estimate"]
    assert after["1-2.shape"] == pytest.approx(before["1-2.shape"], rel=1e-5)
    rate = before["1-2.log_rate"] - shift * before["1-2.shape"]
    assert after["1-2.log_rate"] == pytest.approx(rate, rel=1e-5)


def test_rows_that_only_say_alive_change_nothing(by_age):
    visits = case("age_clock")[["id", "time", "state"]]
    ends = visits.groupby("id")["time"].agg(["min", "max"])
    shares = np.random.default_rng(1).uniform(0.01, 0.99, (3, len(ends)))
    alive = [(ends["min"] + own * (ends["max"] - ends["min"])).rename("time") for own in shares]
    visits = pd.concat([visits, pd.concat(alive).reset_index().assign(state=99)])
    padded = fit.multistate(visits, ILLNESS_DEATH, death=3, hazards=GOMPERTZ, censored=99)
    assert padded.log_likelihood == pytest.approx(by_age.log_likelihood, abs=0.002)


def from_birth(people, seed, peaked):
    """Weibull hazards that are infinite at 0, or an onset that peaks at 3; and few visits."""
    rng, rows = np.random.default_rng(seed), []
    for person in range(people):
        onset, death = 6 * rng.weibull(0.5), 25 * rng.weibull(0.7)
        if peaked:
            total = rng.exponential(1 / 0.9)  # of (t / 3)^2 and then of (t / 3)^-0.5, over 3
            onset = 3 * ((3 * total) ** (1 / 3) if total < 1 / 3 else (total / 2 + 5 / 6) ** 2)
        if onset < death:
            death = 3 * ((onset / 3) ** 0.6 + rng.exponential()) ** (1 / 0.6)
        times = np.append(0, rng.uniform(0.5, 6, 3).cumsum())
        rows += [(person, time, 1 + (time > onset)) for time in times[times < death]]
        rows += [(person, death, 3)] * int(death < times[-1])
    return pd.DataFrame(rows, columns=["id", "time", "state"])


@pytest.mark.parametrize(
    ("name", "forms"),
    [
        ("age_clock", {"1-2": "weibull", "1-3": "weibull", "2-3": "gompertz"}),
        ("from_birth", dict.fromkeys(ILLNESS_DEATH, "weibull")),
        ("peaked", {"1-2": "piecewise", "1-3": "weibull", "2-3": "weibull"}),
        ("fast_state", {"1-2": "gompertz", "2-3": "weibull"}),
    ],
)
def test_the_log_likelihood_is_exact_for_every_form(name, forms):
    made = name in ("from_birth", "peaked")
    visits = from_birth(400, 1, name == "peaked") if made else case(name)[["id", "time", "state"]]
    transitions = ["1-2", "2-3"] if name == "fast_state" else ILLNESS_DEATH
    found = fit.multistate(visits, transitions, death=3, hazards=forms)
    assert found.converged
    exact = exact_log_likelihood(visits, found.parameters["estimate"], forms)
    assert found.log_likelihood == pytest.approx(exact, abs=0.003)


def test_an_integration_that_cannot_be_made_accurate_fails_the_fit(monkeypatch):
    monkeypatch.setattr(fitting, "_FINEST", 1)
    with pytest.warns(fit.FitWarning, match="could not be computed accurately"):
        assert not fit.multistate(
            case("age_clock"), ILLNESS_DEATH, death=3, hazards=GOMPERTZ
        ).converged


def test_a_state_that_lasts_two_weeks_matches_msm():
    found = fit.multistate(case("fast_state"), ["1-2", "2-3"], death=3)
    assert (found.converged, found.log_likelihood) == (True, pytest.approx(-358.433, abs=0.001))
    assert list(found.parameters["natural"]) == pytest.approx([0.04899, 25.92], rel=1e-3)
    assert list(found.parameters["standard_error"]) == pytest.approx([0.122, 0.163], abs=0.001)


@pytest.mark.parametrize("fastest", [0.1, 40, 1e4, 1e7])
def test_squaring_gives_the_matrix_exponential_and_its_derivative(fastest):
    rng = np.random.default_rng(1)
    rates = np.triu(rng.uniform(0.1, 1, (5, 5)), 1) * [[1], [fastest], [1], [fastest], [0]]
    generator, direction = rates - np.diag(rates.sum(axis=1)), rng.random((5, 5))
    matrices = empty_matrices(5)
    matrices.generator[:], matrices.direction[:] = generator[..., None], direction[..., None]
    exponentiate(matrices, 3 * fastest + 4, True)
    exponential, derivative = matrices.exponential[..., -1], matrices.derivative[..., -1]
    assert exponential.sum(axis=1) == pytest.approx(1, abs=1e-13)
    assert exponential == pytest.approx(expm(generator), rel=1e-7, abs=1e-300)
    assert derivative == pytest.approx(np.tril(expm_frechet(generator, direction)[1]), rel=1e-6)


@pytest.mark.parametrize("reference", [{}, {"site": "colon"}])
def test_a_rare_level_is_blamed_alone(reference):
    options = {"death": 3, "covariates": ["site", "sex"], "reference": reference}
    with pytest.warns(fit.FitWarning):
        found = fit.multistate(case("rare_level"), ILLNESS_DEATH, **options)
    (failure,) = found.failures
    assert "1-3[site=appendix] cannot be estimated from that level's 3 people" in failure
    assert ("It is the reference" in failure) == (not reference)
    assert not any(word in failure for word in ("colon", "rectum", "sex"))
    men = found.parameters.filter(like="sex=male", axis=0)
    assert np.isfinite(men[["estimate", "low", "high"]]).all(axis=None)
    assert list(men["natural"]) == pytest.approx([1.04, 0.71, 2.23], abs=0.1)  # msm stops short


def test_a_rare_reference_level_is_blamed_in_a_survival_fit_too():
    times = np.random.default_rng(1).exponential(size=60)
    sites = ["appendix"] * 3 + ["colon", "rectum", "colon"] * 19
    patients = pd.DataFrame({"time": times, "site": sites, "event": np.arange(60) > 9})
    with pytest.warns(fit.FitWarning):
        found = fit.survival(patients, "weibull", covariates="site", reference={"site": "appendix"})
    (failure,) = found.failures
    assert failure.startswith("survival[site=appendix] cannot be estimated")


def test_a_wald_interval_that_misleads_gets_a_note():
    (note,) = fit.multistate(case("wald_no_note"), ILLNESS_DEATH).notes
    assert "The Wald interval is far too narrow for 1-3.log_rate:" in note


def test_however_steep_a_hazard_no_history_has_a_chance_above_1():
    structure = MultistateModel(transitions=ILLNESS_DEATH, hazards={"2-3": "weibull"}).structure()
    panel = read_panel(case("wald_no_note"), PanelReading(), Readings(structure), []).panel
    likelihood = MultistateLikelihood(panel, structure)
    for log_shape in (-3, 2, 3):
        terms = likelihood.terms(np.array([-1, -3, log_shape, 5.0]))[0]
        assert (terms < 1e-9).all()
