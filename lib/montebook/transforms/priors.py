"""A scipy distribution as a transform: its support gives the map, and it brings its own density."""

import numpy as np
from scipy import special

from montebook import _arguments
from montebook._arguments import Distribution, FloatArray, distributions
from montebook.transforms.maps import Bounded, Real, Simplex

_FARTHEST = 230.0  # exp(±230) is 1e±100, whose square is still a float


class Prior(Real):
    """A law on the whole space. `log_jacobian` includes its density, and so is that of u."""

    map: Real

    def __init__(self, law: Distribution, transform: Real) -> None:
        self.law, self.map = law, transform
        self.shape, self.size, self.dim = transform.shape, transform.size, transform.dim

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        return distributions.draw(self.law, n, rng).reshape(n, -1)

    def constrain(self, u: FloatArray) -> FloatArray:
        return self.map.constrain(u)

    def unconstrain(self, x: FloatArray) -> FloatArray:
        return self.map.unconstrain(x)

    def log_jacobian(self, u: FloatArray) -> FloatArray:
        return distributions.log_pdf(self.law, u.reshape(-1, *self.shape))

    def pull_back(self, u: FloatArray, gradient: FloatArray) -> FloatArray:
        chained = self.map.pull_back(u, gradient) - self.map.pull_back(u, np.zeros_like(gradient))
        return chained + self.slopes(u, 1e-6 * (np.abs(u) + np.ptp(u, axis=0)) + 1e-12)

    def slopes(self, u: FloatArray, h: FloatArray) -> FloatArray:
        return _arguments.differences(self.log_jacobian, u, h)


class Independent(Prior):
    """A univariate law for each entry."""

    def log_densities(self, u: FloatArray) -> FloatArray:
        return self.law.logpdf(u.reshape(-1, *self.shape)).reshape(u.shape)

    def slopes(self, u: FloatArray, h: FloatArray) -> FloatArray:
        return (self.log_densities(u + h) - self.log_densities(u - h)) / (2 * h)


class Limited(Independent):
    """Univariate laws with an end.

    A vague prior, such as Gamma(0.001), has mass nearer to its end than a float can come. There
    x stays at the last safe value, and u's log density goes on in a straight line, which is exact
    for the power laws that such priors follow.
    """

    map: Bounded

    def __init__(self, law: Distribution, transform: Bounded) -> None:
        super().__init__(law, transform)
        gaps = np.abs([transform.end, transform.high]) * 1e-13
        with np.errstate(all="ignore"):
            near = np.log(gaps / (transform.width if transform.two_sided else 1))
            self.least = np.fmax(near[0], -_FARTHEST)
            self.most = np.fmin(np.where(transform.two_sided, -near[1], np.inf), _FARTHEST)
            edges = np.array([self.least, self.most])
            falls = (self._inside(edges + np.array([[3], [-3]])) - self._inside(edges)) / 3
        self.rates = np.where(np.isfinite(falls), falls, 1.0)
        if self.rates.min() <= 0:
            raise ValueError("Floats can't hold a prior: put it on the log, or subtract an origin.")

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        with np.errstate(all="ignore"):
            x = np.clip(super().draw(n, rng), self.map.low, self.map.high)
            u, beyond = self.unconstrain(x), rng.exponential(size=x.shape)
        u = np.where(u < self.least, self.least - beyond / self.rates[0], u)
        return np.where(u > self.most, self.most + beyond / self.rates[1], u)

    def constrain(self, u: FloatArray) -> FloatArray:
        return self.map.constrain(np.clip(u, self.least, self.most))

    def log_jacobian(self, u: FloatArray) -> FloatArray:
        return self.log_densities(u).sum(axis=1)

    def log_densities(self, u: FloatArray) -> FloatArray:
        edge = np.clip(u, self.least, self.most)
        return self._inside(edge) - np.abs(u - edge) * np.where(u < edge, *self.rates)

    def _inside(self, u: FloatArray) -> FloatArray:
        x = self.map.constrain(u)  # rounded near an end, so the slope is taken at what is left
        with np.errstate(all="ignore"):
            return super().log_densities(x) + self.map.log_slopes(self.unconstrain(x))


class Dirichlet(Prior):
    """Held as logarithms throughout, since a sparse one has shares that underflow."""

    map: Simplex

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        alpha, shape = self.law.alpha, (n, self.size)
        log_gammas = np.log(rng.gamma(alpha + 1, size=shape)) - rng.exponential(size=shape) / alpha
        return log_gammas[:, :-1] - log_gammas[:, -1:]

    def constrain(self, u: FloatArray) -> FloatArray:
        return np.exp(np.maximum(self.map.log_shares(u), -_FARTHEST))

    def log_jacobian(self, u: FloatArray) -> FloatArray:
        alpha = self.law.alpha
        constant = special.gammaln(alpha.sum()) - special.gammaln(alpha).sum()
        return constant + self.map.log_shares(u) @ alpha


def as_transform(law: Distribution, keep_walls: bool = False) -> Prior:
    """With `keep_walls`, a law that is bounded, and has no spike at an end, is left unbent."""
    if type(law).__name__ == "dirichlet_frozen":
        return Dirichlet(law, Simplex(len(law.alpha)))
    with np.errstate(all="ignore"):
        shape = distributions.draw(law, 2, np.random.default_rng(0)).shape[1:]
    if distributions.is_discrete(law) or (len(shape) > 1 and not hasattr(law, "support")):
        raise ValueError("A prior must be a continuous law of numbers or of vectors.")
    ends = np.isfinite(distributions.support(law))
    if not hasattr(law, "support") or np.shape(ends[0]) != shape:
        return Prior(law, Real(shape))
    if not ends.any() or np.ptp(ends.sum(axis=0)):
        return Independent(law, Real(shape))
    limited = Limited(law, Bounded(*distributions.support(law)))
    if keep_walls and limited.map.two_sided:
        x = limited.constrain(np.outer([0.0, -20, 20], np.ones(limited.dim)))
        if (heights := Independent.log_densities(limited, x))[1:].max() < heights[0].min() + 3:
            return Independent(law, Real(shape))
    return limited
