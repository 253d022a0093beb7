from crcflow.files.results import write_json
from crcflow.pipeline.job import job

with job(snakemake) as params:
    write_json(params.provenance, snakemake.output[0])
