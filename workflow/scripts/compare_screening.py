import pandas as pd

from crcflow.files.results import stack, write_table
from crcflow.models.ascca.analysis.strategies import by_age, summarise
from crcflow.pipeline.job import job

with job(snakemake) as params:
    runs = {name: pd.concat(map(pd.read_parquet, paths)) for name, paths in params.runs.items()}
    for make, path in ((summarise, snakemake.output.screening), (by_age, snakemake.output.by_age)):
        write_table(stack({name: make(own) for name, own in runs.items()}, "variant"), path)
