"""What the network samplers return, and how questions are put to it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray
from montebook._errors.judge import ROUNDING, WEIGHTS, judge, judge_weights
from montebook.bayesnet._nodes import GaussianNode, Values
from montebook.bayesnet.network import BayesianNetwork, describe
from montebook.bayesnet.sampling._unseen import WeightLaw
from montebook.estimate import (
    Estimate,
    covering_error,
    estimate,
    from_sample,
    of_one_sample,
    proportion,
)
from montebook.weighted import WeightedSample, self_normalised

_ADVICE = "Take more draws, or use absorb_evidence, collapsed_sample or gibbs_sample."


class Draws(ABC):
    """The questions that independent draws and Markov chains both answer."""

    def __init__(
        self,
        net: BayesianNetwork,
        values: Mapping[str, Any],
        observed: Mapping[str, Any],
        shape: tuple[int, ...],
    ) -> None:
        self.net, self._origin = net, object()
        self._values, self._observed, self._shape = values, observed, shape

    def __len__(self) -> int:
        return math.prod(self._shape)

    def __getitem__(self, name: str) -> Array:
        """A variable's draws: positions among its states, or real values. Read-only."""
        if self.net[name].name not in self._values:
            raise ValueError(f"{name!r} was not drawn, but summed out. Use likelihood_weighting.")
        return np.broadcast_to(self._values[name], self._shape)

    def labels(self, name: str) -> Array:
        """A discrete variable's draws, as the names of its states."""
        return np.array(self.net.states(name))[self[name]]

    def matches(self, event: Mapping[str, Any]) -> Array:
        """For each draw, whether it has all the states in `event`."""
        hits = np.ones(self._shape, dtype=bool)
        for name, state in discrete_event(self.net, event).items():
            hits &= self[name] == state
        return hits

    def marginal(self, name: str) -> dict[str, Estimate]:
        """The probability of each state of a discrete variable, given the evidence."""
        states = self.net.states(name)
        if name in self._observed:
            return {s: self._certain(i == self._observed[name]) for i, s in enumerate(states)}
        events = [{name: i} for i in range(len(states))]
        return self._by_state(states, self._shares(self[name], events))

    @of_one_sample
    def probability(self, event: Mapping[str, Any]) -> Estimate:
        """The probability that several variables have the given states, given the evidence."""
        wanted = discrete_event(self.net, event)
        agrees = all(self._observed.get(name, state) == state for name, state in wanted.items())
        if not agrees or wanted.keys() <= self._observed.keys():
            return self._certain(agrees)
        return self._shares(self.matches(event), [{}, wanted])[1]

    @of_one_sample
    def mean(self, f: str | Callable[[Any], Any]) -> Estimate:
        """The mean of a real variable, or of a function such as ``lambda s: s["X"] ** 2``."""
        values = self._numbers(f)
        if isinstance(f, str) and f in self._observed:
            return self._certain(self._observed[f])
        return self._mean(values)

    @of_one_sample
    def quantile(self, level: ArrayLike, f: str | Callable[[Any], Any]) -> Estimate:
        """Quantiles of a real variable, or of a function of the draws as for `mean`."""
        return self._quantile(1.0 * self._numbers(f), level)

    def _by_state(self, states: Sequence[str], found: Iterable[Estimate]) -> dict[str, Estimate]:
        return {state: from_sample(p, self) for state, p in zip(states, found, strict=True)}

    def _numbers(self, f: str | Callable[[Any], Any]) -> Array:
        if isinstance(f, str) and not isinstance(self.net[f], GaussianNode):
            raise ValueError(f"{f!r} has named states, not numbers: use marginal({f!r}).")
        given = self[f] if isinstance(f, str) else f(self)
        values = _arguments.finite(given, "The values of f")
        if values.shape[: len(self._shape)] != self._shape:
            raise ValueError(f"f must return shape {self._shape}, not {values.shape}.")
        return np.asarray(given) if _arguments.are_events(given) else values

    def _certain(self, value: float, rounding: float = 0.0) -> Estimate:
        return Estimate(float(value), rounding, len(self))

    @abstractmethod
    def _shares(self, codes: Array, events: Sequence[Values]) -> list[Estimate]:
        """The probability of each of the codes 0, 1, ..., which stand for these `events`."""

    @abstractmethod
    def _mean(self, values: FloatArray) -> Estimate: ...

    @abstractmethod
    def _quantile(self, values: FloatArray, level: ArrayLike) -> Estimate: ...


class NetworkSample(Draws):
    """Independent draws of a network's variables, weighted or not.

    `forward_sample`, `rejection_sample` and `likelihood_weighting` make these. Index one by a
    variable's name for its draws.
    """

    def __init__(
        self,
        net: BayesianNetwork,
        values: Mapping[str, Any],
        observed: Mapping[str, Any],
        n: int,
        *,
        log_weights: FloatArray | None = None,
        acceptance: Estimate | None = None,
        _law: WeightLaw | None = None,
    ) -> None:
        super().__init__(net, values, observed, (n,))
        self._law = _law if _law and _law.known else None
        self._log_weights, self._acceptance = log_weights, acceptance

    def __repr__(self) -> str:
        return f"<{len(self):,} draws from {self.net.name!r}, worth {self.ess:,.0f}>"

    @property
    def log_weights(self) -> FloatArray:
        """The log weight of each draw: zero, unless the sampler weights them."""
        return np.zeros(len(self)) if self._log_weights is None else self._log_weights

    @property
    def ess(self) -> float:
        """The effective sample size of the weights."""
        return float(len(self)) if self._log_weights is None else self._weighted.ess

    @property
    @of_one_sample
    def evidence_probability(self) -> Estimate:
        """The unbiased estimate of p(evidence): the mean weight, or the share of draws kept."""
        if self._log_weights is None:
            return replace(self._acceptance or self._certain(1))
        log_p = self.log_evidence
        if abs(log_p.value) > 700:
            raise ValueError(f"p(evidence) is exp({log_p.value:.0f}): use log_evidence.")
        p = math.exp(log_p.value)
        return replace(log_p, value=p, se=p * log_p.se, _bias=0.0)

    @property
    @of_one_sample
    def log_evidence(self) -> Estimate:
        """The logarithm of `evidence_probability`, which does not underflow."""
        if self._log_weights is not None:
            if self._law and self._law.is_constant:
                return self._certain(
                    log_p := self._log_weights[0], 100 * ROUNDING * (1 + abs(log_p))
                )
            found, problem = self._weighted._log_normalizer()
            diagnostics.warn(self._problem or problem)
            least = self._least_error(found.se, {}, 0.0) if found._varied else self._unseen
            return replace(found, se=max(found.se, least))
        p = self.evidence_probability
        return Estimate(math.log(p.value), p.se / p.value, p.n)

    def given(self, evidence: Mapping[str, Any]) -> NetworkSample:
        """The draws that agree with further evidence: conditioning by counting."""
        kept = self._agreeing(evidence)
        kept._origin = self._origin  # their estimates are not independent of ours
        return kept

    def _agreeing(self, evidence: Mapping[str, Any]) -> NetworkSample:
        keep = self.matches(evidence)
        weights = None if self._log_weights is None else np.where(keep, self._log_weights, -np.inf)
        if not keep.any() or (weights is not None and weights.max() == -np.inf):
            raise ValueError(
                f"None of the {len(self):,} draws supports the evidence ({describe(evidence)}): "
                "it is too rare, or impossible. Pass it to likelihood_weighting instead."
            )
        observed = {**self._observed, **self.net.encode(evidence)}
        if weights is not None:
            law = self._law and self._law.given(observed)
            return NetworkSample(
                self.net, self._values, observed, len(self), log_weights=weights, _law=law
            )
        kept, tried = int(keep.sum()), len(self)
        share = proportion(kept, tried)
        if (before := self._acceptance) is not None:  # two nearly independent factors
            se = math.hypot(share.se * before.value, share.value * before.se)
            share = Estimate(share.value * before.value, se, before.n)
        values = {name: self[name][keep] for name in self._values}
        return NetworkSample(self.net, values, observed, kept, acceptance=share)

    @cached_property
    def _weighted(self) -> WeightedSample:
        return WeightedSample(np.arange(len(self)), self.log_weights)

    @cached_property
    def _problem(self) -> str | None:
        if judge_weights(self._weighted.weights):
            return (
                f"A few draws carry most of the weight (effective sample size {self.ess:.1f} of "
                f"{len(self):,}): the evidence is too rare for this many. {_ADVICE}"
            )
        if not self._law or self._unseen < 0.1 / math.sqrt(self.ess):
            return None
        # A weight that the tables allow would upset the answer. Does the sample know of such?
        log_total = self._weighted._normalised[1]
        log_squares = 2 * log_total - math.log(self.ess)
        allowed = min(
            self._law.log_mean_square + math.log(len(self)), self._law.log_largest + log_total
        )
        if allowed < log_squares + math.log(3 if self._law.log_mean_square < math.inf else 30):
            return None
        ratio = (self._law.log_largest - self.log_weights.max()) / math.log(10)
        return (
            f"The tables allow a weight 10^{ratio:.1f} times the largest of these {len(self):,}: "
            f"a rare explanation of the evidence may not have been drawn. {_ADVICE}"
        )

    @cached_property
    def _unseen(self) -> float:
        """The standard error due to draws too rare to have come up: no hits, at the most weight."""
        if not self._law:
            return proportion(0, max(1, int(self.ess))).se
        share = math.exp(min(self._law.log_largest - self._weighted._normalised[1], 50))
        return 3 * share / (1 + 3 * share) / 1.96

    def _least_error(self, se: float, event: Values, p: float) -> float:
        """If one draw that never came up could outweigh `se`, ask the tables what the error is."""
        if not self._law or self._unseen <= se:
            return se
        log_mean = self._weighted._normalised[1] - math.log(len(self))
        allowed = math.exp(min(self._law.log_error(event, p, len(self)) - log_mean, 0))
        return max(se, min(allowed, self._unseen))

    def _shares(self, codes: Array, events: Sequence[Values]) -> list[Estimate]:
        if self._log_weights is None:
            return [
                proportion(hits, len(self)) for hits in np.bincount(codes, minlength=len(events))
            ]
        diagnostics.warn(self._problem)
        return [self._weighted_share(codes == code, event) for code, event in enumerate(events)]

    def _weighted_share(self, chances: Array, event: Values) -> Estimate:
        """The weighted mean of indicators, or of probabilities."""
        p, shares = self_normalised(chances.astype(float), self._weighted.weights)
        value, se = min(float(p), 1.0), math.sqrt(shares @ shares)
        verdict = judge(shares, WEIGHTS, centre=1 / len(self), squares=se**2)
        if se < ROUNDING or verdict.problem:
            # So few draws decide the error that it may be far too small. It is at least what an
            # unweighted sample of the effective size would give, and what one more could add.
            se = max(se, float(covering_error(value, self.ess)), self._unseen)
            return Estimate(value, se, len(self))
        se = max(se, self._unseen) if self._problem else self._least_error(se, event, value)
        return Estimate(value, se, len(self), df=verdict.df)

    def _mean(self, values: FloatArray) -> Estimate:
        if self._log_weights is None:
            return estimate(values)
        if not self._weighted._weight_problem:  # of which `mean` itself will warn
            diagnostics.warn(self._problem)
        return self._weighted.mean(values)

    def _quantile(self, values: FloatArray, level: ArrayLike) -> Estimate:
        if self._log_weights is not None and not self._weighted._weight_problem:
            diagnostics.warn(self._problem)
        return self._weighted.quantile(level, values)


def discrete_event(net: BayesianNetwork, event: Mapping[str, Any]) -> dict[str, int]:
    """Encode states that draws are to be compared with."""
    encoded = net.encode(event)
    for name in encoded:
        if isinstance(net[name], GaussianNode):
            raise ValueError(
                f"{name!r} is real-valued, so no draw will ever equal {encoded[name]}. "
                "Give it as evidence to likelihood_weighting."
            )
    return encoded
