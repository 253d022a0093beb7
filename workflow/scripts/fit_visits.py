from pathlib import Path

from crcflow.files.results import plain, write_json, write_table
from crcflow.messages.progress import LOG
from crcflow.models.three_state.analysis.study_fit import fit_study
from crcflow.models.three_state.study.options import Choice, VisitReading
from crcflow.models.three_state.study.visits import read_visits
from crcflow.pipeline.job import job
from crcflow.schema import FORMAT

with job(snakemake) as params:
    given, output = params.visits, snakemake.output
    visits = read_visits(given["path"], VisitReading.parse(given["reading"]), given["covariates"])
    choice = Choice.parse(params.fit["choice"])
    tables, sets, record = fit_study(visits, choice, params.fit["resamples"], params.seed)
    if record["failures"]:
        LOG.warning(f"THE FIT FAILED. {' '.join(record['failures'])}")
    for path in [*output.tables, *output.diagnostics]:
        write_table(tables[Path(path).stem], path)
    for path, beside in zip(output.sets, output.records, strict=True):
        sets[Path(path).stem].write(path)
        write_json(plain({"format": FORMAT} | record), beside)
