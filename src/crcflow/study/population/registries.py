"""A cancer registry's cases and person-years, by sex and five-year band."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crcflow.files.columns import word_key
from crcflow.files.sheets import column_name
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG, UNDERSTOOD
from crcflow.messages.wording import listed
from crcflow.numerics.arrays import Array
from crcflow.study.population.bands import Band, Request, Strata, Stratum, read_bands
from crcflow.study.population.layouts import Kind
from crcflow.study.population.sources import FilesBySex, TableFile

WIDTH = 5
PERSON_YEARS = r"person[-_ ]?years(_at_risk)?|pyears|pyrs?|py|exposure"
POPULATION = "pop|population"
_NAMES = {
    "cases": r"counts?|(number_of|new|incident|n)_cases",
    "person_years": f"{PERSON_YEARS}||{POPULATION}",
}
_HINT = (
    "For a file's own names, use `columns`. If ages run across the columns, or the person-years "
    "are in another file, name that one as `person_years`."
)
_CI5 = ("sex", "site", "age", "cases", "person_years")  # its detailed files have no header
_ADVICE = (
    "That is suppressed, missing or below 0. Export more years or sites together, or leave these "
    "ages out with registry.ages."
)
_SAME_PEOPLE = re.compile(r"site|cancer|icd|topograph|stage|histolog|morpholog|tumou?r|entity")
_OTHER_PEOPLE = re.compile(
    r"year|period|time|regist|region|state|countr?y|area|alliance|race|ethnic"
)
_HIGHEST_RATE = 0.05
Counts = dict[Stratum, Array]
"""By stratum, then band."""


class Incidence(NamedTuple):
    sex: str
    age: int
    """The youngest of its band."""
    cases: float
    person_years: float


def read_incidence(
    root: Path, table: TableFile, population: TableFile | FilesBySex | None, ages: range
) -> Iterator[Incidence]:
    """Narrower bands are summed. `population` has the person-years, if the table has not."""
    names = ["cases"] if population else ["cases", "person_years"]
    keys = [column_name(name) for name in table.where if not _is_site(column_name(name))]
    cases = years = _read(root, table, "registry", names, ages, keys)
    if population:
        years = _read(root, population, "population", ["person_years"], ages, keys)
        _require_same_people(f"{table.file} and {listed(population.files)}", cases, years)
    for sex, strata in cases.items():
        by_stratum = _five_yearly(strata, "cases", ages)
        _refuse_totals(table.file, by_stratum)
        counts = np.sum(list(by_stratum.values()), axis=0)
        at_risk, how = _person_years(table.file, _five_yearly(years[sex], "person_years", ages))
        if not at_risk.all() or (counts > _HIGHEST_RATE * at_risk).any():
            age = ages[WIDTH * int(np.argmax(counts >= _HIGHEST_RATE * at_risk))]
            band = next(band for band in next(iter(strata.values())) if band.span.low == age)
            raise InputError(
                f"{band.place}: over 5% a year would get cancer. Give person-years in full, not in "
                "thousands, and check that no columns are swapped."
            )
        if (counts % 1).any():
            LOG.warning(
                f"{table.file}: the cases of {sex} are not whole, as {counts[counts % 1 > 0][0]:g} "
                "shows. Check that they are counts, and not rates or thousands."
            )
        added = f" It adds up {_named(list(strata))}{how}." * (len(strata) > 1)
        UNDERSTOOD.info(
            f"{table.file}: {sex} have {counts.sum():,.0f} cases in {at_risk.sum():,.0f} "
            f"person-years, {1e5 * counts.sum() / at_risk.sum():.1f} per 100,000.{added}"
        )
        for age, *totals in zip(ages[::WIDTH], counts.tolist(), at_risk.tolist(), strict=True):
            yield Incidence(sex, age, *totals)


def _read(
    root: Path,
    source: TableFile | FilesBySex,
    name: str,
    measures: Sequence[str],
    ages: range,
    keys: Sequence[str],
) -> dict[str, Strata]:
    kind = Kind(
        name, [measures], {measure: _NAMES[measure] for measure in measures}, _HINT, headless=_CI5
    )
    request = Request(
        kind, ages, lambda band: len(band.values) == len(measures), _ADVICE, keys=keys
    )
    return read_bands(root, source, request)


def _is_site(name: str) -> bool:
    return bool(_SAME_PEOPLE.search(name) and not _OTHER_PEOPLE.search(name))


def _require_same_people(files: str, *tables: Mapping[str, Strata]) -> None:
    """As far as both tables say: the same years, and the same of whatever else was chosen."""
    found: list[dict[str, set[str]]] = [defaultdict(set) for _ in tables]
    for values, table in zip(found, tables, strict=True):
        for band in (
            band for strata in table.values() for bands in strata.values() for band in bands
        ):
            for name, value in band.keys.items():
                values[name].update(_parts(value))
    for name, ours in found[0].items():
        if (theirs := found[1].get(name, ours)) != ours:
            raise InputError(
                f"{files}: the cases are of {name} {listed(sorted(ours))}, but the person-years of "
                f"{listed(sorted(theirs))}. Choose the same in both, with `where`."
            )


def _parts(value: str) -> list[str]:
    """Each year of a period, or else the value itself."""
    if period := re.fullmatch(r"(\d{4}) ?[-\N{EN DASH}] ?(\d{4})", value):
        return list(map(str, range(int(period[1]), int(period[2]) + 1)))
    return [word_key(value)]


def _five_yearly(strata: Strata, measure: str, ages: range) -> Counts:
    totals = {}
    for stratum, bands in strata.items():
        parts = defaultdict(list)
        for band in bands:
            parts[_start(band, ages)].append(band.values[measure])
        totals[stratum] = np.array([math.fsum(values) for values in parts.values()])
    return totals


def _start(band: Band, ages: range) -> int:
    low, high = band.span
    start = ages[(max(low, ages[0]) - ages[0]) // WIDTH * WIDTH]
    if low < start or high is None or high >= start + WIDTH:
        raise InputError(
            f"{band.place}: these ages do not lie within {start} to {start + WIDTH - 1}. Give "
            "five-year bands or narrower, or leave these ages out with registry.ages."
        )
    return start


def _refuse_totals(file: str, cases: Counts) -> None:
    whole = np.sum(list(cases.values()), axis=0)
    for stratum, counts in cases.items():
        if len(cases) > 2 and np.count_nonzero(counts) > 1 and (2 * counts == whole).all():
            raise InputError(
                f"{file}: {_named([stratum])} is the total of the others, so each case would count "
                "twice. List only it in `where`, or only them."
            )


def _person_years(file: str, years: Counts) -> tuple[Array, str]:
    """Sites have the same people, who count once. Years and regions add to them."""
    once = []
    for name, _ in next(iter(years)):
        groups = defaultdict(list)
        for stratum, exposure in years.items():
            groups[tuple(pair for pair in stratum if pair[0] != name)].append(exposure)
        alike = all(np.allclose(group, group[0], rtol=0.01) for group in groups.values())
        if _is_site(name) and not alike:
            raise InputError(
                f"{file}: its person-years differ by {name}, though those rows should be of the "
                "same people. Give each the whole population's."
            )
        values = {dict(stratum)[name] for stratum in years}
        if len(parts := [part for value in values for part in _parts(value)]) > len(set(parts)):
            raise InputError(
                f"{file}: {name} {listed(sorted(values))} overlap. List each year once."
            )
        dated = all(re.fullmatch(r"(19|20)\d\d(-\d+)?", value) for value in values)
        equal = not any(np.ptp(group, axis=0).any() for group in groups.values())
        shared = _is_site(name) or (equal and not _OTHER_PEOPLE.search(name))
        once += [name] * bool(shared and not dated)
        pick = (lambda group: group[0]) if name in once else (lambda group: np.sum(group, axis=0))
        years = {stratum: pick(group) for stratum, group in groups.items()}
    return years[()], f", with the same people at risk for each {listed(once)}" if once else ""


def _named(strata: Sequence[Stratum]) -> str:
    values: Mapping[str, dict[str, None]] = defaultdict(dict)
    for name, value in (pair for stratum in strata for pair in stratum):
        values[name][value] = None
    return "; ".join(f"{name} {listed(names)}" for name, names in values.items())
