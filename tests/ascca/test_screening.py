"""Each rule of a strategy, where its effect can be worked out by hand."""

import numpy as np
import pytest

from crcflow.contract.arm import in_same_people
from crcflow.models.ascca import MODEL, counters

pytestmark = pytest.mark.xdist_group("ascca")

NO_LESIONS = {name: 0 for name in MODEL.parameter if "_onset_" in name}
SAFE = {"colonoscopy_death": 0, "colonoscopy_complication": 0}
BENIGN = {name: 0 for name in MODEL.parameter if "progression" in name}
# Everyone soon has adenomas, and nothing else happens to them.
ADENOMAS = NO_LESIONS | BENIGN | SAFE | {"adenoma_onset_20": 0.45, "adenoma_risk_sd": 0}
BLIND = [{"value": 0}]
STOOL = {
    "a": {"sensitivity": BLIND, "specificity": 0.7},
    "b": {"sensitivity": BLIND, "specificity": {"men": 0.4, "women": 0.8}},
}


def one_round(tests=None, **screening):
    return {"cohort": {"ages": [60, 60], "years": 0}, "tests": tests or {}, "screening": screening}


def by_age(counts, event):
    """For each person who is alive at that birthday, at the ages where over 1% have it."""
    events = counts.total().events[0].sum(axis=0)
    left = events[:, counters.OTHER_DEATHS].cumsum() - events[:, counters.OTHER_DEATHS]
    alive = events[:, counters.ENTERED].sum() - left
    return {20 + year: share for year, share in enumerate(events[:, event] / alive) if share > 0.01}


@pytest.mark.parametrize(
    ("second", "positivity", "tests"),
    [
        (None, 0.3, 1),
        ({"rule": "cotest"}, 1 - 0.7 * 0.6, 2),
        ({"rule": "cotest", "offered": 0.5}, 1 - 0.7 * 0.8, 1.5),
        ({"rule": "triage"}, 0.3 * 0.4, 1.3),
        ({"rule": "triage", "offered": 0.5}, 0.3 * 0.7, 1.15),
    ],
)
def test_two_tests_combine_by_their_rule(build, mean, second, positivity, tests):
    screening = {"test": "a", "second": second and second | {"test": "b"}, "adherence": 0.5}
    design = {"cohort": {"ages": [60, 60], "years": 1}, "tests": STOOL, "screening": screening}
    found = mean(build(design, **NO_LESIONS))
    assert found["positivity"] == pytest.approx(positivity, abs=0.006)
    assert found["tests"] == pytest.approx(tests, abs=0.006)
    assert found["colonoscopies"] == pytest.approx(positivity / 2, abs=0.006)


def test_specificity_can_differ_by_sex(build, mean):
    found = mean(build(one_round(STOOL, test="b"), **NO_LESIONS))
    assert [found["positivity_men"], found["positivity_women"]] == pytest.approx(
        [0.6, 0.2], abs=0.01
    )


def test_invitations_come_at_their_ages(build, count):
    screening = {"test": "fit", "start": 51, "interval": 4, "stop": 63, "attendance": 0.6}
    (counts,) = count(build({"screening": screening}, **NO_LESIONS, **SAFE))
    attended = dict.fromkeys((51, 55, 59, 63), 0.6)
    assert by_age(counts, counters.TESTS) == pytest.approx(attended, abs=0.006)


@pytest.mark.parametrize("persistence", [0, 0.5, 1])
def test_persistent_attenders_leave_more_people_never_screened(build, count, persistence):
    """A test that kills all who take it counts those who ever attend."""
    screening = {"test": "colonoscopy", "start": 20, "interval": 1, "stop": 22, "attendance": 0.4}
    arm = build({"screening": screening | {"persistence": persistence}}, colonoscopy_death=1)
    ever = count(arm)[0].events[..., counters.TEST_DEATHS].sum() / 100_000
    assert ever == pytest.approx(persistence * 0.4 + (1 - persistence) * (1 - 0.6**3), abs=0.006)


@pytest.mark.parametrize(
    ("found", "watch", "visits"),
    [
        ("none", {}, dict.fromkeys((63, 66, 69, 72, 75), 1)),
        ("none", {"stop": 68}, {63: 1, 66: 1}),
        ("none", {"stop": 68, "compliance": 0.7}, {63: 0.7, 66: 0.7}),
        ("all", {}, {63: 1}),
        ("all", {"clear_visits": 3}, {63: 1, 66: 1, 69: 1}),
        ("all", {"intervals": [{"adenomas": 1, "years": 9}, {"adenomas": 3, "years": 5}]}, {65: 1}),
        ("all", {"intervals": [{"ssas": 1, "years": 3}]}, {}),
    ],
)
def test_surveillance_follows_its_rules(build, count, found, watch, visits):
    surveillance = {"intervals": [{"adenomas": 1, "years": 3}]} | watch
    screening = {"test": "colonoscopy", "start": 60, "polypectomy": found}
    design = {
        "cohort": {"men": 1},
        "tests": {"colonoscopy": {"sensitivity": [{"value": 1}]}},
        "screening": screening | {"surveillance": surveillance},
    }
    (counts,) = count(build(design, **ADENOMAS), people=40_000)
    assert by_age(counts, counters.SURVEILLANCE) == pytest.approx(visits, abs=0.01)


def test_surveillance_can_use_its_own_test(build, count):
    surveillance = {"test": "a", "intervals": [{"adenomas": 1, "years": 4}]}
    screening = {"test": "colonoscopy", "start": 60, "surveillance": surveillance}
    design = {"cohort": {"men": 1}, "tests": STOOL, "screening": screening}
    (counts,) = count(build(design, **ADENOMAS), people=40_000)
    assert by_age(counts, counters.TESTS)[64] == pytest.approx(1, abs=0.001)
    assert by_age(counts, counters.COLONOSCOPIES)[64] == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ("feature", "share"),
    [
        ({"location": "cecum"}, 0.11),
        ({"location": ["cecum", "ascending"], "morphology": "flat"}, 0.11 * 0.12 + 0.23 * 0.05),
        ({"sex": "women"}, 0),
        ({"size": "large"}, "large_share"),
        ({"villous": True}, "villous_share"),
        ({"high_grade": True}, "high_grade_share"),
    ],
)
def test_a_test_can_see_any_feature(build, mean, feature, share):
    def removed(line):
        tests = {"colonoscopy": {"sensitivity": [line | {"value": 1}]}}
        design = one_round(tests, test="colonoscopy")
        design["cohort"] = {"ages": [60, 60], "years": 1, "men": 1}
        return mean(build(design, **ADENOMAS), people=20_000)

    every = removed({})
    seen = removed(feature)["polyps_removed"] / every["polyps_removed"]
    assert seen == pytest.approx(every.get(share, share), abs=0.003)


def test_harms_come_at_their_rates(build, mean):
    harms = {"colonoscopy_complication": 0.2, "colonoscopy_death": 0.05}
    found = mean(build({"screening": {"test": "colonoscopy", "start": 60}}, **harms))
    assert found["complications"] / found["colonoscopies"] == pytest.approx(0.2, abs=0.005)
    assert found["test_deaths"] / found["colonoscopies"] == pytest.approx(0.05, abs=0.003)


@pytest.mark.parametrize("idle", [{"attendance": 0}, {"adherence": 0}])
def test_screening_that_does_nothing_changes_no_life(build, mean, idle):
    screening = {"test": "fit", "start": 50, "interval": 1, "stop": 80} | idle
    found = mean(build({"screening": screening}))
    assert found["incidence_reduction"] == found["life_years_gained"] == 0


def test_leaving_serrated_lesions_prevents_none_of_their_cancers(build, mean):
    values = SAFE | {n: 0 for n in NO_LESIONS if "adenoma" in n} | {"colonoscopy_cancer": 0}
    screening = {"test": "colonoscopy", "start": 50, "interval": 5, "stop": 80}
    left, removed = (
        mean(build({"screening": screening | {"polypectomy": rule}}, **values))
        for rule in ("adenomas", "all")
    )
    assert left["incidence_reduction"] == left["polyps_removed"] == 0
    assert removed["incidence_reduction"] > 0.5


def test_an_earlier_diagnosis_alone_brings_no_death_forward(build, count):
    same = {"cured": 0.3, "survival_scale": 2, "survival_shape": 1}
    values = {f"stage_{n}_{name}": value for n in (1, 2, 3, 4) for name, value in same.items()}
    screening = {"test": "colonoscopy", "start": 50, "interval": 1, "stop": 85}
    (counts,) = count(build({"screening": screening | {"polypectomy": "none"}}, **values, **SAFE))
    screened, unscreened = (counters.cancer_deaths(e).sum(axis=(0, 3)) for e in counts[:2])
    assert counters.screen_detected(counts.events).sum() > 5000
    assert np.array_equal(screened, unscreened)


def test_sharing_histories_makes_a_reduction_precise(ascca, estimate):
    found = estimate(ascca.arm("colonoscopy_22"))
    risk, error = found["cancer_risk"]
    assert found["incidence_reduction"][1] < 0.4 * 2**0.5 * error / risk


def test_an_arm_with_its_own_natural_history_is_simulated_apart(ascca):
    arms = [ascca.arm("fit_60"), ascca.arm("fit_60").pin(BENIGN)]
    usual, benign = in_same_people(arms, {}, 5000, 1, errors=False)
    assert benign.values["cancer_risk"] == 0 < usual.values["cancer_risk"]
