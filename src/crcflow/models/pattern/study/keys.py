"""The keys that a PATTERN study adds."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from crcflow.messages.errors import InputError, located
from crcflow.models.pattern.declaration import BANDS, PARAMETERS, TRANSITIONS
from crcflow.models.pattern.study.registry import (
    OWN_COVARIATES,
    Registry,
    RegistryFile,
    read_registry,
)
from crcflow.schema import Schema, merged
from crcflow.study.options import Covariates
from crcflow.study.record_files import Records, Recovery

Month = Annotated[int, Field(ge=1, le=600)]


class PatternRecords(Records):
    registry: RegistryFile
    validation: RegistryFile | None = None
    """Other patients. Its keys lie over the registry's, but for `where`."""
    candidates: Covariates = ["age", "age_band", "nodes", "pt", "side"]
    """For forward selection. Any other name is a column of the file."""
    significance: float = Field(default=0.157, gt=0, lt=1)
    months: list[Month] = Field(default=[12, 24, 36, 48, 60], min_length=1)
    """When predictions are compared with the patients. Uno's C runs to the last."""
    calibration_month: Month = 36
    """That of the Greenwood-D'Agostino-Nam test."""
    update: bool = False
    """Take a coefficient from the validation patients, if its subgroup misses in every month."""
    replace: bool = True
    """Whether the fitted transitions replace the stated ones in the cohort model."""

    @model_validator(mode="before")
    @classmethod
    def _lay_over(cls, data: Any) -> Any:
        if isinstance(data, dict) and all(
            isinstance(data.get(k), dict) for k in ("registry", "validation")
        ):
            shared = {k: v for k, v in data["registry"].items() if k not in ("where", "label")}
            return data | {"validation": merged(shared, data["validation"])}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.replace and (others := [n for n in self.candidates if n not in OWN_COVARIATES]):
            raise InputError(
                f"candidates: the cohort has no subgroups by {others[0]}. Choose from "
                f"{', '.join(OWN_COVARIATES)}, or set replace: false."
            )
        if self.update and not self.validation:
            raise InputError("update needs patients under validation.")
        return self

    def estimated(self) -> dict[str, str]:
        names = [
            parameter.name
            for parameter in PARAMETERS
            if parameter.name.startswith(tuple(TRANSITIONS))
        ]
        names += [*(f"early_death_{age}" for age in BANDS), "pt4_update"]
        return dict.fromkeys(names * self.replace, self.registry.name)

    def read(self, root: Path) -> tuple[Registry, Registry | None]:
        fitted = read_registry(root, self.registry, self.candidates)
        if not self.validation:
            return fitted, None
        other = read_registry(root, self.validation, self.candidates)
        with located(root / self.validation.file):
            return fitted, other.coded_like(fitted)

    def check(self, root: Path) -> None:
        self.read(root)


class Keys(Schema):
    population: str
    """The table of shares by subgroup."""
    records: PatternRecords | None = None
    """A registry, whose fits replace stated values and priors."""
    recovery: Recovery | None = None
