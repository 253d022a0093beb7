"""The table of how patients are spread over the subgroups."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from pydantic import Field

from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError, located
from crcflow.models.pattern.declaration import FEATURES
from crcflow.models.pattern.design import SUBGROUPS, Patients
from crcflow.schema import Schema


class ShareRow(Schema):
    age: int | None = None
    nodes: str | None = None
    pt: int | None = None
    side: str | None = None
    biomarker: str | None = None
    weight: float = Field(ge=0)


def read_population(path: Path) -> list[float]:
    """Rows that fill the same columns make one distribution, and distributions are independent."""
    parts: dict[tuple[str, ...], np.ndarray] = defaultdict(lambda: np.full(len(SUBGROUPS), np.nan))
    for place, row in read_rows(path, ShareRow).items():
        given = row.model_dump(exclude={"weight"}, exclude_none=True)
        with located(place):
            if not given:
                raise InputError(f"fill in at least one of {', '.join(FEATURES)}.")
            chosen, part = Patients.parse(given).chosen, parts[tuple(given)]
            if not np.isnan(part[chosen]).all():
                raise InputError("an earlier row has these patients too. Keep one.")
            part[chosen] = row.weight
    covered = [name for names in parts for name in names]
    if wrong := [name for name in FEATURES if covered.count(name) != 1]:
        raise InputError(
            f"{path}: {wrong[0]} is in {covered.count(wrong[0])} kinds of row. Give each feature "
            "in one: alone, or always with the same others."
        )
    weights = np.nan_to_num(list(parts.values())).prod(axis=0)
    if not weights.any():
        raise InputError(f"{path}: every subgroup has a weight of 0.")
    return (weights / weights.sum()).tolist()
