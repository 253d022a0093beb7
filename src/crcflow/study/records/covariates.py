"""Columns of covariates: numbers, or categories with a reference level."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from crcflow.estimation.covariates import Covariate, level_key
from crcflow.files.columns import SPREADSHEET_ERROR, Column, word_key
from crcflow.files.numbers import read_numbers, why_no_number
from crcflow.files.sheets import column_name
from crcflow.messages.errors import InputError, located, require_known
from crcflow.messages.wording import listed
from crcflow.numerics.arrays import Array
from crcflow.study.options import Reading
from crcflow.study.records.audit import Audit, first_rows
from crcflow.study.records.cells import BLANK, DASHES, UNKNOWN, Cells

MOST_LEVELS = 30
_PUNCTUATION = re.compile(rf"""[\s.,;:_'"`/()]|[{DASHES}](?=\w)""")


def covariate_columns(
    audit: Audit, reading: Reading, covariates: Sequence[str]
) -> list["CovariateColumn"]:
    names = list(map(column_name, covariates))
    for name in reading.columns.model_dump(exclude_none=True).values():
        if column_name(name) in names:
            raise InputError(f"{name} describes the visits, so it cannot be a covariate.")
    references = {column_name(name): level for name, level in reading.reference.items()}
    with located("reference"):
        for name in references:
            require_known("covariate", name, names)
    return [CovariateColumn(audit, name, references.get(column_name(name))) for name in covariates]


class CovariateColumn:
    """Numeric if most of its distinct cells are numbers, and nothing declares it categorical."""

    def __init__(self, audit: Audit, name: str, reference: str | None) -> None:
        self.name, self._audit = name, audit
        cells = Cells(audit.sheet, audit.sheet.position(name))
        column = cells.column
        signs = column.marked(r"\+").any() or reference in tuple(DASHES)  # as for a marker
        cells.blank = column.marked(UNKNOWN if signs else BLANK)
        cells.refuse(column.marked(SPREADSHEET_ERROR), why_no_number)
        given = column.only(~cells.blank & ~cells.wrong)
        self._numeric = reference is None and not _is_categorical(audit, given)
        if self._numeric:
            self._values = cells.numbers()
            audit.cautions += cells.cautions
        else:
            self._column = given = given.labelled()
            self._levels = sorted({level_key(text) for text in given.present})
            places = {level: n for n, level in enumerate(self._levels)}
            self._values = column.labelled().each(lambda text: places.get(level_key(text), np.nan))
            self._reference = reference and column.labels.get(reference, reference)
        advice = " For categories, name a reference level." * self._numeric
        self._values = np.where(cells.wrong, np.nan, self._values)
        self._cells, people = cells, len(audit.lost)
        audit.flag(cells.wrong, "unreadable covariate", lambda n: f"{name}: {cells.why(n)}{advice}")
        silent = np.bincount(audit.person, ~cells.blank, people) == 0
        audit.flag(silent, "missing covariate", f"{name} is missing.", rows=audit.first_row)

    def by_person(self) -> Array:
        """It need only be given in one of the person's rows, and may not change."""
        audit, column, people = self._audit, self._cells.column, len(self._audit.lost)
        rows = np.flatnonzero(~np.isnan(self._values))
        person = audit.person[rows]
        first = np.append(rows, 0)[first_rows(person, people)]
        changed = rows[self._values[rows] != self._values[first[person]]]
        changed = changed[np.unique(audit.person[changed], return_index=True)[1]]

        def change(n: int) -> str:
            before, after = column[first[audit.person[changed[n]]]], column[changed[n]]
            return f"{self.name} changes from {before} to {after}. Give its value at baseline."

        audit.flag(np.ones(len(changed), bool), "changing covariate", change, rows=changed)
        return self._values[first]

    def by_row(self, order: Array) -> Array:
        """`order` has each person's rows together, by time. A gap takes the last value before it,
        or else the first after it."""
        if not np.isnan(self._values).any():
            return self._values
        values, person = self._values[order], self._audit.person[order]
        places, known = np.arange(len(order)), ~np.isnan(values)
        before = np.maximum.accumulate(np.where(known, places, 0))
        after = np.minimum.accumulate(np.where(known, places, len(order) - 1)[::-1])[::-1]
        filled = np.empty(len(order))
        filled[order] = values[np.where(known[before] & (person[before] == person), before, after)]
        return filled

    def covariate(self, values: Array) -> Covariate:
        """From the values that are used."""
        with located(f"{self._audit.sheet.place}: {self.name}"):
            if values.min() == values.max():
                raise InputError("everyone has the same value, so it has no effect to estimate.")
            if self._numeric:
                return Covariate(self.name, values)
            used = np.flatnonzero(np.bincount(codes := values.astype(int)))
            if len(used) > MOST_LEVELS:
                raise InputError(
                    f"it has {len(used):,} categories, and the limit is {MOST_LEVELS}. "
                    "Group them, or write it as a number."
                )
            levels = [self._levels[code] for code in used]
            reference = self._reference_among(levels)
        order = np.argsort([level != reference for level in levels], kind="stable")
        places = np.zeros(used.max() + 1, int)
        places[used[order]] = np.arange(len(used))
        texts = sorted(text for text in self._column.present if level_key(text) in levels)
        spelling = {level_key(text): text for text in reversed(texts)}
        self._audit.cautions += _near_twins(self.name, texts)
        return Covariate(self.name, places[codes], tuple(spelling[levels[n]] for n in order))

    def _reference_among(self, levels: Sequence[str]) -> str:
        if not self._reference:
            usual = map(level_key, (*self._column.levels, *DASHES))
            return next((level for level in usual if level in levels), levels[0])
        reference = level_key(self._reference)
        if reference not in levels:  # a stored config may have true or false for yes or no
            truths = {"true": "yes", "false": "no", "yes": "true", "no": "false"}
            reference = truths[reference] if truths.get(reference) in levels else reference
        require_known("reference level", reference, levels)
        return reference


def _is_categorical(audit: Audit, given: Column) -> bool:
    if given.levels or (given.labels and set(given.present) <= set(given.labels)):
        return True
    distinct = Column(given.distinct, np.flatnonzero(given.counts), given.stored)
    numbers, _ = read_numbers(distinct, audit.sheet.notation, False)
    return 2 * int(np.count_nonzero(~np.isnan(numbers))) < len(distinct)


def _near_twins(name: str, texts: Iterable[str]) -> Iterator[str]:
    alike = defaultdict(list)
    for text in texts:
        alike[_PUNCTUATION.sub("", word_key(text)) or text].append(text)
    for twins in (spellings for spellings in alike.values() if spellings[1:]):
        named = f"{name}: {listed(map(repr, twins))} differ only by"
        if len(set(map(level_key, twins))) == 1:
            yield f"{named} letter case, and are taken as one level."
        else:
            yield f"{named} punctuation, and are different levels. If they are one, spell it alike."
