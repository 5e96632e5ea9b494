import numpy as np
import pytest
from scipy import stats

from montebook import UnreliableEstimateWarning
from montebook.likelihood_free import abc_sample

PRIOR = stats.norm(0, 1)


def noisy(theta, rng):
    return theta + 0.5 * rng.standard_normal(theta.shape)


def test_exact_matches_are_draws_from_the_posterior():
    found = abc_sample(lambda p, r: r.binomial(10, p), stats.uniform(), 7, 3000, tolerance=0, rng=0)
    assert stats.kstest(found.points, stats.beta(8, 4).cdf).pvalue > 1e-4
    assert found.quantile(0.9).covers(stats.beta(8, 4).ppf(0.9), 0.9999)
    assert len(found) == found.ess == 3000


def test_extrapolation_removes_the_bias_of_the_tolerance():
    found = abc_sample(noisy, PRIOR, 1.5, 50_000, tolerance=0.35, rng=0)
    assert found.mean().covers(1.2, 0.9999)
    assert not found.mean(extrapolate=False).covers(1.2, 0.9999)


def test_the_nearest_are_kept_whatever_the_units_of_the_summaries():
    def run(unit):
        prior, observed = stats.norm([0, 0], 1), np.array([1, -0.5]) * unit
        return abc_sample(lambda x, r: noisy(x, r) * unit, prior, observed, 500, rng=0)

    plain = run(np.ones(2))
    assert (plain.points == run(np.array([1, 1e6])).points).all() and plain.simulations == 50_000
    assert plain.mean().covers([0.8, -0.4], 0.9999).all()


def test_a_wide_tolerance_warns():
    found = abc_sample(noisy, PRIOR, 1.5, 3000, tolerance=2, rng=0)
    for ask in found.mean, lambda: found.quantile(0.5):
        with pytest.warns(UnreliableEstimateWarning, match="tolerance"):
            ask()


@pytest.mark.parametrize(
    ("simulate", "options", "words"),
    [
        (lambda x, r: x[:5], {}, "returned shape"),
        (lambda x, r: np.where(x > 1, np.nan, x), {}, "NaN for the parameters"),
        (noisy, {"tolerance": 0}, "Only 0 of 100,000"),
        (noisy, {"tolerance": -1}, "at least 0"),
        (noisy, {"scale": 0}, "scale must be positive"),
        (noisy, {"simulations": 5}, "simulations must be at least 10"),
    ],
)
def test_bad_input_is_named(simulate, options, words):
    with pytest.raises(ValueError, match=words):
        abc_sample(simulate, PRIOR, 0.0, 10, rng=0, **options)


def test_a_tail_probability_warns_if_the_tolerance_has_widened_the_posterior():
    # The mean of so wide a sample is unbiased, and a tail's line is flat until very near zero.
    def simulate(theta, rng):
        return rng.normal(theta, 0.1)

    found = abc_sample(simulate, stats.uniform([0, 0], [20, 20]), [10.0, 10.0], 2000, rng=0)
    with pytest.warns(UnreliableEstimateWarning, match="too wide"):
        found.mean(lambda theta: theta[:, 0] > 10.1)
