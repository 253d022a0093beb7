"""Programs and files from the first release keep working. See the README beside this."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from tutorials import shell

from crcflow.calibration.methods import run_method
from crcflow.calibration.problem import Problem
from crcflow.files.checkpoint import Checkpoint
from crcflow.study.loading import load_study
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.project import load_project, read_config
from crcflow.study.settings import Settings

HERE = Path(__file__).parent
NUMBERS, RUNS = (
    json.loads((HERE / n).read_text()) for n in ("numbers.json", "checkpoints/runs.json")
)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "project", tmp_path / "project"))


def leaves(value, place=""):
    if not isinstance(value, dict | list):
        return {place: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, part in parts for k, v in leaves(part, f"{place}/{key}").items()}


def test_a_users_program_gives_the_same_numbers(stored):
    """A fit may stop 0.0001 standard errors from its top. A model has no such slack."""
    found = leaves(json.loads(shell("python script.py", Path()).stdout))
    for place, value in leaves(NUMBERS).items():
        exact = place.startswith(("/simulate", "/model", "/polyps/parameter_sets"))
        slack = {"rel": 2e-8, "abs": 1e-12} if exact else {"rel": 1e-4, "abs": 1e-4}
        wanted = pytest.approx(value, **slack) if isinstance(value, float) else value
        assert found[place] == wanted, place


@pytest.mark.parametrize("config", ["config", "quick", "paper", "own"])
def test_each_config_opens_with_its_studies(stored, config):
    given = read_config([Path("config/config.yaml"), Path(f"config/{config}.yaml")])
    assert list(load_project(given).studies) == given["studies"]


@pytest.mark.parametrize(
    "path", sorted((HERE / "project/stored").glob("*.csv")), ids=lambda p: p.stem
)
def test_parameter_sets_open_whole(stored, path):
    study, table = (
        load_study(path.stem.partition("_")[0], Path(), Settings()),
        pd.read_csv(path),
    )
    sets = ParameterSets.read(path)
    assert list(sets.weights) == list(table["weight"])
    rows = study.arm(next(iter(study.definition.arms))).batch(sets.columns)
    for name in table.columns[2:]:
        assert list(rows[name]) == list(table[name])


@pytest.mark.parametrize("name", RUNS)
def test_a_checkpoint_goes_on_to_where_the_release_ended(stored, name):
    study, method = load_study("polyps", Path(), Settings()), RUNS[name]["method"]
    arms = {arm: study.arm(arm) for arm in study.definition.arms}
    problem = Problem(arms, study.priors, study.targets("calibration"))
    settings = getattr(Settings.parse({method: RUNS[name]["settings"]}), method)
    path = Path(shutil.copy(HERE / f"checkpoints/{name}.npz", "own.npz"))
    resumed = run_method(name, problem, settings, 1, Checkpoint(path, "release"))
    afresh = run_method(name, problem, settings, 1, Checkpoint())
    mean = np.average(resumed.points, axis=0, weights=resumed.weights)
    assert mean == pytest.approx(RUNS[name]["mean"], rel=1e-6)
    assert resumed.facts["undefined"]["runs"] < 0.75 * afresh.facts["undefined"]["runs"]
