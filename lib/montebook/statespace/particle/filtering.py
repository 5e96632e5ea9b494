"""The particle filter (chapter 18)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from tqdm import tqdm

from montebook import _arguments, diagnostics
from montebook._arguments import Array, FloatArray, Function, IntArray, Seed
from montebook._errors.genealogy import Genealogy
from montebook._smc import Step, filter_steps, systematic_ancestors
from montebook.estimate import Estimate, from_sample, of_one_sample
from montebook.statespace._series import first_step
from montebook.statespace.linear.model import LinearGaussianModel, at, log_normal
from montebook.statespace.models import StateSpaceModel, guarded, require_independent_rows
from montebook.statespace.particle import resampling as schemes

Guide = Callable[[Any, Any, int, Any, int, Generator], tuple[Array, FloatArray]]


@dataclass(frozen=True, eq=False, repr=False)
class ParticleHistory:
    """Every step's particles with their own weights, both as they were *before* resampling.

    Attributes
    ----------
    particles : array of shape (T, n) or (T, n, d)
    weights : array of shape (T, n)
        Each row sums to one.
    ancestors : integer array of shape (T, n)
        Particle i of step t descends from particle ``ancestors[t, i]`` of step t − 1.
    """

    particles: Array
    weights: FloatArray
    ancestors: IntArray

    def lineages(self) -> Array:
        """The path that led to each final particle, shape (n, T) or (n, T, d)."""
        paths, index = np.empty_like(self.particles), np.arange(self.weights.shape[1])
        for t in reversed(range(len(paths))):
            paths[t], index = self.particles[t, index], self.ancestors[t, index]
        return paths.swapaxes(0, 1)


@dataclass(frozen=True, eq=False, repr=False)
class ParticleResult:
    """What `particle_filter` returns. `mean` and `quantile` are about the last step's state.

    Attributes
    ----------
    means : array of shape (T,) or (T, d)
        The mean of the state, given the observations so far.
    filtered_means : Estimate
        The same numbers with their Monte Carlo standard errors, estimated from this one run.
    variances : array of the same shape
        The variance of each coordinate of the state, given the same.
    log_likelihood : float
        Its exponential is an unbiased estimate of the likelihood.
    ess : array of shape (T,)
        The effective sample size at each step, before any resampling.
    resampled : boolean array of shape (T,)
        Whether the particles were resampled on the way into each step.
    particles : array
        The particles of the last step.
    weights : array
        Their normalised weights.
    history : ParticleHistory or None
        Every step's particles, if the filter was asked to keep them.
    """

    means: FloatArray
    variances: FloatArray
    log_likelihood: float
    ess: FloatArray
    resampled: Array
    particles: Array
    weights: FloatArray
    history: ParticleHistory | None
    filtered_means: Estimate
    _families: Genealogy

    def __post_init__(self) -> None:
        from_sample(self.filtered_means, self)

    @property
    @of_one_sample
    def log_evidence(self) -> Estimate:
        """`log_likelihood` with its error, from this one run. It warns if the error is large,
        or rests on a few particles, since the estimate is then probably far too low."""
        found, problem = self._families.log_normalizer(self.log_likelihood, self.weights)
        diagnostics.warn(problem and f"{problem} Raise n, or use a guide.")
        return found

    @of_one_sample
    def mean(self, f: Function | None = None) -> Estimate:
        """The estimate of E[f] for the last state, given all the observations."""
        return self._families.mean(self.weights, _arguments.evaluate(f, self.particles))

    @of_one_sample
    def quantile(self, level: ArrayLike, f: Function | None = None) -> Estimate:
        """Quantiles of f at the last state, each with its standard error."""
        return self._families.quantile(self.weights, _arguments.evaluate(f, self.particles), level)

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        found, _ = self._families.log_normalizer(self.log_likelihood, self.weights)
        return f"<ParticleResult: {len(self.ess):,} steps, log likelihood {found}>"


def particle_filter(
    model: StateSpaceModel,
    y: ArrayLike,
    n: int,
    *,
    inputs: ArrayLike | None = None,
    guide: Guide | None = None,
    resampling: str = "systematic",
    threshold: float = 0.5,
    history: bool = False,
    progress: bool = True,
    rng: Seed = None,
) -> ParticleResult:
    """Follow the hidden state with `n` weighted particles.

    A row of `y` that is all NaN is skipped. It resamples when the effective sample size is below
    `threshold` × `n`: 1 is at every step, and 0 never. `resampling` is "systematic", "stratified",
    "residual" or "multinomial". Only one step's particles are held at a time, unless `history` is
    set.

    By default the model's own transition proposes, which is the bootstrap filter. Otherwise
    ``guide(z, y, t, u, n, rng)`` proposes n states from the previous ones `z` (None at step 0), and
    returns them with their log weights, log p(new | z) p(y | new) / q(new). It is an error if at
    some step every particle has zero weight. It warns if the weight collapses on to a handful of
    particles, or of their ancestors, so that this run can't tell its own error.
    """
    if not isinstance(model, StateSpaceModel):
        raise TypeError(f"model must be an instance of StateSpaceModel, not {model!r}.")
    if resampling not in schemes.__all__:
        raise ValueError(f"resampling must be one of {schemes.__all__}, not {resampling!r}.")
    if not 0 <= _arguments.number(threshold, "threshold") <= 1:
        raise ValueError(f"threshold is a fraction of n, from 0 to 1, but it is {threshold}.")
    n, rng = _arguments.count(n, minimum=2), np.random.default_rng(rng)
    series, given = model._data(y, inputs)
    skipped: Any = np.isnan(series).reshape(len(series), -1).all(axis=1).tolist()
    if guide is None:
        require_independent_rows(model, n, (series, given))
    model, guide = guarded(model), None if guide is None else _arguments.guarded(guide, "guide")

    def move(z: Any, t: int) -> tuple[Array, Any]:
        u = None if given is None else given[t]
        if guide is not None and not skipped[t]:
            z, log_w = guide(z, series[t], t, u, n, rng)
            return checked_states(z, n, t), checked_logs(log_w, n, t)
        z = checked_states(
            model.draw_transition(z, t, u, rng) if t else model.draw_initial(n, rng), n, t
        )
        if skipped[t]:
            return z, 0.0
        return z, checked_logs(model.log_observation(series[t], z, t, u), n, t)

    resample = partial(systematic_ancestors, rng=rng)
    if resampling != "systematic":
        resample = partial(getattr(schemes, resampling), n=n, rng=rng)

    steps = filter_steps(move, resample, len(series), n, threshold * n if threshold < 1 else np.inf)
    with (
        tqdm(steps, total=len(series), delay=2, unit=" steps", disable=not progress) as bar,
        np.errstate(divide="ignore"),  # a model may take the log of a zero probability
    ):
        result = _collect(iter(bar), len(series), n, history)
    if (lost := result._families.lost_at) is not None:
        remedy = "Raise n tenfold, or use a guide." if threshold else "Resample."
        diagnostics.warn(
            f"The weights collapse at time step {lost}, on to a few particles or the offspring of a"
            " few, so the standard errors are too small and the likelihood may be far too low."
            f" {remedy} Look for an outlier, or a jump or drift that the model does not allow."
        )
    return result


def _collect(steps: Iterator[Step], length: int, n: int, keep: bool) -> ParticleResult:
    ess, resampled = np.empty(length), np.zeros(length, dtype=bool)
    log_likelihood, families, kept, df = 0.0, Genealogy(n, length), None, np.empty(length)
    z = weights = np.empty(0)
    for t, step in enumerate(steps):
        if step.ancestors is not None:
            families.resample(weights, step.ancestors)
        z = step.particles
        if t == 0:
            means, variances, errors = np.empty((3, length, *z.shape[1:]))
            deviations, terms = np.empty((2, *z.shape))
            if keep:
                own = np.tile(np.arange(n), (length, 1))
                kept = ParticleHistory(np.empty((length, *z.shape)), np.empty((length, n)), own)
        if z.shape[1:] != means.shape[1:]:
            raise ValueError(f"The states change shape at time step {t}, to {z.shape}.")
        weights, ess[t], resampled[t] = step.weights, step.ess, step.ancestors is not None
        families.observe(weights, z)
        log_likelihood += step.log_increment
        means[t] = mean = weights.dot(z)
        # Fresh memory for these two at every step would cost more than the arithmetic.
        np.subtract(z, mean, out=deviations)
        if z.ndim == 1:
            variances[t] = np.multiply(deviations, weights, out=terms).dot(deviations)
        else:
            np.multiply(deviations, weights[:, None], out=terms)
            variances[t] = np.einsum("ij,ij->j", terms, deviations)
        errors[t], df[t] = families.variance(terms), families.df
        if kept is not None:
            kept.particles[t], kept.weights[t] = z, weights
            if step.ancestors is not None:
                kept.ancestors[t] = step.ancestors
    if (bad := ~np.isfinite(variances)).any():
        raise ValueError(f"A particle is NaN, or has overflowed, at time step {first_step(bad)}.")
    # A coordinate in which all particles agree has had no chance to show its error.
    se = np.where(variances > (1e-14 * means) ** 2, np.sqrt(errors), np.inf)
    filtered = Estimate(means, se, n, df=df.reshape(-1, *[1] * (means.ndim - 1)))
    return ParticleResult(
        means,
        variances,
        float(log_likelihood),
        ess,
        resampled,
        z,
        weights,
        kept,
        filtered,
        families,
    )


def checked_states(z: Any, n: int, t: int) -> Array:
    z = np.asarray(z)
    if z.shape[:1] != (n,) or z.ndim > 2:
        raise ValueError(
            f"At time step {t} the states have shape {z.shape}, not ({n},) or ({n}, d)."
        )
    return z


def checked_logs(log_w: Any, n: int, t: int) -> FloatArray:
    log_w = np.asarray(log_w)
    if log_w.shape != (n,):
        raise ValueError(
            f"At time step {t} the log densities have shape {log_w.shape}, not ({n},)."
        )
    return log_w


def optimal_guide(model: LinearGaussianModel) -> Guide:
    """The guide that draws each state from p(z_t | z_{t−1}, y_t), for `particle_filter`.

    The weight is then p(y_t | z_{t−1}), which does not depend on the draw.
    """
    if not isinstance(model, LinearGaussianModel):
        raise TypeError("The optimal guide is known in closed form only for a LinearGaussianModel.")

    def guide(z: Any, y: Any, t: int, u: Any, n: int, rng: Generator) -> tuple[Array, FloatArray]:
        ahead = model._next(z, t, u) if t else np.tile(model.initial_mean, (n, 1))
        spread = at(model._roots["transition_cov" if t else "initial_cov"], t)
        seen = ~np.isnan(y)
        errors = (y - model._seen(ahead, t, u))[:, seen]
        # How independent normals make up the observation, and the state: as in the Kalman update.
        noise = at(model._roots["observation_cov"], t)[:, seen]
        on_y = np.vstack([spread @ at(model.observation, t)[seen].T, noise])
        on_z = np.vstack([spread, np.zeros((len(noise), len(spread)))])
        log_w = log_normal(errors, on_y.T @ on_y, t, "the observation has no noise of any kind.")
        gain = np.linalg.solve(on_y.T @ on_y, on_y.T @ on_z)
        shocks = rng.standard_normal((n, len(on_z)))
        return ahead + errors @ gain + shocks @ (on_z - on_y @ gain), log_w

    return guide
