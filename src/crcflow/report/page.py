"""The report: one page that holds its own images and style, so that it can be forwarded."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import jinja2

from crcflow.contract.registry import FITTED_TO_VISITS, SCREENED
from crcflow.models.ascca.report import findings as screening_findings
from crcflow.models.ascca.report import tables as screening_tables
from crcflow.models.pattern.report import tables as registry_tables
from crcflow.models.three_state.report import findings as visit_findings
from crcflow.models.three_state.report import rows as visit_rows
from crcflow.models.three_state.report import tables as visit_tables
from crcflow.report import decisions, findings, glance, records, tables
from crcflow.report.results import EDGE, Results, Stored
from crcflow.report.rows import estimates
from crcflow.report.verdicts import Finding, claim_rows


class Part(NamedTuple):
    """One study's."""

    results: Stored
    warnings: list[str]
    findings: list[Finding]
    template: str


def render(studies: Sequence[Mapping[str, Any]], provenance: Mapping[str, Any]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("crcflow.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.globals.update(
        tables=tables, records=records, claim_rows=claim_rows, estimate_rows=estimates, edge=EDGE
    )
    environment.globals["three_state"] = {"tables": visit_tables, "rows": visit_rows}
    environment.globals.update(
        ascca=screening_tables, pattern=registry_tables, decisions=decisions, glance=glance.cells
    )
    page = environment.get_template("index.html")
    return page.render(studies=list(map(_part, studies)), provenance=provenance)


def _part(study: Mapping[str, Any]) -> Part:
    if study["model"] == FITTED_TO_VISITS:
        stored = Stored(study)
        warnings = list(visit_findings.warnings(stored))
        return Part(stored, warnings, visit_findings.findings(stored), "three_state.html")
    results = Results(study)
    choice = list(filter(None, [decisions.finding(results)]))
    if study["model"] == SCREENED:
        warnings = list(findings.unconverged(results))
        return Part(results, warnings, screening_findings.findings(results) + choice, "ascca.html")
    found = findings.findings(results)
    if "registry" in study["record_files"]:
        found.append(registry_tables.finding(results))
    return Part(results, list(findings.warnings(results)), found + choice, "study.html")
