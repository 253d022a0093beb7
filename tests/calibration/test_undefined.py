"""A model that gives no number, or raises an exception, in part of its prior."""

import re
from dataclasses import replace

import numpy as np
import pytest
from toys import measured_problem, prior, survival_problem

from crcflow.calibration.likelihood import Likelihood
from crcflow.calibration.methods import merge_runs, run_method
from crcflow.contract.model import Simulated
from crcflow.contract.user_models import load_user_model
from crcflow.files.checkpoint import NO_CHECKPOINT, Checkpoint
from crcflow.messages.errors import InputError
from crcflow.study.settings import AbcSettings, GridSettings, McmcSettings, OptunaSettings

SETTINGS = {
    "grid": GridSettings(points=12),
    "optuna": OptunaSettings(trials=200),
    "abc": AbcSettings(particles=100, tolerance=1, simulations=20_000),
    "mcmc": McmcSettings(steps=100, walkers=8),
    "guided": McmcSettings(steps=150),
}


def holed(above, gap=np.nan, seen=None):
    def outcomes(sets):
        if seen is not None:
            seen.extend(sets["a"])
        return [np.where(sets["a"] > above, gap, sets["a"]), sets["b"]]

    return measured_problem(outcomes, [0.58, 0.5], 0.1, a=prior(0, 1), b=prior(0, 1))


def calibrated(method, problem, checkpoint=NO_CHECKPOINT):
    run = run_method(method, problem, SETTINGS[method], 1, checkpoint)
    return merge_runs(method, problem, [run], 1)


@pytest.mark.parametrize("gap", [np.nan, np.inf])
@pytest.mark.parametrize("method", SETTINGS)
def test_every_method_counts_the_runs_and_says_where_they_lie(method, gap):
    seen = []
    found = calibrated(method, holed(0.6, gap, seen))
    failed = np.array(seen)[np.array(seen) > 0.6]
    assert found.undefined.failed == len(failed) > 0
    assert found.undefined.ranges["a"] == [failed.min(), failed.max()]
    assert f"for y0 in arm arm in {len(failed):,} of " in found.failures[0]
    assert f"all with a from {failed.min():.4g} to {failed.max():.4g}" in found.failures[0]
    assert (found.points[found.weights > 0, 0] <= 0.6).all()


def test_a_model_with_no_hole_has_no_such_failure():
    found = calibrated("grid", holed(2))
    assert (found.undefined, found.failures) == (None, [])


def test_a_model_that_never_gives_a_number_is_refused():
    with pytest.raises(InputError, match=r"in (\d+) of \1 runs"):
        calibrated("optuna", holed(-1))


def test_the_count_goes_on_from_a_checkpoint(tmp_path):
    first, again = (
        calibrated("mcmc", holed(0.6), Checkpoint(tmp_path / "own.npz", "key", 0)) for _ in range(2)
    )
    assert again.undefined == first.undefined


def test_a_small_trials_share_of_nobody_is_no_fault():
    problem = survival_problem()
    arm = problem.arms["arm"]

    def individual(*arguments):
        values, errors = arm.model.individual(*arguments)
        return Simulated(
            values | {"year2": np.where(values["year1"], values["year2"], np.nan)}, errors
        )

    own = replace(
        problem, arms={"arm": replace(arm, model=replace(arm.model, individual=individual))}
    )
    values = Likelihood(own).simulate(np.full((50, 2), 0.005), np.random.default_rng(1))
    assert np.isnan(values).any()
    assert (own.undefined.runs, own.undefined.failed) == (50, 0)


MODEL = """
import numpy as np
from crcflow.model import Model, Outcome, Parameter, Simulated, one_set_at_a_time

def inverse(x):
    return 1 / (float(x) - 0.25)

def whole(sets, design, people, seeds):
    assert len(seeds) == len(sets)
    return Simulated(expected(sets, design), {})

def expected(sets, design):
    return {"y": np.array([inverse(x) for x in sets["x"]])}

MODEL = Model(
    "own", (Parameter("x", "x", "", 0, 1),), (Outcome("y", "y"),), expected=expected,
    individual=%s, check=lambda values: inverse(values["x"]),
)
"""


@pytest.mark.parametrize("place", [0, 3, 6])
@pytest.mark.parametrize(
    "engine", ["whole", "one_set_at_a_time(lambda values, *rest: {'y': inverse(values['x'])})"]
)
def test_an_exception_names_its_line_and_the_values_that_raised_it(tmp_path, engine, place):
    (tmp_path / "own.py").write_text(MODEL % engine)
    model = load_user_model("own.py", tmp_path)
    sets = np.array([(x,) for x in np.insert(np.linspace(0.5, 1, 6), place, 0.25)], model.dtype)
    message = re.escape("own.py: line 6: ZeroDivisionError: float division by zero (at x=0.25)")
    with pytest.raises(InputError, match=message):
        model.expected(sets, None)
    with pytest.raises(InputError, match=message):
        model.individual(sets, None, 10, np.arange(7))
    with pytest.raises(InputError, match=message):
        model.check({"x": 0.25})
