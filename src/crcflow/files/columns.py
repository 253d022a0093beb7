"""A table's column as text. Each distinct cell is held, and judged, once."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crcflow.basics.arrays import Array

_ODD_SPACE = r"[\t-\r\x1c-\x1f\x85\p{Z}]"
_WHOLE = re.compile(r"([+-]?)(?=[.,]?\d)0*(\d*)([.,]0*)?")
SPREADSHEET_ERROR = r"#(ref!|value!|div/0!|name\?|num!|spill!|calc!|.* in cell [a-z]+\d+).*"
"""As a spreadsheet exports it, or as `workbooks` describes a cell that has no value."""


def matching(texts: pa.Array, pattern: str) -> Array:
    """Whether the whole of each text matches, in any letter case."""
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$", ignore_case=True)
    return found.to_numpy(zero_copy_only=False)


def word_key(text: str) -> str:
    """The same in any letter case, and for 1, 01, 1.0 and 1,00."""
    if whole := _WHOLE.fullmatch(text):
        return whole[1].strip("+") + (whole[2] or "0")
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


@dataclass(frozen=True, eq=False)
class Column:
    distinct: pa.Array
    """Of the whole file, whichever rows are chosen."""
    codes: Array
    """By row: its place in `distinct`."""
    stored: bool = False
    """Whether the file holds numbers here, so that no decimal mark is in doubt."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """By cell: its value label in Stata, SPSS or R."""
    levels: Sequence[str] = ()
    """In order, if the file declares it categorical."""

    @classmethod
    def of(cls, cells: pa.Array | Sequence[str], **traits: Any) -> Self:
        cells = cells if isinstance(cells, pa.Array) else pa.array(cells, pa.string())
        encoded = cells.fill_null("").dictionary_encode()
        distinct, codes = encoded.dictionary, encoded.indices.to_numpy()
        if pc.any(pc.match_substring_regex(distinct, r"[^!-~]")).as_py():
            spaced = pc.replace_substring_regex(distinct, f"{_ODD_SPACE}+", " ")
            encoded = pc.utf8_trim(spaced, " ").dictionary_encode()
            distinct, codes = encoded.dictionary, encoded.indices.to_numpy()[codes]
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
        return [self.texts[code] for code in np.flatnonzero(self.counts)]

    @cached_property
    def ranks(self) -> Array:
        """By row: the place of its cell among those present, in alphabetical order."""
        order = pc.sort_indices(self.distinct).to_numpy()
        places = np.empty(len(order), np.int64)
        places[order] = np.cumsum(self.counts[order] > 0) - 1
        return places[self.codes]

    def only(self, rows: Array) -> Self:
        return replace(self, codes=self.codes[rows])

    def matching(self, pattern: str) -> Array:
        return matching(self.distinct, pattern)[self.codes]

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
