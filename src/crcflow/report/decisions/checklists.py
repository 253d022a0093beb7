"""What the run can answer of CHEERS 2022, and the validation done and not done."""

from collections.abc import Callable, Mapping

from crcflow.messages.wording import counted
from crcflow.report import findings
from crcflow.report.decisions.finding import enough_draws
from crcflow.report.results import Results
from crcflow.report.rows import Rows

ANSWERED, PARTLY, AUTHORS = "The run", "The run, in part", "The author"
DONE, NOT_DONE = "Done", "Not done"
_FIGURES = ("plane", "acceptability", "net_benefit_tornado", "net_benefit_two_way", "expected_loss")


def cheers(results: Results, numbers: Mapping[str, int]) -> Rows:
    """`numbers` are those of the dossier's tables, by name."""
    study = results.study
    plan = study.decision
    assert plan and study.words
    priced, sourced = bool(plan.prices), not study.words.illustrative
    dated = bool(plan.price_year) and not study.inputs["undated"]

    def run(*names: str, whole: object = True, left: str = "") -> tuple[str, str, str]:
        places = [f"Table {numbers[name]}" for name in names if name in numbers]
        places += [f"figures/{name}.pdf" for name in names if name in _FIGURES]
        return ANSWERED if whole else PARTLY, "; ".join(places), "" if whole else left

    def author(task: str) -> tuple[str, str, str]:
        return AUTHORS, "", task

    def stated(given: object, key: str, why: str) -> tuple[str, str, str]:
        return run("setting", whole=False, left=why) if given else author(f"State {key}. {why}")

    values = "Say whose preferences these are, and replace any that are illustrative."
    costs = "Say how resources were counted, and replace any cost that is illustrative."
    items = {
        "A title that names the options, and says that costs are weighed": author("Write it."),
        "A structured summary": author("Write it."),
        "The question, and why it matters": author("Write it."),
        "Any plan of analysis made beforehand": author("Say if there was one, and where it is."),
        "Who the people are": run("strategies", whole=False, left="Describe them in words."),
        "Where the decision is made": author("Describe the country and its care."),
        "The options compared": run("strategies", whole=False, left="Say why these."),
        "Whose costs count": stated(plan.perspective, "`perspective`", "Say why."),
        "How far ahead it looks": stated(plan.horizon or priced, "`horizon`", "Say why."),
        "Discount rates": run("setting", whole=False, left="Say why these.")
        if priced
        else author("Give those that the model uses, and say why."),
        "Which benefits and harms count": run("base_case", "qalys"),
        "How those were measured": run(
            "inputs", whole=False, left="Describe the sources' methods."
        ),
        "How health was valued": run("inputs", whole=False, left=values),
        "How resources were priced": run(
            "inputs", "amounts", "costs", whole=priced and sourced, left=costs
        ),
        "Currency, price year and conversions": run(
            "setting", "inputs", whole=dated, left="Give every cost's year, and convert it."
        ),
        "The model, and why it suits": author("Describe it, and say where its code can be had."),
        "Methods, assumptions and validation": run(
            "inputs", "validation_record", whole=False, left="Describe any work on the inputs."
        ),
        "Differences between subgroups": author("Compare them, or say that this was not done."),
        "How effects are shared among people": author("Analyse it, or say that this was not done."),
        "How uncertainty was handled": run("setting", "inputs", "one_way", "scenarios"),
        "How patients and others took part": author("Describe it."),
        "Every input, with its range and source": run("inputs"),
        "Mean costs and effects, and their ratios": run("base_case", "results", "costs", "qalys"),
        "What uncertainty does to the result": run(
            "one_way", "turning_points", "scenarios", "information", *_FIGURES
        ),
        "What their taking part changed": author("Describe it."),
        "What the findings mean, and their limits": author("Discuss them."),
        "Who paid for the work": author("State it, and the funder's role."),
        "The authors' interests": author("State them."),
    }
    yield ["Item", "Topic", "Answered by", "Where", "Left for the author"]
    for number, (topic, answer) in enumerate(items.items(), 1):
        yield [str(number), topic, *answer]


def validation_record(results: Results) -> Rows:
    """Its kinds follow Eddy et al. 2012. "Done" says that a check was made, not that it passed."""
    found = {each.section: each for each in findings.findings(results) if each}

    def record(name: str, text: Callable[[], str], otherwise: str) -> list[str]:
        return [DONE, text()] if name in found else [NOT_DONE, otherwise]

    def first(name: str, otherwise: str, points: int = 1) -> list[str]:
        return record(name, lambda: " ".join(found[name].points[:points]), otherwise)

    failures, variants = list(findings.unconverged(results)), len(results.labels.variant) - 1
    uncalibrated = "Nothing is calibrated."
    converged = (
        " ".join(failures)
        or f"The primary method converged{', in every variant' * bool(variants)}."
    )
    changed = results.table("scenarios", best=True, kind="variant")["strategy"]
    changed = changed.ne(results.table("base_case", best=True)["strategy"].max()).sum()
    yield ["Check", "Status", "Result"]
    yield ["Convergence of the calibration", *record("fit", lambda: converged, uncalibrated)]
    yield ["Fit to the calibration targets", *first("fit", uncalibrated)]
    yield ["Whether the targets identify the parameters", *first("parameters", "No posterior.")]
    yield ["Calibration to synthetic targets", *first("self_check", "Set self_check.draws.")]
    external = record(
        "prediction", lambda: f"{found['prediction'].brief}.", "No result is held back."
    )
    yield ["External validation, against results that were not fitted", *external]
    yield [
        "Comparison with a published model",
        *first("paper", "No published result is listed.", 2),
    ]
    text = f"The best strategy changes in {changed} of {counted(variants, 'variant')}."
    yield [
        "Other model structures",
        *([DONE, text] if variants else [NOT_DONE, "No variant was run."]),
    ]
    yield ["Monte Carlo error of the decision", DONE, enough_draws(results)]
    for check in (
        "Review of the structure, inputs and results by clinicians",
        "Review of the code by someone who did not write it",
        "Costs and QALYs against those of other models",
        "Prediction of results that were not yet known",
    ):
        yield [check, NOT_DONE, "Not by this run. Record it here if you have."]
