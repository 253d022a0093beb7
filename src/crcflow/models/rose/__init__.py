"""Recurrence and surveillance after curative surgery (Rose et al. 2014)."""

from crcflow.contract.model import Model, on_first_use
from crcflow.models.rose.declaration import CURVES, ITEMS, OUTCOMES, PARAMETERS, check_sites
from crcflow.models.rose.design import Design

MODEL = Model(
    name="rose",
    parameters=PARAMETERS,
    outcomes=OUTCOMES,
    design=Design,
    expected=on_first_use("crcflow.models.rose.expected.run"),
    individual=on_first_use("crcflow.models.rose.individual.run"),
    histories=on_first_use("crcflow.models.rose.histories.run"),
    check=check_sites,
    curves=CURVES,
    items=ITEMS,
    ledger=on_first_use("crcflow.models.rose.ledger.run"),
)
