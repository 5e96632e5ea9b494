"""Every reason for which a sampler's standard error is doubted, in the order in which it is asked.

A rule reads named statistics `s`, and its message is formatted with them. The table in
docs/accuracy.md is made from this one, and studies/rules.py measures what each rule is worth.
"""

from collections.abc import Callable
from typing import Any, NamedTuple


class Rule(NamedTuple):
    of: str  # the kinds of statistics that it reads
    name: str
    when: str
    broken: Callable[[Any], Any]
    says: str


_MIX = " Run longer chains, or use moves that cross between the regions they are caught in."
_BOUND = " If f is unbounded, change variables or use importance sampling."

RULES = [
    Rule(
        "terms",
        "no variation",
        "all agree to rounding; the error is then infinite",
        lambda s: not s.varied,
        "There is no variation in {s.source.what}: all {s.n:,} are the same, which says nothing of"
        " a rare exception. If you know that there is none, the answer is exact."
        " {s.source.if_constant}",
    ),
    Rule(
        "terms, weights",
        "few weights",
        "weights or weighted terms are worth under 30 draws",
        lambda s: s.source.weighted and s.effective < 30,
        "The effective sample size of {s.source.what} is only {s.effective:.1f} out of {s.n:,}"
        " draws, too few for a standard error. {s.source.if_few}",
    ),
    Rule(
        "terms, weights",
        "heavy weights",
        "their Pareto k is clearly above 0.5",
        lambda s: s.source.weighted and s.weight_k and s.has_tail,
        "There is a heavy tail in {s.source.what} (Pareto k = {s.weight_k:.2f}, above 0.5), so the"
        " variance may be infinite and the standard error too small. {s.source.if_heavy}",
    ),
    Rule(
        "terms",
        "heavy tail",
        "a few terms stand out, and k is above 0.65 (0.5 if lopsided)",
        lambda s: s.k > (0.5 if s.lopsided else 0.65) and s.has_tail,
        "There is a heavy tail in {s.source.what} (Pareto k = {s.k:.2f}, above 0.5), so the"
        " variance may be infinite and the standard error too small. {s.source.if_heavy}",
    ),
    Rule(
        "terms",
        "skew",
        "the skew is above 0.5 (0.24 if lopsided)",
        lambda s: s.skew > (0.24 if s.lopsided else 0.5),
        "{s.shortage} for a standard error. {s.source.if_few} If ten times the draws do not help,"
        " the tail is heavy. {s.source.if_heavy}",
    ),
    Rule(
        "neighbours",
        "dependence",
        "values said to be independent are correlated with the next",
        lambda s: s.correlation > max(0.1, 4.5 / s.n**0.5) and not s.in_order(),
        "Each value is correlated with the next ({s.correlation:.2f}), so they are not independent"
        " and the standard error is wrong. If they come from a Markov chain or a time series, use"
        " montebook.mcmc.chain_estimate.",
    ),
    Rule(
        "quantile",
        "few beyond",
        "under about nine effective draws lie beyond it",
        lambda s: (s.beyond < 3 * s.spread).any() or not s.spread.all(),
        "Too few draws lie beyond this quantile. Take more draws.",
    ),
    Rule(
        "regression",
        "leverage",
        "one draw's is above a half, and five times the average",
        lambda s: s.leverages.max() > max(0.5, 5 * s.leverages.mean()),
        "The fit hinges on draw {s.farthest}, whose controls lie far from the rest, so the"
        " residuals hide its error. Take more draws, or use fewer controls.",
    ),
    Rule(
        "strata",
        "few strata",
        "a few hold the variance, and f is not plainly bounded",
        lambda s: s.df < min(20, s.most_df / 4) and s.k() > -0.25,
        "Nearly all the variance is in a few points at an end of f's range, so the standard error"
        " is probably too small. Use fewer strata, with a hundred points in each." + _BOUND,
    ),
    Rule(
        "scrambles",
        "singular f",
        "all the values together have k above 0.55 (0.45 if skewed)",
        lambda s: s.k > (0.45 if s.df < 50 else 0.55),
        "There is a heavy tail in f, so a few points decide the error, and the standard error is"
        " probably too small." + _BOUND,
    ),
    Rule(
        "chains, ranks",
        "stuck",
        "a chain never moves",
        lambda s: s.stuck,
        "{s.stuck}" + _MIX,
    ),
    Rule(
        "chains, ranks",
        "not mixed",
        "R̂ is above 1.05",
        lambda s: s.r_hat > 1.05,
        "The chains have not mixed: R-hat is {s.r_hat:.3f}, above 1.05." + _MIX,
    ),
    Rule(
        "chains",
        "short",
        "the effective sample size is below 100",
        lambda s: s.ess < 100,
        "The {s.x.size:,} draws are worth only {s.ess:.0f} independent ones, too few for a"
        " standard error." + _MIX,
    ),
    Rule(
        "chains",
        "stretches",
        "means over one correlation time break a rule on terms",
        lambda s: s.stretches.varied and s.stretches.problem,
        "{s.stretches.problem}",
    ),
    Rule(
        "chains",
        "drift",
        "the first draws differ from the rest by 3.7 errors",
        lambda s: s.drift > 3.7,
        "The first draws of the chains differ from the rest by {s.drift:.1f} standard errors, so"
        " they still remember where they started. Raise burn_in.",
    ),
    Rule(
        "chains, pairs",
        "unexplored tail",
        "the stretches' skew is above 0.12, and the values are lopsided, with k above 0.2",
        lambda s: s.stretches.df < 28 and s.lopsided and s.k > 0.2,
        "There may be a heavy tail in the values, which the chains seldom reach, and the standard"
        " error is then too small. Run longer chains. If ten times the draws do not help, estimate"
        " a quantile or a bounded function instead, or sample on a log scale.",
    ),
    Rule(
        "chains",
        "slow part",
        "long pieces disagree, with a chance below 0.002",
        lambda s: s.chance < 0.002,
        "Long pieces of the chains disagree: something moves very slowly." + _MIX,
    ),
    Rule(
        "chains",
        "long memory",
        "a lone series' spectrum rises, by 3.7 errors, at its lowest frequencies",
        lambda s: len(s.x) == 1 and s.memory > 3.7,
        "The series' memory may outlast it, and the error is then too small. Use independent runs.",
    ),
    Rule(
        "pairs",
        "late pairs",
        "some meet after the burn-in, and the stretches' skew is above 0.1",
        lambda s: s.late and s.stretches.df < 40,
        "{s.late} pairs met only after the burn-in, and the values are skewed, so the mean may rest"
        " on rare pairs that stay apart far longer. Raise steps and lag, or use a better move.",
    ),
    Rule(
        "tuned run",
        "NaN",
        "the target or its gradient is NaN near the draws",
        lambda s: s.nan,
        "{s.nan}, and such proposals were rejected. Return -inf where the density is zero.",
    ),
    Rule(
        "tuned run",
        "divergences",
        "more than 1 + n/3,000 trajectories blow up",
        lambda s: s.divergences > 1 + s.n / 3000,  # any long run has a stray one, far out in a tail
        "{s.divergences:,} of {s.n:,} trajectories diverged, one of them from x = {s.diverged_at}."
        " The chains may be missing a region where the target curves sharply, or ends."
        " Reparametrise (non-centre a hierarchy, transform a constraint), or raise acceptance.",
    ),
    Rule(
        "tuned run",
        "unsettled",
        "burn-in ran out; if you set its length, a chain also keeps apart",
        lambda s: not s.settled and (s.automatic or s.apart),
        "Burn-in ended before the chains had settled{s.apart}. The target may have separate modes"
        " (try montebook.tempering), a funnel (non-centre any hierarchy) or heavy tails, or be"
        " improper. Check it, or raise burn_in.",
    ),
    Rule(
        "tuned run",
        "mode left behind",
        "burn-in saw a point as high as the draws, and far from all of them",
        lambda s: s.abandoned,
        "The target is high at x = {s.abandoned}, which burn-in visited and the draws never come"
        " near, so they may be missing a mode. Try montebook.tempering.",
    ),
    Rule(
        "search",
        "immobile",
        "the last moves leave a correlation above 0.7",
        lambda s: s.memory > 0.7,
        "The particles can hardly move at the last temperature, so they may not have spread over"
        " the posterior. Reparametrise it, so that each mode is closer to a Gaussian.",
    ),
    Rule(
        "search",
        "new modes",
        "six searches in turn each find more of the posterior",
        lambda s: s.news > s.negligible,
        "Independent searches keep finding new parts of the posterior, so there may be more."
        " Raise n, or narrow the prior.",
    ),
    Rule(
        "search",
        "lost mass",
        "every run from the prior finds twice the evidence that the mixture leads to",
        lambda s: s.shortfall > 0.7,
        "Runs from the prior give a log Z that is higher by {s.shortfall:.2g}, so the mixture"
        " misses part of the posterior. Raise n, or reparametrise to straighten its ridges.",
    ),
    Rule(
        "replicates",
        "disagreement",
        "their values of log Z have a standard deviation above 0.5",
        lambda s: s.sd > 0.5,
        "Independent runs disagree: their values of log Z have a standard deviation of {s.sd:.2g},"
        " so most are probably too low. Raise n.",
    ),
    Rule(
        "ladders",
        "few arrivals",
        "under 50 states, or three a ladder, come down from the top",
        lambda s: s.arrivals < max(50, 3 * s.ladders),
        "Only {s.arrivals} states travelled from the hottest rung to the posterior, too few to"
        " weigh its modes. Raise n, or use smc_sample.",
    ),
    Rule(
        "queue",
        "long services",
        "the service time has no fourth moment",
        lambda s: not 0 <= s.fourth < float("inf"),
        "The service time has a heavy tail, with no fourth moment, so the mean wait has an infinite"
        " variance, or is infinite itself. Take a quantile of queue_waits instead.",
    ),
    Rule(
        "queue",
        "rare services",
        "the services drawn have under 90% of their mean square",
        lambda s: s.seen < 0.9,
        "The run has met too few of the long services, which cause much of the waiting. Raise n.",
    ),
    Rule(
        "queue",
        "heavy traffic",
        "the run is too short for a relative error of about 7%",
        lambda s: s.n < s.needed,
        "The run is too short for a traffic of {s.traffic:.3g}: it has probably missed the long"
        " queues, which makes both the mean and its error too small. Raise n to {s.needed:,.0f}.",
    ),
    Rule(
        "halvings",
        "bias left",
        "the finest grid's bias is over half the error asked for",
        lambda s: s.bias > s.asked / 2,
        "The finest grid may still have a bias of {s.bias:.2g}, or more if the payoff has no limit"
        " as the step shrinks, beside the error of {s.asked:.2g} asked for. Raise se, or"
        " correct the payoff for what happens between steps.",
    ),
    Rule(
        "splitting",
        "another route",
        "a direct search proves a higher probability",
        lambda s: s.least > s.most,
        "A direct search shows that the probability is at least {s.least:.2g}, so the particles"
        " missed a route to the event. Rescale the score to rise alike along every route.",
    ),
    Rule(
        "splitting",
        "uneven runs",
        "the runs' standard deviation is above 0.7 of their mean",
        lambda s: s.spread > 0.7,
        "Independent runs disagree, with a standard deviation of {s.spread:.2g} times their mean,"
        " so most are probably too low. Raise n.",
    ),
    Rule(
        "function",
        "curvature",
        "over two errors it changes by 1.4 times what its slope says",
        lambda s: not (s.reach <= 1.4 * s.linear).all(),
        "The function is far from linear within two standard errors of the estimate, so the"
        " result's error is unreliable. Apply it to the ends of .interval(), or take more draws.",
    ),
    Rule(
        "arithmetic",
        "summed bias",
        "curvature's biases add up to half the error",
        lambda s: (abs(s.bias) > s.se / 2).any(),
        "A curved function of an estimate is slightly biased, and here such biases add up to over"
        " half the standard error. Take more draws for each estimate.",
    ),
]


def problem_with(kind: str, s: Any) -> str | None:
    """The message of the first rule that the statistics `s`, of this kind, break."""
    return next((r.says.format(s=s) for r in RULES if kind in r.of and r.broken(s)), None)
