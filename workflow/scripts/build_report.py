from crcflow.files.results import read_json, write_text
from crcflow.pipeline.job import job
from crcflow.report.page import render

with job(snakemake) as params:
    page = render(params.studies, read_json(snakemake.input.provenance))
    write_text(page, snakemake.output[0])
