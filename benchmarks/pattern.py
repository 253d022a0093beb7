"""PATTERN's cohort model: all 216 subgroups for life, with nobody treated."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import pattern_dense
from benchmarks.measure import Row, seconds
from crcflow.models.pattern.design import SUBGROUPS
from crcflow.numerics.compiled import use_threads
from crcflow.study.loading import load_study
from crcflow.study.settings import Settings


def rows() -> Iterator[Row]:
    use_threads(1)
    study = load_study("pattern", Path(__file__).parents[1], Settings())
    cohort = partial(study.arm("d").mean, {}, 0)
    cohort()
    plain, ours = seconds(
        lambda: [pattern_dense.lifetime(study.stated, group, 0) for group in SUBGROUPS],
        cohort,
        turns=2,
    )
    detail = f"{1e3 * ours:.1f} against {1e3 * plain:,.0f} ms"
    yield Row("expected: speed against a dense matrix in NumPy", plain / ours, detail, 100)
