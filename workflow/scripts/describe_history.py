from crcflow.contract.arm import Arm
from crcflow.files.results import write_table
from crcflow.models.ascca.analysis.curves import natural_history
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    best, sets = map(ParameterSets.read, (snakemake.input.best, snakemake.input.sets))
    curves = natural_history(Arm.from_json(params.survey), best.columns, sets.columns)
    write_table(curves, snakemake.output[0])
