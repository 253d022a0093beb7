import numpy as np

from crcflow.analysis.decisions.ledgers import run_strategies
from crcflow.analysis.runs import drawn_values
from crcflow.files.results import write_parquet
from crcflow.numerics.seeds import derive, numbered
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import load_arm

with job(snakemake) as params:
    run, shard = params.run, range(*params.run["shard"])
    arms = {name: load_arm(arm) for name, arm in run["arms"].items()}
    values = drawn_values(snakemake.input, run["inputs"], run["draws"], shard, params.seed)
    seeds = numbered(derive(params.seed, "decision"), np.array(shard))
    table = run_strategies(arms, values, run["people"], seeds, run["discounts"])
    write_parquet(table.set_axis(shard), snakemake.output[0])
