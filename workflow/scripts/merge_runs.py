from crcflow.calibration.methods import merge_runs
from crcflow.calibration.problem import Problem
from crcflow.calibration.result import Run, write_calibration
from crcflow.messages.progress import LOG
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job

with job(snakemake) as params:
    problem = Problem.load(params.problem, snakemake.input.targets)
    runs = [Run.read(path) for path in snakemake.input.runs]
    calibration = merge_runs(params.calibrator, problem, runs, derive(params.seed, "merge"))
    if calibration.failures:
        LOG.warning(f"NOT CONVERGED. {' '.join(calibration.failures)}")
    write_calibration(calibration, runs, problem, snakemake.output.sets, snakemake.output.record)
