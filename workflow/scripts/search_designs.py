from crcflow.analysis.decisions.search import search
from crcflow.analysis.runs import drawn_values
from crcflow.files.results import write_table
from crcflow.numerics.seeds import derive
from crcflow.pipeline.job import job
from crcflow.report.figures import decisions
from crcflow.report.figures.style import save
from crcflow.study.decision import Search
from crcflow.study.parameter_sets import ParameterSets, load_arm

with job(snakemake) as params:
    spec, seed = params.search, derive(params.seed, "search")
    plan, count = Search.parse(spec["plan"]), spec["sizes"]["rescored"]
    best = ParameterSets.read_or_stated(snakemake.input.best).columns
    draws = drawn_values(snakemake.input, spec["inputs"], count, range(count), seed)
    candidates, winners = search(load_arm(spec["arm"]), plan, best, draws, spec["sizes"], seed)
    write_table(winners, snakemake.output.winners)
    save(snakemake.output[:-1], search=decisions.search(candidates, winners, plan.resource.label))
