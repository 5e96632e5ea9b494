"""Slice sampling, the joint test, and coupled chains."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from studies.calibration._measure import Family, Rng, log_uniform
from studies.calibration.markov import HARD, ridge

from montebook import Estimate, estimate, mcmc


def sliced(makers: list[Any], wide: bool, rng: Rng) -> tuple[Estimate, float]:
    target = makers[rng.integers(len(makers))](rng, wide)
    start = rng.uniform(-2, 2, (32, target.dim))
    with np.errstate(over="ignore"):
        run = mcmc.slice_sample(target.log_density, start, 32 * 250, progress=False, rng=rng)
    return run.mean(target.f), float(target.law.mean())


def right_sampler(rng: Rng) -> tuple[Estimate, float]:
    a, t = log_uniform(rng, 0.5, 20, 2)
    found = mcmc.joint_test(
        rng.gamma(a, size=1000),
        lambda rate, rng: rng.poisson(rate * t),
        lambda rate, y, rng: rng.gamma(a + y) / (1 + t),
        lambda rate, y: np.log(rate) + (y > rate * t),
        rng=rng,
    )
    return found, 0.0


def queue(rng: Rng) -> tuple[Estimate, float]:
    top, up = int(rng.integers(2, 9)), rng.uniform(0.3, 0.7)
    draws = mcmc.coupling_from_the_past(
        lambda x, u: np.clip(x + np.where(u < up, 1, -1), 0, top), 0, top, 500, rng=rng
    )
    lengths = np.arange(top + 1)
    return estimate(draws), float(np.average(lengths, weights=(up / (1 - up)) ** lengths))


def coupled_walks(wide: bool, rng: Rng) -> tuple[Estimate, float]:
    """A log-gamma target, from a start that is too high. If `wide`, most pairs meet too late."""
    shape, d = log_uniform(rng, 1, 30), int(rng.integers(1, 4))
    law = stats.loggamma(shape)
    start = law.mean() + law.std() * rng.normal(rng.uniform(0, 5), 1, (400, d))
    steps, lag = log_uniform(rng, 2, 100, 2).astype(int) if wide else (200, 100)
    pairs = mcmc.coupled_metropolis(
        lambda x: (shape * x - np.exp(x)).sum(axis=1),
        start,
        steps,
        step=law.std() * (log_uniform(rng, 0.3, 5) if wide else rng.uniform(1, 2)),
        lag=lag,
        rng=rng,
    )
    return pairs.mean(lambda x: x[:, 0]), float(law.mean())


def heavy_walks(rng: Rng) -> tuple[Estimate, float]:
    """A heavy tail in the target or in f, or a step that is far too long, from a central start."""
    s, df = rng.uniform(0.5, 2), rng.uniform(2.5, 8)
    log_p, f, truth, step = [
        (lambda x: -np.log(x) - np.log(x) ** 2 / (2 * s**2), None, np.exp(s**2 / 2), 1),
        (lambda x: -df * np.log1p(x) + 0 * np.log(x), None, 1 / (df - 2), 1),
        (lambda x: -(df + 1) / 2 * np.log1p(x**2 / df), np.square, df / (df - 2), 2),
        (lambda x: -(x**2) / 2, lambda x: np.exp(1.5 * s * x), np.exp((1.5 * s) ** 2 / 2), 2),
        (lambda x: -(x**2) / 2, None, 0.0, log_uniform(rng, 30, 1000)),
    ][rng.integers(5)]
    rows, lag = 2 * int(log_uniform(rng, 100, 500)), int(log_uniform(rng, 20, 100))
    with np.errstate(invalid="ignore"):
        pairs = mcmc.coupled_metropolis(
            lambda x: np.nan_to_num(log_p(x), nan=-np.inf),
            np.ones(rows),
            2 * lag,
            step=step * rng.uniform(0.5, 2),
            lag=lag,
            rng=rng,
        )
    return pairs.mean(f), truth


def known_distance(rng: Rng) -> tuple[Estimate, float]:
    """A chain that keeps its state or redraws it, for which the bound is the true distance."""
    chance = log_uniform(rng, 0.03, 0.5)

    def move(x: np.ndarray, y: np.ndarray, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
        fresh, u = rng.random((2, len(x)))
        return np.where(u < chance, fresh, x), np.where(u < chance, fresh, y)

    lag, t = int(log_uniform(rng, 1, 5 / chance)), int(rng.uniform(0, 8) / chance)
    pairs = mcmc.coupled_chains(move, np.full(1000, 2.0), 0, lag=lag, rng=rng)
    return pairs.distance(t), (1 - chance) ** t


def one_mode_of_two(rng: Rng) -> tuple[Estimate, float]:
    far = rng.uniform(5, 8)
    start = rng.normal(far, 1, 200)
    pairs = mcmc.coupled_metropolis(lambda x: -((abs(x) - far) ** 2), start, 80, lag=40, rng=rng)
    return pairs.mean(), 0.0


FAMILIES = [
    Family("`slice_sample`: skewed ridges", partial(sliced, [ridge], False), benign=True),
    Family("`slice_sample`: ridges, heavy tails, funnels, modes", partial(sliced, HARD, True)),
    Family("`joint_test`: a right sampler", right_sampler, benign=True, problems=200),
    Family("`coupling_from_the_past`: queues", queue, benign=True, problems=200),
    Family("`coupled_metropolis`: long lags", partial(coupled_walks, False), benign=True),
    Family("`coupled_metropolis`: any lag and length", partial(coupled_walks, True)),
    Family("`coupled_metropolis`: heavy tails, long steps", heavy_walks, problems=200),
    Family("`coupled_chains`: the bound on the distance", known_distance, problems=200),
    Family("`coupled_metropolis`: a mode with no start", one_mode_of_two, problems=30, hidden=True),
]
