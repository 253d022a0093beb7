"""Each model's ledger against its outcomes, and the studies' strategies and prices."""

import numpy as np
import pytest
from support import edit

from crcflow.analysis.decisions.ledgers import Discounts, ledgers, run_ledgers
from crcflow.messages.errors import InputError
from crcflow.study.loading import load_study
from crcflow.study.settings import Settings

PEOPLE, SEEDS = 200_000, np.array([1], np.uint64)
PRICES, STUDY = "data/ccsure/prices.csv", "config/studies/ccsure.yaml"
ALIKE = ("life_years", "colonoscopies", "tests", "workups", "cea_tests", "ct_tests", "pet_tests")
OUTCOMES = {
    "rose": {"salvages": "salvage"},
    "ascca": {"cancer_deaths": "cancer_death_risk"},
    "ccsure": {"surgeries": "surgery", "cancer_deaths": "cancer_death"},
    "pattern": {"recurrences": "recurrence", "cancer_deaths": "cancer_death", "folfox": "treated"},
}


@pytest.mark.parametrize(
    ("name", "arm"),
    [("rose", "intensive"), ("ascca", "fit_60"), ("ccsure", "base"), ("pattern", "c")],
)
def test_a_ledger_adds_up_to_the_outcomes_of_other_simulated_people(request, name, arm):
    arm = request.getfixturevalue(name).arm(arm)
    (ledger,) = ledgers([arm], {}, PEOPLE, SEEDS)
    values, errors = arm.simulate({}, PEOPLE, SEEDS + 1)
    assert set(ledger) == set(arm.model.items)
    pairs = OUTCOMES[name] | {own: own for own in ALIKE if own in ledger and own in values}
    for item, outcome in pairs.items():
        assert ledger[item].sum() == pytest.approx(values[outcome][0], abs=6 * errors[outcome][0])


def test_costs_and_effects_are_discounted_at_their_own_rates(pattern):
    run = run_ledgers(
        {"c": pattern.strategy("c")}, {}, PEOPLE, range(1), 1, Discounts(0.04, 0)
    ).iloc[0]
    assert run["cost.c.folfox"] == pytest.approx(run["count.c.folfox"] / 1.04**0.5)
    assert run["qalys.c.life_years"] == run["count.c.life_years"] > run["cost.c.life_years"]


def test_strategies_share_their_people(ascca):
    """Unshared, the gain of 5,000 people would vary by about 0.2 years."""
    arms = [ascca.strategy(name) for name in ("no_screening", "fit_every_2")]
    none, fit = ledgers(arms, {}, 5000, np.arange(20, dtype=np.uint64))
    gains = (fit["life_years"] - none["life_years"]).sum(axis=1)
    assert gains.min() > 0
    assert gains.std() < 0.03


def test_a_strategy_takes_nothing_from_an_arm_that_only_has_its_name(project):
    edit(STUDY, "years: 15, age: 70,", "years: 15,")
    study = load_study("ccsure", project, Settings())
    assert study.arm("cea").design.age != 70 == study.strategy("cea").design.age


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (PRICES, "cea_tests,", "cea_test,", "row 7: unknown item 'cea_test'.*'cea_tests'"),
        (PRICES, "0.9,0.85,0.95", "90,85,95", "row 2: a year is worth at most 1 QALY"),
        (PRICES, "30,20,50", "30,40,50", "row 7: low .* between them"),
        (PRICES, "mri_tests,", "ct_tests,", "the cost of ct_tests is given twice"),
        (PRICES, "life_years,", "years_hidden,", "add a row for the qalys of life_years"),
        (STUDY, "arm: base}", "arm: basis}", "decision.strategies.nccn: unknown arm"),
        (STUDY, "guideline: nccn", "guideline: base", "decision.search: unknown strategy"),
        (STUDY, "schedule.ct:", "schedule.cat:", "unknown scheduled test 'cat'"),
        (STUDY, "threshold: 50000", "threshold: 50000\n  discount_costs: 3", "discount_costs"),
    ],
)
def test_a_mistake_is_named(project, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=message):
        load_study("ccsure", project, Settings())
