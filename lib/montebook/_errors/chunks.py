"""What is left of a chunk of draws: a few sums, which merge without loss.

Nothing here calls BLAS, whose rounding depends on the number of threads.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray, Function
from montebook._errors.gap import Gap
from montebook._errors.judge import (
    DRAWS,
    WEIGHTS,
    Source,
    Verdict,
    first_problem,
    judge,
    judge_weights,
)
from montebook.estimate import Estimate, are_hits, maybe_not_hits, proportion, with_verdicts
from montebook.weighted import PRODUCTS, SHARES, WeightedSample, from_log_unit, unseen

_KEPT = 2000  # terms from each end: enough to judge their tails
_HITS = ("events", "hits")  # booleans, and numbers that happen to be all 0 or 1


class Summary(Protocol):
    def merge(self, other: Any) -> "Summary": ...

    def result(self, f: Function | None) -> Any: ...


def summarise(chunk: Any, size: int, f: Function | None, quantity: str) -> Summary:
    if not isinstance(chunk, WeightedSample) and quantity != "mean":
        raise ValueError(f"quantity={quantity!r} needs draw to return a WeightedSample.")
    if isinstance(chunk, Estimate | dict):
        if f is not None:
            raise ValueError("f can't be applied to a finished estimate: apply it inside draw.")
        return Average.of(chunk) if isinstance(chunk, Estimate) else Named.of(chunk)
    chunk = of_size(chunk, size)
    if not isinstance(chunk, WeightedSample):
        return Moments.of_values(
            _arguments.evaluate(f, chunk, "draw" if f is None else "f", events=True)
        )
    if quantity == "mean":
        return Ratio.of(chunk, chunk._values(f))
    plain = f is None or quantity == "log_normalizer"
    return Moments.of_terms(np.ones(size) if plain else chunk._values(f), chunk, quantity)


def of_size(chunk: Any, size: int) -> Any:
    chunk = chunk if isinstance(chunk, WeightedSample) else np.atleast_1d(chunk)
    if len(chunk) != size:
        raise ValueError(f"draw was asked for {size} values, but it returned {len(chunk)}.")
    return chunk


def _extremes(rows: FloatArray) -> FloatArray:
    """The lowest and the highest entries of each row, in order."""
    if rows.shape[1] <= 2 * _KEPT:
        return np.sort(rows, axis=1)
    return np.array([_ends(row) for row in rows])


def _ends(row: FloatArray) -> FloatArray:
    if len(row) > 50 * _KEPT:  # a thinned copy gives cuts that spare sorting most of the row
        thinned, depth = np.sort(row[::64]), _KEPT // 32
        low, high = thinned[depth], thinned[-depth]
        if min(np.count_nonzero(m) for m in (row <= low, row >= high)) >= _KEPT:
            row = np.concatenate([row[(row < low) | (row > high)], np.repeat([low, high], _KEPT)])
    row = np.sort(row)
    return np.concatenate([row[:_KEPT], row[-_KEPT:]])


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean and squared deviations of n terms, and the `extremes` among the terms.

    All are in units of exp(log_unit), with one row an output.
    """

    n: int
    log_unit: FloatArray
    mean: FloatArray
    squares: FloatArray
    extremes: FloatArray
    shape: tuple[int, ...]
    quantity: str
    gap: Gap

    @classmethod
    def of_values(cls, values: FloatArray) -> "Moments":
        quantity = "events" if values.dtype == bool else "hits" if are_hits(values) else "mean"
        rows = values.reshape(len(values), -1).T.astype(float, copy=False)
        size = np.maximum(rows.max(axis=1), -rows.min(axis=1))
        # Scaling costs digits, so it is kept for values whose squares would leave a float's range.
        unit = np.where((size > 1e100) | ((size < 1e-100) & (size > 0)), size, 1.0)
        log_unit = np.where(size > 0, np.log(unit), -1e300)
        return cls._of(rows / unit[:, None], log_unit, values.shape[1:], quantity, Gap())

    @classmethod
    def of_terms(cls, values: FloatArray, sample: WeightedSample, quantity: str) -> "Moments":
        rows = values.reshape(len(values), -1).T
        with np.errstate(divide="ignore"):
            log_sizes = sample.log_weights + np.log(np.abs(rows))
        log_unit = np.maximum(log_sizes.max(axis=1), -1e300)
        terms = np.sign(rows) * np.exp(log_sizes - log_unit[:, None])
        return cls._of(terms, log_unit, values.shape[1:], quantity, sample._gap)

    @classmethod
    def _of(cls, terms: Any, log_unit: Any, shape: Any, quantity: str, gap: Gap) -> "Moments":
        """`terms` is overwritten: fresh memory for each step would cost more than the sums."""
        mean = terms.mean(axis=1)
        extremes = _extremes(terms)
        terms -= mean[:, None]
        squares = np.square(terms, out=terms).sum(axis=1)
        return cls(terms.shape[1], log_unit, mean, squares, extremes, shape, quantity, gap)

    def _in_unit(self, log_unit: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        scale = np.exp(self.log_unit - log_unit)
        return self.mean * scale, self.squares * scale**2, self.extremes * scale[:, None]

    def merge(self, other: "Moments") -> "Moments":
        n, log_unit = self.n + other.n, np.maximum(self.log_unit, other.log_unit)
        mean_a, squares_a, extremes_a = self._in_unit(log_unit)
        mean_b, squares_b, extremes_b = other._in_unit(log_unit)
        shift = mean_b - mean_a
        return replace(
            self,
            n=n,
            log_unit=log_unit,
            mean=mean_a + shift * (other.n / n),
            squares=squares_a + squares_b + shift**2 * (self.n * other.n / n),
            extremes=_extremes(np.hstack([extremes_a, extremes_b])),
            quantity=other.quantity if self.quantity in _HITS else self.quantity,
        )

    def result(self, f: Function | None) -> Estimate:
        n, mean = self.n, self.mean
        if self.quantity in _HITS:
            if self.quantity == "hits" and (not mean.any() or (mean == 1).all()):
                diagnostics.warn(maybe_not_hits(mean[0], n))
            return proportion(np.round(mean * n).reshape(self.shape), n)
        se = np.sqrt(self.squares / (n - 1) / n)
        if self.quantity == "mean":
            diagnostics.warn(first_problem(verdicts := self._verdicts(DRAWS), self.shape))
            unit = np.exp(self.log_unit)
            return self._shaped(mean * unit, se * unit, verdicts, df=n - 1)
        verdicts = self._verdicts(PRODUCTS if self.quantity == "integral" else WEIGHTS)
        if (f is None or self.quantity == "log_normalizer") and not verdicts[0].varied:
            se, verdicts = mean * proportion(0, n).se, [Verdict()]  # equal weights: no misses
        if self.quantity == "log_normalizer":
            diagnostics.warn(self.weight_problem() or verdicts[0].problem)
            return self._shaped(self.log_unit + np.log(mean), se / mean, verdicts)
        seen = self.extremes.any(axis=1)
        unit = np.array([from_log_unit(u) if u > -1e300 else 0.0 for u in self.log_unit])
        se = np.where(seen, se * unit, np.inf)
        problem = first_problem(verdicts, self.shape) if seen.all() else unseen(0)
        diagnostics.warn(self.gap.in_integral(f or np.ones_like, se) or problem)
        return self._shaped(mean * unit, se, verdicts)

    def weight_problem(self) -> str | None:
        log_z, weights = self.log_unit[0] + math.log(self.mean[0]), self.extremes[0]
        return self.gap.in_target(log_z, self.n) or judge_weights(weights / weights.max(), n=self.n)

    def _verdicts(self, source: Source) -> list[Verdict]:
        rows = zip(self.extremes, self.mean, self.squares, strict=True)
        return [judge(row - m, source, centre=m, n=self.n, squares=s) for row, m, s in rows]

    def _shaped(
        self, value: FloatArray, se: FloatArray, verdicts: list[Verdict], df: float = math.inf
    ) -> Estimate:
        return with_verdicts(
            value.reshape(self.shape), se.reshape(self.shape), self.n, df, verdicts
        )


@dataclass(frozen=True, eq=False)
class Ratio:
    """A self-normalised mean. `sums[j]` is Σ w² (f − mean)^j, in the unit of `weights`.

    `extremes` are among the terms w (f − mean), each about the mean of its own chunk.
    """

    weights: Moments
    mean: FloatArray
    sums: FloatArray
    extremes: FloatArray

    @classmethod
    def of(cls, sample: WeightedSample, values: FloatArray) -> "Ratio":
        weights = Moments.of_terms(np.ones(len(sample)), sample, "log_normalizer")
        w = np.exp(sample.log_weights - weights.log_unit[0])
        rows = np.moveaxis(values, 0, -1)
        mean = (rows * w).sum(axis=-1) / w.sum()
        shares = (rows - np.expand_dims(mean, -1)) * w
        sums = [(w * w).sum(), (shares * w).sum(axis=-1), (shares * shares).sum(axis=-1)]
        extremes = _extremes(shares.reshape(-1, len(w)))
        return cls(weights, mean, np.array(np.broadcast_arrays(*sums)), extremes)

    def merge(self, other: "Ratio") -> "Ratio":
        weights = self.weights.merge(other.weights)
        scales = [math.exp(p.weights.log_unit[0] - weights.log_unit[0]) for p in (self, other)]
        share = scales[1] * other.weights.mean[0] * other.weights.n / (weights.mean[0] * weights.n)
        mean = self.mean + share * (other.mean - self.mean)
        sums = self._about(mean) * scales[0] ** 2 + other._about(mean) * scales[1] ** 2
        extremes = np.hstack([self.extremes * scales[0], other.extremes * scales[1]])
        return Ratio(weights, mean, sums, _extremes(extremes))

    def _about(self, centre: FloatArray) -> FloatArray:
        (s0, s1, s2), shift = self.sums, self.mean - centre
        return np.array([s0, s1 + shift * s0, s2 + 2 * shift * s1 + shift**2 * s0])

    def result(self, f: Function | None) -> Estimate:
        total = self.weights.mean[0] * self.weights.n
        se = np.sqrt(np.maximum(self.sums[2], 0)) / total
        n, verdicts = self.weights.n, []
        constant = self.sums[2] <= (1e-13 * self.mean) ** 2 * self.sums[0]
        for i, (row, mean) in enumerate(zip(self.extremes, self.mean.flat, strict=True)):
            if constant.flat[i]:
                verdicts.append(Verdict(unseen(mean), varied=round(mean, 12) in (0, 1)))
            else:
                verdicts.append(judge(row, SHARES, n=n, squares=self.sums[2].flat[i]))
        se = np.where(constant, proportion(0, max(1, int(total**2 / self.sums[0].max()))).se, se)
        diagnostics.warn(self.weights.weight_problem() or first_problem(verdicts, se.shape))
        return with_verdicts(self.mean, se, n, math.inf, verdicts)


@dataclass(frozen=True, eq=False)
class Average:
    """Independent estimates of one thing, weighted by their numbers of draws."""

    estimate: Estimate

    @classmethod
    def of(cls, estimate: Any) -> "Average":
        if not isinstance(estimate, Estimate) or not estimate.n:
            raise ValueError("Each chunk must give an Estimate that is based on some draws.")
        return cls(estimate)

    def merge(self, other: "Average") -> "Average":
        a, b = self.estimate, other.estimate
        n = a.n + b.n
        if a.hit_value and a.hit_value == b.hit_value:
            hits = np.round((a.value * a.n + b.value * b.n) / a.hit_value)
            return Average(proportion(hits, n) * a.hit_value)
        return Average(replace(a * (a.n / n) + b * (b.n / n), df=a.df + b.df))

    def result(self, f: Function | None) -> Estimate:
        return self.estimate


@dataclass(frozen=True, eq=False)
class Named:
    """A dict of estimates, such as a marginal of a Bayesian network."""

    parts: dict[Any, Average]

    @classmethod
    def of(cls, estimates: dict[Any, Any]) -> "Named":
        return cls({key: Average.of(estimate) for key, estimate in estimates.items()})

    def merge(self, other: "Named") -> "Named":
        if self.parts.keys() != other.parts.keys():
            raise ValueError("Every chunk must return a dict with the same keys.")
        return Named({key: part.merge(other.parts[key]) for key, part in self.parts.items()})

    def result(self, f: Function | None) -> dict[Any, Estimate]:
        return {key: part.estimate for key, part in self.parts.items()}
