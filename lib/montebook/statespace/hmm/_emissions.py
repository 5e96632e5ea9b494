"""What a hidden Markov model's states emit: symbols from a table, or draws from scipy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from montebook import _arguments
from montebook._arguments import Array, Distribution, FloatArray, distributions
from montebook.statespace.hmm._scan import log

_MULTIVARIATE_NORMAL = type(stats.multivariate_normal([0.0]))


def probability_rows(values: Any, name: str, ndim: int) -> FloatArray:
    """A read-only copy whose rows sum to one. They must do so already, but for rounding."""
    table = _arguments.finite(values, name, ndim)
    if not table.size or (table < 0).any():
        raise ValueError(f"{name} must hold probabilities, but it is {_arguments.show(table)}.")
    sums = table.sum(axis=-1, keepdims=True)
    if (wrong := abs(sums - 1) > 1.001e-3).any():
        row = int(wrong.argmax())
        flipped = ndim == 2 and np.allclose(table.sum(axis=0), 1, atol=1e-3)
        raise ValueError(
            f"{f'Row {row} of ' if ndim == 2 else ''}{name} sums to {sums.flat[row]:.6g}, not 1."
            + (" Its columns do sum to 1: transpose it." if flipped else "")
        )
    table = table / sums
    table.flags.writeable = False
    return table


def as_emissions(given: Any, states: int) -> Table | Laws:
    if _is_law(given):
        raise ValueError(f"emission needs a list of {states} distributions, one for each state.")
    is_list = isinstance(given, list | tuple) and any(map(_is_law, given))
    found = Laws(given) if is_list else Table(given)
    if len(found.given) != states:
        raise ValueError(f"emission describes {len(found.given)} states, but there are {states}.")
    return found


def _is_law(value: Any) -> bool:
    return hasattr(value, "logpdf") or hasattr(value, "logpmf")


class Table:
    """Row k holds the probabilities of the symbols 0, 1, ... in state k."""

    shape: tuple[int, ...] = ()

    def __init__(self, table: Any) -> None:
        self.given = probability_rows(table, "emission", 2)

    def log_likelihoods(self, y: FloatArray, start: int = 0) -> FloatArray:
        """Shape (K, T), with 0 where y is missing. `start` is the time step of y[0]."""
        symbols, missing = self.given.shape[1], np.isnan(y)
        if (bad := ~missing & ((y < 0) | (y >= symbols) | (y != np.floor(y)))).any():
            raise ValueError(
                f"y is {y[bad.argmax()]:g} at time step {start + bad.argmax()}, but the symbols "
                f"are 0 to {symbols - 1}. Mark a missing observation with NaN."
            )
        table = np.c_[log(self.given), np.zeros(len(self.given))]
        return table.take(np.where(missing, symbols, y).astype(np.intp), axis=1)

    def draw(self, state: int, n: int, rng: Generator) -> Array:
        return rng.choice(self.given.shape[1], n, p=self.given[state])

    def counts(self, y: FloatArray, weights: FloatArray) -> FloatArray:
        """How often each state is expected to have emitted each symbol. `weights` is (K, T)."""
        return np.array([np.bincount(y.astype(int), w, self.given.shape[1]) for w in weights])


class Laws:
    """One scipy distribution a state. Vector parameters stand for independent coordinates."""

    def __init__(self, laws: Any) -> None:
        self.given, shapes = tuple(laws), []
        for k, law in enumerate(laws):
            try:
                shapes.append(distributions.draw(law, 2, np.random.default_rng(0)).shape[1:])
            except (TypeError, ValueError) as error:
                raise ValueError(f"The emission of state {k} can't be used. {error}") from None
        if len(set(shapes)) > 1:
            raise ValueError(f"The states must emit values of one shape, not {shapes}.")
        if len({distributions.is_discrete(law) for law in laws}) > 1:
            raise ValueError(
                "The emissions must be all discrete or all continuous: a probability can't be "
                "compared with a density."
            )
        self.shape: tuple[int, ...] = shapes[0]

    def log_likelihoods(self, y: FloatArray, start: int = 0) -> FloatArray:
        values = np.zeros((len(self.given), len(y)))
        for rows, seen in _patterns(y):
            for k, law in enumerate(self.given):
                if seen.all():
                    values[k, rows] = distributions.log_pdf(law, y[rows])
                elif isinstance(law, _MULTIVARIATE_NORMAL):
                    part = _normal(law.mean[seen], law.cov[np.ix_(seen, seen)])
                    values[k, rows] = part.logpdf(y[rows][:, seen])
                elif hasattr(law, "support"):
                    method = law.logpmf if distributions.is_discrete(law) else law.logpdf
                    values[k, rows] = method(y[rows])[:, seen].sum(axis=1)
                else:
                    raise ValueError(
                        f"y is partly missing at time step {start + rows[0]}, which the emission "
                        f"of state {k} can't allow for. Make the whole row NaN."
                    )
        if not values.max() < np.inf:
            t, k = np.argwhere(~(np.inf > values.T))[0]
            raise ValueError(
                f"The log density of state {k} is {values[k, t]} at time step {start + t}."
            )
        return values

    def draw(self, state: int, n: int, rng: Generator) -> Array:
        return distributions.draw(self.given[state], n, rng)

    def refit(self, y: FloatArray, weights: FloatArray, floor: FloatArray) -> list[Distribution]:
        """The M step, from observed rows and weights of shape (K, T) whose rows sum to one."""
        return [_refit(law, y, weights[k], floor, k) for k, law in enumerate(self.given)]


def _patterns(y: FloatArray) -> Iterator[tuple[Any, Array]]:
    """The rows that share each pattern of observed entries, with the pattern, unless it's empty."""
    seen = ~np.isnan(y).reshape(len(y), -1)
    if seen.all():
        yield slice(None), seen[0]
        return
    if (whole := seen.all(axis=1)).any():
        yield np.flatnonzero(whole), seen[whole.argmax()]
    if (rows := np.flatnonzero(seen.any(axis=1) & ~whole)).size:
        patterns, kinds, counts = np.unique(seen[rows], False, True, True, axis=0)
        groups = np.split(rows[np.argsort(kinds.ravel(), kind="stable")], counts.cumsum()[:-1])
        yield from zip(groups, patterns, strict=True)


def _refit(
    law: Any, y: FloatArray, weights: FloatArray, floor: FloatArray, state: int
) -> Distribution:
    """The member of the family of `law` that maximises the weighted log likelihood."""
    if isinstance(law, _MULTIVARIATE_NORMAL):
        return _refit_multivariate(law, y.reshape(len(y), -1), weights, floor, state)
    family = getattr(getattr(law, "dist", None), "name", type(law).__name__)
    if family not in ("norm", "Normal", "StandardNormal", "poisson", "expon"):
        raise ValueError(
            f"Baum-Welch can't refit the {family} emission of state {state}, only a table, norm, "
            "multivariate_normal, poisson or expon. Hold it with fit=['initial', 'transition']."
        )
    seen = ~np.isnan(y)
    if not np.all((total := weights @ seen) > 0):
        raise ValueError(f"A coordinate of y is never observed in state {state}: leave it out.")
    mean = weights @ np.where(seen, y, 0) / total
    if family == "poisson":
        shift = law.support()[0]
        return stats.poisson(np.maximum(mean - shift, 0), shift)
    if family == "expon":
        scale = np.maximum(mean - (shift := law.support()[0]), np.sqrt(floor))
        _require_spread(scale, mean, state)
        return stats.expon(shift, scale)
    sd = np.sqrt(np.maximum(weights @ np.where(seen, y - mean, 0) ** 2 / total, floor))
    _require_spread(sd, mean, state)
    return stats.norm(mean, sd)


def _refit_multivariate(
    law: Any, y: FloatArray, weights: FloatArray, floor: FloatArray, state: int
) -> Distribution:
    """A missing entry is one more hidden variable, with a conditional mean and covariance."""
    y, cov = y.copy(), np.zeros_like(law.cov)
    for rows, seen in _patterns(y):
        if (lost := ~seen).any():
            across = law.cov[np.ix_(seen, lost)]
            slopes = np.linalg.solve(law.cov[np.ix_(seen, seen)], across)
            y[np.ix_(rows, lost)] = law.mean[lost] + (y[rows][:, seen] - law.mean[seen]) @ slopes
            left = law.cov[np.ix_(lost, lost)] - across.T @ slopes
            cov[np.ix_(lost, lost)] += weights[rows].sum() * left
    mean = weights @ y
    cov += (y - mean).T * weights @ (y - mean)
    if floor.any():  # in units of the floor, no direction may have a variance below 1
        unit = np.sqrt(np.outer(*[np.broadcast_to(floor, len(mean))] * 2))
        variances, axes = np.linalg.eigh(cov / unit)
        cov = cov + (axes * np.maximum(1 - variances, 0)) @ axes.T * unit
    _require_spread(sd := np.sqrt(cov.diagonal()), mean, state)
    if np.linalg.eigvalsh(cov / np.outer(sd, sd))[0] < 1e-12:
        raise ValueError(
            f"The covariance of state {state} has become singular. Set min_variance, use fewer "
            "states, or drop any column of y that the others determine."
        )
    return _normal(mean, cov)


def _normal(mean: FloatArray, cov: FloatArray) -> Distribution:
    """Given a plain matrix, scipy would call it singular if the units differed widely."""
    return stats.multivariate_normal(mean, stats.Covariance.from_cholesky(np.linalg.cholesky(cov)))


def _require_spread(spread: FloatArray, mean: FloatArray, state: int) -> None:
    if np.any(spread <= 1e-13 * abs(mean) + 1e-150):
        raise ValueError(
            f"The emission of state {state} has collapsed on to the value {_arguments.show(mean)}, "
            "where the likelihood has no maximum. Set min_variance, or use fewer states."
        )
