"""Forward sampling, rejection and likelihood weighting (chapters 13 and 14).

The loops run over variables. Each pass handles one variable of all `n` draws at once.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray, Seed
from montebook.bayesnet._nodes import Values
from montebook.bayesnet.exact import refuse_impossible, unsupported
from montebook.bayesnet.network import BayesianNetwork, Evidence
from montebook.bayesnet.sampling._unseen import WeightLaw
from montebook.bayesnet.sampling.results import NetworkSample, discrete_event
from montebook.estimate import Estimate, proportion


def forward_sample(net: BayesianNetwork, n: int, *, rng: Seed = None) -> NetworkSample:
    """Draw `n` independent samples of all the variables, each given its parents."""
    n = _arguments.count(n)
    return NetworkSample(net, ancestral_draws(net, n, np.random.default_rng(rng)), {}, n)


def ancestral_draws(net: BayesianNetwork, n: int, rng: np.random.Generator) -> dict[str, Array]:
    """An array of `n` draws for each variable."""
    values: dict[str, Array] = {}
    for name in net.variables:  # parents come before their children
        values[name] = net[name].draw(values, n, rng)
    return values


def rejection_sample(
    net: BayesianNetwork,
    n: int,
    evidence: Evidence = None,
    *,
    max_draws: int | None = None,
    rng: Seed = None,
) -> NetworkSample:
    """Sample forward until `n` draws agree with the evidence, and keep those.

    It gives up as soon as it is clear that more than `max_draws` would be needed: by default 100
    `n`, and at least ten million. It is an error if the evidence is impossible, too rare or
    real-valued.
    """
    n, rng = _arguments.count(n), np.random.default_rng(rng)
    observed = discrete_event(net, {} if evidence is None else evidence)
    budget = max(10**7, 100 * n) if max_draws is None else _arguments.count(max_draws, "max_draws")
    largest = max(1000, min(2**17, 2**25 // max(len(net), 1)))
    batches, kept, tried = [], 0, 0
    while kept < n:
        # Five standard deviations more hits than were seen would still be too few.
        if tried >= budget or (kept + 5 * math.sqrt(kept) + 15) * budget < n * tried:
            finding = f"Only {kept:,} of {tried:,} draws agree with the evidence"
            raise unsupported(net, evidence, finding, "Use likelihood_weighting.")
        size = min(int(1.05 * (n - kept) * (tried + 1) / (kept + 1)) + 100, largest, budget - tried)
        values, hits = agreeing_draws(net, size, observed, rng)
        if not hits and not tried:
            refuse_impossible(net, evidence)
        batches.append(values)
        kept, tried = kept + hits, tried + size
    values = {name: np.concatenate([batch[name] for batch in batches])[:n] for name in net}
    return NetworkSample(net, values, observed, n, acceptance=proportion(kept, tried))


def agreeing_draws(
    net: BayesianNetwork, n: int, observed: Values, rng: np.random.Generator
) -> tuple[dict[str, Array], int]:
    """Those of `n` forward draws that agree with the evidence, and their number."""
    values = ancestral_draws(net, n, rng)
    agrees = np.ones(n, dtype=bool)
    for name, state in observed.items():
        agrees &= values[name] == state
    keep = np.flatnonzero(agrees)
    return {name: draws[keep] for name, draws in values.items()}, len(keep)


def likelihood_weighting(
    net: BayesianNetwork, n: int, evidence: Evidence = None, *, rng: Seed = None
) -> NetworkSample:
    """Sample forward with the evidence held fixed, and weight each draw by its likelihood.

    If every weight is zero, the error says whether the evidence is impossible or rare.

    Examples
    --------
    >>> from montebook.bayesnet import sprinkler_network
    >>> draws = likelihood_weighting(sprinkler_network(), 10_000, {"Wet": "yes"}, rng=0)
    >>> draws.marginal("Rain")["yes"].covers(0.7079, 0.999)
    True
    """
    n, observed = _arguments.count(n, minimum=2), net.encode(evidence)
    values, log_weights = weighted_draws(
        net, net.variables, n, observed, np.random.default_rng(rng)
    )
    require_support(net, evidence, log_weights)
    if not observed:
        return NetworkSample(net, values, observed, n)
    law = WeightLaw(net, observed, list(observed))
    return NetworkSample(net, values, observed, n, log_weights=log_weights, _law=law)


def weighted_draws(
    net: BayesianNetwork, names: Iterable[str], n: int, observed: Values, rng: np.random.Generator
) -> tuple[dict[str, Any], FloatArray]:
    """Draw the variables that are not observed, and weight by those that are."""
    values, log_weights = dict(observed), np.zeros(n)
    for name in names:  # parents come before their children
        if name in observed:
            log_weights += net[name].log_prob(values)
        else:
            values[name] = net[name].draw(values, n, rng)
    return values, log_weights


def ratio_likelihood_weighting(
    net: BayesianNetwork,
    event: Mapping[str, Any],
    n: int,
    evidence: Evidence = None,
    *,
    rng: Seed = None,
) -> Estimate:
    """Estimate p(event | evidence) as p(event, evidence) / p(evidence), from two separate runs.

    The first run holds the event fixed too, so it need not wait for a rare event to occur.
    The estimate can exceed 1.

    `event` gives states of discrete variables. Each run has `n` draws.
    """
    n, rng = _arguments.count(n, minimum=2), np.random.default_rng(rng)
    wanted, observed = discrete_event(net, event), net.encode(evidence)

    def run(fixed: Values) -> NetworkSample:
        values, log_weights = weighted_draws(net, net.ancestors(fixed), n, fixed, rng)
        law = WeightLaw(net, fixed, list(fixed))
        return NetworkSample(net, values, fixed, n, log_weights=log_weights, _law=law)

    below = run(observed)
    require_support(net, evidence, below.log_weights)
    if wanted.keys() <= observed.keys() or any(observed.get(v, s) != s for v, s in wanted.items()):
        return below.probability(event)  # the evidence settles it
    above = run(observed | wanted)
    if above.log_weights.max() == -np.inf:  # no hits: the other run gives an upper bound
        diagnostics.warn(below._problem)
        return Estimate(0.0, below._unseen, 2 * n)
    top, bottom = above.log_evidence, below.log_evidence
    ratio = math.exp(min(top.value - bottom.value, 700))
    return Estimate(ratio, ratio * math.hypot(top.se, bottom.se), 2 * n, df=min(top.df, bottom.df))


def require_support(net: BayesianNetwork, evidence: Evidence, log_weights: FloatArray) -> None:
    if log_weights.max() == -np.inf:
        finding = f"None of the {len(log_weights):,} draws supports the evidence"
        raise unsupported(net, evidence, finding, "Take more draws, or use absorb_evidence first.")
