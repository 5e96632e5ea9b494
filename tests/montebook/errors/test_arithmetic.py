import math

import numpy as np
import pytest
from scipy import stats

from montebook import Estimate, UnreliableEstimateWarning, proportion
from montebook.importance import importance_sample
from montebook.mcmc import Chains
from montebook.parallel import estimate_in_chunks


@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b: a - b,
        lambda a, b: sum([a, b, 3]),
        lambda a, b: 1 - a * b,
        lambda a, b: np.float64(2) / a + b**2,
        lambda a, b: np.sqrt(a) / np.log(b),
        lambda a, b: np.subtract(np.array([1, 2]) * -a, b / 4)[1],
    ],
)
def test_a_formula_has_the_error_that_simulation_shows(formula):
    found = formula(Estimate(2.0, 0.02, 100), Estimate(5.0, 0.08, 100))
    pairs = np.random.default_rng(0).normal([2, 5], [0.02, 0.08], (4000, 2))
    assert found.value == pytest.approx(formula(2.0, 5.0))
    assert found.se == pytest.approx(np.std([formula(*p) for p in pairs]), rel=4 / 8000**0.5)


def test_a_difference_has_welchs_interval():
    x, y = np.random.default_rng(0).normal(0, [[1], [3]], (2, 6))
    a, b = (Estimate(v.mean(), stats.sem(v), 6, df=5) for v in (x, y))
    exact = stats.ttest_ind(x, y, equal_var=False).confidence_interval()
    assert (a - b).interval() == pytest.approx(tuple(exact))


def test_estimates_from_the_same_draws_are_refused():
    chains = Chains(np.random.default_rng(0).normal(size=(4, 500, 2)))
    sample = importance_sample(stats.norm.logpdf, stats.t(5), 1000, rng=0)
    other, both = sample.reweight(stats.norm(0.1).logpdf), chains.mean()
    for a, b in [
        (both[0], both[1]),
        (both, np.exp(2 * chains.mean(np.square) + 1)),
        (sample.log_normalizer, other.log_normalizer),
    ]:
        with pytest.raises(ValueError, match="same draws"):
            a - b


def test_a_function_that_bends_within_the_error_warns():
    with pytest.warns(UnreliableEstimateWarning, match="far from linear"):
        np.exp(Estimate(0.0, 1.0, 100))


def test_few_hits_keep_their_uncertainty_in_a_sum():
    assert (1 - proportion(1, 1000)).interval()[0] <= 1 - proportion(1, 1000).interval()[1] + 1e-12
    assert (Estimate(1.0, np.inf, 9) * Estimate(0.0, 0.0, 9)).se == np.inf


@pytest.mark.parametrize("f", [np.log, np.exp, lambda p: 3 / p, lambda p: -2 * p**2])
def test_the_bias_that_is_carried_is_the_binomial_laws_own(f):
    n, p = 400, 0.25
    hits = np.arange(1, n + 1)
    exact = stats.binom.pmf(hits, n, p) @ f(hits / n) - f(p)
    found = f(proportion([[n * p, n / 2]], n)) * Estimate(2, 0.01, 9) + 1
    assert found[0, 0]._bias == pytest.approx(2 * exact, rel=0.05)  # the next order is 10 / (n p)


def test_a_sum_of_many_curved_functions_covers_or_warns():
    hits = np.random.default_rng(0).binomial(200, 0.5, 1000)
    logs = [np.log(proportion(k, 200)) for k in hits]
    assert sum(logs[:10]).covers(10 * np.log(0.5), 0.9999)
    with pytest.warns(UnreliableEstimateWarning, match="biases add up"):
        sum(logs)
    # Opposite biases cancel, at any length.
    differences = (a - b for a, b in zip(logs[::2], logs[1::2], strict=True))
    assert sum(differences).covers(0, 0.9999)


def test_an_average_of_chunks_counts_their_biases():
    def draw(n, rng):
        return np.log(proportion(rng.binomial(n, 0.5), n))

    with pytest.warns(UnreliableEstimateWarning, match="biases add up"):
        estimate_in_chunks(draw, 100_000, chunk_size=200, progress=False, rng=0)


@pytest.mark.parametrize("f", [np.exp, math.exp, np.exp2, np.cosh, lambda x: 10.0**x])
def test_any_function_that_leaves_a_floats_range_is_refused(f):
    with pytest.raises(ValueError, match="float's range"):
        Estimate(-1768.5, 0.01, 2000).apply(f)


def test_a_true_zero_and_a_harmless_underflow_are_let_pass():
    far = Estimate(-1768.5, 0.01, 2000)
    assert far.apply(lambda x: max(x, 0)).value == 0
    assert far.apply(lambda x: x + np.exp(x)).value == far.value
