"""The same answer from fewer draws (chapter 12).

Most methods here take a simulation as a function `f(u)` of an (n, dim) array of uniforms, and
choose those uniforms better than independently. Each groups its values into units that are
independent, and takes the standard error from those. `Estimate.n` counts calls of `f`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import qmc

from montebook import _arguments, diagnostics
from montebook._arguments import Distribution, FloatArray, Function, Seed, distributions
from montebook._errors.designs import (
    add,
    counting_calls,
    judge_intercept,
    judge_replicates,
    judge_strata,
    with_edges,
)
from montebook.estimate import Estimate, estimate, mean_and_se

__all__ = [
    "Descent",
    "antithetic",
    "common_random_numbers",
    "control_variates",
    "randomised_qmc",
    "rao_blackwell",
    "saga",
    "sgd",
    "stratified",
]

Gradient = Callable[[FloatArray, Any], ArrayLike]


def antithetic(f: Function, dim: int, n: int, *, rng: Seed = None) -> Estimate:
    """The mean of f, from n / 2 pairs of mirror-image points u and 1 − u."""
    u = _uniforms(_groups(n, 2, "points a pair"), dim, rng)
    there, back = _arguments.evaluate(f, u), _arguments.evaluate(f, 1 - u)
    pairs = add(there, back) / 2  # the pairs are independent; the points are not
    return counting_calls(estimate(pairs), 2 * len(pairs))


def common_random_numbers(
    f: Function, g: Function, dim: int, n: int, *, rng: Seed = None
) -> Estimate:
    """The mean of f − g, with both run on the same `n` points."""
    u = _uniforms(_arguments.count(n), dim, rng)
    return estimate(add(_arguments.evaluate(f, u), -_arguments.evaluate(g, u, "g")))


def control_variates(values: ArrayLike, controls: ArrayLike, means: ArrayLike) -> Estimate:
    """The mean of `values`, corrected by `controls`, of shape (n,) or (n, J), with known `means`.

    It is the intercept of the regression of the values on the centred controls.
    """
    values, centred = _regression_data(values, controls, means)
    design = np.column_stack([np.ones(len(values)), centred])
    fit = np.linalg.pinv(design)  # turns values into coefficients; row 0 gives the intercept
    coefficients = fit @ values
    residuals = add(values, -design @ coefficients)
    leverages = (design * fit.T).sum(axis=1)  # how far each value pulls the fit towards itself
    return judge_intercept(coefficients[0], fit[0], residuals, leverages)


def stratified(f: Function, dim: int, n: int, *, strata: int, rng: Seed = None) -> Estimate:
    """The mean of f, with the first coordinate cut into equal `strata` of n / strata points."""
    strata = _arguments.count(strata, "strata")
    each = _groups(n, strata, "strata")
    u = _uniforms(each * strata, dim, rng)
    u[:, 0] = (np.tile(np.arange(strata), each) + u[:, 0]) / strata
    if (values := _arguments.evaluate(f, u)).size != len(u):
        raise ValueError(f"f must return one number a point, not shape {values.shape}.")
    values = values.reshape(each, strata)
    means, errors = mean_and_se(values)  # one of each a stratum
    se = np.sqrt((errors**2).sum()) / strata
    return judge_strata(means.mean(), with_edges(se, f, dim, n), values)


def rao_blackwell(
    conditional_mean: Function, distribution: Distribution, n: int, *, rng: Seed = None
) -> Estimate:
    """E[f(X, Y)], given the function x ↦ E[f(X, Y) | X = x] and the `distribution` of X."""
    x = distributions.draw(distribution, _arguments.count(n), np.random.default_rng(rng))
    return estimate(_arguments.evaluate(conditional_mean, x, "conditional_mean", events=True))


def randomised_qmc(
    f: Function, dim: int, n: int, *, replicates: int = 16, rng: Seed = None
) -> Estimate:
    """The mean of f, from independently scrambled Sobol' sets of n / replicates points each.

    The size of a set must be a power of two.
    """
    each, rng = _sobol_size(n, replicates), np.random.default_rng(rng)
    values = []
    for _ in range(replicates):
        u = qmc.Sobol(_arguments.count(dim, "dim"), rng=rng).random(each)
        u += 2.0**-31  # to the middle of its cell of the 30-bit grid, so never exactly 0
        values.append(_arguments.evaluate(f, u))
    mean, se = mean_and_se(np.mean(values, axis=1))  # the replicates' averages are independent
    return judge_replicates(mean, with_edges(se, f, dim, n), np.array(values))


@dataclass(frozen=True, eq=False)
class Descent:
    """A run of an optimiser: its `path`, one row a pass through the terms, and SAGA's `table`."""

    path: FloatArray
    table: FloatArray | None = None


def sgd(
    gradient: Gradient,
    start: ArrayLike,
    terms: int,
    *,
    step: float | Callable[[int], float],
    passes: int,
    rng: Seed = None,
) -> Descent:
    """Minimise an average of `terms` functions by following one random term at a time.

    `gradient(theta, i)` is the gradient of term i. `step` is a size, or a function that gives
    the size for each pass, counted from 0.

    Each of the `passes` takes `terms` steps.
    """
    gradient, theta, rng = _begin(gradient, start, terms, rng)
    path = [theta]
    for epoch in range(_arguments.count(passes, "passes")):
        size = _arguments.positive(step(epoch) if callable(step) else step, "step")
        for i in rng.integers(terms, size=terms):
            theta = theta - size * np.asarray(gradient(theta, i))
        path.append(_still_finite(theta))
    return Descent(np.array(path))


def saga(
    gradient: Gradient, start: ArrayLike, terms: int, *, step: float, passes: int, rng: Seed = None
) -> Descent:
    """As `sgd`, with the last gradient seen for each term as a control variate."""
    gradient, theta, rng = _begin(gradient, start, terms, rng)
    table, step = np.zeros((terms, len(theta))), _arguments.positive(step, "step")
    path = [theta]
    for _ in range(_arguments.count(passes, "passes")):
        average = table.mean(axis=0)
        for i in rng.integers(terms, size=terms):
            change = np.asarray(gradient(theta, i)) - table[i]
            theta = theta - step * (change + average)
            table[i] += change
            average += change / terms
        path.append(_still_finite(theta))
    return Descent(np.array(path), table)


def _uniforms(n: int, dim: int, rng: Seed) -> FloatArray:
    return np.random.default_rng(rng).random((n, _arguments.count(dim, "dim")))


def _groups(n: int, size: int, what: str) -> int:
    groups, left = divmod(_arguments.count(n), size)
    if left or groups < 2:
        raise ValueError(
            f"With {size} {what}, n must be a multiple of {size}, at least {2 * size}."
        )
    return groups


def _sobol_size(n: int, replicates: int) -> int:
    each = _groups(n, _arguments.count(replicates, "replicates", 2), "replicates")
    if each & (each - 1):
        better = replicates << each.bit_length()
        raise ValueError(f"n / replicates must be a power of two, not {each}. Try n = {better}.")
    return each


def _regression_data(
    values: ArrayLike, controls: ArrayLike, means: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    controls = _arguments.aligned(controls, "controls", _arguments.labels_of(values))
    means = _arguments.aligned(means, "means", _arguments.labels_of(controls, 1))
    values = _arguments.finite(values, "values", 1)
    controls = _arguments.finite(controls, "controls")
    means = _arguments.finite(means, "means")
    if controls.shape[:1] != values.shape or means.shape not in ((), controls.shape[1:]):
        raise ValueError(
            f"values {values.shape}, controls {controls.shape} and means {means.shape} don't fit:"
            " expected (n,), (n, J) and (J,)."
        )
    centred = (controls - means).reshape(len(values), -1)
    if len(values) < centred.shape[1] + 3:
        raise ValueError(f"{centred.shape[1]} controls need more than {len(values)} values.")
    spread = centred.std(axis=0)
    if not (ranges := np.ptp(centred, axis=0)).all():
        raise ValueError(f"Control {np.argmin(ranges)} is constant in this sample: leave it out.")
    standardised = centred / spread
    if (drift := np.abs(standardised.mean(axis=0)) * np.sqrt(len(values))).max() > 8:
        diagnostics.warn(
            f"The average of control {drift.argmax()} is {drift.max():.0f} standard errors from"
            " the mean given for it. A wrong mean biases the estimate: check it."
        )
    return values, standardised


def _begin(
    gradient: Gradient, start: ArrayLike, terms: int, rng: Seed
) -> tuple[Gradient, FloatArray, np.random.Generator]:
    gradient = _arguments.guarded(gradient, "gradient")
    _arguments.count(terms, "terms")
    theta = _arguments.finite(start, "The parameter vector", ndim=1)
    if (shape := np.shape(gradient(theta, 0))) != theta.shape:
        raise ValueError(f"gradient must return shape {theta.shape}, but it returned {shape}.")
    return gradient, theta, np.random.default_rng(rng)


def _still_finite(theta: FloatArray) -> FloatArray:
    if not np.abs(theta).max() < 1e50:
        raise ValueError("The iterates have blown up, or are NaN. Use a smaller step.")
    return theta
