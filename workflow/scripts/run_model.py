from crcflow.analysis.runs import run_draws
from crcflow.files.results import write_parquet
from crcflow.numerics.distributions import Truncated
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets, load_arm

with job(snakemake) as params:
    run = params.run
    draws = run_draws(
        load_arm(run["arm"]),
        ParameterSets.read_or_stated(snakemake.input.sets),
        {name: Truncated(**spec) for name, spec in run["inputs"].items()},
        run["draws"],
        range(*run["shard"]),
        params.seed,
        ParameterSets.read_or_stated(snakemake.input.estimates[1:]),
    )
    write_parquet(draws, snakemake.output[0])
