"""Guided chains on posteriors with several modes, against sums over a fine grid."""

from dataclasses import replace

import numpy as np
import pytest
from toys import calibrate_stage, linear_problem, measured_problem, prior

from crcflow.calibration import guided, mcmc
from crcflow.calibration.laplace import log_posterior
from crcflow.calibration.result import Run
from crcflow.files.checkpoint import NO_CHECKPOINT, Checkpoint
from crcflow.model import one_set_at_a_time
from crcflow.study.settings import McmcSettings

CYCLES = np.arange(5, 61, 5)[:, None]


def alive(sets):
    """After two steps in a row, whose order makes no difference."""
    a, b = sets["a"], sets["b"] + 1e-9
    return (b * (1 - a) ** CYCLES - a * (1 - b) ** CYCLES) / (b - a)


def mirrored():
    observed = alive({"a": 0.1, "b": 0.05})[:, 0]
    return measured_problem(alive, observed, 0.004, a=prior(0.04, 0.16), b=prior(0.04, 0.16))


def lopsided():
    """Two roots, of unlike height, width and tilt."""

    def outcomes(sets):
        a, b = sets["a"], sets["b"]
        return [(a + 1) * (a - 1) * np.exp(a / 2), b - a**3 / 2]

    return measured_problem(outcomes, [0, 0], [0.1, 0.2], a=prior(-3, 2), b=prior(-2, 2, "normal"))


def exact_share(problem, chosen):
    scores = np.stack(np.meshgrid(*[np.linspace(-4, 4, 700)] * 2), axis=-1).reshape(-1, 2)
    weights = np.exp(log_posterior(problem, 0)(scores))
    return np.average(chosen(problem.from_scores(scores)), weights=weights)


def sampled(problem, seed, runs=1):
    found = [guided.run(problem, McmcSettings(), runs * seed + run) for run in range(runs)]
    return guided.merge(problem, found, 0)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("problem", "chosen"),
    [(mirrored, lambda points: points[:, 0] > points[:, 1]), (lopsided, lambda p: p[:, 0] > 0)],
)
def test_each_mode_gets_its_share(problem, chosen, seed):
    found, exact = sampled(problem(), seed), exact_share(problem(), chosen)
    assert 0.2 < exact < 0.8
    assert (found.failures, "2 modes" in found.evidence) == ([], True)
    error = np.sqrt(exact * (1 - exact) / found.effective_size)
    assert chosen(found.points).mean() == pytest.approx(exact, abs=4 * error)


def test_more_modes_than_it_follows_are_a_failure():
    waves = measured_problem(lambda sets: [np.sin(sets["a"])], [0], 0.05, a=prior(0.5, 60))
    assert "the chains follow only 8" in " ".join(sampled(waves, 1).failures)


def test_a_stage_takes_its_best_set_from_a_mode_and_not_from_between_two():
    best = calibrate_stage(mirrored(), {}, "mcmc", McmcSettings(runs=1), 100, 1).best
    assert sorted(best.values()) == pytest.approx([0.05, 0.1], abs=0.002)


def test_two_modes_go_on_from_a_checkpoint(tmp_path):
    settings, path = McmcSettings(steps=150), tmp_path / "own.npz"
    whole = guided.run(mirrored(), settings, 1, NO_CHECKPOINT)
    saves = []

    class Stopping(Checkpoint):
        def save(self, state, last=False):
            super().save(state, last)
            saves.append(1)
            if len(saves) == 60:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        guided.run(mirrored(), settings, 1, Stopping(path, "key", 0))
    resumed = guided.run(mirrored(), settings, 1, Checkpoint(path, "key", 0))
    assert np.array_equal(resumed.points, whole.points)
    assert resumed.facts == whole.facts


def test_chains_that_never_meet_have_not_converged():
    problem = linear_problem(0.0, 1.0, a=1)
    run = guided.run(problem, McmcSettings(), 1)
    assert not guided.merge(problem, [run], 0).failures
    apart = replace(run, points=run.points + 10 * (np.arange(len(run.points)) % 8)[:, None])
    assert "Chains disagree" in guided.merge(problem, [apart, apart], 0).failures[0]


def test_an_ensembles_walkers_count_as_one_chain():
    points = np.random.default_rng(1).normal(size=(4000, 1)) + (np.arange(4000) % 8)[:, None]
    run = Run(points, np.ones(4000), [(1, 1)], {"steps": 500, "time": 1, "walkers": 8})
    assert not mcmc.merge(linear_problem(0.0, 1.0, a=1), [run], 0).failures


def two_waits(values, design, people, rng):
    time = rng.exponential(1 / values["a"], people) + rng.exponential(1 / values["b"], people)
    return {f"y{n}": time > years for n, years in enumerate((10, 25, 50))}


@pytest.mark.parametrize("seed", range(4))
def test_a_simulated_model_keeps_both_modes(seed):
    observed = [2 * np.exp(-0.05 * years) - np.exp(-0.1 * years) for years in (10, 25, 50)]
    problem = measured_problem(None, observed, 0.006, a=prior(0.03, 0.2), b=prior(0.03, 0.2))
    arm = problem.arms["arm"]
    model = replace(arm.model, expected=None, individual=one_set_at_a_time(two_waits))
    found = sampled(replace(problem, arms={"arm": replace(arm, model=model)}), seed)
    assert 0.05 < (found.points[:, 0] > found.points[:, 1]).mean() < 0.95


def test_runs_that_stopped_themselves_are_not_told_to_take_more_steps():
    problem = linear_problem(0.0, 1.0, a=1)
    run = guided.run(problem, McmcSettings(), 1)
    failures = guided.merge(problem, [run, replace(run, points=run.points + 1)], 0).failures
    assert failures[-1] == "Raise mcmc.walkers."
