"""Markov chains over a state-space model's parameters, driven by particle filters (chapter 24)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import softmax
from tqdm import tqdm

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray, Function, Seed, distributions
from montebook._arguments.noise import require_own_noise
from montebook.mcmc.chains import Chains
from montebook.mcmc.metropolis import State, metropolis_step
from montebook.mcmc.runner import chain_lengths, run_chains
from montebook.statespace.models import StateSpaceModel
from montebook.statespace.particle._bank import Bank, Build

_MOST_NOISE = 2.0
_WINDOWS = 8
_DF = 3  # heavy tails, since a chain sticks wherever the target outreaches the proposal


@dataclass(frozen=True, repr=False, eq=False)
class ParticleChains(Chains):
    """`Chains` of parameters, with what the particle filters add.

    Attributes
    ----------
    noise : float or None
        From `particle_metropolis`: the standard deviation of the estimated log likelihood, where
        the chains ended. About 1 is best.
    paths : Chains or None
        From `particle_gibbs`: the hidden states that go with each draw.
    """

    noise: float | None = None
    paths: Chains | None = None


def particle_metropolis(
    build: Build,
    y: ArrayLike,
    prior: Any,
    start: ArrayLike,
    n: int,
    *,
    particles: int = 100,
    inputs: ArrayLike | None = None,
    vectorised: bool = False,
    burn_in: int | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> ParticleChains:
    """Particle marginal Metropolis–Hastings: a filter's estimate stands in for the likelihood.

    The target is the exact posterior, for any number of particles. Burn-in fits a centre and a
    covariance to the chains. Each later proposal is a random walk with that covariance, or an
    independent draw from a Student's t of the same shape.

    ``build(theta)`` makes the `StateSpaceModel` for one row of parameters, and is never called
    where the prior is zero. If `vectorised`, it gets a row *for each particle*, and makes one model
    that moves particle i by row i, which is much faster.

    `start`, `n` and `burn_in` are as for `metropolis_hastings`. Spread the starts out: the first
    proposals take their size from the spread. Choose `particles` for a `noise` of about 1. It warns
    if the log likelihood's standard deviation is above 2, so that the chains stick.
    """
    rng, x = np.random.default_rng(rng), _start(start)
    draws, burn_in = chain_lengths(n, len(x), burn_in)
    density = _log_density_of(prior, x)
    if (log_prior := _arguments.log_density(density, x, "prior")).min() == -np.inf:
        raise ValueError(
            f"The prior is zero at the start {_arguments.show(x[log_prior.argmin()])}."
        )
    bank = Bank(build, x, y, inputs, _arguments.count(particles, "particles"), vectorised)

    def log_target(theta: FloatArray) -> FloatArray:
        log_p = _arguments.log_density(density, theta, "prior").copy()
        if (inside := log_p > -np.inf).any():
            log_p[inside] += bank.log_likelihoods(theta[inside], rng)
        return log_p

    proposal = _Proposal(x, rng)

    def kernel(state: State) -> State:
        return metropolis_step(log_target, proposal, state, rng)

    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        state = State(x, log_target(x), np.zeros(len(x), dtype=bool))
        windows = [len(part) for part in np.array_split(range(burn_in), _WINDOWS) if len(part)]
        for length in tqdm(windows, "burn-in", delay=2, disable=not progress):
            # A lucky estimate far from the posterior could hold a chain there. Only burn-in may
            # draw it again: to do so later would change the target.
            state = state._replace(log_p=log_target(state.x))
            state, (points, _, accepted) = run_chains(kernel, state, tuple, length, 0, False)
            proposal.learn(points, float(accepted.mean()))
        if state.log_p.min() == -np.inf:
            raise ValueError(
                f"Every particle dies with the parameters {state.x[state.log_p.argmin()]}, and "
                "burn-in found no better. Run particle_filter there to see at which step; then "
                "check that observation, start elsewhere, or use more particles."
            )
        state, (points, _, accepted) = run_chains(kernel, state, tuple, draws, 0, progress)
        repeats = [bank.log_likelihoods(state.x, rng) for _ in range(1 + math.ceil(40 / len(x)))]
        noise = float(np.sqrt(np.nan_to_num(np.var(repeats, axis=0, ddof=1), nan=np.inf).mean()))
    problem = None
    if noise > _MOST_NOISE:
        needed = f"about {particles * noise**2:,.0f}" if noise < 10 else "a hundred times as many"
        problem = (
            f"The estimated log likelihood has a standard deviation of {noise:.2g}, so the chains "
            f"stick wherever it was lucky. To bring it near 1, use {needed} particles."
        )
    diagnostics.warn(problem)
    return ParticleChains(points, float(accepted.mean()), problem=problem, noise=noise)


class _Proposal:
    """A random walk or an independent draw, by the toss of a coin, in a shape that is learned."""

    def __init__(self, start: FloatArray, rng: Generator) -> None:
        rows = start.reshape(len(start), -1)
        spread, self.dim = rows.std(axis=0), rows.shape[1]
        guess = 0.1 * np.maximum(np.abs(rows[0]), 0.1)
        self.root: Any = np.diag(np.where(spread > 0, spread, guess))
        self.centre, self.step, self.leap_share, self.rng = rows.mean(axis=0), 0.5, 0.0, rng

    def __call__(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        old = np.linalg.solve(self.root.T, (x.reshape(len(x), -1) - self.centre).T).T
        normal = self.rng.standard_normal(old.shape)
        leaps = self.rng.random((len(x), 1)) < self.leap_share
        student = normal / np.sqrt(self.rng.chisquare(_DF, leaps.shape) / _DF)
        new = np.where(leaps, student, old + self.step * 2.38 / math.sqrt(self.dim) * normal)
        ratio = (_DF + np.vecdot(new, new)) / (_DF + np.vecdot(old, old))
        log_q_ratio = leaps[:, 0] * (_DF + self.dim) / 2 * np.log(ratio)
        # A wild proposal could overflow the user's model. A limit on the length of a move is the
        # same in both directions, so it leaves the target alone.
        wild = np.vecdot(new - old, new - old) > 100 + 10 * self.dim
        new[wild], log_q_ratio[wild] = old[wild], -np.inf
        return (self.centre + new @ self.root).reshape(x.shape), log_q_ratio

    def learn(self, points: FloatArray, rate: float) -> None:
        """Refit to a window. No rate is aimed at, since noise limits it however short the step."""
        rows = points[:, points.shape[1] // 3 :].reshape(-1, self.dim)
        self.centre = rows.mean(axis=0)
        kept = max(0.05, self.dim / (self.dim + rate * len(rows) + 3))  # few moves tell little
        stacked = [math.sqrt(kept) * self.root, (rows - self.centre) / math.sqrt(len(rows))]
        self.root = np.linalg.qr(np.vstack(stacked), mode="r")
        self.step = min(1.0, self.step * (0.4 if rate < 0.05 else 2))
        self.leap_share = 0.7 if self.dim <= 6 else 0.2


def conditional_filter(
    model: StateSpaceModel, y: Array, reference: Array, n: int, rng: Generator
) -> Array:
    """A new path, from a filter in which particle 0 is held to the `reference` path."""
    states, parents = [], []
    z = model.draw_initial(n, rng)
    for t in range(len(y)):
        z[0] = reference[t]
        log_w = model.log_observation(y[t], z, t, None)
        states.append(z)
        if t + 1 < len(y):
            ancestors = rng.choice(n, n, p=softmax(log_w))
            log_move = model.log_transition(reference[[t + 1] * n], z, t + 1, None)
            ancestors[0] = rng.choice(n, p=softmax(log_w + log_move))  # ancestor sampling
            parents.append(ancestors)
            z = model.draw_transition(z[ancestors], t + 1, None, rng)
    line = [rng.choice(n, p=softmax(log_w))]
    for ancestors in reversed(parents):
        line.append(ancestors[line[-1]])
    return np.array([z[i] for z, i in zip(states, reversed(line), strict=True)])


def particle_gibbs(
    build: Build,
    y: ArrayLike,
    draw_parameters: Callable[[Array, FloatArray, Generator], ArrayLike],
    start: ArrayLike,
    n: int,
    *,
    particles: int = 20,
    ancestor_sampling: bool = True,
    keep_paths: bool = True,
    inputs: ArrayLike | None = None,
    vectorised: bool = False,
    burn_in: int | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> ParticleChains:
    """Draw in turn a path given the parameters, by a conditional filter, and the reverse.

    ``draw_parameters(paths, theta, rng)`` gives each chain's new parameters, in the shape of
    `theta`; `paths` has shape (chains, T) or (chains, T, d). It must be a draw from p(θ | path, y),
    or a Markov step that keeps it. Return `theta` itself to smooth only.

    `ancestor_sampling` needs the model's `log_transition`; without it, early states seldom change.
    `keep_paths` takes as much memory as n series. The rest is as for `particle_metropolis`. It
    warns if the state at some step changes in under a twentieth of the sweeps.
    """
    rng, x = np.random.default_rng(rng), _start(start)
    draws, burn_in = chain_lengths(n, len(x), burn_in)
    bank = Bank(build, x, y, inputs, _arguments.count(particles, "particles", 2), vectorised)
    draw = _arguments.guarded(draw_parameters, "draw_parameters")
    changes, sweeps = np.zeros(len(bank.y)), len(x) * (draws + burn_in)

    def sweep(state: tuple[FloatArray, Array]) -> tuple[FloatArray, Array]:
        theta, old = state
        paths = bank.paths(theta, old, ancestor_sampling, rng)
        changes[:] += (paths != old).reshape(*old.shape[:2], -1).any(axis=2).sum(axis=0)
        new = _arguments.finite(draw(paths, theta, rng), "The parameters")
        if new.shape != theta.shape:
            raise ValueError(f"draw_parameters must return shape {theta.shape}, not {new.shape}.")
        return new, paths

    with np.errstate(divide="ignore"):
        first = x, bank.paths(x, None, False, rng)
        require_own_noise(partial(draw, first[1][[0] * 40], x[[0] * 40]), "draw_parameters")
        _, (points, *paths) = run_chains(
            sweep, first, lambda state: state[: 1 + keep_paths], draws, burn_in, progress
        )
    problem = None
    # A known start has no reason to change, and nor has a discrete state that is all but certain.
    doubtful = (changes < sweeps / 20) & (np.arange(len(changes)) > 0)
    if doubtful.any() and (first[1] % 1).any():
        t = int(np.where(doubtful, changes, np.inf).argmin())
        problem = (
            f"The state at time step {t} changed in only {changes[t]:,.0f} of {sweeps:,} sweeps, "
            "so the chains remember their start. Use more particles"
            + ("." if ancestor_sampling else ", or ancestor sampling.")
        )
    diagnostics.warn(problem)
    kept = Chains(paths[0], problem=problem) if keep_paths else None
    return ParticleChains(points, problem=problem, paths=kept)


def _start(start: ArrayLike) -> FloatArray:
    x = _arguments.finite(start, "start").copy()
    if x.ndim not in (1, 2) or not x.size:
        raise ValueError("start needs a row for each chain: shape (chains,) or (chains, k).")
    return x


def _log_density_of(prior: Any, start: FloatArray) -> Function:
    """The prior as a function, once it is clear that it and `start` agree on what a point is."""
    if callable(prior) and not hasattr(prior, "logpdf"):
        _arguments.chain_starts(start, prior, "prior")
        return prior
    if not (hasattr(prior, "logpdf") or hasattr(prior, "logpmf")):
        raise TypeError(
            f"prior must be a scipy distribution or a log density, not {type(prior).__name__}. For "
            "independent parameters, give vectors, as in stats.norm([0, 1], [2, 3])."
        )
    size = distributions.draw(prior, 2, np.random.default_rng(0))[0].size
    if size not in (1, start[0].size):
        raise ValueError(
            f"The prior has {size} coordinates, but start has shape {start.shape}. Give start a "
            f"row for each chain: shape (chains, {size})."
        )
    return lambda theta: distributions.log_pdf(prior, theta)
