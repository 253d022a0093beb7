from pathlib import Path

from crcflow.files.results import read_table, write_table
from crcflow.models.three_state.analysis.claims import check_claims
from crcflow.models.three_state.study.tables import Published, VisitClaim
from crcflow.pipeline.job import job

with job(snakemake) as params:
    published = Published(**params.published) if params.published else None
    tables = {Path(path).stem: read_table(path) for path in snakemake.input}
    claims = map(VisitClaim.parse, params.claims)
    write_table(check_claims(claims, published, tables), snakemake.output[0])
