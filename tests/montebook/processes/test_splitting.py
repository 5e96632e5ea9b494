import numpy as np
import pytest
from scipy import stats

from montebook import UnreliableEstimateWarning, pointwise
from montebook.splitting import subset_simulation
from montebook.transforms import Parameters

SPREAD = [[4, 1], [1, 1]]


def total(x):
    return x.sum(axis=1)


CASES = {
    "a number": (lambda x: x, stats.norm(3, 2), 3 + 2 * stats.norm.isf(1e-12), 1e-12),
    "the newer kind": (lambda x: -x, stats.Uniform(a=0, b=1), -1e-6, 1e-6),
    "a far quantile": (lambda x: x, stats.expon(), 45, np.exp(-45)),
    "a list": (total, [stats.expon(), stats.gamma(2)], 20, stats.gamma.sf(20, 3)),
    "correlated": (
        total,
        stats.multivariate_normal([1, 2], SPREAD),
        16,
        stats.norm.sf(13 / 7**0.5),
    ),
    "Student": (total, stats.multivariate_t([1, 2], SPREAD, 3), 99, stats.t.sf(96 / 7**0.5, 3)),
    "shares": (lambda x: x[:, 0], stats.dirichlet([1, 2, 3]), 0.9, 1e-5),
    "by name": (
        lambda a, b: a - b,
        Parameters(a=stats.expon(), b=stats.expon()),
        12,
        np.exp(-12) / 2,
    ),
    "a count": (lambda x: x, stats.poisson(20), 45, stats.poisson.sf(45, 20)),
    "a common event": (lambda x: x, stats.norm(), -1, stats.norm.sf(-1)),
    "one point at a time": (pointwise(sum), stats.norm([0, 0]), 2, stats.norm.sf(2**0.5)),
}


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_prior_gives_the_exact_probability(name):
    *problem, truth = CASES[name]
    found = subset_simulation(*problem, 2000, rng=0)
    assert found.covers(truth, 0.9999) and found.se < 0.2 * truth


@pytest.mark.slow
def test_a_hundred_dimensions_are_no_harder():
    found = subset_simulation(total, stats.norm(np.zeros(100)), 70, 2000, rng=0)
    assert found.covers(stats.norm.sf(7), 0.9999) and found.se < 0.2 * found.value


@pytest.mark.parametrize(("d", "route"), [(2, [0.6, 0.8]), (20, [0, -1])])
def test_a_route_that_the_score_hides_is_reported(d, route):
    def score(x):
        return np.maximum(x[:, :2] @ [route[1], -route[0]] - 6.5, 50 * (x[:, :2] @ route - 5.7))

    with pytest.warns(UnreliableEstimateWarning, match="missed a route"):
        subset_simulation(score, stats.norm(np.zeros(d)), 0, 1000, rng=0)


@pytest.mark.parametrize(
    ("score", "prior", "level", "message"),
    [
        (lambda x: x > 5, stats.norm(), 0.5, "tied at 0"),
        (lambda x: np.minimum(x, 2), stats.norm(), 3, "tied at 2"),
        (lambda x: x, stats.uniform(), 2, "out of reach"),
        (lambda x: x, stats.norm(), 100, "as rare as"),
        (lambda x: x, stats.norm([0, 0]), 3, "one number"),
        (lambda x: np.where(x > 2, np.nan, x), stats.norm(), 3, "NaN"),
        (lambda x: x - x.mean(), stats.norm(), 3, "mixes"),
        (lambda x: x, stats.norm(), np.nan, "level"),
        (lambda x: x, [], 3, "no parameters"),
    ],
)
def test_bad_input_is_refused_with_its_cause(score, prior, level, message):
    with pytest.raises(ValueError, match=message):
        subset_simulation(score, prior, level, 1000, rng=0)


def test_a_steep_oblique_route_in_many_dimensions_covers_or_warns(silent_misses):
    def score(x):
        return np.maximum(x[:, 0] - 5.5, 20 * (total(x[:, 1:]) / 29**0.5 - 4.5))

    def run(rng):
        return subset_simulation(score, stats.norm(np.zeros(30)), 0, 1000, rng=rng)

    assert not silent_misses(run, stats.norm.sf([4.5, 5.5]).sum(), 4)
