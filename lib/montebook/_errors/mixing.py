"""The statistics of Markov chains of shape (chains, draws), and the error of their mean."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from montebook._arguments import FloatArray
from montebook._errors.judge import ROUNDING, Source, Verdict, judge
from montebook._errors.rules import problem_with
from montebook.estimate import proportion

_NEVER_MOVES = "No chain ever moves, so the draws say nothing of their own error."
_STRETCHES = Source(
    "the chains' stretches",
    "Run longer chains.",
    "Estimate a quantile or a bounded function instead, or sample on a log scale.",
)


class Summary(NamedTuple):
    """One quantity's mean over the chains, its standard error, and the effective sample size."""

    mean: float
    se: float
    ess: float
    verdict: Verdict


def summarise(x: FloatArray) -> Summary:
    """The mean of the chains, and how far to trust it."""
    mean, spread = float(x.mean()), float(np.ptp(x))
    if spread <= ROUNDING * abs(mean):
        se = proportion(0, len(x)).se if mean in (0, 1) else math.inf
        return Summary(mean, se, len(x), Verdict(problem_with("ranks", Mixing(0 * x)), 2.0, False))
    s = Mixing((x - mean) / spread)
    se, df = s.se, min(s.ess / 5, s.stretches.df)  # se sums about five correlation times of lags
    if s.chance < 0.03:
        se, df = float(s.pieces.std(ddof=1)) / math.sqrt(len(s.pieces)), min(df, len(s.pieces) - 1)
    verdict = Verdict(problem_with("chains", s), max(df, 2.0), s.stuck != _NEVER_MOVES)
    return Summary(mean, spread * se, s.ess, verdict)


@dataclass
class Mixing:
    """What the rules ask about the chains `x`, which `summarise` has centred."""

    x: FloatArray
    late: int = 0  # how many coupled pairs met only after these draws began

    @cached_property
    def stuck(self) -> str | None:
        """Names a constant chain, unless the others move so seldom that it may be chance."""
        (chains, length), moves = self.x.shape, (self.x[:, 1:] != self.x[:, :-1]).mean(axis=1)
        if not moves.any():
            return _NEVER_MOVES
        # Moves come in pairs, out and back, hence half the length.
        if not moves.all() and chains * (1 - moves.sum() / (chains - 1)) ** (length / 2) < 1e-9:
            return f"Chain {moves.argmin()} never moves, though the others do."
        return None

    @cached_property
    def r_hat(self) -> float:
        # Ranking is the slow part, and 250 draws of each half-chain show as much as all of them.
        stride = 1 if two_valued(self.x) else max(1, self.x.shape[1] // 500)
        return split_r_hat(self.x[:, ::stride])

    @cached_property
    def ess(self) -> float:
        return len(self.x) if self.stuck else geyer_size(halves(self.x))

    @cached_property
    def bulk_ess(self) -> float:
        return len(self.x) if self.stuck else geyer_size(normal_scores(halves(self.x)))

    @cached_property
    def se(self) -> float:
        return float(self.x.std(ddof=1)) / math.sqrt(self.ess)

    @cached_property
    def stretches(self) -> Verdict:
        """Stretches as long as the correlation time are the chains' nearly independent terms."""
        means = self._means(min(max(1, round(self.x.size / self.ess)), self.x.shape[1] // 2))
        return judge(means - means.mean(), _STRETCHES)

    @cached_property
    def pieces(self) -> FloatArray:
        """A faint, slow part is lost among the correlations' noise, but sets long pieces apart."""
        chains, length = self.x.shape
        return self._means(length // min(max(2, -(-12 // chains)), length))

    @cached_property
    def chance(self) -> float:
        """That of the pieces differing so much, if `se` is right."""
        m = len(self.pieces)
        return float(special.chdtrc(m - 1, self.pieces.var() / self.se**2))

    @cached_property
    def memory(self) -> float:
        """By how many errors the spectrum still rises at frequencies where it should be flat."""
        power = np.abs(fft.rfft(self.x[0])[1 : min(max(int(self.ess / 3), 4), 129)]) ** 2
        slow = (logs := np.log(np.arange(1, len(power) + 1))).mean() - logs
        return float(slow @ power / (np.linalg.norm(slow) * power.mean() + 1e-300))

    @cached_property
    def drift(self) -> float:
        """How many errors the first draws lie from the rest. Many chains that share a poor start
        agree with each other, and so get past R̂."""
        (chains, length), scores = self.x.shape, [0.0]
        for first in (length // 10, length // 50) if length >= 50 else (1,):
            early = self.x[:, :first].mean(axis=1)
            noise = min(self.se * math.sqrt(length / first - 1), self.x.std() / math.sqrt(chains))
            # The median tells a shared start from one chain's excursion.
            if np.median(early) * early.mean() > early.mean() ** 2 / 3:
                scores.append(abs(early.mean()) / noise)
        return max(scores)

    @cached_property
    def lopsided(self) -> bool:
        """A random walk explores a heavy tail so seldom that a run can miss most of its skew."""
        floor = min(self.x.min(), -self.x.max(), key=abs)
        if 2 * np.count_nonzero(np.abs(self.x) == -floor) > self.x.size:
            return False  # mostly one value: a rare event, not a tail
        return bool(self.x.var() > floor**2 * 0.07 * math.sqrt(self.ess))

    @cached_property
    def k(self) -> float:
        """The Pareto index that three quantiles imply. The largest values would understate it,
        since a walk that has not yet gone far makes any tail look bounded."""
        x = self.x if self.x.max() > -self.x.min() else -self.x
        near, far = np.diff(np.quantile(x, [1 / 2, 7 / 8, 31 / 32]))
        return math.log(far / near, 4) if near and far else 0.0

    def _means(self, length: int) -> FloatArray:
        return self.x[:, self.x.shape[1] % length :].reshape(-1, length).mean(axis=1)


def split_r_hat(x: FloatArray) -> float:
    centre = variance_ratio(normal_scores(x := halves(x)))
    if two_valued(x):  # then the spread is a function of the centre
        return centre
    return max(centre, variance_ratio(normal_scores(np.abs(x - np.median(x)))))


def halves(x: FloatArray) -> FloatArray:
    """Halve each chain, so that a drift shows as a disagreement."""
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, -half:]])


def two_valued(x: FloatArray) -> bool:
    return bool(((x == x.min()) | (x == x.max())).all())


def normal_scores(x: FloatArray) -> FloatArray:
    if two_valued(x):  # their scores are a linear function of them, which changes nothing
        return (x > x.min()).astype(float)
    _, which, counts = np.unique(x, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (x.size + 1 / 4))[which].reshape(x.shape)


def variance_ratio(x: FloatArray) -> float:
    if not np.ptp(x, axis=1).any():
        return math.inf
    length, within = x.shape[1], x.var(axis=1, ddof=1).mean()
    return math.sqrt((length - 1) / length + x.mean(axis=1).var(ddof=1) / within)


def correlations(x: FloatArray) -> FloatArray:
    x = (x - x.mean()) / np.ptp(x)
    length, means = x.shape[1], x.mean(axis=1)
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(x - means[:, None], padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=0)
    covariance = fft.irfft(power, padded)[:length] / length
    total = covariance[0] + (means.var(ddof=1) if len(x) > 1 else 0.0)
    rho = 1 - (covariance[0] * length / (length - 1) - covariance) / total
    rho[0] = 1.0
    return rho


def geyer_size(x: FloatArray) -> float:
    """n / τ, with the sum of correlations in τ cut off by Geyer's initial monotone sequence."""
    if not np.ptp(x):
        return float(len(x))
    rho = correlations(x)
    # For a reversible chain, sums of adjacent pairs are positive and falling. The rest is noise.
    pairs = rho[: 2 * max((len(rho) - 1) // 2, 1)].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    last = rho[2 * stop] if pairs[stop] >= 0 else max(rho[2 * stop], 0.0)
    tau = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + last
    return float(x.size / max(tau, 1 / math.log10(x.size)))
