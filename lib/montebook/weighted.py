"""Points with importance weights, held in log space (chapters 7, 8, 10 and 11).

`WeightedSample.integral` is the plain estimator and `WeightedSample.mean` the
self-normalised one. Each checks the terms that it averages, and warns if its standard error
can't be trusted.
"""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray, Function, Seed
from montebook._errors import quantiles
from montebook._errors.gap import Gap
from montebook._errors.judge import ROUNDING, WEIGHTS, Verdict, first_problem, judge, judge_weights
from montebook.direct import categorical
from montebook.estimate import (
    NO_HITS,
    Estimate,
    covering_error,
    estimate,
    of_one_sample,
    proportion,
    with_verdicts,
)
from montebook.transforms.parameters import Parameters, of_points

__all__ = ["WeightedSample"]

SHARES = WEIGHTS._replace(what="the terms (f - mean)·w")
PRODUCTS = WEIGHTS._replace(what="the terms f·w")
_EQUAL = 1e-10  # weights are exponentials of differences, so their rounding errors are large


def normalise(log_weights: FloatArray) -> tuple[FloatArray, float]:
    """Weights that sum to one, and the log of the sum that they were divided by."""
    largest = log_weights.max()
    weights = log_weights - largest
    np.exp(weights, out=weights)  # at most 1, and one of them is exactly 1
    total = weights.sum()
    weights /= total
    return weights, largest + np.log(total)


def self_normalised(values: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The weighted mean, and each draw's share of its error. The weights sum to one.

    The shares are nearly independent, so the standard error is their root sum of squares.
    """
    mean = weights @ values
    shares = (values - mean).T
    shares *= weights
    return mean, shares


@dataclass(frozen=True, repr=False, eq=False)
class WeightedSample:
    """Independent draws from a proposal q, each with its log weight log p̃ − log q.

    Wherever a method takes `f`, that is a vectorised function of the points with one value
    (or row) for each. It is only called on points of positive weight. An array of its values
    at all the points will do as well.

    `points` has a row for each log weight. A log weight of -inf is ordinary; NaN and +inf are
    errors. Only `reweight` needs `log_proposal`, which is log q at the points.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(0, 2, size=10_000)
    >>> s = WeightedSample(x, -x**2 / 2 + x**2 / 8)
    >>> s.mean(np.square).covers(1.0)
    True
    """

    points: Array
    log_weights: FloatArray
    _: KW_ONLY
    log_proposal: FloatArray | None = None
    parameters: Parameters | None = None
    _origin: object = field(default_factory=object)  # which reweighting keeps
    _gap: Gap = field(default_factory=Gap)
    # What was wrong with the weights before they were truncated or smoothed.
    _inherited: str | None = None

    def __post_init__(self) -> None:
        rows = _arguments.labels_of(self.points) or _arguments.labels_of(self.log_weights)
        given = _arguments.aligned(self.log_weights, "log_weights", rows)
        log_weights, _ = diagnostics.checked_log_weights(given)
        object.__setattr__(self, "log_weights", log_weights)
        object.__setattr__(self, "points", np.asarray(self.points))
        if self.log_proposal is not None:
            log_proposal = _arguments.aligned(self.log_proposal, "log_proposal", rows)
            log_proposal = _arguments.floats(log_proposal, "log_proposal")
            object.__setattr__(self, "log_proposal", log_proposal)
        for name, array in (("points", self.points), ("log_proposal", self.log_proposal)):
            if array is not None and array.shape[:1] != log_weights.shape:
                raise ValueError(
                    f"There are {len(log_weights)} log weights, but {name} has shape"
                    f" {array.shape}: it needs one row for each weight."
                )

    def __len__(self) -> int:
        return len(self.log_weights)

    def __repr__(self) -> str:
        return f"WeightedSample(n={len(self):,}, ess={self.ess:,.1f}, pareto_k={self.pareto_k:.2f})"

    @property
    def weights(self) -> FloatArray:
        """The weights, divided by their sum."""
        return self._normalised[0]

    @cached_property
    def ess(self) -> float:
        """The effective sample size, 1 / Σ w̄²."""
        return float(1 / (self.weights @ self.weights))

    @cached_property
    def pareto_k(self) -> float:
        """The estimated tail index of the weights: see `diagnostics.pareto_k`."""
        return diagnostics.tail_index(self.weights)

    @property
    @of_one_sample
    def log_normalizer(self) -> Estimate:
        """log Z, the log of the integral of p̃, from the mean weight."""
        found, problem = self._log_normalizer()
        diagnostics.warn(self._weight_problem or problem)
        return found

    @of_one_sample
    def mean(self, f: Function | ArrayLike | None = None) -> Estimate:
        """The self-normalised estimate of E[f] under the target. By default f(x) = x."""
        n, values = self._size(), self._values(f)
        columns = values.reshape(n, -1)
        mean, shares = self_normalised(columns, self.weights)
        se, verdicts = np.empty(len(mean)), []
        for j, row in enumerate(shares):
            largest = max(row.max(), -row.min())
            if largest <= 1e-9 * abs(mean[j]) and self._is_constant(columns[:, j]):
                mean[j] = columns[np.argmax(self.weights), j]
                se[j] = proportion(0, max(1, int(self.ess + 1e-6))).se
                verdicts.append(Verdict(unseen(mean[j]), varied=mean[j] in (0, 1)))
                continue
            row /= largest or 1.0
            se[j] = largest * math.sqrt(squares := row @ row)
            has_tail = partial(self._may_have_tail, columns[:, j])
            verdicts.append(judge(row, SHARES, squares=squares, may_have_tail=has_tail))
        shape = values.shape[1:]
        diagnostics.warn(self._weight_problem or first_problem(verdicts, shape))
        return with_verdicts(mean.reshape(shape), se.reshape(shape), n, math.inf, verdicts)

    @of_one_sample
    def integral(self, f: Function | ArrayLike | None = None) -> Estimate:
        """The plain estimate of the integral of f · p̃. By default f(x) = 1, which gives Z.

        It is unbiased. If no draw has f · w ≠ 0, the standard error is infinite. If the
        proposal is so good that every f · w is the same, the error is that of no misses in n draws.
        """
        f = _one if f is None else f
        n, values = self._size(), self._values(f)
        results = [self._plain(column) for column in values.reshape(n, -1).T]
        value, se = (np.reshape([r[i] for r in results], values.shape[1:]) for i in (0, 1))
        verdicts = [r[2] for r in results]
        gap = self._gap.in_integral(f, se)
        diagnostics.warn(self._inherited or gap or first_problem(verdicts, value.shape))
        found = with_verdicts(value, se, n, math.inf, verdicts)
        return found if all(r[3] for r in results) else replace(found, _varied=False)

    @of_one_sample
    def cdf(self, at: ArrayLike, f: Function | ArrayLike | None = None) -> Estimate:
        """P(f(X) ≤ at) under the target, for a number or an array of them."""
        at = _arguments.finite(at, "at")
        values, weights = self._sorted(f)
        diagnostics.warn(self._weight_problem)
        below = np.searchsorted(values, at, side="right")
        p, se = self._share_below(weights, below)
        # A side with few effective draws may not have shown its own spread.
        few = np.minimum(p, 1 - p) <= se * math.sqrt(10)
        worth = np.where(se > 0, p * (1 - p) / np.maximum(se, 1e-150) ** 2, self.ess)
        # An unseen draw would weigh about as much as its neighbours.
        near = weights[np.clip(np.add.outer(below, np.arange(-3, 3)), 0, len(weights) - 1)]
        floor = np.maximum(covering_error(p, worth), NO_HITS * near.max(axis=-1))
        return Estimate(p, np.where(few, np.maximum(se, floor), se), len(self))

    @of_one_sample
    def quantile(self, level: ArrayLike, f: Function | ArrayLike | None = None) -> Estimate:
        """Quantiles of f(X) under the target, by inverting the weighted cdf.

        The standard error is the cdf's own, carried through that inverse (Woodruff's method).
        """
        values, weights = self._sorted(f)

        def cdf_error(count: Array) -> tuple[FloatArray, str | None]:
            return self._share_below(weights, count)[1], self._weight_problem

        return quantiles.quantile(level, values, weights, cdf_error, len(self))

    def resample(self, n: int | None = None, *, rng: Seed = None) -> Array:
        """Draw `n` unweighted points (by default as many as there are), with replacement."""
        diagnostics.warn(self._weight_problem)
        return self.points[categorical(self.weights, len(self) if n is None else n, rng=rng)]

    def reweight(self, log_target: Function) -> "WeightedSample":
        """The same points, weighted for another target."""
        if self.log_proposal is None:
            raise ValueError(
                "Reweighting needs the proposal's density. Make the sample with"
                " importance_sample, or pass log_proposal= to WeightedSample."
            )
        _arguments.require_vectorised(log_target, self.points)
        log_weights = _arguments.log_density(log_target, self.points) - self.log_proposal
        gap = self._gap.for_target(log_target)
        return replace(self, log_weights=log_weights, _gap=gap, _inherited=None)

    def truncated(self) -> "WeightedSample":
        """Cap the weights at √n times their mean, which trades some variance for a bias.

        That mean is the sample's, so a huge weight raises its own cap: it is cut by a factor
        of at most √n, and a variance that was infinite stays so. A cap fixed in advance would
        make it finite. The standard error leaves the bias out, so a warning about the raw
        weights stays.
        """
        log_cap = self._normalised[1] - math.log(len(self)) / 2
        return self._with(np.minimum(self.log_weights, log_cap))

    def smoothed(self) -> "WeightedSample":
        """Replace the largest weights by the quantiles of their fitted Pareto tail.

        The standard error leaves the bias out, so a warning about the raw weights stays.
        """
        return self._with(diagnostics.pareto_smooth(self.log_weights))

    def _with(self, log_weights: FloatArray) -> "WeightedSample":
        return replace(self, log_weights=log_weights, _inherited=self._weight_problem)

    @cached_property
    def _normalised(self) -> tuple[FloatArray, float]:
        return normalise(self.log_weights)

    @cached_property
    def _alive(self) -> Any:
        """An index of the points with positive weight."""
        return slice(None) if self.log_weights.min() > -np.inf else self.log_weights > -np.inf

    @cached_property
    def _weight_problem(self) -> str | None:
        gap = self._gap.in_target(self._normalised[1] - math.log(len(self)), len(self))
        return gap or self._inherited or judge_weights(self.weights)

    def _log_normalizer(self) -> tuple[Estimate, str | None]:
        n, bounded = self._size(), partial(self._may_have_tail, np.zeros(1))
        value, squares = self._normalised[1] - math.log(n), max(1 / self.ess - 1 / n, 0)
        verdict = Verdict()
        if squares < 1e-12 / n and np.ptp(self.weights) <= _EQUAL / n:
            return Estimate(value, proportion(0, n).se, n, _varied=False), None
        if self.weights.max() ** 2 > squares / 1000:  # else spare a large sample the copy
            verdict = judge(self.weights - 1 / n, WEIGHTS, centre=1 / n, may_have_tail=bounded)
        se = math.sqrt(squares * n / (n - 1))
        return Estimate(value, se, n, df=verdict.df, _bias=-(se**2) / 2), verdict.problem

    def _may_have_tail(self, values: FloatArray) -> bool:
        """Bounded weights make clusters, not a tail. Then only f can have one."""
        if self.pareto_k >= 0:
            return True
        own = np.abs(values - np.median(values))
        return bool(own.any() and diagnostics.heavy_tail(own / own.max()))

    def _size(self) -> int:
        return _arguments.count(len(self), "For a standard error, the number of draws", minimum=2)

    def _values(self, f: Function | ArrayLike | None) -> FloatArray:
        if (f := of_points(f, self.parameters)) is None or callable(f):
            alive = _arguments.evaluate(f, self.points[self._alive], keep=False)
        elif (given := _arguments.floats(f, "f")).shape[:1] == (len(self),):
            alive = _arguments.finite(given[self._alive], "The values of f")
        else:
            raise ValueError(f"f needs a row for each of {len(self)} points, not {given.shape}.")
        if len(alive) == len(self):
            return alive
        values = np.zeros((len(self), *alive.shape[1:]))
        values[self._alive] = alive
        return values

    def _is_constant(self, column: FloatArray) -> bool:
        counted = column[self.weights > 0]
        return bool(np.ptp(counted) <= ROUNDING * abs(counted[0]))

    def _plain(self, values: FloatArray) -> tuple[float, float, Verdict, bool]:
        """The estimate, its standard error, the verdict, and whether the terms varied."""
        # Scale by the largest weight that counts: the others may be 1e300 times as big.
        log_weights = self.log_weights
        if not values.all():
            log_weights = np.where(values != 0, log_weights, -np.inf)
        if (log_unit := log_weights.max()) == -np.inf:
            return 0.0, np.inf, Verdict(unseen(0)), False
        terms = np.subtract(log_weights, log_unit)
        np.multiply(np.exp(terms, out=terms), values, out=terms)
        low, high = terms.min(), terms.max()
        terms /= (largest := max(high, -low))
        mean, n = terms.mean(), len(terms)
        unit = from_log_unit(log_unit + math.log(largest))
        if high - low <= _EQUAL * largest:
            # A perfect proposal does this. So does an f whose exceptions were all missed.
            if self._is_constant(values) and values[0] != 1:
                return mean * unit, np.inf, Verdict(unseen(values[0])), False
            return mean * unit, unit * proportion(0, n).se, Verdict(), False
        terms -= mean
        squares, has_tail = terms @ terms, partial(self._may_have_tail, values)
        verdict = judge(terms, PRODUCTS, centre=mean, squares=squares, may_have_tail=has_tail)
        return mean * unit, math.sqrt(squares / (n - 1) / n) * unit, verdict, True

    def _sorted(self, f: Function | ArrayLike | None) -> tuple[FloatArray, FloatArray]:
        values = quantiles.one_number_each(self._values(f)[self._alive])
        order = np.argsort(values)
        return values[order], self.weights[self._alive][order]

    @staticmethod
    def _share_below(weights: FloatArray, count: Any) -> tuple[FloatArray, FloatArray]:
        """The weight of the first `count` points, and its delta-method standard error."""

        def split(terms: FloatArray) -> tuple[FloatArray, FloatArray]:
            after = np.append(np.cumsum(terms[::-1])[::-1], 0)
            return np.append(0, np.cumsum(terms))[count], after[count]

        (p, q), (low, high) = split(weights), split(weights**2)
        return p / (p + q), np.sqrt(low * q**2 + high * p**2)


def _one(points: Array) -> FloatArray:
    return np.ones(len(points))


def from_log_unit(log_unit: float) -> float:
    if not -705 < log_unit < 709:
        raise ValueError(
            f"The integral is about exp({log_unit:.0f}), beyond the range of a float."
            " Use log_normalizer and mean, or add a constant to the log target."
        )
    return math.exp(log_unit)


def unseen(value: float) -> str:
    return (
        f"f is {value:g} at every draw that has any weight, so the draws say nothing of the"
        " region where it is not. Use a proposal that reaches that region."
    )


@dataclass(frozen=True, eq=False)
class IndependentSample:
    """Independent `points` from the target itself, one a row, which need no weights."""

    points: Array

    def __len__(self) -> int:
        return len(self.points)

    @property
    def ess(self) -> float:
        """The effective sample size. The draws are independent, so it is their number."""
        return float(len(self))

    @of_one_sample
    def mean(self, f: Function | None = None) -> Estimate:
        """The estimate of E[f] under the target, for a vectorised f. By default f(x) = x."""
        return estimate(_arguments.evaluate(f, self.points, events=True))

    @of_one_sample
    def quantile(self, level: ArrayLike, f: Function | None = None) -> Estimate:
        """Quantiles of f(X) under the target, each with its standard error."""
        return WeightedSample(self.points, np.zeros(len(self))).quantile(level, f)
