from pathlib import Path

from crcflow.files.results import read_table
from crcflow.models.three_state.report import wait_figures
from crcflow.pipeline.job import job
from crcflow.report.figures.style import save

with job(snakemake) as params:
    labels = wait_figures.Labels(**params.labels)
    tables = {Path(path).stem: read_table(path) for path in snakemake.input}
    save(
        snakemake.output,
        incidence=wait_figures.incidence(tables["curves"], labels),
        turnbull=wait_figures.turnbull(tables["turnbull"], labels),
        cancer_share=wait_figures.cancer_share(tables["cancer_share"], labels),
        never_progress=wait_figures.never_progress(tables["never_progress_profile"], labels),
    )
