"""An ASCCA study's tables, as rows of text under a header."""

import pandas as pd

from crcflow.models.ascca.outcomes import PER
from crcflow.report.labels import Labels, number
from crcflow.report.results import Results
from crcflow.report.tables import Rows
from crcflow.report.verdicts import yes_no

_NO_BREAK = "\N{NO-BREAK SPACE}"
_EFFECTS = {
    "cancer_risk": ("Cancers per 100,000", PER),
    "incidence_reduction": ("Incidence reduction (%)", 100),
    "cancer_death_risk": ("Cancer deaths per 100,000", PER),
    "mortality_reduction": ("Mortality reduction (%)", 100),
}
_BURDENS = {
    "life_years_gained": ("Life-years gained", 1000),
    "tests": ("Other tests", 1000),
    "colonoscopies": ("Colonoscopies", 1000),
    "complications": ("Complications", 1000),
}


def fitted(results: Results) -> pd.DataFrame:
    """Every calibration target. Its stage is missing if it was only compared."""
    fit = results.table(f"diagnostics/{results.labels.primary}/fit")
    stages = (fit["arm"] + " " + fit["outcome"]).map(results.study["target_stages"])
    return fit.assign(
        stage=stages.map(results.study["stages"]),
        inside=fit["best"].between(fit["observed_low"], fit["observed_high"]),
    )


def estimated(results: Results) -> pd.DataFrame:
    table = results.table(f"diagnostics/{results.labels.primary}/parameters")
    ranges = pd.DataFrame(results.study["ranges"], index=["lowest", "highest"], dtype=float).T
    return table.join(ranges, on="parameter")


def fit(results: Results) -> Rows:
    labels = results.labels
    yield ["Arm", "Outcome", "Fitted in", "Target", "Interval", "Best set", "Inside", "Sets inside"]
    for arm, rows in fitted(results).fillna({"stage": "No stage"}).groupby("arm", sort=False):
        for row in rows.itertuples():
            name = row.outcome
            yield [
                *(labels.arm[arm], labels.outcome[name], row.stage),
                labels.value(name, row.observed),
                labels.interval(name, row.observed_low, row.observed_high),
                *(labels.value(name, row.best), yes_no(row.inside), f"{row.share_within:.0%}"),
            ]


def parameters(results: Results) -> Rows:
    labels = results.labels
    yield ["Parameter", "Stated range", "Best set", "95% of the sets", "Verdict"]
    for row in estimated(results).itertuples():
        sampled = hasattr(row, "verdict")
        yield [
            labels.parameter[row.parameter],
            *(_span(row.lowest, row.highest), number(row.best)),
            *((_span(row.low, row.high), row.verdict) if sampled else ("", "")),
        ]


def stages(results: Results) -> Rows:
    """A variant is listed with only the stages that it calibrates afresh."""
    labels, study = results.labels, results.study
    yield ["Case", "Stage", "Converged", "Model runs", "Effective sample", "Evidence"]
    for (variant, method), record in results.records.items():
        case = (
            f"{labels.variant[variant]}, by {labels.method[method]}: {record['within']:,} of "
            f"{record['sets']:,} sets meet every target"
        )
        for stage in study["own_stages"].get(variant, study["stages"]):
            own = record["stages"][stage]
            yield [
                *(case, study["stages"][stage], yes_no(own["converged"])),
                f"{own['evaluations']:,}",
                "" if own["effective_size"] is None else f"{own['effective_size']:,.0f}",
                own["evidence"],
            ]


def effects(results: Results) -> Rows:
    return _strategies(results.table("screening"), results.labels, _EFFECTS)


def burdens(results: Results) -> Rows:
    table = results.table("screening", variant="base")
    return _strategies(table[table["outcome"].isin(_BURDENS)], results.labels, _BURDENS)


def _strategies(table: pd.DataFrame, labels: Labels, columns: dict[str, tuple[str, int]]) -> Rows:
    yield ["Case", "Strategy", *(title for title, _ in columns.values())]
    for (variant, arm), rows in table.groupby(["variant", "arm"], sort=False):
        values = rows.set_index("outcome").reindex(list(columns))[["best", "low", "high"]]
        scaled = values.mul([scale for _, scale in columns.values()], axis=0)
        yield [
            *(labels.variant[variant], labels.arm[arm]),
            *(_estimate(*cell) for cell in scaled.to_numpy()),
        ]


def _estimate(best: float, low: float, high: float) -> str:
    """Its interval stays on one line."""
    if pd.isna(best) or best == high == 0:
        return "" if pd.isna(best) else "0"
    return f"{number(best)} ({_span(low, high).replace(' ', _NO_BREAK)})"


def _span(low: float, high: float) -> str:
    return "" if pd.isna(low) else f"{number(low)} to {number(high)}"
