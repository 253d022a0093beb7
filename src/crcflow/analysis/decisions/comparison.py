"""What a decision reports: its strategies side by side, and the value of information."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from crcflow.analysis.decisions import information
from crcflow.analysis.decisions.frontier import acceptability, compare
from crcflow.analysis.decisions.ledgers import Draws

_THRESHOLDS = 121  # from 0 to three times the study's


def compare_strategies(
    draws: Draws, threshold: float, groups: Mapping[str, Sequence[str]], illustrative: bool
) -> dict[str, pd.DataFrame]:
    table, partial = compare(draws, threshold), information.by_parameter(draws, threshold, groups)
    return {
        "strategies": table.assign(illustrative=illustrative, draws_left_out=draws.left_out),
        "evppi": partial.assign(illustrative=illustrative),
    }


def over_thresholds(draws: Draws, threshold: float) -> pd.DataFrame:
    """Each strategy's probability of being cost-effective, with the EVPI."""
    thresholds = np.linspace(0, 3 * threshold, _THRESHOLDS)
    evpi = information.by_threshold(draws, thresholds)
    return acceptability(draws, thresholds).merge(evpi, on="threshold")
