"""A scale for each given variable under a ruler of points. The points are added, and the total gives the answers."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.scores.point_numbers import round_step
from nomograms.constructions.scores.scoring import WIDEST, Row, Score, is_flat
from nomograms.formula.algebra.expression import Range
from nomograms.formula.algebra.series import Member
from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.formula.domain.ranges import rounded_inward, rounded_outward
from nomograms.formula.roots.bracketing import Function
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, require_monotone, upright
from nomograms.geometry.space import Space
from nomograms.geometry.ticks.graduation import Spacing, graduate
from nomograms.reading.walk import point_for, total_of
from nomograms.scene.steps import Link
from nomograms.support import limits, plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded, Unsuited

_POINTS = Intermediate("points")
_TOTAL = Intermediate("total points")
_LEAST_PITCH_MM = 5.4  # between rows
_MOST_PITCH_MM = 19
_LINE_MM = 3.6  # the height of a further line of names, with its gap
_LETTER_MM = 1.6  # the width of a letter in the name of a level, near enough
_SAME_VARIABLE = 0.75  # the pitch between the rows of one variable, where there is room to group them
_OVERHANG = 0.015  # by this share of its length an answer may go beyond the totals, to end on a round number
_ROUNDING = 0.05  # the same, where the scale of totals goes on to a round number anyway
_LEVELLED_OFF = 0.001  # a probability is not followed closer to 1, nor ten times closer to 0
_TOTAL_STEPS = 15  # the scale of totals has at most about so many numbered steps, and ends on one
_TIE_MM = 0.002  # levels with the same points stand this far apart, so that each has a tick of its own


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    problem = analysis.problem
    if analysis.freedom < 2:
        raise Unsuited("points need two or more given variables")
    limits.at_most(analysis.freedom, limits.PREDICTORS, "given variables on one sheet")
    score = Score(analysis.model)
    space = space.without_backs([n for n in space.aside if n in problem.inputs or analysis.model.variables[n].also])
    left = space.names + 4 * space.margins.detail
    length = space.width - 5 * space.margins.detail - left

    def scale(name: str, span: Range, points: Function, limit: Range, **more: Any) -> Scale:
        def curve(values: Array) -> Array:
            return plane.xy(left + (points(values) - limit[0]) / (limit[1] - limit[0]) * length, 0)

        return Scale(name, span, curve, **more)

    whole = (0, WIDEST)
    upper = [scale(_POINTS, whole, np.asarray, whole)]
    for name, rows in score.rows.items():
        for number, row in enumerate(rows, 1):
            points = _without_ties(score, row, _TIE_MM * WIDEST / length)
            which = f"row {number}" if len(rows) > 1 else ""
            upper.append(scale(name, row.span, points, whole, which=which, when=row.when))
    added = total_of(upper[0], upper[1:], [point_for(row, problem.typical) for row in upper[1:]])
    if not np.allclose(added, score.total(problem.typical), rtol=0, atol=0.01):
        raise Unsuited("three or more of its variables interact")
    spans = {name: _span(score, name) for name in score.sum.outcomes}
    limit = _totals_shown(score, spans)
    lower = [scale(_TOTAL, limit, np.asarray, limit)]
    for name, span in spans.items():
        totals = partial(score.total_for, name)
        span = _rounder(span, totals, limit) if name in problem.derived else span
        lower.append(scale(name, _within(span, totals, limit), totals, limit))
    further_lines = [_further_lines(row, problem.series.get(row.name, ()), space) for row in upper]
    yield _stacked(upper, lower, space, further_lines)


def _without_ties(score: Score, row: Row, gap: float) -> Function:
    """Return the points along a row, with levels or ends that would coincide moved a `gap` of points apart."""
    points = score.points_on(row)
    members = score.problem.series.get(row.name, ())
    values = np.array([member.value for member in members if row.span[0] <= member.value <= row.span[1]])
    if not members and is_flat(points, row.span):
        return lambda x: points(x) + gap * (x - row.span[0]) / (row.span[1] - row.span[0])
    if not members or np.abs(np.diff(points(values))).min() >= gap:
        return points
    steps = np.diff(points(values))
    way = 1 if steps.sum() >= 0 else -1
    places = np.r_[0, np.cumsum(way * np.maximum(np.abs(steps), gap))]
    places += np.mean(points(values) - places)
    return lambda x: np.interp(x, values, places)


def _span(score: Score, name: str) -> Range:
    """Return the range of an answer: the one that was given, or all that the totals reach, with round ends."""
    span = score.problem.ranges[name]
    totals = partial(score.total_for, name)
    if name in score.problem.derived:
        # No sample of so many variables comes near the ends of their sum.
        extremes = score.answer_at(name, np.array([0, score.greatest_total]))
        reached = [*span, *extremes[np.isfinite(extremes)]]
        low = float(min(reached))
        high = float(max(reached))
        for certain in (1, 100):
            if low >= 0 and high <= certain and not np.isfinite(totals(np.array([0.0, certain]))).any():
                low = max(low, min(certain * _LEVELLED_OFF / 10, high / 100))
                if low < certain * (1 - _LEVELLED_OFF):
                    high = min(high, certain * (1 - _LEVELLED_OFF))
                break
        span = rounded_outward((low, high), totals, _OVERHANG)
    require_monotone(name, totals, span)
    return span


def _totals_shown(score: Score, spans: dict[str, Range]) -> Range:
    """Return the round totals between which the answers lie."""
    reach = np.array([score.total_for(name, np.array(span)) for name, span in spans.items()])
    reach = reach.clip(0, score.greatest_total)
    if not np.ptp(reach) > 0:
        raise Unsuited("no total of points gives an answer in its range")
    step = round_step(float(np.ptp(reach)) / _TOTAL_STEPS)
    low = math.floor(reach.min() / step + 1e-6) * step
    high = math.ceil(reach.max() / step - 1e-6) * step
    return float(f"{low:.12g}"), float(f"{high:.12g}")


def _rounder(span: Range, totals: Function, limit: Range) -> Range:
    """Return an answer's range with rounder ends, where the scale of totals has room for them."""
    slack = _OVERHANG * (limit[1] - limit[0])
    wider = rounded_outward(span, totals, _ROUNDING)
    reach = totals(np.array(wider))
    has_room = (limit[0] - slack <= reach) & (reach <= limit[1] + slack)
    low = min(wider[0], span[0]) if has_room[0] else span[0]
    high = max(wider[1], span[1]) if has_room[1] else span[1]
    return low, high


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


def _further_lines(row: Scale, members: Sequence[Member], space: Space) -> tuple[int, int]:
    """Return how many more lines the names of a row's levels need, above it and below it, than numbers would."""
    on_row = [member for member in members if row.span[0] <= member.value <= row.span[1]]
    if len(on_row) < 2:
        return 0, 0
    places = row.point(np.array([member.value for member in on_row]))[:, 0]
    widths = np.array([len(member.label) + 0.5 for member in on_row]) * _LETTER_MM * space.margins.detail
    if (np.abs(np.diff(places)) >= (widths[1:] + widths[:-1]) / 2).all():
        return 0, 0
    tied = (np.abs(places[:, None] - places) < len(places) * _TIE_MM).sum(axis=1).max()
    lines = math.ceil(tied / 2)
    return lines - 1, lines


def _heights(upper: list[Scale], answers: int, space: Space, further_lines: list[tuple[int, int]]) -> Array:
    """Return the height of each row. Where there is room, rows of one variable stand closer, and names fit below."""
    top = space.height + space.margins.head - space.margins.level
    least = max(_LEAST_PITCH_MM * space.margins.detail, 0.95 * space.margins.level)
    names = [row.name for row in upper]
    is_continued = np.array([a == b for a, b in pairwise(names[1:])], bool)
    above, below = np.transpose(further_lines)
    lines = np.r_[below + np.r_[above[1:], 0], np.zeros(answers + 1)]
    for grouping, line_height in ((_SAME_VARIABLE, _LINE_MM), (1, _LINE_MM), (1, 0)):
        # In pitches, under each row in turn. The last is the room for the example's answer.
        gaps = np.r_[1.15, np.where(is_continued, grouping, 1), 1.45, np.ones(answers), 0.3]
        extras = lines * line_height * space.margins.detail
        pitch = min((top - extras.sum()) / gaps.sum(), _MOST_PITCH_MM * space.growth)
        wanted = least if grouping == 1 else 1.4 * least
        if pitch * grouping >= wanted and space.width >= 2 * space.names:
            depths = np.r_[0, np.cumsum(pitch * gaps + extras)]
            return (top + depths[-1]) / 2 - depths[:-1]
    raise Crowded(f"its {len(upper) + answers + 1} rows would be too close together")


def _stacked(upper: list[Scale], lower: list[Scale], space: Space, further_lines: list[tuple[int, int]]) -> Plan:
    """Return the plan with its rows one under another, and the guides that lead the eye up and down."""
    heights = _heights(upper, len(lower) - 1, space, further_lines)
    scales = [scale.mapped(np.array([0, y]).__add__) for scale, y in zip(upper + lower, heights)]
    (ruler, *rows), (total, *outcomes) = scales[: len(upper)], scales[len(upper) :]
    guides = [plane.xy(x, [heights[0], heights[len(rows)]]) for x in ruler.point(np.linspace(0, 100, 21))[:, 0]]
    tens = [tick.value for tick in graduate(total.distance, total.span, Spacing(5, 8, lambda *_: 8)) if tick.numbered]
    guides += [plane.xy(x, [heights[len(upper)], heights[-1]]) for x in total.point(np.array(tens))[:, 0]]
    links = [Link("add", (total.key, ruler.key, *(row.key for row in rows)))]
    links += [Link("across", (total.key, outcome.key)) for outcome in outcomes]
    return Plan("points", tuple(scales), tuple(links), guides=tuple(guides))
