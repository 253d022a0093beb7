"""What the report says of a study's strategies."""

import pandas as pd

from crcflow.analysis.decisions.frontier import DOMINATED, EFFICIENT
from crcflow.messages.wording import listed
from crcflow.report.figures.decisions import BENEFITS
from crcflow.report.labels import number
from crcflow.report.results import Results
from crcflow.report.rows import Rows
from crcflow.report.verdicts import Answer, Finding

_SURE, _LIKELY = 0.9, 0.6  # chances of being best


def strategies(results: Results) -> Rows:
    words = results.study.words
    assert words
    table = results.table("strategies")
    lived = bool(table["life_years"].notna().any())
    yield [
        *("Strategy", "Cost", "QALYs", *["Life-years"] * lived),
        *("QALYs gained for each 1,000", "ICER", "Probability of being cost-effective"),
    ]
    for row in table.itertuples():
        ratio = "Cheapest" if pd.isna(row.icer) else number(row.icer)
        if row.status != EFFICIENT:
            ratio = "Dominated" if row.status == DOMINATED else "Extendedly dominated"
        gain = _with_interval(row.qalys_gained, row.qalys_gained_low, row.qalys_gained_high)
        yield [
            *(words.strategies[row.strategy], number(row.cost), f"{row.qalys:.3f}"),
            *(*[f"{row.life_years:.3f}"] * lived, gain, ratio, f"{row.probability_best:.0%}"),
        ]


def winners(results: Results) -> Rows:
    table = results.table("search")
    assert results.study.decision
    use = f"{results.study.decision.searched_resource.label} for each person"
    gain = f"{BENEFITS[table['benefit'].iloc[0]]} for each 1,000, in the search"
    yield ["Group", "Design", "Budget", use, gain, "Scored afresh"]
    for row in table.itertuples():
        yield [
            *(row.group, row.candidate, "" if pd.isna(row.budget) else number(row.budget)),
            *(number(row.fresh_resource), number(1000 * row.life_years_gained)),
            _with_interval(row.fresh_gain, row.low, row.high),
        ]


def _with_interval(value: float, low: float, high: float) -> str:
    limits = f" ({number(1000 * low)} to {number(1000 * high)})" * (low < high)
    return number(1000 * value) + limits


def finding(results: Results) -> Finding | None:
    if not (words := results.study.words):
        return None
    table = results.table("strategies")
    best, currency = table.loc[table["net_benefit"].idxmax()], words.currency
    points = [
        f"At {words.threshold:,.0f} {currency} for a QALY, "
        f"“{words.strategies[best.strategy]}” has the highest expected net benefit, "
        f"and is best in {best.probability_best:.0%} of draws."
    ]
    ratios = [
        f"{number(row.icer)} for “{words.strategies[row.strategy]}”"
        for row in table.dropna(subset="icer").itertuples()
    ]
    if ratios:
        points.append(
            f"The ICER, against the next cheaper efficient strategy, is {listed(ratios)}."
        )
    if len(values := results.table("evppi")):
        evpi = number(values["evpi"].iloc[0])
        points.append(f"To remove all doubt (the EVPI) is worth {evpi} {currency} a person.")
    if words.illustrative:
        points.append(
            "Some costs and utilities are illustrative. Put in your own before you cite this."
        )
    sure = best.probability_best >= _SURE and not words.illustrative
    answer: Answer = "yes" if sure else "partly" if best.probability_best >= _LIKELY else "no"
    return Finding("Is one strategy clearly best?", answer, "decision", points)
