"""Inputs with a standard error, inputs that are correlated, and shares that sum to 1."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import edit
from toys import linear_arm, prior

from crcflow.analysis import sensitivity, sobol
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG
from crcflow.study.uncertainty import Uncertainty

STUDY, PARAMETERS = "config/studies/polyp_screening.yaml", "data/parameters.csv"
SHARES = ["share_local", "share_regional", "share_distant"]


@pytest.fixture
def draws(polyp_screening):
    return pd.DataFrame(polyp_screening().uncertainty.draw(range(40_000), 1))


def test_shares_are_dirichlet(draws):
    true = stats.dirichlet([80, 70, 50])
    assert draws[SHARES].sum(axis=1).to_numpy() == pytest.approx(1, abs=1e-12)
    assert list(draws[SHARES].mean()) == pytest.approx(true.mean(), abs=5e-4)
    assert draws[SHARES].cov().to_numpy() == pytest.approx(true.cov(), rel=0.04)


def test_correlated_inputs_keep_their_own_distributions(draws):
    pair = draws[["sees_polyp", "sees_cancer"]]
    assert pair.corr("spearman").iloc[0, 1] == pytest.approx(6 / np.pi * np.arcsin(0.3), abs=0.01)
    assert [*pair.mean(), *pair.std()] == pytest.approx([0.8, 0.95, 0.05, 0.02], rel=0.015)
    assert abs(draws["sojourn"].corr(draws["sees_polyp"])) < 0.02


def test_joint_draws_depend_on_neither_their_shard_nor_an_arms_own_values(polyp_screening, draws):
    inputs = polyp_screening().uncertainty.without(["sees_cancer", "sojourn"])
    part = pd.DataFrame(inputs.draw(range(700, 703), 1), range(700, 703))
    assert part.equals(draws.drop(columns="sojourn")[700:703])


def test_one_share_moves_the_others_in_proportion():
    counts = {"a": 50, "b": 30, "c": 20}
    inputs = Uncertainty({"a": prior(0.4, 0.75), "b": prior(0.3, 1)}, shares={"all": counts})
    arm = linear_arm(a=1, b=10, c=100).stating({name: n / 100 for name, n in counts.items()})
    table = sensitivity.one_way(sensitivity.Analysis(arm, {}, inputs, ["sum"], 0)).set_index(
        "input"
    )
    assert table.loc["a", "at_high"] == pytest.approx(0.75 + 10 * 0.15 + 100 * 0.1)
    assert table.loc["b", "at_high"] == pytest.approx(10)


def test_correlated_inputs_are_one_sobol_factor():
    """a + b has a variance of 3, and c of 1."""
    normal = prior(-1.959964, 1.959964, "normal")
    inputs = Uncertainty(dict.fromkeys("abc", normal), [("a", "b", 0.5)])
    factors = sobol.factors_of({}, inputs, {}, 1)
    table = sobol.sobol_indices(linear_arm(a=1, b=1, c=1), factors, ["sum"], 8192, 1)
    assert list(table["total"]) == pytest.approx([0.75, 0.25], abs=0.02)


def test_an_se_with_no_distribution_is_a_users_own_column(polyp_screening, caplog, monkeypatch):
    monkeypatch.setattr(LOG, "propagate", True)
    edit(PARAMETERS, "fatality,0.3,,,,", "fatality,0.3,,,0.1,")
    edit(PARAMETERS, "ageing,0.1,,,,", "ageing,0.1,,,not known,")
    assert {"fatality", "ageing"}.isdisjoint(polyp_screening().uncertainty.marginals)
    assert "row 5: its se is ignored, so it is held fixed" in caplog.text


THREE = """0.9}
  - {between: [sojourn, sees_cancer], value: 0.9}
  - {between: [sojourn, sees_polyp], value: -0.9"""


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (PARAMETERS, "distant,0.25", "distant,0.26", "sum to 1.01"),
        (PARAMETERS, "local,0.4,,", "local,0.4,0.3,0.5", "share_local cannot be a share"),
        (PARAMETERS, ",0.05,beta", ",,beta", "a beta distribution needs an se"),
        (STUDY, "[sees_polyp,", "[onset,", "unknown uncalibrated input with a range 'onset'"),
        (STUDY, "[sees_polyp,", "[sees_cancer,", "paired twice, or with itself"),
        (STUDY, "0.6, source", f"{THREE}, source", "no inputs can have all of these"),
        (STUDY, "{sojourn: 8}", "{share_local: 0.5}", "set all of share_local"),
    ],
)
def test_a_mistake_is_named(polyp_screening, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=message):
        polyp_screening()
