"""Maximum likelihood for a model's parameters, with their standard errors (chapter 17)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray
from montebook._linalg import root
from montebook.estimate import Estimate
from montebook.statespace._curvature import Height, Peak, peak
from montebook.statespace._probes import coordinate_rays, higher_point
from montebook.statespace.fit import ParameterFit
from montebook.statespace.hmm._chain import Lengths
from montebook.statespace.hmm.inference import forward_backward
from montebook.statespace.hmm.model import HiddenMarkovModel
from montebook.statespace.linear.kalman import ForwardPass
from montebook.statespace.linear.model import LinearGaussianModel
from montebook.statespace.models import StateSpaceModel
from montebook.statespace.nonlinear._rules import sigma_rule, tangent
from montebook.statespace.nonlinear.gaussian_filters import GaussianPass, unscented_kalman_filter
from montebook.statespace.nonlinear.model import NonlinearGaussianModel


def maximise_likelihood(
    build: Callable[[FloatArray], StateSpaceModel],
    start: ArrayLike,
    y: ArrayLike,
    *,
    inputs: ArrayLike | None = None,
    lengths: Lengths = None,
) -> ParameterFit:
    """Maximise the likelihood with a quasi-Newton method, and measure its curvature there.

    The likelihood is exact for a linear-Gaussian or a hidden Markov model. For a
    `NonlinearGaussianModel` it is the unscented filter's.

    `build` makes a model from a vector of unconstrained numbers, such as log variances, and the
    search begins at the vector `start`. `y` and `inputs` are as for `kalman_filter`, and `lengths`
    as for `forward_backward`. It warns if the search stops early. For a nonlinear model, also if
    the fitted filter warns, or if the extended filter would put a parameter more than a standard
    error away.
    """
    build = _arguments.guarded(build, "build")
    theta = np.atleast_1d(_arguments.finite(start, "start"))
    if theta.ndim > 1:
        raise ValueError(f"start must be one vector of parameters, but has shape {theta.shape}.")
    of_model = partial(_log_likelihood, y=y, inputs=inputs, lengths=lengths)
    history, height = [of_model(build(theta))], _height(lambda x: of_model(build(x)))
    steps = np.shape(y)[0]
    theta, shape, stopped = _climb(height, theta, steps, history)
    model, problem = build(theta), stopped
    se, doubt = _standard_errors(height, theta, shape)
    if isinstance(model, NonlinearGaussianModel):
        other = _height(lambda x: GaussianPass(build(x), y, inputs, tangent).log_likelihood)
        problem = problem or _disagreement(height, other, theta, shape)
        doubt = unscented_kalman_filter(model, y, inputs=inputs).problem or doubt
    diagnostics.warn(problem)
    covariance = shape.covariance + np.diag(np.where(shape.curved, 0, np.inf))
    parameters = Estimate(theta, se, steps)
    history.append(height(theta))
    return ParameterFit(
        model, np.array(history), not stopped, covariance, parameters, problem or doubt
    )


def _log_likelihood(model: Any, y: ArrayLike, inputs: ArrayLike | None, lengths: Lengths) -> float:
    if isinstance(model, HiddenMarkovModel):
        model._inputs(inputs, 0)
        return forward_backward(model, y, lengths=lengths).log_likelihood
    if lengths is not None:
        raise ValueError("lengths is for a HiddenMarkovModel only.")
    if isinstance(model, LinearGaussianModel):
        return ForwardPass(model, y, inputs).log_likelihood
    if isinstance(model, NonlinearGaussianModel):
        return GaussianPass(model, y, inputs, sigma_rule(model)).log_likelihood
    raise TypeError(
        f"build returned a {type(model).__name__}, whose likelihood has no formula to maximise. "
        "To learn the parameters of any StateSpaceModel, use particle_metropolis."
    )


def _height(log_likelihood: Height) -> Height:
    def height(theta: FloatArray) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(np.nan_to_num(log_likelihood(theta), nan=-np.inf, neginf=-np.inf))
        except (ValueError, ArithmeticError):  # the search has left the valid models
            return -np.inf

    return height


def _climb(
    height: Height, theta: FloatArray, steps: int, history: list[float]
) -> tuple[FloatArray, Peak, str | None]:
    """The optimiser stalls on a plateau or a ridge, and in odd units. So after each run try long
    jumps and short ones, and if one leads higher, run again in the units of the curvature."""
    axes, worst = np.eye(len(theta)), 1e3 + 10 * abs(history[0]) / steps

    def cost(x: FloatArray) -> float:  # for each time step, so that one tolerance suits all
        return min(-height(theta + axes @ x) / steps, worst)

    def record(intermediate_result: Any) -> None:
        history.append(-intermediate_result.fun * steps)

    options, origin = {"ftol": 1e-13, "gtol": 1e-8}, np.zeros(len(theta))
    for _ in range(20):
        found = optimize.minimize(
            cost, origin, method="L-BFGS-B", jac="3-point", callback=record, options=options
        )
        theta = theta + axes @ found.x
        shape = peak(height, theta, top := height(theta))
        short = [*np.diag(shape.steps), *-np.diag(shape.steps), shape.newton]
        rays = [*coordinate_rays(theta), *(theta + np.outer([0.1, 1], step) for step in short)]
        if (jump := higher_point(rays, height, top)) is None:
            return theta, shape, _at_an_edge(height, theta, shape)
        units = np.where(shape.curved, 0, np.minimum(shape.steps * np.sqrt(50 * steps), 1))
        theta, axes = jump, root(shape.covariance * steps + np.diag(units**2), "The curvature").T
    return theta, shape, "The search stopped early: the likelihood keeps rising. Try another start."


def _at_an_edge(height: Height, theta: FloatArray, shape: Peak) -> str | None:
    """A lopsided parameter is on a plateau, which is harmless, or at a cliff."""
    for i in np.flatnonzero(shape.lopsided):
        step = 2 * np.eye(len(theta))[i]
        sides = height(theta + step), height(theta - step)
        if min(sides) == -np.inf or max(sides) < height(theta) - 0.5:
            return (
                f"The search stopped where parameter {i} nearly makes no model, so this may be no "
                "maximum. Use unconstrained parameters, and check that no variance can fall to 0."
            )
    return None


def _both_ways(height: Height, theta: FloatArray, shape: Peak) -> FloatArray:
    """The heights two standard errors up and down each curved parameter, as the others follow."""
    errors = np.sqrt(shape.covariance.diagonal()[shape.curved, None])
    moves = 2 * shape.covariance[shape.curved] / errors
    return np.reshape([[height(theta + move), height(theta - move)] for move in moves], (-1, 2))


def _standard_errors(
    height: Height, theta: FloatArray, shape: Peak
) -> tuple[FloatArray, str | None]:
    """A normal curve falls by 2 in two standard errors. If one side falls less, widen to suit."""
    falls = np.zeros(len(theta))
    falls[shape.curved] = height(theta) - _both_ways(height, theta, shape).max(axis=1)
    se = np.sqrt(shape.covariance.diagonal() * 2 / np.clip(falls, 1e-3, 2))
    se[~shape.curved] = np.inf
    if not (odd := np.flatnonzero((falls < 0.7) | (falls > 8))).size:
        return se, None
    return se, (
        f"The likelihood is far from a normal curve in parameter {odd[0]}, so the standard errors "
        "can't be trusted. The data may not fix it, or it may lie at an edge, as a variance of "
        "zero does. Hold it fixed, use more data, or sample the posterior."
    )


def _disagreement(height: Height, other: Height, theta: FloatArray, shape: Peak) -> str | None:
    """Tilting a peak by 4 across four standard errors moves it by one."""
    with np.errstate(invalid="ignore"):
        tilts = np.diff(_both_ways(other, theta, shape) - _both_ways(height, theta, shape))
    if not (np.abs(tilts) > 4).any():
        return None
    return (
        "The extended and unscented filters disagree about the parameters by more than a standard "
        "error, so the model is too nonlinear to rely on either. Use particle_metropolis."
    )
