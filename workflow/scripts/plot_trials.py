from crcflow.files.results import read_table
from crcflow.models.ascca.report.screening_figures import trials
from crcflow.pipeline.job import job
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    save(snakemake.output, trials=trials(read_table(snakemake.input[0]), Labels(**params.labels)))
