"""What every study's part of the report shares: verdicts, and the comparison with its paper."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from crcflow.messages.wording import counted
from crcflow.report.labels import number
from crcflow.report.results import Results

Answer = Literal["yes", "partly", "no", "unproven"]


@dataclass(frozen=True)
class Finding:
    question: str
    answer: Answer
    section: str
    points: list[str]
    brief: str = ""
    """For the front page."""


def answer(passed: pd.Series) -> Answer:
    return "yes" if passed.all() else "partly" if passed.mean() >= 0.5 else "no"


def share(passed: pd.Series) -> str:
    if len(passed) == 2 and passed.all():
        return "both"
    if len(passed) > 1 and passed.nunique() == 1:
        return f"{'all' if passed.all() else 'none of the'} {len(passed)}"
    return f"{passed.sum()} of {len(passed)}"


def tally(passed: pd.Series, what: str) -> str:
    return f"{passed.sum()} of {len(passed)} {what}"


def independent_answer(passed: pd.Series, independent: pd.Series) -> Answer:
    """A result that is not independent counts against a model if it misses, and never for it."""
    if independent.any():
        return answer(passed[independent | ~passed])
    return "no" if answer(passed) == "no" else "unproven"


def independent_tally(passed: pd.Series, independent: pd.Series, what: str) -> str:
    text = "No independent result"
    if independent.any():
        text = f"Independent results: {tally(passed[independent], what)}"
    if missed := int((~passed & ~independent).sum()):
        text += f"; {counted(missed, 'other')} missed"
    return text


def independence(row: Any) -> str:
    return "Yes" if row.independent else f"No. {row.reason}"


def yes_no(value: object) -> str:
    return "Yes" if value else "No"


def against_the_paper(
    claims: pd.DataFrame, remarks: Callable[[int], Iterable[str]] = lambda position: ()
) -> Finding | None:
    claims = claims[claims["role"] != "fitted"]
    if claims.empty:
        return None
    judged = claims["agrees"].dropna().astype(bool)
    independent = claims.loc[judged.index, "independent"].astype(bool)
    points = [
        f"Of {counted(len(agreed), 'result')} from the paper that "
        f"{'is' if len(agreed) == 1 else 'are'} {kind}, "
        f"{counted(agreed.sum(), 'agrees', 'agree')} within tolerance and "
        f"{counted((~agreed).sum(), 'does', 'do')} not."
        for agreed, kind in (
            (judged[independent], "independent"),
            (judged[~independent], "not independent, and so no support"),
        )
        if len(agreed)
    ]
    if unjudged := len(claims) - len(judged):
        points.append(f"{counted(unjudged, 'result has', 'results have')} no tolerance.")
    unconfirmed = claims.drop(judged.index[judged])
    points += [
        f"{row.note}: the paper has {number(row.published)}, and this model "
        f"{number(row.reproduced)}.{''.join(remarks(row.Index))}"
        for row in unconfirmed.itertuples()
    ]
    verdict = independent_answer(judged, independent) if len(judged) else "unproven"
    if verdict == "yes" and len(judged) < len(claims):
        verdict = "partly"
    brief = independent_tally(judged, independent, "agree")
    return Finding("Does it match the paper?", verdict, "paper", points, brief)


def claim_rows(results: Results) -> Iterator[list[str]]:
    yield ["Result", "Role", "Paper", "Here", "Tolerance", "Agrees", "Independent", "Source"]
    table = results.table("claims")
    for row, claim in zip(table.itertuples(), results.study.claims, strict=True):
        verdict = ["", ""] if pd.isna(row.agrees) else [number(row.tolerance), yes_no(row.agrees)]
        yield [
            row.note,
            row.role,
            number(row.published),
            number(row.reproduced),
            *verdict,
            independence(row),
            claim.source,
        ]
