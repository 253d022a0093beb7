from crcflow.analysis.claims import check_claims
from crcflow.files.results import write_table
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.study.claims import Claim
from crcflow.study.parameter_sets import ParameterSets, load_arm

with job(snakemake) as params:
    claims = [
        (Claim(**claim), {name: load_arm(arm) for name, arm in arms.items()})
        for claim, arms in params.claims
    ]
    best_fit = ParameterSets.read_or_stated(snakemake.input.best_fit).columns
    write_table(check_claims(claims, best_fit, derive(params.seed, "mean")), snakemake.output[0])
