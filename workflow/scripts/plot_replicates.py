from crcflow.files.results import read_table
from crcflow.models.three_state.report import simulation_figures
from crcflow.pipeline.job import job
from crcflow.report.figures.style import save

with job(snakemake):
    save(
        snakemake.output,
        success=simulation_figures.success(read_table(snakemake.input.success)),
        performance=simulation_figures.performance(read_table(snakemake.input.measures)),
    )
