"""An ASCCA study's opening answers. Every verdict and number in them comes from the results."""

from crcflow.messages.wording import listed
from crcflow.models.ascca.report.tables import estimated, fitted
from crcflow.report.findings import prediction
from crcflow.report.labels import in_sentence, number
from crcflow.report.results import Results
from crcflow.report.verdicts import Finding, against_the_paper, answer, share, tally


def findings(results: Results) -> list[Finding]:
    paper = against_the_paper(results.table("claims"))
    found = (_fit(results), prediction(results), paper, _parameters(results))
    return [finding for finding in found if finding]


def _fit(results: Results) -> Finding:
    labels, fit = results.labels, fitted(results)
    record = results.records["base", labels.primary]
    points = [f"The best set lies inside the interval of {share(fit['inside'])} targets."]
    points += [
        f"{labels.arm[row.arm]}: it misses {labels.quoted(row.outcome)}, with "
        f"{labels.value(row.outcome, row.best)} against "
        f"{labels.interval(row.outcome, row.observed_low, row.observed_high)}."
        for row in fit[~fit["inside"]].itertuples()
    ]
    if record["sets"] > 1:
        points.append(
            f"Of {record['sets']:,} sets drawn from the posterior, {record['within'] or 'none'} "
            "lie inside every interval at once, which is the paper's test of a set."
        )
    return Finding(
        "Does the model fit?",
        answer(fit["inside"]),
        "fit",
        points,
        tally(fit["inside"], "targets met"),
    )


def _parameters(results: Results) -> Finding | None:
    labels, table = results.labels, estimated(results)
    if "verdict" not in table:
        return None
    identified = table["verdict"] == "identified"
    points = [
        f"The targets at least halve the prior's uncertainty for {share(identified)} parameters, "
        f"and barely narrow it for {(table['verdict'] == 'unidentified').sum()}. Those rest on "
        "their priors, so read none of them as a measurement."
    ]
    left = table[(table["best"] < table["lowest"]) | (table["best"] > table["highest"])]
    if len(left):
        beyond = [
            f"“{in_sentence(labels.parameter[row.parameter])}” ({number(row.best)} against "
            f"{number(row.lowest)} to {number(row.highest)})"
            for row in left.itertuples()
        ]
        points.append(f"The best set leaves the stated range for {listed(beyond)}.")
    return Finding("Do the data fix its parameters?", answer(identified), "parameters", points)
