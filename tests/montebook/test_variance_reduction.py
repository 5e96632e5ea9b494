from functools import partial

import numpy as np
import pytest
from scipy import stats

from montebook import UnreliableEstimateWarning
from montebook import variance_reduction as vr

SURE = 0.9999
E = np.e
VARIANCE = (E**2 - 1) / 2 - (E - 1) ** 2  # of exp(U)


def f(u):
    return np.exp(u[:, 0])


def controlled(n, rng):
    u = np.random.default_rng(rng).random((n, 1))
    return vr.control_variates(f(u), u[:, 0], 0.5)


@pytest.mark.parametrize(
    ("run", "truth", "variance"),
    [
        (lambda n: vr.antithetic(f, 1, n, rng=0), E - 1, VARIANCE + E - (E - 1) ** 2),
        (lambda n: controlled(n, 0), E - 1, VARIANCE - 12 * (1.5 - E / 2) ** 2),
        (lambda n: vr.stratified(f, 2, n, strata=100, rng=0), E - 1, (E**2 - 1) / 24 / 100**2),
        (
            lambda n: vr.common_random_numbers(f, lambda u: 0.9 * f(u), 1, n, rng=0),
            (E - 1) / 10,
            VARIANCE / 100,
        ),
        (lambda n: vr.rao_blackwell(stats.norm.cdf, stats.norm(), n, rng=0), 0.5, 1 / 12),
    ],
)
def test_estimates_and_errors_match_the_closed_forms(run, truth, variance):
    result = run(100_000)
    assert result.n == 100_000 and result.covers(truth, SURE)
    assert result.n * result.se**2 == pytest.approx(variance, rel=0.03)


def test_antithetic_errors_are_larger_for_a_symmetric_integrand():
    result = vr.antithetic(lambda u: np.abs(u[:, 0] - 0.5) < 0.25, 1, 10_000, rng=0)
    assert result.se == pytest.approx(0.5 / np.sqrt(5000), rel=0.01)
    assert np.ptp(result.interval()) == pytest.approx(2 * 1.96 * result.se, rel=0.01)


def test_control_variates_match_least_squares():
    import statsmodels.api as sm

    rng = np.random.default_rng(0)
    controls = rng.normal(size=(2000, 3)) * [1, 1e-6, 1e6]
    values = np.cos(controls[:, 0]) + 1e6 * controls[:, 1]
    fit = sm.OLS(values, sm.add_constant(controls / controls.std(axis=0))).fit()
    result = vr.control_variates(values, controls, [0, 0, 0])
    assert result.value == pytest.approx(fit.params[0])
    assert result.se == pytest.approx(fit.bse[0], rel=0.01)


def test_a_wrong_control_mean_warns():
    u = np.random.default_rng(0).random(10_000)
    with pytest.warns(UnreliableEstimateWarning, match="wrong mean"):
        vr.control_variates(np.exp(u), u, 0.6)


def test_rqmc_errors_describe_the_spread_and_beat_plain_sampling():
    rng = np.random.default_rng(0)
    runs = [
        vr.randomised_qmc(lambda u: np.exp(u.sum(axis=1)), 3, 2048, rng=rng) for _ in range(100)
    ]
    errors = np.array([r.value for r in runs]) - (E - 1) ** 3
    claimed = np.sqrt(np.mean([r.se**2 for r in runs]))
    assert abs(errors.mean()) < 4 * claimed / 10
    assert errors.std() / claimed == pytest.approx(1, abs=4 / np.sqrt(200))
    assert claimed < np.sqrt((((E**2 - 1) / 2) ** 3 - (E - 1) ** 6) / 2048) / 5


def test_strata_that_all_miss_an_event_warn():
    with pytest.warns(UnreliableEstimateWarning, match="standard error is zero"):
        vr.stratified(lambda u: u[:, 0] < 1e-9, 1, 100, strata=10, rng=0)


@pytest.fixture(scope="module")
def regression():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(50, 3)), rng.normal(size=50)
    return (lambda theta, i: (x[i] @ theta - y[i]) * x[i]), np.linalg.lstsq(x, y)[0]


def test_saga_converges_where_constant_step_sgd_stalls(regression):
    gradient, best = regression
    options = {"step": 0.02, "passes": 80, "rng": 0}
    np.testing.assert_allclose(
        vr.saga(gradient, np.zeros(3), 50, **options).path[-1], best, atol=1e-8
    )
    stalled = np.linalg.norm(vr.sgd(gradient, np.zeros(3), 50, **options).path[20:] - best, axis=1)
    assert 0.03 < stalled.mean() < 0.5


def test_sgd_converges_with_a_falling_step(regression):
    gradient, best = regression
    run = vr.sgd(gradient, np.zeros(3), 50, step=lambda k: 0.03 / (1 + k), passes=400, rng=0)
    np.testing.assert_allclose(run.path[-1], best, atol=0.04)  # 4 errors of 1 / sqrt(20,000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vr.antithetic(f, 1, 101), "multiple of 2"),
        (lambda: vr.stratified(f, 1, 10, strata=10), "at least 20"),
        (lambda: vr.randomised_qmc(f, 1, 1600), "Try n = 2048"),
        (lambda: vr.control_variates([1, 2, 3], [1, 2], 0), "don't fit"),
        (lambda: vr.control_variates(range(9), np.ones(9), 1), "constant"),
        (lambda: vr.sgd(lambda t, i: t, [1.0], 10, step=5, passes=20), "smaller step"),
        (lambda: vr.saga(lambda t, i: 0.0, [1.0], 10, step=1, passes=1), "must return shape"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.filterwarnings("ignore::montebook.UnreliableEstimateWarning")
@pytest.mark.parametrize("each", [2, 5, 10])
def test_a_jump_that_no_stratum_straddles_counts_in_the_error(each):
    rng, misses = np.random.default_rng(0), 0
    for c in rng.random(200):
        found = vr.stratified(
            lambda u, c=c: u[:, 0] + (u[:, 0] > c), 1, 100 * each, strata=100, rng=rng
        )
        misses += not found.covers(1.5 - c)
    assert misses <= stats.binom(200, 0.1).isf(1e-3)


@pytest.mark.filterwarnings("ignore::montebook.UnreliableEstimateWarning")
def test_a_step_that_every_scramble_meets_alike_counts_in_the_error():
    rng, misses = np.random.default_rng(0), 0
    for c in rng.random(200):
        found = vr.randomised_qmc(lambda u, c=c: np.exp(u[:, 0]) + (u[:, 0] > c), 1, 1024, rng=rng)
        misses += abs(found.value - (E - c)) > 5 * found.se
    assert misses <= stats.binom(200, 0.01).isf(1e-3)


@pytest.mark.filterwarnings("ignore::montebook.UnreliableEstimateWarning")
@pytest.mark.parametrize("method", [vr.randomised_qmc, partial(vr.stratified, strata=2048)])
@pytest.mark.parametrize("edge", [0.02, 0.3, 1.8])
def test_a_step_beyond_every_draw_is_allowed_for(method, edge):
    cut = 1 - edge / 4096
    for seed in range(20):
        found = method(lambda u: u[:, 0] * (u[:, 0] < cut), 1, 4096, rng=seed)
        assert found.covers(cut**2 / 2, SURE)
