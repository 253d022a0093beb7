import numpy as np

from crcflow.analysis.decisions import frontier, information
from crcflow.analysis.decisions.ledgers import priced
from crcflow.analysis.runs import read_draws
from crcflow.files.results import write_table
from crcflow.pipeline.job import job
from crcflow.report.figures import decisions
from crcflow.report.figures.style import save
from crcflow.study.decision import Price

with job(snakemake) as params:
    spec, words = params.comparison, decisions.Words(**params.comparison["words"])
    runs, prices = read_draws(snakemake.input), [Price(**own) for own in spec["prices"]]
    draws = priced(runs, list(words.strategies), prices, spec["resource"], params.seed)
    table = frontier.compare(draws, words.threshold).assign(illustrative=words.illustrative)
    partial = information.by_parameter(draws, words.threshold, spec["groups"])
    write_table(table, snakemake.output.strategies)
    write_table(partial.assign(illustrative=words.illustrative), snakemake.output.evppi)
    thresholds = np.linspace(0, 3 * words.threshold, 121)
    curves = frontier.acceptability(draws, thresholds), information.by_threshold(draws, thresholds)
    save(
        snakemake.output[:-2],
        resources=decisions.resources(table, words),
        plane=decisions.plane(draws, table, words),
        acceptability=decisions.acceptability(*curves, words),
        partial_information=decisions.partial_information(partial, words),
    )
