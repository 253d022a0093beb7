"""A screening test, as config describes it: what it sees, and what counts as a positive result."""

from functools import cache, cached_property
from itertools import starmap
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from crcflow.messages.errors import InputError, require_known
from crcflow.models.ascca.parameters import TESTS
from crcflow.models.ascca.states import MOST_LESIONS, SEXES, SITES, STATES, State, states_of
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema

_VISIBLE = states_of("adenoma", "hp", "ssa", "cancer")
Choices = tuple[object, ...]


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
        flags = (self.villous, self.high_grade, self.advanced)
        states = _states(tuple(self.lesion), tuple(self.size), tuple(self.stage), flags)
        return _places(self.sex, tuple(self.location), tuple(self.morphology)) & states


@cache  # each arm of each variant repeats the same few lines
def _states(
    lesions: Choices, sizes: Choices, stages: Choices, flags: tuple[bool | None, ...]
) -> Array:
    lesions += ("hp", "ssa") if "serrated" in lesions else ()

    def fits(state: State) -> bool:
        lists = ((state.lesion, lesions), (state.size, sizes), (state.stage, stages))
        features = zip(flags, (state.villous, state.high_grade, state.advanced), strict=True)
        return all(flag in (None, has) for flag, has in features) and all(starmap(_among, lists))

    return _VISIBLE & np.array([fits(state) for state in STATES])


@cache
def _places(sex: str | None, locations: Choices, morphologies: Choices) -> Array:
    sexes = np.array([sex in (None, each) for each in SEXES])
    sites = np.array([_among(a, locations) and _among(b, morphologies) for a, b in SITES])
    return sexes[:, None, None] & sites[:, None]


def _among(value: object, allowed: Choices) -> bool:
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
