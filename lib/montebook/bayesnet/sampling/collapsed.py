"""Collapsed particles: draw some variables and sum over the rest (chapter 14)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray, Seed
from montebook._errors.judge import ROUNDING
from montebook.bayesnet._factors import (
    MAX_ENTRIES,
    PARTICLE,
    Factor,
    elimination_order,
    make_factors,
    multiply,
)
from montebook.bayesnet._nodes import DiscreteNode, Values, row_number
from montebook.bayesnet.exact import eliminate
from montebook.bayesnet.network import BayesianNetwork, Evidence
from montebook.bayesnet.sampling._unseen import ListedLaw
from montebook.bayesnet.sampling.forward import require_support, weighted_draws
from montebook.bayesnet.sampling.results import NetworkSample, discrete_event
from montebook.estimate import Estimate, of_one_sample


def collapsed_sample(
    net: BayesianNetwork,
    n: int,
    evidence: Evidence = None,
    *,
    sampled: Sequence[str],
    rng: Seed = None,
) -> CollapsedSample:
    """Likelihood weighting for some variables, and variable elimination for the others.

    The variables `sampled` are drawn, with their ancestors. Choose those whose values, once known,
    leave an easy exact problem.
    """
    n, observed = _arguments.count(n, minimum=2), net.encode(evidence)
    drawn = net.ancestors(sampled)
    values, log_weights = weighted_draws(net, drawn, n, observed, np.random.default_rng(rng))
    rest = _Rest(net, drawn, values, n)
    log_weights += rest.log_sum(observed)  # the exact probability of the other evidence
    require_support(net, evidence, log_weights)
    return CollapsedSample(rest, observed, log_weights)


class CollapsedSample(NetworkSample):
    """Weighted particles, each an exact distribution over the variables that were not drawn.

    `marginal` and `probability` take any discrete variables. Indexing, `mean` and `given` take
    only those that were drawn.
    """

    def __init__(self, rest: _Rest, observed: Values, log_weights: FloatArray) -> None:
        n, law = len(log_weights), _law(rest, observed)
        super().__init__(rest.net, rest.values, observed, n, log_weights=log_weights, _law=law)
        self._rest = rest

    def marginal(self, name: str) -> dict[str, Estimate]:
        if name in self._values:
            return super().marginal(name)
        states = self.net.states(name)
        log_joint = self._rest.log_sum(self._observed, keep=[name])
        chances = _ratio(log_joint, np.logaddexp.reduce(log_joint, axis=1, keepdims=True))
        diagnostics.warn(self._problem)
        return self._by_state(states, map(self._average, chances.T))

    @of_one_sample
    def probability(self, event: Mapping[str, Any]) -> Estimate:
        free = {v: s for v, s in discrete_event(self.net, event).items() if v not in self._values}
        if not free:
            return super().probability(event)
        hits = self.matches({name: event[name] for name in event if name not in free})
        log_joint = self._rest.log_sum({**self._observed, **free})
        diagnostics.warn(self._problem)
        return self._average(hits * _ratio(log_joint, self._rest.log_sum(self._observed)))

    def _average(self, chances: FloatArray) -> Estimate:
        if not self._rest.varying:  # nothing was drawn, so the answer is exact
            return self._certain(chances[0], 100 * ROUNDING * chances[0])
        return self._weighted_share(chances, {})


class _Rest:
    """Exact sums over the variables that were not drawn, once for each distinct particle."""

    def __init__(self, net: BayesianNetwork, drawn: Sequence[str], values: Values, n: int) -> None:
        self.net, self.drawn, self.values = net, set(drawn), values
        self.varying = [name for name in drawn if np.ndim(values[name])]
        self.first, self.which = _distinct([values[name] for name in self.varying], n)

    def log_sum(self, fixed: Values, keep: Sequence[str] = ()) -> FloatArray:
        """log p(keep, those of `fixed` that were not weighted already | particle)."""
        names = [v for v in self.net.ancestors([*fixed, *keep]) if v not in self.drawn]

        def factors(particles: Array) -> list[Factor]:
            known = {**fixed, **{name: self.values[name][particles] for name in self.varying}}
            return [
                Factor((PARTICLE,), np.zeros(len(particles))),
                *make_factors(self.net, names, known),
            ]

        # Plan on one particle, then take as many at a time as fit in a few megabytes.
        single = factors(self.first[:1])
        order, largest = elimination_order(single, [PARTICLE, *keep], MAX_ENTRIES)
        size = max(1, 2**21 // (largest + sum(f.log_values.size for f in single)))
        parts = [
            multiply(eliminate(factors(self.first[i : i + size]), order), [PARTICLE, *keep])
            for i in range(0, len(self.first), size)
        ]
        return np.concatenate([part.log_values for part in parts])[self.which]


def _law(rest: _Rest, observed: Values) -> ListedLaw | None:
    """The chance and the weight of every possible particle, if there are few enough to list."""
    net = rest.net
    if not all(isinstance(net[name], DiscreteNode) for name in rest.varying):
        return None
    shape = [len(net.states(name)) for name in rest.varying]
    if (count := math.prod(shape)) > min(4096, max(256, 4 * len(rest.first))):
        return None
    values = {
        **observed,
        **dict(zip(rest.varying, np.indices(shape).reshape(-1, count), strict=True)),
    }
    logs = {name: np.broadcast_to(net[name].log_prob(values), count) for name in rest.drawn}
    log_chances = sum((logs[name] for name in rest.varying), np.zeros(count))
    log_weights = _Rest(net, list(rest.drawn), values, count).log_sum(observed)
    log_weights = sum((logs[v] for v in logs if v in observed), log_weights)
    drawn = row_number(tuple(rest.varying), tuple(shape), rest.values)
    return ListedLaw(log_chances, log_weights, drawn)


def _distinct(columns: list[Array], n: int) -> tuple[Array, Array]:
    """The first position of each distinct row, and which of them each row is."""
    key, span = np.zeros(n, dtype=np.int64), 1
    for column in columns:
        if column.dtype.kind == "f":
            return np.arange(n), np.arange(n)
        if span > 2**32:  # renumber before the key can overflow
            key, span = np.unique(key, return_inverse=True)[1], n
        size = int(column.max()) + 1
        key, span = key * size + column, span * size
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    return first, which


def _ratio(log_top: FloatArray, log_bottom: FloatArray) -> FloatArray:
    """A ratio that is 0 for particles of no weight, where it would be 0 / 0."""
    return np.exp(log_top - np.where(log_bottom > -np.inf, log_bottom, 0.0))
