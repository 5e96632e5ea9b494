"""Learning a linear-Gaussian model from data by EM (chapter 17).

The M step is two regressions: of each state on the last, and of each observation on its state.
An expected sum of squares is the sum over the mean and over the rows of a covariance's root, so
the E step hands over those rows as if they were data, and ordinary least squares does the rest.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray
from montebook._linalg import square
from montebook.statespace._probes import em_rays, higher_point
from montebook.statespace.fit import Fit
from montebook.statespace.linear.kalman import ForwardPass
from montebook.statespace.linear.model import COVARIANCES, MATRICES, LinearGaussianModel, at
from montebook.statespace.linear.smoothing import Smoothed, kalman_smoother

# Each regression: the matrix on the state, the matrix on the inputs, and the noise covariance.
_STATE = ("transition", "control", "transition_cov")
_SENSOR = ("observation", "feedthrough", "observation_cov")

Rows = tuple[FloatArray, FloatArray, FloatArray, int]  # residuals, states, inputs, time steps


def fit_em(
    model: LinearGaussianModel,
    y: ArrayLike,
    fit: Iterable[str] = ("transition_cov", "observation_cov"),
    *,
    diagonal: Iterable[str] | bool = (),
    inputs: ArrayLike | None = None,
    max_iterations: int = 1000,
    tolerance: float = 1e-9,
    progress: bool = True,
) -> Fit:
    """Raise the likelihood by expectation–maximisation, starting from `model`.

    `fit` names the parameters to fit, which may not vary with time; a variance that starts at zero
    stays there. `diagonal` names the covariances to keep diagonal, or is True for all.

    It stops when an iteration gains less log likelihood than `tolerance`; with 0, it runs
    `max_iterations`. EM also crawls far from a maximum, so a few long jumps are tried first. One
    that leads higher counts as an iteration, and EM goes on from there. It warns if the iterations
    run out before the tolerance is met.
    """
    free, flat = _chosen(model, fit, diagonal)
    limit = _arguments.count(max_iterations, "max_iterations", minimum=0)
    tolerance = _arguments.number(tolerance, "tolerance", minimum=0)
    model = model.replace(**{name: np.diag(getattr(model, name)) for name in flat})
    y, inputs = model._data(y, inputs)
    if np.isnan(y).all():
        raise ValueError("Every observation is missing, so there is nothing to learn from.")
    if len(y) < 2 and free & set(_STATE):
        raise ValueError("Learning about the transition needs at least two time steps.")

    smoothed = kalman_smoother(model, y, inputs=inputs)
    history, converged = [smoothed.log_likelihood], False

    def height(changes: dict[str, FloatArray]) -> float:
        return ForwardPass(model.replace(**changes), y, inputs).log_likelihood

    jump = None
    with tqdm(total=limit, delay=2, unit=" iterations", disable=not progress) as bar:
        while len(history) <= limit and not converged:
            before, model = model, model.replace(**jump or _maximise(smoothed, free, flat))
            smoothed, jump = kalman_smoother(model, y, inputs=inputs), None
            history.append(smoothed.log_likelihood)
            if tolerance > 0 and history[-1] - history[-2] < tolerance:
                if not _has_fallen(history):
                    rays = em_rays(model, before, free, flat)
                    jump = higher_point(rays, height, history[-1], tolerance)
                converged = jump is None
            bar.update()
    if converged and _has_fallen(history):
        converged = False
        diagnostics.warn(
            "A variance has shrunk to the level of rounding error: the model fits some of the data "
            "exactly, and the likelihood has no maximum. Fit fewer parameters."
        )
    elif tolerance and limit and not converged:
        diagnostics.warn(
            f"EM has not converged in {limit} iterations: the last gained "
            f"{history[-1] - history[-2]:.2g}. Continue from the result's model, or use "
            "maximise_likelihood."
        )
    return Fit(model, np.array(history), converged)


def _has_fallen(history: list[float]) -> bool:
    """EM can't lower the likelihood, except through rounding."""
    return history[-1] < history[-2] - 1e-6 * (1 + abs(history[-2]))


def _maximise(smoothed: Smoothed, free: set[str], flat: set[str]) -> dict[str, FloatArray]:
    """The M step: new values of the parameters that are `free`."""
    model, new = smoothed._series.model, {}
    for names, rows in (_STATE, _state_rows), (_SENSOR, _sensor_rows):
        if not free & set(names):
            continue
        residuals, states, inputs, steps = rows(smoothed)
        regressors = {n: x for n, x in zip(names[:2], (states, inputs), strict=True) if n in free}
        if regressors:  # regress the old residuals, to find the change in the coefficients
            x = np.hstack(list(regressors.values()))
            scale = np.linalg.norm(x, axis=0)
            scale[scale == 0] = 1
            change = np.linalg.lstsq(x / scale, residuals)[0] / scale[:, None]
            residuals = residuals - x @ change
            for name, columns in regressors.items():
                new[name] = getattr(model, name) + change[: columns.shape[1]].T
                change = change[columns.shape[1] :]
        new[names[2]] = square(residuals) / steps
    new["initial_mean"] = smoothed.means[0] if "initial_mean" in free else model.initial_mean
    miss = smoothed.means[0] - new["initial_mean"]
    new["initial_cov"] = smoothed.covariances[0] + np.outer(miss, miss)
    return {name: np.diag(new[name]) if name in flat else new[name] for name in free}


def _state_rows(smoothed: Smoothed) -> Rows:
    """Rows for the regression of z_t on z_{t−1} and u_t."""
    series, means, roots = smoothed._series, smoothed.means, smoothed._roots
    steps, d = means.shape
    push, _ = series.model._offsets(series.inputs, steps)
    before = np.hstack([means[:-1, None], roots.shared, roots.own])
    after = np.hstack([(means - push)[1:, None], roots.whole[1:], np.zeros((steps - 1, d, d))])
    residuals = after - before @ at(series.model.transition, slice(1, steps)).mT
    return _flatten(residuals, before, None if series.inputs is None else series.inputs[1:])


def _sensor_rows(smoothed: Smoothed) -> Rows:
    """Rows for the regression of y_t on z_t and u_t, at the steps where anything was observed."""
    model, y, inputs = smoothed._series
    steps, p = y.shape
    _, offset = model._offsets(inputs, steps)
    t = np.flatnonzero(~np.isnan(y).all(axis=1))
    seen = ~np.isnan(y[t])
    spare = np.zeros((len(t), 0 if seen.all() else p, smoothed.means.shape[1]))
    states = np.hstack([smoothed.means[t, None], smoothed._roots.whole[t], spare])
    residuals = -states @ at(model.observation, t).mT
    residuals[:, 0] += np.where(seen, (y - offset)[t], 0)
    if not seen.all():
        # The noise in a missing entry is hidden too. It follows the observed entries' noise as
        # far as R says, and has a part of its own, which goes in the spare rows.
        patterns, which = np.unique(seen, axis=0, return_inverse=True)
        noise = model._roots["observation_cov"]
        unit = np.where(noise.any(axis=0), np.linalg.norm(noise, axis=0), 1.0)
        follow = np.linalg.pinv(noise / unit * patterns[:, None, :]) @ noise / unit[:, None]
        follow = np.where(patterns[:, None, :], np.eye(p), follow) * patterns[:, :, None]
        residuals = residuals @ follow[which.ravel()]
        residuals[:, -p:] = (noise - noise @ follow)[which.ravel()]
    return _flatten(residuals, states, None if inputs is None else inputs[t])


def _flatten(residuals: FloatArray, states: FloatArray, inputs: FloatArray | None) -> Rows:
    steps, rows = states.shape[:2]
    known = np.zeros((steps * rows, 0 if inputs is None else inputs.shape[1]))
    if inputs is not None:
        known[::rows] = inputs  # an input has a mean and no spread
    return residuals.reshape(steps * rows, -1), states.reshape(steps * rows, -1), known, steps


def _chosen(
    model: LinearGaussianModel, fit: Iterable[str], diagonal: Iterable[str] | bool
) -> tuple[set[str], set[str]]:
    """Check the names of the parameters to fit, and of those to keep diagonal."""
    if not isinstance(model, LinearGaussianModel):
        raise TypeError(f"EM needs a LinearGaussianModel, not a {type(model).__name__}.")
    free, known = {fit} if isinstance(fit, str) else set(fit), (*MATRICES, "initial_mean")
    for name in sorted(free):
        if name not in known:
            raise ValueError(f"There is no parameter {name!r}. Choose from {', '.join(known)}.")
        if getattr(model, name) is None:
            raise ValueError(f"To fit {name}, give the model a starting value for it.")
        noise = next((group[2] for group in (_STATE, _SENSOR) if name in group), name)
        for needed in name, noise:
            if getattr(model, needed).ndim == 3:
                raise ValueError(f"EM cannot fit {name} while {needed} varies with time.")
    if isinstance(diagonal, bool):
        return free, free & set(COVARIANCES) if diagonal else set()
    flat = {diagonal} if isinstance(diagonal, str) else set(diagonal)
    if extra := flat - (free & set(COVARIANCES)):
        raise ValueError(f"diagonal names {min(extra)!r}, which is not a covariance being fitted.")
    return free, flat
