"""Rejection sampling (chapter 5).

Propose from q, and keep each point with probability p̃ / (M q). The points that are kept are
exact, independent draws from the target, provided that M q ≥ p̃ everywhere.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from montebook import _arguments, diagnostics
from montebook._arguments import Array, Distribution, FloatArray, Function, Seed, distributions
from montebook._arguments.rows import by_rows
from montebook._errors.gap import Gap
from montebook.estimate import Estimate, covering_error, of_one_sample, proportion
from montebook.weighted import IndependentSample

__all__ = ["RejectionSample", "find_log_bound", "rejection_sample"]

_LARGEST_BATCH = 2**16
_NUMBERS_IN_A_BATCH = 2**22


@dataclass(frozen=True, eq=False)
class RejectionSample(IndependentSample):
    """The accepted `points`, the `acceptance_rate`, and the `log_bound` log M that was used."""

    acceptance_rate: Estimate
    log_bound: float

    @property
    @of_one_sample
    def log_normalizer(self) -> Estimate:
        """log Z. The acceptance rate estimates Z / M."""
        rate = self.acceptance_rate
        accepted, p = rate.value * rate.n, rate.value
        se = covering_error(p, rate.n) if min(accepted, rate.n - accepted) < 10 else rate.se
        return Estimate(self.log_bound + math.log(p), se / p, rate.n, _varied=p < 1)


def accept_reject(
    log_ratio: Function,
    proposal: Distribution,
    log_bound: float,
    size: int,
    rng: np.random.Generator,
) -> tuple[Array, FloatArray]:
    """One round of `size` proposals: those accepted, and the chance that each one had."""
    x = distributions.draw(proposal, size, rng)
    log_chance = log_ratio(x) - log_bound  # log of p̃(x) / (M q(x))
    _require_envelope(x, log_chance, log_bound)
    chance = np.exp(log_chance)
    return x[rng.random(size) < chance], chance


def rejection_sample(
    log_target: Function,
    proposal: Distribution,
    log_bound: float,
    n: int,
    *,
    max_proposals: int | None = None,
    support: Any = None,
    rng: Seed = None,
) -> RejectionSample:
    """Draw exactly `n` independent points from the target.

    `log_bound` is log M, with M q ≥ p̃ everywhere. It is an error if a proposal shows otherwise, or
    as soon as it is clear that `max_proposals` won't yield `n` points. That budget is by default
    1e8 (1e9 / d above ten dimensions), or 100 n if that is more. It warns if the target has mass
    where the proposal has none; `support` is as for `importance_sample`.

    Examples
    --------
    >>> from scipy import stats
    >>> r = rejection_sample(lambda x: np.log(x * (1 - x)), stats.uniform(), np.log(0.25),
    ...                      10_000, rng=0)
    >>> r.points.shape, round(r.acceptance_rate.value, 1)
    ((10000,), 0.7)
    """
    log_target = _arguments.within(support, log_target)
    log_ratio = _log_ratio(log_target, proposal)
    result = collect(log_ratio, proposal, log_bound, n, max_proposals, rng)
    gap = Gap.find(log_target, proposal, result.points)
    diagnostics.warn(gap.in_target(result.log_normalizer.value, len(result.points)))
    return result


def collect(
    log_ratio: Function,
    proposal: Distribution,
    log_bound: float,
    n: int,
    max_proposals: int | None,
    rng: Seed,
) -> RejectionSample:
    """Run rounds of `accept_reject` until there are `n` points, or there is no hope of them."""
    n, log_bound = _arguments.count(n), _arguments.number(log_bound, "log_bound")
    budget = None if max_proposals is None else _arguments.count(max_proposals, "max_proposals")
    rng = np.random.default_rng(rng)
    kept, accepted, proposed, chances = [], 0, 0, 0.0
    size = min(256, budget or 256)
    _arguments.require_vectorised(
        log_ratio, distributions.draw(proposal, 5, np.random.default_rng(0))
    )
    while True:
        points, chance = accept_reject(log_ratio, proposal, log_bound, size, rng)
        kept.append(points)
        accepted, proposed = accepted + len(points), proposed + size
        chances += chance.sum()
        if accepted >= n:
            rate = proportion(accepted, proposed)
            return RejectionSample(np.concatenate(kept)[:n], rate, log_bound)
        dim = math.prod(points.shape[1:])
        budget = budget or max(10**9 // max(dim, 10), 100 * n)
        _require_hope(n, accepted, proposed, chances / proposed, budget)
        needed = int(1.1 * (n - accepted) * proposed / max(accepted, 0.25)) + 16
        size = min(needed, _LARGEST_BATCH, _NUMBERS_IN_A_BATCH // dim + 1, budget - proposed)


def find_log_bound(
    log_target: Function, proposal: Distribution, *, margin: float = 0.01, rng: Seed = None
) -> float:
    """Search for the largest log p̃ − log q, and add a safety `margin`.

    It climbs from the best few of 4,096 proposals. A search can miss a narrow peak, so this
    is not a proof; `rejection_sample` still checks every point that it proposes.
    """
    margin = _arguments.positive(margin, "margin")
    x = distributions.draw(proposal, 4096, np.random.default_rng(rng))
    ratios = _log_ratio(log_target, proposal)(x)
    best = float(ratios.max())
    if best == -np.inf:
        raise ValueError("The target is zero at all 4,096 proposals. Use a proposal closer to it.")
    if distributions.is_discrete(proposal):
        return best + margin

    target = _arguments.guarded(by_rows(log_target))

    def descent(point: FloatArray) -> float:
        point = point.reshape(1, *x.shape[1:])
        with np.errstate(all="ignore"):
            log_q = distributions.log_pdf(proposal, point)[0]
            ratio = float(np.ravel(target(point))[0] - log_q) if log_q > -np.inf else np.nan
        if ratio > best + 50:
            raise ValueError(
                f"The ratio of target to proposal keeps growing at x = {_arguments.show(point[0])},"
                " so no bound exists. Use a proposal with heavier tails."
            )
        return 1e300 if np.isnan(ratio) else min(-ratio, 1e300)

    starts = x[np.argsort(ratios)[-5:]]
    climbs = [optimize.minimize(descent, np.ravel(s), method="Nelder-Mead").fun for s in starts]
    return max(best, -float(min(climbs))) + margin


def _log_ratio(log_target: Function, proposal: Distribution) -> Function:
    return lambda x: (
        _arguments.log_density(log_target, x) - distributions.log_pdf_of_draws(proposal, x)
    )


def _require_envelope(x: Array, log_chance: FloatArray, log_bound: float) -> None:
    worst = np.argmax(log_chance)
    if (excess := log_chance[worst]) > 1e-9 + 1e-14 * abs(log_bound):
        factor = f"{math.exp(excess):.6g}" if excess < 700 else f"exp({excess:.0f})"
        raise ValueError(
            f"The envelope is below the target at x = {_arguments.show(x[worst])}, by a factor of"
            f" {factor}. Raise the log bound to at least {log_bound + excess:.6g}; if that keeps"
            " happening, the proposal's tails are too light for any bound."
        )


def _require_hope(n: int, accepted: int, proposed: int, mean_chance: float, budget: int) -> None:
    generous_rate = (accepted + 5 * math.sqrt(accepted) + 15) / proposed
    too_slow = accepted + generous_rate * (budget - proposed) < n
    # With no acceptance to go on, the chances themselves estimate the rate.
    barren = not accepted and proposed >= budget / 50 and mean_chance * budget < n / 100
    if too_slow or barren:
        rate = f"about {mean_chance:.1e}" if mean_chance else f"below {3 / proposed:.1e}"
        raise ValueError(
            f"The acceptance rate is {rate} ({accepted:,} of {proposed:,}"
            f" proposals), too low to get {n:,} points from max_proposals = {budget:,}. Use a"
            " tighter bound or a closer proposal, raise max_proposals, or try importance sampling."
        )
