"""An ASCCA study's tables, as rows of text under a header."""

import pandas as pd

from crcflow.models.ascca.outcomes import PER
from crcflow.report.labels import Labels, with_interval
from crcflow.report.results import Results
from crcflow.report.tables import Rows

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
            *(with_interval(*cell) for cell in scaled.to_numpy()),
        ]
