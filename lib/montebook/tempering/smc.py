"""The sequential Monte Carlo sampler (chapter 21)."""

import math
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike
from tqdm import trange

from montebook import _arguments, diagnostics
from montebook._arguments import Array, Distribution, FloatArray, Function, IntArray, Seed
from montebook._errors import quantiles
from montebook._errors.genealogy import PARTICLES
from montebook._errors.judge import first_problem, judge
from montebook._errors.rules import problem_with
from montebook.estimate import Estimate, covering_error, from_sample, of_one_sample, with_verdicts
from montebook.tempering.path import Cloud, Path, tempered_step
from montebook.tempering.pilot import temper
from montebook.tempering.search import Plan, plan
from montebook.transforms.parameters import Parameters, of_points
from montebook.weighted import normalise

REPLICATES = 16


@dataclass(frozen=True, repr=False, eq=False)
class TemperedSample:
    """Equally weighted particles from a posterior, and its evidence.

    They are pooled from 16 independent runs, whose spread gives every standard error.

    Attributes
    ----------
    points : array of shape (n, ...)
    log_normalizer : Estimate
        The log of the evidence. Its exponential is unbiased.
    temperatures : array
        The values of β that led from the prior to the posterior.
    parameters : Parameters or None
        The prior, if it was one. `points` are then unconstrained, and `f` can ask by name.
    """

    points: FloatArray
    log_normalizer: Estimate
    temperatures: FloatArray
    parameters: Parameters | None
    _runs: IntArray  # the one that each particle came from
    _problem: str | None

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        stages = len(self.temperatures) - 1
        return f"<{len(self):,} particles after {stages} stages, log Z = {self.log_normalizer}>"

    @property
    def ess(self) -> float:
        """How many independent draws the particles are worth, for a typical coordinate's mean."""
        x = self.points.reshape(len(self), -1)
        x = x[:, np.ptp(x, axis=0) > 0]
        return float(len(x) / max(np.mean(len(x) * self._error(x) ** 2 / x.var(axis=0)), 1))

    def values(self, f: Function | str | None = None) -> FloatArray:
        """A vectorised function of the points (by default themselves), a row a particle."""
        return _arguments.evaluate(of_points(f, self.parameters), self.points)

    @of_one_sample
    def mean(self, f: Function | str | None = None) -> Estimate:
        """The estimate of E[f] under the posterior. By default f(x) = x."""
        n, values = len(self), self.values(f)
        mean, columns = values.mean(axis=0), values.reshape(n, -1)
        verdicts = [judge(c - c.mean(), PARTICLES, centre=c.mean()) for c in columns.T]
        se, p = self._error(columns), columns.mean(axis=0)
        rare = np.isin(columns, (0, 1)).all(axis=0) & (np.minimum(p, 1 - p) * n < 10)
        se[rare] = np.maximum(se[rare], covering_error(p[rare], n))
        diagnostics.warn(self._problem or first_problem(verdicts, mean.shape))
        return with_verdicts(mean, se.reshape(mean.shape), n, REPLICATES - 1, verdicts)

    @of_one_sample
    def quantile(self, level: ArrayLike, f: Function | str | None = None) -> Estimate:
        """Quantiles of f(X) under the posterior, where f gives one number for each point."""
        n, values = len(self), quantiles.one_number_each(self.values(f))
        ranks = values.argsort(kind="stable").argsort()

        def cdf_error(counts: IntArray) -> tuple[FloatArray, str | None]:
            errors = self._error(1.0 * (ranks[:, None] < np.ravel(counts)))
            return errors.reshape(np.shape(counts)), self._problem

        weights = np.full(n, 1 / n)
        return quantiles.quantile(level, np.sort(values), weights, cdf_error, n, REPLICATES - 1)

    def _error(self, columns: Array) -> FloatArray:
        """Each run's deviations are added up before they are squared."""
        totals = (self._runs == np.arange(REPLICATES)[:, None]) @ (columns - columns.mean(axis=0))
        return np.sqrt(REPLICATES * totals.var(axis=0, ddof=1)) / len(self)


def smc_sample(
    log_likelihood: Function,
    prior: Distribution,
    n: int,
    *,
    progress: bool = True,
    rng: Seed = None,
) -> TemperedSample:
    """Carry `n` particles to the posterior, and estimate the evidence on the way.

    Pilot runs temper from the prior until they stop finding new modes. Sixteen independent runs
    then temper from a mixture over those modes, with temperatures and moves fixed in advance.

    It warns if the searches keep finding new modes, the moves fail, or the runs disagree. No
    diagnostic can see a mode that nothing found.

    Parameters
    ----------
    log_likelihood : function
        Vectorised, with all its constants if the evidence is to mean anything. It is only
        called where the prior is positive.
    prior : scipy distribution, a list of them, or Parameters
        It must be proper and continuous. A list gives independent blocks of coordinates. With
        `Parameters`, the likelihood takes them by name.
    n : int
        At least 100. Above 3,200, a larger n also makes the search for modes more thorough.

    Examples
    --------
    >>> from scipy import stats
    >>> sample = smc_sample(stats.norm(3, 0.1).logpdf, stats.norm(0, 5), 1000, rng=0)
    >>> sample.log_normalizer.covers(stats.norm(0, np.hypot(5, 0.1)).logpdf(3), 0.999)
    True
    """
    n, rng = _arguments.count(n, minimum=100), np.random.default_rng(rng)
    chosen = plan(path := Path(log_likelihood, prior), n, rng, progress)
    each = max(math.ceil(n / REPLICATES), 100, 3 * path.dim)
    turns = trange(REPLICATES, delay=2, unit=" runs", disable=not progress)
    log_zs, clouds = map(np.array, zip(*(follow(chosen, each, rng) for _ in turns), strict=True))

    shares, log_total = normalise(log_zs)  # a run counts in proportion to its evidence
    se = max(shares.std(ddof=1) * math.sqrt(REPLICATES), 1e-12 * abs(log_total))
    log_z = log_total - math.log(REPLICATES)
    evidence = Estimate(log_z, se, n, df=REPLICATES - 1, _bias=-(se**2) / 2)
    problem = chosen.problem or problem_with("replicates", SimpleNamespace(sd=log_zs.std(ddof=1)))
    diagnostics.warn(problem)

    grid = (rng.random() + np.arange(n)) / n  # systematic resampling
    picks = rng.permutation(np.searchsorted(np.cumsum(shares.repeat(each) / each)[:-1], grid))
    points = path.shaped(np.concatenate(clouds)[picks])
    sample = TemperedSample(
        points, evidence, chosen.temperatures, path.parameters, picks // each, problem
    )
    from_sample(evidence, sample)
    return sample


def follow(chosen: Plan, n: int, rng: np.random.Generator) -> tuple[float, FloatArray]:
    """One run that follows a plan blindly: its log Z, and its particles."""

    def refresh(cloud: Cloud, beta: float, t: int) -> Cloud:
        for propose in chosen.stages[t].proposals:
            cloud, _ = tempered_step(chosen.path, cloud, beta, propose, rng)
        return cloud

    return temper(chosen.path, n, lambda cloud, beta, t: chosen.stages[t].beta, refresh, rng, False)
