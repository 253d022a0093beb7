"""On the model a - 3 b + 0.5 c, where every answer can be worked out on paper."""

import numpy as np
import pytest
from toys import linear_arm, prior

from crcflow.analysis import sensitivity
from crcflow.analysis.runs import run_draws
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.uncertainty import Uncertainty

ARM = linear_arm(a=1, b=-3, c=0.5, fitted=1)
INPUTS = Uncertainty(dict.fromkeys("abc", prior(-1, 2)))
SETS = ParameterSets({"fitted": np.array([9.0, 11.0])}, np.ones(2))
ANALYSIS = sensitivity.Analysis(ARM, SETS.columns, INPUTS, ["sum"], 0)


def test_one_way_ranks_inputs_by_their_swing_about_the_mean_over_sets():
    table = sensitivity.one_way(ANALYSIS)
    assert table[["input", "base", "at_low", "at_high"]].to_numpy().tolist() == [
        ["b", 10, 13, 4],
        ["a", 10, 9, 12],
        ["c", 10, 9.5, 11],
    ]


def test_multi_way_moves_a_group_together_and_every_input_in_its_own_direction():
    table = sensitivity.multi_way(ANALYSIS, {"Pair": ["a", "b"]}, sensitivity.one_way(ANALYSIS))
    assert table[["at_low", "at_high"]].to_numpy().tolist() == [[12, 6], [2.5, 16]]


def test_two_way_crosses_the_two_widest():
    table = sensitivity.two_way(ANALYSIS, sensitivity.one_way(ANALYSIS))
    assert len(table.drop_duplicates(["first_value", "second_value"])) == 25
    assert list(table["value"]) == list(10 - 3 * table["first_value"] + table["second_value"])


def test_probabilistic_variances_add_and_influence_has_the_right_order_and_signs():
    stated, calibrated = (
        run_draws(ARM, sets, INPUTS, 20_000, range(20_000), 1)
        for sets in (ParameterSets.stated(), SETS)
    )
    table = sensitivity.probabilistic(stated, calibrated, ["sum"])
    inputs = (1 + 9 + 0.25) * 9 / 12
    assert table.groupby("varied")["value"].var().to_dict() == pytest.approx(
        {"inputs": inputs, "calibrated": 1, "both": inputs + 1}, rel=0.03
    )
    influence = sensitivity.influence(calibrated, ["sum"])
    assert list(influence["parameter"]) == ["b", "fitted", "a", "c"]
    assert list(np.sign(influence["rank_correlation"])) == [-1, 1, 1, 1]
