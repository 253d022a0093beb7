from crcflow.pipeline.job import run_task

run_task(snakemake)
