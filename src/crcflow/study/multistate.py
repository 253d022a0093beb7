"""A multistate model as a user writes it: transitions such as "1-2", with their hazards."""

import re
from collections.abc import Container, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from crcflow.estimation.multistate.structure import Form, Hazard, Structure
from crcflow.files.columns import word_key
from crcflow.files.sheets import column_name
from crcflow.messages.errors import InputError, located, require_known
from crcflow.schema import Schema
from crcflow.study.options import MANY, Covariates, Texts

MOST_STATES = 20
_PAIR = re.compile(r"\s*(\d{1,4})\s*-\s*(\d{1,4})\s*")


class MultistateModel(Schema):
    transitions: Annotated[list[str], MANY, Field(min_length=1)]
    death: Texts = []
    misclassification: Annotated[list[str], MANY] = []
    hazards: dict[str, Form] = {}
    covariates: Covariates = []
    """A name applies to every transition, and NAME:1-2 to one."""

    @property
    def terms(self) -> list[tuple[str, str | None]]:
        """Each covariate, in one spelling, with its transition if it has one."""
        terms = []
        spellings: dict[str, str] = {}
        for term in self.covariates:
            name, _, pair = term.rpartition(":")
            name, where = (name, _name(pair)) if name and _PAIR.fullmatch(pair) else (term, None)
            terms.append((spellings.setdefault(column_name(name), name), where))
        return terms

    def structure(self, words: Mapping[str, str] = {}) -> Structure:
        """A death may be named by one of the file's `words` for the states."""
        with located("transitions"):
            pairs = _pairs(self.transitions)
            numbers = sorted({state for pair in pairs.values() for state in pair})
            if len(numbers) > MOST_STATES:
                raise InputError(f"the limit is {MOST_STATES} states.")
            if back := [name for name, (start, end) in pairs.items() if start > end]:
                raise InputError(
                    f"{back[0]} goes back. Number the states so that every transition leads to a "
                    "higher one; a state that only seems to go back is a misclassification."
                )
        states, forms = tuple(map(str, numbers)), self._forms(pairs)
        hazards = tuple(
            Hazard(
                name,
                ((numbers.index(start), numbers.index(end)),),
                forms.get(name, "exponential"),
                tuple(
                    dict.fromkeys(
                        covariate for covariate, where in self.terms if where in (None, name)
                    )
                ),
            )
            for name, (start, end) in pairs.items()
        )
        named = {word_key(word): state for word, state in words.items()}
        dead = dict.fromkeys(n if n in states else named.get(word_key(n), n) for n in self.death)
        deaths = tuple(self._death(name, states, hazards) for name in dead)
        return Structure(states, hazards, deaths, self._errors(states, dead))

    def _forms(self, pairs: dict[str, tuple[int, int]]) -> dict[str, Form]:
        with located("covariates"):
            for _, where in self.terms:
                require_known("transition", where or next(iter(pairs)), pairs)
        with located("hazards"):
            forms = {_name(pair): form for pair, form in self.hazards.items()}
            if len(forms) < len(self.hazards):
                raise InputError("a transition is listed twice. Keep one.")
            for name in forms:
                require_known("transition", name, pairs)
        return forms

    def _death(self, name: str, states: tuple[str, ...], hazards: Sequence[Hazard]) -> int:
        with located("death"):
            require_known("state", name, states)
        death = states.index(name)
        for hazard in hazards:
            start, end = hazard.transitions[0]
            if start == death:
                raise InputError(f"death: {hazard.name} leaves state {name}. Remove it.")
            if end == death and hazard.form == "piecewise":
                raise InputError(
                    f"hazards: with exact times, the knot of {hazard.name} would have no standard "
                    "error. Use weibull or gompertz."
                )
        return death

    def _errors(self, states: tuple[str, ...], dead: Container[str]) -> tuple[tuple[int, int], ...]:
        living, errors = [state for state in states if state not in dead], []
        with located("misclassification"):
            for true, seen in _pairs(self.misclassification).values():
                for state in (true, seen):
                    require_known("living state", str(state), living)
                errors.append((states.index(str(true)), states.index(str(seen))))
        return tuple(errors)


def _pairs(texts: Sequence[str]) -> dict[str, tuple[int, int]]:
    pairs: dict[str, tuple[int, int]] = {}
    for text in texts:
        found = _PAIR.fullmatch(text)
        if not found or int(found[1]) == int(found[2]):
            raise InputError(f"expected two different states, as in 1-2, found '{text}'.")
        pair = int(found[1]), int(found[2])
        if pair in pairs.values():
            raise InputError(f"{text} is listed twice. Keep one.")
        pairs[f"{pair[0]}-{pair[1]}"] = pair
    return pairs


def _name(text: str) -> str:
    return next(iter(_pairs([text])))
