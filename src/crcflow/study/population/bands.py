"""The rows of a table that cover some ages, once each. Totals, notes and other ages are left out.

Only the rows that are used are judged. No row can be lost unseen, since it would leave a gap.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crcflow.basics.arrays import Array
from crcflow.basics.errors import InputError
from crcflow.basics.progress import UNDERSTOOD
from crcflow.basics.wording import counted, listed
from crcflow.files.columns import Column
from crcflow.files.sheets import Sheet
from crcflow.study.population.labels import Span, age_of, are_group_numbers, sex_of, spans_of
from crcflow.study.population.layouts import Kind, Layout, read_layout
from crcflow.study.population.sources import SEXES, FilesBySex, TableFile

_COUNTS = ("cases", "deaths", "person_years")
_INDICATOR = r"indicator(code)?|indic_de|gho(_\(\w+\))?|measure"
_FOOTNOTE = re.compile(r"(?<=\d) ?[*†‡]+$")
_NAMED = 6  # values in a message
_UNKNOWN_AGE = 19  # CI5's group


class Band(NamedTuple):
    """A row, or the part of one that is of one sex and one band of ages."""

    place: str
    row: int
    span: Span
    values: Mapping[str, float]
    """The measures that it has a number for."""
    cells: Mapping[str, str]


Stratum = tuple[tuple[str, str], ...]
"""A value of each column whose rows are to be added up."""
Strata = dict[Stratum, list[Band]]


class Request(NamedTuple):
    kind: Kind
    ages: range
    usable: Callable[[Band], bool]
    advice: str
    """For a row that is needed and is not usable."""
    by_year: bool = False
    """Whether years are strata even if `where` does not list them. They may then have gaps."""


def read_bands(root: Path, source: TableFile | FilesBySex, request: Request) -> dict[str, Strata]:
    """By sex. Each stratum's bands are in order of age."""
    if isinstance(source, TableFile):
        return _read(root, source, request, SEXES)
    return {sex: _read(root, getattr(source, sex), request, [sex])[sex] for sex in SEXES}


def _read(
    root: Path, table: TableFile, request: Request, sexes: Sequence[str]
) -> dict[str, Strata]:
    layout = _one_indicator(read_layout(root, table, request.kind, len(sexes) > 1), request.kind)
    if layout.sheet.headings == list(request.kind.headless) and "site" not in table.where:
        layout = _large_bowel(layout)
    sheet, strata = layout.sheet, layout.strata
    spans, sex = _spans(layout), _sexes(layout, sexes)
    notes = (
        sheet["notes"].among(["total"]) if "notes" in sheet.columns else np.zeros(len(sheet), bool)
    )
    reasons = {
        "of totals, notes or unknown age": notes | ~spans.each(bool) | np.isin(sex, ["", "both"]),
        "of the other sex": ~np.isin(sex, sexes),
        "of other ages": ~spans.each(lambda own: bool(own and own.within(request.ages))),
    }
    chosen = np.flatnonzero(~np.any(list(reasons.values()), axis=0))
    implied = request.by_year and "year" in layout.fields and layout.fields["year"] not in strata
    strata = [*strata, layout.fields["year"]] if implied else strata
    found: dict[str, Strata] = {own: defaultdict(list) for own in sexes}
    seen: dict[tuple[str, Stratum, Span], int] = {}
    for row, band in zip(chosen.tolist(), _bands(layout, chosen, spans), strict=True):
        stratum = tuple((sheet.columns[n], sheet.column(n)[row]) for n in strata)
        if (other := seen.setdefault((sex[row], stratum, band.span), row)) != row:
            age = band.span.within(request.ages)[0]
            raise InputError(
                f"{band.place}: {sex[row]} aged {age} come twice. {_choice(layout, other, row)}"
            )
        found[sex[row]][stratum].append(band)
    every = sorted({stratum for own in found.values() for stratum in own})
    for own, by_stratum in found.items():
        if "sex" in layout.fields and own not in sex:
            words = sheet.column(layout.fields["sex"]).labelled().present[:_NAMED]
            raise InputError(
                f"{sheet.place}: no row has {own}. Its sexes are {listed(map(repr, words))}. Write "
                "men and women, male and female, or 1 and 2; or name a file for each sex."
            )
        found[own] = {key: _once_each(by_stratum[key], own, request) for key in every}
        groups: dict[Stratum, list[Band]] = defaultdict(list, {} if every else {(): []})
        for key, bands in found[own].items():
            groups[key[: len(key) - implied]] += bands
        for key, bands in groups.items():
            _require_ages(sheet, bands, own, key, request.ages)
    _describe(layout, request, found, reasons)
    return found


@dataclass(frozen=True)
class _Spans:
    """By row, through the place of its span among those that differ."""

    distinct: list[Span | None]
    codes: Array

    def __getitem__(self, row: int) -> Span:
        span = self.distinct[self.codes[row]]
        assert span
        return span

    def each(self, judge: Callable[[Span | None], bool]) -> Array:
        return np.array(list(map(judge, self.distinct)))[self.codes]


def _spans(layout: Layout) -> _Spans:
    sheet, fields = layout.sheet, layout.fields
    paired = "age_high" in fields and "age_low" in fields
    position = fields["age_low" if paired or "age" not in fields else "age"]
    lows = sheet.column(position).labelled()
    ages = [
        age_of(text) if count else None for text, count in zip(lows.texts, lows.counts, strict=True)
    ]
    if "age_high" in fields and not all(isinstance(own, Span | None) for own in ages):
        return _between(sheet, ages, lows, sheet.column(fields["age_high"]))
    present = {own for own in ages if own is not None}
    spans = spans_of(present, sheet.headings[position])
    numbers = [own for own in present if isinstance(own, int)]
    if len(numbers) == len(present) and are_group_numbers(numbers):
        years = sheet.numbers(fields["person_years"], True) if "person_years" in fields else 0
        last = lows.among([str(_UNKNOWN_AGE)]) & (_UNKNOWN_AGE not in spans)
        if not spans or (last & (years > 0)).any():
            raise InputError(
                f"{sheet.place}: its age groups are numbered, but not as CI5 or SEER*Stat numbers "
                "them. Export it with labels, such as 40-44."
            )
    return _Spans([None if own is None else spans.get(own) for own in ages], lows.codes)


def _between(
    sheet: Sheet, ages: Sequence[Span | int | None], lows: Column, highs: Column
) -> _Spans:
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
    return _Spans(spans, codes)


def _sexes(layout: Layout, sexes: Sequence[str]) -> Array:
    sheet = layout.sheet
    if "sex" in layout.fields:
        return sheet.column(layout.fields["sex"]).labelled().each(sex_of).astype(object)
    named = set(map(sex_of, re.findall(r"\b(?:(?:fe)?males?|(?:wo)?men)\b", sheet.title.lower())))
    if named and sexes[0] not in named:
        raise InputError(
            f"{sheet.place}: it is named for {sexes[0]}, but its title says that it is of "
            f"{named.pop()}. Are the two files swapped?"
        )
    return np.full(len(sheet), sexes[0], object)


def _one_indicator(layout: Layout, kind: Kind) -> Layout:
    """Where one column holds every measure: the rows of the first that the table names."""
    if "value" not in layout.fields:
        return layout
    sheet, fields = layout.sheet, dict(layout.fields)
    columns = [
        sheet.column(n) for n, own in enumerate(sheet.columns) if re.fullmatch(_INDICATOR, own)
    ]
    for measure, pattern in kind.indicators.items():
        for column in columns or [Column.repeated(sheet.title, len(sheet))]:
            if (rows := column.matching(pattern)).any():
                fields[measure] = fields.pop("value")
                return layout._replace(sheet=sheet.only(rows), fields=fields)
    name = sheet.headings[fields["value"]]
    choices = " or ".join(f"{{{measure}: {name}}}" for measure in kind.indicators)
    raise InputError(f"{sheet.place}: say what its values are, with columns: {choices}.")


def _large_bowel(layout: Layout) -> Layout:
    """CI5 numbers the colon 42, the rectosigmoid junction 48 and the rectum 49 in volume X."""
    sites = layout.sheet["site"]
    if len(sites.present) > 1 and sites.among(["42", "48", "49"]).all():
        return layout._replace(strata=[*layout.strata, layout.sheet.position("site")])
    return layout


def _bands(layout: Layout, rows: Array, spans: _Spans) -> Iterator[Band]:
    sheet = layout.sheet.only(rows)
    keys = ("sex", "age", "age_low", "age_high", "year")
    fields = {name: position for name, position in layout.fields.items() if name not in keys}
    bare = replace(sheet, column=lambda position: _without_footnotes(sheet.column(position)))
    numbers = {name: bare.numbers(n, name in _COUNTS).tolist() for name, n in fields.items()}
    for n, row in enumerate(rows.tolist()):
        values = {name: own[n] for name, own in numbers.items() if 0 <= own[n] < np.inf}
        cells = {name: sheet.column(position)[n] for name, position in fields.items()}
        yield Band(sheet.at(n), int(sheet.rows[n]), spans[row], values, cells)


def _without_footnotes(column: Column) -> Column:
    if column.stored or not column.matching(r".*\d ?[*†‡]+").any():
        return column
    return Column.of([_FOOTNOTE.sub("", text) for text in column.texts]).only(column.codes)


def _choice(layout: Layout, row: int, other: int) -> str:
    """What to do about two rows of the same people."""
    sheet = layout.sheet
    for position, name in enumerate(sheet.headings):
        column = sheet.column(position)
        measure = position in layout.fields.values() and position != layout.fields.get("year")
        if column[row] != column[other] and not measure and 4 * len(column.present) < len(sheet):
            return (
                f"They differ in {name}, so choose one with `where`, as in "
                f"where: {{{name}: {column[row]}}}, or list those to add up."
            )
    return (
        f"The other is row {sheet.rows[row]}. If the file holds several populations, choose one "
        "with `where`."
    )


def _once_each(bands: Sequence[Band], sex: str, request: Request) -> list[Band]:
    """A band whose ages all have usable rows that are narrower is their total."""

    def width(band: Band) -> tuple[bool, float]:
        low, high = band.span
        return not request.usable(band), np.inf if high is None else high - low

    taken: dict[int, Band] = {}
    for band in sorted(bands, key=width):
        ages = band.span.within(request.ages)
        if not (free := [age for age in ages if age not in taken]):
            continue
        if not request.usable(band):
            cells = (f"{name} is '{cell}'" for name, cell in band.cells.items())
            raise InputError(
                f"{band.place}: for {sex} aged {band.span}, {listed(cells)}. {request.advice}"
            )
        if len(free) < len(ages):
            age = next(age for age in ages if age in taken)
            gaps = [
                own for own in bands if not request.usable(own) and free[0] in own.span.within(ages)
            ]
            if gaps:  # a total cannot stand in for one of its parts
                _once_each(gaps, sex, request)
            raise InputError(
                f"{band.place}: {sex} aged {age} come twice, here and in row {taken[age].row}. "
                "age_high is the oldest age within a band."
            )
        taken |= dict.fromkeys(ages, band)
    return list({taken[age].span: taken[age] for age in sorted(taken)}.values())


def _require_ages(
    sheet: Sheet, bands: Sequence[Band], sex: str, stratum: Stratum, ages: range
) -> None:
    covered = {age: band for band in bands for age in band.span.within(ages)}
    if missing := [age for age in ages if age not in covered]:
        beside = covered.get(missing[0] - 1)
        place = f"{beside.place}: there is a gap after it" if beside else sheet.place
        among = "".join(f" with {name} {value}" for name, value in stratum)
        raise InputError(
            f"{place}: no row has {sex} aged {missing[0]}{among}. Cover every age from {ages[0]} "
            f"to {ages[-1]}, for men and for women. An open band is written as 85+."
        )


def _describe(
    layout: Layout, request: Request, found: Mapping[str, Strata], reasons: Mapping[str, Array]
) -> None:
    sheet = layout.sheet
    bands = [band for strata in found.values() for own in strata.values() for band in own]
    accounted = np.unique([band.row for band in bands])
    used, left = len(accounted), Counter[str]()
    # A row that holds several ages or sexes is counted by the part that came nearest to use.
    first = np.argmax([*reasons.values(), np.ones(len(sheet), bool)], axis=0)
    for n, reason in reversed(list(enumerate([*reasons, "that other rows cover"]))):
        fresh = np.setdiff1d(sheet.rows[first == n], accounted)
        left[reason], accounted = len(fresh), np.union1d(accounted, fresh)
    left[next(iter(reasons))] += sheet.notes
    left["not asked for"] = layout.rows - used - left.total()
    omitted = [f"{count:,} {reason}" for reason, count in left.items() if count]
    ages, spans = request.ages, {band.span for band in bands}
    headings = {name: sheet.headings[layout.fields[name]] for name in bands[0].cells}
    renamed = [f"'{own}' as {name}" for name, own in headings.items() if own != name]
    sentences = [
        f"{request.kind.name} of {listed(found)}. {used:,} of {counted(layout.rows, 'row')} used"
        + (f"; left out: {listed(omitted)}." if omitted else "."),
        f"Ages {ages[0]} to {ages[-1]}, in {counted(len(spans), 'band')}.",
        *([f"It reads {listed(renamed)}."] if renamed else []),
    ]
    UNDERSTOOD.info(f"{sheet.place}: {' '.join(sentences)}")
