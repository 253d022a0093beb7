"""Whether a fit recovers the values that synthetic records were made from."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from crcflow.analysis.performance import as_columns, mean, share
from crcflow.estimation.fit import Fit
from crcflow.numerics.arrays import Z_95, Columns

# A parameter is identified if most fits give it an interval whose ends are within this ratio.
WIDEST, MOST = 4.0, 0.8
_STEP = 1e-6


@np.errstate(all="ignore")
def recovered(fit: Fit, convert: Callable[[Columns], Columns], true: Columns) -> pd.DataFrame:
    """`convert` gives parameters as logs of ratios. Their errors are by the delta method."""
    beside = fit.values + np.vstack([np.zeros(fit.size), _STEP * np.eye(fit.size)])
    rows = []
    for name, values in convert(dict(zip(fit.names, beside.T, strict=True))).items():
        slopes = (values[1:] - values[0]) / _STEP
        used = slopes != 0
        error = np.sqrt(slopes[used] @ fit.covariance[np.ix_(used, used)] @ slopes[used])
        rows.append((name, float(true[name]), values[0], error, fit.converged))
    return pd.DataFrame(rows, columns=["parameter", "true", "estimate", "error", "converged"])


def summarise(replicates: pd.DataFrame) -> pd.DataFrame:
    """Bias and coverage are over the fits that gave the parameter an interval."""
    rows = []
    for (people, parameter), own in replicates.groupby(["people", "parameter"], sort=False):
        known = own[np.isfinite(own["estimate"] + own["error"])]
        misses = (known["estimate"] - known["true"]).to_numpy()
        widths = 2 * Z_95 * own["error"].fillna(np.inf)
        row = {"people": people, "parameter": parameter, "replicates": len(own), "fits": len(known)}
        measures = dict.fromkeys(("bias", "coverage"), (np.nan, np.nan))
        if len(known) > 1:
            covered = np.abs(misses) <= Z_95 * known["error"].to_numpy()
            measures = {"bias": mean(misses), "coverage": share(covered)}
        rows.append(
            row
            | as_columns(measures)
            | {
                "median_bias": pd.Series(misses).median(),
                "median_width": widths.quantile(0.5, interpolation="lower"),
                "identified": bool((widths < np.log(WIDEST)).mean() >= MOST),
                "converged": own["converged"].mean(),
            }
        )
    return pd.DataFrame(rows)
