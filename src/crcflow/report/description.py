"""A study's text and inputs as plain data, for the report's job."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from crcflow.numerics.distributions import Distribution
from crcflow.report.catalogue import figures_of
from crcflow.report.labels import Labels, distinct, number
from crcflow.study.decision import Price
from crcflow.study.definition import Heading, Overlay
from crcflow.study.inputs import DEFAULT
from crcflow.study.study import Study


def describe(study: Study, folder: str, records: Sequence[tuple[str, str, str]]) -> dict[str, Any]:
    """`records` gives the variant, the method and the file of each calibration."""
    definition, labels = study.definition, Labels.of(study)
    text = definition.model_dump(include={*Heading.model_fields, "sensitivity"})
    return text | {
        "name": study.name,
        "folder": folder,
        "records": list(records),
        "figures": figures_of(study),
        "labels": asdict(labels),
        "estimated": study.estimated,
        "decision": _decision(study),
        "record_files": study.definition.record_names(),
        "unlisted": [outcome.name for outcome in study.model.outcomes if not outcome.listed],
        "draws": study.settings.prediction.draws,
        "claims": [claim.model_dump() for claim in study.claims.values()],
        "priors": {name: _range(prior) for name, prior in definition.priors.items()},
        "inputs": {
            "calibrated": list(_calibrated(study)),
            "fixed": list(_fixed(study)),
            "designs": list(_designs(study, labels)),
            "own_values": list(_own_values(study, labels)),
            "targets": [
                [
                    *(f"{labels.arm[row.arm]} ({row.trial})", labels.outcome[row.outcome]),
                    *(labels.value(row.outcome, row.value), row.role, row.source),
                ]
                for row in study.target_rows
            ],
        },
    }


def decision_words(study: Study) -> dict[str, Any]:
    decision, arms = study.definition.decision, study.definition.arms
    assert decision
    named = {
        name: Overlay(label=own.label or arms.get(own.arm or "", Overlay()).label)
        for name, own in decision.strategies.items()
    }
    prices = {own.name: _price(study, own) for own in study.prices}
    return {
        "strategies": distinct(named),
        "parameters": Labels.of(study).parameter | prices,
        "currency": decision.currency,
        "threshold": decision.threshold,
        "resource": decision.resource.label,
        "illustrative": any(own.basis == "illustrative" for own in study.prices),
    }


def _decision(study: Study) -> dict[str, Any] | None:
    if not (decision := study.definition.decision):
        return None
    words = decision_words(study)
    return (
        words
        | decision.model_dump(include={"discount_costs", "discount_effects", "discount_from"})
        | {
            "draws": study.settings.decision.draws,
            "guideline": decision.search and words["strategies"][decision.search.guideline],
            "prices": [
                [
                    _price(study, own),
                    f"{own.value:,g}",
                    _range(own.uncertainty),
                    own.basis,
                    own.source,
                ]
                for own in study.prices
            ],
        }
    )


def _price(study: Study, price: Price) -> str:
    label = f"{study.model.items[price.item]}: {'cost' if price.measure == 'cost' else 'QALYs'}"
    return label + f" in {price.strategy}" * bool(price.strategy)


def _range(distribution: Distribution | None) -> str:
    if distribution is None:
        return ""
    family = "PERT" if distribution.distribution == "pert" else distribution.distribution
    return f"{number(distribution.low)} to {number(distribution.high)}, {family}"


def _name(study: Study, name: str) -> str:
    parameter = study.model.parameter[name]
    return f"{parameter.label}{f', {parameter.symbol}' * bool(parameter.symbol)} ({parameter.unit})"


def _calibrated(study: Study) -> Iterator[list[str]]:
    for name, prior in study.definition.priors.items():
        stated = study.inputs[name]
        yield [
            *(_name(study, name), _range(prior), f"{prior.basis}. {prior.source}".rstrip(". ")),
            *(f"{stated.value:g}", f"{stated.basis}. {stated.source}"),
        ]


def _fixed(study: Study) -> Iterator[list[str]]:
    for name, row in study.inputs.items():
        if name not in study.priors and name not in study.estimated and row.source != DEFAULT:
            yield [
                _name(study, name),
                f"{row.value:g}",
                _range(row.uncertainty),
                row.basis,
                row.source,
            ]


def _overlays(study: Study, labels: Labels) -> Iterator[tuple[str, Overlay]]:
    yield from ((labels.arm[name], arm) for name, arm in study.definition.arms.items())
    yield from ((labels.variant[name], own) for name, own in study.definition.variants.items())


def _designs(study: Study, labels: Labels) -> Iterator[list[Any]]:
    shared = "Every arm", Overlay(design=study.definition.design, source="See the notes")
    for label, overlay in (shared, *_overlays(study, labels)):
        if lines := list(_flattened(overlay.design)):
            people = getattr(overlay, "people", None)
            yield [label, f"{people:,}" if people else "", lines, overlay.source or "assumed"]


def _flattened(design: Mapping[str, Any], within: str = "") -> Iterator[str]:
    """A line for each key, under the last name above it."""
    for key, value in design.items():
        if isinstance(value, list) and value and all(isinstance(own, Mapping) for own in value):
            yield from (f"{within}{key}: {'; '.join(_flattened(own))}" for own in value)
        elif isinstance(value, Mapping) and within.startswith("workup"):
            yield f"{key}: {'; '.join(_flattened(value))}"
        elif isinstance(value, Mapping) and not all(isinstance(name, int) for name in value):
            yield from _flattened(value, f"{key} ")
        else:
            yield f"{within}{key}: {value}".replace("'", "")


def _own_values(study: Study, labels: Labels) -> Iterator[list[str]]:
    for label, overlay in _overlays(study, labels):
        for name, given in overlay.set.items():
            yield [label, _name(study, name), f"{given.value:g}", given.basis, given.source]
