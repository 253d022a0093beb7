import pandas as pd

from crcflow.analysis.gaps import Gaps
from crcflow.analysis.runs import read_draws
from crcflow.analysis.validation import marked, predict, validation_table
from crcflow.files.results import read_table, stack, write_table
from crcflow.messages.progress import LOG
from crcflow.pipeline.job import job

with job(snakemake) as params:
    targets = pd.concat(map(read_table, snakemake.input.targets))
    tables, gaps = {}, Gaps()
    for (variant, method, arm), shards in params.runs:
        draws = read_draws(shards)
        tables[variant, method, arm] = predict(draws, targets[targets["arm"] == arm])
        gaps.note(variant, method, arm, draws)
    predictions = marked(stack(tables, "variant", "method", "arm"), params.marks)
    undefined = gaps.table(targets)
    for row in undefined.itertuples():
        LOG.warning(f"{row.variant}, {row.method}: {row.message}")
    write_table(undefined, snakemake.output.undefined)
    write_table(predictions, snakemake.output.predictions)
    write_table(validation_table(predictions, params.primary), snakemake.output.validation)
