"""Finds the sex, the age and the measures in a published table, whatever its layout.

Sexes, years or ages that run across the columns are turned into rows.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crcflow.files.columns import Column
from crcflow.files.headers import Form
from crcflow.files.sheets import Sheet, column_name, read_sheet
from crcflow.files.workbooks import MERGED
from crcflow.messages.errors import located, require_known
from crcflow.study.population.labels import SEX_WORDS, age_of, sex_of
from crcflow.study.population.sources import TableFile

# In these patterns and those of a Kind, what comes before || is preferred.
_KEYS = {
    "sex": r"(sex|gender)(_\(?(code|display)\)?)?|dim1",
    "age": r"age_?(group|band|class|interval|range|\(?years)s?\)?|.*year_ages?(_groups)?"
    r"||age(?!.*(adjust|standard|specific|_hi|_to$|mid|mean|_id))(group|band)?([_.(].*)?||x|dim2",
    "age_low": r"age_(lo|from|start|min)",
    "age_high": r"age_(hi|to|end|max)",
    "year": r"period|time(_period|dim)?|year_\(?(code|display)\)?|year_of_diagnosis",
}
_VALUE = r"obs_value|numeric(value)?|factvaluenumeric||value"
_YEAR = r"(?:1[789]|2[01])\d\d(?:-(?:\d\d)?\d\d)?"
_SEX = "|".join(reversed(SEX_WORDS.values()))
_SEXED = re.compile(rf"({_SEX})(?:[ _.:-]+(.*))?|(.*?)[ _.:,(-]+({_SEX})\)?", re.IGNORECASE)
_ACROSS = 3  # columns named as ages that mostly rise, at least, where ages run across


class Kind(NamedTuple):
    """What a table measures."""

    name: str
    recipes: Sequence[Sequence[str]]
    """The measures of any one are enough."""
    other_names: Mapping[str, str]
    """By measure, a pattern. They count only if our own names and the user's are not enough."""
    hint: str = ""
    """For a file that lacks a column."""
    indicators: Mapping[str, str] = {}
    """By measure, a pattern for the cells that name it where one column holds every measure."""
    headless: Sequence[str] = ()


class Layout(NamedTuple):
    sheet: Sheet
    """With only the rows that are wanted."""
    fields: dict[str, int]
    """By our name: its position."""
    strata: list[int]
    """The columns for which several values were asked."""

    @property
    def age(self) -> int:
        """The column of ages, or of the youngest in each band."""
        paired = "age_high" in self.fields and "age_low" in self.fields
        return self.fields["age_low" if paired or "age" not in self.fields else "age"]


class _Heading(NamedTuple):
    name: str
    tags: tuple[tuple[str, str], ...] = ()
    """The sex, year or age that its cells are of."""


def read_layout(root: Path, table: TableFile, kind: Kind, needs_sex: bool) -> Layout:
    path = root / table.file
    with located(f"{path}: columns"):
        for name in table.columns:
            require_known("column", name, [*_KEYS, *kind.other_names])
    search = _Search(table, kind, needs_sex)
    form = Form(search.lacking, notes=True, joined=_joined, headless=kind.headless, hint=kind.hint)
    sheet = read_sheet(path, form, table.sheet)
    wanted, fields = table.wanted, search.fields(sheet.headings)
    if search.missing(sheet.headings, fields):
        early = {
            name: values for name, values in wanted.items() if column_name(name) in sheet.columns
        }
        headings = _headings(sheet.headings)
        sheet, fields = _as_rows(sheet.where(early), headings), search.fields_across(headings)
    names = {name: search.named(name, sheet.headings, fields) for name in wanted}
    sheet = sheet.where({names[name] or name: values for name, values in wanted.items()})
    for position in fields.values():
        sheet.position(sheet.headings[position])  # which refuses a column that is there twice
    strata = [sheet.position(names[name] or name) for name, values in wanted.items() if values[1:]]
    return Layout(sheet, fields, strata)


class _Search(NamedTuple):
    table: TableFile
    kind: Kind
    needs_sex: bool

    def lacking(self, cells: Sequence[str]) -> list[str]:
        missing = self.missing(cells, self.fields(cells))
        headings = _headings(cells) if missing else []
        if any(heading.tags for heading in headings):
            tagged = [heading for heading in headings if heading.tags and not _is_key(heading.name)]
            twice = ["year"] * (len(set(tagged)) < len(tagged))
            across = self.missing(_names(headings), self.fields_across(headings)) or twice
            return min(across, missing, key=len)
        return missing

    def fields(self, cells: Sequence[str], labels: Iterable[str] = ()) -> dict[str, int]:
        """`labels` are columns that cannot be measures."""
        kind, named = self.kind, self.table.columns
        found = {key: _position(cells, re.escape(column_name(n)), n) for key, n in named.items()}
        free = ["" if n in found.values() else cell for n, cell in enumerate(cells)]
        for key, pattern in _KEYS.items():
            if key not in named and not (
                key.startswith("age") and "age" in named and key != "age_high"
            ):
                found[key] = _first(_position(free, key, key), _position(free, pattern))
        free = ["" if cell in labels else cell for cell in free]
        found |= {key: _position(free, key, key) for key in kind.other_names if key not in named}
        if not self._is_enough(found):
            for key, pattern in kind.other_names.items():
                if key not in named:
                    found[key] = _first(found[key], _position(free, pattern))
        if not self._is_enough(found) and not named.keys() & kind.other_names:
            (only, *others), *more = kind.recipes
            if kind.indicators or not (others or more):
                found["value" if kind.indicators else only] = _position(free, _VALUE)
        return {key: position for key, position in found.items() if position is not None}

    def fields_across(self, headings: Sequence[_Heading]) -> dict[str, int]:
        by_age = any(key == "age" for heading in headings for key, _ in heading.tags)
        return self.fields(
            _names(headings), [heading.name for heading in headings if by_age and not heading.tags]
        )

    def missing(self, cells: Sequence[str], fields: Mapping[str, int]) -> list[str]:
        names = list(map(column_name, cells))
        missing = [column_name(n) for key, n in self.table.columns.items() if key not in fields]
        given = {*fields, *self.table.columns}
        side_by_side = any(list(cells).count(cells[n]) > 1 for n in fields.values())
        missing += ["sex"] * ("sex" not in given and (self.needs_sex or side_by_side))
        missing += ["age"] * (not given & {"age", "age_low"})
        if "value" not in given:
            unmet = [[name for name in recipe if name not in given] for recipe in self.kind.recipes]
            missing += sorted(unmet, key=len)[0]
        return missing + [n for n in self.table.where if not self.named(n, names, fields)]

    def named(self, name: str, cells: Sequence[str], fields: Mapping[str, int]) -> str | None:
        """The column that a key of `where` means: the file's own, or else the one of ours."""
        if column_name(name) in map(column_name, cells):
            return name
        key = "year" if re.fullmatch(_KEYS["year"], column_name(name)) else name
        return cells[fields[key]] if key in fields else None

    def _is_enough(self, found: Mapping[str, int | None]) -> bool:
        return any(
            all(found.get(key) is not None for key in recipe) for recipe in self.kind.recipes
        )


def _first(*positions: int | None) -> int | None:
    return next((position for position in positions if position is not None), None)


def _position(cells: Sequence[str], pattern: str, exact: str | None = None) -> int | None:
    """A pattern with a capital, as that for Lx has, minds letter case."""
    spelt = column_name if pattern == pattern.lower() else str
    found = [
        n
        for choice in pattern.split("||")
        for n, cell in enumerate(cells)
        if cell and re.fullmatch(choice, spelt(cell))
    ]
    return _first(*(n for n in found if cells[n] == exact), *found)


def _is_key(name: str) -> bool:
    return any(_position([name], f"{key}|{spellings}") == 0 for key, spellings in _KEYS.items())


def _joined(above: list[str], cells: list[str]) -> list[str]:
    """A sex or a year stands over the columns up to the next, and so does a measure over sexes.

    Any other name fills a gap.
    """
    header, over, measure = [], "", ""
    for n, cell in enumerate(cells):
        upper = above[n] if n < len(above) and not above[n].startswith(MERGED) else ""
        if re.fullmatch(f"{_SEX}|{_YEAR}", upper, re.IGNORECASE):
            over, measure = upper, ""
        elif upper:
            over, measure, cell = "", upper, cell or upper
        sexed = re.fullmatch(_SEX, cell, re.IGNORECASE)
        header.append(f"{over or measure * bool(sexed)} {cell}".strip() if cell else "")
    return header


def _headings(cells: Sequence[str]) -> list[_Heading]:
    """What has a column of its own does not also run across."""
    sexed, dated = (_position(cells, f"{key}|{_KEYS[key]}") is None for key in ("sex", "year"))
    ages = {cell: age for cell in cells if (age := age_of(cell)) is not None}
    starts = [age if isinstance(age, int) else age.low for age in ages.values()]
    across = len(ages) >= _ACROSS and sum(a < b for a, b in pairwise(starts)) > 0.8 * len(ages) - 1
    headings = []
    for name in cells:
        tags = []
        if dated and (year := re.fullmatch(rf"({_YEAR})(?: (.*))?", name)):
            tags, name = [("year", year[1])], year[2] or ""
        if sexed and (sex := _SEXED.fullmatch(name)):
            tags, name = [*tags, ("sex", sex_of(sex[1] or sex[4]))], sex[2] or sex[3] or ""
        if across and name in ages:
            tags, name = [("age", name)], ""
        headings.append(_Heading(name) if _is_key(name) else _Heading(name, tuple(tags)))
    kinds = [
        tuple(key for key, _ in heading.tags)
        for heading in headings
        if ("sex", "both") not in heading.tags
    ]
    usual = max(filter(None, kinds), key=kinds.count, default=None)
    return [
        heading if tuple(key for key, _ in heading.tags) in (usual, ()) else _Heading(cell)
        for heading, cell in zip(headings, cells, strict=True)
    ]


def _names(headings: Sequence[_Heading]) -> list[str]:
    """The columns, once those with tags are turned into rows."""
    tags = (key for heading in headings for key, _ in heading.tags)
    names = (heading.name or "value" for heading in headings if heading.name or heading.tags)
    return list(dict.fromkeys([*names, *tags]))


def _as_rows(sheet: Sheet, headings: Sequence[_Heading]) -> Sheet:
    blocks: dict[tuple[tuple[str, str], ...], dict[str, int]] = {}
    for position, heading in enumerate(headings):
        if heading.tags:
            blocks.setdefault(heading.tags, {})[heading.name or "value"] = position
    names = _names(headings)

    def part(name: str, tags: tuple[tuple[str, str], ...]) -> Column:
        block = blocks[tags]
        if name in block:
            return sheet.column(block[name])
        shared = [n for n, heading in enumerate(headings) if heading == _Heading(name)]
        if name in dict(tags) or not shared:
            return Column.repeated(dict(tags).get(name, ""), len(sheet))
        # Tables that stand side by side may each have their own ages.
        return sheet.column(max((n for n in shared if n < min(block.values())), default=shared[0]))

    @cache
    def column(position: int) -> Column:
        return Column.stacked(list(map(partial(part, names[position]), blocks)))

    return replace(sheet, headings=names, rows=np.tile(sheet.rows, len(blocks)), column=column)
