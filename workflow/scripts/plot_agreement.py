from crcflow.analysis.validation import agreement
from crcflow.files.results import read_table, write_table
from crcflow.pipeline.job import job
from crcflow.report.figures import curves
from crcflow.report.figures.style import save
from crcflow.report.labels import Labels

with job(snakemake) as params:
    points, lines = agreement(read_table(snakemake.input.validation), params.plots)
    write_table(lines, snakemake.output[0])
    save(snakemake.output[1:], agreement=curves.agreement(points, lines, Labels(**params.labels)))
