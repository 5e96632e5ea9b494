"""Standard errors from the family tree of a population of particles (chapter 18).

Particles with different founders are nearly independent, so an error's terms are added up by
family, and the squared totals estimate its variance (Chan and Lai, 2013; Lee and Whiteley,
2018). Families die out. When too few are left, later particles take over as founders (after
Olsson and Douc, 2019), which is right only if the states have by then forgotten those founders.

A filter calls `observe` at every step and `resample` whenever it resamples. It may ask
for errors after any `observe`.
"""

import math
from collections import deque
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray, IntArray
from montebook._errors import quantiles
from montebook._errors.judge import Source, first_problem, judge
from montebook.estimate import NO_HITS, Estimate, with_verdicts

PARTICLES = Source(
    "the particles' terms",
    "Use more particles.",
    "Estimate a quantile or a bounded function instead.",
    "Use more particles.",
)

_GRACE = 4  # steps that the states are given to forget their new founders
_REMEMBERED = 0.55  # the share of a coordinate's variance that may then lie between families
_LARGEST_VARIANCE = 2.0  # of log Z; beyond it, Z's estimate is nearly always far too small
_UNSEEN = (
    "At most a few particles had weights unlike the rest, so a rare path that none took, such as a"
    " switch of regime, may explain the data far better."
)


@dataclass
class _Cohort:
    """The living families of one generation of founders.

    Ancestors come in increasing order, so a family is a run of neighbours from its start on.
    """

    starts: IntArray
    shares: FloatArray  # of the population, at the last resampling
    gains: FloatArray  # of weight over share, since the founding
    count: float  # the effective number of families

    @classmethod
    def of_all(cls, n: int) -> "_Cohort":
        return cls(np.arange(n), np.full(n, 1 / n), np.zeros(n), n)

    def totals(self, terms: FloatArray) -> FloatArray:
        return terms if len(terms) == len(self.starts) else np.add.reduceat(terms, self.starts)

    def gains_from(self, weights: FloatArray) -> FloatArray:
        return self.totals(weights) - self.shares

    def after(self, gains: FloatArray, ancestors: IntArray) -> "_Cohort":
        starts = ancestors.searchsorted(self.starts)
        sizes = np.concatenate([starts[1:], [len(ancestors)]]) - starts
        alive = sizes.nonzero()[0]
        shares = sizes[alive] / len(ancestors)
        return _Cohort(starts[alive], shares, (self.gains + gains)[alive], 1 / shares.dot(shares))


class Genealogy:
    """The families of `n` particles over `steps` steps, and the variance of log Z so far.

    `df` is the degrees of freedom of `variance`. `lost_at` is the first step at which the families
    ran out while the states still remembered them, or a handful of recent ancestors held all the
    weight. No error after it can be trusted.
    """

    def __init__(self, n: int, steps: int) -> None:
        self.n, self.df = n, n - 1.0
        self.lost_at: int | None = None
        self._cohorts = [_Cohort.of_all(n)]  # oldest first
        self._fewest, self._handful = min(15, max(n / 10, 2)), min(10, 1 + n / 50)
        self._luck = max(4, math.log(steps))  # how much faster than chance lines may ever merge
        self._variance = self._least_variance = self._noise = 0.0
        self._on_trial: list[tuple[_Cohort, int]] = []  # new founders, and when to test them
        self._recent: deque[IntArray] = deque(maxlen=_GRACE)  # the latest ancestors
        self._forebears = np.arange(n)  # of each particle, before those resamplings
        self._step = 0

    def observe(self, weights: FloatArray, states: Array) -> None:
        """Record a step: the particles once they have been moved and weighted."""
        self._step += 1
        if self._on_trial and self._on_trial[0][1] == self._step:
            cohort, _ = self._on_trial.pop(0)
            if _memory(cohort, weights, states) > _REMEMBERED:
                self.lost_at, self._on_trial = self._step - 1 - _GRACE, []
        if self.lost_at is None and self._collapsed(weights):
            self.lost_at, self._on_trial = self._step - 1, []

    def resample(self, weights: FloatArray, ancestors: IntArray) -> None:
        """Record a resampling by these `weights`. `ancestors` must be in increasing order."""
        self._recent.append(ancestors)
        self._forebears = reduce(np.take, self._recent)
        oldest, *younger = self._cohorts
        gains = oldest.gains_from(weights)
        self._variance, self._least_variance, self._noise = self._with(gains)
        cohorts = [oldest.after(gains, ancestors)]
        cohorts += [cohort.after(cohort.gains_from(weights), ancestors) for cohort in younger]
        self._on_trial = [(c.after(c.gains, ancestors), step) for c, step in self._on_trial]
        # Successors are founded ahead of need, so that there is time to forget them.
        if self._cohorts[-1].count < 2 * self._fewest or cohorts[-1].count < self._fewest:
            parents = _Cohort.of_all(self.n)
            cohorts.append(parents.after(parents.gains_from(weights), ancestors))
        if cohorts[0].count < self._fewest:
            cohorts = [c for c in cohorts if c.count >= self._fewest] or cohorts[-1:]
            if self.lost_at is None:
                self._on_trial.append((cohorts[0], self._step + _GRACE))
        self._cohorts, self.df = cohorts, max(cohorts[0].count - 1, 1.0)

    def variance(self, terms: FloatArray) -> FloatArray:
        """The variance of a weighted mean, from the terms weight · (value − mean), one a row."""
        totals = self._cohorts[0].totals(terms)
        squares = totals.dot(totals) if totals.ndim == 1 else np.einsum("ij,ij->j", totals, totals)
        alone = np.abs(totals).max(axis=0) ** 2 > 0.9 * squares  # one family can't show a spread
        return np.where(alone | (len(totals) == 1), math.inf, squares * (1 + 1 / self.df))

    def mean(self, weights: FloatArray, values: FloatArray) -> Estimate:
        """The weighted mean of the present particles' values, judged."""
        columns = values.reshape(self.n, -1)
        mean = weights @ columns
        terms = (columns - mean) * weights[:, None]
        verdicts = [
            judge(t, PARTICLES, centre=m * weights.max())
            for t, m in zip(terms.T, mean, strict=True)
        ]
        diagnostics.warn(first_problem(verdicts, shape := values.shape[1:]))
        se = np.sqrt(self.variance(terms)).reshape(shape)
        return with_verdicts(mean.reshape(shape), se, self.n, self.df, verdicts)

    def quantile(self, weights: FloatArray, values: FloatArray, level: ArrayLike) -> Estimate:
        """Weighted quantiles of the present particles' values."""
        order = np.argsort(values := quantiles.one_number_each(values), kind="stable")
        ranks = np.argsort(order)

        def cdf_error(counts: IntArray) -> tuple[FloatArray, None]:
            below = ranks[:, None] < np.ravel(counts)
            variance = self.variance((below - weights @ below) * weights[:, None])
            return np.sqrt(variance).reshape(np.shape(counts)), None

        return quantiles.quantile(level, values[order], weights[order], cdf_error, self.n, self.df)

    def log_normalizer(self, value: float, weights: FloatArray) -> tuple[Estimate, str | None]:
        """The estimate `value` of log Z with its error, given the last step's weights, and what
        is wrong with it. The caller adds its own advice, and warns."""
        variance, least, noise = self._with(self._cohorts[0].gains_from(weights))
        variance, problem = max(variance, least / 2), None
        if variance < 1e-24:  # every weight was equal: count that as no misses in n draws
            return Estimate(value, NO_HITS / self.n, self.n, _varied=False), _UNSEEN
        df = max(2 * variance**2 / noise, 2.0)
        if variance > _LARGEST_VARIANCE:
            problem = (
                f"The logarithm of the estimate has a variance of at least {variance:.1f}, so it"
                " is probably much too low, and by more than its standard error says."
            )
        elif df < 5:
            problem = _UNSEEN
        elif self._variance == 0:  # no resampling: plain importance sampling
            problem = judge(weights - 1 / self.n, PARTICLES, centre=1 / self.n).problem
        # Z's estimate is unbiased, so its logarithm is low by half its variance.
        se = math.sqrt(variance + variance**2 / 4)
        return Estimate(value, se, self.n, df=df, _bias=-variance / 2), problem

    def _collapsed(self, weights: FloatArray) -> bool:
        """Whether a handful of particles hold the weight, or a handful of forebears whose success
        was inherited. Then step after step has favoured an edge, where particles were too few."""
        shares, own = np.bincount(self._forebears, weights), weights.dot(weights)
        if (merged := shares.dot(shares)) < 1 / self._handful:  # the chance that two lines merge
            return False
        by_chance = own + sum(np.mean(np.bincount(a)[a] - 1) / self.n for a in self._recent)
        return bool(own > 1 / self._handful or merged > self._luck * by_chance)

    def _with(self, gains: FloatArray) -> tuple[float, float, float]:
        """The variance of log Z once the oldest families have made these gains; the same
        without their covariance with earlier gains; and the first's own variance."""
        changes = (2 * self._cohorts[0].gains + gains) * gains  # in each family's squared total
        return (
            self._variance + (1 + 1 / self.df) * float(np.add.reduce(changes)),
            self._least_variance + float(gains.dot(gains)),
            self._noise + float(changes.dot(changes)),
        )


def _memory(cohort: _Cohort, weights: FloatArray, states: Array) -> float:
    """The largest share of any coordinate's variance that lies between families, beyond chance."""
    columns = _arguments.floats(states, "The states").reshape(len(weights), -1)
    deviations = columns - weights @ columns
    terms = deviations * weights[:, None]
    inverse = 1 / np.maximum(cohort.totals(weights), 1e-300)
    between = (cohort.totals(terms) ** 2).T @ inverse
    by_chance = min(float(cohort.totals(weights**2) @ inverse), 0.5)
    total = np.einsum("ij,ij->j", terms, deviations)
    varies = total > 1e-24 * (weights @ columns**2)
    share = float((between[varies] / total[varies]).max()) if varies.any() else 1.0
    return (share - by_chance) / (1 - by_chance)
