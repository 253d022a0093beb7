from crcflow.calibration.methods import run_method
from crcflow.calibration.problem import Problem
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job, resumable
from crcflow.study.settings import Settings

with job(snakemake) as params, resumable(snakemake) as checkpoint:
    problem = Problem.load(params.problem, snakemake.input.targets)
    method = snakemake.wildcards.method
    settings = getattr(Settings.parse({method: params.settings}), method)
    seed = derive(params.seed, method, snakemake.wildcards.run)
    run_method(params.calibrator, problem, settings, seed, checkpoint).write(snakemake.output[0])
