"""The checks on chapter 12's methods, kept apart so that those read like their algorithms."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray, Function
from montebook._errors.judge import DRAWS, Source, Verdict, first_problem, judge
from montebook._errors.rules import problem_with
from montebook.estimate import NO_HITS, Estimate, with_verdicts

_SINGULAR = "If f is unbounded, change variables or use importance sampling."
_MISSED = "If not, its standard error is zero only by chance: take more draws."
_RESIDUALS = DRAWS._replace(what="the residuals", if_few="Take more draws, or use fewer controls.")
_STRATA = Source("the values within strata", "Put more points in each stratum.", _SINGULAR, _MISSED)
_REPLICATES = Source("the replicates", "Use more replicates.", _SINGULAR, _MISSED)


def counting_calls(result: Estimate, n: int) -> Estimate:
    """The mean of groups, as one from `n` calls. A group that is 0 or 1 is not a hit."""
    se = result.se if result._varied else np.where(np.isin(result.value, (0, 1)), np.inf, result.se)
    return replace(result, se=se, n=n, hit_value=None)


def add(a: FloatArray, b: FloatArray) -> FloatArray:
    """a + b. Where they cancel, what rounding leaves must not pass for variation."""
    total = a + b
    cancelled = np.ptp(total, axis=0) <= 1e-12 * np.abs(a).max(axis=0)
    return np.where(cancelled, total.mean(axis=0), total) if cancelled.any() else total


def judge_intercept(
    value: float, pulls: FloatArray, residuals: FloatArray, leverages: FloatArray
) -> Estimate:
    """The intercept Σ pull · value, with an error that includes the coefficients' own."""
    n, unit = len(residuals), np.abs(residuals).max() or 1.0
    df, residuals = n - round(leverages.sum()), residuals / unit
    variance = residuals @ residuals / df * (pulls @ pulls)  # exact for normal residuals
    # A fit hugs its farthest points, so each residual is also taken as if it had been left out.
    terms = pulls * residuals / np.maximum(1 - leverages, 1e-9)
    if (jackknife := terms @ terms * df / n) > variance * (1 + 8 / np.sqrt(df)) or df > 100:
        variance = max(variance, jackknife)
    verdict = judge(terms - terms.mean() if np.ptp(residuals) else 0 * terms, _RESIDUALS)
    fit = SimpleNamespace(leverages=leverages, farthest=leverages.argmax())
    diagnostics.warn(
        (problem_with("regression", fit) if verdict.varied else None) or verdict.problem
    )
    return with_verdicts(value, unit * np.sqrt(variance), n, df, [verdict])


def judge_strata(mean: float, se: float, values: FloatArray) -> Estimate:
    """`values` has a column a stratum."""
    (each, strata), deviations = values.shape, values - values.mean(axis=0)
    # Strata of unequal spread look like a tail. Only f itself can have one.
    tail = cache(partial(_tail_index, values))
    size = np.abs(values).max()
    verdict = judge(deviations.ravel(), _STRATA, centre=size, may_have_tail=lambda: tail() > 0.4)
    df = (each - 1) * strata
    if verdict.varied:  # Satterthwaite's degrees of freedom: few, if a few strata hold the variance
        variances = ((deviations / np.abs(deviations).max()) ** 2).sum(axis=0)
        df = (each - 1) * diagnostics.effective_count(variances)
    se = np.hypot(se, _unseen_jumps(values))
    # A few points can't show a stratum's skew, but all the strata together show if f has a tail.
    spread = SimpleNamespace(df=df, most_df=(each - 1) * strata, k=tail)
    diagnostics.warn(verdict.problem or problem_with("strata", spread))
    return with_verdicts(mean, se, values.size, df, [verdict])


def _unseen_jumps(values: FloatArray) -> float:
    """The error from steps in f that no stratum straddles: each is somewhere between two points."""
    low, high, rises = values.min(axis=0), values.max(axis=0), np.abs(np.diff(values.mean(axis=0)))
    gaps, around = np.maximum(low[1:] - high[:-1], low[:-1] - high[1:]), np.pad(rises, 1)
    jumps = gaps[gaps > 3 * (around[:-2] + around[2:])]
    return 2**0.5 * np.hypot.reduce(jumps, initial=0) / (values.size + values.shape[1])


def with_edges(se: Any, f: Function, dim: int, n: int) -> Any:
    """Add the error from what f does nearer to the cube's first faces than n draws may come."""
    near, axes = min(4 / n, 0.5) / 2.0 ** np.arange(12), range(min(dim, 8))
    u = np.full((len(axes), 2, len(near), dim), 2**0.5 - 1)
    u[axes, :, :, axes] = near, 1 - near
    with suppress(ValueError):  # f may be made for n points, and no others
        values = _arguments.evaluate(f, u.reshape(-1, dim)).reshape(-1, len(near), *np.shape(se))
        steps = np.abs(np.diff(np.moveaxis(values, 1, -1))) * near[1:]
        se = np.hypot(se, np.hypot.reduce(steps.max(axis=-1)))
    return se


def judge_replicates(mean: Any, se: Any, values: FloatArray) -> Estimate:
    """`values` has a row a replicate."""
    (replicates, each), verdicts, unseen = values.shape[:2], [], []
    for own in np.moveaxis(values.reshape(replicates, each, -1), -1, 0):
        deviations = own.mean(axis=1) - own.mean()
        verdict = judge(deviations, _REPLICATES, centre=np.abs(own).max())
        # A few averages show little of their skew, but all the values together show f's tail.
        k = _tail_index(own) if verdict.varied else np.nan
        if -np.inf < k < -0.25:  # the odd poor scramble of a bounded f errs either way alike
            verdict = Verdict()
        elif k < np.inf and not verdict.problem:
            problem = problem_with("scrambles", SimpleNamespace(k=k, df=verdict.df))
            verdict = verdict._replace(problem=problem)
        verdicts.append(verdict)
        # If every replicate has as many points past a step in f, the next may have one more.
        widest = (gaps := np.diff(ordered := np.sort(own, axis=None))).argmax()
        is_hidden = not np.ptp((own > ordered[widest]).sum(axis=1))
        unseen.append(is_hidden * gaps[widest] / each * NO_HITS / replicates)
    se = np.hypot(se, np.reshape(unseen, np.shape(se)))
    diagnostics.warn(first_problem(verdicts, np.shape(mean)))
    return with_verdicts(mean, se, replicates * each, replicates - 1, verdicts)


def _tail_index(values: FloatArray) -> float:
    """The tail index on the side that reaches farther. See `diagnostics.pareto_k`."""
    d = values.ravel() - np.median(values)
    d = d if d.max() >= -d.min() else -d
    return diagnostics.tail_index((d - d.min()) / np.ptp(d))
