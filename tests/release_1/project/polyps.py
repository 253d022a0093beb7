"""A user's model, with both engines: polyps may turn into cancer, unless a colonoscopy is first."""

import numpy as np

from crcflow.model import Design, InputError, Model, Outcome, Parameter, one_set_at_a_time

YEARS = 20


class Schedule(Design):
    colonoscopy: float = 0  # years from entry


def expected(sets, design):
    onset, turning = sets["onset"], 1 / sets["dwell"] + 1e-9

    def polyp(years):
        return onset * (np.exp(-onset * years) - np.exp(-turning * years)) / (turning - onset)

    seen = polyp(design.colonoscopy) * sets["sensitivity"]
    prevented = seen * sets["removal"] * -np.expm1(-turning * (YEARS - design.colonoscopy))
    return {"polyp_found": seen, "cancer": -np.expm1(-onset * YEARS) - polyp(YEARS) - prevented}


def simulate(values, design, people, rng):
    onset = rng.exponential(1 / values["onset"], people)
    cancer = onset + rng.exponential(values["dwell"], people)
    present = (onset < design.colonoscopy) & (design.colonoscopy < cancer)
    seen = present & (rng.random(people) < values["sensitivity"])
    removed = seen & (rng.random(people) < values["removal"])
    return {"polyp_found": seen, "cancer": (cancer < YEARS) & ~removed}


def check(values):
    if values["removal"] == 0:
        raise InputError("removal must be above 0.")


MODEL = Model(
    name="polyps",
    parameters=(
        Parameter("onset", "Onset of a polyp", "per year", 0.001, 1),
        Parameter("dwell", "Mean time to cancer", "years", 1, 500),
        Parameter("sensitivity", "Sensitivity", "probability", 0, 1),
        Parameter("removal", "Complete removal", "probability", 0, 1),
    ),
    outcomes=(
        Outcome("polyp_found", "Polyp found"),
        Outcome("cancer", "Cancer in 20 years", unit="proportion", within=None),
    ),
    design=Schedule,
    expected=expected,
    individual=one_set_at_a_time(simulate),
    check=check,
)
