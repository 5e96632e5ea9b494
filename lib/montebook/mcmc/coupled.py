"""Pairs of chains that meet, which bound the burn-in and remove its bias (chapter 26)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray, Function, IntArray, Seed
from montebook._arguments.noise import require_own_noise
from montebook._errors.mixing import Mixing
from montebook._errors.rules import problem_with
from montebook.estimate import Estimate, estimate, of_one_sample, proportion
from montebook.mcmc._target import Target
from montebook.mcmc.chains import Chains


@dataclass(frozen=True, repr=False, eq=False)
class CoupledChains:
    """Independent pairs of chains. Those in `ahead` had taken `lag` steps at time 0.

    Both sets run for at least `steps` steps, and a pair is equal from its entry in
    `meeting_times` on. Nothing here can tell of a mode that no chain has visited.
    """

    ahead: Chains
    behind: Chains
    meeting_times: IntArray
    lag: int
    steps: int

    @of_one_sample
    def distance(self, t: int) -> Estimate:
        """An upper bound on the total variation distance to the target after `t` steps."""
        lags = np.ceil((self.meeting_times - _arguments.count(t, "t", 0)) / self.lag).clip(0)
        # After a long lag, a pair that we have not seen would be late by one lag, and no more.
        long_lag = self.lag * np.count_nonzero(self.meeting_times) > self.meeting_times.sum()
        return proportion(lags.sum(), len(lags)) if long_lag and lags.max() <= 1 else estimate(lags)

    @of_one_sample
    def mean(self, f: Function | str | None = None, *, burn_in: int | None = None) -> Estimate:
        """An unbiased estimate of E[f], from the times after `burn_in`: by default, half."""
        first = self.steps // 2 if burn_in is None else _arguments.count(burn_in, "burn_in", 0)
        if first > self.steps:
            raise ValueError(f"burn_in is {first}, but the chains were run for {self.steps} steps.")
        plain = self.behind.values(f)
        gaps = self.ahead.values(f) - plain
        for t in reversed(range(gaps.shape[1] - self.lag)):
            gaps[:, t] += gaps[:, t + self.lag]
        late = int((self.meeting_times > first).sum())
        for x in np.moveaxis(plain.reshape(*plain.shape[:2], -1)[:, first:], 2, 0):
            if x.shape[1] > 3 and np.ptp(x):  # no correction can come from where no chain has been
                diagnostics.warn(problem_with("pairs", Mixing(x - x.mean(), late)))
        return estimate((plain + gaps)[:, first : self.steps + 1].mean(axis=1))

    def __repr__(self) -> str:
        times = self.meeting_times
        return f"<{len(times):,} pairs of chains, which had all met after {times.max():,} steps>"


def coupled_chains(
    move: Callable[..., Any],
    start: ArrayLike,
    steps: int,
    *,
    lag: int,
    max_steps: int | None = None,
    rng: Seed = None,
) -> CoupledChains:
    """Pair the rows of `start` at random, and run them for `steps` steps and until all have met.

    ``move(x, y, rng)`` returns the next x and y. Each alone must follow the same kernel, and rows
    that are equal must stay so. A good `lag` and half of a good `steps` exceed most meeting times.
    It fails if a pair is still apart after `max_steps`, by default 1,000 more than ten times
    `steps`. Spread the starts out, so that separate modes cause that failure.
    """
    rng, start = np.random.default_rng(rng), _arguments.finite(start, "start")
    steps, lag = _arguments.count(steps, "steps", 0), _arguments.count(lag, "lag")
    if not start.ndim or len(start) < 4 or len(start) % 2:
        raise ValueError(f"start needs an even number of rows, 4 or more, not shape {start.shape}.")
    alike = start[:1].repeat(32, axis=0)
    require_own_noise(lambda rng: _move_both(move, alike, alike, rng)[0], "move")
    x, y = np.split(rng.permutation(start), 2)
    limit = 1000 + 10 * steps if max_steps is None else _arguments.count(max_steps, "max_steps")
    for _ in range(lag):
        x, _ = _move_both(move, x, x, rng)
    path, times = [(x, y)], np.zeros(len(y), dtype=int)
    while (apart := _apart(x, y)).any() or len(path) <= steps:
        if len(path) > max(steps, limit):
            raise ValueError(
                f"{apart.sum():,} of {len(y):,} pairs have not met after {len(path) - 1:,} steps."
                " They may be in separate modes. If not, raise max_steps, or use a better move."
            )
        times += apart
        x, y = _move_both(move, x, y, rng)
        path.append((x, y))
    model = getattr(move, "parameters", None)
    ahead, behind = (Chains(p, parameters=model) for p in np.moveaxis(np.array(path), 0, 2))
    return CoupledChains(ahead, behind, times, lag, steps)


def coupled_metropolis(
    log_target: Function, start: ArrayLike, steps: int, *, step: ArrayLike = 1.0, **options: Any
) -> CoupledChains:
    """`coupled_chains` for the random walk of `metropolis_hastings`, with `lag` among `options`."""
    target = Target(log_target, start)
    scale = _arguments.scales(step, "step", target.shape, _arguments.labels_of(start, 1))
    move: Any = partial(reflected_step, partial(_arguments.log_density, log_target), scale)
    move.parameters = target.parameters
    pairs = coupled_chains(move, target.shaped(target.start), steps, **options)
    _arguments.require_vectorised(log_target, pairs.ahead.points[:, -1])
    return pairs


def reflected_step(
    log_p: Function, step: FloatArray, x: FloatArray, y: FloatArray, rng: np.random.Generator
) -> list[FloatArray]:
    """A random-walk Metropolis step for x and for y, with the same proposal as often as can be."""
    dot = partial(np.sum, axis=tuple(range(1, x.ndim)), keepdims=True)
    noise, gap = rng.standard_normal(x.shape), (x - y) / step
    along, length = dot(noise * gap), dot(gap**2)
    same = -rng.exponential(size=along.shape) <= -along - length / 2
    mirrored = noise - 2 * along * gap / np.where(same, 1, length)
    new_x = x + step * noise
    new_y = np.where(same, new_x, y + step * mirrored)
    log_u = -rng.exponential(size=len(x))  # one uniform decides both
    pairs = (x, new_x), (y, new_y)
    return [np.where(log_u <= log_p(new) - log_p(old), new.T, old.T).T for old, new in pairs]


def _apart(x: FloatArray, y: FloatArray) -> Any:
    return (x != y).reshape(len(x), -1).any(axis=1)


def _move_both(move: Any, x: FloatArray, y: FloatArray, rng: np.random.Generator) -> FloatArray:
    new = np.array(_arguments.finite(_arguments.guarded(move, "move")(x, y, rng), "The moves"))
    if new.shape != (2, *x.shape):
        raise ValueError(f"move must return two arrays of shape {x.shape}, not {new.shape}.")
    if (_apart(*new) & ~_apart(x, y)).any():
        raise ValueError("move parted two equal states. It must give both the same random numbers.")
    return new
