from crcflow.files.results import read_table
from crcflow.pipeline.job import job
from crcflow.report.figures import validation
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    labels, predictions = Labels(**params.labels), read_table(snakemake.input.predictions)
    held_back = predictions[predictions["role"] == "validation"]
    save(
        snakemake.output,
        validation=validation.validation(held_back, labels),
        uncertainty=validation.uncertainty(held_back, labels),
        variants=validation.variants(held_back, labels),
        method_predictions=validation.method_predictions(held_back, labels),
    )
