import warnings
from functools import partial

import numpy as np
import pytest

from montebook import UnreliableEstimateWarning, pointwise
from montebook import statespace as ss
from montebook.statespace.moments import gaussian_update, linearise, unscented_transform

FILTERS = [ss.extended_kalman_filter, ss.unscented_kalman_filter]
SMOOTHERS = [ss.extended_kalman_smoother, ss.unscented_kalman_smoother]
ensemble = partial(ss.ensemble_kalman_filter, n=500, rng=0)
ALL = [*FILTERS, *SMOOTHERS, ensemble]
FIELDS = [name for name in ss.Approximation.__annotations__ if name != "problem"]


def twins(seed, singular=False, steps=30):
    """One model in both forms, with inputs, a varying R, and entries missing one at a time."""
    rng = np.random.default_rng(seed)
    A, C, B, D = (rng.normal(size=shape) / 2 for shape in [(3, 3), (2, 3), (3, 2), (2, 2)])
    q, r = rng.normal(size=(3, 1 if singular else 3)), rng.normal(size=(steps, 2, 3))
    rest = q @ q.T, r @ r.mT, rng.normal(size=3), [2, 0 if singular else 1, 3]
    linear, u = ss.LinearGaussianModel(A, C, *rest, B, D), rng.normal(size=(steps, 2))
    y = linear.simulate(steps, inputs=u, rng=rng)[1]
    y[rng.random(y.shape) < 0.25] = np.nan
    g, h = lambda z, u: z @ A.T + B @ u, lambda z, u: z @ C.T + D @ u
    return linear, ss.NonlinearGaussianModel(g, h, *rest), y, u


def swing(z):
    speed = z[:, 1] - 0.2 * np.sin(z[:, 0])
    return np.c_[z[:, 0] + 0.2 * speed, speed]


PENDULUM = ss.NonlinearGaussianModel(swing, lambda z: np.sin(z[:, :1]), 1e-3, 0.01, [1, 0], 0.05)
SWINGS = PENDULUM.simulate(60, rng=0)[1]


@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_on_a_linear_model_the_filters_and_smoothers_are_kalmans(seed, singular):
    linear, model, y, u = twins(seed, singular)
    scaled = partial(ss.unscented_kalman_filter, alpha=0.01, beta=2)
    for methods, exact in ([*FILTERS, scaled], ss.kalman_filter), (SMOOTHERS, ss.kalman_smoother):
        truth = exact(linear, y, inputs=u)
        for found in (method(model, y, inputs=u) for method in methods):
            for name in FIELDS:
                np.testing.assert_allclose(getattr(found, name), getattr(truth, name), atol=1e-7)


@pytest.mark.parametrize(
    ("method", "rule"), list(zip(SMOOTHERS, [linearise, unscented_transform], strict=True))
)
def test_square_roots_give_what_the_listed_steps_give(method, rule):
    m, P, steps = np.array([1.0, 0]), 0.05 * np.eye(2), []
    for y in SWINGS:
        m, P = gaussian_update(rule, m, P, y, PENDULUM.observation, 0.01 * np.eye(1))
        ahead, spread, cross = rule(swing, m, P)
        steps.append((m, P, ahead, spread + 1e-3 * np.eye(2), cross))
        m, P = steps[-1][2:4]
    mean, cov = steps[-1][:2]
    for m, P, ahead, spread, cross in steps[-2::-1]:
        G = cross @ np.linalg.inv(spread)
        mean, cov = m + G @ (mean - ahead), P + G @ (cov - spread) @ G.T
    found = method(PENDULUM, SWINGS)
    assert found.means[0] == pytest.approx(mean, abs=1e-7)
    assert found.covariances[0] == pytest.approx(cov, abs=1e-8)


@pytest.mark.parametrize("options", [{}, {"alpha": 0.1, "beta": 2, "kappa": 0}])
def test_sigma_points_get_the_moments_of_a_square_exactly(options):
    model = ss.NonlinearGaussianModel(np.square, lambda z: z, 0, 1, 3, 2)
    found = ss.unscented_kalman_filter(model, [np.nan, np.nan], **options)
    assert (found.means[1, 0], found.covariances[1, 0, 0]) == pytest.approx((11, 72 + 8))


def test_a_given_jacobian_agrees_with_differences():
    given = PENDULUM.replace(observation_jacobian=lambda z: [np.cos(z[0]), 0])
    ours, theirs = (ss.extended_kalman_filter(m, SWINGS).means for m in (PENDULUM, given))
    assert ours == pytest.approx(theirs, abs=1e-8)


def test_a_large_ensemble_is_kalmans_filter():
    linear, model, y, u = twins(0)
    exact, n = ss.kalman_filter(linear, y, inputs=u), 20_000
    found = ss.ensemble_kalman_filter(model, y, n, inputs=u, rng=0)
    sd = np.sqrt(np.einsum("tii->ti", exact.covariances))
    assert found.filtered_means.covers(exact.means, 1 - 1e-5).all()
    errors = (found.means - exact.means) / found.filtered_means.se
    assert 0.5 < errors.std() < 2
    assert np.sqrt(np.einsum("tii->ti", found.covariances)) == pytest.approx(sd, rel=5 / n**0.5)


def test_the_same_model_goes_to_the_particle_filter():
    linear, model, y, u = twins(1, steps=10)
    found = ss.particle_filter(model, y, 20_000, inputs=u, rng=0).log_evidence
    assert found.covers(ss.kalman_filter(linear, y, inputs=u).log_likelihood, 0.9999)
    z = np.random.default_rng(0).normal(size=(2, 5, 3))
    assert model.log_transition(*z, 1, u[1]) == pytest.approx(linear.log_transition(*z, 1, u[1]))


@pytest.mark.parametrize("method", ALL)
def test_wrapped_angles_give_the_answer_of_unwrapped_ones(method):
    def wrap(x):
        return (x + np.pi) % (2 * np.pi) - np.pi

    line = ss.NonlinearGaussianModel(lambda z: z + 0.3, lambda z: z, 0.02, 0.05, 3, 0.1)
    circle = line.replace(
        transition=lambda z: wrap(z + 0.3), observation=wrap, state_angles=0, observation_angles=[0]
    )
    y = line.simulate(80, rng=0)[1]
    plain, found = method(line, y), method(circle, wrap(y))
    assert found.means == pytest.approx(wrap(plain.means), abs=1e-6)
    assert found.covariances == pytest.approx(plain.covariances, abs=1e-6)
    with pytest.warns(UnreliableEstimateWarning, match="angle"):
        method(line, wrap(y))


@pytest.mark.parametrize("method", FILTERS + SMOOTHERS)
def test_covariances_stay_semidefinite_with_a_vague_prior_and_a_sharp_sensor(method):
    linear = ss.tracking_model(acceleration=1e-3, noise=1e-5, prior_sd=1e5)
    y = linear.replace(initial_cov=1).simulate(40, rng=0)[1]
    parts = {name: getattr(linear, name) for name in list(linear.__annotations__)[:6]}
    found = method(ss.NonlinearGaussianModel(**parts), y)
    assert np.linalg.eigvalsh(found.covariances).min() > 0
    assert found.means[-1] == pytest.approx(ss.kalman_filter(linear, y).means[-1], abs=1e-6)


@pytest.mark.parametrize("method", [*FILTERS, ensemble])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"observation_cov": 0.1}, "times what it expects"),
        ({"observation_cov": 10}, "too wide"),
        ({"transition_cov": 0.005, "observation_cov": 3.5}, "correlation"),
    ],
)
def test_inconsistent_innovations_warn(method, change, words):
    model = ss.NonlinearGaussianModel(lambda z: 0.9 * z, lambda z: z, 0.4, 1, 0, 1)
    y = model.simulate(400, rng=0)[1]
    with pytest.warns(UnreliableEstimateWarning, match=words):
        assert method(model.replace(**change), y).problem


def test_a_right_model_does_not_warn():
    with warnings.catch_warnings(action="error"):
        for seed in range(30):
            ss.unscented_kalman_filter(PENDULUM, PENDULUM.simulate(60, rng=seed)[1])


def test_a_function_may_be_pointwise_or_change_its_argument():
    def in_place(z):
        z[:] = swing(z)
        return z

    expected = ss.unscented_kalman_filter(PENDULUM, SWINGS).means
    for g in in_place, pointwise(lambda z: swing(z[None])[0]):
        found = ss.unscented_kalman_filter(PENDULUM.replace(transition=g), SWINGS)
        assert found.means == pytest.approx(expected)


@pytest.mark.parametrize("method", [*FILTERS, ensemble, partial(ss.particle_filter, n=100)])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"transition": lambda z: z[:, 0]}, r"time step 1, transition returned shape"),
        ({"transition": lambda z: np.array([z[0], z[0]]).T[0]}, "pointwise"),
        ({"transition": lambda z: z * np.nan}, "transition is NaN.* time step 1"),
        ({"observation": lambda z: z}, r"y must have shape \(T, 2\)"),
        ({"observation": lambda z, u: z}, "needs inputs"),
        ({"observation_angles": [1]}, "angles"),
        ({"transition_cov": np.eye(3)}, "transition_cov has shape"),
        ({"initial_cov": [[1, 2], [2, 1]]}, "semi-definite"),
    ],
)
def test_a_faulty_model_is_named(method, change, words):
    with pytest.raises(ValueError, match=words):
        method(PENDULUM.replace(**change), SWINGS)


@pytest.mark.parametrize("method", [*FILTERS, ensemble])
def test_an_impossible_observation_names_its_step(method):
    known = ss.NonlinearGaussianModel(lambda z: z, lambda z: z, 0, 0, 1, 0)
    with pytest.raises(ValueError, match=r"time step 2 .* impossible"):
        method(known, [np.nan, np.nan, 5])


def test_bad_settings_are_refused():
    with pytest.raises(ValueError, match="Raise beta"):
        ss.unscented_kalman_filter(PENDULUM, SWINGS, kappa=-1)
    with pytest.raises(ValueError, match="inflation"):
        ensemble(PENDULUM, SWINGS, inflation=0.05)
    with pytest.raises(ValueError, match="neither function"):
        ss.extended_kalman_filter(PENDULUM, SWINGS, inputs=SWINGS)
    with pytest.raises(TypeError, match="kalman_filter"):
        ss.extended_kalman_filter(ss.tracking_model(), SWINGS)
    with pytest.raises(ValueError, match="GB"):
        ensemble(PENDULUM.replace(initial_mean=np.zeros(300)), np.zeros(10_000))


def still(observation, *rest, **options):
    return ss.NonlinearGaussianModel(lambda z: z, observation, *rest, **options)


@pytest.mark.parametrize("seed", range(3))
def test_an_ensemble_says_when_it_is_too_small_for_the_state(seed):
    model = still(lambda z: z, 0, 1, np.zeros(40), 1)
    y = model.simulate(10, rng=seed)[1]
    with pytest.warns(UnreliableEstimateWarning, match="30 is too small"):
        ss.ensemble_kalman_filter(model, y, 30, rng=seed)
    found = ss.ensemble_kalman_filter(model, y, 1500, rng=seed)
    assert found.filtered_means[-1].covers(y.sum(axis=0) / 11).mean() > 0.8


def test_with_no_replicates_an_ensemble_claims_no_error():
    assert np.isinf(ensemble(PENDULUM, SWINGS, replicates=0).filtered_means.se).all()


@pytest.mark.parametrize("origin", [0, 6.4e6, 1e9])
def test_the_extended_filter_does_not_depend_on_the_origin(origin):
    beacon = still(lambda z: np.hypot(*(z - origin - [0.3, 0.4]).T), 0, 1e-4, [origin] * 2, 1e-3)
    moved = ss.extended_kalman_filter(beacon, [0.52]).means[0] - origin
    assert moved == pytest.approx(np.array([-0.6, -0.8]) * 0.02 / 1.1, rel=1e-3)
    offset = still(lambda z: z + origin, 0, 1e-3, 0, 1e-3)
    found = ss.extended_kalman_filter(offset, [origin + 0.04]).means
    assert found == pytest.approx(0.02, rel=1e-3)


def test_a_wrong_jacobian_is_refused_even_if_it_is_right_at_the_start():
    A = np.array([[1, 0.1], [0, 1]])
    with pytest.raises(ValueError, match="transition_jacobian does not match"):
        ss.extended_kalman_filter(
            PENDULUM.replace(transition=A, transition_jacobian=lambda z: A.T), SWINGS
        )
    with pytest.raises(ValueError, match="observation_jacobian does not match"):
        wrong = PENDULUM.replace(initial_mean=[0, 0], observation_jacobian=lambda z: [1, 0])
        ss.extended_kalman_filter(wrong, SWINGS)


def test_a_right_jacobian_passes_at_a_kink_and_where_an_angle_wraps():
    kinked = still(
        lambda z: np.maximum(z, 0), 0, 1, 0, 1, observation_jacobian=lambda z: 1.0 * (z >= 0)
    )
    assert ss.extended_kalman_filter(kinked, [1.0]).means == pytest.approx(0.5)
    options = {"observation_jacobian": lambda z: 1, "observation_angles": [0]}
    compass = still(lambda z: np.angle(np.exp(1j * z)), 0, 1e-12, np.pi, 1e-12, **options)
    assert ss.extended_kalman_filter(compass, [np.pi - 2e-6]).means == pytest.approx(np.pi - 1e-6)


@pytest.mark.parametrize("method", [*FILTERS, ensemble])
@pytest.mark.parametrize(("d", "variance"), [(1, 4), (1, np.pi**2), (1, 4 * np.pi**2 / 3), (12, 1)])
def test_a_vague_angle_goes_to_the_compass_reading(method, d, variance):
    angles = {"state_angles": [0], "observation_angles": [0]}
    model = still(lambda z: z[:, 0], 0.05, 0.01, np.zeros(d), variance, **angles)
    for y in [1.0], [0.5, *[np.nan] * 100, 1.0]:
        found = method(model, y)
        assert found.means[-1, 0] == pytest.approx(1, abs=0.02)
        assert found.covariances[-1, 0, 0] == pytest.approx(0.01, rel=0.3)


def test_an_angle_made_vague_by_its_rate_keeps_its_whole_variance():
    def turn(z):
        return np.c_[np.angle(np.exp(1j * z.sum(axis=1))), z[:, 1]]

    rate = 4 * np.pi**2 / 3  # which puts a sigma point one whole turn away
    model = ss.NonlinearGaussianModel(turn, [[1, 0]], 0, 1, [0, 0], [0.01, rate], state_angles=[0])
    found = ss.unscented_kalman_filter(model, [np.nan, np.nan])
    assert found.covariances[1, 0] == pytest.approx([rate + 0.01, rate])


@pytest.mark.parametrize("method", [*FILTERS, ensemble])
def test_the_sine_of_a_vague_angle_is_doubted(method):
    with pytest.warns(UnreliableEstimateWarning, match="point almost anywhere"):
        method(still(np.sin, 0, 0.01, 0, 9, state_angles=[0]), [0.5])


def test_a_function_that_mixes_its_rows_is_refused():
    with pytest.raises(ValueError, match="transition mixes its points"):
        ss.unscented_kalman_filter(
            PENDULUM.replace(transition=lambda z: z / np.linalg.norm(z)), SWINGS
        )


@pytest.mark.parametrize("origin", [0, 100, 3000])
def test_differences_suit_a_function_in_single_precision(origin):
    model = still(lambda z: z.astype(np.float32), 0, 1, origin, 1)
    found = ss.extended_kalman_filter(model, [origin + 2])
    assert found.covariances == pytest.approx(0.5, rel=2e-3)


def test_sigma_points_too_close_for_the_origin_are_refused():
    def run(origin):
        model = ss.NonlinearGaussianModel(lambda z: z, lambda z: z, 1e-8, 4e-6, origin, 1e-4)
        y = origin + 0.002 * np.random.default_rng(0).normal(size=20)
        return ss.unscented_kalman_filter(model, y, alpha=1e-3, beta=2), y

    found, y = run(0.0)
    exact = ss.kalman_filter(ss.LinearGaussianModel(1, 1, 1e-8, 4e-6, 0, 1e-4), y)
    assert found.log_likelihood == pytest.approx(exact.log_likelihood)
    with pytest.raises(ValueError, match="Raise alpha"):
        run(4.5e6)


def test_a_prior_too_wide_for_the_arithmetic_warns():
    A, y = [[1, 60], [0, 1]], 1e-12 * np.random.default_rng(0).normal(size=20)
    noise = np.diag([1e-24, 1e-32]), 1e-24, [0, 0], 1e7 * np.eye(2)
    with pytest.warns(UnreliableEstimateWarning, match="Narrow initial_cov"):
        ss.kalman_filter(ss.LinearGaussianModel(A, [[1, 0]], *noise), y)
    with pytest.warns(UnreliableEstimateWarning, match="Narrow initial_cov"):
        ss.extended_kalman_filter(ss.NonlinearGaussianModel(A, [[1, 0]], *noise), y)
