from crcflow.analysis.sobol import sobol_indices
from crcflow.files.results import write_table
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.report.figures.sensitivity import sobol
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels
from crcflow.study.parameter_sets import ParameterSets, load_arm

with job(snakemake) as params:
    spec, given = params.sobol, snakemake.input
    factors = {name: Truncated(**shape) for name, shape in spec["inputs"].items()}
    if given.sets and spec["over"] == "calibrated":
        factors["The calibrated parameters"] = ParameterSets.read(given.sets[0])
    if given.estimates:
        factors["The estimates from records"] = ParameterSets.read(given.estimates[1])
    arm, seed = load_arm(spec["arm"]), derive(params.seed, "sobol")
    table = sobol_indices(arm, factors, spec["outcomes"], spec["samples"], seed)
    write_table(table, snakemake.output.indices)
    save(snakemake.output[:-1], sobol=sobol(table, Labels(**params.labels)))
