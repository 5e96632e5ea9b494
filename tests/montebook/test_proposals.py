import numpy as np
import pytest
from scipy import special, stats

from montebook.importance import importance_sample
from montebook.proposals import defensive_mixture, laplace, tierney_kadane, tilt, tilted_sum

SURE = 0.9999


@pytest.mark.parametrize(
    ("law", "mean", "log_mgf"),
    [
        (stats.norm(1, 2), 9, lambda t: t + 2 * t**2),
        (stats.Normal(mu=1, sigma=2), -9, lambda t: t + 2 * t**2),
        (stats.expon(1, 2), 7, lambda t: t - np.log(1 - 2 * t)),
        (stats.gamma(3, scale=2), 1, lambda t: -3 * np.log(1 - 2 * t)),
        (stats.poisson(3), 20.5, lambda t: 3 * np.expm1(t)),
        (stats.bernoulli(0.1), 0.7, lambda t: np.log(0.9 + 0.1 * np.exp(t))),
        (stats.binom(10, 0.1), 6, lambda t: 10 * np.log(0.9 + 0.1 * np.exp(t))),
    ],
)
def test_a_tilt_has_the_requested_mean_and_the_known_cumulant_function(law, mean, log_mgf):
    result = tilt(law, mean)
    assert result.distribution.mean() == pytest.approx(mean)
    assert result.log_mgf == pytest.approx(log_mgf(result.theta))
    slope = (log_mgf(result.theta + 1e-6) - log_mgf(result.theta - 1e-6)) / 2e-6
    assert slope == pytest.approx(mean)


@pytest.mark.parametrize(
    ("law", "total", "exact"),
    [
        (stats.expon(), 150, stats.gamma(30).sf(150)),
        (stats.bernoulli(0.1), 24.5, stats.binom(30, 0.1).sf(24)),
    ],
)
def test_tilted_sums_find_tiny_tails(law, total, exact):
    result = tilted_sum(law, 30, total, 20_000, rng=0).integral(lambda s: s > total)
    assert result.covers(exact, SURE) and result.se < 0.05 * exact


def test_impossible_tilts_are_named():
    with pytest.raises(ValueError, match="Can't tilt cauchy"):
        tilt(stats.cauchy(), 3)
    with pytest.raises(ValueError, match="strictly between 0 and 1"):
        tilt(stats.bernoulli(0.5), 1)


@pytest.mark.parametrize(
    ("proposal", "target", "log_target", "second"),
    [
        (stats.norm(0, 0.3), stats.norm(), stats.norm.logpdf, 1),
        (stats.expon(1), stats.Normal(), stats.norm.logpdf, 1),
        (stats.poisson(0.5), stats.poisson(3), stats.poisson(3).logpmf, 12),
        (stats.norm([0, 0], 0.3), stats.norm([0, 0]), stats.multivariate_normal([0, 0]).logpdf, 1),
    ],
)
def test_a_defensive_mixture_bounds_the_weights(proposal, target, log_target, second):
    s = importance_sample(log_target, defensive_mixture(proposal, target, 0.2), 50_000, rng=0)
    assert np.exp(s.log_weights.max()) <= 5 + 1e-9
    assert np.all(s.mean(np.square).covers(second, SURE)) and s.log_normalizer.covers(0, SURE)


@pytest.mark.parametrize("units", [[1, 1], [1e-4, 1e4]])
@pytest.mark.parametrize("shift", [0, -10_000])
def test_laplace_is_exact_for_a_gaussian_in_any_units(units, shift):
    law, units = stats.multivariate_normal([3, -2], [[1, 0.99], [0.99, 1]]), np.array(units)

    def log_target(x):
        return law.logpdf(x / units) + shift

    fit = laplace(log_target, [0, 0])
    np.testing.assert_allclose(fit.mode / units, law.mean, atol=1e-5)
    np.testing.assert_allclose(fit.covariance / np.outer(units, units), law.cov, rtol=1e-4)
    assert fit.log_normalizer == pytest.approx(shift, abs=1e-4)
    assert importance_sample(log_target, fit.gaussian(), 1000, rng=0).ess > 999
    assert importance_sample(log_target, fit.student(), 10_000, rng=0).log_normalizer.covers(
        shift, SURE
    )


@pytest.mark.parametrize("start", [0.01, 5, 300])
def test_laplace_on_the_gamma_integral_is_stirlings_formula(start):
    fit = laplace(lambda x: 10 * np.log(x) - x, start)
    assert fit.log_normalizer == pytest.approx(
        np.log(20 * np.pi) / 2 + 10 * np.log(10) - 10, abs=1e-4
    )
    s = importance_sample(stats.gamma(11).logpdf, fit.student(), 10_000, rng=0)
    assert s.mean().covers(11, SURE)


def test_tierney_kadane_has_a_second_order_error():
    def error(k):
        return tierney_kadane(np.log, lambda x: k * np.log(x) - x, k) / (k + 1) - 1

    assert error(10) == pytest.approx(1 / (12 * 10 * 11), rel=0.05)  # from Stirling's series


@pytest.mark.parametrize(
    ("log_target", "start", "message"),
    [
        (lambda x: x[:, 0] ** 2 - x[:, 1] ** 2 - x[:, 0] ** 4, [0, 0], "saddle"),
        (lambda x: special.logsumexp([-((x - 2) ** 2), -((x + 2) ** 2)], axis=0), 0, "saddle"),
        (lambda x: x, 0, "search for a mode"),
        (lambda x: x**2, 1, "search for a mode"),
        (lambda x: -np.exp(-x), 0, "search for a mode"),
        (lambda x: -np.abs(x), 1, "corner"),
        (lambda x: -(x**4), 1, "flat"),
        (lambda x: -(x[:, 0] ** 2), [1, 1], "flat"),
        (stats.expon.logpdf, 1, "edge of the support"),
        (stats.expon.logpdf, -1, "zero at start"),
    ],
)
def test_a_failed_mode_search_says_why(log_target, start, message):
    with pytest.raises(ValueError, match=message):
        laplace(log_target, start)


def test_a_mixture_counts_a_von_mises_part_only_where_that_draws():
    proposal = defensive_mixture(stats.vonmises(2, loc=2.5), stats.uniform(0, 2 * np.pi))
    sample = importance_sample(
        lambda x: 3 * np.cos(x - 2.5), proposal, 50_000, support=(0, 2 * np.pi), rng=0
    )
    assert sample.integral().covers(2 * np.pi * np.i0(3), 0.9999)
