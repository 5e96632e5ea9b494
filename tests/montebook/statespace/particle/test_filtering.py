import tracemalloc
import warnings

import numpy as np
import pytest
from scipy import special, stats

from montebook import UnreliableEstimateWarning
from montebook.statespace import (
    HiddenMarkovModel,
    LinearGaussianModel,
    StateSpaceModel,
    StochasticVolatility,
    backward_sample,
    kalman_filter,
    kalman_smoother,
    optimal_guide,
    particle_filter,
)

MODEL = LinearGaussianModel(0.9, 1, 0.5, 1, initial_mean=0, initial_cov=1)
Y = MODEL.simulate(60, rng=0)[1]
few_particles = pytest.mark.filterwarnings("ignore::montebook.UnreliableEstimateWarning")


class Walk(StateSpaceModel):
    """Steps of ±1, seen to within 1."""

    def draw_initial(self, n, rng):
        return np.zeros(n, dtype=int)

    def draw_transition(self, z, t, u, rng):
        return z + rng.choice([-1, 1], len(z))

    def log_observation(self, y, z, t, u):
        return np.log((np.abs(y - z) <= 1) / 2)


def test_the_error_against_kalman_falls_like_one_over_root_n():
    exact, rng, sizes = kalman_filter(MODEL, Y).means, np.random.default_rng(0), [400, 25_600]
    errors = [
        np.std([particle_filter(MODEL, Y, n, rng=rng).means - exact for _ in range(8)])
        for n in sizes
    ]
    assert np.log(errors[1] / errors[0]) / np.log(64) == pytest.approx(-0.5, abs=0.07)


@few_particles
@pytest.mark.parametrize(
    "options",
    [
        {"threshold": 1, "resampling": "multinomial"},
        {"threshold": 0.5, "resampling": "systematic"},
        {"threshold": 0.7, "resampling": "residual"},
        {"threshold": 0},
        {"threshold": 0.9, "resampling": "stratified", "guide": optimal_guide(MODEL)},
    ],
)
def test_the_likelihood_is_unbiased_even_with_ten_particles(options):
    y, rng = [0.5, -1, np.nan, 1.5], np.random.default_rng(0)
    runs = [particle_filter(MODEL, y, 10, progress=False, rng=rng, **options) for _ in range(500)]
    ratios = np.exp(
        np.array([run.log_likelihood for run in runs]) - kalman_filter(MODEL, y).log_likelihood
    )
    assert abs(ratios.mean() - 1) < 4 * stats.sem(ratios) < 0.15


@pytest.mark.parametrize("options", [{}, {"threshold": 1, "resampling": "multinomial"}])
@pytest.mark.slow
def test_the_standard_error_matches_the_spread_of_reruns(options):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        runs = [particle_filter(MODEL, Y, 1000, rng=rng, **options).log_evidence for _ in range(60)]
    assert len(caught) <= 0.05 * len(runs)
    spread = np.std([run.value for run in runs], ddof=1)
    assert np.mean([run.se for run in runs]) == pytest.approx(spread, rel=3.5 / np.sqrt(120))


@pytest.mark.parametrize("guided", [False, True])
def test_inputs_gaps_and_varying_matrices_agree_with_kalman(problem, guided):
    model, y, inputs = problem(1, 12, varying=True)
    exact, guide = kalman_filter(model, y, inputs=inputs), optimal_guide(model) if guided else None
    found = particle_filter(model, y, 30_000, inputs=inputs, guide=guide, rng=0)
    variances = np.diagonal(exact.covariances, axis1=1, axis2=2)
    error = 2 / np.sqrt(found.ess.min())  # earlier steps add to the error of the worst one
    assert (np.abs(found.means - exact.means) < 4 * error * np.sqrt(variances)).all()
    assert found.variances == pytest.approx(variances, rel=5 * error)
    assert found.log_evidence.covers(exact.log_likelihood, 0.9999)


def test_a_guide_copes_with_a_noiseless_sensor():
    model = MODEL.replace(observation_cov=0)
    found = particle_filter(model, Y, 10, guide=optimal_guide(model), rng=0)
    assert found.log_likelihood == pytest.approx(kalman_filter(model, Y).log_likelihood)
    with pytest.raises(ValueError, match="time step 0, because observation_cov is singular"):
        particle_filter(model, Y, 10)


def test_stochastic_volatility_agrees_with_a_grid_filter():
    model, z = StochasticVolatility(-0.5, 0.9, 0.4), np.linspace(-7, 6, 400)
    y = model.simulate(40, rng=0)[1]
    moves = stats.norm.pdf(z, -0.5 + 0.9 * (z[:, None] + 0.5), 0.4)
    assert np.exp(model.log_transition(z, z[100:101], 1, None)) == pytest.approx(moves[100])
    density, log_likelihood = stats.norm.pdf(z, -0.5, 0.4 / np.sqrt(0.19)), 0
    for value in y:
        mass = density * stats.norm.pdf(value, 0, np.exp(z / 2)) * (z[1] - z[0])
        log_likelihood += np.log(mass.sum())
        density = mass / mass.sum() @ moves
    assert particle_filter(model, y, 20_000, rng=0).log_evidence.covers(log_likelihood, 0.9999)


def test_backward_sampling_agrees_with_the_kalman_smoother(problem):
    model, y, inputs = problem(2, 8, d=2, p=1, varying=True)
    filtered = particle_filter(model, y, 2000, inputs=inputs, history=True, rng=0)
    paths = backward_sample(model, filtered, 500, inputs=inputs, rng=1)
    exact = kalman_smoother(model, y, inputs=inputs)
    sd = np.sqrt(np.diagonal(exact.covariances, axis1=1, axis2=2))
    error = np.sqrt(1 / 500 + 2 / filtered.ess.min())
    assert (np.abs(paths.mean(axis=0) - exact.means) < 4 * error * sd).all()
    assert paths.std(axis=0) == pytest.approx(sd, rel=4 * error)


def test_stored_particles_and_weights_belong_together():
    found = particle_filter(MODEL, Y, 500, threshold=1, history=True, rng=0)
    z, weights = found.history.particles[..., 0], found.history.weights
    likelihoods = stats.norm.pdf(Y - z)
    assert weights == pytest.approx(likelihoods / likelihoods.sum(axis=1, keepdims=True))
    assert (weights * z).sum(axis=1) == pytest.approx(found.means[:, 0])
    assert found.resampled[1:].all() and (found.particles[:, 0] == z[-1]).all()


def test_lineages_are_paths_that_the_model_can_make():
    found = particle_filter(Walk(), [0, 1, 2, 1, 2, 3, 2], 500, threshold=0.9, history=True, rng=0)
    assert found.resampled.any() and (np.abs(np.diff(found.history.lineages())) == 1).all()


def test_memory_does_not_grow_with_time_unless_history_is_kept():
    def peak(steps, **options):
        tracemalloc.start()
        particle_filter(MODEL, Y[:steps], 10_000, rng=0, **options)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(60) < 1.2 * peak(15) and peak(60) < peak(60, history=True) / 5


def test_an_observation_fifty_deviations_out_leaves_finite_weights_and_a_warning():
    with pytest.warns(UnreliableEstimateWarning, match="collapse at time step 2"):
        found = particle_filter(MODEL, [0, 0, 70, 0], 1000, history=True, rng=0)
    assert np.isfinite(found.means).all() and np.isfinite(found.log_likelihood)
    assert found.history.weights.sum(axis=1) == pytest.approx(1)


def test_without_resampling_the_weights_degenerate():
    with pytest.warns(UnreliableEstimateWarning, match="Resample"):
        assert not particle_filter(MODEL, Y, 1000, threshold=0, rng=0).resampled.any()


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([0, 1, 9], {}, "zero weight at time step 2"),
        ([0, np.inf], {}, "infinite at time step 1"),
        ([0], {"resampling": "sytematic"}, "must be one of"),
        ([0], {"threshold": 50}, "fraction of n"),
        ([0], {"guide": lambda *_: (np.zeros(100), np.full(100, np.nan))}, "NaN .* time step 0"),
        ([0], {"guide": lambda *_: (np.full(100, np.nan), np.zeros(100))}, "NaN.* time step 0"),
        ([0], {"guide": lambda *_: (np.zeros(100), np.zeros((100, 1)))}, r"shape \(100, 1\)"),
    ],
)
def test_faults_name_their_time_step(y, options, message):
    with pytest.raises(ValueError, match=message):
        particle_filter(Walk(), y, 100, rng=0, **options)


def test_what_a_model_lacks_is_named():
    with pytest.raises(NotImplementedError, match="draw_observation"):
        Walk().simulate(3)
    with pytest.raises(ValueError, match="history=True"):
        backward_sample(MODEL, particle_filter(MODEL, Y[:3], 100, rng=0), 5)


def test_a_trend_faster_than_the_model_allows_covers_or_warns(silent_misses):
    model = LinearGaussianModel(1, 1, 0.1, 1, 0, 1)
    y = 0.55 * np.arange(25) + np.random.default_rng(0).normal(size=25)
    exact = kalman_filter(model, y)

    def run(rng):
        return particle_filter(model, y, 1000, rng=rng)

    assert not silent_misses(lambda rng: run(rng).log_evidence, exact.log_likelihood, 40)
    assert not silent_misses(lambda rng: run(rng).filtered_means[-1, 0], exact.means[-1, 0], 40)


def test_a_rare_switch_of_regime_covers_or_warns(silent_misses):
    model = HiddenMarkovModel([1, 0], [[1 - 1e-5, 1e-5], [0, 1]], [stats.norm(), stats.norm(1)])
    y = np.random.default_rng(0).normal(np.repeat([0, 1], 40))
    times = np.arange(1, 81)  # of the switch; the last stands for none
    fits = stats.norm.logpdf(y, np.arange(80) >= times[:, None]).sum(axis=1)
    truth = special.logsumexp(fits + (times - 1) * np.log1p(-1e-5) + (times < 80) * np.log(1e-5))
    assert not silent_misses(
        lambda rng: particle_filter(model, y, 2000, rng=rng).log_evidence, truth, 30
    )
