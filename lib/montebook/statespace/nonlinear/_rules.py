"""The tangent and the sigma points, on square roots. `moments` has them as they are taught.

With z = m + Uᵀξ for a standard normal ξ, a rule replaces f(z) by a mean, a row for the effect of
each coordinate of ξ, and rows for what is left over.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from montebook import _arguments
from montebook._arguments import FloatArray
from montebook.statespace.linear.model import at
from montebook.statespace.nonlinear._row_map import RowMap
from montebook.statespace.nonlinear.approximation import require_nonlinear

# (f, m, U, t, u) -> the mean of f(z), and 2d rows of which the first d are the effects of ξ
Rule = Callable[[RowMap, FloatArray, FloatArray, int, Any], tuple[FloatArray, FloatArray]]

_EPSILON = np.finfo(float).eps
_HALVINGS = 20  # of a sigma point's distance, to a point so near that no angle has turned round


def tangent(f: RowMap, m: FloatArray, U: FloatArray, t: int, u: Any) -> tuple[Any, Any]:
    """The slope comes from the user's Jacobian, or else from central differences.

    Their step is a share of each coordinate's own spread, which suits any units. Rounding adds an
    error of ε |value| / step and bending one of (step / spread)², so far from the origin the best
    share is the cube root of ε |value| / spread.
    """
    d, sd = len(m), np.sqrt(np.einsum("ij,ij->j", U, U))
    rows, centre = np.zeros((2 * d, f.size)), f(m[None], t, u)[0]
    if f.jacobian is not None:
        if t & (t - 1) == 0:  # at steps 0, 1, 2, 4, 8, ..., and just off the mean in case of a kink
            f.check_slope(m + 1e-3 * sd, t, u)
        rows[:d] = U @ f.slope(m, t, u).T
        return centre, rows

    def effects(share: float) -> tuple[FloatArray, float]:
        grain = np.spacing(np.abs(m))
        steps = np.maximum(np.maximum(share * sd, np.cbrt(grain * sd * sd)), grain)
        values = f(np.concatenate([m + np.diag(steps), m - np.diag(steps)]), t, u)
        found = U / ((m + steps) - (m - steps)) @ f.wrap(values[:d] - values[d:])
        return found, _arguments.rounding(values)  # which is 0 in double precision

    rows[:d], single = effects(1e-4)
    blur = max(single, _EPSILON) * np.abs(centre) / np.linalg.norm(rows, axis=0)
    if single:
        rows[:d], _ = effects(np.clip(np.cbrt(np.nan_to_num(blur).max()), 0.01, 0.1))
    elif (far := (blur > 1e-10) & (blur < np.inf)).any():
        rows[:d, far] = effects(min(np.cbrt(blur[far].max()), 0.1))[0][:, far]
    return centre, rows


def sigma_rule(
    model: Any, alpha: float = 1.0, beta: float = 0.0, kappa: float | None = None
) -> Rule:
    """The unscented transform, as one fixed matrix acting on each f(point) − f(centre).

    With c the points' distance, b_i the average of those two differences along axis i, and
    δ = Σ b_i / c², the mean moves by δ and the covariance left over is Σ b_i b_iᵀ / c² +
    (β − α²) δ δᵀ. Taking the right share of Σ b_i from each b_i makes that a sum of squares.
    """
    require_nonlinear(model)
    d, alpha = len(model.initial_mean), _arguments.positive(alpha, "alpha")
    kappa = max(3 - d, 0) if kappa is None else _arguments.number(kappa, "kappa")
    c = alpha * math.sqrt(_arguments.positive(d + kappa, f"With {d} states, {d} + kappa"))
    if (room := 1 + d * (_arguments.number(beta, "beta") - alpha**2) / c**2) < -1e-12:
        raise ValueError(
            "These sigma points can give a covariance that is not semi-definite. Raise beta to at "
            f"least {alpha**2 - c**2 / d:.3g}, or raise kappa to 0."
        )
    eye, zero = np.eye(d), np.zeros((d, 1))
    odd, even = np.hstack([zero, eye, -eye]) / 2, np.hstack([zero, eye, eye]) / 2
    total, share = even.sum(axis=0), (1 - math.sqrt(max(room, 0))) / d
    weights = np.vstack([total / c**2, odd / c, (even - share * total) / c])
    return partial(_unscented, 2 * c * odd.T, weights)


def _unscented(
    offsets: FloatArray, weights: FloatArray, f: RowMap, m: Any, U: Any, t: int, u: Any
) -> tuple[Any, Any]:
    if f.angles:
        centre, changes = _turns(f, m, offsets.dot(U), t, u)
    else:
        values = f(m + offsets.dot(U), t, u)
        changes = values - (centre := values[0])
    rows = weights.dot(changes)
    if (gain := 2 * len(m) * weights[0, 1]) > 100:  # by which close points magnify rounding
        sd = np.linalg.norm(np.vstack([rows[1:], at(f.root, t)]), axis=0)
        if ((gain * np.spacing(np.abs(centre)) > 0.01 * sd) & (sd > 0)).any():
            raise ValueError(f"Rounding swamps {f.name} at time step {t}. Raise alpha towards 1.")
    return centre + rows[0], rows[1:]


def _turns(f: RowMap, m: FloatArray, shifts: FloatArray, t: int, u: Any) -> tuple[Any, Any]:
    """f(m), and each f(m + shift) − f(m). If an angle turns far on the way, the short way round
    may be the wrong one. A tiny step along each axis shows that, and it is then followed out."""
    near = shifts[1 : len(m) + 1] / 2**_HALVINGS
    values = f(m + np.concatenate([shifts, near]), t, u)
    changes = f.wrap(values - values[0])
    if np.abs(changes[len(shifts) :].take(f.angles, axis=1)).max() <= 2.0**-_HALVINGS:
        return values[0], changes[: len(shifts)]
    changes = np.zeros((len(shifts), f.size))
    for share in 2.0 ** np.arange(-_HALVINGS, 1):
        changes = 2 * changes + f.wrap(f(m + share * shifts, t, u) - values[0] - 2 * changes)
    return values[0], changes
