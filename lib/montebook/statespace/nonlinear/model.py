"""The state-space model with nonlinear means and Gaussian noise (chapter 23)."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from montebook import _arguments
from montebook._arguments import Array, FloatArray
from montebook._linalg import is_singular, root
from montebook.statespace._matrices import Labels, in_one_order
from montebook.statespace._series import as_inputs
from montebook.statespace.linear.model import COVARIANCES, LAYOUTS, at, log_normal
from montebook.statespace.models import StateSpaceModel, with_columns
from montebook.statespace.nonlinear._row_map import RowMap, covariance


@dataclass(frozen=True, eq=False, repr=False)
class NonlinearGaussianModel(StateSpaceModel):
    """z_t = g(z_{t−1}) + N(0, Q), observed as y_t = h(z_t) + N(0, R).

    It goes to the extended, unscented, ensemble and particle filters alike. A number given as a
    covariance stands for that multiple of the identity, and a vector for its diagonal. Q and R may
    vary with time, as three-dimensional arrays with time first.

    Parameters
    ----------
    transition, observation : function or matrix
        g and h. Each maps states of shape (n, d) to rows, of shape (n, d) and (n, p). One that is
        written ``g(z, u)`` also gets that step's row of the inputs. If it needs the time, make the
        time an input.
    transition_cov, observation_cov : arrays of shapes (d, d) and (p, p)
    initial_mean, initial_cov : arrays of shapes (d,) and (d, d)
        The prior of the state *at* the first observation.
    transition_jacobian, observation_jacobian : function, optional
        The matrix of derivatives at one state of shape (d,), with a row for each output. Only the
        extended filter uses them. It checks them against the central differences that it takes by
        default.
    state_angles, observation_angles : list of int
        The coordinates that are angles, in radians. Their differences go the short way round.
    """

    transition: Any
    observation: Any
    transition_cov: Any
    observation_cov: Any
    initial_mean: Any
    initial_cov: Any
    transition_jacobian: Any = None
    observation_jacobian: Any = None
    state_angles: Any = ()
    observation_angles: Any = ()
    _g: RowMap = field(init=False)
    _h: RowMap = field(init=False)
    _initial_root: FloatArray = field(init=False)
    _axis_labels: Labels = field(init=False)

    def __post_init__(self) -> None:
        given = {name: getattr(self, name) for name in LAYOUTS if hasattr(self, name)}
        given, labels = in_one_order(given, LAYOUTS)
        mean = np.array(np.atleast_1d(_arguments.finite(given["initial_mean"], "initial_mean")))
        if mean.ndim != 1 or not mean.size:
            raise ValueError(f"initial_mean must have shape (d,), but has shape {mean.shape}.")
        g, h = (
            RowMap(name, given[name], getattr(self, f"{name}_jacobian"), given[f"{name}_cov"])
            for name in ("transition", "observation")
        )
        g.angles, h.angles = (
            _indices(getattr(self, name), name) for name in ("state_angles", "observation_angles")
        )
        g.set_size(len(mean), "initial_mean")
        if h.cov.ndim:
            h.set_size(h.cov.shape[-1], "observation_cov")
        for name, value in ("initial_mean", mean), ("_g", g), ("_h", h), ("_axis_labels", labels):
            object.__setattr__(self, name, value)
        spread = covariance(given["initial_cov"], "initial_cov", len(mean), "initial_mean")
        if spread.ndim != 2:
            raise ValueError(f"initial_cov must be one matrix, but has shape {spread.shape}.")
        object.__setattr__(self, "_initial_root", root(spread, "initial_cov"))

    def replace(self, **changes: Any) -> "NonlinearGaussianModel":
        """A copy with some parameters changed."""
        labels = self._axis_labels
        model = replace(self, **in_one_order(changes, LAYOUTS, labels)[0])
        model._axis_labels.update(labels)
        return model

    def __repr__(self) -> str:
        return f"<NonlinearGaussianModel: state of size {len(self.initial_mean)}>"

    def draw_initial(self, n: int, rng: Generator) -> Array:
        return self.initial_mean + rng.standard_normal((n, self._g.size)) @ self._initial_root

    def draw_transition(self, z: Array, t: int, u: Any, rng: Generator) -> Array:
        # Angles are left unwrapped, so that a cloud of particles is not cut in two at ±π.
        return self._g(z, t, u) + self._g.noise(len(z), t, rng)

    def draw_observation(self, z: Array, t: int, u: Any, rng: Generator) -> Array:
        return self._h.wrap(self._h(z, t, u) + self._h.noise(len(z), t, rng))

    def log_observation(self, y: Any, z: Array, t: int, u: Any) -> FloatArray:
        seen = ~np.isnan(np.atleast_1d(y))
        errors = self._h.wrap(y - self._h(z, t, u))[:, seen]
        advice = "observation_cov is singular: allow some noise, or use a Kalman filter."
        return log_normal(errors, at(self._h.cov, t)[seen][:, seen], t, advice)

    def log_transition(self, new: Array, z: Array, t: int, u: Any) -> FloatArray:
        advice = "transition_cov is singular: use unscented_kalman_smoother."
        if is_singular(at(self._g.root, t)):
            raise ValueError(f"There is no density at time step {t}, because {advice}")
        return log_normal(self._g.wrap(new - self._g(z, t, u)), at(self._g.cov, t), t, advice)

    def _observations(self, series: FloatArray) -> FloatArray:
        return with_columns(series, self._h.size, f"an observation has {self._h.size} entries")

    def _inputs(self, inputs: ArrayLike | None, steps: int) -> FloatArray | None:
        given = as_inputs(inputs, steps)
        for name, f in zip(COVARIANCES, (self._g, self._h), strict=False):
            if f.cov.ndim == 3 and len(f.cov) < steps:
                raise ValueError(f"{name} is given for {len(f.cov)} steps, but {steps} are needed.")
            if given is None and f.needs_input:
                raise ValueError(f"{f.name} takes a second argument, so the model needs inputs=.")
            if given is not None and f.takes_input is None:
                raise ValueError(
                    f"Is the second argument of {f.name} the input? If so, write it as f(z, u)."
                    " If not, put * before it."
                )
        if given is not None and not (self._g.takes_input or self._h.takes_input):
            raise ValueError("There are inputs, but neither function is written as f(z, u).")
        # A number for R leaves the size of an observation to be found by trying h.
        self._h(self.initial_mean[None], 0, u := None if given is None else given[0])
        states = self.draw_initial(min(max(self._g.size, 2), 50), np.random.default_rng(0))
        for f in self._g, self._h:
            _arguments.require_vectorised(partial(f.unchecked, u=u), states, f.name)
        return given


def _indices(values: Any, name: str) -> list[int]:
    array = np.atleast_1d(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise ValueError(f"{name} must list positions, such as [1], but it is {values!r}.")
    return array.tolist()
