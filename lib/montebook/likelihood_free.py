"""Approximate Bayesian computation, for a model that can only be simulated (chapter 24)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from montebook import _arguments, diagnostics
from montebook._arguments import Array, Distribution, FloatArray, Function, Seed, distributions
from montebook._arguments.noise import require_own_noise
from montebook.estimate import Estimate, estimate, of_one_sample
from montebook.weighted import IndependentSample

__all__ = ["ABCSample", "abc_sample"]

_BATCH = 10_000
_ADVICE = "Raise simulations or lower the tolerance, or use fewer summaries."


@dataclass(frozen=True, eq=False, repr=False)
class ABCSample(IndependentSample):
    """The parameters whose simulations came nearest to the data.

    At best they describe the posterior given the *summaries*. No error bar here allows for what
    the summaries leave out.

    Attributes
    ----------
    points : array of shape (n,) or (n, d)
    distances : array of shape (n,)
    tolerance : float
        No distance is larger.
    simulations : int
        How many were run.
    """

    distances: FloatArray
    tolerance: float
    simulations: int

    def __repr__(self) -> str:
        return f"<ABCSample: {len(self):,} of {self.simulations:,}, within {self.tolerance:.3g}>"

    @of_one_sample
    def mean(self, f: Function | None = None, *, extrapolate: bool = True) -> Estimate:
        """The estimate of E[f] at a tolerance of zero.

        The bias is proportional to the squared distance when that is small, so this is the
        intercept of a line fitted to f against it. It warns if that line is steep, or a
        parameter's variance's is. ``extrapolate=False`` gives the plain average, bias and all.
        """
        values = _arguments.evaluate(f, self.points, events=True)
        if not extrapolate or not np.ptp(self.distances) or not np.ptp(1.0 * values, axis=0).all():
            return estimate(values)
        for watched in values, (self.points - self.points.mean(axis=0)) ** 2:
            _, shift, se = self._line(watched)
            if (np.abs(shift) > np.maximum(3 * se, 0.25 * watched.std(axis=0))).any():
                diagnostics.warn(f"The tolerance is too wide to extrapolate from. {_ADVICE}")
                break
        return estimate(self._line(values)[0])

    @of_one_sample
    def quantile(self, level: ArrayLike, f: Function | None = None) -> Estimate:
        """Quantiles of f *at this tolerance*. It warns if they visibly depend on the distance."""
        found = super().quantile(level, f)
        if np.ptp(self.distances):
            values = _arguments.evaluate(f, self.points)
            cuts = np.quantile(values, np.ravel(_arguments.finite(level, "level")), axis=0)
            _, shift, se = self._line(values[:, None] <= cuts)
            if (np.abs(shift) > 3 * se).any():
                diagnostics.warn(f"The tolerance is wide enough to bias this quantile. {_ADVICE}")
        return found

    def _line(self, values: Array) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Terms whose mean and spread give the intercept; its shift, and the shift's error."""
        x = ((self.distances / self.distances.max()) ** 2).reshape(-1, *[1] * (values.ndim - 1))
        centred, deviations = x - x.mean(), values - values.mean(axis=0)
        slope = (centred * deviations).mean(axis=0) / x.var()
        residuals, lever = deviations - slope * centred, -x.mean() * centred / x.var()
        shift, se = -slope * x.mean(), (lever * residuals).std(axis=0) / np.sqrt(len(x))
        return values.mean(axis=0) + shift + (1 + lever) * residuals, shift, se


def abc_sample(
    simulate: Callable[[Array, np.random.Generator], ArrayLike],
    prior: Distribution,
    observed: ArrayLike,
    n: int,
    *,
    simulations: int | None = None,
    tolerance: float | None = None,
    scale: ArrayLike | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> ABCSample:
    """Draw parameters from the prior, and keep the `n` whose simulated summaries are nearest.

    ``simulate(theta, rng)`` makes a data set for each of up to 10,000 rows of parameters, and
    returns their summaries, of shape (m,) or (m, k), to compare with the `observed` ones. An
    infinite summary is never kept.

    It runs 100 n `simulations` by default, and `n` is at least 10. With a `tolerance`, it keeps the
    first `n` within that Euclidean distance instead, from at most 10,000 n. Each summary is divided
    by its `scale`: by default 1 if there is a tolerance, and otherwise its median absolute
    deviation in the first batch.
    """
    rng, n = np.random.default_rng(rng), _arguments.count(n, minimum=10)
    target = np.atleast_1d(_arguments.finite(observed, "observed"))
    tolerance = None if tolerance is None else _arguments.number(tolerance, "tolerance", minimum=0)
    budget = (100 if tolerance is None else 10_000) * n if simulations is None else simulations
    budget = _arguments.count(budget, "simulations", n)
    labels, simulate = _arguments.labels_of(observed), _arguments.guarded(simulate, "simulate")
    scale = 1.0 if scale is None and tolerance is not None else scale
    unit = None if scale is None else _arguments.scales(scale, "scale", target.shape, labels)
    same = distributions.draw(prior, 1, np.random.default_rng(0))[[0] * 40]
    require_own_noise(lambda rng: simulate(same, rng), "simulate")
    limit, done = np.inf if tolerance is None else tolerance, 0
    points: list[Array] = []
    distances: list[Array] = []
    with tqdm(total=budget, delay=2, unit=" simulations", disable=not progress) as bar:
        while done < budget and (tolerance is None or sum(map(len, points)) < n):
            theta = distributions.draw(prior, min(_BATCH, budget - done), rng)
            simulated = _arguments.aligned(simulate(theta, rng), "the summaries", None, labels)
            summaries = _summaries(simulated, theta, target)
            unit = _spread(summaries) if unit is None else unit
            with np.errstate(over="ignore"):
                distance = np.linalg.norm((summaries - target) / unit, axis=1)
            near = (distance <= limit) & np.isfinite(distance)
            if near.any():
                points.append(theta[near])
                distances.append(distance[near])
            if tolerance is None and sum(map(len, points)) > 2 * n:  # so that memory stays near n
                limit = np.partition(np.concatenate(distances), n - 1)[n - 1]
                kept, found = _nearest(points, distances, n)
                points, distances = [kept], [found]
            done += len(theta)
            bar.update(len(theta))
    if (count := sum(map(len, points))) < n:
        raise ValueError(
            f"Only {count:,} of {done:,} simulations came within the tolerance, and {n:,} are "
            "needed. Raise it or simulations, and check that the model can produce such data."
        )
    if tolerance is not None:
        return ABCSample(np.concatenate(points)[:n], np.concatenate(distances)[:n], tolerance, done)
    kept, found = _nearest(points, distances, n)
    return ABCSample(kept, found, float(found.max()), done)


def _nearest(points: list[Array], distances: list[Array], n: int) -> tuple[Array, Array]:
    """The nearest n, in the order in which they were drawn."""
    distance = np.concatenate(distances)
    chosen = np.sort(np.argsort(distance, kind="stable")[:n])
    return np.concatenate(points)[chosen], distance[chosen]


def _spread(summaries: FloatArray) -> FloatArray:
    if not len(rows := summaries[np.isfinite(summaries).all(axis=1)]):
        raise ValueError("Every simulation in the first batch has an infinite summary.")
    deviations = np.abs(rows - np.median(rows, axis=0))
    typical, average = np.median(deviations, axis=0), deviations.mean(axis=0)
    return np.where(typical > 0, typical, np.where(average > 0, average, 1.0))


def _summaries(found: ArrayLike, theta: Array, target: FloatArray) -> FloatArray:
    values = _arguments.floats(found, "The summaries")
    rows = values[:, None] if values.ndim == 1 else values
    if rows.shape != (shape := (len(theta), *target.shape)) or rows.ndim != 2:
        raise ValueError(
            f"simulate must return a row of summaries like `observed` for each of {len(theta):,}"
            f" parameters, shape {shape}, but it returned shape {values.shape}."
        )
    if (bad := np.isnan(rows).any(axis=1)).any():
        raise ValueError(
            f"A summary is NaN for the parameters {_arguments.show(theta[bad.argmax()])}. Return "
            "inf for a simulation that should never be kept."
        )
    return rows
