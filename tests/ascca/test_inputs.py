"""A population's tables, and mistakes in the study. Every table here is synthetic."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import SCREENING_STUDY, edit

from crcflow.messages.errors import InputError
from crcflow.models.ascca.study.keys import Registry
from crcflow.models.ascca.study.population import read_life_table, read_registry, read_standard
from crcflow.study.loading import load_study
from crcflow.study.population.sources import TableFile
from crcflow.study.settings import Settings

SEXES, TARGETS = ["Male", "F"], "data/ascca/targets.csv"


def grid(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def life_table():
    return grid(sex=SEXES, age=range(101)).assign(deaths=20, person_years=1000)


def registry(width=5):
    table = grid(sex=SEXES, age_low=range(0, 90, width))
    return table.assign(
        age_high=table["age_low"] + width - 1, cases=80 * width, person_years=1e5 * width
    )


@pytest.fixture
def read_life(tmp_path):
    def read(table, **options):
        table.to_csv(tmp_path / "life.csv", index=False)
        return np.array(read_life_table(tmp_path, TableFile(file="life.csv", **options)))

    return read


@pytest.fixture
def read_rates(tmp_path):
    def read(table, **options):
        table.to_csv(tmp_path / "cases.csv", index=False)
        return list(read_registry(tmp_path, Registry(file="cases.csv", **options), "arm"))

    return read


def load():
    return load_study("ascca", Path(), Settings())


def test_every_form_of_a_life_table_gives_the_same_chances(read_life):
    counts, chance = life_table(), 1 - math.exp(-0.02)
    years = pd.concat([counts.assign(year=1, deaths=10), counts.assign(year=2, deaths=30)])
    nations = pd.concat([counts.assign(land="A"), counts.assign(land="B", deaths=1)])
    forms = [
        read_life(counts.sample(frac=1, random_state=1)),
        read_life(counts[["sex", "age"]].assign(mx=0.02)),
        read_life(counts[["sex", "age"]].assign(qx=chance)),
        read_life(years),
        read_life(nations.rename(columns={"age": "x"}), where={"land": "A"}, columns={"age": "x"}),
    ]
    assert np.array(forms) == pytest.approx(np.full((5, 2, 70), chance))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t[t["age"] != 47], "no row has men aged 47"),
        (lambda t: t[t["sex"] != "F"], "no row has women"),
        (lambda t: pd.concat([t, t]), "men aged 20 come twice.*choose one with `where`"),
        (lambda t: t[["sex", "age"]].assign(mx=20), "row 22: three in four"),
        (lambda t: t.drop(columns="deaths"), "may have mx, or deaths and person_years"),
        (lambda t: t.replace("F", "both"), "no row has women. Its sexes are 'Male' and 'both'"),
    ],
)
def test_a_bad_life_table_is_refused(read_life, spoil, message):
    with pytest.raises(InputError, match=message):
        read_life(spoil(life_table()))


def test_a_standard_population_is_spread_over_its_bands(tmp_path):
    rows = [f"{sex},{band}" for sex in SEXES for band in ("0,29,30", "30,,120")]
    (tmp_path / "s.csv").write_text("\n".join(["sex,age_low,age_high,weight", *rows]))
    men, women = read_standard(tmp_path, TableFile(file="s.csv"))
    assert men == women == pytest.approx([1 / 130] * 10 + [2 / 130] * 60)


@pytest.mark.parametrize("width", [1, 5])
def test_a_registry_gives_rates_with_poisson_and_model_error(read_rates, width):
    targets = read_rates(registry(width), discrepancy=0.12)
    assert [t.outcome for t in targets] == [
        f"incidence_{sex}_{age}" for sex in ("men", "women") for age in range(40, 85, 5)
    ]
    half = 1.96 * 80 * 0.13  # 400 cases have a relative error of 0.05
    for target in targets:
        ends = [target.low, target.value, target.high]
        assert ends == pytest.approx([80 - half, 80, 80 + half], rel=1e-4)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (registry(10), "do not lie within 40 to 44"),
        (registry().assign(person_years=500), "not in thousands"),
        (registry().assign(age_high=lambda t: t["age_low"] + 5), "age_high is the oldest age"),
        (registry().query("age_low != 60"), "no row has men aged 60"),
    ],
)
def test_a_bad_registry_is_refused(read_rates, table, message):
    with pytest.raises(InputError, match=message):
        read_rates(table)


@pytest.mark.parametrize(("joined", "stages"), [("", 3), (", joined: []", 4)])
def test_a_registry_replaces_the_standardised_incidence(project, joined, stages):
    registry().to_csv("cases.csv", index=False)
    edit(SCREENING_STUDY, "\nstages:", f"\nregistry: {{file: cases.csv{joined}}}\nstages:")
    study = load()
    outcomes = [target.outcome for target in study.stage_targets("cancer")]
    assert "incidence_women_80" in outcomes
    assert "incidence_women" not in outcomes
    assert len(study.definition.stages) == stages
    assert ("villous_share" in outcomes) == ("small_growth" in study.stage_priors("cancer"))
    assert ("villous_share" in outcomes) == (stages == 3)


def test_no_stage_is_given_a_trials_result(ascca):
    for variant in (None, *ascca.definition.variants):
        fitted = {target.arm for target in ascca.stage_targets(None, variant)}
        assert fitted
        assert fitted.isdisjoint(ascca.definition.trials)
    assert {t.arm for t in ascca.targets("validation")} == {"nordicc", "norccap", "ukfsst", "hol"}


def test_a_variant_keeps_the_stages_that_it_does_not_touch(ascca):
    owners = [ascca.owner(stage, "hp_regression_5") for stage in ascca.definition.stages]
    assert owners == [None, *["hp_regression_5"] * 3]
    assert "ssa_progression" not in ascca.stage_priors("cancer", "adenoma_only")


def test_a_variant_can_ask_for_any_serrated_share(project):
    edit(SCREENING_STUDY, "variants:", "variants:\n  more: {targets: {serrated_share: 0.3}}")
    (share,) = (t for t in load().stage_targets("cancer", "more") if t.outcome == "serrated_share")
    assert [share.observed_low, share.observed] == pytest.approx([0.29, 0.3])


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (SCREENING_STUDY, "test: fit\n", "test: fitt\n", "Did you mean 'fit'"),
        (SCREENING_STUDY, "attendance: 0.6", "attendance: 60", "attendance"),
        (SCREENING_STUDY, "start: 55", "start: 80", "stop .75. is before start"),
        (SCREENING_STUDY, "        interval: 2\n", "", "give both interval and stop"),
        (SCREENING_STUDY, "value: fit_cancer", "value: 70", "a number from 0 to 1"),
        (SCREENING_STUDY, "lesion: cancer,", "lesion: cancer, size: small,", "no lesion has all"),
        (SCREENING_STUDY, "{adenomas: 1, years: 6}", "{years: 6}", "say what was found"),
        (SCREENING_STUDY, "after: []", "after: [fit]", "unknown earlier stage 'fit'"),
        (SCREENING_STUDY, "[fit_small_men,", "[small_growth, fit_small_men,", "listed twice"),
        (SCREENING_STUDY, "    controls: 56365\n", "", "needs the trial's number of controls"),
        (SCREENING_STUDY, "ages: [55, 64]", "ages: [64, 55]", "the youngest and then the oldest"),
        (SCREENING_STUDY, "low: 0.70, high: 0.93", "low: 0.9, high: 0.93", "value between them"),
        (SCREENING_STUDY, "serrated_share: null", "serrated_share: 15", "is a proportion"),
        (TARGETS, "calibration,adenomas", "calibration,adenoma", "Did you mean 'adenomas'"),
        (TARGETS, "no_screening,incidence_men", "fit_60,incidence_men", "the expected engine"),
        ("data/ascca/sites.csv", "cecum,0.11", "cecum,0.31", "shares of adenoma sum to 1.2"),
    ],
)
def test_a_mistake_is_named_with_its_file(project, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=message) as error:
        load()
    assert file in str(error.value)
