"""Checking observations and inputs, which have a row for each time step."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from montebook import _arguments
from montebook._arguments import Array, FloatArray


def as_series(values: Any, name: str) -> FloatArray:
    """A read-only float array with time first. Masked entries and pandas' NA become NaN."""
    if hasattr(values, "iloc"):
        try:
            values = values.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name} must hold only numbers: {error}.") from None
    elif isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        values = [_arguments.floats(row, name) for row in values]  # or the masks would be lost
    series = _arguments.floats(values, name).view()
    series.flags.writeable = False
    if series.ndim == 0 or not series.size:
        raise ValueError(f"{name} needs at least one time step, but has shape {series.shape}.")
    if np.isinf(series).any():
        raise ValueError(
            f"{name} is infinite at time step {first_step(np.isinf(series))}. "
            "Mark a missing observation with NaN."
        )
    return series


def require_time_order(values: Any, starts: Sequence[int] = ()) -> None:
    """Refuse dated rows that go back, repeat or leap, except at `starts`. Each row is one step."""
    if not hasattr(values, "iloc") or len(dates := values.index) < 2:
        return
    ticks, name = getattr(dates, "asi8", None), str(dates.name).lower()
    is_time = name in ("year", "day", "time", "t", "step")
    if dates.dtype.kind == "i" and dates.name:  # years, or numbered steps
        ticks = dates.to_numpy() if (dates[1:] < dates[:-1]).all() or is_time else None
    if ticks is None:  # a file's dates may have been left as text
        if not all(re.match(r"\d{4}-\d\d", str(date)) for date in dates):
            return
        dates = dates.astype(str)
    odd = np.asarray(dates[1:] <= dates[:-1])
    if ticks is not None and not odd.all():
        weekdays = hasattr(dates, "day_of_week") and dates.day_of_week.max() < 5
        steps = 7.1 if weekdays and np.median(np.diff(dates.day_of_year)) == 1 else 1.6  # holidays
        odd = odd | ((gaps := np.diff(ticks)) > steps * np.median(gaps[~odd]))
    if (found := np.setdiff1d(np.flatnonzero(odd) + 1, starts)).size:
        raise ValueError(
            f"y is not in order of time, in even steps: {dates[found[0]]} comes after"
            f" {dates[found[0] - 1]}. Use .sort_index(), and keep missing steps as NaN, or pass"
            " .to_numpy() if each row really is one step."
        )


def row_by_row(inputs: Any, y: Any, ahead: int = 0) -> Any:
    """The inputs in the order of y's labels, and then their last `ahead` rows."""
    times = _arguments.labels_of(y) if hasattr(inputs, "iloc") else None
    if times is None or len(inputs) != len(times) + ahead:
        return inputs
    if times == list(range(len(times))) and set(inputs.index[: len(times)]) != set(times):
        return inputs  # y's labels are only those that pandas makes up
    future = _arguments.labels_of(inputs.iloc[len(times) :]) or []
    return _arguments.aligned(inputs, "inputs", times + future)


def as_inputs(inputs: Any, steps: int, columns: list[Any] | None = None) -> FloatArray | None:
    if inputs is None:
        return None
    inputs = _arguments.aligned(inputs, "inputs", None, columns)
    series = as_series(inputs, "inputs")
    if len(series) != steps:
        raise ValueError(f"inputs has {len(series)} rows, but needs one for each of {steps} steps.")
    if np.isnan(series).any():
        raise ValueError(f"inputs is missing at time step {first_step(np.isnan(series))}.")
    return series


def first_step(bad: Array) -> int:
    return int(np.argmax(bad.reshape(len(bad), -1).any(axis=1)))


def require_finite(values: FloatArray, what: str) -> None:
    if not np.isfinite(values).all():
        raise ValueError(
            f"{what} overflowed at time step {first_step(~np.isfinite(values))}. "
            "Is the transition unstable, or are the units extreme?"
        )


def too_vague(spreads: FloatArray, used: Array) -> str | None:
    """Rounding errors that are made while a prediction is vague stay when it is sharp."""
    widest = np.maximum.accumulate(np.where(used, spreads, 0))
    advice = "The prior is 1e14 times as wide as later predictions, so rounding may spoil them."
    return f"{advice} Narrow initial_cov." if (used & (widest > 1e14 * spreads)).any() else None
