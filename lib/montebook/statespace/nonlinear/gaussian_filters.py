"""The extended and unscented Kalman filters, and their smoothers (chapter 23).

Each runs a rule from `_rules` on square roots, as in `_riccati`. No covariance is ever subtracted
from another, so none can come out indefinite.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas, lapack
from tqdm import tqdm

from montebook import diagnostics
from montebook._linalg import square
from montebook.statespace._series import require_finite, too_vague
from montebook.statespace.linear.model import at
from montebook.statespace.models import LOG_2PI
from montebook.statespace.nonlinear._rules import Rule, sigma_rule, tangent
from montebook.statespace.nonlinear.approximation import (
    Approximation,
    inconsistency,
    no_spread,
    require_nonlinear,
    vague_angle,
)
from montebook.statespace.nonlinear.model import NonlinearGaussianModel


def extended_kalman_filter(
    model: NonlinearGaussianModel, y: ArrayLike, *, inputs: ArrayLike | None = None
) -> Approximation:
    """Filter with each function replaced by its tangent at the current mean.

    `y` and `inputs` are as for `kalman_filter`. It warns if the innovations are too large, too
    small, or correlated from step to step; or if an angle is too vague for a function that bends
    with it.
    """
    return GaussianPass(model, y, inputs, tangent).filtered()


def extended_kalman_smoother(
    model: NonlinearGaussianModel, y: ArrayLike, *, inputs: ArrayLike | None = None
) -> Approximation:
    """Run the extended filter, and then the Rauch–Tung–Striebel smoother on its tangents."""
    return GaussianPass(model, y, inputs, tangent).smoothed()


def unscented_kalman_filter(
    model: NonlinearGaussianModel,
    y: ArrayLike,
    *,
    inputs: ArrayLike | None = None,
    alpha: float = 1.0,
    beta: float = 0.0,
    kappa: float | None = None,
) -> Approximation:
    """Filter with each mean and covariance worked out from 2d + 1 sigma points.

    The points lie α √(d + κ) standard deviations from the mean, and in a covariance the central one
    has 1 − α² + β added to its weight. By default κ = max(3 − d, 0), and no weight is negative. A
    small α with β = 2 keeps the points close to the mean. It warns if the innovations are too
    large, too small, or correlated from step to step; or if an angle is too vague for a function
    that bends with it.
    """
    return GaussianPass(model, y, inputs, sigma_rule(model, alpha, beta, kappa)).filtered()


def unscented_kalman_smoother(
    model: NonlinearGaussianModel,
    y: ArrayLike,
    *,
    inputs: ArrayLike | None = None,
    alpha: float = 1.0,
    beta: float = 0.0,
    kappa: float | None = None,
) -> Approximation:
    """Run the unscented filter, and then the Rauch–Tung–Striebel smoother on its moments."""
    return GaussianPass(model, y, inputs, sigma_rule(model, alpha, beta, kappa)).smoothed()


class GaussianPass:
    """The forward pass, with all that the smoother needs of it."""

    def __init__(
        self, model: NonlinearGaussianModel, y: ArrayLike, inputs: ArrayLike | None, rule: Rule
    ) -> None:
        require_nonlinear(model)
        self.model, (self.y, self.inputs) = model, model._data(y, inputs)
        (steps, p), d = self.y.shape, len(model.initial_mean)
        self.means, self.predicted_means = np.empty((2, steps, d))
        self.roots = np.empty((steps, d, d))
        self.expected, self.innovations, self.white, self.pivots = np.full((4, steps, p), np.nan)
        # How independent normals make up the next state; and the observation beside the state.
        self.ahead, self.joint = np.zeros((steps, 3 * d, d)), np.zeros((steps, 2 * d + p, p + d))
        self.ahead[1:, 2 * d :] = at(model._g.root, slice(1, steps))
        self.ahead[0, :d] = model._initial_root
        self.joint[:, 2 * d :, :p] = at(model._h.root, slice(steps))
        with np.errstate(all="ignore"):  # what goes wrong is reported with its step
            self._run(rule, p, d)

    def _run(self, rule: Rule, p: int, d: int) -> None:
        g, h, m = self.model._g, self.model._h, self.model.initial_mean
        upper, seen, U = np.triu(np.ones((d, d))), ~np.isnan(self.y), self.ahead[0, :d]
        counts, exact = seen.sum(axis=1).tolist(), not h.root.any(axis=-1).all()
        for t in tqdm(range(len(seen)), delay=2, unit=" steps", disable=len(seen) < 50_000):
            u = None if self.inputs is None else self.inputs[t]
            ahead, joint, k = self.ahead[t], self.joint[t], counts[t]
            if t:
                m, ahead[: 2 * d] = rule(g, m, U, t, u)
            U = lapack.dgeqrf(ahead)[0][:d] * upper
            self.predicted_means[t], joint[:d, p:] = m, U
            expected, joint[: 2 * d, :p] = rule(h, m, U, t, u)
            self.innovations[t] = v = h.wrap(self.y[t] - expected)
            self.expected[t] = expected
            if k:
                used: Any = slice(None) if k == p else seen[t]
                if k < p:
                    joint = np.hstack([joint[:, :p][:, used], joint[:, p:]])
                triangle = lapack.dgeqrf(joint)[0]
                self.pivots[t, used] = pivots = triangle.diagonal()[:k]
                if exact and (np.abs(pivots) <= 1e-12 * np.abs(joint[:, :k]).sum(axis=0)).any():
                    raise no_spread(t)
                self.white[t, used] = white = blas.dtrsv(triangle[:k, :k], v[used], trans=1)
                m, U = m + white.dot(triangle[:k, k:]), triangle[k : k + d, k:] * upper
            self.means[t], self.roots[t] = m, U

    @property
    def log_likelihood(self) -> float:
        terms = (self.white**2 + LOG_2PI) / 2 + np.log(np.abs(self.pivots))
        return -float(terms[~np.isnan(self.y)].sum())

    def filtered(self) -> Approximation:
        p, white, wrap = self.y.shape[1], self.white * np.sign(self.pivots), self.model._g.wrap
        with np.errstate(over="ignore", invalid="ignore"):
            covariances, squares = square(self.roots), np.where(np.isnan(self.y), 0, white**2)
        require_finite(np.hstack([self.means, covariances.sum(axis=1), squares]), "The filter")
        found = Approximation(
            wrap(self.means.copy()),
            covariances,
            wrap(self.predicted_means.copy()),
            square(self.ahead),
            self.innovations,
            square(self.joint[..., :p]),
            white,
            self.log_likelihood,
            inconsistency(white, "if the model is right, use particle_filter"),
        )
        problem = vague_angle(self.model, found, self.inputs) or found.problem
        diagnostics.warn(problem := too_vague(np.abs(self.pivots), ~np.isnan(self.y)) or problem)
        return replace(found, problem=problem)

    def smoothed(self) -> Approximation:
        """Regress each state on the next, which needs no inverse of a singular covariance."""
        filtered, wrap, d = self.filtered(), self.model._g.wrap, self.means.shape[1]
        later, now = self.ahead[1:], np.zeros_like(self.ahead[1:])
        now[:, :d] = self.roots[:-1]
        sd = np.linalg.norm(later, axis=1, keepdims=True)
        sd[sd == 0] = 1  # with unit columns, one tolerance serves for coordinates in any units
        gains = np.linalg.pinv(later / sd, rcond=1e-10) @ now / sd.mT
        unexplained, upper = now - later @ gains, np.triu(np.ones((d, d)))
        means, roots = self.means.copy(), self.roots.copy()
        # A mean less its own prediction is a sum of corrections, and needs no wrapping.
        for t in reversed(range(len(gains))):
            means[t] += (means[t + 1] - self.predicted_means[t + 1]) @ gains[t]
            rows = np.concatenate([unexplained[t], roots[t + 1] @ gains[t]])
            roots[t] = lapack.dgeqrf(rows)[0][:d] * upper
        return replace(filtered, means=wrap(means), covariances=square(roots))
