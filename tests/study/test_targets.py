"""Targets as this field writes them."""

from pathlib import Path

import pytest
from scipy import stats
from support import STUDY, TARGETS, edit

from crcflow.messages.errors import InputError
from crcflow.study.loading import load_study
from crcflow.study.settings import Settings


@pytest.fixture
def read(polyp_screening):
    """A table's calibration targets, in a study with one arm of 500 and no stages."""
    Path("config/studies/polyp_screening.yaml").write_text(
        "{model: model.py, title: Ours, parameters: data/parameters.csv, targets: t.csv,"
        " priors: {onset: {distribution: beta, mean: 0.02, se: 0.01}}, arms: {a: {people: 500}}}"
    )

    def targets(*lines):
        Path("t.csv").write_text("\n".join(lines))
        return polyp_screening().targets("calibration")

    return targets


@pytest.mark.parametrize(
    "lines",
    [
        ("outcome,at,value,se", "polyps,60,0.2,0.01"),
        ("Outcome,Time,Value,SD", "Polyps,60.0,20%,1%"),
        ("outcome,age,value,lb,ub", "polyps,60,0.2,0.1804004,0.2195996"),
        ("outcome,value,lower,upper,events,people", "polyps_60,0.2,0.1804004,0.2195996,9,45"),
    ],
)
def test_every_form_of_a_normal_target_is_the_same(read, lines):
    (target,) = read(*lines)
    assert (target.arm, target.outcome, target.people, target.exposure) == ("a", "polyps_60", 0, 0)
    assert [target.observed, target.observed_high] == pytest.approx([0.2, 0.2195996])


def test_events_have_their_own_denominator_or_the_arms(read):
    own, arms = read("outcome,at,events,people", "polyps,60,30,", 'polyps,50,120,"1,200"')
    assert (own.observed, own.people, arms.observed, arms.people) == (0.1, 1200, 0.06, 500)
    exact = stats.binomtest(120, 1200).proportion_ci(method="wilson")
    assert (own.observed_low, own.observed_high) == pytest.approx(exact)


@pytest.mark.parametrize(
    ("unit", "per"),
    [
        *(("per 100,000 a year", 1e5), ("per year", 1), ("per 1000 person-years", 1e3)),
        *(("/100k", 1e5), ("per year per 100 000", 1e5), ("operations per 1,000", 1e3)),
        *(("per hundred thousand", 1e5), ("cases/year/1000", 1e3), ("per 100 per 5 years", 500)),
    ],
)
def test_events_in_person_years_are_a_rate_in_the_outcomes_unit(read, unit, per):
    edit("model.py", "per 100,000 a year", unit)
    (target,) = read("outcome,age,events,person_years", "incidence,55,10,20000")
    assert target.observed * target.exposure == pytest.approx(10)
    ends = [20_000 / per * end for end in (target.observed_low, target.observed_high)]
    assert ends == pytest.approx([4.7954, 18.3904], abs=1e-4)  # Garwood's, for 10 events


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("outcome,value", "polyps,0.2"), "say which point of polyps"),
        (("outcome,time,age,value", "polyps,50,60,0.2"), "in a column named at"),
        (("outcome,at,value", "polyps,61,0.2"), "no point at 61. Choose from: 50, 55"),
        (("outcome,age,value", "polyps,60-64,0.2"), "age: .*60-64"),
        (("outcome,events,people", "cancer_risk,30,20"), "30 events cannot come from 20"),
        (("outcome,events,people", "cancer_risk,2.5,20"), "events must be a whole number"),
        (("outcome,events,people,value", "cancer_risk,2,20,0.2"), "these counts give 0.1"),
        (("outcome,events,people", "incidence_55,2,20"), "its events need person_years"),
        (("outcome,events,person_years", "incidence_55,2,0"), "person_years must be above 0"),
        (("outcome,events,person_years", 'incidence_55,2,"1,200"'), "'1,200' is ambiguous"),
        (("outcome,value,se", "cancer_risk,58%,2"), "Write 2 points as 2%"),
        (("outcome,se", "cancer_risk,0.1"), "give a value; or events"),
        (("outcome,value,se", "cancer_risk_ratio,0.8,0.1"), "unknown outcome"),
    ],
)
def test_a_bad_target_is_named_with_its_row(read, lines, message):
    with pytest.raises(InputError, match=f"t.csv, row 2: .*{message}"):
        read(*lines)


@pytest.mark.parametrize(
    "unit", ["per month", "per quarter", "per 10⁵", "per 1e5", "x1000", "per 2.5 years", "‰"]
)
def test_a_rate_on_a_scale_that_cannot_be_read_is_not_taken_for_one_a_year(read, unit):
    edit("model.py", "per 100,000 a year", unit)
    with pytest.raises(InputError, match=f"person_years cannot give incidence_55 in '{unit}'"):
        read("outcome,events,person_years", "incidence_55,2,100")


def test_with_several_arms_a_target_must_name_its_own(polyp_screening):
    edit("data/targets.csv", "survey,none,", "survey,,")
    with pytest.raises(InputError, match=r"name this target's arm\. Choose from: none, once"):
        polyp_screening()


def test_a_variant_cannot_ask_for_what_the_table_could_not(project):
    edit(STUDY, "variants:", "variants:\n  longer: {targets: {os2: 0.99}}")
    with pytest.raises(InputError, match=r"variants.longer: os2 \(0.99\) exceeds os1"):
        load_study("rose", Path(), Settings())


def test_a_comparison_with_a_control_has_points_too(polyp_screening):
    edit("data/targets.csv", "people,person_years", "people,person_years,value,se")
    with Path("data/targets.csv").open("a") as file:
        print("Ours,once,polyps_ratio,65,cancer,,,,0.7,0.1,Simulated", file=file)
    text = Path("data/targets.csv").read_text()
    Path("data/targets.csv").write_text(text.replace(",Simulated", ",,,Simulated", 6))
    assert polyp_screening().targets("calibration")[-1].outcome == "polyps_65_ratio"


def test_a_shipped_models_curves_take_a_time_and_a_users_own_columns_stay_theirs(project, rose):
    header, *rows = Path(TARGETS).read_text().splitlines()
    rows = [
        row.replace(",os2,", ",os,") + f",{'2' if ',os2,' in row else ''},55-64,n/k" for row in rows
    ]
    Path(TARGETS).write_text("\n".join([f"{header},at,age,people", *rows]))
    assert load_study("rose", Path(), Settings()).target_rows == rose.target_rows


def test_a_comparison_at_a_point_is_found_in_any_letter_case(sick_sicker):
    edit("model.py", '"survival":', '"Survival":')
    edit("model.py", 'Outcome("survival"', 'Outcome("Survival"')
    Path("data/targets.csv").write_text(
        "arm,outcome,time,value,se\ntreated,Survival_ratio,10,1,0.1"
    )
    assert sick_sicker().target_rows[0].outcome == "Survival_10_ratio"
