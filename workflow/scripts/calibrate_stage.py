from pathlib import Path

from crcflow.calibration.problem import Problem
from crcflow.calibration.stages import Staged, calibrate_stage
from crcflow.messages.progress import LOG
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job, resumable
from crcflow.study.settings import Settings

with job(snakemake) as params, resumable(snakemake) as checkpoint:
    method, spec = snakemake.wildcards.method, params.stage
    staged = calibrate_stage(
        Problem.of(spec["problem"]),
        {Path(path).stem: Staged.read(path) for path in snakemake.input if path.endswith(".csv")},
        method,
        getattr(Settings.parse({method: spec["settings"]}), method),
        spec["sets"],
        derive(params.seed, snakemake.wildcards.stage),
        checkpoint,
    )
    if staged.record["failures"]:
        LOG.warning(f"NOT CONVERGED. {' '.join(staged.record['failures'])}")
    staged.write(snakemake.output.sets)
