"""The Rauch–Tung–Striebel smoother, and drawing whole paths (chapter 17).

The recursion is that of `steps.smooth`, carried out on each state's standardised error ξ, where
z_t = m_t + U_tᵀ ξ_t and U_t is the filter's root. The filter's own rotations say how ξ_t depends
on ξ_{t+1}, so no covariance is inverted, and singular ones need no special care.

Those rotations take many times the memory of the result. A large series is therefore cut into
stretches: one pass finds where each starts, and each is filtered again when its turn comes.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from montebook import _arguments
from montebook._arguments import FloatArray, Seed
from montebook._linalg import apply, recur, recur_roots, square
from montebook.statespace.linear.kalman import Filtered, ForwardPass, require_linear
from montebook.statespace.linear.model import MATRICES, LinearGaussianModel

_AT_ONCE = 2**22  # entries of the filter's arrays; a series with more is done in stretches


def kalman_smoother(
    model: LinearGaussianModel, y: ArrayLike, *, inputs: ArrayLike | None = None
) -> "Smoothed":
    """The exact distribution of each state, given all the observations."""
    require_linear(model)
    return Smoothed(_Series(model, *model._data(y, inputs)))


class _Series(NamedTuple):
    model: LinearGaussianModel
    y: FloatArray
    inputs: FloatArray | None


class _Roots(NamedTuple):
    """Roots of the smoothed covariances. For the joint covariance of z_t and z_{t+1}, `shared`
    has z_t's part of the rows of `whole[t + 1]`, and `own` has the rest."""

    whole: FloatArray
    shared: FloatArray
    own: FloatArray


class Smoothed(Filtered):
    """What `kalman_smoother` returns. It is a `Filtered` whose `means` and `covariances` are given
    all the observations. Predictions and innovations are still the filter's."""

    def __init__(self, series: _Series) -> None:
        self._series, self.log_likelihood = series, 0.0
        (p, d), steps = series.model.observation.shape[-2:], len(series.y)
        self._length = max(_AT_ONCE // (p + 2 * d) ** 2, 16)
        if steps <= self._length:
            self._forward = ForwardPass(*series, smoothing=True)
            self.means, self._roots, _ = _smooth(self._forward, None)
            self.covariances = square(self._roots.whole)
            self.log_likelihood = self._forward.log_likelihood
            return
        self._length //= 4
        self._starts, self.log_likelihood = _find_starts(series, self._length)
        self.means, self.covariances = np.empty((steps, d)), np.empty((steps, d, d))
        for first, means, roots in self._stretches():
            self.means[first : first + len(means)] = means
            self.covariances[first : first + len(means)] = square(roots.whole)

    @property
    def lag_one_covariances(self) -> FloatArray:
        """Entry t is Cov(z_{t+1}, z_t), with rows for z_{t+1}. The shape is (T − 1, d, d)."""
        if "_roots" in vars(self):
            return self._roots.whole[1:].mT @ self._roots.shared
        result = np.empty_like(self.covariances[1:])
        for first, _, roots in self._stretches():
            result[first : first + len(roots.shared)] = roots.whole[1:].mT @ roots.shared
        return result

    @cached_property
    def _forward(self) -> ForwardPass:  # type: ignore[override]
        return ForwardPass(*self._series)

    @cached_property
    def _roots(self) -> _Roots:
        return _smooth(ForwardPass(*self._series, smoothing=True), None)[1]

    def _stretches(self) -> Iterator[tuple[int, FloatArray, _Roots]]:
        """Each stretch's first step, means and roots, from the last stretch to the first."""
        end = None
        for first, start in reversed(self._starts.items()):
            forward = ForwardPass(*_cut(self._series, first, self._length, start), smoothing=True)
            means, roots, end = _smooth(forward, end)
            yield first, means, roots


Moments = tuple[FloatArray, FloatArray]  # a mean, and a root of the covariance


def _smooth(forward: ForwardPass, end: Moments | None) -> tuple[FloatArray, _Roots, Moments]:
    """Smooth back from the moments of the last ξ, which is standard if nothing follows it.

    Also returns the moments of the last ξ of the stretch before, if there is one.
    """
    roots, links, shifts, rest = _backward_chain(forward)
    if end is not None:
        shifts[-1], rest[-1] = end[0], np.linalg.qr(end[1], mode="r")
    errors = recur(links.mT[::-1], shifts[::-1])[::-1]
    error_roots = recur_roots(links[::-1], rest[::-1])[::-1]
    shared, own = error_roots[1:] @ links[:-1] @ roots[:-1], rest[:-1] @ roots[:-1]
    p, d = forward.model.observation.shape[-2:]
    link, left = forward.triangles[0, p : p + d, p + d :], forward.triangles[0, p + d :, p + d :]
    before = errors[0] @ link, np.vstack([error_roots[0] @ link, left])
    means = forward.means + apply(roots.mT, errors)
    return means, _Roots(error_roots @ roots, shared, own), before


def _find_starts(series: _Series, length: int) -> tuple[dict[int, Moments | None], float]:
    """The filtered moments at the first step of each stretch, and the log likelihood."""
    starts: dict[int, Moments | None] = {}
    start, total = None, 0.0
    for first in range(0, len(series.y) - 1, length):
        starts[first] = start
        try:
            forward = ForwardPass(*_cut(series, first, length, start), smoothing=True)
        except ValueError:
            ForwardPass(*series)  # so that the message counts steps from the series' own start
            raise
        start = forward.means[-1].copy(), forward.roots[-1].copy()
        total += forward.log_likelihood
    return starts, total


def _cut(series: _Series, first: int, length: int, start: Moments | None) -> _Series:
    """A stretch. It shares its first step with the one before, whose result is its prior."""
    steps, model = slice(first, first + length + 1), series.model
    varying = {n: m[steps] for n in MATRICES if np.ndim(m := getattr(model, n)) == 3}
    y = series.y[steps].copy()
    if start is None:
        model = model.replace(**varying)
    else:
        model, y[0] = model.replace(**varying, initial_mean=start[0]), np.nan
        model._roots["initial_cov"] = start[1]
    return _Series(model, y, None if series.inputs is None else series.inputs[steps])


def sample_paths(
    model: LinearGaussianModel,
    y: ArrayLike,
    n: int,
    *,
    inputs: ArrayLike | None = None,
    rng: Seed = None,
) -> FloatArray:
    """Draw `n` independent paths from the posterior: filter forward, then sample backward.

    The result has shape (n, T, d).
    """
    n, forward = _arguments.count(n), ForwardPass(model, y, inputs, smoothing=True)
    roots, links, shifts, rest = _backward_chain(forward)
    terms = shifts[..., None] + rest.mT @ np.random.default_rng(rng).normal(size=(*shifts.shape, n))
    errors = recur(links.mT[::-1], terms[::-1])[::-1]
    return np.moveaxis(roots.mT @ errors, -1, 0) + forward.means


def _backward_chain(forward: ForwardPass) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Given all the data, ξ_t = shifts_t + links_tᵀ ξ_{t+1} + rest_tᵀ (fresh normals)."""
    p, d = forward.model.observation.shape[-2:]
    # The array of step t + 1 describes ξ_t. Nothing follows the last state: its ξ is standard.
    effects = np.roll(forward.each_step(forward.triangles[:, :, p + d :]), -1, axis=0)
    effects[-1] = np.eye(p + 2 * d, d, k=-p - d)
    shifts = apply(effects[:, :p].mT, np.roll(forward.white, -1, axis=0))
    return forward.each_step(forward.roots), effects[:, p : p + d], shifts, effects[:, p + d :]
