"""Slips that once gave a wrong number in silence."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from montebook import Estimate, UnreliableEstimateWarning, bayesnet, estimate
from montebook import statespace as ss
from montebook.importance import importance_sample
from montebook.mcmc import metropolis_hastings
from montebook.processes import mean_wait
from montebook.tempering import smc_sample
from montebook.transforms import Parameters

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(RNG.normal([0, 2], 1, (60, 2)), columns=["a", "b"])
Y, BACKWARDS = TABLE["a"].to_numpy(), pd.Series({"b": 2.0, "a": 0.0})
MONTHLY = pd.Series(Y, pd.date_range("2020", periods=60, freq="MS"))
WALK = ss.LinearGaussianModel(1, 1, 1, 1, 0, 10)
CHAIN = [0.8, 0.2], [[0.9, 0.1], [0.3, 0.7]]


def fever(flu_states):
    net = bayesnet.BayesianNetwork()
    net.add("Flu", flu_states, [0.1, 0.9])
    net.add_noisy_or("Fever", {"Flu": 0.8})


def pushed(transition):
    model = ss.NonlinearGaussianModel(transition, lambda z, u: z + u, 1, 1, 0, 10)
    ss.unscented_kalman_filter(model, Y, inputs=Y)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: estimate(TABLE) - estimate(TABLE[["b", "a"]]), "entries are"),
        (lambda: estimate(TABLE).apply(special.softmax), "mixes the entries"),
        (lambda: estimate(pd.to_timedelta(Y, "s").to_series()), "holds times"),
        (lambda: metropolis_hastings(lambda m: -((Y[:8] - m) ** 2), Y[8:16], 800), "its row"),
        (lambda: Parameters(w=stats.norm(BACKWARDS, BACKWARDS[::-1] + 1)), "different labels"),
        (lambda: ss.kalman_filter(WALK, MONTHLY.drop(MONTHLY.index[20:45])), "even steps"),
        (lambda: ss.kalman_filter(WALK, MONTHLY.repeat(2)), "even steps"),
        (lambda: ss.kalman_filter(WALK, pd.Series(Y).rename_axis("year")[::-1]), "order of time"),
        (
            lambda: ss.forward_backward(
                ss.HiddenMarkovModel(*CHAIN, [stats.norm(BACKWARDS)] * 2), TABLE
            ),
            "those columns",
        ),
        (lambda: fever(["yes", "no"]), "absent"),
        (lambda: np.exp(Estimate(-1768.5, 0.05, 2000)), "Subtract logs"),
        (lambda: fever(["ill", "none"]), "absent"),
        (lambda: estimate(TABLE.to_numpy()) * BACKWARDS, "are labelled"),
        (lambda: ss.kalman_filter(WALK, pd.Series(Y).rename_axis("Year").drop(7)), "even steps"),
        (lambda: pushed(lambda z, force=0: z + force), "the input"),
    ],
)
def test_a_slip_is_refused(slip, message):
    with pytest.raises(ValueError, match=message):
        slip()


def test_labels_are_honoured_in_arithmetic_and_in_lengths():
    means = estimate(TABLE)
    assert (means * BACKWARDS).value == pytest.approx(means.value * [0, 2])
    assert (BACKWARDS - means).value == pytest.approx([0, 2] - means.value)
    y = pd.Series(Y[:40], ids := pd.Series(["a"] * 5 + ["b"] * 25 + ["c"] * 10))
    model = ss.HiddenMarkovModel(*CHAIN, [stats.norm(0), stats.norm(1)])
    found, exact = (
        ss.forward_backward(model, y, lengths=n) for n in (ids.value_counts(), [5, 25, 10])
    )
    assert found.log_likelihood == exact.log_likelihood


@pytest.mark.parametrize(
    ("log_target", "proposal"),
    [
        (stats.uniform(0, 3).logpdf, stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]))),
        (stats.binom(3, 0.5).logpmf, stats.rv_discrete(values=([0, 1, 3], [0.3, 0.4, 0.3]))),
        (stats.uniform(0, 2 * np.pi).logpdf, stats.vonmises(0.5, loc=3)),
    ],
)
def test_a_hole_in_a_proposal_is_noticed(log_target, proposal):
    with pytest.warns(UnreliableEstimateWarning, match="does not cover"):
        importance_sample(log_target, proposal, 2000, rng=0).integral()


def test_a_ratio_of_tiny_estimates_keeps_its_error():
    ratio = Estimate(2e-170, 6e-172, 100) / Estimate(1e-170, 4e-172, 100)
    assert ratio.se == pytest.approx(0.1, rel=0.01)


def test_a_filtered_mean_that_rests_on_one_family_has_no_error_bar():
    class OneStray(ss.LinearGaussianModel):
        def draw_initial(self, n, rng):
            return 1.0 * (np.arange(n) == 0)[:, None]

    assert (
        ss.particle_filter(OneStray(1, 1, 0, 1, 0, 1), [0.5], 200, rng=0).filtered_means.se
        == np.inf
    )


@pytest.mark.parametrize("reduction", [np.mean, np.median, np.average, np.sum])
def test_numpy_does_not_take_several_estimates_for_one(reduction):
    with pytest.raises(TypeError, match="errors"):
        reduction(estimate(TABLE))


def test_a_diffuse_prior_and_a_far_origin_cost_the_kalman_filter_no_digits():
    times = np.arange(60.0)
    rows = np.c_[np.ones(60), 1.7e9 + times][:, None]
    with pytest.warns(UnreliableEstimateWarning, match="Narrow"):  # it cannot know that of itself
        found = ss.kalman_filter(ss.LinearGaussianModel(np.eye(2), rows, 0, 1, [0, 0], 1e26), Y)
    assert found.means[-1, 1] == pytest.approx(np.polyfit(times, Y, 1)[0], abs=1e-4)


def test_a_function_that_still_changes_where_floats_end_is_warned_of():
    sample = smc_sample(lambda p: 20 * np.log(p), Parameters(p=stats.beta(0.01, 0.01)), 2000, rng=0)
    sample.values(lambda p: 1 - p)  # which has stopped changing, and so does not warn
    with pytest.warns(UnreliableEstimateWarning, match="nearer to a bound"):
        sample.mean(lambda p: special.logit(p))


def test_a_long_service_that_never_came_up_is_warned_of():
    service = stats.rv_discrete(values=([1, 1000], [1 - 1e-6, 1e-6]))
    with pytest.warns(UnreliableEstimateWarning, match="long services"):
        mean_wait(stats.expon(scale=2), service, 20_000, rng=0)


def test_a_noisy_or_keeps_tiny_chances():
    net = bayesnet.BayesianNetwork()
    net.add("Flu", ["no", "yes"], [0.5, 0.5])
    net.add_noisy_or("Fever", {"Flu": 1e-20}, leak=1e-20)
    assert bayesnet.exact_marginal(net, "Flu", {"Fever": "yes"})["no"] == pytest.approx(1 / 3)


def test_a_large_diagonal_covariance_is_not_decomposed(monkeypatch):
    variances = np.linspace(1, 2, 101)
    monkeypatch.delattr(np.linalg, "eigh")
    model = ss.LinearGaussianModel(1, 1, variances, 1, np.zeros(101), variances)
    found = ss.kalman_filter(model, np.ones((1, 101)))
    assert found.means[0] == pytest.approx(variances / (variances + 1))
