import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from montebook import UnreliableEstimateWarning, estimate
from montebook.ising import IsingModel
from montebook.mcmc import coupled_chains, coupled_metropolis, coupling_from_the_past
from montebook.mcmc.coupled import reflected_step
from montebook.transforms import Parameters


def walk(x, u):
    return np.clip(x + np.where(u < 0.5, -1, 1), 0, 2)


def refresh(x, y, rng):
    fresh, u = rng.random((2, len(x)))
    return np.where(u < 0.2, fresh, x), np.where(u < 0.2, fresh, y)


def test_coupling_from_the_past_matches_the_enumeration_of_every_ising_state():
    model = IsingModel((2, 3), 0.35, field=np.array([[0.3, 0, -0.2], [0, -0.1, 0.1]]))

    def sweep(x, u):
        for colour in model.colours:
            up = u < special.expit(2 * (model.beta * model.neighbour_sum(x) + model.field))
            x = np.where(colour, np.where(up, 1, -1), x)
        return x

    states = np.reshape(list(itertools.product([-1, 1], repeat=6)), (64, 2, 3))
    draws = coupling_from_the_past(sweep, states[0], states[-1], 20_000, rng=0)
    counts = np.bincount((draws > 0).reshape(-1, 6) @ 2 ** np.arange(6)[::-1], minlength=64)
    assert (
        stats.chisquare(counts, 20_000 * special.softmax(model.log_density(states))).pvalue > 1e-4
    )


def test_it_reaches_the_state_at_which_forward_chains_never_meet():
    draws = coupling_from_the_past(walk, 0, 2, 20_000, max_steps=100, rng=0)
    assert estimate(draws[:, None] == [0, 1, 2]).covers(1 / 3, 0.9999).all()


@pytest.mark.parametrize(
    ("update", "top", "message"),
    [
        (lambda x, u: x, 2, "have not met from 4,096 steps"),
        (lambda x, u: 2 - x, 2, "not monotone"),
        (lambda x, u: np.where(x == 1, 2, 1.0 * (u < 0.5)), 2, "not monotone"),
        (walk, 1, "not the extreme states"),
        (lambda x, u: x[:1], 2, "must return shape"),
    ],
)
def test_a_chain_that_cannot_be_coupled_from_the_past_is_refused(update, top, message):
    with pytest.raises(ValueError, match=message):
        coupling_from_the_past(update, 0, top, 50, rng=0)


def test_labelled_extremes_are_matched_by_label():
    bottom, top = pd.Series({"a": 0, "b": 5}), pd.Series({"b": 7, "a": 2})
    draws = coupling_from_the_past(
        lambda x, u: np.add(walk(x - [0, 5], u), [0, 5]), bottom, top, 99, rng=0
    )
    assert draws.max(axis=0).tolist() == [2, 7]


def test_reflected_proposals_are_normal_and_agree_as_often_as_they_can():
    x, y, step = np.zeros((20_000, 2)), np.tile([1.0, 6], (20_000, 1)), np.array([1.0, 4])
    new_x, new_y = reflected_step(lambda x: 0 * x[:, 0], step, x, y, np.random.default_rng(0))
    for noise in (new_x - x) / step, (new_y - y) / step:
        for direction in [1, 0], [0, 1], [0.6, 0.8]:
            assert stats.kstest(noise @ direction, "norm").pvalue > 1e-4
    overlap = 2 * stats.norm.cdf(-np.hypot(1, 1.5) / 2)
    assert estimate((new_x == new_y).all(axis=1)).covers(overlap, 0.9999)


@pytest.mark.parametrize("lag", [1, 3, 8])
def test_the_coupled_estimate_is_unbiased_from_a_bad_start(lag):
    start = np.full((40_000, 1), 4.0)
    pairs = coupled_metropolis(lambda x: -(x[:, 0] ** 2) / 2, start, 4, step=2, lag=lag, rng=0)
    found = pairs.mean(lambda x: x[:, 0] > 1, burn_in=1)
    plain = estimate(pairs.ahead.values(lambda x: x[:, 0] > 1)[:, 1:5].mean(axis=1))
    assert found.covers(stats.norm.sf(1), 0.9999)
    assert plain.value - stats.norm.sf(1) > 8 * found.se


@pytest.mark.parametrize("lag", [1, 4, 30])
def test_the_bound_is_the_true_distance_for_a_chain_that_keeps_or_redraws(lag):
    pairs = coupled_chains(refresh, np.full(40_000, 9), 0, lag=lag, rng=0)
    for t in 0, 3, 10:
        assert pairs.distance(t).covers(0.8**t, 0.9999)


def test_a_bound_beyond_all_the_meetings_is_trusted_only_after_a_long_lag():
    start = np.full(400, 9)
    assert coupled_chains(refresh, start, 0, lag=30, rng=0).distance(99).interval()[1] < 0.02
    with pytest.warns(UnreliableEstimateWarning):
        coupled_chains(refresh, start, 0, lag=1, rng=0).distance(99)


def test_named_parameters_pass_through():
    model = Parameters(a=stats.gamma(3))
    target, start = model.log_target(lambda a: -a), model.starts(400, rng=0)
    assert coupled_metropolis(target, start, 60, lag=30, rng=1).mean("a").covers(1.5, 0.9999)


def test_starts_in_separate_modes_are_not_paired_with_their_own_kind():
    start = np.tile([-9.0, -9, 9, 9], 20)
    with pytest.raises(ValueError, match="have not met after 200 steps"):
        coupled_metropolis(lambda x: -((abs(x) - 9) ** 2), start, 9, lag=5, max_steps=200, rng=0)


@pytest.mark.parametrize(
    ("move", "start", "message"),
    [
        (lambda x, y, rng: (x, y), np.arange(8), "have not met after 50 steps"),
        (lambda x, y, rng: (rng.normal(x), rng.normal(y)), np.arange(8), "parted two equal"),
        (lambda x, y, rng: (0 * x + rng.random(),) * 2, np.arange(8), "same random number"),
        (lambda x, y, rng: x, np.arange(8), "two arrays"),
        (refresh, np.arange(7), "even number of rows"),
    ],
)
def test_a_move_that_is_no_coupling_is_refused(move, start, message):
    with pytest.raises(ValueError, match=message):
        coupled_chains(move, start, 5, lag=2, max_steps=50, rng=0)


def test_a_burn_in_beyond_the_run_is_refused():
    with pytest.raises(ValueError, match="run for 5 steps"):
        coupled_chains(refresh, np.arange(8), 5, lag=2, rng=0).mean(burn_in=6)


def test_pairs_that_have_met_still_warn_of_a_tail_that_they_seldom_reach():
    pairs = coupled_metropolis(stats.lognorm(1.5).logpdf, np.ones(400), 100, lag=50, rng=0)
    with pytest.warns(UnreliableEstimateWarning) as caught:
        pairs.mean()
    assert any("seldom reach" in str(warning.message) for warning in caught)


def lognormal(x):
    return stats.norm.logpdf(np.log(x.clip(1e-300)), 0, 1.5) - np.log(x.clip(1e-300))


def test_pairs_that_meet_late_in_a_heavy_tail_cover_or_warn(silent_misses):
    def run(rng):
        return coupled_metropolis(
            lognormal, np.ones(400), 100, lag=50, max_steps=1e5, rng=rng
        ).mean()

    assert not silent_misses(run, np.exp(1.5**2 / 2), 20)
