"""A prior as a function of independent standard normals, among which moves are easy to make."""

from functools import partial

import numpy as np
from scipy import special, stats

from montebook import _arguments
from montebook._arguments import Distribution, FloatArray, Function, distributions
from montebook._linalg import root
from montebook.transforms.parameters import Parameters


def of_normals(f: Function, prior: Distribution) -> tuple[Function, int]:
    """`f` of a draw from `prior`, as a function of rows of normals, and the length of a row."""
    if isinstance(prior, Parameters):
        laws = [getattr(part, "law", part) for part, _ in prior._parts.values()]
    else:
        listed = isinstance(prior, list | tuple | set | dict)
        laws = _arguments.ordered(prior, "the priors") if listed else [prior]
    if not laws:
        raise ValueError("The prior has no parameters.")
    maps, sizes = zip(*map(_from_normals, laws), strict=True)

    def composed(z: FloatArray) -> FloatArray:
        blocks = np.split(z, np.cumsum(sizes)[:-1], axis=1)
        x = [from_normals(block) for from_normals, block in zip(maps, blocks, strict=True)]
        if isinstance(prior, Parameters):
            return f(**dict(zip(prior._parts, x, strict=True)))  # type: ignore[call-arg]
        return f(np.column_stack([part.reshape(len(z), -1) for part in x]) if listed else x[0])

    return composed, sum(sizes)


def _from_normals(law: Distribution) -> tuple[Function, int]:
    shape = distributions.draw(law, 2, np.random.default_rng(0)).shape[1:]
    kind, d = type(law).__name__, int(np.prod(shape))
    if kind == "dirichlet_frozen":
        gammas = partial(_quantiles, stats.gamma(law.alpha), shape)
        return lambda z: (g := gammas(z)) / g.sum(axis=1, keepdims=True), d
    if kind == "multivariate_normal_frozen":
        spread = root(law.cov, "cov")
        return lambda z: (law.mean + z @ spread).reshape(-1, *shape), d
    if kind == "multivariate_t_frozen":
        spread = root(law.shape, "shape") * np.sqrt(law.df)
        radii = partial(_quantiles, stats.chi(law.df), (1,))
        return lambda z: (law.loc + z[:, 1:] @ spread / radii(z[:, :1])).reshape(-1, *shape), d + 1
    if getattr(getattr(law, "dist", None), "name", "") == "norm":  # the commonest, and exact
        mean, sd = law.mean(), law.std()
        return lambda z: mean + sd * z.reshape(-1, *shape), d
    return partial(_quantiles, law, shape), d


def _quantiles(law: Distribution, shape: tuple[int, ...], normals: FloatArray) -> FloatArray:
    z = normals.reshape(-1, *shape)
    x = np.array(distributions.method(law, "ppf")(special.ndtr(z)), dtype=float)
    if (far := normals.max(axis=1) > 5).any():  # where a cdf is too near 1 for a float
        upper = distributions.method(law, "isf")(special.ndtr(-z[far]))
        x[far] = np.where(z[far] > 5, upper, x[far])
    return x
