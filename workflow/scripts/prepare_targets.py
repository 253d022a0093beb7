from dataclasses import fields

import pandas as pd

from crcflow.files.results import write_table
from crcflow.pipeline.job import job
from crcflow.study.targets import Target

with job(snakemake) as params:
    columns = [field.name for field in fields(Target)]
    write_table(pd.DataFrame(params.targets, columns=columns), snakemake.output[0], exact=True)
