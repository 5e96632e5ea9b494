"""Exact inference in a hidden Markov model: smoothing, the best path, and draws (chapter 22)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from montebook import _arguments
from montebook._arguments import FloatArray, IntArray, Seed
from montebook.statespace.hmm._chain import Chain, Lengths, sequences
from montebook.statespace.hmm._scan import log, normalised
from montebook.statespace.hmm.model import HiddenMarkovModel, draw_from_rows
from montebook.weighted import IndependentSample


class StateProbabilities:
    """What `forward_backward` returns.

    Attributes
    ----------
    smoothed : array of shape (T, K)
        The probability of each state, given all the observations.
    transition_counts : array of shape (K, K)
        The expected number of moves from each state to each, given the same.
    log_likelihood : float
    """

    smoothed: FloatArray
    transition_counts: FloatArray
    log_likelihood: float

    def __init__(self, chain: Chain) -> None:
        self._chain, (smoothed, self._filtered, counts, total) = chain, chain.posterior()
        self.smoothed, self.log_likelihood = chain.by_step(smoothed), total
        self.transition_counts = counts[: chain.states, : chain.states]

    @cached_property
    def filtered(self) -> FloatArray:
        """The probability of each state, given the observations so far, shape (T, K)."""
        found = self._filtered() if self._filtered else normalised(self._chain.log_past())[0]
        return self._chain.by_step(found)

    def __repr__(self) -> str:
        steps = len(self.smoothed)
        return f"<StateProbabilities: {steps:,} steps, log likelihood {self.log_likelihood:.8g}>"


class BestPath(NamedTuple):
    """The most probable `states`, and `log_joint`, the log of p(states, observations)."""

    states: IntArray
    log_joint: float


@dataclass(frozen=True, eq=False, repr=False)
class PathSample(IndependentSample):
    """Independent draws from the posterior of the whole path: `points` has shape (n, T)."""

    def __repr__(self) -> str:
        return f"<PathSample: {len(self):,} paths of {self.points.shape[1]:,} steps>"


def forward_backward(
    model: HiddenMarkovModel, y: ArrayLike, *, lengths: Lengths = None
) -> StateProbabilities:
    """The probability of each state at each step, and the likelihood.

    `y` has a row a step, with NaN for a missing entry. If it is several independent sequences laid
    end to end, give their `lengths`. It is an error if an observation is impossible, given those
    before it. The message names the step.
    """
    return StateProbabilities(Chain(model, *sequences(model, y, lengths)))


def viterbi(model: HiddenMarkovModel, y: ArrayLike, *, lengths: Lengths = None) -> BestPath:
    """The most probable sequence of states, or one of them if there is a tie."""
    chain = Chain(model, *sequences(model, y, lengths))
    scores, log_matrix = chain.log_past(best=True), log(chain.matrix)
    pointers = np.array([(scores + into[:, None]).argmax(axis=0) for into in log_matrix.T])
    path = [int(scores[:, -1].argmax())]
    for t in reversed(range(scores.shape[1] - 1)):
        path.append(pointers.item(path[-1], t))
    z = np.array(path[::-1])
    log_joint = chain.factors[z, np.arange(len(z))].sum() + log_matrix[z[:-1], z[1:]].sum()
    return BestPath(z[chain.steps], float(log_joint))


def sample_hidden_paths(
    model: HiddenMarkovModel,
    y: ArrayLike,
    n: int,
    *,
    lengths: Lengths = None,
    progress: bool = True,
    rng: Seed = None,
) -> PathSample:
    """Draw whole paths from their posterior, by forward filtering and backward sampling."""
    n, rng = _arguments.count(n), np.random.default_rng(rng)
    chain = Chain(model, *sequences(model, y, lengths))
    log_past, log_matrix = chain.log_past(), log(chain.matrix)
    steps = log_past.shape[1]
    z = np.empty((steps, n), dtype=np.intp)
    z[-1] = draw_from_rows(normalised(log_past[:, -1:])[0].T, np.zeros(n, dtype=np.intp), rng)
    for t in tqdm(range(steps - 2, -1, -1), delay=2, unit=" steps", disable=not progress):
        given_next = log_past[:, t] + log_matrix.T
        given_next -= given_next.max(axis=1, keepdims=True, initial=-1e300)
        z[t] = draw_from_rows(np.exp(given_next), z[t + 1], rng)
    return PathSample(z[chain.steps].T)
