from crcflow.files.results import write_parquet
from crcflow.models.three_state.analysis.replicates import run_replicates
from crcflow.models.three_state.simulation import Schedule
from crcflow.pipeline.job import job

with job(snakemake) as params:
    schedule = Schedule.parse(params.shard["schedule"])
    write_parquet(run_replicates(params.shard["tasks"], schedule, params.seed), snakemake.output[0])
