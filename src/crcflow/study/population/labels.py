"""Sexes and ages, in the words and codes that publishers use."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from crcflow.files.columns import word_key

SEX_WORDS = {
    "men": "men|man|males?|m|(?:sex_)?mle|hommes?|mannen|männer|männlich|hombres",
    "women": "women|woman|females?|f|(?:sex_)?fmle|femmes?|vrouwen|frauen|weiblich|mujeres",
    "both": "both(?:[ _]sexes)?|total|persons|all|males?[ _]and[ _]females?",
}
_CODES = {"1": "men", "2": "women"}  # ISO/IEC 5218, as in CI5 and SEER
_DASHES = str.maketrans(dict.fromkeys("\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}\N{HYPHEN}", "-"))
_NOISE = re.compile(r"^\d+ ?= ?|:.*|agegroup_|age[ds]?|from|\b(old|of)\b|y(ea)?rs?|(?<=\d) ?y\b")
_BAND = re.compile(r"(\d{1,3}) *(?:-+|to|_|t) *(\d{1,3})")
_HALF_OPEN = re.compile(r"\[(\d{1,3}), ?(\d{1,3})\)")
_UNDER = re.compile(r"(?:<|lt|under|less than) *(\d{1,3})")
_OVER = re.compile(
    r"(?:>=|≥|ge) *(\d{1,3})|(\d{1,3})[ _-]*(?:\+|-|plus|(?:and|or|&) (?:over|older|above|more))"
)
_GROUPS = 18  # of five years, to 85 and over


class Span(NamedTuple):
    low: int
    high: int | None
    """The oldest age within it; None if it has no end."""

    def __str__(self) -> str:
        if self.high is None:
            return f"{self.low} and over"
        return f"{self.low} to {self.high}" if self.high > self.low else str(self.low)

    def within(self, ages: range) -> range:
        end = ages.stop if self.high is None else min(self.high + 1, ages.stop)
        return range(max(self.low, ages.start), end)


def sex_of(text: str) -> str:
    """`men`, `women` or `both`; or nothing. A code may be followed by its label, as in M:Males."""
    word = word_key(re.split("[:=]", text)[0].strip())
    named = (sex for sex, words in SEX_WORDS.items() if re.fullmatch(words, word))
    return next(named, _CODES.get(word, ""))


def age_of(text: str) -> Span | int | None:
    """A bare number is left so, since its meaning depends on the rest of its column."""
    text = _NOISE.sub("", text.lower().translate(_DASHES)).strip(" _*")
    text = " ".join(re.sub(r"^[ynp]_?(?=\d|lt|ge)", "", text).split())
    if re.fullmatch(r"\d{1,3}", number := word_key(text)):
        return int(number)
    if found := re.fullmatch(r"x(\d+)(\.?)(\d*)", text):  # R's names for 40, 40-44 and 85+
        return (
            Span(int(found[1]), int(found[3]) if found[3] else None) if found[2] else int(found[1])
        )
    if found := _BAND.fullmatch(text):
        return Span(int(found[1]), int(found[2]))
    if found := _HALF_OPEN.fullmatch(text):
        return Span(int(found[1]), int(found[2]) - 1)
    if found := _UNDER.fullmatch(text):
        return Span(0, int(found[1]) - 1)
    if found := _OVER.fullmatch(text):
        return Span(int(found[1] or found[2]), None)
    return None


def spans_of(ages: Collection[Span | int], heading: str = "") -> dict[Span | int, Span]:
    """What each of a column's ages stands for, beside the others."""
    bands = [age for age in ages if isinstance(age, Span)]
    closed = [band for band in bands if band.high is not None and band.high > band.low]
    numbers = sorted(age for age in ages if isinstance(age, int))
    spans: dict[Span | int, Span] = {band: band for band in bands}
    if 2 * len({band.high for band in closed} & {band.low for band in closed}) > len(closed):
        spans |= {band: Span(band.low, band.high - 1) for band in closed if band.high}  # 0-1, 1-2
    if not bands and are_group_numbers(numbers):
        return spans | _groups(numbers, heading)
    spans |= {age: Span(age, age) for age in numbers}
    starts = [age for age in numbers if age >= 5]
    if len(starts) > 1 and not any(start % 5 for start in starts):
        step = min(later - start for start, later in pairwise(starts))
        ends = zip(numbers, [*numbers[1:], numbers[-1] + step], strict=True)
        spans |= {start: Span(start, min(start + step, end) - 1) for start, end in ends}
    elif numbers and closed and numbers[-1] - 1 == max(band.high or 0 for band in closed):
        spans[numbers[-1]] = Span(numbers[-1], None)  # as CI5's N85 follows N80_84
    return spans


def are_group_numbers(numbers: Collection[int]) -> bool:
    return len(numbers) > _GROUPS // 2 and _GROUPS <= max(numbers) <= _GROUPS + 2


def _groups(numbers: Collection[int], heading: str) -> dict[int, Span]:
    """CI5 counts from 1 for ages 0 to 4. SEER*Stat's recode has 0 for infants, then the same."""
    if 0 in numbers and "<1" not in heading:
        return {}
    last = _GROUPS + ("90+" in heading)
    return {n: Span(5 * n - 5, 5 * n - 1 if n < last else None) for n in numbers if 0 < n <= last}
