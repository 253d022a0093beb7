"""What is wrong with a file of records, by person, and what must be left out for it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from crcflow.estimation.covariates import Covariate
from crcflow.files.columns import SPREADSHEET_ERROR, Column
from crcflow.files.datasets import of_frame
from crcflow.files.headers import Form, Lacking
from crcflow.files.sheets import Sheet, read_sheet, sheet_of
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG, UNDERSTOOD
from crcflow.messages.wording import counted, listed
from crcflow.numerics.arrays import Array
from crcflow.study.records.cells import BLANK, Cells

MISSED = "missed visit"
"""The one kind of problem that never stops a fit."""
_SHOWN = 20  # problems of each kind in an error
_STRAY_SHARE, _STRAY_COUNT = 0.05, 3  # the larger holds
_OMIT = (
    "Mend the records, or leave them out with --omit-invalid (omit_invalid in Python or a study), "
    "which lists every one."
)


class Problem(NamedTuple):
    person: str
    row: int
    kind: str
    detail: str
    omitted: str = "person"
    """What must be left out for the rest to be used."""

    def __str__(self) -> str:
        who = f"person {self.person}: " if self.person else ""
        return f"row {self.row}: {who}{self.detail}"


def open_records(source: Any, lacking: Lacking) -> Sheet:
    """From a path or a data frame. An id may start with #, so a comment is a row of one cell."""
    if isinstance(source, str | PathLike):
        return read_sheet(Path(source), Form(lacking, long_comments=False))
    if not hasattr(source, "iloc"):
        raise InputError(f"expected a path or a pandas data frame, found {type(source).__name__}.")
    return sheet_of(of_frame(source), "the data frame", Form(lacking))


class Audit:
    """Gathers a sheet's problems as its columns are read. Rows count from 0."""

    def __init__(self, sheet: Sheet, ids: Column | None, person: Array, unit: str) -> None:
        self.sheet, self._ids, self._unit = sheet, ids, unit
        self.person = person
        """By row. People are numbered in order of id, so that rows may be in any order."""
        self.lost = np.zeros(person.max(initial=-1) + 1, bool)
        """By person."""
        self.problems: list[Problem] = []
        self.cautions: list[str] = []

    @classmethod
    def of_rows(cls, sheet: Sheet) -> Self:
        """For a row a patient. A column `id` names them."""
        ids = sheet.column(sheet.columns.index("id")) if "id" in sheet.columns else None
        audit = cls(sheet, ids, np.arange(len(sheet)), "row")
        if ids is not None and ids.has_repeats():
            first = first_rows(ids.ranks, len(ids))[ids.ranks]
            again = (first != audit.person) & ~ids.marked("")
            audit.flag(
                again,
                "repeated person",
                lambda n: f"is also in row {sheet.rows[first[n]]}. Each may have only one.",
            )
        return audit

    @classmethod
    def of_people(cls, sheet: Sheet, identifier: int) -> Self:
        """Its own sheet has only the rows with an id."""
        nameless = sheet.column(identifier).marked(f"{BLANK}|{SPREADSHEET_ERROR}")
        named = sheet.only(~nameless) if nameless.any() else sheet
        audit = cls(named, ids := named.column(identifier), ids.ranks, "person")
        for row in sheet.rows[nameless].tolist():
            audit.problems.append(Problem("", row, "missing id", "it has no id.", "row"))
        return audit

    @cached_property
    def first_row(self) -> Array:
        """By person."""
        return first_rows(self.person, len(self.lost))

    def flag(
        self,
        wrong: Array,
        kind: str,
        detail: str | Callable[[int], str],
        omitted: str | None = None,
        rows: Array | None = None,
    ) -> None:
        """`wrong` is by row, or else by element of `rows`. By default the person is lost."""
        chosen = np.flatnonzero(wrong)
        at = chosen if rows is None else rows[chosen]
        for n, row, number in zip(
            *(column.tolist() for column in (chosen, at, self.sheet.rows[at])), strict=True
        ):
            who = "" if self._ids is None else self._ids[row]
            why = detail if isinstance(detail, str) else detail(n)
            self.problems.append(Problem(who, number, kind, why, omitted or self._unit))
        if not omitted:
            self.lost[self.person[at]] = True

    def flag_cells(self, cells: Cells, rows: Array, kind: str, name: str = "") -> None:
        """Those of these rows that the column refused. `name` goes before each reason."""
        self.flag(cells.wrong & rows, kind, lambda row: name + cells.why(row))
        self.cautions += cells.cautions

    def settle(self, omit_invalid: bool) -> None:
        """Puts the problems in order. Raises InputError unless they may be left out."""
        self.problems.sort(key=lambda problem: problem.row)
        faults = [problem for problem in self.problems if problem.kind != MISSED]
        if self.lost.all():
            raise self._refusal(faults or self.problems, "No person's records can be used.")
        lost = {
            fault.row if fault.omitted == "row" else fault.person
            for fault in faults
            if fault.omitted != "visit"
        }
        stray = are_stray(len(lost), len(self.lost))
        share = f"{min(len(lost) / len(self.lost), 1):.0%} of the patients"
        if faults and not omit_invalid:
            remedy = f"They touch {share}, too many to be slips. Mend the records, or the model."
            raise self._refusal(faults, _OMIT if stray else remedy)
        if not stray:
            self.cautions.append(
                f"{share} are left out. Unless they are like the rest, the estimates are biased."
            )

    def describe(self, used: int, summary: str, covariates: Iterable[Covariate]) -> None:
        lines = [f"{used:,} of {counted(self.sheet.size, 'row')} used. {summary}"]
        lines += omission_notes(self.problems)
        for covariate in covariates:
            if covariate.levels:
                levels = (f"{level} {count:,}" for level, count in covariate.counts.items())
                lines.append(
                    f"{covariate.name}: {', '.join(levels)}. "
                    f"The reference is {covariate.levels[0]}."
                )
        for line in lines:
            UNDERSTOOD.info(f"{self.sheet.place}: {line}")

    def _refusal(self, problems: Sequence[Problem], remedy: str) -> InputError:
        counts: Counter[str] = Counter()
        place, lines = self.sheet.place, []
        for problem in problems:
            counts[problem.kind] += 1
            if counts[problem.kind] <= _SHOWN:
                lines.append(f"{place}, {problem}")
        kinds = ", ".join(f"{kind}: {count:,}" for kind, count in counts.items())
        shown = f" The first {_SHOWN} of each kind are shown." if len(lines) < len(problems) else ""
        summary = f"{place}: {counted(len(problems), 'problem')} ({kinds}).{shown} {remedy}"
        return InputError("\n".join([*lines, summary]))


def are_stray(count: int, among: int) -> bool:
    return count <= max(_STRAY_COUNT, _STRAY_SHARE * among)


def first_rows(groups: Array, count: int) -> Array:
    """By group: the place of its first element, or the number of elements if it has none."""
    first = np.full(count, len(groups))
    np.minimum.at(first, groups, np.arange(len(groups)))
    return first


def omission_notes(problems: Sequence[Problem]) -> list[str]:
    missed = Counter(problem.omitted for problem in problems if problem.kind == MISSED)
    problems = [problem for problem in problems if problem.kind != MISSED]
    people = {problem.person for problem in problems if problem.omitted == "person"}
    problems = list(
        {
            (problem.row, problem.omitted == "row" or problem): problem for problem in problems
        }.values()
    )
    others = Counter(problem.omitted for problem in problems if problem.person not in people)
    parts = [counted(len(people), "person", "people")] * bool(people)
    parts += [counted(count, f"other {unit}" if people else unit) for unit, count in others.items()]
    notes = [f"Left out as invalid: {listed(parts)}."] if parts else []
    if missed:
        alone = f", and {counted(missed['person'], 'person', 'people')} with no other follow-up"
        visits = counted(missed["visit"], "visit")
        notes.append(f"Left out as missed: {visits} with no state{alone * bool(missed['person'])}.")
    return notes


def log_cautions(path: Path, cautions: Iterable[str]) -> None:
    for caution in cautions:
        LOG.warning(f"{path}: {caution}")
