"""Independent draws: plain means, rejection, importance sampling, designs, and arithmetic."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats
from studies.calibration._measure import Family, Rng, log_uniform

from montebook import Estimate, estimate, proportion
from montebook import variance_reduction as vr
from montebook.importance import importance_sample
from montebook.rejection import rejection_sample
from montebook.stopping import sample_until

Answer = tuple[Estimate, float]


def some_law(rng: Rng, wide: bool) -> Any:
    u = rng.random()
    laws = [
        (stats.gamma, 0.01 * 1000**u if wide else 0.5 + 10 * u),
        (stats.lognorm, 0.1 + (2.4 if wide else 0.7) * u),
        (stats.pareto, 1.1 + 3 * u if wide else 6 + 10 * u),
        (stats.t, 1.2 + 3 * u if wide else 5 + 10 * u),
        (stats.poisson, 0.001 * 1000**u if wide else 0.5 + 10 * u),
    ]
    family, shape = laws[rng.integers(len(laws))]
    return family(shape)


def mean(wide: bool, rng: Rng) -> Answer:
    law, n = some_law(rng, wide), int(log_uniform(rng, 50 if wide else 500, 20_000))
    if not wide and rng.random() < 0.3:
        return sample_until(
            lambda m, rng: law.rvs(m, random_state=rng), se=law.std() / n**0.5, rng=rng
        ), law.mean()
    return estimate(law.rvs(n, random_state=rng)), law.mean()


def arithmetic(rng: Rng) -> Answer:
    (a, true_a), (b, true_b) = mean(False, rng), mean(False, rng)
    formulas = [lambda a, b: a - b, lambda a, b: a * b, lambda a, b: np.exp(a / 4) / (b + 1)]
    formula = formulas[rng.integers(len(formulas))]
    return formula(a, b), formula(true_a, true_b)


def long_sum(rng: Rng) -> Answer:
    """Up to 1,000 curved functions of estimates, whose biases add up faster than their errors."""
    terms, n = int(log_uniform(rng, 10, 1000)), int(log_uniform(rng, 100, 1000))
    f = [np.log, np.exp, np.sqrt, np.reciprocal][rng.integers(4)]
    chance = rng.uniform(0.25, 0.75)
    return sum(f(proportion(hits, n)) for hits in rng.binomial(n, chance, terms)), terms * f(chance)


def rejection(rng: Rng) -> Answer:
    law = stats.beta(*(shapes := log_uniform(rng, 1.1, 100, 2)))
    bound = law.logpdf((shapes[0] - 1) / (shapes.sum() - 2))
    run = rejection_sample(
        law.logpdf, stats.uniform(), bound, int(log_uniform(rng, 300, 3000)), rng=rng
    )
    kind, level = rng.integers(3), rng.uniform(0.1, 0.9)
    if kind == 0:
        return run.quantile(level), law.ppf(level)
    return (run.mean(), law.mean()) if kind == 1 else (run.log_normalizer, 0.0)


def weighted(wide: bool, rng: Rng) -> Answer:
    """A Gaussian or Student target, from a proposal that may be too narrow, light or far."""
    d = int(rng.integers(1, 9 if wide else 4))
    target = stats.t(rng.uniform(3, 10)) if wide and rng.random() < 0.3 else stats.norm()
    shift = rng.normal(0, 1 if wide else 0.3, d)
    width = log_uniform(rng, 0.5, 4) if wide else rng.uniform(1, 2)
    proposal = (
        stats.t(4, shift, width) if not wide or rng.random() < 0.5 else stats.norm(shift, width)
    )
    n = int(log_uniform(rng, 300 if wide else 2000, 20_000))
    run = importance_sample(lambda x: target.logpdf(x).sum(axis=1), proposal, n, rng=rng)
    kind, level = rng.integers(4), rng.uniform(0.1, 0.9)
    if kind == 0:
        return run.quantile(level, lambda x: x[:, 0]), target.ppf(level)
    if kind == 1:
        return run.integral(lambda x: x[:, 0] < target.ppf(level)), level
    return (run.mean(lambda x: x[:, 0]), 0.0) if kind == 2 else (run.log_normalizer, 0.0)


def rare(rng: Rng) -> Answer:
    level, n = rng.uniform(2, 8), int(log_uniform(rng, 300, 20_000))
    proposal = stats.norm(level * rng.uniform(0.3, 1.4), log_uniform(rng, 0.5, 3))
    run = importance_sample(stats.norm.logpdf, proposal, n, rng=rng)
    return run.integral(lambda x: x > level), special.ndtr(-level)


def design(wide: bool, rng: Rng) -> Answer:
    """The integral of a product of powers, which in the wide range are singular."""
    d, n = int(rng.integers(1, 4)), 2 ** int(rng.integers(10, 14))
    powers = rng.uniform(-0.7 if wide else 0.2, 3, d)

    def f(u: np.ndarray) -> np.ndarray:
        return (u**powers * (1 + powers)).prod(axis=1)

    def controlled(f: Any, d: int, n: int, rng: Rng) -> Estimate:
        return vr.control_variates(f(u := rng.random((n, d))), u, 0.5)

    strata = partial(vr.stratified, strata=2 ** int(rng.integers(1, 8 if wide else 5)))
    method = [vr.antithetic, vr.randomised_qmc, strata, controlled][rng.integers(4)]
    return method(f, d, n, rng=rng), 1.0


FAMILIES = [
    Family("`estimate`, `sample_until`: mild laws", partial(mean, False), True, 400),
    Family("`estimate`: skewed, sparse and heavy laws", partial(mean, True), False, 400),
    Family("Arithmetic on estimates", arithmetic, True, 400),
    Family("Long sums of functions of estimates", long_sum, False, 200),
    Family("`rejection_sample`: beta laws", rejection, True, 400),
    Family("`importance_sample`: wide proposals", partial(weighted, False), True, 400),
    Family("`importance_sample`: any proposal", partial(weighted, True), False, 400),
    Family("`importance_sample`: rare events", rare, False, 400),
    Family("Variance reduction: smooth integrands", partial(design, False), True, 400),
    Family("Variance reduction: singular integrands", partial(design, True), False, 400),
]
