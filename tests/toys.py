"""Small models whose answers are known in closed form."""

import numpy as np

from crcflow.calibration.methods import run_method
from crcflow.calibration.problem import Problem
from crcflow.calibration.stages import at_best, finish
from crcflow.contract.arm import Arm
from crcflow.contract.model import Model, Parameter, Simulated
from crcflow.contract.outcomes import Outcome
from crcflow.files.checkpoint import NO_CHECKPOINT
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.schema import Schema
from crcflow.study.targets import Target, wilson_interval


def prior(low, high, distribution="uniform", floor=-1e9, ceiling=1e9, **more):
    return Truncated(
        distribution=distribution, low=low, high=high, floor=floor, ceiling=ceiling, **more
    )


def count_target(outcome, value, people, arm="arm", role="calibration"):
    return Target("synthetic", arm, outcome, role, value, *wilson_interval(value, people), people)


def survival_arm(engines=("expected", "individual"), people=100):
    """A patient survives the first year with chance `first`, and the second with `second`."""

    def expected(sets, design):
        return {"year1": sets["first"], "year2": sets["first"] * sets["second"]}

    def individual(sets, design, people, seeds):
        alive = np.empty((2, len(sets)))
        for index, (row, seed) in enumerate(zip(sets, seeds, strict=True)):
            luck = np.random.default_rng(seed).random((2, people))
            first = luck[0] < row["first"]
            alive[:, index] = first.sum(), (first & (luck[1] < row["second"])).sum()
        values = {"year1": alive[0] / people, "year2": alive[1] / people}
        return Simulated(values, {k: np.sqrt(v * (1 - v) / people) for k, v in values.items()})

    model = Model(
        "survival",
        tuple(Parameter(name, name, "probability", 0, 1) for name in ("first", "second")),
        (Outcome("year1", "Year 1"), Outcome("year2", "Year 2", within="year1")),
        **{
            engine.__name__: engine
            for engine in (expected, individual)
            if engine.__name__ in engines
        },
    )
    return Arm(model, Schema(), {"first": 0.7, "second": 0.5}, people=people, cohort=5000)


def survival_problem(engines=("expected", "individual"), year1=0.7, year2=0.35):
    return Problem(
        {"arm": survival_arm(engines)},
        {"first": prior(0, 1), "second": prior(0, 1)},
        [count_target("year1", year1, 100), count_target("year2", year2, 100)],
    )


def linear_arm(**slopes):
    """The outcome `sum` adds up each parameter times its slope."""

    def expected(sets, design):
        return {"sum": sum(slope * sets[name] for name, slope in slopes.items())}

    parameters = tuple(Parameter(name, name, "units", -1e9, 1e9) for name in slopes)
    model = Model("linear", parameters, (Outcome("sum", "Sum", "units"),), expected=expected)
    return Arm(model, Schema(), dict.fromkeys(slopes, 0.0))


def linear_problem(observed, sd, **slopes):
    """Standard normal priors, and one observation with a normal error."""
    half = 1.959964 * sd
    target = Target(
        "synthetic", "arm", "sum", "calibration", observed, observed - half, observed + half, 0
    )
    priors = dict.fromkeys(slopes, prior(-1.959964, 1.959964, "normal"))
    return Problem({"arm": linear_arm(**slopes)}, priors, [target])


def measured_problem(outcomes, observed, sd, **priors):
    """`outcomes(sets)` gives a row for each observation, and each has a normal error."""
    names = [f"y{number}" for number in range(len(observed))]
    model = Model(
        "measured",
        tuple(Parameter(name, name, "units", -1e9, 1e9) for name in priors),
        tuple(Outcome(name, name, "units") for name in names),
        expected=lambda sets, design: dict(zip(names, outcomes(sets), strict=True)),
    )
    halves = np.broadcast_to(1.959964 * np.asarray(sd), len(names))
    targets = [
        Target("synthetic", "arm", name, "calibration", value, value - half, value + half, 0)
        for name, value, half in zip(names, observed, halves, strict=True)
    ]
    return Problem({"arm": Arm(model, Schema(), dict.fromkeys(priors, 0.0))}, priors, targets)


def calibrate_stage(problem, earlier, method, settings, size, seed):
    """As its jobs would."""
    name, central = method.replace("mcmc", "guided"), at_best(problem, earlier)
    seeds = (derive(seed, method, number) for number in range(settings.runs))
    runs = [run_method(name, central, settings, its_seed, NO_CHECKPOINT) for its_seed in seeds]
    return finish(name, problem, runs, earlier, size, seed)
