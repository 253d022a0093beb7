"""A user's model: its names, its outcomes over time, its files and the modules that it imports."""

from pathlib import Path

import numpy as np
import pytest
from support import edit

from crcflow.cli import main
from crcflow.contract.arm import Arm
from crcflow.contract.registry import load_model
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG
from crcflow.model import Design
from crcflow.schema import changed

PER_PERSON = """
import numpy as np
from crcflow.model import Model, Outcome, Parameter, one_set_at_a_time

YEARS = np.array([1, 2.5])

def simulate(values, design, people, rng):
    death = rng.exponential(1 / values["Rate"], (people, 1))
    alive = death > YEARS
    return {
        "alive": alive,
        "lasts": np.where(alive, death > YEARS + 1, np.nan),
        "life_years": np.clip(death - np.arange(3), 0, 1),
    }

MODEL = Model(
    "ours",
    (Parameter("Rate", "Rate", "per year", 0, np.inf),),
    (
        Outcome("alive", "Alive", at=YEARS, axis="Years from surgery", within="alive"),
        Outcome("lasts", "Lasts a year", at=YEARS),
        Outcome("life_years", "Life-years", "years"),
    ),
    individual=one_set_at_a_time(simulate),
    items={"life_years": "Year of life"},
)
"""


def test_a_simulation_gives_outcomes_over_time_among_those_whom_they_apply_to(tmp_path):
    (tmp_path / "ours.py").write_text(PER_PERSON)
    model = load_model("ours.py", tmp_path)
    values, errors = Arm(model, model.design(), {"Rate": 0.5}).simulate({}, 10**5, np.ones(1, int))
    exact = {"alive_1": -0.5, "alive_2.5": -1.25, "lasts_1": -0.5, "lasts_2.5": -0.5}
    for name, chance in zip(exact, np.exp(list(exact.values())), strict=True):
        assert values[name] == pytest.approx(chance, abs=4 * errors[name][0])
    assert errors["lasts_2.5"] == pytest.approx((0.2387 / 28_650) ** 0.5, rel=0.02)
    assert values["life_years"] == pytest.approx(2 * (1 - np.exp(-1.5)), abs=0.015)
    points = [(model.outcome[n].label, model.outcome[n].within) for n in ("alive_1", "alive_2.5")]
    assert points == [
        ("Alive at 1 year from surgery", None),
        ("Alive at 2.5 years from surgery", "alive_1"),
    ]


def test_names_keep_their_case_in_tables_and_commands(sick_sicker, capsys):
    edit("data/parameters.csv", "p_S1S2", "P_s1s2")
    assert sick_sicker().stated["p_S1S2"] == 0.1
    Path("one.csv").write_text("set,weight,p_S1S2\n0,1,0")
    for change in (["--parameters", "one.csv"], ["--set", "p_S1S2=0"]):
        assert main(["simulate", "sick_sicker", "--arm", "usual", *change]) == 0
        assert "\nsicker_10,0,0\n" in capsys.readouterr().out


def test_its_data_and_every_module_of_the_users_are_among_its_files(polyp_screening):
    Path("lib").mkdir()
    Path("lib/__init__.py").write_text("from . import inner")
    Path("lib/inner.py").touch(), Path("late.py").touch(), Path("unused.py").touch()
    edit("model.py", "    years = []\n", "    import late\n    years = []\n")
    edit("model.py", "items=ITEMS,", "items=ITEMS, files=['data/prices.csv'],")
    edit("mortality.py", "import numpy", "import lib\nimport numpy")
    names = "model.py late.py lib/__init__.py lib/inner.py mortality.py data/prices.csv"
    assert polyp_screening().model.files == list(map(Path, names.split()))


def test_an_edit_to_a_module_is_seen_however_soon_it_comes(polyp_screening):
    before = polyp_screening().arm("none").mean({}, 0)["cancer_risk"]
    edit("mortality.py", "age - 70", "age - 80")
    assert polyp_screening().arm("none").mean({}, 0)["cancer_risk"] > before


def test_two_models_may_each_have_a_module_of_one_name(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        (tmp_path / name / "naming.py").write_text(f"LABEL = '{name}'")
        text = "from naming import LABEL\n" + PER_PERSON.replace('"Rate", "per', 'LABEL, "per')
        (tmp_path / name / "model.py").write_text(text)
    assert [load_model(f"{n}/model.py", tmp_path).parameters[0].label for n in "aba"] == [*"aba"]


def test_a_module_that_a_library_would_hide_is_refused(polyp_screening):
    Path("mortality.py").rename("statistics.py")
    edit("model.py", "from mortality", "from statistics")
    with pytest.raises(InputError, match=r"statistics\.py has the name of the installed module"):
        polyp_screening()


STUDY = "config/studies/polyp_screening.yaml"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("mortality.py", '"ageing"', '"aging"', "model.py: mortality.py, line 8: ValueError"),
        ("mortality.py", "def other", "def def other", r"SyntaxError.*mortality.py, line 6"),
        ("model.py", "items=ITEMS,", "items=ITEMS, files=['no.csv'],", "there is no no.csv"),
        ("model.py", '"][:, surveyed]', '"][:, surveyed].T', r"polyps as an array of sets by 6"),
        ("model.py", "by_year[item] for", "by_year[item][:, 0] for", "of sets by years"),
        ("model.py", "(50, 55,", "(55, 50,", "`at` takes numbers that rise"),
        ("model.py", 'Parameter("ageing"', 'Parameter("Onset"', "onset and Onset are one name"),
        ("model.py", 'Outcome("death_risk"', 'Outcome("polyps_50"', "is also a point"),
        (STUDY, "[death_risk]", "[polyps]", "name one point of polyps, as in polyps_75"),
        (STUDY, "    control: none\n", "", "unknown outcome 'cancer_risk_ratio'"),
        (STUDY, "control: none, design", "control: once, design", "no control of its own 'once'"),
        (STUDY, "  prices: data/prices.csv\n", "", "name a table of prices"),
    ],
)
def test_a_slip_is_named_before_any_job_starts(polyp_screening, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=message):
        polyp_screening()


def test_a_design_that_a_job_would_convert_twice_is_refused(polyp_screening):
    months = "ages: list[Annotated[int, AfterValidator(lambda age: 12 * age)]]"
    edit("model.py", "ages: list[int]", months)
    imports = "from typing import Annotated\nfrom pydantic import AfterValidator\nimport numpy"
    edit("model.py", "import numpy", imports)
    with pytest.raises(InputError, match=r"model\.py: a design changes each time that it is read"):
        polyp_screening()


def test_a_search_changes_one_key_of_a_default_and_keeps_the_rest():
    class Visits(Design):
        first: int = 1
        last: int = 2

    class Plan(Design):
        visits: Visits = Visits(last=9)
        stop: float = np.inf

    plan = changed(Plan(), {"visits.first": 3})
    assert (plan.visits.first, plan.visits.last, plan.stop) == (3, 9, np.inf)


def test_outcomes_that_are_discounted_already_are_not_discounted_again(sick_sicker):
    edit("config/studies/sick_sicker.yaml", "  threshold", "  discount_costs: 0.03\n  threshold")
    with pytest.raises(InputError, match="discount_costs applies to priced items"):
        sick_sicker()


def test_a_cost_with_no_unit_is_no_proportion_and_any_other_gets_a_warning(
    sick_sicker, caplog, monkeypatch
):
    monkeypatch.setattr(LOG, "propagate", True)
    edit("model.py", '"Discounted cost", "dollars"', '"Discounted cost"')
    edit("model.py", '"sicker": sicker /', '"sicker": 100 * sicker /')
    assert sick_sicker().model.outcome["cost"].unit == "currency units"
    assert "so is no proportion. Give its unit" in caplog.text
