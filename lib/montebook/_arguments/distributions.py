"""One way to use scipy's two kinds of distribution: `stats.norm(0, 1)` and `stats.Normal()`.

A univariate distribution with vector parameters stands for independent coordinates.
"""

import math
from typing import Any

import numpy as np

from montebook._arguments.aliases import Array, Distribution, FloatArray, Function
from montebook._arguments.arrays import floats, show
from montebook._arguments.labels import labels_of
from montebook._arguments.rows import by_rows, is_kde


def draw(distribution: Distribution, n: int, rng: np.random.Generator) -> Array:
    """Draw `n` points, of shape (n,) or (n, d)."""
    labels(distribution)
    if normal := _scalar_normal(distribution):
        points = rng.normal(*normal, size=n)
    elif hasattr(distribution, "rvs"):
        size = max(n, 2)  # scipy drops the first axis of a single multivariate draw
        shape = (size, *np.shape(support(distribution)[0]))
        points = distribution.rvs(size=shape if len(shape) > 1 else size, random_state=rng)[:n]
    elif is_kde(distribution):
        columns = distribution.resample(n, seed=rng)
        points = columns[0] if distribution.d == 1 else columns.T
    elif hasattr(distribution, "sample") and hasattr(distribution, "logpdf"):
        points = distribution.sample(n, rng=rng)
    else:
        raise TypeError(
            "Expected a scipy distribution such as stats.norm(0, 1) or stats.Normal(),"
            f" not {type(distribution).__name__}."
        )
    points = np.asarray(points)
    if np.isnan(points.flat[0]):
        raise ValueError("The distribution draws NaN: check its parameters.")
    return points


def log_pdf(distribution: Distribution, points: Array) -> FloatArray:
    """The log density (or log mass) at each point, of shape (n,)."""
    if (normal := _scalar_normal(distribution)) and points.ndim == 1:
        values = np.subtract(points, normal[0], dtype=float)
        values *= math.sqrt(0.5) / normal[1]
        values *= values
        return np.subtract(-math.log(normal[1] * math.sqrt(2 * math.pi)), values, out=values)
    method = distribution.logpmf if is_discrete(distribution) else distribution.logpdf
    values = np.atleast_1d(floats(by_rows(method)(points), "The log density"))
    if _is_circular(distribution):
        values = np.where(np.abs(points) <= math.pi, values, -np.inf)
    return values.sum(axis=1) if values.ndim == 2 else values


def log_pdf_of_draws(proposal: Distribution, points: Array) -> FloatArray:
    """`log_pdf` at the proposal's own draws, where it has to be finite to divide by."""
    values = log_pdf(proposal, points)
    if not np.isfinite(values).all():
        i = np.argmin(np.isfinite(values))
        raise ValueError(
            f"The proposal's log density is {values[i]} at its own draw x = {show(points[i])}."
            " Check its parameters, or change variables to move it away from the boundary."
        )
    return values


def labels(distribution: Distribution) -> list[Any] | None:
    """Those of its pandas parameters, which must agree, since scipy pairs them by position."""
    given = [*getattr(distribution, "args", ()), *getattr(distribution, "kwds", {}).values()]
    found = [own for own in map(labels_of, given) if own and own != list(range(len(own)))]
    if any(own != found[0] for own in found):
        raise ValueError(f"A distribution's parameters have different labels: {found}.")
    return found[0] if found else None


def is_discrete(distribution: Distribution) -> bool:
    # The newer kind has both logpdf and logpmf, and scipy doesn't export its base classes.
    bases = {cls.__name__ for cls in type(distribution).__mro__}
    return "DiscreteDistribution" in bases or not hasattr(distribution, "logpdf")


def method(distribution: Distribution, name: str) -> Function:
    """A univariate distribution's `cdf`, `sf`, `ppf` or `isf`, under either naming."""
    newer = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}.get(name, name)
    found = getattr(distribution, name, None) or getattr(distribution, newer, None)
    if found is None:
        raise TypeError(
            "Expected a univariate scipy distribution such as stats.norm(0, 1),"
            f" not {type(distribution).__name__}."
        )
    return found


def support(distribution: Distribution) -> tuple[Any, Any]:
    if _is_circular(distribution):
        ends = np.full(np.shape(distribution.mean()), math.pi)
        return -ends, ends
    return distribution.support() if hasattr(distribution, "support") else (-np.inf, np.inf)


def _is_circular(distribution: Distribution) -> bool:
    """scipy wraps a von Mises draw into [−π, π], though its density repeats for ever."""
    return type(getattr(distribution, "dist", None)).__name__ == "vonmises_gen"


def _scalar_normal(distribution: Distribution) -> tuple[float, float] | None:
    """The mean and sd of a frozen `stats.norm`. It is the commonest proposal by far, and scipy's
    general machinery takes longer over it than all the rest of importance sampling.
    """
    if type(getattr(distribution, "dist", None)).__name__ != "norm_gen":
        return None
    given = dict(zip(("loc", "scale"), distribution.args, strict=False)) | distribution.kwds
    loc, scale = given.get("loc", 0.0), given.get("scale", 1.0)
    if np.ndim(loc) or np.ndim(scale) or not scale > 0:
        return None
    return float(loc), float(scale)
