"""Fits to patient records, real and synthetic."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from crcflow.analysis import recovery
from crcflow.analysis.estimation import Estimated, FitFiles, fit_files
from crcflow.analysis.recovery import Scenario
from crcflow.files.results import read_shards, read_table
from crcflow.pipeline.case import Case
from crcflow.pipeline.extras import model_outputs
from crcflow.pipeline.tasks import later, needing
from crcflow.report.figures.style import Drawn, synthetic
from crcflow.study.record_files import Records, Recovery

_SLOW_FIT = 20  # quick fits, in the time of one that estimates a simulated model's parameters


def fit_records(case: Case) -> FitFiles | None:
    return model_outputs(case).fits


def fit_replicates(case: Case, shard: str) -> pd.DataFrame:
    return later(
        recovery.fit_replicates, _shards(case, model_outputs(case).scenarios)[int(shard)], case.seed
    )


def replicates(case: Case, scenarios: Sequence[Scenario]) -> pd.DataFrame:
    count = len(_shards(case, scenarios))
    return later(
        read_shards, [case.file(f"replicates/{number}.parquet") for number in range(count)]
    )


def _shards(case: Case, scenarios: Sequence[Scenario]) -> list[list[recovery.Batch]]:
    return recovery.in_shards(scenarios, case.study.settings.simulation.shard)


def fits_to(case: Case, records: Records, fits: dict[str, Estimated]) -> FitFiles:
    data = [Path(given.file) for given in records.given.values()]
    return later(fit_files, needing(fits, data=data), case.study.model)


def record_file(case: Case, name: str) -> Path:
    """One of the further tables of the fits."""
    return later(Path.joinpath, case.file("records"), f"{name}.csv")


def record_figure(
    case: Case, records: Records, draw: Callable[[pd.DataFrame], Drawn], table: str
) -> Drawn:
    drawn = later(draw, later(read_table, record_file(case, table)))
    is_synthetic = any(given.synthetic for given in records.given.values())
    return later(synthetic, drawn) if is_synthetic else drawn


def at_stated_values(
    case: Case, plan: Recovery | None, refit: Callable[[int, int], pd.DataFrame]
) -> list[Scenario]:
    """`refit` takes a size and a seed. Replicates fall with the square root of the size."""
    sizes = sorted(set(plan.people if plan else []))
    most = case.study.settings.simulation.replicates
    return [
        Scenario(
            "recovery",
            {"people": people},
            partial(refit, people),
            max(round(most * (sizes[0] / people) ** 0.5), 2),
            _SLOW_FIT,
        )
        for people in sizes
    ]


def recovery_table(case: Case) -> pd.DataFrame | None:
    scenarios = model_outputs(case).scenarios
    if not any(scenario.purpose == "recovery" for scenario in scenarios):
        return None
    return later(recovery.recovery_table, replicates(case, scenarios))
