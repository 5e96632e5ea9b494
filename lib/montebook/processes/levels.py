"""Multilevel Monte Carlo for diffusions (chapter 27)."""

import math
from contextlib import suppress
from functools import partial, reduce
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray, Function, Seed
from montebook._errors.chunks import Moments
from montebook._errors.judge import DRAWS, judge
from montebook._errors.rules import problem_with
from montebook.estimate import Estimate, with_verdicts
from montebook.processes.paths import euler_maruyama

MOST_STEPS = 2**14
_PAYOFFS = DRAWS._replace(
    what="the payoffs", if_few="Ask for a smaller se.", if_constant="If not, tilt the drift."
)


def multilevel(
    payoff: Function,
    drift: Function,
    diffusion: Function,
    x0: ArrayLike,
    horizon: float,
    se: float = 1e-3,
    *,
    steps: int = 4,
    budget: float = 1e10,
    rng: Seed = None,
) -> Estimate:
    """The mean payoff of a diffusion's path, to an error `se` that allows for the step's bias.

    Parameters
    ----------
    payoff : function
        It maps an array of shape (paths, times), or (paths, times, d), to one of shape (paths,).
        The times run evenly from 0 to `horizon`, and their number changes from call to call.
    drift, diffusion, x0, horizon
        As for `euler_maruyama`.
    se : float
        The bias in it is bounded by supposing that it falls at least as fast as the step's square
        root. If 16,384 steps leave too much, the error is larger than this, with a warning.
    steps : int
        Every grid has this many steps, times a power of two. Use 12 for monthly dates.
    budget : float
        A run that would need more Euler steps than this, over all its paths, is refused.
    """
    se = _arguments.positive(se, "se")
    solve = partial(euler_maruyama, drift, diffusion, x0, horizon)
    levels = Levels(payoff, solve, x0, steps, budget, rng)
    levels.top_up(np.full(5, 2000))
    while True:
        variances, costs = levels.variances(), levels.costs()
        wanted = np.sqrt(variances / costs) * np.sqrt(variances * costs).sum() / (8 / 9 * se**2)
        wanted = np.maximum(wanted, 10 * levels.largest() / se)  # no one path may matter
        if (wanted > 1.02 * levels.counts()).any():
            levels.top_up(wanted)
        elif (sizes := abs(levels.terms())).any() and diagnostics.effective_count(sizes) < 100:
            levels.top_up(2 * levels.counts())  # too few paths have paid to show the variances
        elif levels.bias() > se / 3 and levels.steps << len(wanted) <= MOST_STEPS:
            levels.top_up(np.append(wanted, 100))  # a finer level
        else:
            return levels.total(se)


class Levels:
    """Running sums of the payoff on the coarsest grid, and of each halving's correction to it."""

    def __init__(
        self, payoff: Function, solve: Function, x0: ArrayLike, steps: int, budget: float, rng: Seed
    ) -> None:
        self.payoff, self.solve, self.shape = payoff, solve, np.shape(x0)
        self.rng = np.random.default_rng(rng)
        self.steps = _stable(solve, self.shape, _arguments.count(steps, "steps"), self.rng)
        self.budget = _arguments.positive(budget, "budget")
        self.sums: list[Moments] = []
        trial = solve(self.rng.standard_normal((7, self.steps, *self.shape)))
        _arguments.require_vectorised(payoff, trial, "payoff")

    def corrections(self, level: int, n: int) -> FloatArray:
        """Payoffs on a level's grid, less those on the one before, for the same Brownian paths."""
        z = self.rng.standard_normal((self.steps << level, n, *self.shape)).swapaxes(0, 1)
        return self._payoffs(z) - (self._payoffs(_coarsened(z)) if level else 0)

    def top_up(self, wanted: FloatArray) -> None:
        """Bring each level towards its `wanted` paths, in chunks that fit in memory."""
        if (cost := wanted @ (self.steps * 2.0 ** np.arange(len(wanted)))) > self.budget:
            raise ValueError(
                f"This error would take {cost:.1e} Euler steps or more, which is over the budget."
                " Raise se or budget. If the drift is stiff, raise steps."
            )
        for level, count in enumerate(np.ceil(wanted).astype(int)):
            parts = self.sums[level : level + 1]
            left = min(count - parts[0].n, 10 * parts[0].n) if parts else count  # then look again
            chunk = min(2**14, 2**22 // (self.steps << level) // math.prod(self.shape) + 1)
            for done in range(0, left, chunk):
                values = self.corrections(level, max(min(chunk, left - done), 2))
                parts = [reduce(Moments.merge, parts, Moments.of_values(values))]
            self.sums[level : level + 1] = parts

    def counts(self) -> FloatArray:
        return np.array([float(s.n) for s in self.sums])

    def costs(self) -> FloatArray:
        return np.array([1, *(1.5 * 2.0 ** np.arange(1, len(self.sums)))])

    def means(self) -> FloatArray:
        return np.array([s.mean[0] * np.exp(s.log_unit[0]) for s in self.sums])

    def variances(self) -> FloatArray:
        return np.array([s.squares[0] * np.exp(2 * s.log_unit[0]) / (s.n - 1) for s in self.sums])

    def extremes(self) -> list[FloatArray]:
        return [(s.extremes[0] - s.mean[0]) * np.exp(s.log_unit[0]) for s in self.sums]

    def terms(self) -> FloatArray:
        """The sum's extreme terms. Each is one path's deviation, over its level's count."""
        return np.concatenate([d / s.n for d, s in zip(self.extremes(), self.sums, strict=True)])

    def largest(self) -> FloatArray:
        """The largest deviation from two levels before each onwards: a rare one may not show."""
        sizes = [np.abs(ends).max() for ends in self.extremes()]
        return np.array([max(sizes[max(k - 2, 0) :]) for k in range(len(sizes))])

    def bias(self) -> float:
        """If it falls as √h or faster, the last j corrections add up to 2^(j/2) − 1 times it.

        The last four decide. Fewer are noisier, and count only for what is clear of their noise,
        unless the payoff jumps, as at a barrier, whose two biases may cancel over four.
        """
        sums, ends = np.abs(self.means()[:-5:-1].cumsum()), self.extremes()
        clear = 0 if np.abs(ends[-1]).max() > 0.8 * np.abs(ends[-4]).max() else 2
        sums[:3] -= clear * np.sqrt((self.variances() / self.counts())[:-4:-1].cumsum())
        return float(np.max(sums / (2 ** (np.arange(1, 5) / 2) - 1)))

    def total(self, asked: float) -> Estimate:
        """The sum of the levels, judged."""
        n, variance = int(self.counts().sum()), (self.variances() / self.counts()).sum()
        size = abs(self.means()[0]) / self.sums[0].n
        verdict = judge(self.terms(), _PAYOFFS, centre=size, n=n, squares=variance)
        se = math.hypot(math.sqrt(variance), bias := self.bias())
        left = SimpleNamespace(bias=bias, asked=asked)
        diagnostics.warn(verdict.problem or problem_with("halvings", left))
        return with_verdicts(self.means().sum(), se, n, math.inf, [verdict])

    def _payoffs(self, normals: FloatArray) -> FloatArray:
        values = _arguments.call(self.payoff, self.solve(normals), "payoff")
        if np.shape(values) != (len(normals),):
            raise ValueError(
                f"payoff must return one number for each of {len(normals)} paths, which are the"
                f" rows of its argument, but it returned shape {np.shape(values)}."
            )
        return _arguments.finite(values, f"With {normals.shape[1]} steps, the payoffs")


def _coarsened(z: FloatArray) -> FloatArray:
    return (z[:, ::2] + z[:, 1::2]) / math.sqrt(2)


def _stable(solve: Function, shape: tuple[int, ...], steps: int, rng: np.random.Generator) -> int:
    """Skip any grids so coarse that their paths end far from those of the next, or so in step
    with a cycle that they agree with each other, but not with a grid of an odd number of steps."""
    while steps < 256:
        z = rng.standard_normal((1000, 2 * steps, *shape))
        with suppress(ValueError):  # a fault that finer grids don't cure is raised by them
            fine, coarse = solve(z)[:, -1], solve(_coarsened(z))[:, -1]
            gap, spread = ((x - x[0]).std(axis=0) for x in (fine - coarse, fine))
            grids = 8 * steps, 16 * steps, 32 * steps + 1  # along one smooth path of the noise
            a, b, odd = (solve(np.full((1, n, *shape), n**-0.5))[0, -1] for n in grids)
            slack = spread * (0.08 if steps < 32 else 0.5)  # strict while it is cheap
            if np.all((gap <= slack) & (abs(odd - b) <= 3 * abs(b - a) + spread / 20)):
                break
        steps *= 2
    return steps
