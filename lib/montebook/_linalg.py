"""Square roots of covariances, and linear recursions without a Python loop over time.

A *root* of P is any matrix U with UᵀU = P. Each row is the effect of one independent standard
normal, so stacking the roots of independent terms gives a root of their sum.
"""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from montebook._arguments import Array, FloatArray, rounding

_BAND_ENTRIES = 2**16  # small enough to stay in the processor's cache


def root(covariance: FloatArray, name: str) -> FloatArray:
    """Square roots of one covariance, or of a stack. Singular ones give exactly zero rows."""
    sd = np.sqrt(np.abs(np.diagonal(covariance, axis1=-2, axis2=-1)))
    is_diagonal = sd.all() and np.count_nonzero(covariance) == sd.size and covariance.min() >= 0
    if is_diagonal and sd.shape[-1] > 100:  # which spares a decomposition of d³ steps
        return np.eye(sd.shape[-1]) * sd[..., None, :]
    # Unit variances let one tolerance serve for coordinates in any units.
    unit = np.where(sd > 0, sd, sd.max() or 1.0)[..., None, :]
    scaled = covariance / unit / unit.mT
    variances, axes = np.linalg.eigh(scaled)
    slack = rounding(covariance) * sd.shape[-1]
    lopsided = np.abs(scaled - scaled.mT).max(axis=(-2, -1)) > 1e-8 + slack
    for bad, fault in (
        (lopsided, "symmetric"),
        (variances[..., 0] < -1e-9 - slack, "positive semi-definite"),
    ):
        if bad.any():
            where = f" at time step {np.argmax(bad)}" if bad.ndim else ""
            raise ValueError(f"{name} is not {fault}{where}, so it is not a covariance matrix.")
    variances = np.where(variances > 1e-15 * variances[..., -1:] * sd.shape[-1], variances, 0.0)
    return (axes * np.sqrt(variances)[..., None, :]).mT[..., ::-1, :] * sd[..., None, :]


def square(roots: FloatArray) -> FloatArray:
    """UᵀU, exactly symmetric."""
    product = roots.mT @ roots
    return (product + product.mT) / 2


def is_singular(roots: FloatArray) -> bool:
    """Whether any result of `root` belongs to a singular covariance."""
    return not roots.any(axis=-1).all()


def apply(matrices: FloatArray, vectors: FloatArray, counts: Array | None = None) -> FloatArray:
    """M_t v_t for every t. There is one matrix for all steps, or one each, or one for each run
    of `counts` consecutive steps."""
    if matrices.ndim == 2:
        return vectors @ np.ascontiguousarray(matrices.T)
    if counts is None or len(counts) == len(vectors):
        return np.einsum("tij,tj->ti", matrices[: len(vectors)], vectors)
    result, head = apply(matrices[-1], vectors), len(vectors) - counts[-1]
    result[:head] = apply(np.repeat(matrices[:-1], counts[:-1], axis=0), vectors[:head])
    return result


def recur(matrices: FloatArray, terms: FloatArray, counts: Array | None = None) -> FloatArray:
    """Solve x_t = M_t x_{t-1} + b_t from x_0 = b_0. `terms` has shape (T, d) or (T, d, n).

    All the equations together are one banded triangular system. LAPACK solves it by forward
    substitution, which is the same arithmetic as the loop.
    """
    steps, d = terms.shape[:2]
    which = np.arange(steps) if counts is None else np.repeat(np.arange(len(counts)), counts)
    x, length = terms.copy(), max(2, _BAND_ENTRIES // (2 * d * d))
    band, held = np.zeros((min(length, steps), d, 2 * d)), -1
    for start in range(0, steps - 1, length - 1):  # pieces overlap by the step already solved
        piece, own = x[start : start + length], which[start + 1 : start + length]
        if not held == own[0] == own[-1]:
            negated, held = -matrices[own], own[0] if own[0] == own[-1] else -1
            for j in range(d):
                band[: len(own), j, d - j : 2 * d - j] = negated[:, :, j]
        system = band[: len(piece)].reshape(-1, 2 * d).T
        solved, _ = lapack.dtbtrs(system, piece.reshape(len(piece) * d, -1), uplo="L", diag="U")
        piece[...] = solved.reshape(piece.shape)
    return x


def recur_roots(matrices: FloatArray, roots: FloatArray) -> FloatArray:
    """Roots of P_t = M_tᵀ P_{t-1} M_t + D_t from P_0 = D_0, given roots of the D_t.

    Two steps in a row make one step of the same kind, so solve for every second t, and fill in.
    """
    if len(roots) == 1:
        return roots

    def step(previous: FloatArray, at: slice) -> Any:
        own = roots[at]
        return np.linalg.qr(np.hstack([previous[: len(own)] @ matrices[at], own]), mode="r")

    odd, even = slice(1, None, 2), slice(2, None, 2)
    result = roots.copy()
    result[odd] = recur_roots(matrices[:-1:2] @ matrices[odd], step(roots[::2], odd))
    if len(roots) > 2:
        result[even] = step(result[odd], even)
    return result
