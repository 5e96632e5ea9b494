"""Multilevel Monte Carlo, queues and splitting, on problems with closed forms."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, optimize, stats
from studies.calibration._measure import Family, Rng, log_uniform

from montebook import Estimate
from montebook.processes import mean_wait, multilevel
from montebook.splitting import subset_simulation

NORMAL = stats.norm()


def lognormal_call(mean: float, sd: float, strike: float) -> float:
    """E[(exp(Y) − strike)⁺], for a normal Y."""
    d = (mean - math.log(strike)) / sd
    return math.exp(mean + sd**2 / 2) * NORMAL.cdf(d + sd) - strike * NORMAL.cdf(d)


def option(rng: Rng, kind: str) -> tuple[Estimate, float]:
    """On a geometric Brownian motion. The error asked for is a share of the payoff's spread."""
    start, rate, horizon = log_uniform(rng, 0.01, 1e4), rng.uniform(0, 0.08), rng.uniform(0.25, 2)
    sigma = rng.uniform(0.1, 0.25)
    sd, slope = sigma * math.sqrt(horizon), rate - sigma**2 / 2
    strike, mean = start * math.exp(sd * rng.uniform(-1, 1)), slope * horizon + math.log(start)
    barrier = sd * rng.uniform(0.5, 1.5)
    crossing = NORMAL.sf((barrier - slope * horizon) / sd)
    crossing += math.exp(2 * slope * barrier / sigma**2) * NORMAL.sf(
        (barrier + slope * horizon) / sd
    )
    problems: dict[str, Any] = {
        "call": (
            lambda x: np.maximum(x[:, -1] - strike, 0),
            lognormal_call(mean, sd, strike),
            start * sd * log_uniform(rng, 0.002, 0.01),
        ),
        "asian": (
            lambda x: np.maximum(np.exp(np.log(x).mean(axis=1)) - strike, 0),
            lognormal_call(mean - slope * horizon / 2, sd / math.sqrt(3), strike),
            start * sd * log_uniform(rng, 0.001, 0.005),
        ),
        "digital": (
            lambda x: x[:, -1] > strike,
            NORMAL.sf((math.log(strike) - mean) / sd),
            log_uniform(rng, 0.002, 0.02),
        ),
        "barrier": (
            lambda x: x.max(axis=1) > start * math.exp(barrier),
            crossing,
            log_uniform(rng, 0.008, 0.03),
        ),
    }
    payoff, truth, se = problems[kind]
    found = multilevel(payoff, lambda x: rate * x, lambda x: sigma * x, start, horizon, se, rng=rng)
    return found, truth


def far_call(rng: Rng) -> tuple[Estimate, float]:
    """A call that pays on one path in 300 to 10,000, to an error of a fifth to all of its price."""
    sigma = rng.uniform(0.1, 0.3)
    strike = math.exp(sigma * NORMAL.isf(log_uniform(rng, 1e-4, 3e-3)) - sigma**2 / 2)
    truth = lognormal_call(-(sigma**2) / 2, sigma, strike)
    found = multilevel(
        lambda x: np.maximum(x[:, -1] - strike, 0),
        lambda x: 0,
        lambda x: sigma * x,
        1,
        1,
        truth * log_uniform(rng, 0.2, 1),
        rng=rng,
    )
    return found, truth


def reverting(rng: Rng) -> tuple[Estimate, float]:
    """An Ornstein–Uhlenbeck process far from the origin, which may be stiff."""
    unit, speed = log_uniform(rng, 1e-4, 1e4), log_uniform(rng, 0.3, 60)
    centre, start = unit * rng.normal(0, 1000), rng.uniform(-2, 2)
    mean, sd = start * math.exp(-speed), math.sqrt(-math.expm1(-2 * speed))
    f, truth = [
        (np.square, mean**2 + sd**2),
        (lambda y: y > 1, NORMAL.sf((1 - mean) / sd)),
        (np.exp, math.exp(mean + sd**2 / 2)),
    ][rng.integers(3)]
    found = multilevel(
        lambda x: f((x[:, -1] - centre) / unit),
        lambda x: speed * (centre - x),
        lambda x: unit * math.sqrt(2 * speed),
        centre + unit * start,
        1,
        truth * log_uniform(rng, 0.02, 0.06),
        rng=rng,
    )
    return found, truth


def queue(rng: Rng, wide: bool) -> tuple[Estimate, float]:
    """Poisson arrivals: Erlang's formula for several servers, and Pollaczek–Khinchine for one."""
    unit, traffic = log_uniform(rng, 1e-3, 1e3), rng.uniform(0.3, 0.98 if wide else 0.75)
    n = int(log_uniform(rng, 300, 1e5) if wide else log_uniform(rng, 4e4, 1e5))
    if rng.random() < 0.5:
        servers, service = int(rng.integers(1, 4)), stats.expon(scale=unit)
        load = stats.poisson(traffic * servers)
        busy = load.pmf(servers) / (1 - traffic)
        truth = busy / (busy + load.cdf(servers - 1)) * unit / (servers * (1 - traffic))
    else:
        laws = [stats.gamma(rng.uniform(1, 5), scale=unit), stats.uniform(0, unit)]
        heavy = [stats.lognorm(rng.uniform(0.5, 1.5), scale=unit), stats.lomax(rng.uniform(2.5, 7))]
        servers, service = 1, (laws + heavy)[rng.integers(4 if wide else 2)]
        truth = traffic * service.moment(2) / service.mean() / (2 * (1 - traffic))
    gap = stats.expon(scale=service.mean() / traffic / servers)
    return mean_wait(gap, service, n, servers=servers, rng=rng), truth


def rare(rng: Rng, kind: str) -> tuple[Estimate, float]:
    """Probabilities from 1e-4 to 1e-12, in 2 to 100 dimensions."""
    chance, d = log_uniform(rng, 1e-12, 1e-4), round(log_uniform(rng, 2, 100))
    score, prior, level = LIMITS[kind](rng, d, chance)
    return subset_simulation(score, prior, level, int(log_uniform(rng, 500, 4000)), rng=rng), chance


def linear(rng: Rng, d: int, chance: float) -> tuple[Any, Any, float]:
    sd = log_uniform(rng, 1e-3, 1e3, d)
    mean, slopes = sd * rng.normal(0, 100, d), rng.normal(size=d) / sd
    level = mean @ slopes + np.linalg.norm(slopes * sd) * NORMAL.isf(chance)
    return lambda x: x @ slopes, stats.norm(mean, sd), level


def curved(rng: Rng, d: int, chance: float) -> tuple[Any, Any, float]:
    """The outside or the inside of a sphere, or a parabola that bends either way."""
    prior, shape, bend = stats.norm(np.zeros(d)), rng.integers(4), rng.uniform(-0.3, 1)
    if shape == 0:
        return lambda x: (x**2).sum(axis=1), prior, stats.chi2.isf(chance, d)
    if shape == 1:
        return lambda x: -(x**2).sum(axis=1), prior, -stats.chi2.ppf(chance, d)
    y = np.linspace(-12, 12, 4001)

    def excess(level: float) -> float:
        return integrate.trapezoid(NORMAL.pdf(y) * NORMAL.sf(level + bend * y**2), y) / chance - 1

    return lambda x: x[:, 0] - bend * x[:, 1] ** 2, prior, optimize.brentq(excess, 0, 30)


def regions(rng: Rng, d: int, chance: float) -> tuple[Any, Any, float]:
    """Up to four half-spaces at right angles, whose scores rise at different rates."""
    k = min(d, int(rng.integers(2, 5)))
    directions = np.linalg.qr(rng.normal(size=(d, k)))[0]
    distances = NORMAL.isf(-np.expm1(rng.dirichlet(np.ones(k)) * np.log1p(-chance)))
    rates = log_uniform(rng, 1, 2, k)
    return lambda x: ((x @ directions - distances) * rates).max(axis=1), stats.norm(np.zeros(d)), 0


def not_normal(rng: Rng, d: int, chance: float) -> tuple[Any, Any, float]:
    """Exponential, bounded and heavy-tailed priors."""
    d, shape = min(d, 20), rng.integers(4)
    if shape == 0:
        return lambda x: x.sum(axis=1), stats.expon(np.zeros(d)), stats.gamma.isf(chance, d)
    if shape == 1:
        level = -stats.gamma.ppf(chance, d)
        return lambda x: np.log(x).sum(axis=1), stats.uniform(np.zeros(d)), level
    if shape == 2:
        return lambda x: x.mean(axis=1), stats.cauchy(np.zeros(d)), stats.cauchy.isf(chance)
    law = stats.pareto(np.full(d, power := rng.uniform(1, 4)))
    return lambda x: x.max(axis=1), law, (-math.expm1(math.log1p(-chance) / d)) ** (-1 / power)


def hidden_route(rng: Rng, d: int, chance: float) -> tuple[Any, Any, float]:
    """The likelier half-space is oblique, in 30 dimensions or more, and its score is steep."""
    d, near, far = max(d, 30), NORMAL.isf(0.99 * chance), NORMAL.isf(0.01 * chance)
    directions = np.linalg.qr(rng.normal(size=(d, 2)))[0]
    prior = stats.norm(np.zeros(d))
    return lambda x: ((x @ directions - [near, far]) * [20, 1]).max(axis=1), prior, 0


LIMITS = {f.__name__: f for f in (linear, curved, regions, not_normal, hidden_route)}

FAMILIES = [
    Family("`multilevel`: Black–Scholes calls", partial(option, kind="call"), True),
    Family("`multilevel`: geometric Asian calls", partial(option, kind="asian"), True),
    Family("`multilevel`: calls far out of the money", far_call, problems=200),
    Family("`multilevel`: digital options", partial(option, kind="digital")),
    Family("`multilevel`: barriers", partial(option, kind="barrier"), problems=50),
    Family("`multilevel`: stiff drifts, far origins", reverting),
    Family("`mean_wait`: moderate traffic", partial(queue, wide=False), True, 200),
    Family(
        "`mean_wait`: heavy traffic and tails, short runs", partial(queue, wide=True), False, 200
    ),
    Family("`subset_simulation`: linear limits", partial(rare, kind="linear"), True),
    Family("`subset_simulation`: curved limits", partial(rare, kind="curved")),
    Family("`subset_simulation`: several regions", partial(rare, kind="regions")),
    Family("`subset_simulation`: bounded and heavy priors", partial(rare, kind="not_normal")),
    Family(
        "`subset_simulation`: a steep route, in many dimensions", partial(rare, kind="hidden_route")
    ),
]
