"""Slice sampling, one coordinate at a time (chapter 25)."""

import contextlib
import itertools
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments
from montebook._arguments import FloatArray, Function, Seed
from montebook.mcmc._target import Target
from montebook.mcmc.chains import Chains
from montebook.mcmc.runner import chain_lengths, run_chains

MAX_WIDTHS = 20
MAX_SHRINKS = 5000  # enough to go from the largest float to the smallest


def slice_sample(
    log_target: Function,
    start: ArrayLike,
    n: int,
    *,
    burn_in: int | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> Chains:
    """Slice-sample each coordinate in turn. Burn-in finds a width for each.

    The arguments are as for `metropolis_hastings`. A target whose integral along an axis is
    infinite, far out or at zero, is refused. One that is improper in another direction is not
    noticed, except as chains that do not mix.
    """
    rng, target = np.random.default_rng(rng), Target(log_target, start)
    draws, burn_in = chain_lengths(n, len(target.start), burn_in)
    _require_proper(target, target.start)
    widths, clock = np.ones(target.start.shape[1]), itertools.count()

    def log_p(x: FloatArray) -> FloatArray:  # unlike `target`, it lets no NaN pass
        return _arguments.log_density(log_target, target.shaped(x))

    def sweep(old: FloatArray) -> FloatArray:
        x = old.copy()
        for j, width in enumerate(widths):
            x[:, j] = slice_step(partial(_along, log_p, x, j), x[:, j], width, rng=rng)
        if next(clock) < burn_in:
            moved = np.abs(x - old).mean(axis=0)
            widths[:] *= np.where(moved > 0, 4 * moved / widths, 1) ** 0.2
        return x

    x, (points,) = run_chains(sweep, target.start, lambda x: [x], draws, burn_in, progress)
    target.require_vectorised(x)  # equal starts can hide the fault
    return Chains(target.shaped(points), parameters=target.parameters)


def slice_step(log_target: Function, x: ArrayLike, width: float, *, rng: Seed = None) -> FloatArray:
    """One slice update of a number in each chain, by stepping out and shrinking.

    `log_target` always gets an entry for every chain, so each may have its own conditional.
    """
    rng, x = np.random.default_rng(rng), _arguments.finite(x, "x", ndim=1)
    width, log_p = _arguments.positive(width, "width"), partial(_arguments.log_density, log_target)
    level = _arguments.finite(log_p(x), "log_target at x") - rng.exponential(size=len(x))

    left = x - width * rng.random(len(x))
    right, leftward = left + width, rng.integers(MAX_WIDTHS, size=len(x))
    for end, step, allowed in (left, -width, leftward), (right, width, MAX_WIDTHS - 1 - leftward):
        while (grow := (allowed > 0) & (log_p(end) >= level)).any():
            end += step * grow
            allowed -= grow

    new, waiting = x, np.ones(len(x), dtype=bool)
    for _ in range(MAX_SHRINKS):
        new = np.where(waiting, rng.uniform(left, right), new)
        waiting &= log_p(new) < level
        if not waiting.any():
            return new
        left, right = np.where(new < x, new, left), np.where(new < x, right, new)
    raise ValueError("The slice shrank to nothing. log_target must give one value for one point.")


def _along(target: Function, x: FloatArray, j: int, values: ArrayLike) -> FloatArray:
    points = x.copy()
    points[:, j] = values
    return target(points)


def _require_proper(target: Target, x: FloatArray) -> None:
    """Refuse a target in which each power of ten holds as much as the last, without end."""
    for j, sign, power in itertools.product(range(x.shape[1]), (1, -1), (20, -20)):
        places, endless = sign * 10.0 ** (power * np.arange(1, 4)), False
        with np.errstate(all="ignore"), contextlib.suppress(ArithmeticError, ValueError):
            log_p = np.array([_along(target, x, j, place) for place in places])
            gains = np.diff(log_p, axis=0) + power * np.log(10)
            is_exact = log_p[1:] > -1e15  # or rounding makes any tail look flat
            endless = bool(((gains > -1e-6) & is_exact).all(axis=0).any())
        if endless:
            raise ValueError(
                f"The target is improper: its integral along coordinate {j} is still growing at"
                f" {places[-1]:.0e}. Check its sign and its support, and use a proper prior."
            )
