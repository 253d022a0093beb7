"""The likelihoods of the paper's Appendix 1. Times are in months."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit, logsumexp

from crcflow.estimation.fit import Fit
from crcflow.estimation.likelihood import Coefficient, Evaluation
from crcflow.estimation.multistate.baselines import baseline
from crcflow.estimation.multistate.structure import Hazard, Structure
from crcflow.estimation.optimiser import climb
from crcflow.estimation.profile import examine
from crcflow.models.ccsure.declaration import REFERENCE_MONTH, RISK_MONTH
from crcflow.numerics.arrays import Array, Columns

CLEAR, RESECTABLE, UNRESECTABLE, DEAD = range(4)
PROGRESSION = Structure(
    ("1", "2", "3", "4"),
    (
        Hazard(
            "recurrence",
            ((CLEAR, RESECTABLE), (CLEAR, UNRESECTABLE)),
            "piecewise",
            ("stage",),
            True,
        ),
        Hazard("progression", ((RESECTABLE, UNRESECTABLE),), "weibull"),
        Hazard("other_cause", tuple((state, DEAD) for state in range(DEAD)), covariates=("age",)),
        Hazard("cancer", ((UNRESECTABLE, DEAD),)),
    ),
    deaths=(DEAD,),
)
# The coefficient behind each parameter. The stage is categorical, and the age is less 70.
SHAPE = {
    "recurrence_knot": "recurrence.log_knot",
    "recurrence_shape_before": "recurrence.log_shape_before",
    "recurrence_shape_after": "recurrence.shape_after",
}
COEFFICIENTS = {
    "recurrence_risk": "recurrence.log_rate",
    **SHAPE,
    "stage_2_ratio": "recurrence[stage=2]",
    "stage_3_ratio": "recurrence[stage=3]",
    "resectable_share": "recurrence.logit_share",
    "progression_hazard": "progression.log_scale",
    "progression_shape": "progression.log_shape",
    "other_cause_hazard": "other_cause.log_rate",
    "other_cause_slope": "other_cause[age]",
    "cancer_hazard": "cancer.log_rate",
}
_STEPS = np.arange(-64, 65) / 16  # of the tanh-sinh rule, which suits a hazard infinite at 0
_NODES = (1, 2)  # the axes of a patient's nodes
_TOLERANCE = 1e-5  # for the change in a patient's term when half of them are left out


def accuracy(sensitivity: float, specificity: float) -> Array:
    """By observed and true state. A recurrence that is found is staged without error."""
    chances = np.diag([specificity, sensitivity, sensitivity, 1.0])
    chances[CLEAR, [RESECTABLE, UNRESECTABLE]] = 1 - sensitivity
    chances[[RESECTABLE, UNRESECTABLE], CLEAR] = (1 - specificity) / 2
    return chances


def recurrence_parameters(coefficients: Columns) -> dict[str, Array]:
    """The level is carried as a risk, which hardly depends on the shape as the peak hazard does."""
    knot, before, after = (coefficients[coefficient] for coefficient in SHAPE.values())
    total = baseline("piecewise", np.array([before, after, knot]), np.array(RISK_MONTH))[0][0]
    risk = -np.expm1(-np.exp(coefficients["recurrence.log_rate"]) * total)
    return {
        "recurrence_risk": risk,
        **dict(zip(SHAPE, (np.exp(knot), np.exp(before), after), strict=True)),
    }


def progression_parameters(coefficients: Columns) -> dict[str, Array]:
    linked = {name: coefficients[coefficient] for name, coefficient in COEFFICIENTS.items()}
    values = {name: np.exp(value) for name, value in linked.items()}
    shape, log_month = values["progression_shape"], np.log(REFERENCE_MONTH)
    clock = shape * (log_month - linked["progression_hazard"])
    return values | {
        "progression_hazard": shape * np.exp(clock - log_month),
        "resectable_share": expit(linked["resectable_share"]),
        **recurrence_parameters(coefficients),
        "other_cause_slope": linked["other_cause_slope"],
    }


def on_log_scales(values: Columns) -> dict[str, Array]:
    """Each as the log of a ratio: of odds for a chance, and over a decade for age.

    The later shape is already a power.
    """
    links = {
        "recurrence_risk": logit,
        "resectable_share": logit,
        "other_cause_slope": lambda slope: 10 * slope,
        "recurrence_shape_after": np.asarray,
    }
    return {name: links.get(name, np.log)(values[name]) for name in COEFFICIENTS}


def recurrence_curve(values: Mapping[str, float], times: Array) -> tuple[Array, Array]:
    """The cumulative hazard and the hazard, in stage I."""
    knot, before, after = (values[name] for name in SHAPE)
    shapes = np.array([np.log(before), after, np.log(knot)])
    totals, hazards = baseline("piecewise", shapes, times)
    peak = (
        -np.log1p(-values["recurrence_risk"])
        / baseline("piecewise", shapes, np.array(RISK_MONTH))[0][0]
    )
    return peak * totals[0], peak * hazards[0]


def stage_ratios(values: Mapping[str, float]) -> Array:
    return np.array([1.0, values["stage_2_ratio"], values["stage_3_ratio"]])


@dataclass(frozen=True)
class SymptomLikelihood:
    """Of patients with a recurrence, which began at an unknown time after they were last clear."""

    values: Mapping[str, float]
    stage: Array
    clear: Array
    end: Array
    """When symptoms began or, if there were none, when the recurrence was found."""
    symptomatic: Array

    @property
    def people(self) -> int:
        return len(self.end)

    @property
    def coefficients(self) -> list[Coefficient]:
        return [Coefficient("symptoms.log_rate", "rate, per month", "log", np.ones(1))]

    @cached_property
    def _onsets(self) -> tuple[Array, Array]:
        """By patient, side of the knot and node: the time since onset, and its log weight."""
        knot = np.clip(self.values["recurrence_knot"], self.clear, self.end)
        edges = np.column_stack([self.clear, knot, self.end])[..., None]
        widths, turns = np.diff(edges, axis=1), np.pi * np.sinh(_STEPS)
        onsets = edges[:, :2] + widths * expit(turns)
        total, hazard = recurrence_curve(self.values, onsets)
        with np.errstate(divide="ignore"):  # a side may be empty
            weights = np.log(hazard * np.where(widths.any(axis=1, keepdims=True), widths, 1))
        weights += np.log(np.cosh(_STEPS) * expit(turns) * expit(-turns))
        weights -= stage_ratios(self.values)[self.stage - 1, None, None] * total
        return self.end[:, None, None] - onsets, weights - logsumexp(weights, _NODES, keepdims=True)

    def __call__(self, point: Array, weights: Array | None = None) -> Evaluation:
        lags, prior = self._onsets
        exposures = np.exp(point[0]) * lags
        values = logsumexp(prior - exposures, _NODES)
        coarse = logsumexp((prior - exposures)[..., ::2], _NODES) - logsumexp(
            prior[..., ::2], _NODES
        )
        posterior = np.exp(prior - exposures - values[:, None, None])
        mean, square = ((posterior * exposures**power).sum(_NODES) for power in (1, 2))
        terms = (
            values + point[0] * self.symptomatic,
            self.symptomatic - mean,
            square - mean**2 - mean,
        )
        value, slope, bend = (np.sum(term * (1 if weights is None else weights)) for term in terms)
        inaccurate = int(np.count_nonzero(np.abs(values - coarse) > _TOLERANCE))
        return Evaluation(float(value), np.array([slope]), np.array([[bend]]), inaccurate)


def fit_symptoms(likelihood: SymptomLikelihood) -> Fit:
    crude = (likelihood.symptomatic.sum() + 0.5) / (likelihood.end - likelihood.clear).sum()
    return examine(Fit.best(likelihood, [climb(likelihood, np.log([2 * crude]))]))
