"""Slips in a model or its data that would otherwise give a wrong number in silence."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from montebook import bayesnet as bn
from montebook import statespace as ss
from montebook.likelihood_free import abc_sample

WALK = ss.LinearGaussianModel(1, 1, 1, 1, 0, 1)
DATED = pd.Series([0.5, 1.0, 0.2, -0.4], pd.date_range("2020-01-01", periods=4))
CHAIN = ss.HiddenMarkovModel([1], [[1]], [stats.norm()])


@pytest.mark.parametrize(("method", "model"), [(ss.kalman_filter, WALK), (ss.viterbi, CHAIN)])
def test_a_series_with_the_newest_date_first_is_refused(method, model):
    for y in DATED, DATED.set_axis(DATED.index.astype(str)):
        with pytest.raises(ValueError, match="not in order of time"):
            method(model, y[::-1])


def test_dates_may_start_again_with_each_sequence():
    found = ss.forward_backward(CHAIN, pd.concat([DATED, DATED]), lengths=[4, 4])
    assert found.log_likelihood == pytest.approx(2 * stats.norm.logpdf(DATED).sum())


def test_inputs_go_by_their_dates():
    model, u = WALK.replace(control=1), DATED * 3
    expected = ss.kalman_filter(model, DATED.to_numpy(), inputs=u.to_numpy()).means
    assert ss.kalman_filter(model, DATED, inputs=u[::-1]).means == pytest.approx(expected)
    assert ss.forecast(model, DATED[:3], 1, inputs=u).means[0] == pytest.approx(expected[2] - 1.2)
    with pytest.raises(ValueError, match="rows of inputs are labelled"):
        ss.kalman_filter(model, DATED, inputs=u.shift(1, freq="D"))


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        (ss.LinearGaussianModel, ss.kalman_filter),
        (ss.NonlinearGaussianModel, ss.unscented_kalman_filter),
    ],
)
def test_observations_go_by_the_models_labels_even_after_replace(kind, method):
    noise = pd.Series({"good": 1.0, "poor": 4.0})
    model = (
        kind([[1]], [[1], [1]], 0, noise, 0, 1)
        .replace(observation_cov=[1, 4])
        .replace(initial_cov=1)
    )
    y = pd.DataFrame({"poor": [0.0], "good": [2.25]})
    assert method(model, y).means == pytest.approx(1)
    with pytest.raises(ValueError, match="one order"):
        model.replace(observation_cov=noise[::-1])


def test_numbered_states_and_symbols_go_by_their_numbers():
    z = pd.Series([1, 1, 1, 0, 1, 1, 0, 0, 1])
    moves = pd.crosstab(z[:-1].to_numpy(), z[1:].to_numpy(), normalize="index")
    assert ss.HiddenMarkovModel(z.value_counts(normalize=True), moves, moves).initial[
        0
    ] == pytest.approx(1 / 3)
    with pytest.raises(ValueError, match="symbols 0, 1, 2"):
        ss.HiddenMarkovModel([0.5, 0.5], moves, moves.set_axis([1, 2], axis=1))


def test_a_single_step_does_not_broadcast_its_noise():
    with pytest.raises(ValueError, match=r"Q has shape \(\), but needs \(2, 2\)"):
        ss.predict([0, 0], np.eye(2), np.eye(2), 0.1)


class OneShock(ss.StochasticVolatility):
    def draw_transition(self, z, t, u, rng):
        return z + rng.normal()


def metropolis(build, prior, start):
    return ss.particle_metropolis(build, DATED, prior, start, 200, vectorised=True, rng=0)


def test_one_random_number_for_every_particle_is_refused():
    for run in (
        lambda: ss.particle_filter(OneShock(0, 0.5, 1), DATED, 100),
        lambda: metropolis(lambda mean: OneShock(mean, 0.5, 1), stats.norm(), [0, 1]),
        lambda: ss.particle_gibbs(
            lambda _: WALK, DATED, lambda z, x, rng: x + rng.normal(), [0, 1], 200
        ),
        lambda: abc_sample(lambda theta, rng: theta + rng.normal(), stats.norm(), 0, 100),
    ):
        with pytest.raises(ValueError, match="same random number"):
            run()


def test_a_build_that_reads_one_row_is_refused():
    with pytest.raises(ValueError, match="only the first row"):
        metropolis(lambda theta: ss.StochasticVolatility(theta[0], 0.5, 1), stats.norm(), [0, 1])


def test_a_variance_for_each_particle_is_not_taken_for_one_for_each_step():
    def build(log_q):
        return ss.NonlinearGaussianModel(
            np.tanh, lambda z: z, np.exp(log_q)[:, None, None], 1, 0, 1
        )

    with pytest.raises(ValueError, match="use vectorised=False"):
        metropolis(build, stats.norm(), [0, 1])


def test_a_start_that_is_one_point_is_refused_by_name():
    with pytest.raises(ValueError, match=r"start has shape \(2,\)"):
        metropolis(lambda theta: WALK, stats.norm([0, 0]), [0, 1])


def test_a_density_that_mixes_the_particles_is_refused():
    class Mixed(ss.StochasticVolatility):
        def log_observation(self, y, z, t, u):
            return -((y - z) ** 2) / np.var(z)

    with pytest.raises(ValueError, match="log_observation mixes its points"):
        ss.particle_filter(Mixed(0, 0.5, 1), DATED, 100)


def test_two_estimates_from_one_run_do_not_pass_as_independent():
    run, other = (ss.particle_filter(WALK, DATED, 500, rng=seed) for seed in (0, 1))
    draws = bn.forward_sample(bn.sprinkler_network(), 500, rng=0)
    assert (run.log_evidence - other.log_evidence).covers(0, 0.9999)
    for first, second in [
        (run.mean(), run.filtered_means[0]),
        (draws.marginal("Rain")["yes"], draws.given({"Wet": "yes"}).probability({"Rain": "yes"})),
    ]:
        with pytest.raises(ValueError, match="same draws"):
            first - second


@pytest.mark.parametrize("step", ["h", "D", "W-FRI", "MS", "YS", "B"])
def test_only_working_days_may_have_a_gap(step):
    y = pd.Series(np.ones(20), pd.date_range("2020-01-01", periods=20, freq=step))
    ss.kalman_filter(WALK, y)
    if step == "B":
        assert len(ss.kalman_filter(WALK, y.drop(y.index[9])).means) == 19
    else:
        with pytest.raises(ValueError, match="even steps"):
            ss.kalman_filter(WALK, y.drop(y.index[9]))
