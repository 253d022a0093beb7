"""Whom each row of a published table is about: their sex and ages, and its indicator or site."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from crcflow.files.columns import Column
from crcflow.files.sheets import Sheet
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG
from crcflow.numerics.arrays import Array
from crcflow.study.population.labels import Span, age_of, are_group_numbers, sex_of, spans_of
from crcflow.study.population.layouts import Kind, Layout

_INDICATOR = r"indicator(code)?|indic_de|gho(_\(\w+\))?|measure"
_UNKNOWN_AGE = 19  # CI5's group


@dataclass(frozen=True)
class Spans:
    """By row, through the place of its span among those that differ."""

    distinct: list[Span | None]
    codes: Array

    def __getitem__(self, row: int) -> Span:
        span = self.distinct[self.codes[row]]
        assert span
        return span

    def each(self, judge: Callable[[Span | None], bool]) -> Array:
        return np.array(list(map(judge, self.distinct)))[self.codes]


def spans_by_row(layout: Layout) -> Spans:
    sheet, fields = layout.sheet, layout.fields
    position = layout.age
    lows = sheet.column(position).labelled()
    ages = [
        age_of(text) if count else None for text, count in zip(lows.texts, lows.counts, strict=True)
    ]
    if "age_high" in fields and not all(isinstance(age, Span | None) for age in ages):
        return _between(sheet, ages, lows, sheet.column(fields["age_high"]))
    present = {age for age in ages if age is not None}
    spans = spans_of(present, sheet.headings[position])
    numbers = [age for age in present if isinstance(age, int)]
    if len(numbers) == len(present) and are_group_numbers(numbers):
        years = sheet.numbers(fields["person_years"], True) if "person_years" in fields else 0
        last = lows.among([str(_UNKNOWN_AGE)]) & (_UNKNOWN_AGE not in spans)
        if not spans or (last & (years > 0)).any():
            raise InputError(
                f"{sheet.place}: its age groups are numbered, but not as CI5 or SEER*Stat numbers "
                "them. Export it with labels, such as 40-44."
            )
    return Spans([None if age is None else spans.get(age) for age in ages], lows.codes)


def _between(sheet: Sheet, ages: Sequence[Span | int | None], lows: Column, highs: Column) -> Spans:
    """From a column for each end. A band with no number for its end is open."""
    pairs, codes = np.unique(
        lows.codes.astype(np.int64) * len(highs.texts) + highs.codes, return_inverse=True
    )
    spans: list[Span | None] = []
    for code, pair in enumerate(pairs.tolist()):
        low, high = ages[pair // len(highs.texts)], age_of(highs.texts[pair % len(highs.texts)])
        if isinstance(low, int) and isinstance(high, int) and high < low:
            row = int((codes == code).argmax())
            raise InputError(f"{sheet.at(row)}: age_high ({high}) is below age_low ({low}).")
        spans.append(
            Span(low, high if isinstance(high, int) else None) if isinstance(low, int) else low
        )
    return Spans(spans, codes)


def sexes_by_row(layout: Layout, sexes: Sequence[str]) -> Array:
    sheet = layout.sheet
    if "sex" in layout.fields:
        return sheet.column(layout.fields["sex"]).labelled().each(sex_of).astype(object)
    named = set(map(sex_of, re.findall(r"\b(?:(?:fe)?males?|(?:wo)?men)\b", sheet.title.lower())))
    if named and sexes[0] not in named:
        raise InputError(
            f"{sheet.place}: it is named for {sexes[0]}, but its title says that it is of "
            f"{named.pop()}. Are the two files swapped?"
        )
    if not named and re.search(r"\b(total|both sexes)\b", sheet.title.lower()):
        LOG.warning(f"{sheet.place} is used for {sexes[0]}, but its title speaks of both sexes.")
    return np.full(len(sheet), sexes[0], object)


def one_indicator(layout: Layout, kind: Kind) -> Layout:
    """Where one column holds every measure: the rows of the first that the table names."""
    if "value" not in layout.fields:
        return layout
    sheet, fields = layout.sheet, dict(layout.fields)
    columns = [
        sheet.column(n) for n, name in enumerate(sheet.columns) if re.fullmatch(_INDICATOR, name)
    ]
    for measure, pattern in kind.indicators.items():
        for column in columns or [Column.repeated(sheet.title, len(sheet))]:
            if (rows := column.matching(pattern)).any():
                fields[measure] = fields.pop("value")
                return layout._replace(sheet=sheet.only(rows), fields=fields)
    name = sheet.headings[fields["value"]]
    choices = " or ".join(f"{{{measure}: {name}}}" for measure in kind.indicators)
    raise InputError(f"{sheet.place}: say what its values are, with columns: {choices}.")


def large_bowel(layout: Layout) -> Layout:
    """CI5 numbers the colon 42, the rectosigmoid junction 48 and the rectum 49 in volume X."""
    sites = layout.sheet["site"]
    if len(sites.present) > 1 and sites.among(["42", "48", "49"]).all():
        return layout._replace(strata=[*layout.strata, layout.sheet.position("site")])
    return layout
