from crcflow.contract.arm import Arm
from crcflow.files.results import write_parquet
from crcflow.models.ascca.analysis.draws import draws
from crcflow.models.ascca.analysis.trials import predict_trial
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    run, sets = params.run, ParameterSets.read(snakemake.input.sets)
    arm, drawn = Arm.from_json(run["arm"]), draws(sets, run, params.seed)
    copies = predict_trial(arm, run["controls"], run["outcomes"], drawn, 2 * run["people"])
    write_parquet(copies, snakemake.output[0])
