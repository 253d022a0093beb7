"""ASCCA's engines, at the stated values, with both pathways."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import ascca_yearly
from benchmarks.measure import Row, memory_row, on_threads, seconds
from crcflow.models.ascca.design import design_of
from crcflow.models.ascca.individual import simulate
from crcflow.models.ascca.study.loading import UNSCREENED
from crcflow.numerics.compiled import use_threads
from crcflow.study.loading import load_study
from crcflow.study.settings import Settings
from crcflow.study.study import Study

PEOPLE, PAPERS_PEOPLE = 400_000, 2_000_000
ADDED = ("fit_60", "fit_100", "colonoscopy_100", "sigmoidoscopy_100")


def rows() -> Iterator[Row]:
    use_threads(1)
    yield from _against_the_loop()
    yield from _added_strategies()
    yield _expected()
    yield _threads()
    yield memory_row("10 times the people", _screen, PAPERS_PEOPLE, 10 * PAPERS_PEOPLE, "people")


def _against_the_loop() -> Iterator[Row]:
    arm = _study().arm(UNSCREENED)
    death = np.array(design_of(arm).tables.death)
    fit = ascca_yearly.Programme(55, 75, 2, True, 0.6, 0.83)
    for name, programme in {UNSCREENED: ascca_yearly.Programme(), "fit_60": fit}.items():
        loop = partial(ascca_yearly.simulate, arm.batch({}), death, programme, PEOPLE, 1)
        plain, ours = seconds(loop, partial(_run, PEOPLE, name), turns=7)
        detail = f"{PEOPLE / ours:,.0f} against {PEOPLE / plain:,.0f} lifetimes a second"
        goal = 4 if name == UNSCREENED else None
        yield Row(f"individual, {name}: speed against a yearly loop", plain / ours, detail, goal)


def _added_strategies() -> Iterator[Row]:
    """Four copies, so that what is timed is large beside the noise in the run without them."""
    for name in ADDED:
        tasks = (partial(_run, PEOPLE, UNSCREENED, *[name] * copies) for copies in (0, 4))
        alone, with_four = seconds(*tasks, turns=7)
        added = (with_four - alone) / 4
        detail = f"{1e9 * added / PEOPLE:.0f} against {1e9 * alone / PEOPLE:.0f} ns a person"
        yield Row(
            f"adding {name}: cost against an unscreened run", added / alone, detail, at_most=0.5
        )


def _expected() -> Row:
    arm = _study().arm(UNSCREENED)
    simulated, exact = seconds(
        partial(_run, PAPERS_PEOPLE, UNSCREENED), partial(arm.mean, {}, 0), turns=5
    )
    detail = f"{1e3 * exact:.2f} against {1e3 * simulated:,.0f} ms"
    return Row("expected: speed against simulating 2 million", simulated / exact, detail, 200)


def _threads() -> Row:
    task = partial(_run, PAPERS_PEOPLE, UNSCREENED)
    one, two = seconds(partial(on_threads, 1, task), partial(on_threads, 2, task), turns=7)
    return Row(
        "individual: 2 threads against 1", one / two, f"{two:.3f} s against {one:.3f} s", 1.7
    )


def _run(people: int, *names: str) -> None:
    arms = [(arm.batch({}), design_of(arm)) for arm in map(_study().arm, names)]
    for counts, (_, design) in zip(simulate(arms, people, seed=1), arms, strict=True):
        counts.total().outcomes(design)


def _screen(people: int) -> None:
    _run(people, "fit_60")


@cache
def _study() -> Study:
    return load_study("ascca", Path(__file__).parents[1], Settings())
