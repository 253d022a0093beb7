from crcflow.files.results import read_table
from crcflow.models.ascca.report import screening_figures as figures
from crcflow.pipeline.job import job
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    labels, table = Labels(**params.labels), read_table(snakemake.input[0])
    save(
        snakemake.output,
        screened_incidence=figures.incidence(table, params.layout, labels),
        reductions=figures.reductions(table, labels),
        variant_reductions=figures.variant_reductions(table, labels),
    )
