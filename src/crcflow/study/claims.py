"""The table of a paper's numbers, each with the way to recompute it."""

import re
from typing import ClassVar, Literal, Self

from pydantic import Field

from crcflow.contract.model import Model
from crcflow.files.numbers import parse_number
from crcflow.messages.errors import InputError
from crcflow.schema import Schema


class PublishedNumber(Schema):
    free_text: ClassVar[tuple[str, ...]] = ("description", "source", "why_not_independent")

    claim: str
    role: Literal["check", "fitted", "predicted"]
    published: float
    tolerance: float | None = Field(default=None, ge=0)
    description: str
    source: str
    why_not_independent: str = ""
    """Any reason that it is no independent test, such as a change made after it was seen."""


class Claim(PublishedNumber):
    sets: Literal["stated", "best_fit"] = "best_fit"
    variant: str | None = None
    arm: str
    outcome: str
    change: str | None = None
    """NAME=VALUE: the claim is the relative change in the outcome that this makes."""
    set: str | None = None
    """NAME=VALUE;NAME=VALUE: the claim is the outcome at these values."""
    against: str | None = None
    """Another arm: the claim is the relative reduction from its outcome."""
    per: float | None = Field(default=None, gt=0)
    """The number of people that the outcome is of. By default, 100 for a proportion, or else 1."""

    @property
    def is_at_best_fit(self) -> bool:
        return self.sets == "best_fit" and not (self.change or self.set)

    def spelt(self, model: Model) -> Self:
        """With the model's own spelling of each name."""
        spelt = {
            key: re.sub(r"\w+(?=\s*=)", lambda name: model.spelt(name[0]), text)
            for key, text in self.model_dump(include={"change", "set"}, exclude_none=True).items()
        }
        return self.model_copy(update=spelt | {"outcome": model.spelt(self.outcome)})


def parse_assignments(text: str | None) -> dict[str, float]:
    return dict(map(parse_assignment, text.split(";"))) if text else {}


def parse_assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"expected NAME=VALUE, found '{text}'.")
    return name.strip(), parse_number(value.strip())
