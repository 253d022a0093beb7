"""Input that can be run, and may be a slip."""

from pathlib import Path

import pytest
from support import edit

from crcflow.cli import main
from crcflow.messages.progress import LOG

MODEL = """
import numpy as np
from crcflow.model import Model, Outcome, Parameter, one_set_at_a_time

def simulate(values, design, people, rng):
    sick = rng.random(people) < values["risk"]
    return {"sick": sick, "dies": (rng.random(people) < 0.5)[sick], "rare": np.zeros(people)}

MODEL = Model(
    "ours",
    (Parameter("risk", "Risk", "probability", 0, 1), Parameter("fee", "Fee", "euros", 0, 1e6)),
    (Outcome("sick", "Sick"), Outcome("dies", "Dies"), Outcome("rare", "Rare")),
    individual=one_set_at_a_time(simulate),
)
"""
FILES = {
    "ours.py": MODEL,
    "p.csv": "parameter,value,low,high,distribution,basis,source\n"
    "risk,0.3,,,,assumed,x\nfee,5000,2000,11000,gamma,assumed,x",
    "t.csv": "outcome,value,people\ndies,0.5,200",
    "config/config.yaml": "studies: [ours]",
    "config/studies/ours.yaml": "{model: ours.py, title: Ours, parameters: p.csv, targets: t.csv,"
    " priors: {risk: {low: 0, high: 1}}, arms: {a: {people: 200}}}",
}


@pytest.fixture
def cautions(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(LOG, "propagate", True)
    Path("config/studies").mkdir(parents=True)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def check():
        assert main(["check"]) == 0
        return caplog.text

    return check


def test_sound_input_gets_none(cautions):
    assert cautions() == ""


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("ours.py", "sick = rng", "sick = np.random.default_rng(1)", "sick is the same for every"),
        ("ours.py", '"sick": sick', '"sick": values["risk"]', "sick is the same for every seed"),
        ("ours.py", "0.5)[sick]", "0.5) + np.where(sick, 0, np.nan)", "NaN for the target dies"),
        ("t.csv", "200", "40", "share of the 200 people of arm a. For one of its own 40"),
        ("p.csv", "5000", "10000", "p.csv, row 3: its draws follow low and high"),
    ],
)
def test_a_slip_that_would_bend_the_results_is_named(cautions, file, old, new, message):
    edit(file, old, new)
    assert message in cautions()


def test_check_lists_the_items_that_have_no_price(polyp_screening, capsys):
    edit("data/prices.csv", "cancers,cost,40000,8000,gamma,2020,illustrative,A round figure\n", "")
    assert main(["check"]) == 0
    assert "data/prices.csv: it puts no price on cancers." in capsys.readouterr().err
