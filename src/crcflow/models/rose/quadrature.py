"""Quadrature nodes over D, on panels cut so that each integrand is smooth on all of them.

An integrand jumps where D or U crosses a visit, and where D crosses the last time of diagnosis
that leads to death by a year's end. It has a kink where U crosses such a time.
"""

import math

import numpy as np

from crcflow.models.rose.declaration import CYCLES, CYCLES_PER_YEAR, YEARS
from crcflow.models.rose.design import Plan
from crcflow.models.rose.disease import Disease, Window, window_end
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, routine
from crcflow.numerics.normal import TAIL

# Gauss-Legendre on (0, 1): by the number of nodes, each node's position and weight.
NODES = np.zeros((4, 3, 2))
NODES[2, :2] = (0.5 - 12**-0.5, 1 / 2), (0.5 + 12**-0.5, 1 / 2)
NODES[3] = (0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18)
_GENTLE = 0.75  # up to this steepness, two points are enough
_SDS_PER_PART = 2.0
_MOST_PARTS = 64


@routine
def panel_edges(disease: Disease, plan: Plan, with_salvage: bool) -> Array:
    """Rising from 0 to the horizon. An edge may be repeated. Only salvage depends on U."""
    edges = np.empty(2 * (CYCLES + 1 + 2 * YEARS))
    count = 0
    for cycle in range(CYCLES + 1):
        year_end = cycle % CYCLES_PER_YEAR == 0
        count = _insert(edges, count, float(cycle))
        if with_salvage and (year_end or plan.counts[cycle, 0] > plan.counts[cycle - 1, 0]):
            count = _insert_crossing(edges, count, disease.resectable, float(cycle))
        if year_end and not plan.exponential_survival:
            for survival in (disease.survival_after_salvage, disease.survival_unresectable):
                if cycle > survival:
                    count = _insert(edges, count, cycle - survival)
                    if with_salvage:
                        count = _insert_crossing(edges, count, disease.resectable, cycle - survival)
    return edges[:count]


@helper
def panel_rule(disease: Disease, start: float, end: float, with_salvage: bool) -> tuple[int, int]:
    """How many equal parts keep the normal distribution function gentle, and the nodes in each."""
    if end - start < 1e-12:
        return 0, 0
    moved, first = end - start, window_end(disease.presymptomatic, start)
    steepness = moved * 2 * disease.detectability_rate
    if first - TAIL * disease.symptom_sd < CYCLES:
        moved = max(moved, _rise(disease.presymptomatic, start, first, end))
        unresectable = window_end(disease.resectable, start) if with_salvage else math.inf
        if unresectable < CYCLES:
            moved = max(moved, _rise(disease.resectable, start, unresectable, end))
        steepness = max(steepness, moved / (_SDS_PER_PART * disease.symptom_sd))
    nodes = 2 if steepness < _GENTLE else 3
    return math.ceil(min(steepness, _MOST_PARTS)), nodes


@helper
def _rise(window: Window, start: float, window_ends: float, end: float) -> float:
    """About how far the window's end moves as D goes from start to end."""
    return (end - start) * (1.0 + window.log_growth * (window_ends - start))


@helper
def _insert(edges: Array, count: int, value: float) -> int:
    position = count
    while position > 0 and edges[position - 1] > value:
        edges[position] = edges[position - 1]
        position -= 1
    edges[position] = value
    return count + 1


@helper
def _insert_crossing(edges: Array, count: int, window: Window, time: float) -> int:
    """Add the D whose window ends at `time`. Newton's method: the end is convex and rising."""
    if window.baseline >= time:
        return count
    detectable = time - window.baseline
    for _ in range(50):
        end = window_end(window, detectable)
        step = (end - time) / (1.0 + window.log_growth * (end - detectable))
        detectable -= step
        if abs(step) < 1e-4:  # the error left is about the square of this
            break
    return _insert(edges, count, min(max(detectable, 0.0), time))
