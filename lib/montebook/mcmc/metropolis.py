"""The Metropolis–Hastings sampler (chapters 15 and 19)."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments
from montebook._arguments import Array, FloatArray, Function, Seed
from montebook._arguments.noise import require_own_noise
from montebook.mcmc._target import Target
from montebook.mcmc.chains import Chains
from montebook.mcmc.runner import chain_lengths, run_chains


class State(NamedTuple):
    """Where each chain is, the log target there, and whether its last proposal was accepted."""

    x: Array
    log_p: FloatArray
    accepted: Array


def metropolis_hastings(
    log_target: Function,
    start: ArrayLike,
    n: int,
    *,
    step: ArrayLike = 1.0,
    propose: Callable[[Array, np.random.Generator], Array] | None = None,
    log_proposal: Callable[[Array, Array], Array] | None = None,
    burn_in: int | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> Chains:
    """Run Metropolis–Hastings chains side by side.

    Parameters
    ----------
    log_target : function
        A vectorised log density, up to a constant.
    start : array of shape (chains,) or (chains, d)
        One starting point for each chain. Spread them out, so that R̂ can see a failure.
    n : int
        The number of draws to keep, over all chains; rounded up to share equally.
    step : float or array of shape (d,)
        The standard deviation of the default proposal, a Gaussian random walk.
    propose : function, optional
        ``propose(x, rng)`` gives a proposal for each row of `x`, in place of the random walk.
    log_proposal : function, optional
        ``log_proposal(new, old)`` is log q(new | old). Leave it out if q is symmetric.
    burn_in : int, optional
        Steps to discard from each chain; by default a fifth of those kept, and at least 100.

    Examples
    --------
    >>> chains = metropolis_hastings(lambda x: -x**2 / 2, [-3, -1, 1, 3], 8000, step=2.4, rng=0)
    >>> chains.mean(np.square).covers(1.0, 0.999)
    True
    """
    rng, checked = np.random.default_rng(rng), Target(log_target, start)
    if log_proposal is not None and propose is None:
        raise ValueError("log_proposal describes a proposal, so pass `propose` as well.")
    x = checked.shaped(checked.start)
    scale = _arguments.scales(step, "step", checked.shape, _arguments.labels_of(start, 1))
    draws, burn_in = chain_lengths(n, len(x), burn_in)
    target = partial(_arguments.log_density, log_target)

    def move(old: Array) -> tuple[Array, FloatArray | float]:
        if propose is None:
            return old + scale * rng.standard_normal(old.shape), 0.0
        new = _arguments.finite(_arguments.guarded(propose, "propose")(old, rng), "The proposals")
        if new.shape != old.shape:
            raise ValueError(f"propose must return shape {old.shape}, not {new.shape}.")
        if log_proposal is None:
            return new, 0.0
        back = _arguments.log_density(lambda a: log_proposal(a, new.copy()), old, "log_proposal")
        forth = _arguments.log_density(lambda a: log_proposal(a, old.copy()), new, "log_proposal")
        return new, back - _arguments.finite(forth, "log_proposal at its own proposals")

    if propose is not None:
        _require_own_steps(propose, x[:1].repeat(32, axis=0))
    _, (points, accepted) = run_chains(
        lambda state: metropolis_step(target, move, state, rng),
        State(x, checked.log_p, np.zeros(len(x), dtype=bool)),
        lambda state: (state.x, state.accepted),
        draws,
        burn_in,
        progress,
    )
    _arguments.require_vectorised(log_target, points[:, -1])  # equal starts can hide the fault
    return Chains(points, float(accepted.mean()), parameters=checked.parameters)


def metropolis_step(
    log_target: Function, propose: Function, state: State, rng: np.random.Generator
) -> State:
    """One step of every chain. `propose` gives new points and log q(x | new) − log q(new | x)."""
    x, log_p, _ = state
    new, log_q_ratio = propose(x)
    log_p_new = log_target(new)
    accept = np.log(1 - rng.random(len(x))) <= log_p_new - log_p + log_q_ratio
    # A chain that rejects stays where it is, and that repeat counts as a draw.
    return State(np.where(accept, new.T, x.T).T, np.where(accept, log_p_new, log_p), accept)


def _require_own_steps(propose: Callable[..., Any], x: Array) -> None:
    def fractions(rng: np.random.Generator) -> Array:  # chains may share a choice, such as a site
        return (np.asarray(propose(x.copy(), rng)) - x) % 1

    require_own_noise(fractions, "propose")
