"""The table of stated parameter values, each with its range and its source."""

from pathlib import Path

from crcflow.contract.model import Model
from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError, located
from crcflow.numerics.distributions import Distribution, Family, Truncated, range_of
from crcflow.schema import Schema
from crcflow.study.definition import Basis

DEFAULT = "The model's default"


class Input(Schema):
    free_text = ("source",)

    parameter: str
    value: float
    low: float | None = None
    high: float | None = None
    distribution: Family = "pert"
    basis: Basis
    source: str

    @property
    def uncertainty(self) -> Distribution | None:
        return range_of(self.value, self.low, self.high, self.distribution)


def read_inputs(path: Path, model: Model) -> dict[str, Input]:
    """In the model's order, whatever the file's."""
    inputs: dict[str, Input] = {}
    for place, row in read_rows(path, Input).items():
        with located(place):
            model.check_value(row.parameter, row.value)
            if row.parameter in inputs:
                raise InputError(f"{row.parameter} is given twice. Keep one row.")
            if uncertainty := row.uncertainty:
                truncate(uncertainty, model, row.parameter)
        inputs[row.parameter] = row
    for own in model.parameters:
        if own.default is not None and own.name not in inputs:
            inputs[own.name] = Input(
                parameter=own.name, value=own.default, basis="assumed", source=DEFAULT
            )
    if missing := [name for name in model.parameter if name not in inputs]:
        raise InputError(f"{path}: add a row for each of: {', '.join(missing)}.")
    return {name: inputs[name] for name in model.parameter}


def truncate(distribution: Distribution, model: Model, name: str) -> Truncated:
    model.check_value(name, distribution.low)
    model.check_value(name, distribution.high)
    shape = distribution.model_dump(include=set(Distribution.model_fields))
    return Truncated(**shape, floor=model.parameter[name].low, ceiling=model.parameter[name].high)
