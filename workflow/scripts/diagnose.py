from pathlib import Path

from crcflow.calibration.diagnostics import diagnose
from crcflow.calibration.problem import Problem
from crcflow.files.results import read_json, write_table
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    problem = Problem.load(params.problem, snakemake.input.targets)
    sets = {Path(path).stem: ParameterSets.read(path) for path in snakemake.input.sets}
    records = {Path(path).stem: read_json(path) for path in snakemake.input.records}
    tables, best_fit = diagnose(
        problem, params.stated, sets, records, derive(params.seed, "mean"), params.sets
    )
    for path in snakemake.output.tables:
        write_table(tables[Path(path).stem], path)
    best_fit.write(snakemake.output.best_fit)
