"""Learning a hidden Markov model by the Baum–Welch algorithm, which is EM (chapter 22)."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray, IntArray
from montebook.statespace.fit import Fit
from montebook.statespace.hmm._chain import Chain, Lengths, sequences
from montebook.statespace.hmm._emissions import Table
from montebook.statespace.hmm.inference import StateProbabilities
from montebook.statespace.hmm.model import HiddenMarkovModel

_PARAMETERS = ("initial", "transition", "emission")
_NEVER = 1e-10  # an expected number of visits


def baum_welch(
    model: HiddenMarkovModel,
    y: ArrayLike,
    fit: Iterable[str] = _PARAMETERS,
    *,
    lengths: Lengths = None,
    min_variance: ArrayLike = 0.0,
    pseudocounts: float = 0.0,
    max_iterations: int = 1000,
    tolerance: float = 1e-6,
    progress: bool = True,
) -> Fit:
    """Raise the likelihood by expectation–maximisation, starting from `model`.

    `y` and `lengths` are as for `forward_backward`. `fit` names any of "initial", "transition" and
    "emission"; a probability that starts at zero stays there. Emissions can be fitted if they are a
    table, or scipy's norm, multivariate_normal, poisson or expon. It stops when an iteration gains
    less log likelihood than `tolerance`; with 0, it runs `max_iterations`.

    No normal or exponential emission gets a variance below `min_variance` (a number, or one for
    each column of y), in any direction. `pseudocounts` is added to the expected count of every
    first state, move and symbol that the model allows. The fit is then the posterior mode under a
    Dirichlet prior, and the likelihood may fall. It is an error if a state is never visited, or its
    emission collapses on to one value. It warns if the iterations run out, or if two states end up
    alike.
    """
    free = {fit} if isinstance(fit, str) else set(fit)
    if not free or not free <= set(_PARAMETERS):
        raise ValueError(f"fit must name some of {_PARAMETERS}, not {fit!r}.")
    limit = _arguments.count(max_iterations, "max_iterations", minimum=0)
    tolerance = _arguments.number(tolerance, "tolerance", minimum=0)
    extra = _arguments.number(pseudocounts, "pseudocounts", minimum=0)
    series, starts = sequences(model, y, lengths)
    floor = _floor(
        _arguments.aligned(min_variance, "min_variance", _arguments.labels_of(y, 1)), series
    )
    if np.isnan(series).all():
        raise ValueError("Every observation is missing, so there is nothing to learn from.")
    if len(starts) == len(series) and "transition" in free:
        raise ValueError("Learning about the transition needs at least two time steps.")

    found, converged = StateProbabilities(Chain(model, series, starts)), False
    history, height = [found.log_likelihood], found.log_likelihood + extra * _log_prior(model)
    for iteration in tqdm(range(1, limit + 1), delay=2, unit=" iterations", disable=not progress):
        try:
            model = model.replace(**_maximise(model, series, starts, found, free, extra, floor))
        except ValueError as error:
            raise ValueError(f"At iteration {iteration}: {error}") from None
        found = StateProbabilities(Chain(model, series, starts))
        history.append(found.log_likelihood)
        before, height = height, found.log_likelihood + extra * _log_prior(model)
        # A start whose variances are below the floor may be higher than the first iteration.
        if converged := bool(
            tolerance > 0 and height - before < tolerance and iteration > floor.any()
        ):
            break
    if tolerance and limit and not converged:
        diagnostics.warn(
            f"Baum-Welch has not converged in {limit} iterations: the last gained "
            f"{height - before:.2g}. Continue from the result's model."
        )
    elif converged and "emission" in free:
        _warn_of_twins(model, series)
    return Fit(model, np.array(history), converged)


def _maximise(
    model: HiddenMarkovModel,
    y: FloatArray,
    starts: IntArray,
    found: StateProbabilities,
    free: set[str],
    pseudocounts: float,
    floor: FloatArray,
) -> dict[str, Any]:
    """The M step: each probability becomes a ratio of expected counts."""

    def ratios(counts: FloatArray, old: FloatArray) -> FloatArray:
        counts = counts + pseudocounts * (old > 0)
        totals = counts.sum(axis=-1, keepdims=True)
        # A state seen only at the last step says nothing of where it leads.
        return np.divide(counts, totals, old.copy(), where=totals > 0)

    changes: dict[str, Any] = {}
    if "initial" in free:
        changes["initial"] = ratios(found.smoothed[starts].sum(axis=0), model.initial)
    if "transition" in free:
        _require_visits(found.smoothed.sum(axis=0) + pseudocounts)
        changes["transition"] = ratios(found.transition_counts, model.transition)
    if "emission" in free:
        seen = ~np.isnan(y).reshape(len(y), -1).all(axis=1)
        weights, emissions = found.smoothed[seen].T, model._emissions
        visits = weights.sum(axis=1, keepdims=True)
        if isinstance(emissions, Table):
            _require_visits(visits + pseudocounts)
            changes["emission"] = ratios(emissions.counts(y[seen], weights), emissions.given)
        else:
            _require_visits(visits)
            changes["emission"] = emissions.refit(y[seen], weights / visits, floor)
    return changes


def _log_prior(model: HiddenMarkovModel) -> float:
    """What one pseudocount adds to the log likelihood."""
    tables = (p for name in _PARAMETERS if isinstance(p := getattr(model, name), np.ndarray))
    return sum(np.log(p[p > 0]).sum() for p in tables)


def _floor(given: ArrayLike, y: FloatArray) -> FloatArray:
    floor = _arguments.finite(given, "min_variance")
    if floor.shape not in ((), y.shape[1:]) or (floor.any() and floor.min() <= 0):
        raise ValueError("min_variance must be positive: one number, or one for each column of y.")
    return floor


def _require_visits(visits: FloatArray) -> None:
    if visits.min() < _NEVER:
        raise ValueError(
            f"State {visits.argmin()} is never visited (expected visits: {visits.min():.2g}), so "
            "it can't be fitted. Make it reachable, start its emission nearer the data, or use "
            "fewer states."
        )


def _warn_of_twins(model: HiddenMarkovModel, y: FloatArray) -> None:
    rows = model._emissions.log_likelihoods(y)
    for j, k in itertools.combinations(range(len(rows)), 2):
        if np.allclose(rows[j], rows[k], rtol=0, atol=1e-6) and np.allclose(
            model.transition[j], model.transition[k]
        ):
            diagnostics.warn(
                f"States {j} and {k} have the same emissions and transitions, and EM cannot tell "
                "them apart. Start them with different emissions."
            )
            return
