"""PATTERN: adjuvant chemotherapy in stage II colon cancer (Jongeneel et al. 2020)."""

from crcflow.contract.model import Model, on_first_use
from crcflow.models.pattern.declaration import CURVES, ITEMS, OUTCOMES, PARAMETERS, check_values
from crcflow.models.pattern.design import Design

MODEL = Model(
    name="pattern",
    parameters=PARAMETERS,
    outcomes=OUTCOMES,
    design=Design,
    expected=on_first_use("crcflow.models.pattern.expected.run"),
    individual=on_first_use("crcflow.models.pattern.individual.run"),
    check=check_values,
    curves=CURVES,
    absent=Design.absent,
    items=ITEMS,
    ledger=on_first_use("crcflow.models.pattern.ledger.run"),
)
