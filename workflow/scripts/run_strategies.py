import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.files.results import write_parquet
from crcflow.models.ascca.analysis.draws import draws
from crcflow.models.ascca.analysis.strategies import run_best, run_draws
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    run, tables = params.run, []
    arms = {name: Arm.from_json(arm) for name, arm in run["arms"].items()}
    best, sets = map(ParameterSets.read, (snakemake.input.best, snakemake.input.sets))
    if run["best"]:
        tables.append(run_best(arms, best.columns, run["best"], derive(params.seed, "best")))
    tables.append(run_draws(arms, draws(sets, run, params.seed), run["people"]))
    write_parquet(pd.concat(tables, ignore_index=True), snakemake.output[0])
