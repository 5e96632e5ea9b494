"""The Kalman filter (chapter 16).

`steps` has the recursions as they are taught. Here the covariances come from `_riccati`, after
which the means obey a linear recursion that is solved for all time steps in one call.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montebook import diagnostics
from montebook._arguments import Array, FloatArray
from montebook._linalg import apply, recur, square
from montebook.statespace._series import first_step, require_finite, too_vague
from montebook.statespace.linear._riccati import riccati
from montebook.statespace.linear.model import LinearGaussianModel, at
from montebook.statespace.models import LOG_2PI


def kalman_filter(
    model: LinearGaussianModel, y: ArrayLike, *, inputs: ArrayLike | None = None
) -> "Filtered":
    """The exact distribution of each state, given the observations up to its own time.

    `y` has a row a step. NaN, or a mask, marks a missing entry, and the rest of its row still
    counts. `inputs` are needed if the model has a `control` or a `feedthrough`.
    """
    return Filtered(ForwardPass(model, y, inputs))


class Filtered:
    """What `kalman_filter` returns.

    Attributes
    ----------
    means : array of shape (T, d)
    covariances : array of shape (T, d, d)
    log_likelihood : float
        The log density of all the observed entries.
    """

    def __init__(self, forward: "ForwardPass") -> None:
        self._forward = forward
        self.means, self.log_likelihood = forward.means, forward.log_likelihood
        self.covariances = forward.each_step(square(forward.roots))

    def __repr__(self) -> str:
        name, steps = type(self).__name__, len(self.means)
        return f"<{name}: {steps:,} steps, log likelihood {self.log_likelihood:.6g}>"

    @property
    def predicted_means(self) -> FloatArray:
        """The mean of each state given the *earlier* observations, shape (T, d)."""
        return self._forward.predicted_means

    @property
    def predicted_covariances(self) -> FloatArray:
        """The covariances that go with `predicted_means`, shape (T, d, d)."""
        return self._forward.predicted_covariances

    @property
    def innovations(self) -> FloatArray:
        """Each observation less its prediction, shape (T, p). NaN where it is missing."""
        return np.where(self._forward.seen, self._forward.innovations, np.nan)

    @property
    def innovation_covariances(self) -> FloatArray:
        """The covariance of each predicted observation, shape (T, p, p)."""
        return self._forward.innovation_covariances

    @property
    def standardised_innovations(self) -> FloatArray:
        """Innovations scaled to be independent standard normals if the model is right.

        The shape is (T, p), with NaN where an entry is missing or implied by the others.
        """
        return np.where(self._forward.used, self._forward.white, np.nan)


def require_linear(model: Any) -> None:
    if not isinstance(model, LinearGaussianModel):
        raise TypeError(
            f"The Kalman filter needs a LinearGaussianModel, not a {type(model).__name__}. "
            "To filter any other, use unscented_kalman_filter, forward_backward or particle_filter."
        )


class ForwardPass:
    """Everything that the filter works out, for its result and for the smoother."""

    def __init__(
        self,
        model: LinearGaussianModel,
        y: ArrayLike,
        inputs: ArrayLike | None,
        smoothing: bool = False,
    ) -> None:
        require_linear(model)
        self.model, (self.y, self.inputs) = model, model._data(y, inputs)
        self.seen = ~np.isnan(self.y)
        self.triangles, self.counts, self.used = riccati(model, self.seen, smoothing)
        p, d = model.observation.shape[-2:]
        self.roots = self.triangles[:, p : p + d, p : p + d]
        with np.errstate(over="ignore", invalid="ignore"):
            if not np.isfinite(squares := (self.triangles**2).sum(axis=1)).all():
                require_finite(self.each_step(squares), "The covariance")
            self._find_means(p, d)
        if (self.used != self.seen).any():
            self._check_implied_entries()

    def _find_means(self, p: int, d: int) -> None:
        model, counts = self.model, self.counts
        starts = np.cumsum(counts) - counts
        spread = self.triangles[:, :p, :p]
        self.whitening = np.linalg.inv(spread).mT * self.used[starts][:, None, :]
        gains = self.triangles[:, :p, p : p + d].mT @ self.whitening
        keep = np.eye(d) - gains @ at(model.observation, starts)

        # m_t = (I - K C) (A m_{t-1} + B u) + K (y - D u)
        push: Any = 0.0
        offset: Any = 0.0
        if self.inputs is not None:
            push, offset = model._offsets(self.inputs, len(self.y))
        y = np.where(self.seen, self.y, 0.0)
        terms = apply(gains, y - offset, counts)
        first = terms[0] + keep[0] @ model.initial_mean
        if model.control is not None:
            terms += apply(keep, push, counts)
        terms[0] = first
        self.means = recur(keep @ at(model.transition, starts), terms, counts)

        if np.abs(keep).max() > 1e6:  # forming I - K C has then cost digits that a plain loop keeps
            pushes, steps = np.broadcast_to(push, terms.shape), self.each_step(gains)
            for t, (gain, seen) in enumerate(zip(steps, y - offset, strict=True)):
                m = at(model.transition, t) @ self.means[t - 1] + pushes[t]
                m = m if t else model.initial_mean
                self.means[t] = m + gain @ (seen - at(model.observation, t) @ m)
        terms[1:] = self.means[:-1]
        self.predicted_means = apply(model.transition, terms)
        if model.control is not None:
            self.predicted_means += push
        self.predicted_means[0] = model.initial_mean
        self.expected = apply(model.observation, self.predicted_means) + offset
        self.innovations = y - self.expected
        self.white = apply(self.whitening, self.innovations, counts)
        diagnostics.warn(too_vague(pivots := spread.diagonal(0, 1, 2), self.used[starts]))
        log_spread = np.log(pivots).sum(axis=1) @ counts
        squares = np.vdot(self.white, self.white)
        self.log_likelihood = float(-(squares + self.used.sum() * LOG_2PI) / 2 - log_spread)
        if not np.isfinite(self.log_likelihood):
            require_finite(np.hstack([self.means, self.white**2]).cumsum(axis=0), "The filter")

    def _check_implied_entries(self) -> None:
        """An entry that the model predicts with certainty must have the predicted value."""
        solved = apply(self.whitening.mT, self.white, self.counts)
        error = self.innovations - apply(self.innovation_covariances, solved)
        sizes = apply(np.abs(self.model.observation), np.abs(self.predicted_means))
        sizes = np.maximum.accumulate(
            sizes + np.abs(self.expected) + np.abs(self.innovations * self.seen)
        )
        if (bad := self.seen & ~self.used & (np.abs(error) > 1e-6 * sizes)).any():
            raise ValueError(
                f"The observation at time step {first_step(bad)} is impossible: the model predicts "
                "another value with no uncertainty. Allow some noise in observation_cov."
            )

    def each_step(self, by_run: Array) -> Array:
        return by_run if len(by_run) == len(self.y) else np.repeat(by_run, self.counts, axis=0)

    @cached_property
    def _predicted_roots(self) -> FloatArray:
        p, d = self.model.observation.shape[-2:]
        return self.each_step(self.triangles[:, : p + d, p : p + d])

    @cached_property
    def predicted_covariances(self) -> FloatArray:
        return square(self._predicted_roots)

    @cached_property
    def innovation_covariances(self) -> FloatArray:
        steps = slice(len(self.y))
        seen_roots = self._predicted_roots @ at(self.model.observation, steps).mT
        return square(seen_roots) + at(self.model.observation_cov, steps)
