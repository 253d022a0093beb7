from pathlib import Path

from crcflow.files.results import read_json, write_table
from crcflow.models.three_state.analysis.curves import Waits
from crcflow.models.three_state.analysis.incidence import describe_waits
from crcflow.models.three_state.study.definition import CurvePlan
from crcflow.models.three_state.study.options import VisitReading
from crcflow.models.three_state.study.tables import Published
from crcflow.models.three_state.study.visits import read_visits
from crcflow.pipeline.job import job
from crcflow.study.parameter_sets import ParameterSets

with job(snakemake) as params:
    given, sets = params.visits, map(ParameterSets.read, snakemake.input.sets)
    tables = describe_waits(
        Waits.stored(read_json(snakemake.input.record), *sets),
        read_visits(
            given["path"], VisitReading.parse(given["reading"]), given["covariates"]
        ).cohort,
        CurvePlan.parse(params.curves),
        Published(**params.published) if params.published else None,
        params.seed,
    )
    for path in snakemake.output:
        write_table(tables[Path(path).stem], path)
