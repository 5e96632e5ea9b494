"""An estimate and its error bar (chapters 1 and 2).

Every estimator in the library returns an `Estimate`. `estimate` makes one from independent
values, and `proportion` from a count of hits.
"""

import html
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, wraps
from types import SimpleNamespace
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from montebook import _arguments, diagnostics
from montebook._arguments import FloatArray
from montebook._errors.judge import DRAWS, ROUNDING, Verdict, dependence, first_problem, judge
from montebook._errors.rules import problem_with

__all__ = ["Estimate", "estimate", "proportion"]

P = ParamSpec("P")

NO_HITS = 1.53
"""The standard error of a count of zero: a normal 95% interval then ends at three."""


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """A Monte Carlo estimate. It prints with the digits that its standard error supports.

    Estimates from independent runs can be added, subtracted, multiplied and divided, with each
    other or with numbers, and passed to `apply` or to functions such as `np.exp`. Two that come
    from one sample are refused, since their errors are correlated. Give each run its own seed.

    Attributes
    ----------
    value : float or array
        The estimate.
    se : float or array
        Its standard error, with the same shape.
    n : int
        The number of draws behind it.
    df : float or array
        Degrees of freedom of `se`. Intervals use Student's t, which is the normal law for
        the default of infinity. Skewed values get fewer, and so a wider interval.
    hit_value : float or None
        Set if the estimate is a fraction of hits times this number. Intervals then respect
        the binomial law, and stay honest when there are no hits.

    Examples
    --------
    >>> Estimate(3.14159, 0.0164, 10_000)
    3.142 ± 0.016
    >>> 2 * Estimate(3.4e-6, 1.4e-8, 10_000)
    (6.800 ± 0.028)e-06
    >>> log_bayes_factor = Estimate(-1768.490, 0.050, 2000) - Estimate(-1766.034, 0.085, 2000)
    >>> log_bayes_factor, np.exp(log_bayes_factor)
    (-2.456 ± 0.099, 0.0858 ± 0.0085)
    """

    value: Any
    se: Any
    n: int
    _: KW_ONLY
    df: Any = math.inf
    hit_value: float | None = None
    _labels: Any = None  # of the entries, if they were the columns of a table
    _varied: bool = True  # if not, the error is a bound on exceptions, and not a measured spread
    _bias: Any = 0.0  # to second order, from the curved functions that it has been through

    __pandas_priority__ = 5000  # so that `series * estimate` reaches __rmul__

    def __post_init__(self) -> None:
        value, se = _arguments.floats(self.value, "value"), _arguments.floats(self.se, "se")
        if value.shape != se.shape:
            raise ValueError(f"value has shape {value.shape}, but se has shape {se.shape}.")
        if np.isnan(value).any() or not (se >= 0).all():
            raise ValueError("An estimate can't be NaN, nor its standard error NaN or negative.")
        object.__setattr__(self, "value", _unwrap(value))
        object.__setattr__(self, "se", _unwrap(se))
        object.__setattr__(self, "n", _arguments.count(self.n, minimum=0))
        if isinstance(self.df, np.ndarray | list):
            df = np.broadcast_to(self.df, value.shape)
            alike = df.size and df.min() == df.max()
            object.__setattr__(self, "df", float(df.flat[0]) if alike else df)

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The confidence interval `(low, high)`, for each entry separately."""
        tail = (1 - _arguments.fraction(level, "level")) / 2
        if self.hit_value is not None:
            ends = _binomial_interval(np.asarray(self.value) / self.hit_value, self.n, level)
            low, high = np.sort(self.hit_value * np.array(ends), axis=0)
            return _unwrap(low), _unwrap(high)
        z = _unwrap(
            np.where(np.isinf(self.df), special.ndtri(tail), special.stdtrit(self.df, tail))
        )
        return self.value + z * self.se, self.value - z * self.se

    def covers(self, truth: ArrayLike, level: float = 0.95) -> Any:
        """Whether the interval contains `truth`."""
        low, high = self.interval(level)
        inside = (low <= np.asarray(truth)) & (np.asarray(truth) <= high)
        return inside if inside.ndim else bool(inside)

    def __getitem__(self, index: Any) -> "Estimate":
        if not np.ndim(self.value):
            raise TypeError("This estimate is a single number: use .value, .se or .interval().")
        parts = {name: getattr(self, name) for name in ("value", "se", "df", "_bias")}
        parts = {name: part[index] for name, part in parts.items() if np.ndim(part)}
        return self._like(replace(self, **parts, _labels=None))

    def apply(self, f: Callable[[float], float]) -> "Estimate":
        """A smooth function of each entry, with its error by the delta method."""
        x, se = np.asarray(self.value), self._normal_se()
        if x.size > 1:
            _require_entrywise(f, x)
        f = np.vectorize(f, otypes=[float])
        h = np.maximum(np.where(np.isfinite(se), se, 1.0) / 100, 1e-9 * np.abs(x) + 1e-300)
        with np.errstate(all="ignore"):
            value, rise = _within_range(f, x), f(x + h) - f(x - h)
            up, down = f(x + 2 * se) - value, f(x - 2 * se) - value
            error = np.abs(rise) * (se / (2 * h))
            bias = rise * (self._bias / (2 * h)) + (up + down) / 8  # f′ · bias + ½ f″ · se²
        reach = np.maximum(np.abs(up), np.abs(down))
        curve = SimpleNamespace(reach=reach, linear=2 * error + 1e-12 * np.abs(value))
        diagnostics.warn(problem_with("function", curve))
        error = np.where(np.isnan(error), np.inf, error)
        bias = np.where(np.isfinite(bias) & (np.abs(bias) > ROUNDING * np.abs(value)), bias, 0)
        return self._like(replace(self, value=value, se=error, hit_value=None, _bias=bias))

    def __add__(self, other: Any) -> "Estimate":
        other = self._partner(other)
        errors = self._normal_se(), other._normal_se()
        return self._joined(other, self.value + other.value, self._bias + other._bias, *errors)

    def __mul__(self, other: Any) -> "Estimate":
        if not isinstance(other, Estimate) and not np.ndim(other):
            factor = _arguments.number(other, "The factor")
            hit_value = self.hit_value * factor if self.hit_value and factor else None
            se = self.se * abs(factor) if factor else np.zeros_like(self.se)
            value, bias = self.value * factor, self._bias * factor
            return self._like(replace(self, value=value, se=se, hit_value=hit_value, _bias=bias))
        other = self._partner(other)
        a, b = self._normal_se(), other._normal_se()
        with np.errstate(invalid="ignore"):  # zero times an infinite error
            errors = a * np.hypot(other.value, b), b * self.value
        bias = self._bias * other.value + other._bias * self.value
        return self._joined(other, self.value * other.value, bias, *errors)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Estimate":
        return self * -1

    def __sub__(self, other: Any) -> "Estimate":
        return self + -self._partner(other)

    def __rsub__(self, other: Any) -> "Estimate":
        return -self + other

    def __truediv__(self, other: Any) -> "Estimate":
        return self * (other**-1 if isinstance(other, Estimate) else 1 / self._partner(other).value)

    def __rtruediv__(self, other: Any) -> "Estimate":
        return self**-1 * other

    def __pow__(self, power: float) -> "Estimate":
        return self.apply(lambda x: np.float_power(x, power))

    def __rpow__(self, base: float) -> "Estimate":
        return self.apply(lambda x: np.float_power(base, x))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name = {np.add: "add", np.subtract: "sub", np.multiply: "mul", np.divide: "truediv"}
        if method != "__call__" or options:
            return NotImplemented
        if ufunc in name and inputs[0] is self:
            return getattr(self, f"__{name[ufunc]}__")(inputs[1])
        if ufunc in name:
            return getattr(self, f"__r{name[ufunc]}__")(inputs[0])
        return self.apply(ufunc) if "d->d" in ufunc.types else NotImplemented

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if np.ndim(self.value) and function not in (np.ndim, np.shape, np.size):
            raise TypeError(f"np.{function.__name__} can't keep an Estimate's errors: use .value.")
        return function.__wrapped__(*inputs, **options)

    @cached_property
    def _origins(self) -> frozenset[object]:
        """A token for each sample that it rests on."""
        return frozenset([object()])

    def _like(self, result: "Estimate") -> "Estimate":
        result.__dict__["_origins"] = self._origins
        return result

    def _normal_se(self) -> Any:
        """`se`, widened if hits are so few that a normal interval would need it."""
        if not self.hit_value:
            return self.se
        p = np.asarray(self.value) / self.hit_value
        few = np.minimum(p, 1 - p) * self.n < 10
        return np.where(few, abs(self.hit_value) * covering_error(p, self.n), self.se)

    def _partner(self, other: Any) -> "Estimate":
        if not isinstance(other, Estimate):
            places = range(len(self.value)) if np.ndim(self.value) else None
            other = _arguments.aligned(other, "the other operand", self._labels or places)
            value = _arguments.finite(other, "The other operand")
            return Estimate(value, np.zeros_like(value), 0)
        if self._labels and other._labels and self._labels != other._labels:
            raise ValueError(
                f"The entries are {self._labels} in one, but {other._labels} in the other."
            )
        if self._origins & other._origins:
            raise ValueError(
                "These estimates come from the same draws, so their errors are correlated. Estimate"
                " the whole expression at once, as in run.mean(lambda x: f(x) - g(x)). For a"
                " function of one estimate, use its .apply(f)."
            )
        return other

    def _joined(self, other: "Estimate", value: Any, bias: Any, a: Any, b: Any) -> "Estimate":
        """`value`, with independent errors a and b, and Satterthwaite's degrees of freedom."""
        with np.errstate(all="ignore"):
            se = np.broadcast_to(np.hypot(a, b), np.shape(value))
            df = 1 / ((a / se) ** 4 / self.df + (b / se) ** 4 / other.df)
        se, df = (np.where(np.isnan(part), np.inf, part) for part in (se, df))
        bias = np.broadcast_to(bias, se.shape)
        diagnostics.warn(problem_with("arithmetic", SimpleNamespace(bias=bias, se=se)))
        result = Estimate(
            value,
            se,
            self.n + other.n,
            df=df,
            _labels=self._labels or other._labels,
            _varied=self._varied,
            _bias=bias,
        )
        result.__dict__["_origins"] = self._origins | other._origins
        return result

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        if spec.endswith(tuple("efg%")) and not np.ndim(self.value):
            return f"{self.value:{spec}} ± {self.se:{spec}}"
        return format(repr(self), spec)

    def __repr__(self) -> str:
        if np.ndim(self.value):
            formatter: Any = {"int": lambda i: repr(self[np.unravel_index(i, self.value.shape)])}
            positions = np.arange(self.value.size).reshape(self.value.shape)
            return np.array2string(positions, separator=", ", formatter=formatter, threshold=50)
        if self.hit_value and self.value in (0, self.hit_value):
            low, high = self.interval()
            seen = "no hits" if self.value == 0 else "no misses"
            bound = f"below {high:.2g}" if low == self.value else f"above {_near(low, high)}"
            return f"{self.value:g} ({seen} in {self.n:,} draws: {bound} with 95% confidence)"
        return _with_error(self.value, self.se)

    def _repr_html_(self) -> str:
        if np.ndim(self.value):
            return f"<pre>{html.escape(repr(self))}</pre>"
        return f"<span>{html.escape(repr(self))} <small>(n = {self.n:,})</small></span>"


def estimate(values: ArrayLike) -> Estimate:
    """Estimate the mean of independent, identically distributed values.

    Each row is one draw. Values that are all 0 or 1 are taken as hits of an event. Pass an event as
    booleans: zeros alone might come from a rare loss of any size. It warns if the values have a
    heavy tail, are too skewed for their number, never vary, or resemble their neighbours.

    Examples
    --------
    >>> estimate(np.random.default_rng(0).integers(1, 7, size=10_000))
    3.505 ± 0.017
    """
    found = _mean_of(values, _arguments.finite(values, "values"))
    return replace(found, _labels=names) if (names := _arguments.labels_of(values, 1)) else found


def _mean_of(given: Any, values: FloatArray) -> Estimate:
    if values.ndim == 0 or len(values) < 2:
        raise ValueError(f"A standard error needs at least 2 values, but got shape {values.shape}.")
    n, shape = len(values), values.shape[1:]
    if are_hits(values):
        hits = values.sum(axis=0)
        if 0 < hits.sum() < values.size:
            diagnostics.warn(dependence(values.reshape(n, -1)[:, 0]))
        elif values.size and not _arguments.are_events(given):
            diagnostics.warn(maybe_not_hits(values.flat[0], n))
        return proportion(hits, n)
    # Squares of values near 1e-300 or 1e300 would leave the range of a float.
    unit = np.ldexp(1.0, np.frexp(np.abs(values).max(axis=0))[1] - 1)
    scaled = values / unit
    mean, se = mean_and_se(scaled)
    rows = (scaled - mean).reshape(n, -1).T
    verdicts = [
        judge(row, DRAWS, centre=centre, squares=error**2 * n * (n - 1))
        for row, centre, error in zip(rows, mean.flat, se.flat, strict=True)
    ]
    diagnostics.warn(
        first_problem(verdicts, shape) or next(filter(None, map(dependence, rows)), None)
    )
    if not shape and verdicts[0].df < n / 10 and not np.ptp(prizes := values[values != 0]):
        return proportion(len(prizes), n) * prizes[0]  # a rare prize of one fixed size
    return with_verdicts(mean * unit, se * unit, n, n - 1, verdicts)


def of_one_sample(method: Callable[P, Estimate]) -> Callable[P, Estimate]:
    """Mark what a sample's method returns, so that two such results can't pass as independent."""

    @wraps(method)
    def marked(*arguments: P.args, **options: P.kwargs) -> Estimate:
        return from_sample(method(*arguments, **options), arguments[0])

    return marked


def from_sample(result: Estimate, sample: Any) -> Estimate:
    result.__dict__["_origins"] = frozenset([sample.__dict__.setdefault("_origin", object())])
    return result


def with_verdicts(value: Any, se: Any, n: int, df: float, verdicts: list[Verdict]) -> Estimate:
    """An estimate whose errors and degrees of freedom heed the judge: a verdict an entry."""
    if not (shape := np.shape(value)):
        return Estimate(value, verdicts[0].error(se), n, df=min(df, verdicts[0].df))
    errors = [verdict.error(s) for verdict, s in zip(verdicts, np.ravel(se), strict=True)]
    freedoms = [min(df, verdict.df) for verdict in verdicts]
    return Estimate(value, np.reshape(errors, shape), n, df=np.reshape(freedoms, shape))


def maybe_not_hits(value: float, n: int) -> str:
    return (
        f"There is no variation in the values: all {n:,} are {value:g}. The interval holds only if"
        " they mark an event, and if so, pass them as booleans. Otherwise an exception could be"
        f" of any size. {DRAWS.if_constant}"
    )


def mean_and_se(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The average of independent values, and its standard error."""
    n = len(values)
    mean = values.sum(axis=0) / n
    variance = ((values - mean) ** 2).sum(axis=0) / (n - 1)
    return mean, np.sqrt(variance / n)


def proportion(hits: ArrayLike, n: int) -> Estimate:
    """Estimate a probability from the number of `hits` in `n` independent trials.

    The interval is Wilson's, stretched to the exact bound for one to three hits. With no hits
    (or no misses) it is the exact one-sided bound, and the standard error is the one that would
    put the end of a normal 95% interval there.

    Examples
    --------
    >>> proportion(0, 100_000)
    0 (no hits in 100,000 draws: below 3e-05 with 95% confidence)
    """
    n = _arguments.count(n)
    p = _arguments.finite(hits, "hits") / n
    if ((p < 0) | (p > 1)).any():
        raise ValueError(f"hits must be between 0 and n = {n}, but it is {_arguments.show(hits)}.")
    unseen = _no_hit_bound(n, 0.95) / special.ndtri(0.975)
    se = np.where((p == 0) | (p == 1), unseen, np.sqrt(p * (1 - p) / max(n - 1, 1)))
    return Estimate(p, se, n, hit_value=1.0, _varied=bool(((p > 0) & (p < 1)).all()))


def covering_error(p: ArrayLike, n: ArrayLike) -> FloatArray:
    """A standard error for a share `p` of `n` draws, whose normal interval holds the binomial
    one. It serves where hits may be few, and the estimate can't be a plain `proportion`."""
    low, high = _binomial_interval(share := np.asarray(p, dtype=float), np.maximum(n, 1), 0.95)
    return np.maximum(high - share, share - low) / special.ndtri(0.975)


def are_hits(values: FloatArray) -> bool:
    """Whether all are 0 or 1. The first few usually settle it."""
    return all(((part == 0) | (part == 1)).all() for part in (values[:16], values))


def _within_range(f: Callable[[Any], Any], x: FloatArray) -> FloatArray:
    """f(x), unless an entry is zero or infinite only because a float can't hold it."""
    value = f(x)
    try:
        with np.errstate(under="raise", over="raise"):
            f(x[(np.abs(value) < 1e-300) | np.isinf(value)])
    except FloatingPointError:
        raise ValueError("This is beyond a float's range. Subtract logs: np.exp(a - b).") from None
    return _arguments.finite(value, "The function of the estimate")


def _require_entrywise(f: Callable[[Any], Any], x: FloatArray) -> None:
    try:
        with np.errstate(all="ignore"):
            together, alone = np.ravel(f(x.copy())), np.ravel(f(x.ravel()[:1].copy()))
    except (TypeError, ValueError):
        return  # it takes only single numbers
    if together.size != x.size or not np.allclose(together[:1], alone, atol=0, equal_nan=True):
        raise ValueError("f mixes the entries, whose correlations an Estimate does not hold.")


def _no_hit_bound(n: Any, level: float) -> Any:
    return -np.expm1(math.log1p(-level) / n)


def _binomial_interval(p: FloatArray, n: Any, level: float) -> tuple[FloatArray, FloatArray]:
    shrink = special.ndtri((1 + level) / 2) ** 2 / n
    centre = (p + shrink / 2) / (1 + shrink)
    half = np.sqrt(shrink * np.maximum(p * (1 - p), 0) + shrink**2 / 4) / (1 + shrink)
    bound = _no_hit_bound(n, level)
    low, high = centre - half, centre + half
    # Wilson's end lies too far from zero for the first few hits (Brown, Cai and DasGupta, 2001).
    few = np.minimum(p, 1 - p) * n
    if ((few > 0) & (few < 3.5)).any():
        exact = special.betaincinv(np.maximum(few, 1e-9), n - few + 1, 1 - level)
        low = np.where(p * n < np.minimum(3.5, n / 2), np.minimum(low, exact), low)
        high = np.where((1 - p) * n < np.minimum(3.5, n / 2), np.maximum(high, 1 - exact), high)
    low = np.select([p == 0, p == 1], [0.0, 1 - bound], low)
    high = np.select([p == 0, p == 1], [bound, 1.0], high)
    return low, high


def _unwrap(array: FloatArray) -> Any:
    return array if np.ndim(array) else float(array)


def _near(value: float, other: float) -> str:
    """`value` with enough decimals to tell it from `other`."""
    return f"{value:.{max(0, 1 - math.floor(math.log10(abs(value - other))))}f}"


def _with_error(value: float, se: float) -> str:
    """Two significant digits of the standard error, and the value to the same place."""
    if not math.isfinite(value + se) or se <= 1e-14 * abs(value):
        return f"{value:.12g} ± {se:.2g}"
    place = int(f"{se:.1e}".split("e")[1]) - 1
    power = math.floor(math.log10(max(abs(value), se)))
    if -3 <= power < 6 or (power >= 6 and place <= 0):
        decimals = max(0, -place)
        return f"{round(value, -place) + 0.0:.{decimals}f} ± {round(se, -place):.{decimals}f}"
    decimals, unit = max(0, power - place), 10.0**power or 5e-324
    return f"({value / unit:.{decimals}f} ± {se / unit:.{decimals}f})e{power:+03d}"
