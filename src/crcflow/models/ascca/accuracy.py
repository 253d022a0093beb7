"""A screening test, as config describes it: what it sees, and what counts as a positive result."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from crcflow.messages.errors import InputError, require_known
from crcflow.models.ascca.parameters import TESTS
from crcflow.models.ascca.states import MOST_LESIONS, SEXES, SITES, STATES, State, states_of
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema

_VISIBLE = states_of("adenoma", "hp", "ssa", "cancer")


def _chance(value: object) -> float | str:
    if isinstance(value, str) and value[:1].isalpha():
        require_known("parameter of a test", value, [parameter.name for parameter in TESTS])
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise InputError(f"give a number from 0 to 1 or a parameter's name, not {value!r}.")
    return float(value)


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _by_sex(value: object) -> object:
    return value if isinstance(value, dict | BySex) else dict.fromkeys(SEXES, value)


Chance = Annotated[Any, PlainValidator(_chance, json_schema_input_type=float | str)]
OneOrMore = BeforeValidator(_as_list)
Location = Literal["cecum", "ascending", "transverse", "descending", "sigmoid", "rectum"]


class Lesions(Schema):
    """Those that have every feature given. A list means any of its values."""

    lesion: Annotated[list[Literal["adenoma", "hp", "ssa", "serrated", "cancer"]], OneOrMore] = []
    size: Annotated[list[Literal["diminutive", "small", "large"]], OneOrMore] = []
    villous: bool | None = None
    high_grade: bool | None = None
    advanced: bool | None = None
    stage: Annotated[list[Literal[1, 2, 3, 4]], OneOrMore] = []
    location: Annotated[list[Location], OneOrMore] = []
    morphology: Annotated[list[Literal["sessile", "pedunculated", "flat"]], OneOrMore] = []
    sex: Literal["men", "women"] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.chosen().any():
            raise InputError(
                "no lesion has all these features. Only adenomas are diminutive, villous, high "
                "grade or advanced, and a cancer has a stage but no size."
            )
        return self

    def chosen(self) -> Array:
        """By sex, site and state."""
        sexes = np.array([self.sex in (None, sex) for sex in SEXES])
        sites = np.array(
            [_among(a, self.location) and _among(b, self.morphology) for a, b in SITES]
        )
        states = _VISIBLE & np.array([self._fits(state) for state in STATES])
        return sexes[:, None, None] & sites[:, None] & states

    def _fits(self, state: State) -> bool:
        lesions = [*self.lesion, *(("hp", "ssa") if "serrated" in self.lesion else ())]
        flags = (getattr(self, name) in (None, getattr(state, name)) for name in _FLAGS)
        lists = ((state.lesion, lesions), (state.size, self.size), (state.stage, self.stage))
        return all(flags) and all(_among(*pair) for pair in lists)


_FLAGS = ("villous", "high_grade", "advanced")


def _among(value: object, allowed: list[Any]) -> bool:
    return not allowed or value in allowed


class Sensitivity(Lesions):
    value: Chance


class BySex(Schema):
    men: Chance
    women: Chance


class Test(Schema):
    sensitivity: list[Sensitivity] = Field(min_length=1)
    """For each lesion. The last line that fits it counts; with none, it is never seen."""
    specificity: Annotated[BySex, BeforeValidator(_by_sex)] = BySex(men=1.0, women=1.0)
    """In a person with no lesion."""
    refer: list[Lesions] = [Lesions()]
    """The result is positive if one of these is seen."""
    refer_adenomas: int | None = Field(default=None, ge=1, le=MOST_LESIONS)
    """It is also positive if this many adenomas are seen."""
    endoscopy: bool = False
    """Whether it diagnoses the cancers that it sees, and removes the polyps."""
    complication: Chance = 0.0
    death: Chance = 0.0
    source: str = ""

    @property
    def result_only(self) -> bool:
        """If so, a person's chance of a negative result is a product over their lesions."""
        return not (self.endoscopy or self.refer_adenomas or self.complication or self.death)

    @cached_property
    def lines(self) -> Array:
        """By sex, site and state: the line of `sensitivity` that counts, from 1; 0 for none."""
        numbered = [n * line.chosen() for n, line in enumerate(self.sensitivity, 1)]
        return np.max(numbered, axis=0)

    @cached_property
    def referred(self) -> Array:
        return np.any([np.zeros_like(self.lines), *(rule.chosen() for rule in self.refer)], axis=0)

    def sensitivities(self, sets: Array) -> Array:
        """By set and line."""
        return chances(sets, 0.0, *(line.value for line in self.sensitivity))

    def specificities(self, sets: Array) -> Array:
        return chances(sets, self.specificity.men, self.specificity.women)


def chances(sets: Array, *values: float | str) -> Array:
    """By set and value."""
    table = np.empty((len(sets), len(values)))
    for column, value in enumerate(values):
        table[:, column] = sets[value] if isinstance(value, str) else value
    return table
