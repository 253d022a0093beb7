"""The rows of a table that cover some ages, once each. Totals, notes and other ages are left out.

Only the rows that are used are judged. No row can be lost unseen, since it would leave a gap.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crcflow.files.columns import Column
from crcflow.messages.errors import InputError
from crcflow.messages.progress import UNDERSTOOD
from crcflow.messages.wording import counted, listed
from crcflow.numerics.arrays import Array
from crcflow.study.population.labels import Span
from crcflow.study.population.layouts import Kind, Layout, read_layout
from crcflow.study.population.rows import (
    Spans,
    large_bowel,
    one_indicator,
    sexes_by_row,
    spans_by_row,
)
from crcflow.study.population.sources import SEXES, FilesBySex, TableFile

_COUNTS = ("cases", "deaths", "person_years")
_FOOTNOTE = re.compile(r"(?<=\d) ?[*†‡]+$")
_NAMED = 6  # values in a message


class Band(NamedTuple):
    """A row, or the part of one that is of one sex and one band of ages."""

    place: str
    row: int
    span: Span
    values: Mapping[str, float]
    """The measures that it has a number for."""
    cells: Mapping[str, str]
    keys: Mapping[str, str]
    """Its year and what the request asks for, as far as the table has those columns."""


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
    keys: Sequence[str] = ()


def read_bands(root: Path, source: TableFile | FilesBySex, request: Request) -> dict[str, Strata]:
    """By sex. Each stratum's bands are in order of age."""
    if isinstance(source, TableFile):
        return _read(root, source, request, SEXES)
    return {sex: _read(root, getattr(source, sex), request, [sex])[sex] for sex in SEXES}


def _read(
    root: Path, table: TableFile, request: Request, sexes: Sequence[str]
) -> dict[str, Strata]:
    layout = one_indicator(read_layout(root, table, request.kind, len(sexes) > 1), request.kind)
    if layout.sheet.headings == list(request.kind.headless) and "site" not in table.where:
        layout = large_bowel(layout)
    sheet = layout.sheet
    spans, sex = spans_by_row(layout), sexes_by_row(layout, sexes)
    notes = (
        sheet["notes"].among(["total"]) if "notes" in sheet.columns else np.zeros(len(sheet), bool)
    )
    reasons = {
        "of totals, notes or unknown age": notes | ~spans.each(bool) | np.isin(sex, ["", "both"]),
        "of the other sex": ~np.isin(sex, sexes),
        "of other ages": ~spans.each(
            lambda age_span: bool(age_span and age_span.within(request.ages))
        ),
    }
    chosen = np.flatnonzero(~np.any(list(reasons.values()), axis=0))
    groups = 2 * spans.codes[chosen] + (sex[chosen] == sexes[0])
    strata = [n for n in layout.strata if _varies(sheet.column(n).codes[chosen], groups)]
    implied = request.by_year and "year" in layout.fields and layout.fields["year"] not in strata
    strata = [*strata, layout.fields["year"]] if implied else strata
    found: dict[str, Strata] = {sex: defaultdict(list) for sex in sexes}
    seen: dict[tuple[str, Stratum, Span], int] = {}
    for row, band in zip(chosen.tolist(), _bands(layout, chosen, spans, request.keys), strict=True):
        stratum = tuple((sheet.columns[n], sheet.column(n)[row]) for n in strata)
        if (other := seen.setdefault((sex[row], stratum, band.span), row)) != row:
            age = band.span.within(request.ages)[0]
            raise InputError(
                f"{band.place}: {sex[row]} aged {age} come twice. {_choice(layout, other, row)}"
            )
        found[sex[row]][stratum].append(band)
    every = sorted({stratum for strata in found.values() for stratum in strata})
    for sex_name, by_stratum in found.items():
        if "sex" in layout.fields and sex_name not in sex:
            words = sheet.column(layout.fields["sex"]).labelled().present[:_NAMED]
            raise InputError(
                f"{sheet.place}: no row has {sex_name}. "
                f"Its sexes are {listed(map(repr, words))}. Write "
                "men and women, male and female, or 1 and 2; or name a file for each sex."
            )
        found[sex_name] = {key: _once_each(by_stratum[key], sex_name, request) for key in every}
        whole: dict[Stratum, list[Band]] = defaultdict(list, {} if every else {(): []})
        for key, bands in found[sex_name].items():
            whole[key[: len(key) - implied]] += bands
        for key, bands in whole.items():
            _require_ages(layout, bands, sex_name, key, request.ages)
    _describe(layout, request, found, reasons)
    return found


def _varies(values: Array, groups: Array) -> bool:
    """Within any group. A list of sexes or of ages chooses rows, and adds nothing up."""
    return np.unique([groups, values], axis=1).shape[1] > len(np.unique(groups))


def _bands(layout: Layout, rows: Array, spans: Spans, asked: Sequence[str]) -> Iterator[Band]:
    sheet = layout.sheet.only(rows)
    keys = ("sex", "age", "age_low", "age_high", "year")
    fields = {name: position for name, position in layout.fields.items() if name not in keys}
    bare = replace(sheet, column=lambda position: _without_footnotes(sheet.column(position)))
    numbers = {name: bare.numbers(n, name in _COUNTS).tolist() for name, n in fields.items()}
    noted = {name: sheet[name] for name in asked if name in sheet.columns}
    noted |= {"year": sheet.column(layout.fields["year"])} if "year" in layout.fields else {}
    for n, row in enumerate(rows.tolist()):
        values = {name: column[n] for name, column in numbers.items() if 0 <= column[n] < np.inf}
        cells = {name: sheet.column(position)[n] for name, position in fields.items()}
        yield Band(
            sheet.at(n),
            int(sheet.rows[n]),
            spans[row],
            values,
            cells,
            {name: column[n] for name, column in noted.items()},
        )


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
                band
                for band in bands
                if not request.usable(band) and free[0] in band.span.within(ages)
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
    layout: Layout, bands: Sequence[Band], sex: str, stratum: Stratum, ages: range
) -> None:
    covered = {age: band for band in bands for age in band.span.within(ages)}
    if missing := [age for age in ages if age not in covered]:
        beside, sheet = covered.get(missing[0] - 1), layout.sheet
        place = f"{beside.place}: there is a gap after it" if beside else sheet.place
        among = "".join(f" with {name} {value}" for name, value in stratum)
        raise InputError(
            f"{place}: no row has {sex} aged {missing[0]}{among}. The column "
            f"'{sheet.headings[layout.age]}' must cover every age from {ages[0]} to {ages[-1]}. An "
            "open band is written as 85+."
        )


def _describe(
    layout: Layout, request: Request, found: Mapping[str, Strata], reasons: Mapping[str, Array]
) -> None:
    sheet = layout.sheet
    bands = [band for strata in found.values() for bands in strata.values() for band in bands]
    accounted = np.unique([band.row for band in bands])
    used, left = len(accounted), Counter[str]()
    # A row that holds several ages or sexes is counted by the part that came nearest to use.
    first = np.argmax([*reasons.values(), np.ones(len(sheet), bool)], axis=0)
    for n, reason in reversed(list(enumerate([*reasons, "that other rows cover"]))):
        fresh = np.setdiff1d(sheet.rows[first == n], accounted)
        left[reason], accounted = len(fresh), np.union1d(accounted, fresh)
    left[next(iter(reasons))] += sheet.notes
    left["not asked for"] = sheet.size - used - left.total()
    omitted = [f"{count:,} {reason}" for reason, count in left.items() if count]
    ages, spans = request.ages, {band.span for band in bands}
    places = {"age": layout.age} | {name: layout.fields[name] for name in bands[0].cells}
    headings = {name: sheet.headings[position] for name, position in places.items()}
    renamed = [
        f"'{heading}' as {name}"
        for name, heading in headings.items()
        if heading.lower() not in (name, f"{name}_low")
    ]
    sentences = [
        f"{request.kind.name} of {listed(found)}. {used:,} of {counted(sheet.size, 'row')} used"
        + (f"; left out: {listed(omitted)}." if omitted else "."),
        f"Ages {ages[0]} to {ages[-1]}, in {counted(len(spans), 'band')}.",
        *([f"It reads {listed(renamed)}."] if renamed else []),
    ]
    UNDERSTOOD.info(f"{sheet.place}: {' '.join(sentences)}")
