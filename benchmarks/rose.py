"""The recurrence model's engines, on the intensive arm, over parameter sets from the prior."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import rose_numpy
from benchmarks.measure import Row, memory_row, on_threads, seconds
from crcflow.calibration import grid
from crcflow.calibration.problem import Problem
from crcflow.contract.arm import Arm
from crcflow.contract.schedule import visit_months
from crcflow.numerics.arrays import Columns
from crcflow.numerics.compiled import use_threads
from crcflow.study.loading import load_study
from crcflow.study.settings import GridSettings, Settings
from crcflow.study.study import Study

PATIENTS = 10_000
SIMULATED_SETS, INTEGRATED_SETS = 100, 10_000


def rows() -> Iterator[Row]:
    yield from _speed()
    yield memory_row("10 times the people", _simulate_people, 2_000_000, 20_000_000, "people")
    yield memory_row("10 times the grid points", _search_grid, 5**7, 7**7, "sets")


def _speed() -> Iterator[Row]:
    arm, varied = _study().arm("intensive"), _study().arm("intensive", "exponential_survival")
    few, many = _prior_sets(SIMULATED_SETS), _prior_sets(INTEGRATED_SETS)
    integrate = partial(arm.mean, many, 0)
    simulate = partial(arm.simulate, few, PATIENTS, np.arange(SIMULATED_SETS, dtype=np.uint64))

    use_threads(1)
    baseline = partial(_plain_numpy, arm, few)
    plain, expected, individual = seconds(baseline, integrate, simulate)
    yield _against_numpy("expected", plain, expected / INTEGRATED_SETS, at_least=50)
    yield _against_numpy("individual", plain, individual / SIMULATED_SETS)
    plain, expected = seconds(partial(_plain_numpy, varied, few), partial(varied.mean, many, 0))
    yield _against_numpy("expected, exponential survival", plain, expected / INTEGRATED_SETS)

    for name, task in {"expected": integrate, "individual": simulate}.items():
        one, two = seconds(partial(on_threads, 1, task), partial(on_threads, 2, task))
        yield Row(f"{name}: 2 threads against 1", one / two, f"{two:.3f} s against {one:.3f} s")


def _against_numpy(name: str, plain: float, ours: float, at_least: float | None = None) -> Row:
    plain /= SIMULATED_SETS
    detail = f"{1e6 * ours:,.0f} against {1e6 * plain:,.0f} microseconds a set"
    return Row(f"{name}: speed against NumPy", plain / ours, detail, at_least)


def _plain_numpy(arm: Arm, sets: Columns) -> None:
    design, rng = arm.design.model_dump(), np.random.default_rng(1)
    visits = {test: visit_months(text, 60) for test, text in design["schedule"].items()}
    for row in arm.batch(sets):
        values = dict(zip(row.dtype.names, row.item(), strict=True))
        rose_numpy.simulate(values, visits, PATIENTS, rng, design["survival"] == "exponential")


def _simulate_people(people: int) -> None:
    _study().arm("intensive").simulate({}, people, np.ones(1, np.uint64))


def _search_grid(sets: int) -> None:
    study = _study()
    problem = Problem(
        {"intensive": study.arm("intensive")}, study.priors, study.targets("calibration")
    )
    grid.run(problem, GridSettings(points=round(sets ** (1 / len(study.priors))), rounds=2), 0)


def _prior_sets(size: int) -> Columns:
    rng = np.random.default_rng(1)
    return {name: prior.quantile(rng.random(size)) for name, prior in _study().priors.items()}


@cache
def _study() -> Study:
    return load_study("rose", Path(__file__).parents[1], Settings())
