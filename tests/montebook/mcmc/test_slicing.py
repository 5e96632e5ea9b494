import numpy as np
import pytest
from scipy import stats

from montebook import UnreliableEstimateWarning
from montebook.mcmc import slice_sample, slice_step
from montebook.transforms import Parameters

STARTS = np.linspace(0.5, 2, 16)
SPLIT = stats.Mixture(
    [stats.Uniform(a=0, b=0.3), stats.Uniform(a=0.5, b=2), stats.Uniform(a=2.6, b=2.8)],
    weights=[0.3, 0.3, 0.4],
)


@pytest.mark.parametrize("width", [0.03, 0.7, 50])
@pytest.mark.parametrize("law", [stats.Normal(), SPLIT], ids=["normal", "slices in pieces"])
def test_a_step_keeps_the_target_whatever_the_width(law, width):
    rng = np.random.default_rng(0)
    x = start = law.sample(5000, rng=rng)
    for _ in range(3):
        x = slice_step(law.logpdf, x, width, rng=rng)
    assert (x != start).all() and stats.kstest(x, law.cdf).pvalue > 1e-4


def test_each_chain_may_have_its_own_conditional():
    rng, centres = np.random.default_rng(0), 100.0 * np.arange(3000)
    x = slice_step(lambda x: -((x - centres) ** 2) / 2, rng.normal(centres), 1.0, rng=rng)
    assert stats.kstest(x - centres, "norm").pvalue > 1e-4


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_burn_in_finds_the_scale(scale):
    run = slice_sample(lambda x: -((x / scale) ** 2) / 2, STARTS, 3200, rng=0)
    assert run.mean(np.square).covers(scale**2, 0.9999) and run.ess > 1500


@pytest.mark.slow
def test_named_parameters_and_heavy_tails():
    model = Parameters(a=stats.gamma(3), b=stats.cauchy())
    run = slice_sample(model.log_target(lambda a, b: -a), model.starts(32, rng=0), 3200, rng=1)
    assert run.mean("a").covers(1.5, 0.9999)
    assert run.mean(lambda b: abs(b) < 1).covers(0.5, 0.9999)


@pytest.mark.parametrize(
    "log_target",
    [
        lambda x: 0 * x,
        lambda x: x**2 / 2,
        lambda x: -np.log1p(abs(x)),
        lambda x: -np.logaddexp(0, -x),
        lambda x: np.logaddexp(-(x**2), -300),
        lambda x: np.where(x > 0, -np.log(x) - x, -np.inf),
    ],
    ids=["flat", "wrong sign", "1/x", "separated data", "a low plain", "a pole"],
)
def test_an_improper_target_is_refused(log_target):
    with pytest.raises(ValueError, match="improper"):
        slice_sample(log_target, STARTS, 400, rng=0)


@pytest.mark.parametrize(
    "log_target",
    [lambda x: -1.05 * np.log1p(abs(x)), lambda x: np.where(x > 0, -0.95 * np.log(x) - x, -np.inf)],
)
def test_a_target_that_is_barely_proper_is_not(log_target):
    assert len(slice_sample(log_target, STARTS, 64, burn_in=0, rng=0)) == 64


def test_an_endless_ridge_shows_as_chains_that_do_not_mix():
    start = np.random.default_rng(0).normal(size=(8, 2))
    run = slice_sample(lambda x: -((x[:, 0] - x[:, 1]) ** 2), start, 2000, rng=0)
    with pytest.warns(UnreliableEstimateWarning, match="not mixed"):
        run.mean()


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="zero at the start"):
        slice_sample(stats.uniform().logpdf, STARTS, 400)
    with pytest.raises(ValueError, match="NaN at x"):
        slice_sample(lambda x: np.log(x) - x, STARTS, 400, rng=0)
    with pytest.raises(ValueError, match="width must be positive"):
        slice_step(np.negative, STARTS, 0)
    falling = iter(range(0, -(10**9), -100))
    with pytest.raises(ValueError, match="shrank to nothing"):
        slice_step(lambda x: 0 * x + next(falling), STARTS, 1, rng=0)


def test_a_scale_with_a_proper_prior_is_not_taken_for_improper():
    model = Parameters(sigma=stats.lognorm(1))
    log_target = model.log_target(lambda sigma: stats.norm.logpdf(1.5, 0, sigma))
    grid = np.geomspace(1e-2, 1e3, 20_001)
    weights = stats.norm.pdf(1.5, 0, grid) * stats.lognorm(1).pdf(grid) * grid
    run = slice_sample(log_target, model.starts(16, rng=0), 1600, rng=0)
    assert run.mean(lambda sigma: np.log(sigma)).covers(
        weights @ np.log(grid) / weights.sum(), 0.9999
    )
