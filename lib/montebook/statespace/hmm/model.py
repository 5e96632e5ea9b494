"""A state-space model with finitely many states (chapter 22)."""

from __future__ import annotations

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from montebook import _arguments
from montebook._arguments import Array, FloatArray, IntArray, Seed
from montebook.statespace._matrices import in_one_order
from montebook.statespace.hmm._emissions import as_emissions, probability_rows
from montebook.statespace.hmm._scan import log
from montebook.statespace.models import StateSpaceModel


class HiddenMarkovModel(StateSpaceModel):
    """A Markov chain on the states 0, ..., K − 1, each with its own law for the observation.

    It goes to `forward_backward`, `viterbi`, `sample_hidden_paths` and `baum_welch`, and also to
    `particle_filter`. In a series, NaN marks a missing entry.

    `initial` holds the probabilities of the first state, the one that the first observation sees,
    and row j of `transition` those of the next state, given the state j. `emission` is a list of K
    scipy distributions, or a table whose row k holds the probabilities of the symbols 0, 1, ... in
    state k.
    """

    def __init__(self, initial: ArrayLike, transition: ArrayLike, emission: Any) -> None:
        given = {"initial": initial, "transition": transition, "emission": emission}
        given, labels = in_one_order(given, {"initial": "k", "transition": "kk", "emission": "km"})
        if "m" in labels:
            raise ValueError(
                f"The columns of emission are labelled {labels['m'][:6]}, but y must hold the "
                "symbols 0, 1, 2, ... Number them so, in both."
            )
        self._initial = probability_rows(given["initial"], "initial", 1)
        self._transition = probability_rows(given["transition"], "transition", 2)
        states = len(self._initial)
        if self._transition.shape != (states, states):
            raise ValueError(
                f"initial has {states} states, so transition must have shape ({states}, {states}),"
                f" not {self._transition.shape}."
            )
        self._emissions = as_emissions(given["emission"], states)

    @property
    def initial(self) -> FloatArray:
        """The probabilities of the first state."""
        return self._initial

    @property
    def transition(self) -> FloatArray:
        """The probability of moving from the row's state to the column's."""
        return self._transition

    @property
    def emission(self) -> Any:
        """The table, or a tuple of the distributions."""
        return self._emissions.given

    def replace(self, **changes: Any) -> HiddenMarkovModel:
        """A copy with some of `initial`, `transition` and `emission` changed."""
        own = {"initial": self.initial, "transition": self.transition, "emission": self.emission}
        return HiddenMarkovModel(**own | changes)

    def __repr__(self) -> str:
        return f"<HiddenMarkovModel: {len(self.initial)} states>"

    def draw_initial(self, n: int, rng: Generator) -> Array:
        return thresholds(self.initial).searchsorted(rng.random(n), side="right")

    def draw_transition(self, z: Array, t: int, u: Any, rng: Generator) -> Array:
        return draw_from_rows(self.transition, _numbers(z), rng)

    def log_transition(self, new: Array, z: Array, t: int, u: Any) -> FloatArray:
        return log(self.transition[_numbers(z), _numbers(new)])

    def log_observation(self, y: Any, z: Array, t: int, u: Any) -> FloatArray:
        return self._emissions.log_likelihoods(np.array([y], dtype=float), t)[_numbers(z), 0]

    def draw_observation(self, z: Array, t: int, u: Any, rng: Generator) -> Array:
        states, counts = np.unique(z, return_counts=True)
        pairs = zip(_numbers(states), counts, strict=True)
        grouped = np.concatenate([self._emissions.draw(k, n, rng) for k, n in pairs])
        y = np.empty_like(grouped)
        y[np.argsort(z, kind="stable")] = grouped
        return y

    def simulate(
        self, steps: int, *, inputs: ArrayLike | None = None, rng: Seed = None
    ) -> tuple[Array, Array]:
        rng, steps = np.random.default_rng(rng), _arguments.count(steps, "steps")
        self._inputs(inputs, steps)
        rows, path = thresholds(self.transition).tolist(), self.draw_initial(1, rng).tolist()
        for uniform in rng.random(steps - 1).tolist():
            path.append(bisect_right(rows[path[-1]], uniform))
        states = np.array(path)
        return states, self.draw_observation(states, 0, None, rng)

    def _observations(self, series: FloatArray) -> FloatArray:
        shape = self._emissions.shape
        if series.shape[1:] != shape and not {series.shape[1:], shape} <= {(), (1,)}:
            wanted = ", ".join(["T", *map(str, shape)]) if shape else "T,"
            raise ValueError(f"y must have shape ({wanted}) for this model, not {series.shape}.")
        return series.reshape(-1, *shape)

    def _inputs(self, inputs: ArrayLike | None, steps: int) -> FloatArray | None:
        if inputs is not None:
            raise ValueError("A HiddenMarkovModel takes no inputs.")
        return None


def thresholds(weights: FloatArray) -> FloatArray:
    """Running sums along the last axis, exactly 1 before trailing zeros, so none is drawn."""
    sums = weights.cumsum(axis=-1)
    return sums[..., :-1] / np.maximum(sums[..., -1:], 1e-300)


def draw_from_rows(weights: FloatArray, rows: IntArray, rng: Generator) -> IntArray:
    """For each of `rows`, a column drawn in proportion to that row of `weights`."""
    return (thresholds(weights).T.take(rows, axis=1) <= rng.random(len(rows))).sum(axis=0)


def _numbers(states: Array) -> IntArray:
    """A particle history keeps states as floats."""
    return np.asarray(states, dtype=np.intp)
