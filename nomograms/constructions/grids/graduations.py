"""Ways to graduate an axis, and the choice of one for an inset."""

from functools import partial

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import is_open, is_wide, rounded_outward
from nomograms.formula.roots.bracketing import Function
from nomograms.geometry.frame import Axis, plain_graduation, shifted_log
from nomograms.support.arrays import Array

UNUSUAL = 0.1  # the price of a graduation that is not plain squared or logarithmic paper

_JUDGED_AT = np.array([0.5, 0.9, 0.985])  # quantiles of the slips; the last keeps rare cases from being crushed
Priced = tuple[Function, float]


def plain_ways(span: Range) -> list[Priced]:
    return [(np.asarray, 0.02), (np.log, 0.02)] if is_wide(span, 2.5) else [(np.asarray, 0.02)]


def unusual_ways(span: Range) -> list[Priced]:
    low, high = span
    ways: list[Priced] = [
        (partial(_logit, whole), UNUSUAL / 2) for whole in (1, 100) if 0 < low < whole / 4 and 0.75 < high / whole < 1
    ]
    for knee in (high - low) * np.array([0.3, 0.1, 0.025]):
        ways += [(partial(shifted_log, origin), UNUSUAL) for origin in (low - knee, high + knee)]
        ways += [(partial(_about, 0, knee / 2), UNUSUAL)] if low < 0 < high else []
    return ways


def _logit(whole: float, values: Array) -> Array:
    return np.log(values / (whole - values))


def _about(middle: float, knee: float, values: Array) -> Array:
    """Even near the middle, and logarithmic far from it."""
    return np.arcsinh((values - middle) / knee)


def _tails_squeezed(inner: Function, middle: float, knee: float, values: Array) -> Array:
    away = (inner(values) - middle) / knee
    return np.arctan(away) + 0.05 * np.arcsinh(away)


def _ways_for_results(span: Range, values: Array) -> list[Priced]:
    """An intermediate result may have long tails, which must be on the axis but are seldom used."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    knees = [knee for knee in np.quantile(np.abs(values), [0.08, 0.3]) if knee > 0]
    ways: list[Priced] = [(partial(_about, 0, knee), UNUSUAL) for knee in knees]
    for inner in (np.asarray, *(function for function, _ in ways), *((np.log,) if span[0] > 0 else ())):
        a, b, c = inner(np.array([low, middle, high]))
        ways += [(partial(_tails_squeezed, inner, b, c - a), 2 * UNUSUAL)] if c > a else []
    return ways


def best_axis(analysis: Analysis, name: str, span: Range, values: Array, weights: Array | None = None) -> Axis:
    """That on which slips cost least. `weights` tell what a unit of each typical value does to the answer."""
    problem, asked = analysis.problem, analysis.problem.scales.get(name)
    if is_open(span):
        return Axis(name, span, plain_graduation(span))
    is_variable, good = name in problem.ranges, np.isfinite(values)
    ways = plain_ways(span) + [(function, 2 * price) for function, price in unusual_ways(span)]
    ways += [] if is_variable else _ways_for_results(span, values[good])
    if asked in ("linear", "log"):
        ways = [(np.log if asked == "log" else np.asarray, 0)]
    own = 1 / values if is_wide(span, 20) else np.ones_like(values)
    demands = [own] if weights is None else [weights, own] if is_variable else [weights]

    def cost(way: Priced) -> float:
        rate = Axis(name, span, way[0]).rate(values)
        slips = [np.sort(slip[slip > 0]) for demand in demands if (slip := np.abs(demand / rate)).any()]
        logs = [np.log(slip[(_JUDGED_AT * len(slip)).astype(int)]).mean() for slip in slips if slip.size]
        return round(float(np.nan_to_num(np.mean(logs or [0]), nan=1e9)) + way[1], 5)

    function = min(ways, key=cost)[0]
    if not is_variable:  # a little more than the samples show
        return Axis(name, widened(span, function), function)
    return Axis(name, rounded_outward(span, function) if name in problem.derived else span, function)


def widened(span: Range, function: Function) -> Range:
    ends = np.array(span)
    inner = Axis("", span, function).value(np.array([0.01, 0.99]))
    outer = ends * (ends / inner) if span[0] > 0 else 2 * ends - inner
    low, high = np.where(np.isfinite(function(outer)) & (outer * ends > 0), outer, ends)
    return rounded_outward((float(low), float(high)), function, 0.02)
