"""A three-state study with its tables read, and every name in it checked against the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError, located, require_known
from crcflow.models.three_state.simulation import Truth
from crcflow.models.three_state.study import tables
from crcflow.models.three_state.study.definition import VisitStudyDefinition
from crcflow.models.three_state.study.visits import Visits, read_visits
from crcflow.study.loading import read_study
from crcflow.study.records.audit import log_cautions
from crcflow.study.settings import Settings

MOST_CURVES = 6


class Cell(NamedTuple):
    """Of the simulation study."""

    scenario: str
    model: str
    people: int


@dataclass(frozen=True)
class VisitStudy:
    name: str
    definition: VisitStudyDefinition
    settings: Settings
    visits: Visits
    estimates: Mapping[str, tables.Estimate]
    truths: Mapping[tuple[str, str], Truth]
    published_results: list[tables.PublishedResult]
    claims: Mapping[str, tables.VisitClaim]
    files: list[Path]
    """Its own file, then the visits, then its other tables."""

    @property
    def published(self) -> tables.Published | None:
        if not (own := self.definition.published):
            return None
        values = {name: row.value for name, row in self.estimates.items()}
        return tables.Published(own.first, own.second, values)

    @property
    def replicates(self) -> dict[Cell, int]:
        plan, settings = self.definition.simulation, self.settings.simulation
        claimed = {(claim.scenario, claim.model, claim.people) for claim in self.claims.values()}
        cells = (Cell(*key, n) for key, n in product(self.truths, plan.people if plan else []))
        return {own: max(settings.replicates, settings.claimed * (own in claimed)) for own in cells}


def load_visit_study(name: str, root: Path, settings: Settings) -> VisitStudy:
    path, data = read_study(name, root)
    with located(path):
        definition = VisitStudyDefinition.parse(data)
    files = [path]

    def table(name: str) -> Path:
        files.append(root / name)
        return files[-1]

    by, paper, plan = definition.curves.by, definition.published, definition.simulation
    visits = read_visits(table(definition.visits), definition.reading, covariates_of(definition))
    log_cautions(files[-1], visits.cautions)
    estimates, results = {}, []
    if paper:
        estimates = tables.read_estimates(table(paper.parameters), paper.first, paper.second)
    truths = tables.read_truths(table(plan.models)) if plan else {}
    if plan and plan.published:
        results = tables.read_results(table(plan.published), truths)
    claims = read_rows(table(definition.claims), tables.VisitClaim) if definition.claims else {}
    study = VisitStudy(
        name, definition, settings, visits, estimates, truths, results, claims, files
    )
    if by and not 0 < len(study.visits.cohort.covariates[by].levels) <= MOST_CURVES:
        raise InputError(
            f"{path}: curves.by: {by} must be categorical, with at most {MOST_CURVES} levels. "
            "For a column of numbers, name a level in reading.reference."
        )
    for place, claim in study.claims.items():
        with located(place):
            _check_claim(study, claim)
    return study


def covariates_of(definition: VisitStudyDefinition) -> list[str]:
    by = definition.curves.by
    return list(dict.fromkeys([*definition.fit.covariates, *([by] if by else [])]))


def _check_claim(study: VisitStudy, claim: tables.VisitClaim) -> None:
    if claim.quantity not in tables.SIMULATED:
        if not study.published:
            raise InputError("this claim needs the study's `published`. Add that, or remove this.")
        if claim.term:
            terms = study.published.specification.covariates(str(claim.transition))
            require_known("term", claim.term, terms)
    elif (claim.scenario, claim.model, claim.people) not in study.replicates:
        raise InputError(
            f"the study does not simulate {claim.model} of scenario {claim.scenario} with "
            f"{claim.people:,} people. Add it, or remove this claim."
        )
    elif claim.parameter:
        truth = study.truths[str(claim.scenario), str(claim.model)]
        require_known("parameter", claim.parameter, truth.parameters)
