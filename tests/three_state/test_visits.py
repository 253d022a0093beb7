"""The reader of visits: its layouts, and every mistake by person."""

import pandas as pd
import pytest

from crcflow.messages.errors import InputError
from crcflow.models.three_state.study.options import VisitReading
from crcflow.models.three_state.study.visits import read_visits

LONG = """id,time,state,age,sex
a,1,AF,61.5,male
a,3,AF,61.5,male
b,1,AF,70,female
b,3,AA,70,female
c,1,CRC,55,female
"""
WIDE = """id,time_1,state_1,time_2,state_2,age,sex
a,1,AF,3,AF,61.5,male
b,1,AF,3,AA,70,female
c,1,CRC,,,55,female
"""
TABLE_2 = """,Follow-up visits
Individual,\N{GREEK SMALL LETTER NU}1,\N{GREEK SMALL LETTER NU}2,age,sex
a,AF,AF,61.5,male
b,AF,AA,70,female
c,CRC,-,55,female
"""
HEADER, *ROWS = LONG.splitlines()
FORMS = {
    "long": (LONG, {}),
    "unsorted": ("\n".join([HEADER, *ROWS[::-1]]), {}),
    "with a baseline row": (LONG + "b,0,AF,70,female", {}),
    "covariates once": (LONG.replace("3,AA,70,female", "3,AA"), {}),
    "any case": (
        LONG.replace("b,3,AA,70,female", "b,3, aa ,70.0,female").replace("id,", "ID,"),
        {},
    ),
    "semicolons": (LONG.replace(",", ";").replace(".", ","), {}),
    "ids like comments": (LONG.replace("\n", "\n#"), {}),
    "own words": (
        LONG.replace("time,state", "Years on,seen").replace("AF", "0").replace("CRC", "cancer"),
        {"columns": {"time": "years on", "state": "seen"}, "states": {0: "AF", "Cancer": "crc"}},
    ),
    "wide": (WIDE, {}),
    "wide, with a visit planned": (WIDE.replace("CRC,,", "CRC,3,-"), {}),
    "wide, times as v": (WIDE.replace("time_", "v"), {}),
    "the paper's": (TABLE_2, {"visit_times": [1, 3]}),
}


@pytest.fixture
def read(tmp_path):
    def run(text, covariates=("age", "sex"), **reading):
        (tmp_path / "visits.csv").write_text(text, encoding="utf-8")
        return read_visits(tmp_path / "visits.csv", VisitReading.parse(reading), covariates)

    return run


def assert_clean(cohort):
    assert [list(own) for own in (cohort.last_clear, cohort.last_visit, cohort.finding)] == [
        [1, 1, 0],
        [3, 3, 1],
        [0, 1, 2],
    ]
    assert list(cohort.covariates["age"].values) == [61.5, 70, 55]
    assert cohort.covariates["sex"].terms == ["sex=male"]
    assert cohort.covariates["sex"].columns.tolist() == [[1], [0], [0]]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_cohort(read, form):
    text, reading = FORMS[form]
    cohort, omitted, _ = read(text, **reading)
    assert_clean(cohort)
    assert not omitted


def test_a_data_frame_gives_it_too(read, tmp_path):
    read(WIDE)
    assert_clean(
        read_visits(pd.read_csv(tmp_path / "visits.csv"), VisitReading(), ["age", "sex"]).cohort
    )


@pytest.mark.parametrize(
    ("rows", "message", "unit"),
    [
        ("b,5,AF,70,female", "row 7: person b: the visit at 5 comes after AA at 3", "visit"),
        ("a,3.0,AF,61.5,male", "row 7: person a: time 3 is also in row 3", "visit"),
        ("d,2,AF,1,male\nd,2,AA,1,male", "row 8: person d: .* with AF in place of AA", "person"),
        ("d,2,AF,1,male\nd,4,polyp,1,male", "row 8: person d: unknown state 'polyp'", "person"),
        ("d,2,AF,NA,male", "person d: age is missing", "person"),
        ("d,2,AF,1,", "person d: sex is missing", "person"),
        ("d,2,AF,old,male", "person d: age: 'old' is not a number", "person"),
        ("d,2,AF,1,male\nd,3,AF,2,male", "row 8: person d: age changes from 1 to 2", "person"),
        ("d,,AF,1,male", "person d: time: it is missing", "person"),
        ("d,-1,AF,1,male", "person d: time: -1 is before baseline", "person"),
        ("d,1e999,AF,1,male", "person d: time: '1e999' is too large", "person"),
        ("d,0,AA,1,male", "person d: AA at time 0", "person"),
        ("d,0,AF,1,male", "person d: has no visit after baseline", "person"),
        (",2,AF,1,male", "row 7: it has no id", "row"),
    ],
)
def test_a_mistake_is_refused_by_person_or_left_out_on_request(read, rows, message, unit):
    with pytest.raises(
        InputError, match=rf"visits\.csv, .*{message}.*\n.*1 problem.*--omit-invalid"
    ):
        read(LONG + rows)
    cohort, omitted, _ = read(LONG + rows, omit_invalid=True)
    assert_clean(cohort)
    assert [problem.omitted for problem in omitted] == [unit]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WIDE + "a,1,AF,,,1,male", {}, "row 5: person a: is also in row 2"),
        (WIDE + "d,4,AF,2,AF,1,male", {}, "person d: the times do not rise"),
        (WIDE + "d,1,AA,2,AF,1,male", {}, "person d: the visit at 2 comes after AA"),
        (TABLE_2, {"visit_times": [1, 3], "baseline": "age"}, "no times to count"),
        (WIDE, {"columns": {"time": "years"}}, "no column is named like years_1"),
        (WIDE.replace("time_2", "time_3"), {}, "visit 2 needs both a time and a state"),
        (TABLE_2, {}, "2 columns of states and 0 times"),
        (LONG, {"visit_times": [1, 3]}, "has its own times"),
        (LONG.replace("time", "years"), {}, "no column is named 'time'"),
        (LONG.replace("sex", "age"), {}, "two columns are named 'age'"),
        (LONG, {"covariates": ["agee"]}, "Did you mean 'age'"),
        (LONG, {"covariates": ["time"]}, "cannot be a covariate"),
        (LONG.replace("female", "Male"), {}, "sex: everyone has the same value"),
        (LONG, {"reference": {"sex": "mail"}}, "sex: unknown reference level 'mail'"),
        (LONG, {"reference": {"site": "left"}}, "reference: unknown covariate 'site'"),
        (HEADER + "\na,1,X,1,male", {"omit_invalid": True}, "No person's records can be used"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "omitted"),
    [
        (LONG + "a,2,NA,,\nb,,.,,", ["visit", "visit"]),
        (LONG + "d,2,,1,male", ["visit", "person"]),
        (WIDE.replace("c,1,CRC,,", "c,0.5,,1,CRC"), ["visit"]),
    ],
)
def test_a_missed_visit_loses_only_itself(read, text, omitted):
    visits = read(text)
    assert_clean(visits.cohort)
    assert [own.omitted for own in visits.omitted] == omitted


def test_a_flood_of_one_problem_does_not_hide_another(read):
    rows = "".join(f"p{n},1,normal,1,male\n" for n in range(500))
    with pytest.raises(InputError, match=r"unknown state: 500, missing covariate: 1\)") as error:
        read(f"{LONG}{rows}z,1,AF,,male")
    assert "person z: age is missing" in str(error.value)
    assert len(str(error.value).splitlines()) == 22


def test_a_reference_level_makes_numbers_categories(read):
    assert read(LONG, reference={"age": 70}).cohort.covariates["age"].terms == [
        "age=55",
        "age=61.5",
    ]


@pytest.mark.parametrize("reference", ["s\u00e9ssile", "se\u0301ssile"])
def test_a_level_is_the_same_however_its_accent_was_saved(reference):
    shapes = ["s\u00e9ssile", "Se\u0301ssile", "flat"]
    table = pd.DataFrame({"id": [1, 2, 3], "time": 1, "state": "AF", "shape": shapes})
    cohort = read_visits(table, VisitReading(reference={"shape": reference}), ["shape"]).cohort
    assert list(cohort.covariates["shape"].values) == [0, 0, 1]
    assert not cohort.covariates["shape"].set_to(reference).values.any()


def test_a_data_frames_types_are_respected():
    table = pd.DataFrame({"id": [1, 2, 3], "time": 1, "state": "AF", "smokes": [True, False, True]})
    table["grade"] = pd.Categorical([1, 2, 3], categories=[0, 2, 1, 3])
    cohort = read_visits(
        table, VisitReading(reference={"smokes": True}), ["smokes", "grade"]
    ).cohort
    assert cohort.covariates["smokes"].terms == ["smokes=False"]
    assert cohort.covariates["grade"].terms == ["grade=1", "grade=3"]
    for bad, message in ((table[:0], "no rows"), ({}, "found dict")):
        with pytest.raises(InputError, match=message):
            read_visits(bad, VisitReading(), [])
