"""The two engines against reference values, closed forms, plain NumPy and each other."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import rose_numpy
from crcflow.models.rose.declaration import READINGS, SITES, TESTS
from crcflow.models.rose.design import Design
from crcflow.numerics.compiled import use_threads

HEADLINE = ("dfs5", "os1", "os2", "os3", "os4", "os5", "salvage")
# In percent, from a separate implementation's 16 million patients (standard error about 0.01).
REFERENCE = {
    ("intensive", None): (65.92, 97.86, 90.00, 82.16, 75.23, 70.99, 15.94),
    ("minimal", None): (56.09, 95.95, 83.87, 72.60, 64.93, 59.24, 6.30),
    ("intensive", "all_operable"): (65.92, 98.33, 91.71, 83.41, 76.10, 71.83, 21.71),
    ("minimal", "all_operable"): (56.09, 96.20, 85.42, 73.41, 65.59, 59.84, 10.76),
}
RANGES = {
    "detectability_rate": (0.02, 0.5),
    "presymptomatic_window": (0, 52),
    "resectable_window": (0, 52),
    "presymptomatic_growth": (-0.1, 0.3),
    "resectable_growth": (-0.1, 0.3),
    "symptom_sd": (0.5, 40),
    "other_cause_mortality": (0, 0.5),
    "recurrence_probability": (0.2, 1),
    "survival_after_salvage": (6, 50),
    "survival_unresectable": (1, 18),
    **{f"site_{site}": (0, 10) for site in SITES},
    **{f"operable_{site}": (0, 1) for site in ("local", "liver", "lung", "other")},
    **{f"{reading}_sensitivity": (0, 1) for reading in READINGS},
    **{f"{reading}_specificity": (0.7, 1) for reading in READINGS},
}


def expected(arm):
    return {name: column[0] for name, column in arm.mean({}, 0).items()}


def simulated(arm, people, seed=1):
    result = arm.simulate({}, people, np.array([seed], np.uint64))
    return [{name: column[0] for name, column in part.items()} for part in result]


def strays(exact, values, errors):
    return [
        name for name in exact if not abs(exact[name] - values[name]) <= 4.5 * errors[name] + 1e-5
    ]


def with_design(arm, **design):
    return replace(arm, design=Design.parse(design))


def random_arm(rose, seed):
    rng = np.random.default_rng(seed)
    density = rng.uniform(0, 0.6) ** 2
    visits = {test: [m for m in range(3, 61, 3) if rng.random() < density] for test in TESTS}
    schedule = {t: f"at {', '.join(map(str, m))} months" for t, m in visits.items() if m}
    survival = "exponential" if seed % 3 == 0 else "fixed"
    values = {name: rng.uniform(*ends) for name, ends in RANGES.items()}
    arm = with_design(rose.arm("intensive"), schedule=schedule, survival=survival)
    return arm.pin(values), visits


@pytest.mark.parametrize("case", REFERENCE)
def test_both_engines_give_the_reference_values(rose, case):
    arm = rose.arm(*case)
    for outcomes in (expected(arm), simulated(arm, 20_000_000)[0]):
        percent = [100 * outcomes[name] for name in HEADLINE]
        assert percent == pytest.approx(REFERENCE[case], abs=0.05)


def test_the_engines_agree_over_random_parameters_and_schedules(rose):
    """Among 2,400 comparisons one may stray by chance. It must then hold for 25 times the people,
    where a true difference of that size would stand out five times as far.
    """
    scores = []
    for seed in range(150):
        arm, _ = random_arm(rose, seed)
        exact, (values, errors) = expected(arm), simulated(arm, 400_000, seed)
        if strays(exact, values, errors):
            assert not strays(exact, *simulated(arm, 10_000_000, seed)), seed
        scores.append([(exact[name] - values[name]) / errors[name] for name in ("os5", "dfs5")])
    assert np.abs(np.mean(scores, axis=0)).max() < 0.3, "one engine is biased"
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.2), "the standard errors are wrong"


@pytest.mark.parametrize("seed", range(200, 215))
def test_plain_numpy_agrees_over_random_parameters_and_schedules(rose, seed):
    (arm, visits), people = random_arm(rose, seed), 300_000
    plain = rose_numpy.simulate(
        arm.pinned, visits, people, np.random.default_rng(seed), arm.design.survival != "fixed"
    )
    exact, (_, errors) = expected(arm), simulated(arm, people)
    assert plain.keys() == exact.keys()
    assert not strays(exact, plain, errors)


@pytest.mark.parametrize(
    "values",
    [
        {"symptom_sd": 1, "presymptomatic_window": 39, "resectable_window": 39},
        {"symptom_sd": 1, "presymptomatic_window": 1, "resectable_window": 1},
        {"symptom_sd": 0},
        {"resectable_window": 0, "presymptomatic_window": 0},
        {"resectable_window": 104, "resectable_growth": -0.1, "presymptomatic_growth": 0.5},
        {"detectability_rate": 2, "other_cause_mortality": 0.99, "symptom_sd": 104},
        {"survival_after_salvage": 24, "survival_unresectable": 12},
        {"survival_after_salvage": 0.1, "survival_unresectable": 600},
    ],
    ids=str,
)
@pytest.mark.parametrize("variant", [None, "exponential_survival"])
def test_the_engines_agree_at_the_bounds(rose, values, variant):
    arm = rose.arm("intensive", variant).pin(values)
    exact, (simulation, _) = expected(arm), simulated(arm, 10_000_000)
    for name in HEADLINE:
        assert exact[name] == pytest.approx(simulation[name], abs=0.0006), name


def test_with_no_recurrence_there_are_only_other_deaths_and_false_positives(rose):
    arm = with_design(rose.arm("intensive"), schedule={"cea": "every year"})
    result = expected(arm.pin({"recurrence_probability": 0, "other_cause_mortality": 0.2}))
    alive = 0.8 ** (np.arange(1, 6) / 5)
    assert [result[f"os{year}"] for year in range(1, 6)] == pytest.approx(alive)
    assert result["tests"] == result["cea_tests"] == pytest.approx(alive.sum())
    assert result["workups"] == result["false_positives"] == pytest.approx(0.1 * alive.sum())
    assert result["salvage"] == 0


def test_a_perfect_test_salvages_those_who_are_still_resectable_at_the_next_visit(rose):
    arm = with_design(rose.arm("intensive", "all_operable"), schedule={"cea": "every 3 months"})
    silent = {"presymptomatic_window": 104, "symptom_sd": 1, "other_cause_mortality": 0}
    result = expected(arm.pin({"cea_sensitivity": 1, "resectable_growth": 0, **silent}))
    rate, window, visits = 0.092, 6 / 13, np.arange(1, 21)
    in_window = np.exp(-rate * (visits - window)) - np.exp(-rate * visits)
    assert result["salvage"] == pytest.approx(0.394 * in_window.sum(), rel=1e-6)
    assert result["dfs5"] == pytest.approx(1 - 0.394 * (1 - np.exp(-20 * rate)), rel=1e-6)


@settings(max_examples=200)
@given(st.data())
def test_outcomes_are_coherent_anywhere_within_the_bounds(rose, data):
    values = {
        name: data.draw(st.floats(rose.model.parameter[name].low, rose.model.parameter[name].high))
        for name in list(RANGES)[:10]
    }
    variant = data.draw(st.sampled_from([None, *rose.definition.variants]))
    result = expected(rose.arm("intensive", variant).pin(values))
    nested = [1, *(result[f"os{year}"] for year in range(1, 6)), result["dfs5"], 0]
    assert (np.diff(nested) <= 1e-4).all()
    assert -1e-9 <= result["salvage"] <= 1 - result["dfs5"] + 1e-4
    assert 0 <= result["false_positives"] <= result["workups"] + 1e-12


def test_the_expected_surface_has_no_steps(rose):
    windows = np.linspace(5, 12, 2001)
    salvage = rose.arm("intensive").mean({"resectable_window": windows}, 0)["salvage"]
    slopes = np.diff(salvage)
    assert slopes.min() > 0
    assert slopes.max() < 3 * np.median(slopes)


def test_results_do_not_depend_on_threads_or_on_the_rest_of_the_batch(rose):
    arm, seeds = rose.arm("intensive"), np.arange(300, dtype=np.uint64)
    rates = np.linspace(0.05, 0.12, 300)
    use_threads(2)
    batch = arm.simulate({"detectability_rate": rates}, 30_000, seeds).values
    use_threads(1)
    alone = arm.simulate({"detectability_rate": rates[-1:]}, 30_000, seeds[-1:]).values
    assert {n: v[-1] for n, v in batch.items()} == {n: v[0] for n, v in alone.items()}


def test_arms_share_their_patients_so_that_differences_are_precise(rose):
    seeds = np.arange(500, dtype=np.uint64)
    first, second = (
        rose.arm(name).simulate({}, 100, seeds).values["os5"]
        for name in ("intensive", "minimal_blind")
    )
    assert np.corrcoef(first, second)[0, 1] > 0.9


def test_histories_conserve_people_and_match_the_outcomes(rose):
    arm = rose.arm("minimal")
    histories = arm.model.histories(arm.batch({}), arm.design, 200_000, 1)
    states, exact = histories.states, expected(arm)
    assert len(states) == 5
    assert sum(states.values()) == pytest.approx(1)
    assert states["No known recurrence"][-1] == pytest.approx(exact["dfs5"], abs=0.004)
    dead = states["Dead of cancer"] + states["Dead of other causes"]
    assert 1 - dead[histories.years == 3] == pytest.approx(exact["os3"], abs=0.004)
    detectable = histories.milestones["Detectable"]
    assert detectable[np.isfinite(detectable)].mean() == pytest.approx(1 / 0.092 / 4, rel=0.015)
