"""Recurrence and surveillance after curative surgery (Rose et al. 2014).

The engines are imported on first use, so that checking a config does not load numba.
"""

from collections.abc import Sequence

from crcflow.contract.model import Histories, Model, Simulated
from crcflow.models.rose.declaration import CURVES, ITEMS, OUTCOMES, PARAMETERS, check_sites
from crcflow.models.rose.design import Design
from crcflow.numerics.arrays import Array, Columns


def _expected(sets: Array, design: Design) -> Columns:
    from crcflow.models.rose.expected import run

    return run(sets, design)


def _individual(sets: Array, design: Design, people: int, seeds: Array) -> Simulated:
    from crcflow.models.rose.individual import run

    return run(sets, design, people, seeds)


def _histories(sets: Array, design: Design, people: int, seed: int) -> Histories:
    from crcflow.models.rose.histories import run

    return run(sets, design, people, seed)


def _ledger(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    from crcflow.models.rose.ledger import run

    return run(arms, people, seeds)


MODEL = Model(
    name="rose",
    parameters=PARAMETERS,
    outcomes=OUTCOMES,
    design=Design,
    expected=_expected,
    individual=_individual,
    histories=_histories,
    check=check_sites,
    curves=CURVES,
    items=ITEMS,
    ledger=_ledger,
)
