import pandas as pd

from crcflow.analysis.recovery import summarise
from crcflow.files.results import write_table
from crcflow.pipeline.job import job
from crcflow.report.figures.recovery import recovery
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    table = summarise(pd.concat(map(pd.read_parquet, snakemake.input)))
    write_table(table, snakemake.output[0])
    save(snakemake.output[1:], recovery=recovery(table, Labels(**params.labels)))
