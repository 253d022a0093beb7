from crcflow.analysis.histories import simulate_histories
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.report.figures import histories
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels
from crcflow.study.parameter_sets import ParameterSets, load_arm
from crcflow.study.settings import STATED

with job(snakemake) as params:
    labels, arm = Labels(**params.labels), load_arm(params.arm)
    sets = {STATED: {}}
    if snakemake.input.best_fit:
        sets["best_fit"] = ParameterSets.read(snakemake.input.best_fit[0]).columns
    milestones, states = simulate_histories(arm, sets, derive(params.seed, "histories"))
    save(
        snakemake.output,
        timelines=histories.timelines(milestones, states["years"].max(), labels),
        states=histories.states(states, labels),
    )
