"""The search, on a model whose best designs are known."""

import numpy as np
import pytest
from pydantic import Field

from crcflow.analysis.decisions.search import Sizes, search
from crcflow.contract.arm import Arm
from crcflow.contract.model import Model, Parameter
from crcflow.schema import Schema
from crcflow.study.decision import Search

SIZES = Sizes(1, 1, 400)


class Visits(Schema):
    early: int = Field(default=1, le=5)
    late: int = 1
    stage: int = 1


def searched(noise=0.0, **plan):
    """Life-years are the root of the early visits, plus `stage` times that of the late ones."""

    def one(sets, design, seeds):
        luck = [np.random.default_rng([s, design.early, design.late]).normal() for s in seeds]
        lived = sets["gain"] * (design.early**0.5 + design.stage * design.late**0.5)
        visits = np.full((len(seeds), 1), design.early + design.late)
        return {"life_years": (lived + noise * np.array(luck))[:, None], "visits": visits}

    model = Model(
        "visits",
        (Parameter("gain", "Gain", "years", 0, 9),),
        (),
        Visits,
        ledger=lambda arms, people, seeds: [one(*arm, seeds) for arm in arms],
    )
    plan = Search(guideline="now", resource={"label": "Visits", "items": ["visits"]}, **plan)
    return search(Arm(model, Visits(), {"gain": float(not noise)}), plan, {}, {}, SIZES, 1).values()


def test_each_group_gets_the_best_design_within_each_budget():
    """The best split of a budget is 1 to the square of `stage`."""
    options = {"early": list(range(8)), "late": list(range(11))}
    candidates, winners = searched(options=options, groups={"stage": [1, 2]}, budgets=[10])
    best = winners.query("budget == 10").set_index("group")
    assert best["candidate"].to_dict() == {
        "stage 1": "early 5; late 5",
        "stage 2": "early 2; late 8",
    }
    assert list(best["fresh_gain"]) == pytest.approx([2 * 5**0.5 - 2, 2**0.5 + 2 * 8**0.5 - 3])
    assert len(candidates) == 2 * (1 + 6 * 11)  # the model refuses over 5 early visits


def test_with_no_budget_the_winners_are_the_efficient_designs():
    _, winners = searched(options={"early": [0, 4], "late": [0, 4, 9]})
    assert list(winners["fresh_resource"]) == [2, 0, 8, 13]


def test_a_winner_by_luck_loses_its_lead_on_fresh_numbers():
    _, winners = searched(1.0, options={"late": list(range(60))}, budgets=[100])
    lucky = winners.query("budget == 100").iloc[0]
    assert lucky["life_years_gained"] > 1
    assert abs(lucky["fresh_gain"]) < 0.25
    assert lucky["low"] < 0 < lucky["high"]
