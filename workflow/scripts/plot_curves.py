from crcflow.files.results import read_table
from crcflow.pipeline.job import job
from crcflow.report.figures.curves import curves
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    labels, table = Labels(**params.labels), read_table(snakemake.input.predictions)
    table = table[(table["variant"] == "base") & (table["method"] == labels.primary)]
    save(snakemake.output, curves=curves(table, **params.curves, labels=labels))
