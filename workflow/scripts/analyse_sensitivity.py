from pathlib import Path

from crcflow.analysis import sensitivity
from crcflow.analysis.runs import read_draws
from crcflow.files.results import stack, write_table
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets, load_arm
from crcflow.study.settings import STATED

with job(snakemake) as params:
    spec = params.sensitivity
    arm, outcomes = load_arm(spec["arm"]), spec["outcomes"]
    inputs = {name: Truncated(**shape) for name, shape in spec["inputs"].items()}
    sets = {
        STATED: {},
        params.primary: ParameterSets.read_or_stated(snakemake.input.sets).draw(
            params.sets // sensitivity.FEWER_SETS
        ),
    }
    analyses = {
        name: sensitivity.Analysis(arm, own, inputs, outcomes, derive(params.seed, "mean"))
        for name, own in sets.items()
    }
    swings = {name: sensitivity.one_way(analysis) for name, analysis in analyses.items()}
    groups = {n: sensitivity.multi_way(a, spec["groups"], swings[n]) for n, a in analyses.items()}
    stated, calibrated = read_draws(snakemake.input.stated), read_draws(snakemake.input.calibrated)
    tables = {
        "one_way": stack(swings, "method"),
        "multi_way": stack(groups, "method"),
        "two_way": sensitivity.two_way(analyses[params.primary], swings[params.primary]),
        "probabilistic": sensitivity.probabilistic(stated, calibrated, outcomes),
        "influence": sensitivity.influence(calibrated, outcomes),
    }
    for path in snakemake.output:
        write_table(tables[Path(path).stem], path)
