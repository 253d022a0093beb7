import pandas as pd

from crcflow.analysis.claims import COLUMNS
from crcflow.contract.arm import Arm
from crcflow.files.results import read_table, write_table
from crcflow.models.ascca.analysis.claims import check_claim
from crcflow.models.ascca.study.study import ScreeningClaim
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    screening = read_table(snakemake.input.screening)
    rows = [
        check_claim(
            ScreeningClaim(**claim), Arm.from_json(arm), ParameterSets.read(best).columns, screening
        )
        for claim, arm, best in params.claims
    ]
    write_table(pd.DataFrame(rows, columns=COLUMNS), snakemake.output[0])
