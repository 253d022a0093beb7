from pathlib import Path

from crcflow.files.results import read_table
from crcflow.pipeline.job import job
from crcflow.report.figures import sensitivity
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    labels = Labels(**params.labels)
    tables = {Path(path).stem: read_table(path) for path in snakemake.input}
    save(
        snakemake.output,
        tornado=sensitivity.tornado(tables["one_way"], labels),
        multi_way=sensitivity.multi_way(tables["multi_way"], labels),
        two_way=sensitivity.two_way(tables["two_way"], labels),
        probabilistic=sensitivity.probabilistic(tables["probabilistic"], labels),
    )
