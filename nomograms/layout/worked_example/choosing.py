"""Chooses a worked example that is plain to follow."""

import math
from bisect import bisect
from collections.abc import Collection, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from nomograms.formula.domain.ranges import is_open, is_wide, share_of
from nomograms.geometry.frame import Frame
from nomograms.geometry.ticks.graduation import MIDDLE
from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example, candidates
from nomograms.layout.worked_example.tracing import Tracing, traced
from nomograms.model.model import Model
from nomograms.scene.rects import Rect
from nomograms.support import plane
from nomograms.support.arrays import Array

_UNUSABLE = 100
_SEVERAL_ROOTS = 4.5  # what it is worth to show them, in labels crossed


def own_example(canvas: Canvas, drawn: DrawnChart) -> list[Example]:
    scales = [ruler.scale for ruler in drawn.rulers]
    found = list(candidates(canvas.model, partial(_rounded, canvas.model, drawn), drawn.spans, scales))
    if not found:
        return []
    labels = np.array([label.rect for label in canvas.labels]).reshape(-1, 6)
    prices = 0.04 * np.arange(len(found)) + 10 * _where_lines_crowd(drawn, found)
    best, least = [], np.inf
    for example, price in zip(found, prices):
        if price - _SEVERAL_ROOTS * (len(example.solutions) > 1) < least:  # or else it cannot win
            cost = _obstruction(canvas, drawn, traced(canvas, drawn, example), labels)
            if cost + price < least:
                best, least = [example] if cost < _UNUSABLE else [], cost + price
    return best


def _rounded(model: Model, drawn: DrawnChart, name: str, value: float) -> float:
    """On a grid, to a numbered line. On a free scale, to a tick between the numbers, where a straightedge can pass."""
    low, high = span = drawn.spans[name]
    ticks = (tick for r in drawn.rulers if r.scale.name == name and not r.scale.unit for tick in r.ticks)
    if name in model.series:
        printed = [tick.value for tick in ticks] or model.ticks(name)
        return min(printed, key=lambda member: abs(share_of(span, np.array(member)) - share_of(span, np.array(value))))
    for ruler in drawn.rulers[: len(drawn.plan.scales)]:
        scale, inner = ruler.scale, ruler.ticks[1:-1] or ruler.ticks
        is_free = name not in drawn.lines and not drawn.plan.insets_on(scale.key)
        if scale.name == name and is_free and scale.span[0] <= value <= scale.span[1]:
            here, i = scale.distance(value), bisect(inner, (value,))
            near = inner[max(i - 12, 0) : i + 12]
            away = np.abs(scale.distance(np.array([tick.value for tick in near])) - here) / scale.length
            return near[np.argmin(away + [0.008 * t.numbered + 0.035 * (t.rank > MIDDLE) for t in near])].value
    numbers = {tick.value for tick in ticks if tick.numbered}
    if name in drawn.lines and (not numbers or not drawn.frames):
        numbers = set(drawn.lines[name])
    if len(numbers) > (4 if drawn.frames else 2):
        return min(sorted(numbers), key=lambda number: abs(number - value))
    digits = -int(np.floor(np.log10(abs(value) or 1 if is_wide(span) or is_open(span) else (high - low) / 4)))
    return round(float(value), digits) + 0.0


def _obstruction(canvas: Canvas, drawn: DrawnChart, tracing: Tracing, labels: Array) -> float:
    """How much lettering the straightedges would run into; a level or glancing one counts against it too."""
    joins = [link for link in drawn.plan.links if link.move in ("join", "through")]
    if any((0, link) not in tracing.straightedges for link in joins) or len(tracing.turns) < len(drawn.plan.insets):
        return np.inf
    lines = [*tracing.straightedges.values(), *tracing.strokes]
    crossed = np.any([Rect.between(a, b, 0.9 * canvas.detail).meets_each(labels) for a, b in lines], axis=0)

    def flatness(one: Array, other: Array, least: float) -> float:
        return max(1 - abs(float(plane.cross(one, other))) / least, 0)

    headings = {key: plane.unit(b - a) for key, (a, b) in tracing.straightedges.items()}
    awkward = sum(flatness(heading, np.array([1, 0]), 0.2) for heading in headings.values())
    awkward += sum(4 * flatness(headings[0, a], headings[0, b], 0.2) for a, b in pairwise(joins))
    solutions, astray = tracing.example.solutions, 0
    for (number, link), heading in headings.items():
        for scale in (drawn.scales[key] for key in link.members if key in drawn.scales):
            if scale.turning:
                astray += plane.nearest_on(scale.spine, tracing.points[number][scale.key][None])[0][0] > 0.1
            else:
                awkward += 2 * flatness(scale.tangent(solutions[number][scale.name]), heading, 0.5) / len(solutions)
    places = [(drawn.plan.frame(inset), tracing.turns[inset.number]) for inset in drawn.plan.insets]
    for frame, crossing in (*places, *zip(drawn.frames[:1], tracing.crossings)):  # not along the frame
        awkward += 3 * float(np.sum(_off_centre(frame, crossing) > 0.4))
    for net in drawn.plan.nets:
        one, other = net.rates(*net.levels({name: np.array(value) for name, value in solutions[0].items()}))
        awkward += 6 * np.nan_to_num(flatness(plane.unit(one), plane.unit(other), 0.7), nan=9)
        first, second = (solutions[0][name] for name in net.spans)
        awkward += 4 * (net.halved and first < second)  # each value should lie on its own variable's line
    several = bool(joins) and len(solutions) > 1
    return round(int(crossed.sum()) + 1.2 * awkward + _UNUSABLE * astray - _SEVERAL_ROOTS * several, 6)


def _off_centre(frame: Frame, points: Array) -> Array:
    """As shares of the width and the height, so that the edges are at 0.5."""
    return np.abs((points - frame.corner) / frame.size - 0.5)


def _where_lines_crowd(drawn: DrawnChart, examples: Sequence[Example]) -> Array:
    """Which examples lie where the first family's lines stand less than half as far apart as they might."""
    if not drawn.frames or not drawn.plan.panels[0].families:
        return np.zeros(len(examples))
    frame, panel = drawn.frames[0], drawn.plan.panels[0]
    rows, name = [example.solutions[0] for example in examples], panel.families[0]
    places = frame.point(*(np.array([row[axis.name] for row in rows]) for axis in (frame.x, frame.y)))
    around = dict(zip((frame.x.name, frame.y.name), frame.values(places[:, None] + [[0, 0], [0.01, 0], [0, 0.01]])))
    shares = share_of(drawn.spans[name], panel.curves[frame.y.name].first(around, name))
    crowding = np.nan_to_num(plane.length(shares[:, 1:] - shares[:, :1]), nan=np.inf)
    # A family that turns back does so at an end of its range, where its lines are infinitely far apart.
    crowding[np.abs(shares[:, 0] - 0.5) > 0.48] = np.inf
    crowding[(_off_centre(frame, places) > 0.45).any(axis=1)] = np.inf  # on the frame
    return crowding > 2 * crowding.min()


def as_read(drawn: DrawnChart, example: Example, discrete: Collection[str]) -> Example:
    """With each answer to the figures that a reader could get; but one that is exact with three stays so."""
    joins = sum(link.move == "join" for link in drawn.plan.links) + len(drawn.plan.insets) + len(drawn.plan.nets)
    slips = 2 * math.sqrt(max(joins, 1) + 1)

    def rounded(name: str, value: float) -> float:
        error = slips * drawn.resolution(name, value)
        if name in example.given or name in discrete or math.isclose(float(f"{value:.3g}"), value, rel_tol=1e-9):
            return value
        if not error:
            return float(f"{value:.3g}")
        step = 10.0 ** math.floor(math.log10(min(error, abs(value) / 10 if abs(value) > 3 * error else error)))
        return float(f"{round(value / step) * step:.12g}") + 0.0

    return example._replace(
        read=tuple({name: rounded(name, v) for name, v in row.items()} for row in example.solutions)
    )
