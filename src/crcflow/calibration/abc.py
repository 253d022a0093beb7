"""Approximate Bayesian computation: keep the sets whose simulated trials resemble the real one."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from crcflow.calibration.problem import Problem
from crcflow.calibration.result import Calibration, Run
from crcflow.files.checkpoint import NO_CHECKPOINT, Checkpoint
from crcflow.numerics.arrays import effective_size, weighted_covariance
from crcflow.study.settings import AbcSettings

FEWEST_EFFECTIVE = 200
LARGEST_DISAGREEMENT = 4.0  # between two runs' means, in Monte Carlo standard errors


def run(
    problem: Problem, settings: AbcSettings, seed: int, checkpoint: Checkpoint = NO_CHECKPOINT
) -> Run:
    from crcflow.calibration.abc_smc import sample  # slow, and `merge` does not need it

    # A point in a ball of this radius has, in each direction, a standard deviation of `tolerance`.
    threshold = settings.tolerance * math.sqrt(len(problem.targets) + 2)
    scores, weights, trace = sample(problem, settings, threshold, seed, checkpoint)
    return Run(problem.from_scores(scores), weights, trace, {"threshold": threshold})


def merge(problem: Problem, runs: Sequence[Run], seed: int) -> Calibration:
    weights = np.concatenate([one.weights * effective_size(one.weights) for one in runs])
    effective = effective_size(weights)
    reached, wanted = max(one.trace[-1][1] for one in runs), runs[0].facts["threshold"]
    failures = []
    if reached > wanted:
        failures.append(
            f"The simulations ran out at a distance of {reached:.2f}, short of {wanted:.2f}, so "
            "this posterior is too wide. Raise abc.simulations or abc.tolerance."
        )
    if effective < FEWEST_EFFECTIVE:
        failures.append(
            f"The effective sample is {effective:.0f}, under {FEWEST_EFFECTIVE}. "
            "Raise abc.particles."
        )
    evidence = f"Stopped by its {'budget' if reached > wanted else 'tolerance'} at {reached:.2f}"
    if len(runs) > 1:
        gap = max(_disagreement(*pair) for pair in combinations(runs, 2))
        evidence += f"; runs differ by up to {gap:.1f} Monte Carlo errors"
        if not gap <= LARGEST_DISAGREEMENT:
            failures.append(f"Runs differ by {gap:.1f} Monte Carlo errors. Raise abc.particles.")
    points = np.concatenate([one.points for one in runs])
    return Calibration(
        points, weights, failures, evidence, "Distance accepted (standard errors)", effective
    )


def _disagreement(*pair: Run) -> float:
    first, second = (np.average(one.points, axis=0, weights=one.weights) for one in pair)
    variance = sum(
        np.diag(weighted_covariance(one.points, one.weights)) / effective_size(one.weights)
        for one in pair
    )
    return float((np.abs(first - second) / np.sqrt(variance)).max())
