from crcflow.calibration.diagnostics import prior_coverage
from crcflow.calibration.problem import Problem
from crcflow.files.results import write_table
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job

with job(snakemake) as params:
    problem = Problem.load(params.problem, snakemake.input.targets)
    write_table(
        prior_coverage(problem, derive(params.seed, "prior"), params.sets), snakemake.output[0]
    )
