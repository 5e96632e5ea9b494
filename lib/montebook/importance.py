"""Importance sampling (chapters 7 to 9).

Draw from a proposal q, and give each point the weight p̃ / q. The estimators themselves are
methods of the `WeightedSample` that comes back.
"""

from typing import Any

import numpy as np

from montebook import _arguments
from montebook._arguments import Distribution, Function, Seed, distributions
from montebook._arguments.rows import by_rows
from montebook._errors.gap import Gap
from montebook.estimate import Estimate
from montebook.weighted import WeightedSample

__all__ = ["importance_sample", "separate_ratio"]


def importance_sample(
    log_target: Function, proposal: Distribution, n: int, *, support: Any = None, rng: Seed = None
) -> WeightedSample:
    """Draw `n` points from a scipy distribution, and weight them for the target.

    The result's `mean` ignores the target's constant, and its `integral` does not. The target is
    also tried beyond the proposal's ends, to warn of any mass there. If you give its `support`, a
    pair (low, high) of numbers or of vectors, it is never called outside that.
    """
    x = distributions.draw(proposal, _arguments.count(n), np.random.default_rng(rng))
    log_target = _arguments.within(support, log_target)
    _arguments.require_vectorised(log_target, x)
    log_q = distributions.log_pdf_of_draws(proposal, x)
    log_weights = _arguments.log_density(log_target, x, keep=False) - log_q
    gap = Gap.find(log_target, proposal, x)  # any target mass that q can't reach, to warn of it
    return WeightedSample(x, log_weights, log_proposal=log_q, _gap=gap)


def separate_ratio(
    f: Function,
    log_target: Function,
    numerator: Distribution,
    denominator: Distribution,
    n: int,
    *,
    rng: Seed = None,
) -> Estimate:
    """E[f] under an unnormalised target, from `n` draws of each of two proposals.

    `numerator` should resemble abs(f) p̃, and `denominator` should resemble p̃.
    """
    rng = np.random.default_rng(rng)
    log_z = importance_sample(log_target, denominator, n, rng=rng).log_normalizer
    top = importance_sample(lambda x: by_rows(log_target)(x) - log_z.value, numerator, n, rng=rng)
    ratio = top.integral(f)
    # The two samples are independent, so their squared relative errors add.
    return Estimate(ratio.value, np.hypot(ratio.se, ratio.value * log_z.se), 2 * ratio.n)
