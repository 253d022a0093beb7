"""The paper's procedure, on synthetic registries whose truth is known."""

import numpy as np
import pytest
from synthetic_records import NO_BIOMARKERS, registry

from crcflow.messages.errors import InputError
from crcflow.models.pattern.analysis.records import estimate, refit
from crcflow.models.pattern.study.keys import PatternRecords
from crcflow.study.definition import ArmDefinition


def as_file(table, path):
    table.to_csv(path, index=False)
    return {"file": str(path), "time_unit": "months"}


@pytest.fixture(scope="module")
def fits(pattern, tmp_path_factory):
    """The treated fare far better, and must be left out of the fit of recurrence."""
    table = registry(pattern, 40_000, 1).assign(treated=0)
    table.loc[:4999] = registry(pattern, 5000, 2, recurrence_rate=1e-4).assign(treated=1)
    file = as_file(table, tmp_path_factory.mktemp("registry") / "own.csv")
    return estimate(PatternRecords(registry=file, significance=0.01), 1)


def test_it_chooses_the_true_distributions_and_covariates(fits):
    def chosen(name, step):
        rows = fits[name].tables["selection"]
        return set(rows.loc[rows["chosen"] & (rows["step"] == step), "candidate"])

    names = ("recurrence", "other_cause", "after_recurrence")
    assert [chosen(name, "final check") for name in names] == [
        {"gompertz"},
        {"gompertz"},
        {"loglogistic"},
    ]
    assert chosen("recurrence", "covariate") == {"nodes", "pt", "side"}
    assert chosen("after_recurrence", "covariate") == {"age"}
    assert chosen("other_cause", "covariate") <= {"age", "age_band"}


def test_the_fitted_transitions_give_the_true_cohort_with_their_covariance(fits, pattern):
    values = {name: own[:300] for fit in fits.values() for name, own in fit.values.items()}
    records = PatternRecords(registry={"file": "", "time_unit": "days"})
    assert set(values) == set(records.estimated())
    fitted = pattern.arm("d").mean(values, 0)
    true = pattern.arm("d").pin(NO_BIOMARKERS).mean({}, 0)  # as the registry was made
    for name in ("recurrence_60", "cancer_death_60", "alive_60", "early_death"):
        binomial = np.sqrt(true[name][0] * (1 - true[name][0]) / 35_000)
        assert fitted[name][0] == pytest.approx(true[name][0], abs=3 * binomial), name
        assert fitted[name][1:].std() == pytest.approx(binomial, rel=0.3), name


def estimates_of(fits):
    return {name: own[:1] for fit in fits.values() for name, own in fit.values.items()}


@pytest.mark.parametrize("biomarkers", [{}, {"msi": -3, "mss_mutant": 2.5, "biomarker_mean": 0.5}])
def test_the_cohort_that_is_used_is_the_one_that_was_validated(fits, pattern, biomarkers):
    used = pattern.arm("d").pin(biomarkers).mean(estimates_of(fits), 0)
    validated = pattern.arm("d").pin(NO_BIOMARKERS).mean(estimates_of(fits), 0)
    for name in used:
        assert used[name] == pytest.approx(validated[name], rel=1e-3), name
    checked = fits["cohort"].tables["subgroups"].query("level == 'all' and month == 60")
    dead = checked.set_index("outcome").loc["death", "predicted"]
    assert 1 - used["alive_60"][0] == pytest.approx(dead, abs=0.003)


def test_biomarkers_keep_their_ratios_within_a_fitted_registry(fits, pattern):
    group = {"age": 50, "nodes": "under_10", "pt": 3, "side": "left"}
    spared = {"early_death_50": 0, "other_cause_rate": 1e-12}

    def hazard(biomarker):
        given = ArmDefinition(design={"only": group | {"biomarker": biomarker}}, set=spared)
        arm = pattern.build_arm(given, None, "test")
        exact = arm.mean(estimates_of(fits), 0)["recurrence_60"][0]
        simulated = arm.simulate(estimates_of(fits), 40_000, np.ones(1, np.uint64))
        error = simulated.standard_errors["recurrence_60"][0]
        assert simulated.values["recurrence_60"][0] == pytest.approx(exact, abs=4 * error)
        return -np.log1p(-exact)

    ratio = np.exp(pattern.stated["mss_mutant"] - pattern.stated["msi"])
    assert hazard("mss_mutant") / hazard("msi") == pytest.approx(ratio, rel=1e-5)


def test_a_right_model_passes_its_own_validation(fits):
    assert fits["cohort"].tables["subgroups"]["inside"].mean() > 0.85
    assert fits["recurrence"].tables["accuracy"]["gnd_p_value"].item() > 0.01


def test_a_coefficient_is_updated_when_its_subgroup_misses_in_every_month(pattern, tmp_path):
    records = {
        "registry": as_file(registry(pattern, 10_000, 3, pt4_update=1), tmp_path / "old.csv"),
        "validation": as_file(registry(pattern, 10_000, 4, pt4_update=1.6), tmp_path / "new.csv"),
        "candidates": ["age", "nodes", "pt", "side"],
    }
    before, after = (
        estimate(PatternRecords(**records, update=update), 1) for update in (False, True)
    )
    assert before["recurrence"].values["recurrence_pt4"][0] == pytest.approx(1.081, abs=0.2)
    assert after["recurrence"].values["recurrence_pt4"][0] == pytest.approx(1.081 * 1.6, abs=0.2)
    assert "no longer independent" in " ".join(after["recurrence"].summary["notes"])
    pt4 = after["cohort"].tables["subgroups"].query("level == '4' and outcome == 'recurrence'")
    inside = pt4.groupby("patients")["inside"].sum()
    assert inside["validation"] == 0 < inside["updated"]


def test_known_coefficients_are_recovered(pattern):
    table = refit(pattern.stated, pattern.shared_design, 100_000, 1)
    assert len(table) == 18
    assert (abs(table["estimate"] - table["true"]) < 3.3 * table["standard_error"]).all()


@pytest.mark.parametrize(
    ("change", "more", "message"),
    [
        ({"pt": 2}, {}, "row 2: pt: unknown value '2'"),
        ({"death_time": 0.001}, {}, "the time of recurrence is after that of death"),
        ({"age": 1950}, {}, "1950 is not an age in years"),
        ({"recurrence": 0}, {}, "no patient had a recurrence"),
        ({}, {"candidates": ["sex"]}, "the cohort has no subgroups by sex"),
        ({}, {"update": True}, "update needs patients under validation"),
    ],
)
def test_a_registry_that_cannot_be_used_is_refused(pattern, tmp_path, change, more, message):
    file = as_file(registry(pattern, 100, 1).assign(**change), tmp_path / "own.csv")
    with pytest.raises(InputError, match=message):
        PatternRecords.parse({"registry": file} | more).check(tmp_path)
