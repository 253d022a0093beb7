"""ASCCA: the adenoma and serrated pathways to colorectal cancer (Greuter et al. 2014).

The engines are imported on first use, so that checking a config does not load numba.
"""

from collections.abc import Sequence
from operator import attrgetter

from crcflow.contract.model import Model, Simulated, TrialSize
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.outcomes import CURVES, ITEMS, OUTCOMES, measured
from crcflow.models.ascca.parameters import PARAMETERS, check_stages
from crcflow.numerics.arrays import Array, Columns


def _expected(sets: Array, design: Design) -> Columns:
    from crcflow.models.ascca.expected import run

    return run(sets, design)


def _individual(sets: Array, design: Design, people: int, seeds: Array) -> Simulated:
    from crcflow.models.ascca.individual import run

    return run(sets, design, people, seeds)


def _ledger(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    from crcflow.models.ascca.ledger import run

    return run(arms, people, seeds)


def _together(
    arms: Sequence[tuple[Array, Design]], people: int, seed: int, errors: bool
) -> list[Simulated]:
    from crcflow.models.ascca.individual import run_together

    return run_together(arms, people, seed, errors)


def _trials(
    one_set: Array, design: Design, people: int, seed: int, size: TrialSize
) -> tuple[Columns, Columns]:
    from crcflow.models.ascca.trials import run

    return run(one_set, design, people, seed, size)


MODEL = Model(
    name="ascca",
    parameters=PARAMETERS,
    outcomes=OUTCOMES,
    design=Design,
    expected=_expected,
    individual=_individual,
    expected_covers=attrgetter("exact"),
    check=check_stages,
    absent=lambda design: (
        {outcome.name for outcome in OUTCOMES} - set(measured(design, design.exact))
    ),
    items=ITEMS,
    ledger=_ledger,
    curves=CURVES,
    together=_together,
    trials=_trials,
)
