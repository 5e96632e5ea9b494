"""Numbers and arrays: converted, checked, and shown in messages."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from montebook._arguments.aliases import Array, FloatArray
from montebook._arguments.labels import aligned


def count(value: Any, name: str = "n", minimum: int = 1) -> int:
    """Return `value` as an int. A whole float such as 1e6 is accepted."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}.")
    number: Any = value
    if not isinstance(number, numbers.Integral) and not float(number).is_integer():
        raise ValueError(f"{name} must be a whole number, but it is {value}.")
    if int(number) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, but it is {value}.")
    return int(number)


def number(value: Any, name: str, minimum: float = -np.inf) -> float:
    """Return `value` as one finite float."""
    array = finite(value, name)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, but it has shape {array.shape}.")
    if array < minimum:
        raise ValueError(f"{name} must be at least {minimum}, but it is {value}.")
    return float(array)


def positive(value: Any, name: str) -> float:
    """Return `value` as one finite float above zero."""
    if (result := number(value, name)) <= 0:
        raise ValueError(f"{name} must be positive, but it is {value}.")
    return result


def scales(values: Any, name: str, shape: tuple[int, ...], labels: Any) -> FloatArray:
    """One positive number, or one for each coordinate of a point of this shape and these labels."""
    array = finite(aligned(values, name, labels), name)
    if (array <= 0).any() or array.shape not in ((), shape):
        raise ValueError(f"{name} must be positive: one number, or shape {shape}.")
    return array


def fraction(value: Any, name: str) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if not 0 < (result := number(value, name)) < 1:
        raise ValueError(f"{name} must be strictly between 0 and 1, but it is {value}.")
    return result


def floats(values: ArrayLike, name: str) -> FloatArray:
    """Convert to a float array. Masked entries become NaN, so they can't pass for data."""
    if type(values) is np.ndarray and values.dtype == float:
        return values
    if isinstance(values, set | frozenset):
        raise TypeError(f"{name} is a set, which has no order and no repeats. Pass a list.")
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError("it holds times, so divide by a unit such as np.timedelta64(1, 's')")
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers in a regular shape: {error}.") from None


def finite(values: ArrayLike, name: str, ndim: int | None = None) -> FloatArray:
    """Convert to a float array with no NaN or infinity, and with `ndim` axes if that is given."""
    array = floats(values, name)
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must be {ndim}-dimensional, but it has shape {array.shape}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but {_first(array, ~np.isfinite(array))}.")
    return array


def log_values(values: ArrayLike, name: str) -> FloatArray:
    """Convert logarithms to a float array: -inf (a zero) is ordinary, NaN and +inf are not."""
    array = floats(values, name)
    if array.size and not array.max() < np.inf:
        raise ValueError(f"{name} may not be NaN or +inf, but {_first(array, ~(array < np.inf))}.")
    return array


def probabilities(values: ArrayLike, name: str = "weights") -> FloatArray:
    """Check non-negative weights, and scale them to sum to one."""
    array = finite(values, name, ndim=1)
    if (array < 0).any():
        raise ValueError(f"{name} may not be negative, but {_first(array, array < 0)}.")
    if not array.any():
        raise ValueError(f"{name} must have at least one positive entry.")
    array = array / array.max()
    array /= array.sum()
    return array


def are_events(values: Any) -> bool:
    """Whether these are booleans, which unlike zeros and ones can't hide a third value."""
    return not np.ma.is_masked(values) and np.asarray(values).dtype == bool


def rounding(matrix: FloatArray) -> float:
    """The relative error to forgive in entries that have been through single precision."""
    with np.errstate(over="ignore"):
        return 5e-7 if (matrix.astype(np.float32) == matrix).all() else 0.0


def show(point: ArrayLike) -> str:
    """Format a point for a message."""
    formatter: Any = {"float_kind": lambda x: f"{x:.4g}"}
    return np.array2string(np.asarray(point), formatter=formatter, threshold=8)


def position(flat: Any, shape: tuple[int, ...]) -> int | tuple[int, ...]:
    """An entry's index, as a user would type it."""
    index = tuple(int(i) for i in np.unravel_index(flat, shape))
    return index[0] if len(index) == 1 else index


def _first(array: FloatArray, bad: Array) -> str:
    value = "NaN" if np.isnan(found := array.flat[np.argmax(bad)]) else found
    if not array.ndim:
        return f"it is {value}"
    return f"entry {position(np.argmax(bad), array.shape)} is {value}"
