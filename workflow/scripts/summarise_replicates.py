import pandas as pd

from crcflow.files.results import write_table
from crcflow.models.three_state.analysis import simulation_study
from crcflow.pipeline.job import job

with job(snakemake) as params:
    replicates = pd.concat(map(pd.read_parquet, snakemake.input))
    write_table(simulation_study.success(replicates, params.published), snakemake.output.success)
    write_table(simulation_study.measures(replicates, params.published), snakemake.output.measures)
