"""Synthetic patient records, as the files that a user would bring."""

import numpy as np
import pandas as pd

from crcflow.models.ccsure.synthetic import synthetic_trial
from crcflow.models.pattern.synthetic import synthetic_registry

NO_BIOMARKERS = {"biomarker_mean": 1, "msi": 0, "mss_wild": 0, "mss_mutant": 0}  # as in `registry`


def trial_visits(values, people, seed):
    panel = synthetic_trial(values, people, seed)
    person = np.arange(people).repeat(np.diff(panel.first))
    return pd.DataFrame(
        {
            "id": person,
            "time": panel.time,
            "state": np.where(panel.state < 0, 99, panel.state + 1),
            "stage": np.array(["I", "II", "III"])[panel.covariates["stage"].values[person]],
            "age": panel.covariates["age"].values[person] + 70,
        }
    )


def registry(study, people, seed, **values):
    arm = study.arm("d").pin(values)
    return pd.DataFrame(synthetic_registry(arm.batch({}), arm.design, people, seed))
