from importlib import import_module
from pathlib import Path

from crcflow.analysis.estimation import write_estimates
from crcflow.contract.registry import load_model
from crcflow.digests import require_unchanged
from crcflow.messages.progress import LOG
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job

with job(snakemake) as params:
    spec = params.records
    require_unchanged(map(Path, spec["files"]))
    estimate = import_module(f"crcflow.analysis.{spec['model']}.records").estimate
    fits = estimate(spec["records"], spec["stated"], derive(params.seed, "records"))
    for name, fit in fits.items():
        for failure in fit.summary["failures"]:
            LOG.warning(f"THE FIT FAILED. {name}: {failure}")
    write_estimates(fits, load_model(spec["model"]), snakemake.output)
