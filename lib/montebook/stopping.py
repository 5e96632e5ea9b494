"""Draw until the standard error is small enough, within a budget (chapters 2 and 10)."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments, diagnostics
from montebook._arguments import Seed
from montebook._errors.chunks import of_size
from montebook.estimate import Estimate, estimate
from montebook.weighted import WeightedSample

__all__ = ["sample_until"]


def sample_until(
    draw: Callable[[int, np.random.Generator], ArrayLike | WeightedSample],
    *,
    se: float | None = None,
    relative_se: float | None = None,
    estimator: Callable[[Any], Estimate] | None = None,
    start: int = 1000,
    budget: int = 10_000_000,
    rng: Seed = None,
) -> Estimate:
    """Keep drawing until the estimate is precise enough and raises no warning.

    Draws that have never varied do not count as precise, even if they are hits of an event.

    `draw(n, rng)` returns n more values, or a `WeightedSample` of n more points. Give one target,
    `se` or `relative_se`. `estimator` turns all the draws so far into an `Estimate`, by default
    their mean. A small first batch, `start`, risks stopping on a lucky standard error. Up to
    `budget` draws are kept in memory. It warns if the budget runs out first. The estimate so far is
    still returned.
    """
    target = _target(se, relative_se)
    budget, rng = _arguments.count(budget, "budget", 2), np.random.default_rng(rng)
    n = min(_arguments.count(start, "start", 2), budget)
    draws = of_size(draw(n, rng), n)
    while True:
        result, doubt = _assess(estimator or _mean, draws)
        shortfall = float(np.max(result.se / target(result)))
        if (shortfall <= 1 and not doubt) or n == budget:
            break
        # The error falls like n^-1/2. Aim just past the target, but trust no forecast far ahead.
        growth = 2.0 if doubt else float(np.clip(1.05 * min(shortfall, 2) ** 2, 1.1, 4))
        more = min(int(growth * n) + 1, budget) - n
        draws, n = _join(draws, of_size(draw(more, rng), more)), n + more
    if shortfall > 1 or doubt:
        reason = doubt or "Raise the budget, ask for less, or reduce the variance."
        diagnostics.warn(f"The budget of {budget:,} draws ran out at {result}. {reason}")
    return result


def _target(se: float | None, relative_se: float | None) -> Callable[[Estimate], Any]:
    if (se is None) == (relative_se is None):
        raise ValueError("Give exactly one of se and relative_se.")
    goal = _arguments.positive(relative_se if se is None else se, "The target error")
    if se is not None:
        return lambda result: goal
    return lambda result: np.maximum(goal * np.abs(result.value), 1e-305)


def _mean(draws: Any) -> Estimate:
    return draws.mean() if isinstance(draws, WeightedSample) else estimate(draws)


def _assess(estimator: Callable[[Any], Estimate], draws: Any) -> tuple[Estimate, str | None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", diagnostics.UnreliableEstimateWarning)
        result = estimator(draws)
    doubt = None
    for warning in caught:
        if warning.category is diagnostics.UnreliableEstimateWarning:
            doubt = str(warning.message)
        else:
            warnings.warn(warning.message, stacklevel=3)
    if not doubt and not (result._varied and np.all(result.se)):
        doubt = "The draws never varied. Use importance sampling to reach where they differ."
    return result, doubt


def _join(old: Any, new: Any) -> Any:
    if not isinstance(old, WeightedSample):
        return np.concatenate([old, new])
    names = [n for n in ("points", "log_weights", "log_proposal") if getattr(old, n) is not None]
    joined: Any = {name: np.concatenate([getattr(old, name), getattr(new, name)]) for name in names}
    return replace(old, **joined)
