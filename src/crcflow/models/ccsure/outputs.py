"""What CCSuRe adds to a study's results: its fits to patient records, real and synthetic."""

from functools import partial
from pathlib import Path

from crcflow.models.ccsure import analysis, report
from crcflow.models.ccsure.study import Keys
from crcflow.numerics.seeds import derive
from crcflow.pipeline.case import Case
from crcflow.pipeline.extras import Outputs
from crcflow.pipeline.steps.records import at_stated_values, fits_to, record_figure
from crcflow.pipeline.tasks import later
from crcflow.report.description import PageExtras

_TITLES = {"recurrence_hazard": "The hazard of recurrence"}


def outputs(case: Case) -> Outputs:
    keys: Keys = case.study.keys
    scenarios = at_stated_values(case, keys.recovery, partial(analysis.refit, case.study.stated))
    if not (records := keys.records):
        return Outputs(scenarios=scenarios)
    stated, figures = case.study.stated if records.symptoms else {}, {}
    fits = later(analysis.estimate, records.unlabelled(), stated, derive(case.seed, "records"))
    if records.recurrence or records.visits:
        figures["recurrence_hazard"] = record_figure(case, records, report.hazard, "curves")
    template = Path(__file__).with_name("sections.html")
    sections = {"records": "Fits to patient records"}
    page = PageExtras(template, sections, records=records.names)
    return Outputs(
        fits_to(case, records, fits), scenarios, figures=figures, titles=_TITLES, page=page
    )
