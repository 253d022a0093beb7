"""What PATTERN adds to a study's results: its fits to a registry, real and synthetic."""

from functools import partial
from pathlib import Path

from crcflow.models.pattern.analysis.records import estimate, refit
from crcflow.models.pattern.report import figures, tables
from crcflow.models.pattern.study.keys import Keys
from crcflow.numerics.seeds import derive
from crcflow.pipeline.case import Case
from crcflow.pipeline.extras import Outputs
from crcflow.pipeline.steps.records import at_stated_values, fits_to, record_figure
from crcflow.pipeline.tasks import later
from crcflow.report.description import PageExtras

_TITLES = {
    "overlays": "Each transition against the patients",
    "risk_groups": "Predicted and observed risk",
}


def outputs(case: Case) -> Outputs:
    study = case.study
    keys: Keys = study.keys
    scenarios = at_stated_values(
        case, keys.recovery, partial(refit, study.stated, study.shared_design)
    )
    if not (records := keys.records):
        return Outputs(scenarios=scenarios)
    return Outputs(
        fits_to(case, records, later(estimate, records.unlabelled(), derive(case.seed, "records"))),
        scenarios,
        figures={
            "overlays": record_figure(case, records, figures.overlays, "overlays"),
            "risk_groups": record_figure(case, records, figures.risk_groups, "calibration"),
        },
        titles=_TITLES,
        page=PageExtras(
            Path(__file__).parent / "report/sections.html",
            {"records": "Fits to patient records"},
            findings=tables.findings,
            records=records.names,
            context={"pattern": tables},
        ),
    )
