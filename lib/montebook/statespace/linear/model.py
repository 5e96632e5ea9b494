"""The linear-Gaussian model (chapter 16)."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from montebook import _arguments
from montebook._arguments import Array, FloatArray, Seed
from montebook._linalg import apply, is_singular, recur, root
from montebook.statespace._matrices import Labels, in_one_order
from montebook.statespace._series import as_inputs, require_finite
from montebook.statespace.models import LOG_2PI, StateSpaceModel, with_columns

COVARIANCES = ("transition_cov", "observation_cov", "initial_cov")
MATRICES = ("transition", "observation", "control", "feedthrough", *COVARIANCES)
LAYOUTS = {  # over the d states, the p observed entries and the k inputs
    "initial_mean": "d",
    "initial_cov": "dd",
    "transition": "dd",
    "transition_cov": "dd",
    "observation": "pd",
    "observation_cov": "pp",
    "control": "dk",
    "feedthrough": "pk",
}


@dataclass(frozen=True, eq=False, repr=False)
class LinearGaussianModel(StateSpaceModel):
    """z_t = A z_{t−1} + B u_t + N(0, Q), observed as y_t = C z_t + D u_t + N(0, R).

    A number stands for that multiple of the identity, and a vector given as a covariance for
    its diagonal. Any matrix but `initial_cov` may vary with time, as a three-dimensional array
    with time first. No transition leads to the first state, so entry 0 of A, B and Q is unused.

    A is `transition`, C `observation`, B `control` and D `feedthrough`. A vector is one row of C,
    or one column of B. The covariances Q and R may be singular. `initial_mean` and `initial_cov`
    are the prior of the state *at* the first observation, not a step before it.
    """

    transition: Any
    observation: Any
    transition_cov: Any
    observation_cov: Any
    initial_mean: Any
    initial_cov: Any
    control: Any = None
    feedthrough: Any = None
    _roots: dict[str, FloatArray] = field(init=False)
    _axis_labels: Labels = field(default_factory=dict, kw_only=True)  # kept by `replace`

    def __post_init__(self) -> None:
        names = [name for name in (*MATRICES, "initial_mean") if getattr(self, name) is not None]
        if absent := {*MATRICES, "initial_mean"} - {*names, "control", "feedthrough"}:
            raise ValueError(f"{min(absent)} must be given.")
        given = {name: getattr(self, name) for name in names}
        given, labels = in_one_order(given, LAYOUTS, self._axis_labels)
        object.__setattr__(self, "_axis_labels", labels)
        arrays = _shaped({name: _arguments.finite(x, name) for name, x in given.items()})
        for name, array in arrays.items():
            array = np.array(array, order="C")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        object.__setattr__(self, "_roots", {name: root(arrays[name], name) for name in COVARIANCES})

    def replace(self, **changes: Any) -> "LinearGaussianModel":
        """A copy with some parameters changed."""
        return replace(self, **changes)

    def __repr__(self) -> str:
        p, d = self.observation.shape[-2:]
        return f"<LinearGaussianModel: state of size {d}, observation of size {p}>"

    def draw_initial(self, n: int, rng: Generator) -> Array:
        return self.initial_mean + _noise(self._roots["initial_cov"], n, rng)

    def draw_transition(self, z: Array, t: int, u: Any, rng: Generator) -> Array:
        return self._next(z, t, u) + _noise(at(self._roots["transition_cov"], t), len(z), rng)

    def draw_observation(self, z: Array, t: int, u: Any, rng: Generator) -> Array:
        return self._seen(z, t, u) + _noise(at(self._roots["observation_cov"], t), len(z), rng)

    def log_observation(self, y: Any, z: Array, t: int, u: Any) -> FloatArray:
        seen = ~np.isnan(np.atleast_1d(y))
        errors = (y - self._seen(z, t, u))[:, seen]
        advice = "observation_cov is singular: use kalman_filter, or guide=optimal_guide(model)."
        return log_normal(errors, at(self.observation_cov, t)[seen][:, seen], t, advice)

    def log_transition(self, new: Array, z: Array, t: int, u: Any) -> FloatArray:
        advice = "transition_cov is singular: use sample_paths."
        if is_singular(at(self._roots["transition_cov"], t)):
            raise ValueError(f"There is no density at time step {t}, because {advice}")
        return log_normal(new - self._next(z, t, u), at(self.transition_cov, t), t, advice)

    def simulate(
        self, steps: int, *, inputs: ArrayLike | None = None, rng: Seed = None
    ) -> tuple[Array, Array]:
        """Draw one path of the states, shape (steps, d), and its observations, (steps, p)."""
        rng, steps = np.random.default_rng(rng), _arguments.count(steps, "steps")
        push, offset = self._offsets(self._inputs(inputs, steps), steps)
        shocks = apply(self._roots["transition_cov"].mT, rng.standard_normal(push.shape)) + push
        shocks[0] = self.draw_initial(1, rng)[0]
        if self.transition.ndim == 3:
            states = recur(self.transition, shocks)
        else:
            states = recur(self.transition[None], shocks, np.array([steps]))
        require_finite(states, "The state")
        noise = apply(self._roots["observation_cov"].mT, rng.standard_normal(offset.shape))
        return states, apply(self.observation, states) + offset + noise

    def _next(self, z: Array, t: int, u: Any) -> FloatArray:
        return _affine(at(self.transition, t), z, self.control, t, u)

    def _seen(self, z: Array, t: int, u: Any) -> FloatArray:
        return _affine(at(self.observation, t), z, self.feedthrough, t, u)

    def _observations(self, series: FloatArray) -> FloatArray:
        shape = self.observation.shape
        return with_columns(series, shape[-2], f"observation has shape {shape}")

    def _inputs(self, inputs: ArrayLike | None, steps: int) -> FloatArray | None:
        """Check that the model lasts for so many steps, and that the inputs fit it."""
        for name in MATRICES:
            if np.ndim(matrix := getattr(self, name)) == 3 and len(matrix) < steps:
                raise ValueError(
                    f"{name} is given for {len(matrix)} steps, but {steps} are needed."
                )
        inputs = as_inputs(inputs, steps, self._axis_labels.get("k"))
        name = "control" if self.control is not None else "feedthrough"
        if (matrix := getattr(self, name)) is None:
            if inputs is not None:
                raise ValueError("There are inputs, but the model has no control or feedthrough.")
            return None
        if inputs is None:
            raise ValueError(f"The model has a {name} matrix, so it needs inputs=.")
        if inputs.ndim > 2 or inputs[0].size != matrix.shape[-1]:
            raise ValueError(f"inputs has shape {inputs.shape}, but {name} has {matrix.shape}.")
        return inputs.reshape(steps, -1)

    def _offsets(self, inputs: FloatArray | None, steps: int) -> tuple[FloatArray, FloatArray]:
        """B u and D u at every step."""
        p, d = self.observation.shape[-2:]
        push, offset = (
            np.zeros((steps, size)) if matrix is None or inputs is None else apply(matrix, inputs)
            for matrix, size in ((self.control, d), (self.feedthrough, p))
        )
        return push, offset


def tracking_model(
    period: float = 1.0,
    *,
    acceleration: float = 1.0,
    noise: float = 1.0,
    prior_sd: float = 1000.0,
) -> LinearGaussianModel:
    """A point in the plane with state (x, y, vx, vy), of which the position is observed.

    Observations come every `period`, with the standard deviation `noise`. A random acceleration,
    constant within each period, has the standard deviation `acceleration`, and each coordinate of
    the first state has `prior_sd`, about zero.
    """
    period = _arguments.positive(period, "period")
    push = np.array([period**2 / 2, period]) * _arguments.number(acceleration, "acceleration")
    return LinearGaussianModel(
        transition=np.kron([[1, period], [0, 1]], np.eye(2)),
        observation=np.eye(2, 4),
        transition_cov=np.kron(np.outer(push, push), np.eye(2)),
        observation_cov=_arguments.number(noise, "noise") ** 2,
        initial_mean=np.zeros(4),
        initial_cov=_arguments.number(prior_sd, "prior_sd") ** 2,
    )


def at(matrix: FloatArray, t: Any) -> FloatArray:
    """A matrix at step t (or at several steps), whether or not it varies with time."""
    return matrix[t] if matrix.ndim == 3 else matrix


def log_normal(errors: FloatArray, covariance: FloatArray, t: int, advice: str) -> FloatArray:
    """The log density of each row under N(0, covariance)."""
    try:
        lower = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        raise ValueError(f"There is no density at time step {t}, because {advice}") from None
    white = errors @ np.linalg.inv(lower).T
    constant = np.log(lower.diagonal()).sum() + len(lower) * LOG_2PI / 2
    return -0.5 * np.einsum("ij,ij->i", white, white) - constant


def _noise(roots: FloatArray, n: int, rng: Generator) -> FloatArray:
    return np.dot(rng.standard_normal((n, len(roots))), roots)


def _affine(matrix: FloatArray, z: Array, gain: FloatArray | None, t: int, u: Any) -> FloatArray:
    moved = np.dot(z, matrix.T)
    return moved if gain is None else moved + at(gain, t) @ np.atleast_1d(u)


def _shaped(given: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Expand the shorthands, and check each array's shape against the one that fixes it."""
    transition, observation = given["transition"], given["observation"]
    d_from = "transition" if transition.ndim else "initial_mean"
    d = transition.shape[-1] if transition.ndim else given["initial_mean"].size
    p = d if observation.ndim == 0 else np.atleast_2d(observation).shape[-2]
    k_from = "control" if "control" in given else "feedthrough"
    arrays: dict[str, FloatArray] = {}
    for name, array in given.items():
        rows, source = (d, d_from)
        if name in ("observation_cov", "feedthrough"):
            rows, source = (p, "observation")
        shaped: FloatArray
        if name == "initial_mean":
            shaped = np.full(d, array) if array.ndim == 0 else array.ravel()
        elif array.ndim == 0:
            shaped = array * np.eye(rows)
        elif array.ndim == 1 and name in COVARIANCES:
            shaped = np.diag(array) if len(array) == rows else array
        elif array.ndim == 1 and name in ("control", "feedthrough") and rows > 1:
            shaped = array[:, None]
        else:
            shaped = np.atleast_2d(array)
        arrays[name], wanted = shaped, (rows, rows)
        if name == "observation":
            wanted = (p, d)
        elif name in ("control", "feedthrough"):
            wanted = (rows, arrays[k_from].shape[-1])
            source = k_from if shaped.shape[-2] == rows else source
        found = shaped.shape if name.startswith("initial") or shaped.ndim > 3 else shaped.shape[-2:]
        needed = (d,) if name == "initial_mean" else wanted
        if name == "transition" and (found != needed or not shaped.size):
            raise ValueError(
                f"transition must be square, (d, d) or (T, d, d), but has shape {array.shape}."
            )
        if found != needed or not shaped.size:
            raise ValueError(
                f"{name} has shape {array.shape}, but {source} has shape {given[source].shape}, "
                f"so {name} must have shape {needed}."
            )
    return arrays
