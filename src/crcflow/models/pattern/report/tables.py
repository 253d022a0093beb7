"""A registry's selection and validation, as rows of text."""

import pandas as pd

from crcflow.messages.wording import in_sentence
from crcflow.models.pattern.declaration import TRANSITIONS
from crcflow.report.results import Results
from crcflow.report.rows import Rows, estimates, p_value
from crcflow.report.verdicts import Finding, independent_answer, share

PATIENTS = {
    "fitted": "Fitted patients",
    "validation": "Validation patients",
    "updated": "After the update",
}


def selection(results: Results) -> Rows:
    yield ["Transition", "Step", "Candidates", "Chosen"]
    for (name, step), rows in results.table("records/selection").groupby(
        ["fit", "step"], sort=False
    ):
        scores = [
            f"{row.candidate} ({_score(row.aic, row.p_value) if row.converged else 'no fit'})"
            for row in rows.itertuples()
        ]
        chosen = ", ".join(rows.loc[rows["chosen"], "candidate"]) or "none"
        yield [TRANSITIONS[name], step.capitalize(), "; ".join(scores), chosen]


def _score(aic: float, p: float) -> str:
    return f"P {p_value(p)}" if pd.isna(aic) else f"AIC {aic:,.1f}"


def coefficients(results: Results) -> Rows:
    return estimates(results.table("records/coefficients"))


def accuracy(results: Results) -> Rows:
    yield ["Transition", "Patients", "People", "Events", "Uno's C", "Risk groups", "Calibration P"]
    for row in results.table("records/accuracy").itertuples():
        yield [
            *(TRANSITIONS[row.fit], PATIENTS[row.patients], f"{row.people:,}", f"{row.events:,}"),
            *(
                "" if pd.isna(row.uno_c) else f"{row.uno_c:.2f}",
                str(row.gnd_groups),
                p_value(row.gnd_p_value),
            ),
        ]


def subgroups(results: Results) -> Rows:
    table = results.table("records/subgroups")
    months = sorted(table["month"].unique())
    yield ["Patients", "Subgroup", *(f"Month {month}" for month in months)]
    for (patients, outcome, name, level), rows in table.groupby(
        ["patients", "outcome", "covariate", "level"], sort=False
    ):
        cells = {
            row.month: f"{100 * row.predicted:.0f} / {100 * row.observed:.0f}"
            + " *" * (not row.inside)
            for row in rows.itertuples()
        }
        group = name if name == level else f"{name} {level}"
        yield [
            PATIENTS[patients],
            f"{outcome.capitalize()}: {group}",
            *(cells.get(m, "") for m in months),
        ]


def findings(results: Results) -> list[Finding]:
    table = results.table("records/subgroups")
    accurate = results.table("records/accuracy")
    points = []
    for patients, rows in table.groupby("patients", sort=False):
        text = (
            f"{PATIENTS[patients]}: {share(rows['inside'])} predictions by subgroup and month "
            "lie inside the data's 95% interval."
        ) + " The model was fitted to them, so this is not independent." * (
            patients != "validation"
        )
        for row in accurate[
            (accurate["patients"] == patients) & (accurate["gnd_p_value"] < 0.05)
        ].itertuples():
            text += f" The test of calibration fails for {in_sentence(TRANSITIONS[row.fit])}."
        points.append(text)
    if not results.study.estimated:
        points.append("These fits show the method only. The strategies use the stated transitions.")
    judged = table[
        table["patients"] == ("validation" if "validation" in set(table["patients"]) else "fitted")
    ]
    if judged.empty:
        points.append("No patient is followed to a month that is compared. Check the time_unit.")
    independent = judged["patients"] == "validation"
    verdict = "no" if judged.empty else independent_answer(judged["inside"], independent)
    return [Finding("Do the registry's fits hold?", verdict, "records", points)]
