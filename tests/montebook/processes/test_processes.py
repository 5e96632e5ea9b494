import math

import numpy as np
import pytest
from scipy import stats

from montebook import UnreliableEstimateWarning
from montebook.processes import batch_means, euler_maruyama, mean_wait, multilevel, queue_waits

SHARE = (lambda x: 0.05 * x, lambda x: 0.2 * x, 100, 1)
LEVEL = 0.9999


def end(paths):
    return paths[:, -1]


def test_one_server_follows_the_running_maximum_of_the_work():
    gaps, services = np.random.default_rng(0).exponential([[1.1], [1]], (2, 300))
    walk = np.r_[0, np.cumsum(services[:-1] - gaps[1:])]
    assert np.allclose(queue_waits(gaps.cumsum(), services), walk - np.minimum.accumulate(walk))


def test_a_customer_takes_the_server_that_is_free_first():
    assert list(queue_waits([-1, 0, 1, 1], [9, 2, 1, 1], servers=2)) == [0, 0, 1, 2]


@pytest.mark.parametrize(
    ("gap", "service", "servers", "truth"),
    [
        (stats.expon(scale=1 / 0.7), stats.expon(), 1, 0.7 / 0.3),
        (stats.expon(scale=2), 1, 1, 0.5),
        (stats.expon(scale=2), stats.Uniform(a=0, b=2), 1, 2 / 3),
        (stats.expon(), stats.expon(), 2, 1 / 3),
    ],
)
def test_the_mean_wait_matches_the_formula(gap, service, servers, truth):
    found = mean_wait(gap, service, 100_000, servers=servers, rng=0)
    assert found.covers(truth, LEVEL) and found.se < 0.05 * truth


@pytest.mark.parametrize(
    ("service", "message"), [(stats.expon(scale=0.97), "too short"), (stats.lomax(3), "heavy tail")]
)
def test_a_queue_that_cannot_be_measured_warns(service, message):
    with pytest.warns(UnreliableEstimateWarning) as caught:
        mean_wait(stats.expon(), service, 20_000, rng=0)
    assert message in str(caught[0].message)


def test_batch_means_find_the_error_of_a_moving_average():
    noise = np.random.default_rng(0).standard_normal(100_009)
    found = batch_means(np.convolve(noise, np.ones(10), "valid"), batches=100)
    assert found.se == pytest.approx(10 / math.sqrt(100_000), rel=4 / math.sqrt(2 * 99))


def test_batch_means_doubt_a_random_walk_and_a_constant():
    with pytest.warns(UnreliableEstimateWarning):
        batch_means(np.random.default_rng(0).standard_normal(2000).cumsum())
    with pytest.warns(UnreliableEstimateWarning):
        assert batch_means(np.full(2000, 0.1)).se == math.inf


def test_euler_steps_multiply_a_share_price():
    z = np.random.default_rng(0).standard_normal((5, 16))
    assert np.allclose(euler_maruyama(*SHARE, z)[:, 1:], 100 * (1 + 0.05 / 16 + z / 20).cumprod(1))


def test_a_matrix_correlates_the_coordinates():
    z, root = np.random.default_rng(0).standard_normal((2, 4, 2)), np.array([[1, 0], [3, 2]])
    paths = euler_maruyama(lambda x: [1, 0], lambda x: np.tile(root, (len(x), 1, 1)), [5, 6], 4, z)
    assert np.allclose(paths[:, -1], [9, 6] + z.sum(axis=1) @ root.T)


def test_multilevel_meets_black_and_scholes_with_the_error_asked_for():
    found = multilevel(lambda x: math.exp(-0.05) * np.maximum(end(x) - 100, 0), *SHARE, 0.03, rng=0)
    assert found.covers(10.450584, LEVEL) and 0.02 < found.se < 0.0305


def test_multilevel_removes_a_bias_of_many_errors():
    found = multilevel(end, lambda x: 2 * x, lambda x: 0.1 * x, 1, 1, 0.02, rng=0)
    assert found.covers(math.exp(2), LEVEL) and math.exp(2) - 1.5**4 > 100 * found.se


def test_multilevel_allows_for_the_peaks_between_steps():
    found = multilevel(lambda x: x.max(axis=1), lambda x: 0, lambda x: 1, 0, 1, 0.03, rng=0)
    assert found.covers(math.sqrt(2 / math.pi), LEVEL)


def test_multilevel_skips_grids_on_which_euler_is_unstable():
    found = multilevel(lambda x: end(x) ** 2, lambda x: -50 * x, lambda x: 10, 0, 1, 0.05, rng=0)
    assert found.covers(1, LEVEL)


def test_a_volatile_share_is_not_stepped_below_zero():
    model = lambda x: 0, lambda x: 0.7 * x, 1, 1
    found = multilevel(lambda x: np.log(x).mean(axis=1), *model, 0.003, rng=0)
    assert found.covers(-(0.7**2) / 4, LEVEL)


def test_multilevel_takes_several_coordinates_and_monthly_dates():
    def payoff(paths):
        return paths[:, (paths.shape[1] - 1) // 12].prod(axis=1)

    model = lambda x: x * [1, 2], lambda x: x / 4, [1, 1], 1
    found = multilevel(payoff, *model, 0.003, steps=12, rng=0)
    assert found.covers(math.exp(3 / 12), LEVEL)


@pytest.mark.slow
def test_a_payoff_with_no_limit_warns_and_ends():
    with pytest.warns(UnreliableEstimateWarning, match="bias"):
        multilevel(lambda x: end(x) + math.log(x.shape[1]), *SHARE, 1, steps=256, rng=0)


def test_a_payoff_that_is_never_seen_has_no_error_bar():
    with pytest.warns(UnreliableEstimateWarning, match="no variation"):
        assert multilevel(lambda x: end(x) > 1000, *SHARE, rng=0).se == math.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mean_wait(stats.expon(), stats.expon(), 1000), "unstable"),
        (lambda: mean_wait(1, stats.norm(0.5), 1000, rng=0), "must be positive"),
        (lambda: queue_waits([1, 0], [1, 1]), "in order"),
        (lambda: queue_waits([0, 1], [1]), "2 arrivals"),
        (lambda: batch_means([1, 2, 3]), "at least 20"),
        (lambda: euler_maruyama(lambda x: -(x**3), lambda x: 1, 9, 9, np.ones((1, 9))), "blew up"),
        (lambda: euler_maruyama(*SHARE, np.ones(4)), "expected"),
        (lambda: euler_maruyama(abs, lambda x: np.eye(2), [0, 0], 1, np.ones((2, 2, 2))), "shape"),
        (lambda: multilevel(end, lambda x: x**2, lambda x: 1, 5, 1, rng=0), "blew up"),
        (lambda: multilevel(end, *SHARE, 1e-7, rng=0), "budget"),
        (lambda: multilevel(end, *SHARE, 0), "se must be positive"),
        (lambda: multilevel(end, *SHARE[:3], -1), "horizon"),
        (lambda: multilevel(lambda x: x[-1], *SHARE, rng=0), "payoff"),
        (lambda: multilevel(lambda x: end(x) - x.mean(), *SHARE, rng=0), "mixes"),
        (lambda: multilevel(lambda x: end(x) * np.nan, *SHARE, rng=0), "NaN"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_cycle_in_step_with_the_coarse_grids_is_not_taken_for_a_constant():
    def drift(x):  # time is the first coordinate
        return np.c_[np.ones(len(x)), 1 + np.cos(2 * np.pi * x[:, 0])]

    found = multilevel(lambda x: x[:, -1, 1], drift, lambda x: [0, 0.2], [0, 0], 64, 0.1, rng=0)
    assert found.covers(64, LEVEL)


@pytest.mark.slow
def test_a_coarse_level_that_has_seen_no_payoff_is_not_taken_for_zero():
    d = math.log(100 / 180) / 0.2
    exact = 100 * stats.norm.cdf(d + 0.1) - 180 * stats.norm.cdf(d - 0.1)
    call, share = lambda x: np.maximum(end(x) - 180, 0), (np.zeros_like, *SHARE[1:])
    assert all(multilevel(call, *share, rng=seed).covers(exact, LEVEL) for seed in range(20))


@pytest.mark.slow
def test_a_price_far_out_of_the_money_covers_or_warns(silent_misses):
    d = math.log(100 / 200) / 0.2
    truth = 100 * stats.norm.cdf(d + 0.1) - 200 * stats.norm.cdf(d - 0.1)

    def run(rng):
        model = (lambda x: 0, lambda x: 0.2 * x, 100, 1)
        return multilevel(lambda x: np.maximum(end(x) - 200, 0), *model, se=1e-3, rng=rng)

    assert not silent_misses(run, truth, 20)


@pytest.mark.parametrize("hurst", [0.8, 0.9])
def test_a_series_with_long_memory_warns(hurst):
    n, rng = 20_000, np.random.default_rng(0)
    amplitudes = np.r_[0, np.arange(1.0, 4 * n + 1) ** (0.5 - hurst)]
    series = np.fft.irfft(amplitudes * (rng.normal(size=(4 * n + 1, 2)) @ [1, 1j]))[:n]
    with pytest.warns(UnreliableEstimateWarning):
        batch_means(series)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::montebook.UnreliableEstimateWarning")
@pytest.mark.parametrize("seed", [205, 207, 239])  # whose first four corrections add up to nothing
def test_a_barriers_two_biases_do_not_cancel_into_an_early_stop(seed):
    model = lambda v: -(v + 70) / 10, lambda v: 5**0.5, -70, 100
    found = multilevel(lambda v: v.max(axis=1) >= -55, *model, se=0.01, rng=seed)
    assert found.covers(0.10161, 0.999)  # by inverting the passage time's Laplace transform
