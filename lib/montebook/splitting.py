"""Rare events with no proposal to hand: subset simulation (chapter 28)."""

import math
from collections.abc import Iterator
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
from numpy.random import Generator
from scipy import special

from montebook import _arguments, diagnostics
from montebook._arguments import Array, Distribution, FloatArray, Function, IntArray, Seed
from montebook._errors.judge import DRAWS, judge
from montebook._errors.rules import problem_with
from montebook.estimate import Estimate, mean_and_se, proportion, with_verdicts
from montebook.transforms.normals import of_normals

__all__ = ["subset_simulation"]

RUNS, MOVES, MOST_STAGES = 16, 6, 170
Stages = list[tuple[float, float]]


def subset_simulation(
    score: Function, prior: Distribution, level: float, n: int, *, rng: Seed = None
) -> Estimate:
    """Estimate P(score(X) > level), for X from `prior`, as a product of likelier events' chances.

    A pilot run sets the thresholds and the moves. Sixteen independent runs then follow them, so
    each is unbiased, and their spread is the error.

    Parameters
    ----------
    score : function
        Vectorised, and rising towards the event. A route to the event along which it does not
        rise can be missed. A search for one, which warns, tries each axis and far-off slopes.
    prior : scipy distribution, a list of them, or Parameters
        As for `smc_sample`. Each is univariate, or a multivariate normal, t or Dirichlet law.
    n : int
        The particles in all the runs together. A run gets at least 100, and 10 for each halving
        of the probability.
    """
    n, level = _arguments.count(n, minimum=100), _arguments.number(level, "level")
    (score, dim), rng = _checked(score, prior), np.random.default_rng(rng)
    stages, odds = pilot(score, rng.standard_normal((max(n // 8, 500), dim)), level, rng)
    each = math.ceil(max(n / RUNS, 100, 10 * odds))
    z = rng.standard_normal((RUNS * each, dim))
    scores, chances = score(z), np.ones(RUNS)
    for threshold, angle in stages:
        alive = (scores > threshold).reshape(RUNS, each)
        chances *= alive.mean(axis=1)
        picks = np.concatenate([run * each + _copies(alive[run], rng) for run in range(RUNS)])
        z, scores, _ = move(score, z[picks], scores[picks], threshold, angle, rng)
    hits = (scores > level).reshape(RUNS, each)
    if not stages:
        return proportion(hits.sum(), hits.size)
    return _judged(chances * hits.mean(axis=1), odds, score, level, z, rng)


def pilot(score: Function, z: FloatArray, level: float, rng: Generator) -> tuple[Stages, float]:
    """Thresholds that each keep half, an angle for each, and the total odds against survival."""
    scores, angle, odds = score(z), 1.0, 0.0
    stages: Stages = []
    while (threshold := float(np.median(scores))) < level:
        if (alive := scores > threshold).sum() < 10 or len(stages) == MOST_STAGES:
            raise ValueError(_out_of_reach(threshold, level, len(stages)))
        odds += 1 / alive.mean() - 1
        stages.append((threshold, angle))
        picks = _copies(alive, rng)
        z, scores, accepted = move(score, z[picks], scores[picks], threshold, angle, rng)
        angle = min(angle * math.exp(2 * (accepted - 0.4)), 1.0)
    return stages, odds


def move(
    score: Function, z: Array, scores: Array, threshold: float, angle: float, rng: Generator
) -> tuple[Array, Array, float]:
    """Steps that keep the normal law, given a score above `threshold`, and the share accepted."""
    accepted = 0.0
    for _ in range(MOVES):
        turn = angle * rng.uniform(0.5, 1.5, (len(z), 1))
        proposed = np.cos(turn) * z + np.sin(turn) * rng.standard_normal(z.shape)
        keep = (new := score(proposed)) > threshold
        z[keep], scores[keep] = proposed[keep], new[keep]
        accepted += keep.mean() / MOVES
    return z, scores, accepted


def _copies(alive: Array, rng: Generator) -> IntArray:
    """Refill a run with copies of its survivors. If it has none, its estimate is already zero."""
    return np.resize(rng.permutation(np.flatnonzero(alive)), len(alive))


def _checked(score: Function, prior: Distribution) -> tuple[Function, int]:
    if not callable(score):
        raise TypeError(f"score must be a function, not {type(score).__name__}.")
    composed, dim = of_normals(score, prior)
    trial = np.random.default_rng(0).standard_normal((dim + 5, dim))

    def scores(z: FloatArray) -> FloatArray:
        values = np.array(_arguments.floats(composed(z), "score"))
        if values.shape != (len(z),) or np.isnan(values).any():
            raise ValueError(
                f"score must return one number, not NaN, for each of {len(z)} points, but gave"
                f" {_arguments.show(values)}. If it takes one point, use montebook.pointwise."
            )
        return np.clip(values, -1e300, 1e300)

    scores(trial)
    _arguments.require_vectorised(scores, trial, "score")
    return scores, dim


def _out_of_reach(threshold: float, level: float, stages: int) -> str:
    if stages == MOST_STAGES:
        return f"The level {level:g} is out of reach: a score of {threshold:g} is as rare as 1e-50."
    return (
        f"The scores are tied at {threshold:g}, so the level {level:g} is out of reach. If that is"
        " not their maximum, use a continuous score that says how near a point is to the event."
    )


def _judged(
    runs: Array, odds: float, score: Function, level: float, z: Array, rng: Generator
) -> Estimate:
    if not runs.any():
        raise ValueError("Every run died out before it reached the level. Raise n.")
    mean, se = mean_and_se(runs)
    se = np.maximum(se, mean * math.sqrt(odds / len(z)))  # what perfect moves would leave
    seen = SimpleNamespace(spread=runs.std(ddof=1) / mean, most=mean + 4 * se, least=0.0)
    with suppress(ValueError), np.errstate(all="ignore"):  # a score may be undefined so far out
        for floor in _floors(score, level, seen.most, z.shape[1], rng):
            seen.least = max(seen.least, floor)
    diagnostics.warn(problem_with("splitting", seen))
    verdict = judge(runs - mean, DRAWS, centre=float(mean))
    return with_verdicts(mean, se, len(z), RUNS - 1, [verdict])


def _floors(
    score: Function, level: float, chance: float, dim: int, rng: Generator
) -> Iterator[float]:
    """Lower bounds on a probability near `chance`, from searches that ignore the particles."""
    radius = -special.ndtri(tail := min(2 * chance, 0.1))
    width = math.sqrt(1 + radius**2 / dim)  # importance sampling from a wider normal
    z = np.clip(width * rng.standard_normal((200_000 // (dim + 5), dim)), -30, 30)
    weights = np.exp(dim * math.log(width) - (z**2).sum(axis=1) * (1 - width**-2) / 2)
    mean, se = mean_and_se(np.minimum(weights * (score(z) > level), chance * len(z) / 10))
    yield float(mean - 3 * se)
    for u in _directions(score, radius, dim, rng):  # and draws from the half-space beyond radius
        z = rng.standard_normal((32, dim))
        z -= np.outer(z @ u + special.ndtri(tail * (1 - rng.random(32))), u)
        yield tail * (np.mean(score(z) > level) - 0.3)


def _directions(score: Function, radius: float, dim: int, rng: Generator) -> Iterator[FloatArray]:
    """Each axis, both ways, and the score's slopes so far out that any route may be the highest."""
    yield from np.vstack([np.eye(dim), -np.eye(dim)])
    z = np.clip(radius * rng.standard_normal((48, dim)), -30, 30)
    for slope in _arguments.differences(score, z, np.full(z.shape, 1e-3)):
        if 0 < (length := np.linalg.norm(slope)) < np.inf:
            yield slope / length
