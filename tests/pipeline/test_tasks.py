"""A task's files and digest follow from what it is told, and from nothing else."""

import pickle
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from support import ROOT, edit

from crcflow.contract.arm import Arm
from crcflow.digests import note_inputs
from crcflow.messages.errors import InputError
from crcflow.pipeline.case import Case
from crcflow.pipeline.steps.predictions import run_model
from crcflow.pipeline.tasks import Needs, Parcel, digester, evaluate, later, needing, result
from crcflow.study.loading import load_study
from crcflow.study.settings import Settings


def digest(task):
    return digester(ROOT / "workflow/scripts/run_task.py")(Needs.of(task))


def test_nested_tasks_give_their_files_and_run_from_the_inside_out():
    task = later(sorted, [later(str, result("results/b")), later(str, result("results/a"))])
    assert list(Needs.of(task).results) == ["results/b", "results/a"]
    assert evaluate(task, None) == ["results/a", "results/b"]


def test_running_an_arm_does_not_change_its_digest(rose):
    arm = rose.build_arm(rose.definition.arms["minimal"], None, "")
    before = digest(arm)
    arm.mean({}, 0)
    assert digest(arm) == before != digest(replace(arm, people=104))


def test_a_users_arm_and_its_control_reach_the_job_whole(sick_sicker):
    edit(
        "model.py", "(Design):\n", "(Design):\n    stop: float = np.inf\n    start: float = None\n"
    )
    arm = sick_sicker().arm("treated")
    sent = pickle.dumps(Parcel(later(Arm.mean, arm, {}, 0)))
    assert evaluate(pickle.loads(pickle.loads(sent)), None) == arm.mean({}, 0)


@pytest.mark.parametrize("name", ["rose", "ascca", "ccsure", "pattern"])
def test_every_shipped_design_reaches_the_job_as_it_is(name):
    study = load_study(name, ROOT, Settings())
    for arm, variant in product(study.definition.arms, [None, *study.definition.variants]):
        sent = study.arm(arm, variant)
        received = pickle.loads(pickle.loads(pickle.dumps(Parcel(sent))))
        assert received.design.model_dump() == sent.design.model_dump()


def test_a_job_refuses_data_that_changed_after_the_run_began(tmp_path, monkeypatch):
    (path := tmp_path / "data.csv").write_text("1")
    task = needing(later(Path.read_text, path), data=[path])
    monkeypatch.setenv("CRCFLOW_INPUTS", "")
    note_inputs([path])
    before = digest(task)
    assert evaluate(task, None) == "1"
    edit(path, "1", "2")
    assert digest(task) != before
    with pytest.raises(InputError, match="changed after this run began"):
        evaluate(task, None)


def test_an_input_that_only_the_treated_arm_sets_is_still_drawn_for_its_control(sick_sicker):
    edit("config/studies/sick_sicker.yaml", "{treat: true},", "{treat: true}, set: {c_S1: 3000},")
    case = Case(sick_sicker(), 1)
    usual, treated = (
        evaluate(run_model(case, "stated", arm, 0), None) for arm in ("usual", "treated")
    )
    difference = treated["mean.cost"] - usual["mean.cost"]
    assert list(treated["mean.cost_difference"]) == pytest.approx(list(difference))
