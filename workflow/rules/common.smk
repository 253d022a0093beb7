from contextlib import contextmanager
from functools import reduce

from snakemake.exceptions import WorkflowError

from crcflow.messages.errors import InputError
from crcflow.digests import note_inputs, require_unchanged
from crcflow.files.home import HOME
from crcflow.files.yaml_files import reread
from crcflow.contract.registry import ESTIMATED
from crcflow.pipeline import adjustments
from crcflow.pipeline.decision_plan import DecisionPlan
from crcflow.pipeline.files import DIAGNOSTICS, SENSITIVITY
from crcflow.pipeline.interpreter import make_shell_safe
from crcflow.pipeline.plan import Plan
from crcflow.pipeline.provenance import provenance
from crcflow.pipeline.records_plan import RecordsPlan
from crcflow.pipeline.screening_plan import ScreeningPlan
from crcflow.pipeline.visit_plan import FIT_DIAGNOSTICS, FIT_METHODS, FIT_TABLES, VisitPlan
from crcflow.report.catalogue import FIGURES
from crcflow.study.project import load_project, read_config

IS_MODULE = adjustments.is_module(workflow)  # then its config is part of another workflow's
IS_MAIN = adjustments.is_main_process(workflow)
CONFIG_FILES = [] if IS_MODULE else adjustments.config_files(workflow)
SCRIPTS = adjustments.scripts_folder(workflow, HOME / "workflow/scripts")


@contextmanager
def without_traceback():
    try:
        yield
    except InputError as error:
        raise WorkflowError(str(error)) from None


with without_traceback():
    if IS_MAIN:
        note_inputs([])
    require_unchanged()  # a job that waited in a queue reads everything afresh
    read_config(CONFIG_FILES)
    project = load_project(reduce(reread, CONFIG_FILES, config))

if IS_MAIN:
    note_inputs([*CONFIG_FILES, *project.files])
if IS_MAIN and not IS_MODULE:
    adjustments.before_planning(SCRIPTS)

    onstart:
        with without_traceback():
            adjustments.before_first_job(workflow)

    onsuccess:
        adjustments.after_last_job(workflow, succeeded=True)

    onerror:
        adjustments.after_last_job(workflow, succeeded=False)


make_shell_safe()

plan = Plan(project, SCRIPTS)
decision_plan = DecisionPlan(plan)
records_plan = RecordsPlan(project.studies, SCRIPTS)
visit_plan = VisitPlan(project.visit_studies)
screening_plan = ScreeningPlan(project.screening_studies)
ENVIRONMENT = "../../environment.yml"
NOTHING = "(?!)"
STUDIES = "|".join(project.studies) or NOTHING
POPULATIONS = "|".join(project.screening_studies) or NOTHING


wildcard_constraints:
    study=STUDIES,
    case=rf"(?:{STUDIES})(?:/variants/\w+)?",
    cohort="|".join(project.visit_studies) or NOTHING,
    population=POPULATIONS,
    version=rf"(?:{POPULATIONS})(?:/variants/\w+)?",
    simulated=f"{STUDIES}|{POPULATIONS}",
    stage=r"\w+",
    role="calibration|validation",
    method="grid|optuna|abc|mcmc|stated",
    arm=r"\w+",
    size=r"\d+",
    run=r"\d+",
    shard=r"\d+",


def doubling(amount):
    """Megabytes or minutes: twice as many with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def table(name, title, study="{study}"):
    return report(
        f"results/{study}/{name}.csv",
        category=study,
        subcategory="Tables",
        labels={"table": title},
    )


def figure_files(group, study="{study}"):
    for name, title in FIGURES[group].items():
        stem = f"results/{study}/figures/{name}"
        yield report(f"{stem}.png", category=study, subcategory="Figures", labels={"figure": title})
        yield from (f"{stem}.pdf", f"{stem}.csv")
