from pathlib import Path

from crcflow.files.results import read_table
from crcflow.numerics.distributions import Truncated
from crcflow.pipeline.job import job
from crcflow.report.figures import posterior
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    labels = Labels(**params.labels)
    priors = {name: Truncated(**prior) for name, prior in params.problem["priors"].items()}
    sets = {Path(path).stem: ParameterSets.read(path) for path in snakemake.input.sets}
    save(
        snakemake.output,
        posterior=posterior.densities(sets, priors, params.stated, labels),
        correlations=posterior.correlations(read_table(snakemake.input.correlations), labels),
    )
