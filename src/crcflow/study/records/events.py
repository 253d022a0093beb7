"""Whether each patient had the event, in the file's own words."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crcflow.files.columns import SPREADSHEET_ERROR, Column, word_key
from crcflow.files.numbers import why_no_number
from crcflow.messages.errors import InputError
from crcflow.messages.wording import counted, listed
from crcflow.numerics.arrays import Array
from crcflow.study.records.audit import are_stray
from crcflow.study.records.cells import Cells

_EVENT = "1 true t yes y event dead died death deceased 1:deceased failure failed"
_NO_EVENT = "0 false f no n none censored censor alive living 0:living"
_WORDS = dict.fromkeys(_EVENT.split(), 1) | dict.fromkeys([*_NO_EVENT.split(), "no event"], 0)
_YES = ("1", "true", "t", "yes", "y")
_CENSORING = re.compile(r"cnsr|cens(?!us)|alive|survived")
_FLAG = "--event-value (event_value in Python or a study)"
_NAMED = 6  # values in a message


def happened(cells: Cells, event_values: Sequence[str] = ()) -> Array:
    """By row. With `event_values`, any other value is taken as none."""
    cells.refuse(cells.blank, "it is missing. Write 1 for an event, and 0 for none.")
    cells.refuse(cells.column.marked(SPREADSHEET_ERROR), why_no_number)
    given = ~cells.wrong
    return (_as_named if event_values else _as_usual)(cells, given, event_values)


def _as_named(cells: Cells, given: Array, event_values: Sequence[str]) -> Array:
    column = cells.column
    for value in event_values:
        if not column.among([value]).any():
            raise InputError(
                f"{cells.sheet.place}: no {cells.name} is '{value}', the event's value. "
                f"It holds {_values(column, given)}."
            )
    events = column.among(event_values)
    if len(set(map(word_key, column.only(given & ~events).present))) > 1:
        others = _values(column, given & ~events)
        cells.cautions.append(f"{cells.name}: {others} are all taken as censored.")
    return events


def _as_usual(cells: Cells, given: Array, _: Sequence[str]) -> Array:
    column = cells.column
    meanings = column.labelled().lookup(_WORDS)
    if column.labels and (meanings[given] < 0).any():  # labels decide for every row or for none
        meanings = replace(column, labels={}).lookup(_WORDS)
        if (meanings == 1).any():
            taken = _values(column, meanings == 1)
            cells.cautions.append(f"{cells.name}: {taken} is taken as the event.")
    odd = given & (meanings < 0)
    coded = not are_stray(int(odd.sum()), len(odd)) or column.among(["2"]).any()
    if odd.any() and (not (meanings == 1).any() or (coded and not (meanings == 0).any())):
        raise InputError(
            f"{cells.sheet.place}: {cells.name} holds {_values(column, given)}. Say which means an "
            f"event, with {_FLAG}."
        )
    cells.refuse(
        odd, f"'{{}}' is neither 0 nor 1. Write 1 for an event and 0 for none, or use {_FLAG}."
    )
    if _CENSORING.search(cells.name) and column.labelled().among(_YES).any():
        cells.cautions.append(
            f"{cells.name} is named as if it marked those with no event, but "
            f"{_values(column, meanings == 1)} is taken as the event. If it is 0 for an event, as "
            f"CDISC's CNSR is, say so with {_FLAG}."
        )
    return meanings == 1


def _values(column: Column, rows: Array) -> str:
    counts = column.only(rows).counts
    codes = sorted(np.flatnonzero(counts)[: _NAMED + 1], key=column.texts.__getitem__)
    shown = [
        f"{column.shown(column.texts[code])!r} ({counted(counts[code], 'row')})" for code in codes
    ]
    return listed([*shown[:_NAMED], *["others"] * (len(codes) > _NAMED)] or ["nothing"])
