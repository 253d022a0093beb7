"""A table's column as text. Each distinct cell is held, and judged, once."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crcflow.numerics.arrays import Array, dense_ranks

_ODD_SPACE = r"[\t-\r\x1c-\x1f\x85\p{Z}]"
_SAMPLE = 20_000  # cells, to see whether most differ
_NUMBER = re.compile(r"[+-]?(\d{1,30}([.,]\d*)?|[.,]\d+)(e[+-]?\d\d?)?")
SPREADSHEET_ERROR = r"#(ref!|value!|div/0!|name\?|num!|spill!|calc!|.* in cell [a-z]+\d+).*"
"""As a spreadsheet exports it, or as `workbooks` describes a cell that has no value."""


def matching(texts: pa.Array, pattern: str) -> Array:
    """Whether the whole of each text matches, in any letter case."""
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$", ignore_case=True)
    return found.to_numpy(zero_copy_only=False)


def offsets_and_bytes(texts: pa.Array) -> tuple[Array, Array]:
    """Where each text starts, then where the last ends; and their UTF-8, with no copy."""
    if not len(texts):
        return np.zeros(1, np.int32), np.zeros(0, np.uint8)
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    text = np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]
    return (ends - ends[0] if ends[0] else ends), text


def is_printable(text: Array) -> bool:
    """Whether these bytes are all ASCII, and none is a space."""
    return bool(text.min(initial=ord("!")) >= ord("!") and text.max(initial=0) <= ord("~"))


def _encoded(cells: pa.Array) -> tuple[pa.Array, Array]:
    encoded = cells.dictionary_encode(null_encoding="encode")
    return encoded.dictionary, encoded.indices.to_numpy()


def word_key(text: str) -> str:
    """The same in any letter case, and for 1, 01, 1.0, 1,00 and 1e+00."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if _NUMBER.fullmatch(text) and (number := Decimal(text.replace(",", "."))) == int(number):
        return str(int(number))
    return text


@dataclass(frozen=True, eq=False)
class Column:
    distinct: pa.Array
    """Of the whole file, whichever rows are chosen. Where most cells differ, some may repeat."""
    codes: Array
    """By row: its place in `distinct`."""
    stored: bool = False
    """Whether the file holds numbers here, so that no decimal mark is in doubt."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """By cell: its value label in Stata, SPSS or R."""
    levels: Sequence[str] = ()
    """In order, if the file declares it categorical."""

    @classmethod
    def of(
        cls,
        cells: pa.Array | Sequence[str],
        clean: Callable[[pa.Array], pa.Array] = lambda texts: texts,
        **traits: Any,
    ) -> Self:
        cells = cells if isinstance(cells, pa.Array) else pa.array(cells, pa.string())
        varied = len(cells) > _SAMPLE and len(cells[:_SAMPLE].unique()) > 0.95 * _SAMPLE
        distinct, codes = (cells, np.arange(len(cells))) if varied else _encoded(cells)
        distinct = clean(distinct).fill_null("")
        if not is_printable(offsets_and_bytes(distinct)[1]):
            distinct = pc.utf8_trim(
                pc.replace_substring_regex(distinct, f"{_ODD_SPACE}+", " "), " "
            )
        if len(distinct) <= _SAMPLE:
            distinct, merged = _encoded(distinct)
            codes = merged[codes]
        return cls(distinct, codes, **traits)

    @classmethod
    def repeated(cls, text: str, rows: int) -> Self:
        return cls.of([text]).only(np.zeros(rows, int))

    @classmethod
    def stacked(cls, parts: Sequence[Self]) -> Self:
        starts = np.cumsum([0, *(len(part.distinct) for part in parts)])
        whole = cls.of(pa.concat_arrays([part.distinct for part in parts]))
        rows = np.concatenate([part.codes + starts[n] for n, part in enumerate(parts)])
        return replace(parts[0], distinct=whole.distinct, codes=whole.codes[rows])

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    @cached_property
    def texts(self) -> list[str]:
        return self.distinct.to_pylist()

    @cached_property
    def counts(self) -> Array:
        """Of the rows that hold each distinct cell."""
        return np.bincount(self.codes, minlength=len(self.distinct))

    @property
    def present(self) -> list[str]:
        return list(dict.fromkeys(self.texts[code] for code in np.flatnonzero(self.counts)))

    @cached_property
    def ranks(self) -> Array:
        """By row: the place of its cell among those present, in alphabetical order."""
        offsets, text = offsets_and_bytes(self.distinct)
        if (lengths := np.diff(offsets)).max(initial=0) <= 8:  # as numbers, these sort far sooner
            padded = np.append(text, np.zeros(8, np.uint8))
            words = np.ndarray(len(text) + 1, ">u8", padded, strides=(1,))[offsets[:-1]]
            spare = (64 - 8 * lengths).astype(np.uint64)
            return dense_ranks((words >> spare << spare)[self.codes])
        distinct, merged = _encoded(self.distinct)
        order = pc.rank(distinct).to_numpy()
        return dense_ranks(order[merged[self.codes]])

    @cached_property
    def digits(self) -> Array:
        """By distinct cell: whether it starts with a digit."""
        offsets, text = offsets_and_bytes(self.distinct)
        fronts = np.append(text, 0)[offsets[:-1]]
        return (np.diff(offsets) > 0) & (ord("0") <= fronts) & (fronts <= ord("9"))

    def has_repeats(self) -> bool:
        return bool(self.ranks.max(initial=-1) < len(self) - 1)

    def only(self, rows: Array) -> Self:
        return replace(self, codes=self.codes[rows])

    def matching(self, pattern: str) -> Array:
        return matching(self.distinct, pattern)[self.codes]

    def marked(self, pattern: str) -> Array:
        """As `matching`, and quicker, for a pattern that never starts with a digit."""
        found = np.zeros(len(self.distinct), bool)
        found[~self.digits] = matching(self.distinct.filter(~self.digits), pattern)
        return found[self.codes] if found.any() else np.zeros(len(self), bool)

    def labelled(self) -> Self:
        """With labels in place of the codes that have one."""
        if not self.labels:
            return self
        levels = list(self.labels.values())
        texts = [self.labels.get(text, text) for text in self.texts]
        return self.of(texts, levels=levels).only(self.codes)

    def each(self, meaning: Callable[[str], Any]) -> Array:
        """By row: what the function makes of its cell."""
        return np.array([meaning(text) for text in self.texts])[self.codes]

    def lookup(self, meanings: Mapping[str, int]) -> Array:
        """By row: the meaning of its label or else of its cell, or -1 if neither has one."""
        keyed = {word_key(word): meaning for word, meaning in meanings.items()}

        def meaning(text: str) -> int:
            label = word_key(self.labels.get(text, text))
            return keyed.get(label, keyed.get(word_key(text), -1))

        return self.each(meaning)

    def among(self, words: Collection[str]) -> Array:
        return self.lookup(dict.fromkeys(words, 0)) == 0

    def shown(self, text: str) -> str:
        return f"{text} ({self.labels[text]})" if text in self.labels else text
