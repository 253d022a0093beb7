"""A three-state study's text and inputs as plain data, for the report's job."""

from collections.abc import Iterator
from typing import Any

from crcflow.estimation.families import FAMILIES
from crcflow.models.three_state.simulation import TrueWait
from crcflow.models.three_state.study.study import VisitStudy
from crcflow.report.catalogue import figures_of


def describe(study: VisitStudy) -> dict[str, Any]:
    return study.definition.model_dump() | {
        "name": study.name,
        "folder": f"results/{study.name}",
        "figures": figures_of(study),
        "resamples": study.settings.bootstrap.resamples,
        "claims": [claim.model_dump() for claim in study.claims.values()],
        "inputs": {"published": list(_estimates(study)), "truths": list(_truths(study))},
    }


def _estimates(study: VisitStudy) -> Iterator[list[str]]:
    for name, row in study.estimates.items():
        interval = "" if None in (row.low, row.high) else f"{row.low:g} to {row.high:g}"
        yield [name, f"{row.value:g}", interval, row.basis, row.source]


def _truths(study: VisitStudy) -> Iterator[list[str]]:
    for (scenario, model), truth in study.truths.items():
        rows = [wait.model_dump() for wait in (truth.first, truth.second)]
        sources = dict.fromkeys(f"{row['basis']}. {row['source']}" for row in rows)
        yield [f"Scenario {scenario}", model, *map(_wait, rows), "; ".join(sources)]


def _wait(row: dict[str, Any]) -> str:
    keys = [key for key in TrueWait.model_fields if isinstance(row[key], float)]
    values = ", ".join(f"{key.replace('_', ' ')} {row[key]:g}" for key in keys)
    return f"{FAMILIES[row['distribution']].label}: {values}"
