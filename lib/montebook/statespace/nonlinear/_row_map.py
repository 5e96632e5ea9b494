"""A user's transition or observation function, as the nonlinear filters call it."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from montebook import _arguments
from montebook._arguments import FloatArray
from montebook._linalg import root
from montebook.statespace.linear.model import at


class RowMap:
    """g or h with its noise and its angles, and checks on all that it returns."""

    def __init__(self, name: str, function: Any, jacobian: Any, cov: Any) -> None:
        if not callable(function):
            matrix = np.atleast_2d(_arguments.finite(function, name))
            function = lambda z: z @ matrix.T  # noqa: E731
        if not (jacobian is None or callable(jacobian)):
            raise TypeError(f"{name}_jacobian must be a function of one state, or None.")
        self.name, self.function, self.jacobian = name, function, jacobian
        (self.needs_input, self.takes_input), self.size = _positional(function), 0
        self.jacobian_takes_input = jacobian is not None and _positional(jacobian)[1]
        self.cov = _arguments.finite(cov, f"{name}_cov")
        self.angles: list[int] = []

    def set_size(self, size: int, source: str) -> None:
        if any(not -size <= i < size for i in self.angles):
            raise ValueError(
                f"The angles {self.angles} are not all among the {size} coordinates of {source}."
            )
        self.cov = covariance(self.cov, f"{self.name}_cov", size, source)
        self.size, self.root = size, root(self.cov, f"{self.name}_cov")

    def unchecked(self, z: FloatArray, u: Any) -> FloatArray:
        """The function's values. It may well write to its arguments, or reuse its result."""
        if self.takes_input and u is not None:
            return np.array(self.function(z.copy(), np.copy(u)[()]), dtype=float)
        return np.array(self.function(z.copy()), dtype=float)

    def __call__(self, z: FloatArray, t: int, u: Any) -> FloatArray:
        try:
            values = self.unchecked(z, u)
        except (TypeError, ValueError, IndexError) as error:
            raise ValueError(
                f"{self.name} failed at time step {t}, on states of shape {z.shape} ({error}). "
                + _BY_ROWS
            ) from error
        if values.shape != (len(z), self.size):
            values = self._reshaped(values, len(z), t)
        if not math.isfinite(np.vdot(values, values)):
            state = _arguments.show(z[np.argmax(~(np.abs(values) < 1e150).all(axis=1))])
            raise ValueError(
                f"{self.name} is NaN, or has overflowed, at time step {t}, for the state {state}. "
                "A filter tries states on every side of its mean: if a coordinate must be "
                "positive, track its logarithm."
            )
        return values

    def _reshaped(self, values: FloatArray, n: int, t: int) -> FloatArray:
        rows = values[:, None] if values.shape == (n,) else values
        if not self.size and rows.ndim == 2 and len(rows) == n:
            self.set_size(rows.shape[1], self.name)
        if rows.shape != (n, self.size):
            raise ValueError(
                f"At time step {t}, {self.name} returned shape {values.shape} for {n} states, "
                f"not ({n}, {self.size or 'p'}). {_BY_ROWS}"
            )
        return rows

    def slope(self, z: FloatArray, t: int, u: Any) -> FloatArray:
        """The user's Jacobian at one state."""
        name, more = (
            f"{self.name}_jacobian",
            [u] * bool(self.jacobian_takes_input and u is not None),
        )
        found = _arguments.finite(
            _arguments.guarded(self.jacobian)(z, *more), f"At time step {t}, {name}"
        )
        if np.atleast_2d(found).shape != (shape := (self.size, len(z))):
            raise ValueError(f"At time step {t}, {name} has shape {found.shape}, not {shape}.")
        return found.reshape(shape)

    def check_slope(self, z: FloatArray, t: int, u: Any) -> None:
        """Refuse a Jacobian that the function's differences contradict at this state."""
        centre = self(z[None], t, u)

        def smooth(rows: FloatArray) -> FloatArray:
            try:
                return centre + self.wrap(self.unchecked(rows, u).reshape(len(rows), -1) - centre)
            except (ValueError, IndexError, ArithmeticError):  # a wide spacing has left its domain
                return np.full((len(rows), self.size), np.nan)

        name = f"At time step {t}, {self.name}_jacobian"
        advice = "It needs a row for each output. Mend it, or leave it out."
        claimed = self.slope(z, t, u)[None]
        _arguments.check_derivative(smooth, z[None], claimed, name, self.name, advice)

    def noise(self, n: int, t: int, rng: Generator) -> FloatArray:
        return rng.standard_normal((n, self.size)) @ at(self.root, t)

    def wrap(self, values: FloatArray) -> FloatArray:
        """Bring the angles into [−π, π], in place."""
        for i in self.angles:
            angle = values[..., i]
            angle -= math.tau * np.rint(angle / math.tau)
        return values


_BY_ROWS = (
    "It must map each row of states to a row: use z[:, 0] and np.column_stack, or wrap a "
    "function of one state in montebook.pointwise."
)


def _positional(function: Callable[..., Any]) -> tuple[bool, bool | None]:
    """Whether a function needs the input, and whether it accepts it: None if that is unclear."""
    try:
        second = list(inspect.signature(function).parameters.values())[1]
    except (TypeError, ValueError, IndexError):
        return False, False
    if second.kind not in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD):
        return False, False
    needs = second.default is second.empty
    return needs, needs or second.name == "u" or None


def covariance(values: Any, name: str, size: int, source: str) -> FloatArray:
    array = _arguments.finite(values, name)
    if array.shape in ((), (size,)):
        return array * np.eye(size)
    if array.shape[-2:] != (size, size) or array.ndim > 3:
        raise ValueError(
            f"{name} has shape {array.shape}, but {source} has {size} coordinates, so it must "
            f"have shape {(size, size)}."
        )
    return array.copy()
