"""One round of one test in unscreened people, as sums of products over their lesions."""

from typing import NamedTuple

import numpy as np

from crcflow.models.ascca.counters import GROUPS, MOST_COUNTED, Finding
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.disease import read_disease
from crcflow.models.ascca.lesion_products import ORIGINS_OF, expect
from crcflow.models.ascca.outcomes import RATIOS, of_round
from crcflow.models.ascca.states import DIAGNOSED, STATE_COUNT, states_of
from crcflow.numerics.arrays import Array, Columns

_UNDIAGNOSED = np.arange(STATE_COUNT) < DIAGNOSED
_IN_PATHWAY = (states_of("adenoma", "cancer"), states_of("hp", "ssa", "cancer"))
_NUDGE = 1e-6
# A count's generating function is a polynomial, whose values at these points give its terms.
_POINTS = 0.5 * np.cos(np.pi * (np.arange(12) + 0.5) / 12)
_TERMS = np.linalg.inv(np.vander(_POINTS, increasing=True))


class Product(NamedTuple):
    """Over a person's lesions: `weight` for each of a group that colonoscopy finds, else 1."""

    group: str = ""
    weight: float = 1.0
    negative: bool = False
    """Times the chance that the screening test is negative."""


class Round:
    """Works out once which products the outcomes need."""

    def __init__(self, design: Design, names: list[str]) -> None:
        assert design.screening
        screening, entry = design.screening, design.cohort.entry()
        self._names, self._years = names, np.flatnonzero(entry)
        self._people = np.outer([design.cohort.men, 1 - design.cohort.men], entry[self._years])
        self._test, self._colonoscopy = (design.tests[screening.tests[n] or ""] for n in (0, 2))
        self._findings = list({key: None for name in names for key in RATIOS[name][1:3]})
        direct = screening.test == screening.colonoscopy
        sums = [_terms(key, direct, screening.adherence) for key in self._findings]
        self._products = list({product: None for terms in sums for product in terms})
        self._sums = np.array([[terms.get(p, 0.0) for p in self._products] for terms in sums])
        self._negative = np.array([product.negative for product in self._products])

        # Sites at which both tests behave alike are taken together.
        lines = np.stack([self._test.lines * self._test.referred, self._colonoscopy.lines])
        self._lines, kinds = np.unique(lines, axis=2, return_inverse=True)
        sites = np.array(design.tables.sites) @ np.eye(self._lines.shape[2])[kinds.ravel()]
        self._pathways = [
            (*self._distinct(pathway), sites[list(origins)])
            for pathway, origins in enumerate(ORIGINS_OF)
        ]

    def outcomes(self, sets: Array) -> Columns:
        disease = read_disease(sets)
        referred = self._test.sensitivities(sets)[:, self._lines[0]][:, :, None]
        found = self._colonoscopy.sensitivities(sets)[:, self._lines[1]][:, :, None]
        specificity = self._test.specificities(sets)[..., None]
        means = np.where(self._negative, specificity, 1.0)[..., None] * self._people[:, None]
        for pathway, (tested, changes, rows, sites) in enumerate(self._pathways):
            marks = _UNDIAGNOSED * (1 - tested * referred) * (1 + changes * found)
            means *= expect(disease, pathway, sites @ marks, self._years)[:, :, rows]
        findings = np.moveaxis(self._sums @ means, 2, 0)
        return of_round(dict(zip(self._findings, findings, strict=True)), self._names, self._years)

    def _distinct(self, pathway: int) -> tuple[Array, Array, Array]:
        """Many products are the same within one pathway."""
        none = np.zeros(STATE_COUNT)
        table = [
            [p.negative, *((p.weight - 1) * GROUPS.get(p.group, none) * _IN_PATHWAY[pathway] + 0.0)]
            for p in self._products
        ]
        distinct, rows = np.unique(table, axis=0, return_inverse=True)
        return distinct[:, None, :1], distinct[:, None, 1:], rows.ravel()


def _terms(finding: Finding, direct: bool, adherence: float) -> dict[Product, float]:
    """A finding as a weighted sum of products."""
    kind, group, number = finding
    everyone = Product()
    if kind == "attended":
        return {everyone: 1.0}
    if kind == "positive":
        return {everyone: 1.0, Product(negative=True): -1.0}
    if kind == "examined":
        terms = {everyone: 1.0}
    elif kind == "any":
        terms = {everyone: 1.0, Product(group, 0.0): -1.0}
    elif kind == "number":  # the generating function's slope at 1
        terms = {everyone: 1 / _NUDGE, Product(group, 1 - _NUDGE): -1 / _NUDGE}
    else:
        last = number == MOST_COUNTED
        weights = -_TERMS[:number].sum(axis=0) if last else _TERMS[number]
        terms = {Product(group, at): weight for at, weight in zip(_POINTS, weights, strict=True)}
        terms |= {everyone: 1.0} if last else {}
    if direct:
        return terms
    positives = {product: adherence * weight for product, weight in terms.items()}
    return positives | {p._replace(negative=True): -weight for p, weight in positives.items()}
