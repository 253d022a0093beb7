from dataclasses import replace
from pathlib import Path

import numpy as np

from crcflow.calibration.diagnostics import fit_table, parameter_table, within_intervals
from crcflow.calibration.problem import Problem
from crcflow.calibration.stages import Staged, join
from crcflow.files.results import write_table
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    problem, output = Problem.of(params.problem), snakemake.output
    whole = join({Path(path).stem: Staged.read(path) for path in snakemake.input.sets})
    sets, best = ParameterSets.equal(whole.sets), ParameterSets.equal(whole.best_set)
    within = within_intervals(problem, sets, 0)
    meeting = np.flatnonzero(within.all(axis=1))
    counts = {"sets": len(within), "within": len(meeting)}
    replace(whole, record=whole.record | counts).write(output.sets)
    best.write(output.best)
    ParameterSets.equal(sets.rows(meeting)).write(output.within)
    fit = fit_table(problem, sets, best.points, 0).drop(columns="error")
    write_table(fit.assign(share_within=within.mean(axis=0)), output.fit)
    write_table(parameter_table(problem, sets, best.points), output.parameters)
