"""The front page: a row for each study."""

from collections.abc import Sequence
from typing import NamedTuple

from crcflow.report.results import Results
from crcflow.report.verdicts import Finding


class Cell(NamedTuple):
    text: str
    section: str = ""
    """That it links to."""
    answer: str = ""


def cells(results: Results, findings: Sequence[Finding]) -> list[Cell]:
    """Fit, external validation, and claims."""
    by_section = {finding.section: finding for finding in findings}

    def cell(section: str, otherwise: str) -> Cell:
        found = by_section.get(section)
        return Cell(found.brief, section, found.answer) if found else Cell(otherwise)

    unjudged = "No independent result" if len(results.table("claims")) else "No claims"
    return [cell("fit", "No fit"), cell("prediction", "No trial"), cell("paper", unjudged)]
