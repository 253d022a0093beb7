"""Which files a study's rules read. A case is a study, or one of its variants."""

from collections.abc import Mapping

from crcflow.report.catalogue import figures_of
from crcflow.study.settings import STATED
from crcflow.study.study import Study

DIAGNOSTICS = ("methods", "fit", "parameters", "correlations")
SENSITIVITY = ("one_way", "multi_way", "two_way", "probabilistic", "influence")


def study_name(wildcards: Mapping[str, str]) -> str:
    return _case(wildcards).partition("/")[0]


def variant(wildcards: Mapping[str, str]) -> str | None:
    return _case(wildcards).partition("/variants/")[2] or None


def _case(wildcards: Mapping[str, str]) -> str:
    return next(
        filter(
            None,
            map(wildcards.get, ("study", "case", "cohort", "population", "version", "simulated")),
        )
    )


def folder(study: Study, variant: str = "base") -> str:
    return f"results/{study.name}" + ("" if variant == "base" else f"/variants/{variant}")


def calibrations(study: Study) -> list[tuple[str, str]]:
    """Each variant with each of its methods. Only the base case is given them all."""
    definition = study.definition
    base: list[tuple[str, str]] = [("base", method) for method in definition.methods]
    return base + [(variant, definition.primary) for variant in definition.variants if base]


def parameter_sets(study: Study, suffix: str, variants: bool = False) -> list[str]:
    return [
        f"{folder(study, variant)}/parameter_sets/{method}.{suffix}"
        for variant, method in calibrations(study)
        if variants or variant == "base"
    ]


def estimates(study: Study) -> list[str]:
    """The estimates from any patient records, and then their draws."""
    return [
        f"{folder(study)}/parameter_sets/{n}.csv" for n in ("mle", "mle_draws") if study.estimated
    ]


def shard_ranges(study: Study) -> list[tuple[int, int]]:
    draws, size = study.settings.prediction.draws, study.settings.prediction.shard
    return [(start, min(start + size, draws)) for start in range(0, draws, size)]


def shards(study: Study, variant: str, method: str, arm: str) -> list[str]:
    stem = f"{folder(study, variant)}/runs/{method}/{arm}"
    return [f"{stem}/{number}.parquet" for number in range(len(shard_ranges(study)))]


def runs(study: Study) -> dict[tuple[str, str, str], list[str]]:
    """The shards of each variant, method and arm."""
    stated = [(variant, STATED) for variant in ("base", *study.definition.variants)]
    return {
        (variant, method, arm): shards(study, variant, method, arm)
        for variant, method in stated + calibrations(study)
        for arm in study.definition.arms
    }


def decision_tables(study: Study) -> list[str]:
    decision = study.definition.decision
    return [
        *(("strategies", "evppi") if decision else ()),
        *["search"] * bool(decision and decision.search),
    ]


def report_inputs(study: Study) -> list[str]:
    tables = ["predictions", "validation", "claims"] + ["estimates"] * bool(
        study.definition.record_names()
    )
    tables += ["diagnostics/undefined", *decision_tables(study)]
    if study.priors:
        tables += [f"diagnostics/{name}" for name in (*DIAGNOSTICS, "prior_coverage")]
    if study.definition.sensitivity:
        tables += [f"sensitivity/{name}" for name in SENSITIVITY]
    return [
        *(f"{folder(study)}/{name}.csv" for name in tables),
        *(
            f"{folder(study)}/figures/{name}.{suffix}"
            for name in figures_of(study)
            for suffix in ("png", "pdf", "csv")
        ),
        *parameter_sets(study, "json", variants=True),
    ]
