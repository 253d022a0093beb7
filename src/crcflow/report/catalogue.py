"""The figures, by the rule that draws them."""

from crcflow.models.ascca.study.study import ScreeningStudy
from crcflow.models.three_state.study.study import VisitStudy
from crcflow.study.settings import SAMPLERS
from crcflow.study.study import Study

FIGURES = {
    "calibration": {
        "fit": "Fit to the calibration targets",
        "prior_coverage": "What the prior can reach",
        "methods": "Parameters by method",
        "convergence": "Progress of each method",
    },
    "posterior": {
        "posterior": "Prior and posterior",
        "correlations": "Correlations between parameters",
    },
    "validation": {
        "validation": "Predicted and observed",
        "uncertainty": "Parameter and sampling uncertainty",
        "variants": "Predictions by structural variant",
        "method_predictions": "Predictions by method",
    },
    "sensitivity": {
        "tornado": "One input at a time",
        "multi_way": "Groups of inputs",
        "two_way": "The two most influential inputs",
        "probabilistic": "Probabilistic sensitivity analysis",
    },
    "histories": {
        "timelines": "Hidden milestones of synthetic patients",
        "states": "States over time",
    },
    "decision": {
        "resources": "Benefit against resource use",
        "plane": "The cost-effectiveness plane",
        "acceptability": "Acceptability, and the value of information",
        "partial_information": "What is most worth knowing",
    },
    "search": {"search": "Candidates and winners"},
    "sobol": {"sobol": "What the variance comes from"},
    "curves": {"curves": "Over time"},
    "agreement": {"agreement": "Observed against predicted"},
    "recovery": {"recovery": "Bias, coverage and width"},
    "ccsure_records": {"recurrence_hazard": "The hazard of recurrence"},
    "pattern_records": {
        "overlays": "Each transition against the patients",
        "risk_groups": "Predicted and observed risk",
    },
    "waits": {
        "incidence": "Cumulative incidence",
        "turnbull": "The time to an adenoma, against the data",
        "cancer_share": "The time to cancer, against the data",
        "never_progress": "What the data say of a share that never progress",
    },
    "natural_history": {
        "targets": "Fit to the calibration targets",
        "ranges": "Each parameter against its stated range",
        "adenoma_prevalence": "Adenomas by age",
        "serrated_prevalence": "Serrated lesions by age",
        "lesion_counts": "Lesions in one person",
        "cancer_rates": "Cancer incidence and mortality by age",
    },
    "screening": {
        "screened_incidence": "Incidence by age, with screening",
        "reductions": "What each strategy prevents",
        "variant_reductions": "What screening prevents, by structural variant",
    },
    "trials": {"trials": "Predicted and observed"},
    "simulation": {
        "success": "Fits that succeed",
        "performance": "Bias and coverage",
    },
}

_WITHOUT_FIGURE = {"symptoms", "surgery"}  # kinds of patient records


def figures_of(study: Study | VisitStudy) -> dict[str, str]:
    drawn = _groups(study)
    return {name: title for g in drawn if drawn[g] for name, title in FIGURES[g].items()}


def _groups(study: Study | VisitStudy) -> dict[str, object]:
    if isinstance(study, VisitStudy):
        return {"waits": True, "simulation": study.definition.simulation}
    decision = study.definition.decision
    shared = {
        "decision": decision,
        "search": decision and decision.search,
        "sobol": study.definition.sobol,
    }
    if isinstance(study, ScreeningStudy):
        screened, trials = study.strategies()[1:], study.definition.trials
        return {"natural_history": True, "screening": screened, "trials": trials, **shared}
    return {
        "calibration": study.priors,
        "posterior": any(method in SAMPLERS for method in study.definition.methods),
        "validation": study.targets("validation"),
        "sensitivity": study.definition.sensitivity,
        "histories": study.model.histories,
        "curves": study.definition.curves,
        **shared,
        "agreement": study.definition.agreement,
        "recovery": getattr(study.definition, "recovery", None),
        f"{study.model.name}_records": set(study.definition.record_names()) - _WITHOUT_FIGURE,
    }
