from importlib import import_module

import pandas as pd

from crcflow.files.results import write_parquet
from crcflow.messages.progress import Progress
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job

with job(snakemake) as params:
    spec, people, tables = params.replicates, int(snakemake.wildcards.size), []
    replicate = import_module(f"crcflow.analysis.{spec['model']}.records").replicate
    numbers = range(*spec["numbers"])
    progress = Progress(len(numbers), "fits")
    for number in numbers:
        seed = derive(params.seed, "recovery", people, number)
        table = replicate(spec["stated"], spec["design"], people, seed)
        tables.append(table.assign(people=people, replicate=number))
        progress.advance()
    write_parquet(pd.concat(tables), snakemake.output[0])
