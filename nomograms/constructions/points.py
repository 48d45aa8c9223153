"""A scale for each given variable under a ruler of points. The points are added, and the total gives the answers."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from nomograms import limits, plane
from nomograms.arrays import Array
from nomograms.constructions.analysis import Analysis
from nomograms.errors import Crowded, Unsuited
from nomograms.formula.additive import TOTAL, Sum, sum_in
from nomograms.formula.problem import Problem
from nomograms.formula.ranges import rounded_inward, rounded_outward, spread
from nomograms.formula.relation import Relation
from nomograms.formula.roots import Function, lowest
from nomograms.formula.separate import Intermediate
from nomograms.formula.tree import Range
from nomograms.geometry.graduation import Spacing, graduate
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, function_of, require_monotone, upright
from nomograms.geometry.space import Space
from nomograms.reading.walk import point_for, total_of
from nomograms.scene.steps import Link

_POINTS, _TOTAL = Intermediate("points"), Intermediate("total points")
_MOST_STRETCHES = 6  # of a term that turns back
_LEAST_PITCH_MM, _MOST_PITCH_MM = 5.4, 19  # between rows
_OVERHANG = 0.015  # by this share of its length an answer may go beyond the totals, to end on a round number
_LEVELLED_OFF = 0.001  # a probability is not followed closer to 1, nor ten times closer to 0


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


class _Row(NamedTuple):
    name: str
    when: Mapping[str, float]
    span: Range
    term: Function

    @property
    def ends(self) -> Array:
        return self.term(np.array(self.span))


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    problem = analysis.problem
    if analysis.freedom < 2:
        raise Unsuited("points need two or more given variables")
    limits.at_most(analysis.freedom, limits.PREDICTORS, "given variables on one sheet")
    found = sum_in(problem)
    sums = found.whole(problem.typical)
    way = 1 if np.cov(sums, problem.typical[problem.answer])[0, 1] > 0 else -1  # more points, a larger answer
    usual = {name: float(problem.typical[name][0]) for name in problem.inputs}
    groups = list(_terms(found, problem, usual, way))
    lows, highs = (np.array([end([end(row.ends) for row in rows]) for rows in groups]) for end in (min, max))
    each = float((highs - lows).max()) / 100
    start = way * float(found.whole(usual)) + float(lows.sum())  # the sum at no points
    totals = (way * sums - start) / each
    space = space.without_backs([n for n in space.aside if n in problem.inputs or analysis.model.variables[n].also])
    left, right = space.names + 4 * space.margins.detail, space.width - 5 * space.margins.detail

    def scale(name: str, span: Range, points: Function, limit: Range, **more: Any) -> Scale:
        def curve(values: Array) -> Array:
            return plane.xy(left + (points(values) - limit[0]) / (limit[1] - limit[0]) * (right - left), 0)

        return Scale(name, span, curve, **more)

    upper = [scale(_POINTS, (0, 100), np.asarray, (0, 100))]
    for rows, low in zip(groups, lows):
        for i, row in enumerate(rows, 1):
            own = partial(_rescaled, row.term, low, each)
            upper.append(scale(row.name, row.span, own, (0, 100), which=f"row {i}" if rows[1:] else "", when=row.when))
    added = total_of(upper[0], upper[1:], [point_for(s, problem.typical) for s in upper[1:]])
    if not np.allclose(added, totals, rtol=0, atol=1e-3):
        raise Unsuited("three or more of its variables interact")
    outcomes, most = {}, (highs - lows).sum() / each
    for name, relation in found.outcomes.items():
        points = partial(_rescaled, partial(_sum_for, relation, name, way), start, each)
        # No sample of so many variables comes near the ends of their sum.
        extremes = relation.unbounded().first({TOTAL: way * (start + each * np.array([0, most]))}, name)
        outcomes[name] = _span(problem, name, points, extremes), points
    reach = np.array([points(np.array(span)) for span, points in outcomes.values()]).clip(0, most)
    limit = rounded_outward((float(reach.min()), float(reach.max())), np.asarray, 0.06)
    lower = [scale(_TOTAL, limit, np.asarray, limit)]
    lower += [scale(name, _within(span, points, limit), points, limit) for name, (span, points) in outcomes.items()]
    yield _stacked(upper, lower, space)


def _rescaled(function: Function, origin: float, unit: float, values: Array) -> Array:
    return (function(values) - origin) / unit


def _sum_for(relation: Relation, name: str, way: int, values: Array) -> Array:
    return way * relation.first({name: values}, TOTAL)


def _terms(found: Sum, problem: Problem, usual: Mapping[str, float], way: int) -> Iterator[list[_Row]]:
    """The rows of each variable. A category's own effect goes with the first variable that it bears on."""
    absorbed: set[str] = set()
    for name, conditions in found.conditions.items():
        rows = []
        for members in product(*(problem.series[other] for other in conditions)):
            when = {other: member.value for other, member in zip(conditions, members)}
            base = float(found.whole({**usual, **{other: at for other, at in when.items() if other in absorbed}}))
            held = {other: at for other, at in {**usual, **when}.items() if other != name}
            term = function_of(name, (found.whole.where(held) - base) * way)
            rows += [_Row(name, when, span, term) for span in _stretches(name, term, problem)]
        absorbed.update(conditions)
        yield rows


def _stretches(name: str, term: Function, problem: Problem) -> list[Range]:
    """In each of which a term only rises or only falls."""
    span, members = problem.ranges[name], problem.series.get(name)
    values = np.array([member.value for member in members]) if members else spread(span, np.linspace(0, 1, 401))
    levels = term(values)
    ways = np.sign(np.diff(levels)) * (np.abs(np.diff(levels)) > 1e-12 * np.abs(levels).max())
    moving = np.flatnonzero(ways)
    turns = moving[1:][np.diff(ways[moving]) != 0]
    if len(turns) >= _MOST_STRETCHES:
        raise Unsuited(f"the term in {name} turns back {len(turns)} times")
    cuts = values[turns]
    if turns.size and not members:
        cuts = lowest(lambda x: ways[turns] * term(x), values[turns - 1], values[turns + 1])
    found = list(pairwise([span[0], *cuts.tolist(), span[1]]))
    for own in () if members and moving.size else found:
        require_monotone(name, term, own)
    return found


def _span(problem: Problem, name: str, points: Function, extremes: Array) -> Range:
    span = problem.ranges[name]
    if name in problem.derived:
        low, high = (float(end([*span, *extremes[np.isfinite(extremes)]])) for end in (min, max))
        for whole in (1, 100):
            if low >= 0 and high <= whole and not np.isfinite(points(np.array([0.0, whole]))).any():
                low, high = (
                    max(low, min(whole * _LEVELLED_OFF / 10, high / 100)),
                    min(high, whole * (1 - _LEVELLED_OFF)),
                )
                break
        span = rounded_outward((low, high), points, _OVERHANG)
    require_monotone(name, points, span)
    return span


def _within(span: Range, points: Function, limit: Range) -> Range:
    """As much of an answer's range as lies under the totals."""
    line = upright("", span, 0, points)
    ends, slack = points(np.array(span)), 1.05 * _OVERHANG * (limit[1] - limit[0])
    kept = (limit[0] - slack <= ends) & (ends <= limit[1] + slack)
    if kept.all():
        return span
    low, high = np.sort(line.read(plane.xy(0, np.clip(ends, *limit))))
    inner = rounded_inward((float(low), float(high)))
    first, last = np.where(kept, span, inner).tolist()
    return first, last


def _stacked(upper: list[Scale], lower: list[Scale], space: Space) -> Plan:
    detail, top = space.margins.detail, space.height + space.margins.head - space.margins.level
    places = np.r_[0, 0.15 + np.arange(1, len(upper)), len(upper) + 0.6 + np.arange(len(lower))]
    depth = places[-1] + 0.3  # with room for the example's answer
    pitch = min(top / depth, _MOST_PITCH_MM * space.growth)
    if pitch < max(_LEAST_PITCH_MM * detail, 0.95 * space.margins.level) or space.width < 2 * space.names:
        raise Crowded(f"its {len(places)} rows would be too close together")
    heights = (top + pitch * depth) / 2 - pitch * places
    scales = [scale.mapped(np.array([0, y]).__add__) for scale, y in zip(upper + lower, heights)]
    (ruler, *rows), (total, *outcomes) = scales[: len(upper)], scales[len(upper) :]
    guides = [plane.xy(x, [heights[0], heights[len(rows)]]) for x in ruler.point(np.linspace(0, 100, 21))[:, 0]]
    tens = [tick.value for tick in graduate(total.distance, total.span, Spacing(5, 8, lambda *_: 8)) if tick.numbered]
    guides += [plane.xy(x, [heights[len(upper)], heights[-1]]) for x in total.point(np.array(tens))[:, 0]]
    links = [Link("add", (total.key, ruler.key, *(row.key for row in rows)))]
    links += [Link("across", (total.key, outcome.key)) for outcome in outcomes]
    return Plan("points", tuple(scales), tuple(links), guides=tuple(guides))
