"""Series with exact answers: by the Kalman filter, by forward-backward, or on a grid."""

from functools import partial

import numpy as np
from scipy import stats
from studies.calibration import Family, Rng, log_uniform

from montebook import Estimate
from montebook import statespace as ss
from montebook.likelihood_free import abc_sample


def linear_series(rng: Rng, wide: bool, most_states: int = 3):
    """Wide ranges add static states, sharp sensors, vague priors and long series."""
    d = rng.integers(1, most_states + 1)
    p, steps = rng.integers(1, d + 1), rng.integers(5, 60 if wide else 25)
    A = rng.normal(size=(d, d))
    A *= rng.uniform(0.3, 1 if wide else 0.9) / np.linalg.norm(A, 2)
    if wide and rng.random() < 0.3:
        A = np.eye(d)
    span = 1e3 if wide else 2
    model = ss.LinearGaussianModel(
        A,
        rng.normal(size=(p, d)) / np.sqrt(d),
        transition_cov=log_uniform(rng, 1 / span, 1, d),
        observation_cov=log_uniform(rng, 0.01 if wide else 1, 4, p),
        initial_mean=rng.normal(size=d),
        initial_cov=log_uniform(rng, 0.5, np.sqrt(span)),
    )
    y = model.simulate(steps, rng=rng)[1]
    y[1:][rng.random((steps - 1, p)) < 0.1] = np.nan
    return model, y


def particle_filter(rng: Rng, *, wide: bool, likelihood: bool):
    model, y = linear_series(rng, wide)
    exact, n = ss.kalman_filter(model, y), int(log_uniform(rng, 100 if wide else 1000, 3000))
    options = {
        "guide": ss.optimal_guide(model) if rng.random() < 0.3 else None,
        "resampling": rng.choice(["systematic", "stratified", "residual", "multinomial"]),
    }
    found = ss.particle_filter(model, y, n, progress=False, rng=rng, **options)
    if likelihood:
        return found.log_evidence, exact.log_likelihood
    t = rng.integers(len(y))
    return found.filtered_means[t, 0], exact.means[t, 0]


def trend(rng: Rng):
    """A random walk, whose data at some time start to climb by up to 2.5 of its steps a step."""
    q, steps = log_uniform(rng, 0.01, 1), rng.integers(20, 80)
    model = ss.LinearGaussianModel(1, 1, q, 1, 0, 1)
    climb = rng.uniform(0.3, 2.5) * q**0.5 * (np.arange(steps) - rng.integers(steps - 5)).clip(0)
    y = model.simulate(steps, rng=rng)[1].ravel() + climb
    found = ss.particle_filter(model, y, int(log_uniform(rng, 300, 5000)), progress=False, rng=rng)
    exact = ss.kalman_filter(model, y)
    if rng.random() < 0.5:
        return found.log_evidence, exact.log_likelihood
    return found.filtered_means[-1, 0], exact.means[-1, 0]


def rare_switch(rng: Rng):
    """The data change regime for good, which the model gives a chance of 1e-6 to 1e-2 a step."""
    chance, shift = log_uniform(rng, 1e-6, 1e-2), rng.uniform(0.7, 2)
    moves, laws = [[1 - chance, chance], [0, 1]], [stats.norm(), stats.norm(shift)]
    model = ss.HiddenMarkovModel([1, 0], moves, laws)
    y = rng.normal(np.repeat([0, shift], rng.integers(10, 40, 2)))
    found = ss.particle_filter(model, y, int(log_uniform(rng, 300, 5000)), progress=False, rng=rng)
    return found.log_evidence, ss.forward_backward(model, y).log_likelihood


def long_series(rng: Rng):
    """Up to 200 steps from the model itself, in which surprises come by chance alone."""
    model = ss.LinearGaussianModel(rng.uniform(0.8, 1), 1, log_uniform(rng, 0.05, 1), 1, 0, 1)
    y = model.simulate(rng.integers(50, 200), rng=rng)[1]
    found = ss.particle_filter(model, y, int(log_uniform(rng, 1000, 3000)), progress=False, rng=rng)
    return found.log_evidence, ss.kalman_filter(model, y).log_likelihood


def ensemble_filter(rng: Rng, *, wide: bool):
    linear, y = linear_series(rng, wide, most_states=30 if wide else 4)
    model = ss.NonlinearGaussianModel(
        linear.transition,
        linear.observation,
        linear.transition_cov,
        linear.observation_cov,
        linear.initial_mean,
        linear.initial_cov,
    )
    n, t = int(log_uniform(rng, 10 if wide else 100, 1000)), rng.integers(len(y))
    found = ss.ensemble_kalman_filter(model, y, n, progress=False, rng=rng)
    return found.filtered_means[t, 0], ss.kalman_filter(linear, y).means[t, 0]


def backward_sampling(rng: Rng):
    """Paths share their filter's error, so the error bar comes from repeating both."""
    (model, y), means = linear_series(rng, wide=False), []
    t, method = rng.integers(len(y)), rng.choice(["exact", "metropolis"])
    for _ in range(8):
        found = ss.particle_filter(model, y, 400, history=True, progress=False, rng=rng)
        paths = ss.backward_sample(model, found, 10, method=method, progress=False, rng=rng)
        means.append(paths[:, t, 0].mean())
    found = Estimate(np.mean(means), stats.sem(means), 80, df=7)
    return found, ss.kalman_smoother(model, y).means[t, 0]


class Level(ss.StateSpaceModel):
    """An autoregression about an unknown level, which has an entry for each particle."""

    def __init__(self, level, persistence, sd):
        self.level, self.persistence, self.sd = level, persistence, sd

    def ahead(self, z):
        return self.level + self.persistence * (z - self.level)

    def draw_initial(self, n, rng):
        return self.level + rng.standard_normal(n)

    def draw_transition(self, z, t, u, rng):
        return self.ahead(z) + rng.standard_normal(len(z))

    def log_transition(self, new, z, t, u):
        return -((new - self.ahead(z)) ** 2) / 2

    def log_observation(self, y, z, t, u):
        return -(((y - z) / self.sd) ** 2) / 2


def particle_mcmc(rng: Rng, *, wide: bool, gibbs: bool):
    """With the level as a second, constant state, the Kalman smoother gives its posterior."""
    a, sd = rng.uniform(0, 0.95 if wide else 0.7), log_uniform(rng, 0.03 if wide else 0.7, 2)
    spread, steps = log_uniform(rng, 0.5, 30 if wide else 2), rng.integers(3, 9)
    prior_cov = spread**2 + np.diag([1, 0])
    joint = ss.LinearGaussianModel([[a, 1 - a], [0, 1]], [1, 0], [1, 0], sd**2, 0, prior_cov)
    y = joint.simulate(steps, rng=rng)[1].ravel()
    exact, build = ss.kalman_smoother(joint, y).means, partial(Level, persistence=a, sd=sd)
    start, options = rng.normal(0, spread, 16), {"vectorised": True, "progress": False, "rng": rng}

    def draw_level(z, level, rng):
        precision = 1 / spread**2 + 1 + (steps - 1) * (1 - a) ** 2
        total = z[:, 0] + (1 - a) * (z[:, 1:] - a * z[:, :-1]).sum(axis=1)
        return rng.normal(total / precision, precision**-0.5)

    if not gibbs:
        prior, n = stats.norm(0, spread), 4000
        return ss.particle_metropolis(
            build, y, prior, start, n, particles=40, **options
        ).mean(), exact[0, 1]
    chains = ss.particle_gibbs(build, y, draw_level, start, 4000, particles=10, **options)
    if rng.random() < 0.5:
        return chains.mean(), exact[0, 1]
    return chains.paths.mean(lambda z: z[:, 0]), exact[0, 0]


def hidden_paths(rng: Rng):
    k, lengths = rng.integers(2, 6), rng.integers(1, 20, rng.integers(1, 4))
    moves = rng.dirichlet(np.full(k, log_uniform(rng, 0.1, 3)), k)
    model = ss.HiddenMarkovModel(np.ones(k) / k, moves, rng.dirichlet(np.ones(4), k))
    y, t = (
        np.concatenate([model.simulate(n, rng=rng)[1] for n in lengths]),
        rng.integers(sum(lengths)),
    )
    paths = ss.sample_hidden_paths(model, y, 1000, lengths=lengths, progress=False, rng=rng)
    exact = ss.forward_backward(model, y, lengths=lengths).smoothed[t, 0]
    return paths.mean(lambda z: z[:, t] == 0), exact


def fitted_parameter(rng: Rng, *, wide: bool):
    """Here the interval is over data sets, and the truth is the parameter that made the data."""

    def build(p):
        return ss.LinearGaussianModel(
            np.tanh(p[0]), 1, np.exp(p[1]), np.exp(p[2]) if wide else 0.2, 0, 1
        )

    truth = np.array([rng.uniform(0.3, 1.5), *rng.uniform(-2 if wide else 0, 1, 1 + wide)])
    y = build(truth).simulate(rng.integers(30 if wide else 100, 300), rng=rng)[1]
    i = rng.integers(len(truth))
    return ss.maximise_likelihood(build, np.full(len(truth), 0.3), y).parameters[i], truth[i]


def nonlinear_parameter(rng: Rng):
    """A growth rate, under a saturation and a noise that range from mild to severe."""
    bend, q, r = log_uniform(rng, 0.2, 3), log_uniform(rng, 0.01, 1), log_uniform(rng, 0.01, 1)

    def build(p):
        return ss.NonlinearGaussianModel(
            lambda z: p[0] * np.tanh(bend * z) / bend, [[1]], q, r, 1, 0.1
        )

    y = build(truth := rng.uniform(0.5, 2, 1)).simulate(60, rng=rng)[1]
    return ss.maximise_likelihood(build, [1], y).parameters[0], truth[0]


def abc_mean(rng: Rng, *, wide: bool):
    """Normal means, one or several, each with its sufficient summary."""
    d, sd = rng.integers(1, 5 if wide else 3), log_uniform(rng, 0.02 if wide else 0.5, 2)
    observed = rng.normal(size=d) * np.hypot(1, sd) * (1.5 if wide else 0.7)
    prior = stats.norm(np.zeros(d))
    found = abc_sample(
        lambda theta, rng: rng.normal(theta, sd), prior, observed, 400, progress=False, rng=rng
    )
    return found.mean(lambda theta: theta[:, 0]), observed[0] / (1 + sd**2)


def both(name, run, benign, wide):
    return [
        Family(name, partial(run, wide=False), benign=True, problems=benign),
        Family(f"{name}, wide", partial(run, wide=True), problems=wide),
    ]


FAMILIES = [
    *both("particle filter, mean", partial(particle_filter, likelihood=False), 100, 100),
    *both("particle filter, likelihood", partial(particle_filter, likelihood=True), 100, 100),
    Family("particle filter, long series", long_series, benign=True, problems=200),
    Family("particle filter, a trend", trend, problems=400),
    Family("particle filter, a rare switch", rare_switch, problems=200),
    *both("ensemble filter", ensemble_filter, 100, 100),
    Family("backward sampling", backward_sampling, benign=True, problems=60),
    *both("particle Metropolis", partial(particle_mcmc, gibbs=False), 60, 60),
    *both("particle Gibbs", partial(particle_mcmc, gibbs=True), 60, 60),
    Family("hidden Markov paths", hidden_paths, benign=True),
    *both("maximum likelihood", fitted_parameter, 100, 60),
    Family("maximum likelihood, nonlinear", nonlinear_parameter, problems=60),
    *both("ABC", abc_mean, 100, 100),
]
