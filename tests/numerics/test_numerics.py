import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from toys import prior

from crcflow.digests import code_digest
from crcflow.numerics import streams
from crcflow.numerics.arrays import effective_size, resample, weighted_quantile
from crcflow.numerics.compiled import routine
from crcflow.numerics.normal import decayed_normal_cdf, normal_cdf

Z = stats.norm.ppf(0.975)


@pytest.mark.parametrize(
    ("ours", "reference"),
    [
        (prior(2, 5), stats.uniform(2, 3)),
        (prior(2, 50, "loguniform"), stats.loguniform(2, 50)),
        (prior(0, 8, "pert", mode=2), stats.beta(2, 4, 0, 8)),
        (prior(0.5, 8, "lognormal", floor=0), stats.lognorm(np.log(4) / Z, scale=2)),
        (prior(-Z, Z, "normal", floor=-2, ceiling=3), stats.truncnorm(-2, 3)),
    ],
)
def test_distributions_match_scipy(ours, reference):
    levels = np.linspace(0.001, 0.999, 50)
    assert ours.quantile(levels) == pytest.approx(reference.ppf(levels), abs=1e-8)
    assert ours.level(reference.ppf(levels)) == pytest.approx(levels, abs=1e-8)


def test_the_tabled_normal_distribution_is_within_2e_9():
    z = np.linspace(-9, 9, 20_001)
    assert np.abs([normal_cdf(x) for x in z] - stats.norm.cdf(z)).max() < 2e-9


@pytest.mark.parametrize("rate", [0.01, 1, 8, 50])
@pytest.mark.parametrize("z", [-3, 0, 2.5])
def test_the_decayed_normal_matches_quadrature(z, rate):
    exact, _ = integrate.quad(lambda x: np.exp(-rate * (z - x)) * stats.norm.pdf(x), -np.inf, z)
    assert decayed_normal_cdf(z, rate) == pytest.approx(exact, rel=1e-5)


@routine
def draw(seed, people):
    numbers = np.empty((3, people))
    for person in range(people):
        stream = streams.person_stream(seed, person)
        numbers[0, person] = streams.uniform(stream, 0)
        numbers[1, person] = streams.exponential(stream, 1)
        numbers[2, person] = streams.normal(stream, 2)
    return numbers


def test_streams_are_independent_across_slots_people_and_neighbouring_seeds():
    people = 100_000
    first, second = draw(np.uint64(7), people), draw(np.uint64(8), people)
    for numbers, name in zip(first, ("uniform", "expon", "norm"), strict=True):
        assert stats.kstest(numbers, name).pvalue > 0.001
    correlations = np.corrcoef([*first, *second, *np.roll(first, 1, axis=1)]) - np.eye(9)
    assert np.abs(correlations).max() < 4 / people**0.5


@given(st.lists(st.integers(0, 5), min_size=1).filter(any))
def test_whole_weights_act_as_repeats(counts):
    values, weights = np.arange(len(counts)), np.array(counts, float)
    repeated = np.repeat(values, counts)
    assert list(resample(weights, sum(counts))) == list(repeated)
    assert weighted_quantile(values, weights, 0.5) == np.quantile(
        repeated, 0.5, method="inverted_cdf"
    )
    assert effective_size(weights) <= np.count_nonzero(counts) + 1e-9


def test_a_digest_follows_code_and_ignores_comments(tmp_path):
    def digest(text):
        (tmp_path / "a.py").write_text(text)
        return code_digest(files=[tmp_path / "a.py"])

    assert digest("x = 1") == digest("x = (1)  # one") != digest("x = 2")
