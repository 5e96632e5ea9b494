"""Target mass beyond the ends of a proposal's support, or in its holes.

No draw will ever reveal such mass, and the weights look perfect without it. So we look for it
directly, with a rough quadrature rule laid just outside the proposal's support.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from montebook import _arguments
from montebook._arguments import Array, Distribution, FloatArray, Function, distributions
from montebook._arguments.rows import by_rows

_MESSAGE = (
    "The proposal does not cover the target: {what} is not zero at x = {x}, where the proposal"
    " never draws, so the result leaves that region out. Use a proposal that draws there, or"
    " pass support= if the target does not live there."
)


def _nothing() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Gap:
    """Nodes outside the proposal's support, with the log of the volume that each stands for, and
    of the target's mass there."""

    nodes: Array = field(default_factory=_nothing)
    log_volumes: FloatArray = field(default_factory=_nothing)
    log_mass: FloatArray = field(default_factory=_nothing)

    @classmethod
    def find(cls, log_target: Function, proposal: Distribution, draws: Array) -> "Gap":
        """Each node is a draw with one coordinate moved past an end."""
        ends = np.array(distributions.support(proposal), dtype=float)
        if ends.shape[1:] != draws.shape[1:] or ends.size > 40 or not np.isfinite(ends).any():
            return cls()
        discrete, ends = distributions.is_discrete(proposal), ends.reshape(2, -1)
        rows = np.resize(draws[:1000], (80 if ends.size == 2 else 400, ends.shape[1]))
        log_q = np.zeros(rows.shape)  # of each coordinate, which is needed only if there are others
        if ends.size > 2:
            method = proposal.logpmf if discrete else proposal.logpdf
            log_q = method(rows.reshape(-1, *draws.shape[1:])).reshape(rows.shape)
        nodes, log_volumes, copies = [], [], len(rows) // 80
        for side, j in np.argwhere(np.isfinite(ends)):
            spread = np.ptp(rows[:, j]) or 1.0
            edges = np.arange(0.5, 81) if discrete else spread * np.geomspace(1e-6, 10, 81)
            nodes.append(moved := rows.copy())
            moved[:, j] = ends[side, j] + (side - 0.5) * np.tile(edges[1:] + edges[:-1], copies)
            log_widths = np.tile(np.log(np.diff(edges) / copies), copies)
            log_volumes.append(log_widths + log_q[:, j] - log_q.sum(axis=1))
        if ends.size == 2 and np.isfinite(width := float(np.ptp(ends))) and width > 0:
            # A table or a histogram can have holes between its ends.
            whole = discrete and width < 10_000 and not (rows % 1).any()
            grid = ends[0] + (np.arange(width) if whole else width * np.arange(0.5, 1000) / 1000)
            empty = distributions.log_pdf(proposal, grid) == -np.inf
            nodes.append(grid[empty & (whole or not discrete), None])
            log_volumes.append(np.full(len(nodes[-1]), math.log(width / len(grid))))
        points = np.concatenate(nodes).reshape(-1, *draws.shape[1:]).astype(draws.dtype)
        return cls(points, np.concatenate(log_volumes)).for_target(log_target)

    def for_target(self, log_target: Function) -> "Gap":
        log_mass = _probe(by_rows(log_target), self.nodes)[:, 0] + self.log_volumes
        return replace(self, log_mass=np.where(np.isfinite(log_mass), log_mass, -np.inf))

    def in_target(self, log_z: float, n: int) -> str | None:
        """A message, if the missed share of the target matters beside an error of 1/√n."""
        if np.logaddexp.reduce(self.log_mass) - log_z <= math.log(0.1 / math.sqrt(n)):
            return None
        return _MESSAGE.format(what="p", x=_arguments.show(self.nodes[np.argmax(self.log_mass)]))

    def in_integral(self, f: Any, se: FloatArray) -> str | None:
        """A message, if the missed part of the integral matters beside its standard error."""
        if not callable(f) or not (alive := np.isfinite(self.log_mass)).any():
            return None
        nodes = self.nodes[alive]
        with np.errstate(all="ignore"):
            missed = np.nan_to_num(np.abs(_probe(f, nodes)) * np.exp(self.log_mass[alive, None]))
            if not (missed.sum(axis=0) > np.ravel(se) / 2).any():
                return None
        return _MESSAGE.format(what="f·p", x=_arguments.show(nodes[missed.max(axis=1).argmax()]))


def _probe(function: Function, nodes: Array) -> FloatArray:
    """Values at the nodes, one row each. A function that refuses them has nothing there."""
    if len(nodes):
        with suppress(Exception), np.errstate(all="ignore"):
            return _arguments.floats(function(nodes.copy()), "").reshape(len(nodes), -1)
    return np.full((len(nodes), 1), np.nan)
