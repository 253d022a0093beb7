from pathlib import Path

from crcflow.files.results import read_json, read_table
from crcflow.numerics.distributions import Truncated
from crcflow.pipeline.job import job
from crcflow.report.figures import calibration
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    labels = Labels(**params.labels)
    priors = {name: Truncated(**prior) for name, prior in params.problem["priors"].items()}
    sets = {Path(path).stem: ParameterSets.read(path) for path in snakemake.input.sets}
    records = {Path(path).stem: read_json(path) for path in snakemake.input.records}
    save(
        snakemake.output,
        fit=calibration.fit(read_table(snakemake.input.fit), labels),
        prior_coverage=calibration.prior_coverage(
            read_table(snakemake.input.prior_coverage), labels
        ),
        methods=calibration.methods(read_table(snakemake.input.parameters), sets, priors, labels),
        convergence=calibration.convergence(records, labels),
    )
