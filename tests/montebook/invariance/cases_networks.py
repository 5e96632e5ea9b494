"""Networks, grids of spins, ABC and the plots, posed through each scene."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scenes import case, exempt
from scipy import stats

from montebook import UnreliableEstimateWarning, ising, plots
from montebook import bayesnet as bn
from montebook.likelihood_free import abc_sample


def of(module, names):
    return [f"{module}.{name}" for name in names.split()]


exempt(
    "result type",
    *of("bayesnet", "Beliefs Bounds CollapsedSample GibbsSample NetworkSample"),
    *of("ising", "IsingSummary MeanField"),
    "likelihood_free.ABCSample",
)
exempt("takes no data", *of("bayesnet", "asia_network diagnosis_network sprinkler_network"))
exempt("takes no data", *of("plots", "explore label panels use_style"))
exempt("draws our own results", *of("plots", "chain_traces intervals pairs weight_plot"))

SKY, WET = np.array(["clear", "grey", "black"]), np.array(["no", "yes"])
SEEN = {"Slip": "yes"}


def network(s, real=False):
    i, j, net = s.order(3), s.order(2), bn.BayesianNetwork()
    sky, wet = SKY[i].tolist(), WET[j].tolist()
    rain = (np.array([[7, 1], [4, 4], [2, 6]]) / 8)[np.ix_(i, j)]
    net.add("Sky", s.sequence(sky), s.table((np.array([4, 3, 1]) / 8)[i], sky))
    net.add("Wet", wet, s.table(rain, sky, wet), parents=["Sky"])
    net.add("Slip", WET, {"no": s.table([7 / 8, 1 / 8], WET), "yes": [0.5, 0.5]}, parents=["Wet"])
    if real:
        means = s.table(s.place(np.array([0, 2])[j]), wet)
        net.add_gaussian("Gauge", mean=means, sd=s.unit(), parents=["Wet"])
    return net


def evidence(s):
    return SEEN | {"Gauge": s.place(1.5)}


@case(
    *of(
        "bayesnet",
        "BayesianNetwork exact_marginal exact_marginals exact_log_evidence loopy_propagation",
    )
)
def exact(s):
    net, seen = network(s, real=True), evidence(s)
    return [
        bn.exact_marginal(net, "Sky", seen)["grey"],
        bn.exact_marginals(net, seen)["Sky"]["grey"],
        bn.loopy_propagation(net, seen).marginals["Sky"]["grey"],
        bn.exact_log_evidence(net, seen) + np.log(s.unit()),
    ]


@case(*of("bayesnet", "d_separated junction_tree largest_table direct_search"))
def structure(s):
    net = network(s)
    bounds = bn.direct_search(net, "Sky", 100, SEEN)
    return [
        bn.d_separated(net, "Sky", s.sequence(["Slip"]), "Wet"),
        len(bn.junction_tree(net)),
        bn.largest_table(net, "Sky", SEEN),
        list(bounds["grey"]),
    ]


@case(*of("bayesnet", "absorb_evidence mutilate reverse_arc read_bif parse_bif write_bif"))
def rebuilt(s):
    net = network(s)
    with tempfile.TemporaryDirectory() as folder:
        bn.write_bif(net, path := Path(folder) / "net.bif")
        read = bn.read_bif(path), bn.parse_bif(path.read_text("utf-8"))
    changed = (
        bn.absorb_evidence(net, SEEN),
        bn.mutilate(net, SEEN),
        bn.reverse_arc(net, "Sky", "Wet"),
    )
    return [bn.exact_marginal(other, "Sky", SEEN)["grey"] for other in (*read, *changed)]


@case(
    *of(
        "bayesnet",
        "forward_sample rejection_sample likelihood_weighting ratio_likelihood_weighting "
        "collapsed_sample gibbs_sample",
    )
)
def samplers(s):
    net, seen = network(s, real=True), evidence(s)
    samples = [
        bn.rejection_sample(net, 2000, SEEN, rng=0),
        bn.likelihood_weighting(net, 2000, seen, rng=0),
        bn.collapsed_sample(net, 2000, seen, sampled=["Sky"], rng=0),
        bn.gibbs_sample(net, 2000, seen, chains=10, burn_in=20, rng=0),
    ]
    # One run of such healthy chains in 200 warns by chance, and only the answers are compared.
    with warnings.catch_warnings(action="ignore", category=UnreliableEstimateWarning):
        marginals = [sample.marginal("Sky")["grey"] for sample in samples]
    return [
        bn.forward_sample(net, 2000, rng=0).mean(lambda draws: s.back(draws["Gauge"])),
        bn.ratio_likelihood_weighting(net, {"Sky": "grey"}, 2000, seen, rng=0),
        *marginals,
    ]


@case(*of("ising", "IsingModel checkerboard_gibbs enumerate_ising magnetisation mean_field"))
def spins(s):
    rows, field = s.order(3), np.array([[1, 0, -1], [0, 0, 1], [-1, 1, 0.0]])
    model, back = ising.IsingModel((3, 3), 0.125, s.array(field[rows])), np.argsort(rows)
    start = s.array(np.ones((3, 3)))
    run = ising.checkerboard_gibbs(model, 1600, chains=s.rows(8, 3), start=start, rng=0)
    return [
        ising.enumerate_ising(model).means[back],
        ising.mean_field(model, start=start).means[back],
        [model.log_density(start), ising.magnetisation(s.array(field))],
        run.mean(s.function(ising.magnetisation)),
    ]


@case("likelihood_free.abc_sample")
def approximate(s):
    names = ["mean", "other"]

    def simulate(theta, rng):
        return s.table(s.place(rng.normal(s.back(theta)[:, None], [1, 2]), 2), None, names)

    prior, observed = stats.norm(s.origin(), s.unit()), s.table(s.place([1, 0], 2), names, turn=0)
    return abc_sample(s.function(simulate), prior, observed, 200, rng=0).mean(s.back)


@case(*of("plots", "error_curve histogram table trace"))
def pictures(s):
    x, axes = [1.0, 4.0, 2.0, 8.0], Figure().subplots(3)
    plots.histogram(s.array(x), s.function(stats.norm.pdf), ax=axes[0])
    plots.trace(s.array(x), ax=axes[1])
    plots.error_curve(s.array(x), s.array(x), ax=axes[2])
    cells = plots.table(list("abcd"), [s.sequence(x)]).rows[1]
    return [np.array(cells, dtype=float), *(ax.lines[0].get_xydata() for ax in axes)]
