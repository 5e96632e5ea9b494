"""Move, reweight, resample: the step shared by particle filters and tempering (chapter 18)."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from montebook import weighted
from montebook._arguments import Array, FloatArray, IntArray


class Step(NamedTuple):
    particles: Array
    weights: FloatArray
    ess: float
    log_increment: float  # the estimate of log p(y_t | earlier observations)
    ancestors: IntArray | None


def filter_steps(
    move: Callable[[Any, int], tuple[Array, Any]],
    resample: Callable[[FloatArray], IntArray],
    steps: int,
    n: int,
    least_ess: float,
) -> Iterator[Step]:
    """The filter itself. `move` gives a step's particles, and the logs of their new factors."""
    z, ancestors, log_w = None, None, np.full(n, -math.log(n))
    for t in range(steps):
        z, log_factor = move(z, t)
        log_w += log_factor
        weights, log_sum = normalise(log_w, t)
        ess = 1 / weights.dot(weights)
        yield Step(z, weights, ess, log_sum, ancestors)

        if ess < least_ess and t + 1 < steps:
            ancestors = resample(weights)
            z, log_w = z[ancestors], np.full(n, -math.log(n))
        else:
            ancestors = None
            log_w -= log_sum


def normalise(log_w: FloatArray, t: int) -> tuple[FloatArray, float]:
    """The weights scaled to sum to one, and the log of their sum before that."""
    top = float(log_w[log_w.argmax()])  # argmax finds any NaN, and is quicker than max
    if top == -math.inf:
        raise ValueError(
            f"Every particle has zero weight at time step {t}. Check that observation, give its "
            "noise heavier tails, or use more particles."
        )
    if not top < math.inf:
        raise ValueError(f"A log density is NaN or +inf at time step {t}.")
    return weighted.normalise(log_w)


def systematic_ancestors(weights: FloatArray, rng: np.random.Generator) -> IntArray:
    """Systematic resampling for an inner loop: it counts the copies, and so needs no search.

    Each row of `weights` is resampled by itself. The result indexes the rows laid end to end.
    """
    cumulative, n = weights.cumsum(axis=-1), weights.shape[-1]
    passed = cumulative / cumulative[..., -1:] * n + rng.random((*weights.shape[:-1], 1))
    copies = np.minimum(passed.astype(np.intp), n)  # so far, the grid points up to each right edge
    copies[..., 1:] -= copies[..., :-1].copy()
    return np.arange(copies.size).repeat(copies.ravel())
