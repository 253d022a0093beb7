"""What an ASCCA study's figures and page need to know of its definition, as plain data."""

from typing import Any

import numpy as np

from crcflow.models.ascca.states import FIRST_AGE
from crcflow.models.ascca.study.study import ScreeningStudy, design_of

Line = tuple[str, str, str]
"""A panel's key, a variant and an arm."""


def of_history(study: ScreeningStudy) -> dict[str, Any]:
    ages = {}
    for target in study.targets("calibration"):
        design = design_of(study.arm(target.arm))
        entry = np.flatnonzero(design.cohort.entry())
        if design.screening and design.screening.test == "colonoscopy" and len(entry) == 1:
            ages[target.arm] = FIRST_AGE + int(entry[0])
    return {"ages": ages, "ranges": _ranges(study)}


def _ranges(study: ScreeningStudy) -> dict[str, tuple[float | None, float | None]]:
    """Those in the table of parameters, whatever the priors."""
    rows = {name: study.inputs[name] for name in study.priors}
    return {name: (row.low, row.high) for name, row in rows.items() if row.uncertainty}


def of_screening(study: ScreeningStudy) -> list[Line]:
    """Strategies with the same test, invitations and attendance share a panel."""
    shown = [name for name, variant in study.definition.variants.items() if variant.curves]
    keys = {"test", "second", "start", "stop", "interval", "attendance"}
    return [
        (screening.model_dump_json(include=keys), variant or "base", arm)
        for variant in (None, *shown)
        for arm in study.strategies(variant)
        if (screening := design_of(study.arm(arm)).screening)
    ]


def of_page(study: ScreeningStudy) -> dict[str, Any]:
    definition = study.definition
    return {
        "stages": {name: stage.label or name for name, stage in definition.stages.items()},
        "own_stages": {
            variant: [stage for stage in definition.stages if study.owner(stage, variant)]
            for variant in definition.variants
        },
        "target_stages": {f"{row.arm} {row.outcome}": row.stage for row in study.target_rows},
        "ranges": _ranges(study),
        "screening": study.settings.screening.model_dump(),
        "sources": [
            *((f"Test: {name}", test.source) for name, test in definition.tests.items()),
            ("Life table", ", ".join(definition.life_table.files)),
            ("Standard population", ", ".join(definition.standard_population.files)),
            ("Sites of lesions", definition.sites.file),
        ],
    }
