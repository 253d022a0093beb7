"""The likelihood posterior, by emcee's ensemble sampler; and how any MCMC run is judged."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from crcflow.calibration.laplace import log_posterior
from crcflow.calibration.problem import Problem
from crcflow.calibration.result import Calibration, Run
from crcflow.files.checkpoint import NO_CHECKPOINT, Checkpoint
from crcflow.messages.progress import Progress
from crcflow.numerics.arrays import Array
from crcflow.study.settings import McmcSettings

LARGEST_R_HAT = 1.05
FEWEST_EFFECTIVE = 400
FEWEST_AUTOCORRELATION_TIMES = 50  # emcee's own rule for trusting the estimate of that time
_DRAWS_KEPT = 4000
_STARTS_PER_WALKER = 20
_TRACE_LENGTH = 200


def run(
    problem: Problem, settings: McmcSettings, seed: int, checkpoint: Checkpoint = NO_CHECKPOINT
) -> Run:
    import emcee

    density, size, saved = log_posterior(problem, seed), len(problem.names), checkpoint.load()
    chain = np.empty((settings.steps, settings.walkers, size))
    heights = np.empty((settings.steps, settings.walkers))
    if done := len(saved.get("chain", ())):
        chain[:done], heights[:done] = saved["chain"], saved["heights"]
        state = emcee.State(chain[done - 1], heights[done - 1], random_state=tuple(saved["random"]))
    else:
        # The best of many prior draws, so that no walker starts stranded far from the rest.
        starts = np.random.default_rng(seed).standard_normal(
            (_STARTS_PER_WALKER * settings.walkers, size)
        )
        chosen = np.argsort(-density(starts), kind="stable")[: settings.walkers]
        state = emcee.State(
            starts[chosen], random_state=np.random.RandomState(seed % 2**32).get_state()
        )

    def reached() -> dict[str, Any]:
        generator = [np.asarray(part).tolist() for part in state.random_state]
        return {"chain": chain[:done], "heights": heights[:done], "random": generator}

    # A whole step between two walkers, now and then, crosses from one mode to another.
    moves = [(emcee.moves.DEMove(sigma=0.3), 0.9), (emcee.moves.DEMove(gamma0=1.0), 0.1)]
    sampler = emcee.EnsembleSampler(settings.walkers, size, density, moves=moves, vectorize=True)
    progress = Progress(settings.steps - done, "steps")
    steps = sampler.sample(
        state, iterations=settings.steps - done, store=False, skip_initial_state_check=True
    )
    for state in steps:
        chain[done], heights[done], done = state.coords, state.log_prob, done + 1
        checkpoint.save(reached, last=done == settings.steps)
        progress.advance()
    return run_of(
        problem, chain[settings.steps // 5 :], heights, _STARTS_PER_WALKER * settings.walkers
    )


@np.errstate(invalid="ignore")  # a chain that has not moved
def autocorrelation_time(chain: Array) -> float:
    import emcee

    times = np.nan_to_num(emcee.autocorr.integrated_time(chain, tol=0), nan=len(chain))
    return max(float(times.max()), 1)


def run_of(problem: Problem, chain: Array, heights: Array, spent: int) -> Run:
    steps, walkers, size = chain.shape
    thinned = chain[:: max(1, steps * walkers // max(_DRAWS_KEPT, 4 * walkers))]
    points = problem.from_scores(thinned.reshape(-1, size))
    facts = {"steps": steps, "walkers": walkers, "time": autocorrelation_time(chain)}
    return Run(points, np.ones(len(points)), _trace(heights, spent), facts)


def merge(problem: Problem, runs: Sequence[Run], seed: int) -> Calibration:
    r_hat = float(split_r_hat([chain for one in runs for chain in _chains(one)]).max())
    lengths = [ensemble.facts["steps"] / ensemble.facts["time"] for ensemble in runs]
    effective = sum(
        min(length * ensemble.facts["walkers"], len(ensemble.points))
        for length, ensemble in zip(lengths, runs, strict=True)
    )
    failures = []
    if not r_hat <= LARGEST_R_HAT:
        failures.append(f"Chains disagree: R-hat is {r_hat:.3f}, above {LARGEST_R_HAT}.")
    if min(lengths) < FEWEST_AUTOCORRELATION_TIMES:
        failures.append(
            f"A run is {min(lengths):.0f} autocorrelation times long, "
            f"under {FEWEST_AUTOCORRELATION_TIMES}."
        )
    if effective < FEWEST_EFFECTIVE:
        failures.append(f"The effective sample is {effective:.0f}, under {FEWEST_EFFECTIVE}.")
    if failures:
        stopped = all(one.facts.get("stopped") for one in runs)  # so more steps would go unused
        failures.append("Raise mcmc.walkers." if stopped else "Raise mcmc.steps.")
        if len(runs) > 1 and not (problem.exact or r_hat <= LARGEST_R_HAT):
            failures.append(
                "Each run has its own simulated people, so raise prediction.cohort too."
            )
    evidence = f"R-hat {r_hat:.3f}; each run at least {min(lengths):.0f} autocorrelation times long"
    points = np.concatenate([ensemble.points for ensemble in runs])
    weights = np.ones(len(points))
    return Calibration(points, weights, failures, evidence, "Mean log posterior", effective)


def _chains(run: Run) -> list[Array]:
    """Each independent chain's draws. An ensemble is one, because its walkers move together."""
    count = run.facts["walkers"] if run.facts.get("independent") else 1
    return [run.points[chain::count] for chain in range(count)]


@np.errstate(divide="ignore", invalid="ignore")  # chains that have not moved
def split_r_hat(chains: Sequence[Array]) -> Array:
    """By parameter: rank-normalised and folded (Vehtari et al. 2021), over halves of the chains."""
    half = min(map(len, chains)) // 2
    halves = np.array([part for chain in chains for part in (chain[:half], chain[-half:])])
    folded = np.abs(halves - np.median(halves, axis=(0, 1)))
    return np.maximum(_r_hat(halves), _r_hat(folded))


def _r_hat(chains: Array) -> Array:
    count, length, _ = chains.shape
    ranks = stats.rankdata(chains.reshape(count * length, -1), axis=0).reshape(chains.shape)
    scores = special.ndtri((ranks - 3 / 8) / (count * length + 1 / 4))
    within = scores.var(axis=1, ddof=1).mean(axis=0)
    return np.sqrt((length - 1) / length + scores.mean(axis=1).var(axis=0, ddof=1) / within)


def _trace(log_posteriors: Array, before: int) -> list[tuple[int, float]]:
    steps, walkers = log_posteriors.shape
    blocks = np.array_split(np.arange(steps), min(steps, _TRACE_LENGTH))
    return [(before + walkers * int(b[-1] + 2), float(log_posteriors[b].mean())) for b in blocks]
