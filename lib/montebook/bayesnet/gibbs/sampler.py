"""Gibbs sampling in a Bayesian network (chapter 15).

`gibbs_sweep` is the method as it is taught. `gibbs_sample` does the same with all variables that
share no table redrawn at once, and is tested against it.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from montebook import _arguments, diagnostics
from montebook._arguments import Array, Seed
from montebook.bayesnet._factors import Factor, make_factors
from montebook.bayesnet._nodes import DiscreteNode, Values, small_int
from montebook.bayesnet._tables import check_names
from montebook.bayesnet.exact import refuse_impossible, unsupported
from montebook.bayesnet.gibbs._sweeps import (
    MAX_BLOCK,
    Block,
    Sweep,
    slowest_variable,
    tight_families,
    trapping_variables,
)
from montebook.bayesnet.gibbs.chains import GibbsSample
from montebook.bayesnet.network import BayesianNetwork, Evidence
from montebook.mcmc.runner import chain_lengths, run_chains


def gibbs_sweep(
    net: BayesianNetwork, values: dict[str, Any], hidden: Sequence[str], rng: np.random.Generator
) -> None:
    """Redraw each hidden variable in turn, given all the others, in every chain."""
    for name in hidden:
        chains = len(values[name])
        # Try every state in every chain: a row a state, a column a chain.
        values[name] = np.arange(len(net.states(name)))[:, None]
        log_odds = net[name].log_prob(values)
        for child in net.children(name):
            log_odds = log_odds + net[child].log_prob(values)
        cumulative = np.exp(log_odds - log_odds.max(axis=0)).cumsum(axis=0)
        values[name] = (cumulative[:-1] <= rng.random(chains) * cumulative[-1]).sum(axis=0)


def gibbs_sample(
    net: BayesianNetwork,
    n: int,
    evidence: Evidence = None,
    *,
    chains: int | None = None,
    burn_in: int | None = None,
    blocks: Sequence[Sequence[str]] | str = (),
    progress: bool = True,
    rng: Seed = None,
) -> GibbsSample:
    """Run Gibbs chains over the discrete variables, with the evidence held fixed.

    Real variables may be observed. Those that are not are integrated out. If there is evidence,
    variables with no observed descendant are left out of the chain and drawn forward afterwards.

    `n` and `burn_in` are as for `metropolis_hastings`. By default there is a chain for each 1,000
    draws, from 4 to 128, each started by its own small run of importance sampling. `blocks` are
    groups of variables to redraw jointly, which may overlap; "auto" groups those that a nearly
    deterministic table ties together. It warns if zeros in the tables may trap a chain.
    """
    rng, observed = np.random.default_rng(rng), net.encode(evidence)
    if chains is None:
        chains = min(max(_arguments.count(n) // 1000, 4), 128)
    chains = _arguments.count(chains, "chains")
    draws, burn_in = chain_lengths(n, chains, burn_in)

    discrete = [v for v in net if v not in observed and isinstance(net[v], DiscreteNode)]
    # An unobserved descendant pins its parents and slows the chain, to no purpose.
    named = [] if isinstance(blocks, str) else [v for b in blocks for v in b if v in net]
    included = net.ancestors([*observed, *named] if observed else discrete)
    rows = {v: i for i, v in enumerate(net._in_order(set(included) & set(discrete)))}
    factors = make_factors(net, included, observed)
    groups = _groups(net, blocks, factors, rows)
    trapped = trapping_variables(factors, groups)
    pool = max(1024 if trapped else 128, 2**16 // chains)
    state = _starts(net, evidence, included, rows, chains, pool, rng)
    if trapped:
        diagnostics.warn(
            f"Zeros in the tables around {', '.join(trapped[:6])} may trap each chain in a part "
            "of the posterior. Redraw those variables together (try blocks='auto'), or use "
            "likelihood_weighting."
        )

    sweep = Sweep(factors, groups, rows)
    widest = max((len(net.states(v)) for v in rows), default=1)
    compact = small_int(widest)

    def kernel(state: Array) -> Array:
        sweep(state, rng)
        return state

    _, (kept,) = run_chains(kernel, state, lambda s: [s.astype(compact)], draws, burn_in, progress)
    history = kept.swapaxes(0, 1)  # draws, variables, chains

    values = {**observed, **{v: history[:, i].T.ravel() for v, i in rows.items()}}
    for name in discrete:
        if name not in rows:
            values[name] = net[name].draw(values, chains * draws, rng)
    values |= {name: values[name].reshape(chains, draws) for name in discrete}
    problem = None
    # One slow variable can bias others whose own traces look healthy, so it counts for all.
    # The worst of many R̂ is large by chance in short chains, hence the second term.
    row, r_hat = slowest_variable(history, widest) if rows else (0, 1.0)
    if r_hat > 1.1 + 10 / draws:
        problem = (
            f"The chains have not mixed: R-hat is {r_hat:.3g} for {list(rows)[row]!r}, which can "
            "mislead for any variable. Run longer chains, or redraw it in a block."
        )
    return GibbsSample(net, values, observed, (chains, draws), bool(trapped or problem), problem)


def _groups(
    net: BayesianNetwork,
    blocks: Sequence[Sequence[str]] | str,
    factors: Sequence[Factor],
    hidden: Mapping[str, int],
) -> list[Block]:
    """The blocks, checked, and then a block of one for each variable that is in none."""
    if isinstance(blocks, str) and blocks == "auto":
        groups = tight_families(factors)
    elif isinstance(blocks, str) or any(isinstance(block, str) for block in blocks):
        raise ValueError(f"blocks must be 'auto' or lists of names, like [['A', 'B']]: {blocks!r}.")
    else:
        groups = []
        for block in blocks:
            names = check_names(
                sorted(block) if isinstance(block, set) else block, "a block's variables"
            )
            sizes = {v: len(net.states(v)) for v in names}
            group = tuple(v for v in names if v in hidden)
            if (size := math.prod(sizes[v] for v in group)) > MAX_BLOCK:
                raise ValueError(
                    f"The block {list(group)} has {size:,} states; the limit is {MAX_BLOCK:,}."
                )
            groups += [group] if group else []
    grouped = {v for group in groups for v in group}
    return [*groups, *((v,) for v in hidden if v not in grouped)]


def _starts(
    net: BayesianNetwork,
    evidence: Evidence,
    names: Sequence[str],
    rows: Mapping[str, int],
    chains: int,
    pool: int,
    rng: np.random.Generator,
) -> Array:
    """A possible state for each chain, picked by weight from that chain's own pool of draws."""
    observed, state = net.encode(evidence), np.zeros((len(rows), chains), dtype=np.intp)
    waiting, tried = np.arange(chains), 0
    at_once = max(1000, min(2**18, 2**25 // max(len(names), 1)))
    while len(waiting) and tried < 8 * at_once:
        pool = max(1, min(pool, at_once // len(waiting)))
        values, log_weights = _scattered(net, names, len(waiting) * pool, observed, rng)
        keys = (log_weights + rng.gumbel(size=len(log_weights))).reshape(-1, pool)
        picks = keys.argmax(axis=1) + pool * np.arange(len(waiting))
        for name, row in rows.items():
            state[row, waiting] = values[name][picks]
        waiting = waiting[log_weights[picks] == -np.inf]
        if len(waiting) == chains and not tried:
            refuse_impossible(net, evidence)
        tried, pool = tried + len(log_weights), pool * 8
    if len(waiting):
        finding = f"In {tried:,} draws, too few support the evidence to start {chains} chains"
        raise unsupported(net, evidence, finding, "Use absorb_evidence first.")
    return state


def _scattered(
    net: BayesianNetwork, names: Sequence[str], n: int, observed: Values, rng: np.random.Generator
) -> tuple[dict[str, Any], Array]:
    """Likelihood weighting that draws some states uniformly, and so comes on rare explanations."""
    values, log_weights, share = dict(observed), np.zeros(n), rng.uniform(-1, 1, n).clip(0)
    for name, node in ((name, net[name]) for name in names):
        values[name] = observed[name] if name in observed else node.draw(values, n, rng)
        if name in observed:
            log_weights += node.log_prob(values)
        elif isinstance(node, DiscreteNode):
            k = len(node.states)
            values[name] = np.where(rng.random(n) < share, rng.integers(k, size=n), values[name])
            log_p = node.log_prob(values)
            log_weights += log_p - np.log((1 - share) * np.exp(log_p) + share / k)
    return values, log_weights
