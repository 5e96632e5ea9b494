"""The covariance half of the Kalman filter, in square-root form.

Covariances depend on which entries were observed but not on their values, so they are found first.
One step writes down how independent standard normals (the rows) make up the observation, the state
and, for smoothing, the previous state's own normals (the columns). A QR decomposition rotates the
rows until the array is triangular, and its blocks are then the results::

    [ innovation's root    its effect on the state    ... on the previous normals ]
    [         0            filtered state's root      ... on the previous normals ]
    [         0                     0                 what is left of those       ]

Nothing is subtracted or inverted, so no covariance can come out indefinite.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack
from tqdm import tqdm

from montebook._arguments import Array, FloatArray
from montebook._linalg import is_singular
from montebook.statespace.linear.model import LinearGaussianModel, at

_SETTLED = 1e-13  # a change in a root, relative to the conditional standard deviations
_ROUNDING = 1e-14  # a standard deviation this much smaller than its ingredients is a zero
_WINDOW = 8


class Runs(NamedTuple):
    """The triangular array of each run of steps over which it does not change."""

    triangles: FloatArray
    counts: Array
    used: Array  # for each step, the entries that are observed and not implied by the others


def riccati(model: LinearGaussianModel, seen: Array, smoothing: bool) -> Runs:
    """Run the covariance recursion for a pattern of observed entries, of shape (T, p)."""
    recursion = _Recursion(model, seen, smoothing)
    with np.errstate(over="ignore", invalid="ignore"):  # the caller reports where
        recursion.first_step()
        recursion.step_by_step(recursion.side_by_side() if recursion.suits_pieces() else 1)
    starts = np.array(recursion.starts)
    return Runs(recursion.out[: len(starts)], np.diff(starts, append=len(seen)), recursion.used)


class _Recursion:
    def __init__(self, model: LinearGaussianModel, seen: Array, smoothing: bool) -> None:
        self.model, self.used, self.steps = model, seen.copy(), len(seen)
        self.p, self.d = p, d = model.observation.shape[-2:]
        self.width, self.state = p + d + d * smoothing, slice(p, p + d)
        self.upper = np.triu(np.ones((self.width, self.width)))
        self.exact = is_singular(model._roots["observation_cov"])
        matrices = model.transition, model.observation, model.transition_cov, model.observation_cov
        self.varies = any(matrix.ndim == 3 for matrix in matrices)
        self.changes = np.unique(np.flatnonzero(seen[1:] != seen[:-1]) // p) + 1
        # Pages that are never written cost nothing, so room for every step is not wasteful.
        self.out = np.empty((self.steps, self.width, self.width))
        self.starts = [0]

    def template(self, t: Any, first: bool = False) -> FloatArray:
        """The array of step t (or of several), if the previous state had the identity as root."""
        model, p, d, used = self.model, self.p, self.d, self.used[t]
        array = np.zeros((*used.shape[:-1], 2 * d + 2 * p, self.width))
        # The state's rows come first: reflections are most accurate with the largest rows on top.
        array[..., :d, self.state] = np.eye(d) if first else at(model.transition, t).mT
        if not first:
            array[..., d : 2 * d, self.state] = at(model._roots["transition_cov"], t)
        array[..., : 2 * d, :p] = array[..., : 2 * d, self.state] @ at(model.observation, t).mT
        array[..., 2 * d : 2 * d + p, :p] = at(model._roots["observation_cov"], t)
        # A missing entry is replaced by a normal of its own, which says nothing about the rest.
        array[..., :p] *= used[..., None, :]
        array[..., 2 * d + p :, :p] = np.eye(p) * ~used[..., None, :]
        if self.width > p + d:
            array[..., :d, p + d :] = np.eye(d)
        return array

    def step(self, previous: FloatArray, template: FloatArray, t: int, out: FloatArray) -> None:
        p, d = self.p, self.d
        array = template.copy()
        array[:d, : p + d] = np.dot(previous, template[:d, : p + d])
        triangle = lapack.dgeqrf(array)[0][: self.width]
        np.multiply(triangle, np.copysign(self.upper, triangle.diagonal()[:, None]), out=out)
        if not self.exact:
            return
        # With noiseless sensors an entry may be implied by earlier ones. It then adds nothing,
        # and dividing by its standard deviation would blow rounding errors up.
        sizes = (np.abs(previous) @ np.abs(template[:d, : p + d])).sum(axis=0)
        sizes += np.abs(template[d:, : p + d]).sum(axis=0)
        implied = out.diagonal()[:p] <= _ROUNDING * sizes[:p]
        if (implied := implied & self.used[t]).any():
            self.used[t, np.argmax(implied)] = False
            return self.step(previous, self.template(t, first=t == 0), t, out)
        root = out[self.state, self.state]
        root[np.abs(root) <= _ROUNDING * sizes[p:]] = 0

    def first_step(self) -> None:
        self.step(self.model._roots["initial_cov"], self.template(0, first=True), 0, self.out[0])

    def step_by_step(self, t: int) -> None:
        """Continue from step t. Once the root stops changing, skip to the next change of gaps."""
        out, starts, roots = self.out, self.starts, self.out[:, self.state, self.state]
        ends = [*self.changes[self.changes > t].tolist(), self.steps]
        with tqdm(total=self.steps, delay=2, unit=" steps", disable=self.steps < 50_000) as bar:
            for end in ends:
                for since, now in enumerate(range(t, end), start=1):
                    if since == 1 or self.varies:
                        template = self.template(now)
                    i = len(starts)
                    self.step(roots[i - 1], template, now, out[i])
                    starts.append(now)
                    if since % _WINDOW == 0:
                        bar.update(now - bar.n)
                        if not self.varies and _same(roots[i - _WINDOW : i], roots[i]).all():
                            self.used[now:end] = self.used[now]
                            break
                t = end
                bar.update(t - bar.n)

    def suits_pieces(self) -> bool:
        busy = self.varies or len(self.changes) > self.steps / 300
        return busy and self.steps >= 1500 and self.width <= 24 and not self.exact

    def side_by_side(self) -> int:
        """Cut time into pieces and run them together. Return the first step that is not done.

        A piece does not know its starting root, but the recursion soon forgets that. So start
        from a guess, and then rerun each piece from the end of the one before until it rejoins
        its earlier course. A piece is trusted only if all before it have rejoined.
        """
        p, d, out = self.p, self.d, self.out
        roots = out[:, self.state, self.state]
        length = max(100, math.isqrt(self.steps))
        firsts = 1 + length * np.arange((self.steps - 1) // length)
        done = int(firsts[-1]) + length
        roots[firsts - 1] = roots[0]
        for attempt in range(4):
            t, previous = firsts, roots[firsts - 1]
            for k in range(length):
                array = self.template(t)
                array[:, :d, : p + d] = previous @ array[:, :d, : p + d]
                triangles = np.linalg.qr(array, mode="r")
                triangles *= np.copysign(1.0, np.diagonal(triangles, axis1=1, axis2=2))[:, :, None]
                previous = triangles[:, self.state, self.state]
                if attempt and (k % _WINDOW == 0 or k == length - 1):
                    apart = ~_same(previous, roots[t])
                    out[t] = triangles
                    t, previous = t[apart], previous[apart]
                else:
                    out[t] = triangles
                if not len(t := t + 1):
                    break
            # The pieces that follow one whose end has moved must be run again.
            if not len(firsts := t[t < done]):
                break
        else:
            done = int(firsts[0])
        self.starts = list(range(done))
        return done


def _same(these: FloatArray, those: FloatArray) -> Any:
    tolerance = _SETTLED * np.diagonal(those, axis1=-2, axis2=-1)[..., None, :]
    return (np.abs(these - those) <= tolerance).all(axis=(-2, -1))
