from crcflow.files.results import read_table
from crcflow.models.ascca.report import history_figures as figures
from crcflow.pipeline.job import job
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    labels, layout = Labels(**params.labels), params.layout
    fit, curves = read_table(snakemake.input.fit), read_table(snakemake.input.curves)
    observed = figures.observed_by_age(fit, layout["ages"])
    save(
        snakemake.output,
        targets=figures.targets(fit, labels),
        ranges=figures.ranges(read_table(snakemake.input.parameters), layout["ranges"], labels),
        adenoma_prevalence=figures.prevalence(curves, observed, ["adenoma"]),
        serrated_prevalence=figures.prevalence(curves, observed, ["ssa", "hp"]),
        lesion_counts=figures.lesion_counts(curves),
        cancer_rates=figures.cancer_rates(curves, observed),
    )
