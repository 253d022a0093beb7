"""Screening strategies side by side in the same people (Table 3, Figures 6 and 7)."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.models.ascca import counters
from crcflow.models.ascca.analysis.draws import Draw
from crcflow.models.ascca.individual import BLOCKS, Counts, simulate_together
from crcflow.models.ascca.outcomes import PER, USE, in_bands
from crcflow.models.ascca.states import AGE_BANDS, FIRST_AGE, PATHWAYS, SEXES, STAGES, YEARS
from crcflow.models.ascca.study.study import design_of
from crcflow.numerics.arrays import INTERVAL, Array, Columns

BEST = -1  # stands where the number of a set does
_COLUMNS = ["set", "arm", "outcome", "value", "standard_error", "sex", "age"]


def run_together(
    arms: Mapping[str, Arm], values: Columns, people: int, seed: int, blocks: int = 1
) -> dict[str, Counts]:
    given = [(arm.batch(values), design_of(arm)) for arm in arms.values()]
    return dict(zip(arms, simulate_together(given, people, seed, blocks), strict=True))


def run_best(arms: Mapping[str, Arm], best: Columns, people: int, seed: int) -> pd.DataFrame:
    """Outcomes with their standard errors; then, in rows that have an age, the counts."""
    rows: list[tuple[object, ...]] = []
    for name, counts in run_together(arms, best, people, seed, BLOCKS).items():
        total = counts.total().events[0]
        estimates = counts.estimates(design_of(arms[name]))
        rows += [(BEST, name, key, *both, None, None) for key, both in estimates.items()]
        rows += [(BEST, name, key, own, None, None, None) for key, own in _curve(total)]
        for key, table in _counted(total):
            scaled = PER * table[:, :YEARS] / total[..., counters.ENTERED].sum()
            cells = np.ndenumerate(scaled)
            rows += [(BEST, name, key, v, None, SEXES[s], FIRST_AGE + y) for (s, y), v in cells]
    return _table(rows)


def run_draws(arms: Mapping[str, Arm], draws: Iterable[Draw], people: int) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for draw in draws:
        for name, counts in run_together(arms, draw.values, people, draw.seed).items():
            values = {key: own[0] for key, own in counts.outcomes(design_of(arms[name])).items()}
            values |= _curve(counts.events[0])
            rows += [(draw.number, name, key, own, None, None, None) for key, own in values.items()]
    return _table(rows)


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each arm and outcome: the best set's value, and the spread over the sets."""
    totals, keys = runs[runs["age"].isna()], ["arm", "outcome"]
    best = totals[totals["set"] == BEST].set_index(keys)[["value", "standard_error"]]
    drawn = totals[totals["set"] != BEST].groupby(keys)["value"]
    spread = {
        "mean": drawn.mean(),
        "low": drawn.quantile(INTERVAL[0]),
        "high": drawn.quantile(INTERVAL[1]),
    }
    return best.rename(columns={"value": "best"}).assign(**spread).reset_index()


def by_age(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each arm, sex and age, with counts for each 100,000 who enter."""
    counts = runs.dropna(subset="age").astype({"age": int})
    table = counts.pivot_table("value", ["arm", "sex", "age"], "outcome", sort=False)
    return table.rename_axis(columns=None).reset_index()


def _table(rows: list[tuple[object, ...]]) -> pd.DataFrame:
    kinds = {"value": float, "standard_error": float, "sex": "str", "age": float}
    return pd.DataFrame(rows, columns=_COLUMNS).astype(kinds)


def _curve(events: Array) -> Iterator[tuple[str, float]]:
    """Incidence by age in both sexes together."""
    both = events.sum(axis=0)
    cases, years = (
        in_bands(counters.cases(both).sum(axis=(1, 2))),
        in_bands(counters.person_years(both)),
    )
    for age, count, at_risk in zip(AGE_BANDS, cases, years, strict=True):
        if at_risk:
            yield f"incidence_{age}", PER * count / at_risk


def _counted(events: Array) -> Iterator[tuple[str, Array]]:
    yield "life_years", counters.person_years(events)
    for row, pathway in enumerate(PATHWAYS):
        cases = counters.cases(events)[..., row, :]
        yield f"{pathway}_cancers", cases.sum(axis=-1)
        yield from ((f"{pathway}_stage_{n}", cases[..., n - 1]) for n in STAGES)
        yield f"{pathway}_screen_detected", counters.screen_detected(events)[..., row]
        yield f"{pathway}_cancer_deaths", counters.cancer_deaths(events)[..., row]
    yield "other_deaths", events[..., counters.OTHER_DEATHS]
    yield from ((name, events[..., column]) for name, (column, _) in USE.items())
