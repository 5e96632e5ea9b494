"""Tolerances are five standard errors, which a correct sampler misses once in 1.7 million."""

import math
import warnings
from functools import partial

import numpy as np
import pytest

from montebook import UnreliableEstimateWarning
from montebook.bayesnet import (
    BayesianNetwork,
    absorb_evidence,
    asia_network,
    collapsed_sample,
    diagnosis_network,
    exact_log_evidence,
    exact_marginal,
    forward_sample,
    gibbs_sample,
    likelihood_weighting,
    ratio_likelihood_weighting,
    rejection_sample,
    sprinkler_network,
)

WET = {"Wet": "yes"}


def collapsed(net, n, evidence, rng):
    return collapsed_sample(net, n, evidence, sampled=net.variables[:2], rng=rng)


def absorbed(net, n, evidence, rng):
    return likelihood_weighting(
        absorb_evidence(net, evidence, max_entries=64), n, evidence, rng=rng
    )


def blocked(net, n, evidence, rng, **options):
    return gibbs_sample(net, n, evidence, blocks="auto", rng=rng, **options)


INDEPENDENT = [rejection_sample, likelihood_weighting, collapsed, absorbed]
ALL = [*INDEPENDENT, gibbs_sample, blocked]


def assert_close(estimate, truth, widest=0.02):
    assert abs(estimate.value - truth) <= 5 * estimate.se + 1e-8
    assert estimate.se < widest


@pytest.mark.parametrize("sampler", ALL)
@pytest.mark.parametrize("seed", range(3))
def test_every_sampler_agrees_with_brute_force(sampler, seed, random_network, brute_force):
    net, evidence, event = random_network(seed), {"V4": "a", "V2": "b"}, {"V0": "a", "V5": "b"}
    draws, total = sampler(net, 20_000, evidence, rng=seed), brute_force(net, evidence)
    assert_close(draws.probability(event), brute_force(net, evidence | event) / total)
    for name in net:
        truth = exact_marginal(net, name, evidence)
        for state, estimate in draws.marginal(name).items():
            assert_close(estimate, truth[state])
    if sampler in INDEPENDENT:
        assert_close(draws.evidence_probability, total)


def test_forward_samples_of_public_networks_have_the_exact_marginals(public):
    net, _ = public
    draws = forward_sample(net, 20_000, rng=0)
    for name in net.variables[-5:]:
        for state, truth in exact_marginal(net, name).items():
            assert_close(draws.marginal(name)[state], truth)


@pytest.mark.parametrize(
    "sampler", [likelihood_weighting, collapsed, absorbed, gibbs_sample, blocked]
)
@pytest.mark.slow
def test_samplers_agree_with_other_libraries_on_public_networks(public, sampler):
    net, answers = public
    chained = sampler in (gibbs_sample, blocked)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UnreliableEstimateWarning)
        size, options = (8000, {"chains": 40, "burn_in": 50}) if chained else (50_000, {})
        draws = sampler(net, size, answers["evidence"], rng=0, **options)
        for name, truth in answers["marginals"].items():
            for state, estimate in draws.marginal(name).items():
                assert_close(estimate, truth[state], widest=0.2 if caught or chained else 0.05)


@pytest.mark.parametrize("sampler", INDEPENDENT[:3])
def test_intervals_cover_at_their_level_and_are_not_padded(sampler):
    net, rng = sprinkler_network(), np.random.default_rng(0)
    runs = [sampler(net, 1000, WET, rng=rng).marginal("Rain")["yes"] for _ in range(400)]
    assert np.mean([run.covers(0.70792768) for run in runs]) > 0.95 - 4 * math.sqrt(0.0475 / 400)
    spread = np.std([run.value for run in runs])
    assert np.mean([run.se for run in runs]) == pytest.approx(spread, rel=4 / math.sqrt(800))


@pytest.mark.parametrize("sampler", ALL)
def test_a_seed_fixes_the_answer(sampler):
    net = sprinkler_network()
    first, again, other = (sampler(net, 4000, WET, rng=seed) for seed in (1, 1, 2))
    assert first.marginal("Rain")["no"].value == again.marginal("Rain")["no"].value
    # Two seeds can give the same count by chance, but not the same draws.
    assert np.array_equal(first["Cloudy"], again["Cloudy"])
    assert not np.array_equal(first["Cloudy"], other["Cloudy"])


@pytest.mark.parametrize("sampler", ALL)
def test_impossible_evidence_is_a_prompt_error(sampler):
    evidence = {"Either": "no", "Cancer": "yes"}
    with pytest.raises(ValueError, match="is impossible"):
        sampler(asia_network(), 1000, evidence, rng=0)


@pytest.mark.parametrize("sampler", [rejection_sample, likelihood_weighting, gibbs_sample])
def test_evidence_that_no_draw_supports_is_called_rare(sampler):
    net = BayesianNetwork()
    for i in range(13):  # each has one cause among ten
        net.add(f"A{i}", list("abcdefghij"), np.full(10, 0.1))
        net.add(f"B{i}", ["no", "yes"], np.eye(2)[[1] + [0] * 9], parents=[f"A{i}"])
    with pytest.raises(ValueError, match=r"possible but too rare \(probability 1e-13\)"):
        sampler(net, 1000, {f"B{i}": "yes" for i in range(13)}, rng=0)


def test_a_few_heavy_weights_give_a_warning():
    net, evidence = diagnosis_network(), {f"F{j}": "yes" for j in range(12)}
    with pytest.warns(UnreliableEstimateWarning, match="few draws carry"):
        likelihood_weighting(net, 1000, evidence, rng=0).marginal("D0")


@pytest.mark.parametrize("sampler", [rejection_sample, likelihood_weighting, gibbs_sample])
def test_a_state_never_seen_gets_an_upper_bound(sampler):
    net = BayesianNetwork()
    net.add("A", list("abc"), [0.5, 0.5 - 1e-7, 1e-7])
    net.add("B", list("ab"), [[0.1, 0.9], [0.9, 0.1], [0.5, 0.5]], parents=["A"])
    rare = sampler(net, 4000, {"B": "a"}, rng=0).marginal("A")["c"]
    assert rare.value == 0 and 1e-7 < rare.interval()[1] < 0.01


def test_counting_conditions_in_steps_as_in_one():
    kept = forward_sample(sprinkler_network(), 50_000, rng=0).given(WET).given({"Rain": "yes"})
    assert set(kept.labels("Wet")) == {"yes"}
    assert_close(kept.marginal("Sprinkler")["on"], 0.194499)
    assert_close(kept.evidence_probability, 0.4581)
    with pytest.raises(ValueError, match=r"None of the .* draws supports"):
        kept.given({"Rain": "no"})


@pytest.mark.parametrize("sampler", [likelihood_weighting, collapsed, gibbs_sample])
def test_a_thousand_observations_do_not_underflow(sampler, many_readings):
    net, evidence = many_readings
    draws = sampler(net, 10_000, evidence, rng=0)
    assert_close(draws.marginal("Cause")["a"], 0.99)
    if sampler is not gibbs_sample:
        assert_close(draws.log_evidence, exact_log_evidence(net, evidence))


@pytest.mark.slow
def test_a_chain_of_10000_nodes_is_sampled(chain):
    net, evidence = chain(10_000), {"X9999": "a"}
    assert_close(forward_sample(net, 1000, rng=0).marginal("X9999")["a"], 4 / 7)
    run = gibbs_sample(net, 1000, evidence, burn_in=10, rng=0)
    assert_close(run.marginal("X9998")["a"], 0.7, widest=0.03)
    for sampler in INDEPENDENT:
        assert_close(sampler(net, 1000, evidence, rng=0).marginal("X9998")["a"], 0.7, widest=0.03)


def test_real_evidence_is_weighted_by_its_density(gauge):
    evidence = {"Gauge": 3.5}
    truth = exact_marginal(gauge, "Rain", evidence)
    for draws in (
        collapsed_sample(gauge, 20_000, evidence, sampled=["Rain"], rng=0),
        collapsed_sample(gauge, 20_000, evidence, sampled=["Level"], rng=0),
        gibbs_sample(gauge, 20_000, evidence, rng=0),
        weighted := likelihood_weighting(gauge, 20_000, evidence, rng=0),
    ):
        assert_close(draws.marginal("Rain")["yes"], truth["yes"])
    level = truth["no"] * (0.125 / 1.25) * 2.5 + truth["yes"] * (3 - 8 / 17 * 3.5)
    assert_close(weighted.mean("Level"), level)
    with pytest.raises(ValueError, match="no draw will ever equal"):
        rejection_sample(gauge, 10, evidence)


def test_the_ratio_method_reaches_a_rare_event():
    net, evidence = asia_network(), {"X-ray": "yes"}
    event = {"Asia": "yes", "Tuberculosis": "yes", "Cancer": "yes"}
    truth = math.exp(exact_log_evidence(net, evidence | event) - exact_log_evidence(net, evidence))
    assert_close(ratio_likelihood_weighting(net, event, 10_000, evidence, rng=0), truth, truth / 20)
    assert ratio_likelihood_weighting(net, {"X-ray": "no"}, 100, evidence, rng=0).value == 0


def test_collapsing_lowers_the_error_and_collapsing_all_is_exact():
    net = sprinkler_network()
    none, some, every = (
        collapsed_sample(net, 5000, WET, sampled=sampled, rng=0).marginal("Rain")["yes"]
        for sampled in ([], ["Cloudy"], net.variables)
    )
    assert none.value == pytest.approx(0.7079276773)
    assert none.se < 1e-11 < some.se < every.se


@pytest.mark.parametrize(
    "method", [likelihood_weighting, partial(collapsed_sample, sampled=["Cause"])]
)
def test_a_cause_too_rare_to_be_drawn_is_in_the_error_of_what_it_decides(method):
    net = BayesianNetwork()
    net.add("Cause", ["usual", "odd", "rare"], [0.5, 0.5 - 1e-6, 1e-6])
    sign = [[0.5, 0.5], [1e-9, 1 - 1e-9], [0.9, 0.1]]
    net.add("Sign", ["yes", "no"], sign, parents=["Cause"])
    net.add("Fault", ["yes", "no"], [[0, 1], [1, 0], [1, 0]], parents=["Cause"])
    found = method(net, 2000, {"Sign": "yes"}, rng=0).marginal("Fault")["yes"]
    assert found.value < 1e-8
    assert found.covers(0.9e-6 / 0.25)
    assert found.se < 1e-4


@pytest.mark.parametrize("seed", range(5))
def test_some_gibbs_chains_start_in_a_rare_explanation(seed):
    """Two carriers are as likely as two phenocopies, and no single change leads between them."""
    passes, net = [1e-6, 0.5, 1 - 1e-6], BayesianNetwork()
    child = [[np.convolve([1 - a, a], [1 - b, b]) for b in passes] for a in passes]
    for parent in "FM":
        net.add(parent, [0, 1, 2], np.convolve([0.998, 0.002], [0.998, 0.002]))
    for name in "AB":
        net.add(name, [0, 1, 2], child, parents=["F", "M"])
        net.add(f"ill {name}", ["no", "yes"], [[0.999, 0.001]] * 2 + [[0.05, 0.95]], parents=[name])
    with pytest.warns(UnreliableEstimateWarning):
        gibbs_sample(net, 20_000, {"ill A": "yes", "ill B": "yes"}, rng=seed).marginal("F")
