from importlib import import_module
from pathlib import Path

from crcflow.files.results import read_table
from crcflow.pipeline.job import job
from crcflow.report.figures.style import save, synthetic

with job(snakemake) as params:
    tables = {path.stem: read_table(path) for path in Path(snakemake.input[0]).glob("*.csv")}
    figures = import_module(f"crcflow.report.{params.model}.figures").draw(tables)
    if params.synthetic:
        figures = {name: synthetic(drawn) for name, drawn in figures.items()}
    save(snakemake.output, **figures)
