"""EVPI, EVPPI and EVSI against their closed forms."""

import numpy as np
import pandas as pd
import pytest
from decision_toys import draws_of, gaining, normal_loss, normals
from scipy import stats

from crcflow.analysis.decisions.comparison import Caveats, compare_strategies, running_estimates
from crcflow.analysis.decisions.information import Information, beneficiaries, evpi
from crcflow.analysis.decisions.trial_value import Measured, value_of_trial
from crcflow.study.decision import Population, ProposedTrial

NONE = Caveats(False, 0)


def evppi(draws, threshold=1, **groups):
    table = Information(draws, threshold).partial(np.array([threshold]), groups)
    return table.set_index("about")["evppi"].to_dict()


def test_information_about_normal_gains_is_the_unit_normal_loss_at_every_threshold():
    x, y, idle = normals(3, 20_000, 1)
    zero = 0 * x
    draws = draws_of(
        {"a": zero, "b": 2 + 4 * y}, {"a": zero, "b": 1 + x}, x=x, y=y, idle=idle, fixed=1
    )
    tables = compare_strategies(draws, 3, {"both": ["x", "y", "fixed"]}, 1000, NONE)
    for threshold, rows in tables["evppi_by_threshold"].query("threshold > 0").groupby("threshold"):
        spreads = {"both": np.hypot(threshold, 4), "x": threshold, "y": 4, "idle": 1e-9}
        exact = {name: normal_loss(threshold - 2, sd) for name, sd in spreads.items()}
        assert dict(zip(rows["about"], rows["evppi"], strict=True)) == pytest.approx(
            exact, abs=0.04
        )
    own = tables["evppi"]
    assert set(own["threshold"]) == {3}
    for name in ("evppi", "evpi"):
        assert list(own[f"population_{name}"]) == list(1000 * own[name])
    assert own["evpi"].max() == pytest.approx(normal_loss(1, 5), 0.02)


def test_information_is_found_where_there_is_no_correlation():
    x, noise = normals(2, 20_000, 2)
    assert evppi(gaining(x**2 - 1 + noise, x=x))["x"] == pytest.approx(2 * stats.norm.pdf(1), 0.03)


@pytest.mark.parametrize(("acting", "idle"), [(2, 0), (2, 20), (3, 1)])
def test_inputs_that_act_only_together_are_worth_knowing_only_together(acting, idle):
    noise, *inputs = normals(1 + acting + idle, 10_000, 3)
    named = {f"x{n}": each for n, each in enumerate(inputs)}
    found = evppi(gaining(np.prod(inputs[:acting], 0) + noise, **named), all=list(named))
    assert found["all"] == pytest.approx((2 / np.pi) ** (acting / 2) / 2, rel=0.05)
    assert found["x0"] < 0.1 * found["all"]


def test_partial_information_is_never_worth_more_than_perfect_information():
    for seed in range(20):
        x, noise = np.random.default_rng(seed).normal(size=(2, 200))
        draws = gaining(np.exp(x) - 0.5 + 0.01 * noise, x=x, noise=noise, again=noise)
        found = evppi(draws, all=["x", "noise", "again"]).values()
        assert 0 <= min(found) <= max(found) <= evpi(Information(draws, 1).raw(1))


def test_many_idle_parameters_are_not_taken_for_information():
    """A plain regression on them would find over half of the value of perfect information."""
    rng, found = np.random.default_rng(3), []
    for _ in range(30):
        fit = Information(gaining(rng.normal(size=200)), 1).fit(rng.normal(size=(200, 60)))
        found.append(evpi(np.column_stack([np.zeros(200), fit.expected()[:, 1]])))
    assert np.mean(found) < 0.15 * normal_loss(0, 1)


def test_units_and_the_order_of_strategies_and_draws_change_nothing():
    x, y, z, noise = normals(4, 500, 4)
    qalys, cost = {"a": z, "b": x * y + z, "c": x + noise}, {"a": 0 * x, "b": y, "c": 0 * x + 0.2}
    plain = evppi(draws_of(cost, qalys, x=x, y=y), both=["x", "y"])
    cost, qalys = (
        pd.DataFrame(each).iloc[::-1, ::-1].reset_index(drop=True) for each in (cost, qalys)
    )
    changed = draws_of(1e6 * cost, qalys + 30, x=1e-7 * x[::-1], y=5e4 + y[::-1])
    assert evppi(changed, 1e6, both=["x", "y"]) == pytest.approx(
        {n: 1e6 * v for n, v in plain.items()}
    )


@pytest.mark.parametrize("repeats", [500, 0])
@pytest.mark.parametrize("skewed", [False, True])
def test_simulation_noise_is_taken_out_of_the_evpi(skewed, repeats):
    x, y, noise, again = normals(4, 20_000, 5)
    gain = np.exp(0.7 * x) - 0.8 if skewed else 0.5 + 0.6 * x + 0.8 * y
    exact = evpi(np.outer(gain, [0, 1]))
    draws = gaining(gain + noise, x=x, y=y)._replace(noise=np.outer(again[:repeats], [0, 1]))
    row = Information(draws, 1).over_thresholds(np.array([1])).iloc[0]
    assert row["evpi_uncorrected"] > 1.7 * exact
    assert row["evpi"] == pytest.approx(exact, rel=0.05)


def test_what_no_regression_explains_is_kept_unless_it_is_noise():
    x, noise, again = normals(3, 20_000, 6)
    hidden = stats.norm.ppf(stats.norm.cdf(x) * 97 % 1)
    draws = gaining(0.5 + hidden + noise, x=x)._replace(noise=np.outer(again[:2000], [0, 1]))
    assert evpi(Information(draws, 1).benefit(1)) == pytest.approx(normal_loss(0.5, 1), rel=0.06)


def test_the_errors_are_those_of_repeated_samples_and_say_when_draws_are_too_few():
    rng = np.random.default_rng(7)
    tables = [running_estimates(Information(gaining(rng.normal(1, 1, 100)), 1)) for _ in range(150)]
    last = pd.DataFrame([table.iloc[-1] for table in tables])
    for name in ("lead", "probability", "evpi"):
        assert last[f"{name}_se"].mean() == pytest.approx(last[name].std(), rel=0.15)
    assert not last["enough"].any()
    many = gaining(rng.normal(1, 1, 2 * int(last["draws_needed"].median())))
    assert running_estimates(Information(many, 1))["enough"].iloc[-1]


def test_a_populations_years_are_an_annuity_due():
    population = Population(people=100, years=10)
    assert beneficiaries(population, 0.04) == pytest.approx(100 * (1 - 1.04**-10) / 0.04 * 1.04)
    assert beneficiaries(population.model_copy(update={"discount": 0}), 0.04, delay=3) == 700


def trial_of(draws, runs, proportions=(), people=np.nan, **plan):
    trial, measured = ProposedTrial(outcomes=["y"], **plan), Measured(proportions, False)
    return value_of_trial(draws, pd.DataFrame(runs), 1, trial, measured, people, 1, NONE)


@pytest.mark.parametrize("simulated", [False, True])
def test_evsi_is_the_normal_closed_form_and_finds_the_best_size(simulated):
    """The effect has an SD of 1, and a person of 10. Another input has an SD of 0.5."""
    effect, other, base, *errors = normals(5, 5000, 8)
    runs = {"mean.a.y": 100 * base, "mean.b.y": 100 * base + effect}
    if simulated:
        runs |= {"error.a.y": 10 * errors[0], "error.b.y": 10 * errors[1]}
    sizes, costs = np.array([30, 100, 300, 1000, 10_000]), {"fixed_cost": 100, "cost_per_person": 1}
    draws, sd = gaining(0.2 + effect + 0.5 * other), {} if simulated else {"y": 10}
    table = trial_of(draws, runs, people=10_000, sizes=sizes.tolist(), sd=sd, **costs)
    exact = np.array([normal_loss(0.2, (1 + 200 / size) ** -0.5) for size in sizes])
    assert list(table["evsi"]) == pytest.approx(exact, rel=0.05)
    assert (table["evsi"] < table["evppi"]).all() and (table["evppi"] < table["evpi"]).all()
    net = 10_000 * exact - 100 - 2 * sizes
    assert list(table["best"]) == list(net == net.max())
    assert list(table["enbs"]) == pytest.approx(net, abs=100)


def test_evsi_of_counts_is_the_beta_binomial_sum():
    risk = stats.beta.ppf((np.arange(5000) + 0.5) / 5000, 2, 8)
    table = trial_of(gaining(risk - 0.25), {"mean.b.y": risk}, ["y"], sizes=[5, 20, 200])
    for size, found in zip(table["size"], table["evsi"], strict=True):
        events = np.arange(size + 1)
        gains = np.maximum((2 + events) / (10 + size) - 0.25, 0)
        assert found == pytest.approx(stats.betabinom.pmf(events, size, 2, 8) @ gains, rel=0.03)


def test_a_trial_of_something_else_is_worth_next_to_nothing():
    gain, idle = normals(2, 2000, 9)
    table = trial_of(
        gaining(0.3 + gain), {"mean.b.y": idle}, people=1000, sd={"y": 1}, fixed_cost=9
    )
    assert table["evsi"].max() < 0.01 * normal_loss(0.3, 1)
    assert not table["best"].any()
