"""Decisions whose answers are known."""

import numpy as np
import pandas as pd
from scipy import stats

from crcflow.analysis.decisions.pricing import Draws
from crcflow.study.prices import Price


def draws_of(cost, qalys, **parameters):
    cost, qalys = pd.DataFrame(cost), pd.DataFrame(qalys)
    return Draws(pd.DataFrame(parameters, cost.index), cost, qalys, qalys, qalys, cost)


def gaining(gain, **parameters):
    """At a threshold of 1, the second of two strategies has this incremental net benefit."""
    return draws_of({"a": 0 * gain, "b": 0 * gain}, {"a": 0 * gain, "b": gain}, **parameters)


def normal_loss(mean, sd):
    """The value of knowing a normal gain that has this mean."""
    return sd * stats.norm.pdf(mean / sd) - abs(mean) * stats.norm.sf(abs(mean) / sd)


def normals(count, size, seed):
    """Stratified, so that little of a test's tolerance goes on the sample."""
    return stats.norm.ppf(
        stats.qmc.LatinHypercube(count, rng=np.random.default_rng(seed)).random(size)
    ).T


def price(item, measure, value, **more):
    return Price(item=item, measure=measure, value=value, basis="illustrative", source="", **more)
