import pandas as pd

from crcflow.analysis.runs import read_draws
from crcflow.analysis.validation import COLUMNS, marked, predict
from crcflow.files.results import stack, write_table
from crcflow.pipeline.job import job

with job(snakemake) as params:
    observed = pd.DataFrame(params.observed)
    tables = {
        arm: predict(read_draws(shards), observed[observed["arm"] == arm])
        for arm, shards in params.runs.items()
    }
    table = stack(tables, "arm").reindex(columns=COLUMNS)
    write_table(marked(table, params.marks), snakemake.output[0])
