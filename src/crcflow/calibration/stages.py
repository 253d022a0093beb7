"""Calibration in stages, where later targets never change what an earlier stage found.

A method calibrates a stage with the earlier stages at their best values. For a sampler, each
earlier set then gets its own draw of this stage's parameters, so that the two stay matched. The
sets are from a cut posterior (Plummer 2015).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from crcflow.calibration.laplace import Chains, Normal, approximate, follow, log_posterior
from crcflow.calibration.methods import merge_runs, run_method
from crcflow.calibration.modes import find_modes
from crcflow.calibration.problem import Problem
from crcflow.calibration.result import record_of
from crcflow.files.checkpoint import NO_CHECKPOINT, Checkpoint
from crcflow.files.results import read_json, write_json
from crcflow.numerics.arrays import Array, Columns, resample
from crcflow.numerics.seeds import derive
from crcflow.schema import FORMAT
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.settings import SAMPLERS

FEWEST_MOVED = 0.9  # of the chains that match a stage to the earlier sets
_FEWEST_STEPS, _MOST_STEPS, _ENOUGH_MOVED = 5, 40, 0.98


@dataclass(frozen=True)
class Staged:
    """The result of a stage, or of several. Row i of each stage belongs with row i of the rest."""

    sets: Columns
    best: dict[str, float]
    """A sampler's posterior mode, or a search's choice."""
    record: dict[str, Any]

    @classmethod
    def read(cls, table: str | Path) -> Self:
        record = read_json(Path(table).with_suffix(".json"))
        return cls(ParameterSets.read(table).columns, record.pop("best"), record)

    def write(self, table: str | Path) -> None:
        ParameterSets.equal(self.sets).write(table)
        write_json(self.record | {"best": self.best}, Path(table).with_suffix(".json"))

    @property
    def best_set(self) -> Columns:
        return {name: np.array([value]) for name, value in self.best.items()}


def join(stages: Mapping[str, Staged]) -> Staged:
    reasons = {name: " ".join(own.record["failures"]) for name, own in stages.items()}
    failures = [f"In the stage {name}: {why}" for name, why in reasons.items() if why]
    record = {"format": FORMAT, "converged": not failures, "failures": failures}
    return Staged(
        {name: column for own in stages.values() for name, column in own.sets.items()},
        {name: value for own in stages.values() for name, value in own.best.items()},
        record | {"stages": {name: own.record for name, own in stages.items()}},
    )


def calibrate_stage(
    problem: Problem,
    earlier: Mapping[str, Staged],
    method: str,
    settings: Any,
    size: int,
    seed: int,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> Staged:
    before, sampler = join(earlier), "guided" if method == "mcmc" else method
    central = replace(problem, given=before.best_set)
    runs = [
        run_method(
            sampler, central, settings, derive(seed, method, number), checkpoint.part(number)
        )
        for number in range(settings.runs)
    ]
    found = merge_runs(sampler, central, runs, derive(seed, "merge"))
    if method not in SAMPLERS:
        points = best = found.points[[found.weights.argmax()]]
    else:
        rng = np.random.default_rng(derive(seed, "match"))
        points = found.points[rng.permutation(resample(found.weights, size))]
        mode = approximate(central, np.zeros((1, len(problem.names))), seed)
        if any(run.facts.get("modes", 1) > 1 for run in runs):
            mode = find_modes(central, mode, seed)[0]
        best = problem.from_scores(mode.mean)
        if earlier:
            points, moved = _match(central, mode, before.sets, points, seed)
            found = replace(found, evidence=f"{found.evidence}; {moved:.0%} of matched sets moved")
            if moved < FEWEST_MOVED:
                found.failures.append(
                    f"Only {moved:.0%} of the sets moved when matched to the earlier stages. "
                    "Widen this stage's priors, or merge it with the one before."
                )
    chosen = dict(zip(problem.names, best[0].tolist(), strict=True))
    return Staged(problem.columns(points), chosen, record_of(found, runs))


def _match(
    central: Problem, mode: Normal, given: Columns, points: Array, seed: int
) -> tuple[Array, float]:
    """Carry each draw to the posterior given its own earlier set, and correct it by Metropolis."""
    problem, rng = replace(central, given=given), np.random.default_rng(derive(seed, "correct"))
    own = follow(central, mode, problem, len(points), seed)
    starts = own.at(mode.standardised(problem.to_scores(points)))
    chains, moved = Chains(log_posterior(problem, seed), starts), np.zeros(len(points), bool)
    for step in range(_MOST_STEPS):
        if step >= _FEWEST_STEPS and moved.mean() >= _ENOUGH_MOVED:
            break
        moved |= chains.step(own, 1.0, rng)
    return problem.from_scores(chains.scores), float(moved.mean())
