"""CCSuRe: recurrence of colon cancer, its surveillance and its diagnosis (Rose et al. 2019).

The engines are imported on first use, so that checking a config does not load numba.
"""

from collections.abc import Sequence

from crcflow.contract.model import Histories, Model, Simulated
from crcflow.models.ccsure.declaration import (
    AVERTED,
    CURVES,
    ITEMS,
    OUTCOMES,
    PARAMETERS,
    check_sites,
)
from crcflow.models.ccsure.design import Design
from crcflow.numerics.arrays import Array, Columns


def _expected(sets: Array, design: Design) -> Columns:
    from crcflow.models.ccsure.expected import run

    return run(sets, design)


def _individual(sets: Array, design: Design, people: int, seeds: Array) -> Simulated:
    from crcflow.models.ccsure.individual import run

    return run(sets, design, people, seeds)


def _histories(sets: Array, design: Design, people: int, seed: int) -> Histories:
    from crcflow.models.ccsure.individual import histories

    return histories(sets, design, people, seed)


def _ledger(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    from crcflow.models.ccsure.ledger import run

    return run(arms, people, seeds)


MODEL = Model(
    name="ccsure",
    parameters=PARAMETERS,
    outcomes=OUTCOMES,
    design=Design,
    expected=_expected,
    individual=_individual,
    histories=_histories,
    check=check_sites,
    curves=CURVES,
    absent=lambda design: () if design.control else AVERTED,
    items=ITEMS,
    ledger=_ledger,
)
