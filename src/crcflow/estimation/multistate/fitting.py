"""The fit of a multistate model, with its integration refined until it is accurate."""

from dataclasses import replace

import numpy as np

from crcflow.estimation.fit import Fit
from crcflow.estimation.multistate.likelihood import MultistateLikelihood
from crcflow.estimation.multistate.structure import Hazard, Panel, Structure
from crcflow.estimation.optimiser import climb
from crcflow.estimation.profile import examine
from crcflow.estimation.regression import Regression
from crcflow.numerics.arrays import Array

# For the error in the log-likelihood; and for its terms' errors, added up without their signs.
_TOLERANCE, _UNSIGNED_TOLERANCE = 1e-3, 5e-3
_NEARLY_THERE = 1e-2  # a decrement
_CLEARLY = 0.05  # higher, in log-likelihood
_ROUGH_STEPS, _EXACT_STEPS, _CLIMBS = 40, 25, 4
# A factor on the crude rates, the log odds of an error, and a knot as a share of follow-up.
_STARTS = ((1.0, -3.0, 0.2), (0.5, -1.5, 0.1), (2.0, -4.0, 0.4))
_FINEST = 256  # times the first number of spans
_MOST_SPANS, _SPANS_A_VISIT = 2_000_000, 8  # the larger limit holds


def fit_multistate(panel: Panel, structure: Structure, starts: int = len(_STARTS)) -> Fit:
    """Each start climbs on the rough information, and the highest finishes on the Hessian."""
    likelihood, summits = MultistateLikelihood(panel, structure), []
    for factor, error, knot in _STARTS[:starts]:
        parts = [
            part.start(
                factor * _crude_rate(panel, part.hazard), panel.entry + knot * panel.follow_up
            )
            for part, _ in likelihood.intensities
        ]
        start = np.concatenate([*parts, np.full(len(structure.errors), error)])
        summits.append(climb(likelihood.rough, start, _NEARLY_THERE, _ROUGH_STEPS))
    best, *others = sorted(summits, key=lambda summit: -summit.at.value)
    heights = [other.at.value for other in others]
    fit = _finished(likelihood, best.point, heights)
    for other in others:  # the highest may have been so only by an error of integration
        if other.at.value > fit.log_likelihood + _CLEARLY:
            rival = _finished(likelihood, other.point, heights)
            fit = max(fit, rival, key=lambda fit: fit.log_likelihood)
    return fit


def examine_multistate(fit: Fit) -> Fit:
    """As `examine`. If that finds a higher point, the integration is checked there too."""

    def refit(lower: Fit, start: Array) -> Fit:
        assert isinstance(lower.likelihood, MultistateLikelihood)
        return _finished(lower.likelihood, start, lower.heights)

    return examine(fit, refit)


def regressions_of(fit: Fit) -> list[tuple[Regression, int]]:
    """Each with its first coordinate."""
    assert isinstance(fit.likelihood, MultistateLikelihood)
    return [(part.regression, place.start) for part, place in fit.likelihood.intensities]


def refined(likelihood: MultistateLikelihood, point: Array) -> tuple[MultistateLikelihood, int]:
    """With enough spans at this point; and if the limits forbid that, for how many people.

    A person's error is estimated by how far their term moves when their spans are doubled.
    """
    most = max(_MOST_SPANS, _SPANS_A_VISIT * len(likelihood.panel.time))
    while not likelihood.constant:
        with np.errstate(invalid="ignore"):
            signed = likelihood.terms(point)[0] - likelihood.doubled.terms(point)[0]
        signed = np.nan_to_num(signed, nan=1.0, posinf=1.0, neginf=1.0)
        errors = np.abs(signed)
        excess = max(abs(signed.sum()) / _TOLERANCE, errors.sum() / _UNSIGNED_TOLERANCE)
        if excess <= 1:
            break
        # Half of the tolerance leaves room for the estimates to move.
        over = errors / _ceiling(errors, errors.sum() / excess / 2)
        # The method is of fourth order. Whole doublings let people share their spans.
        doublings = np.clip(np.ceil(np.log2(np.maximum(over, 1)) / 4), 0, 3)
        fineness = np.minimum(likelihood.fineness * 2**doublings, _FINEST)
        finer = replace(likelihood, fineness=fineness)
        if np.all(fineness == likelihood.fineness) or finer.spans.sum() > most:
            return likelihood, int((over > 1).sum())
        likelihood = finer
    return likelihood, 0


def _ceiling(errors: Array, total: float) -> float:
    """The level to which the largest errors must be cut, if all are to add up to this."""
    rising = np.sort(errors)
    return float(((total - rising.cumsum() + rising) / np.arange(len(rising), 0, -1)).max())


def _finished(likelihood: MultistateLikelihood, point: Array, heights: list[float]) -> Fit:
    """The spans stay fixed during a climb, so that the likelihood is smooth."""
    finer, _ = refined(likelihood, point)
    for _ in range(_CLIMBS):
        likelihood = finer
        point, at = summit = climb(likelihood, point, steps=_EXACT_STEPS)
        # A climb that did not reach a top has failed, however fine its spans.
        finer, inaccurate = refined(likelihood, point) if summit.stationary else (finer, 0)
        if finer is likelihood or inaccurate:
            break
    else:
        inaccurate = int(np.sum(finer.fineness != likelihood.fineness))
    summit = summit._replace(at=at._replace(inaccurate=inaccurate))
    return Fit(likelihood, summit, [at.value, *heights])


def _crude_rate(panel: Panel, hazard: Hazard) -> float:
    """As if each transition had come exactly at the visit that first saw it."""
    visits, (source, target) = panel.later, hazard.transitions[0]
    before, gaps = panel.state[visits - 1], panel.time[visits] - panel.time[visits - 1]
    moves = np.count_nonzero((before == source) & (panel.state[visits] == target))
    return (moves + 0.5) / (gaps[before == source].sum() + gaps.sum() / len(panel))
