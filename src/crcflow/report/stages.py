"""What the report says of a calibration in stages."""

import pandas as pd

from crcflow.messages.wording import in_sentence, listed
from crcflow.report.labels import number, span
from crcflow.report.results import Results
from crcflow.report.rows import Rows
from crcflow.report.verdicts import Finding, answer, share, tally, yes_no


def fit_finding(results: Results) -> Finding:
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
            "lie inside every interval at once."
        )
    return Finding(
        "Does the model fit?",
        answer(fit["inside"]),
        "fit",
        points,
        tally(fit["inside"], "targets met"),
    )


def parameter_finding(results: Results) -> Finding | None:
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


def fitted(results: Results) -> pd.DataFrame:
    """Every calibration target. Its stage is missing if it was only compared."""
    fit = results.table(f"diagnostics/{results.labels.primary}/fit")
    stages = (fit["arm"] + " " + fit["outcome"]).map(results.study.stage_of_target)
    return fit.assign(
        stage=stages.map(results.study.stages),
        inside=fit["best"].between(fit["observed_low"], fit["observed_high"]),
    )


def estimated(results: Results) -> pd.DataFrame:
    table = results.table(f"diagnostics/{results.labels.primary}/parameters")
    ranges = pd.DataFrame(results.study.ranges, index=["lowest", "highest"], dtype=float).T
    return table.join(ranges, on="parameter")


def fit(results: Results) -> Rows:
    labels = results.labels
    yield ["Arm", "Outcome", "Fitted in", "Target", "Interval", "Best set", "Inside", "Sets inside"]
    for arm, rows in fitted(results).fillna({"stage": "No stage"}).groupby("arm", sort=False):
        for row in rows.itertuples():
            name = row.outcome
            yield [
                *(labels.arm[arm], labels.outcome[name], row.stage),
                labels.value(name, row.observed),
                labels.interval(name, row.observed_low, row.observed_high),
                *(labels.value(name, row.best), yes_no(row.inside), f"{row.share_within:.0%}"),
            ]


def parameters(results: Results) -> Rows:
    labels = results.labels
    yield ["Parameter", "Stated range", "Best set", "95% of the sets", "Verdict"]
    for row in estimated(results).itertuples():
        sampled = hasattr(row, "verdict")
        yield [
            labels.parameter[row.parameter],
            *(span(row.lowest, row.highest), number(row.best)),
            *((span(row.low, row.high), row.verdict) if sampled else ("", "")),
        ]


def convergence(results: Results) -> Rows:
    """A variant is listed with only the stages that it calibrates afresh."""
    labels, study = results.labels, results.study
    yield ["Case", "Stage", "Converged", "Model runs", "Effective sample", "Evidence"]
    for (variant, method), record in results.records.items():
        case = (
            f"{labels.variant[variant]}, by {labels.method[method]}: {record['within']:,} of "
            f"{record['sets']:,} sets meet every target"
        )
        for stage in study.stages_of_variant.get(variant, study.stages):
            facts = record["stages"][stage]
            yield [
                *(case, study.stages[stage], yes_no(facts["converged"])),
                f"{facts['evaluations']:,}",
                "" if facts["effective_size"] is None else f"{facts['effective_size']:,.0f}",
                facts["evidence"],
            ]
