"""PATTERN: adjuvant chemotherapy in stage II colon cancer (Jongeneel et al. 2020).

The engines are imported on first use, so that checking a config does not load numba.
"""

from collections.abc import Sequence

from crcflow.contract.model import Model, Simulated
from crcflow.models.pattern.declaration import CURVES, ITEMS, OUTCOMES, PARAMETERS, check_values
from crcflow.models.pattern.design import Design
from crcflow.numerics.arrays import Array, Columns


def _expected(sets: Array, design: Design) -> Columns:
    from crcflow.models.pattern.expected import run

    return run(sets, design)


def _individual(sets: Array, design: Design, people: int, seeds: Array) -> Simulated:
    from crcflow.models.pattern.individual import run

    return run(sets, design, people, seeds)


def _ledger(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    from crcflow.models.pattern.ledger import run

    return run(arms, people, seeds)


MODEL = Model(
    name="pattern",
    parameters=PARAMETERS,
    outcomes=OUTCOMES,
    design=Design,
    expected=_expected,
    individual=_individual,
    check=check_values,
    curves=CURVES,
    absent=Design.absent,
    items=ITEMS,
    ledger=_ledger,
)
