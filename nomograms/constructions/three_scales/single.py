"""One given variable: a two-sided scale, folded into columns where there is room; or adjacent scales."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import Infinite, evenly, is_open, rounded_outward
from nomograms.formula.roots.bracketing import Function, lowest
from nomograms.formula.roots.relation import Relation
from nomograms.geometry.frame import Axis, plain_graduation
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, Scaling, require_monotone, upright
from nomograms.geometry.space import Girth, Space
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

_NAME_MM = 18
_UNEVEN = 0.15  # the price of a first scale that is neither even nor logarithmic


def suits(analysis: Analysis) -> bool:
    return analysis.freedom == 1 and len(analysis.names) <= 6


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    if analysis.freedom != 1:
        analysis.require(2)
    problem = analysis.problem
    (given,) = problem.inputs
    answers, span = [name for name in analysis.names if name != given], _shared_span(analysis)
    functions = {name: partial(_answer, analysis.reduced((given, name)), given, name) for name in answers}
    for name, function in functions.items():
        if len(analysis.reduced((given, name)).solve({given: evenly(span, 50)})) != 1:
            raise Unsuited(f"{name} has several values for one {given}")
        require_monotone(given, function, span)

    def plan(function: Function, price: float) -> Plan:
        scaling = Scaling(span, function)
        require_monotone(given, function, span)
        scalings = {given: scaling, **{name: analysis.following(name, given, scaling) for name in answers}}
        is_whole = bool(problem.series) or is_open(span)
        lay_out = partial(_adjacent, scalings) if len(answers) > 1 else _Columns(given, answers[0], scalings, is_whole)
        return replace(_lying(lay_out, space) if space.is_strip else lay_out(space), price=price)

    scale = problem.scales.get(given)
    usual = np.log if scale == "log" else np.asarray if scale and not is_open(span) else plain_graduation(span, 20)
    ways = [partial(plan, usual, 0)]
    if not scale:
        parts = [(name, span if name == given else problem.ranges[name]) for name in analysis.names]
        axes = [Axis(name, own, plain_graduation(own, 20)) for name, own in parts]

        def shared(values: Array) -> Array:
            """A compromise between the plain graduations of them all."""
            levels = [axis.share(values if axis.name == given else functions[axis.name](values)) for axis in axes]
            ends = [
                np.diff(axis.share(np.array(span) if axis.name == given else functions[axis.name](np.array(span))))
                for axis in axes
            ]
            return sum((level * np.sign(end[0]) for level, end in zip(levels, ends)), np.zeros(()))

        ways.append(partial(plan, shared, _UNEVEN))
    yield from attempts(*ways)


def _lying(lay_out: Callable[[Space], Plan], space: Space) -> Plan:
    """Laid out upright, and then turned to run from left to right. Adjacent scales are named at their left ends."""
    overhang, depth = max(girth.numbers for girth in space.girth.values()) / 2, space.height + space.margins.head
    girth = dict.fromkeys(space.girth, Girth(space.margins.level + space.margins.title))
    left = overhang + (_NAME_MM * space.margins.detail if len(girth) > 2 else 0)
    if len(girth) > 2:
        girth = dict.fromkeys(girth, Girth(space.margins.level))
    plan = lay_out(replace(space, width=depth, height=space.width - left - overhang, girth=girth))
    return plan.mapped(lambda points: plane.xy(points[..., 1] + left, depth - points[..., 0]))


def _answer(relation: Relation, given: str, name: str, values: Array) -> Array:
    return relation.unbounded().within({name: relation.ranges[name]}).first({given: values}, name)


def _shared_span(analysis: Analysis) -> Range:
    """Of the given variable, as far as the ranges of the answers let it go."""
    problem = analysis.problem
    (given,) = problem.inputs
    low, high = span = problem.ranges[given]
    for name in (name for name in analysis.names if name != given and name not in problem.uncut):
        cuts = analysis.reduced((given, name)).first({name: np.array(problem.ranges[name])}, given)
        ends = np.r_[problem.solutions[given], cuts[np.isfinite(cuts)]]
        low, high = max(low, float(ends.min())), min(high, float(ends.max()))
    return (span[0] if low <= span[0] else low), (span[1] if high >= span[1] else high)


def _adjacent(scalings: Mapping[str, Scaling], space: Space) -> Plan:
    """With the given variable again at the far side, so that a straightedge can be laid level."""
    given, *answers = scalings
    names = [given, *sorted(answers, key=lambda name: space.order.index(name) if name in space.order else 0), given]
    low, high = scalings[given].function(np.array(scalings[given].span))
    gap = min((space.width - 2 * space.girth[given].numbers) / (len(names) - 1), space.height / 5)
    left = (space.width - gap * (len(names) - 1)) / 2

    def scale(i: int) -> Scale:
        span, function = scalings[names[i]].span, scalings[names[i]].function
        return upright(
            names[i], span, left + i * gap, lambda value: (function(value) - low) / (high - low) * space.height
        )

    scales = [*map(scale, range(len(names) - 1)), replace(scale(len(names) - 1), which="again")]
    return Plan(
        "single", tuple(scales), (Link("join", tuple(scale.key for scale in (scales[0], scales[-1], *scales[1:-1]))),)
    )


@dataclass(frozen=True)
class _Columns:
    """Two variables whose scalings are equal where they correspond."""

    front: str
    back: str
    scalings: dict[str, Scaling]
    whole: bool  # not to be folded

    def __call__(self, space: Space) -> Plan:
        front, back = (self.back, self.front) if space.order[:1] == (self.back,) else (self.front, self.back)
        girth = sum(space.girth[name].numbers + space.girth[name].other_side for name in (front, back))
        most = int(
            np.clip(
                space.width // max((1.3 if space.height > 2 * space.width else 2.2) * girth, space.width / 4.5), 1, 4
            )
        )
        most = 1 if self.whole else most
        rulers = {
            name: upright(name, m.span, 0, m.function).mapped(self._normalised) for name, m in self.scalings.items()
        }
        cuts = min(
            (self._cuts(rulers[front], count) for count in range(most, 0, -1)), key=lambda c: _longest(rulers[front], c)
        )
        levels = rulers[front].point(np.array(cuts))[:, 1]
        way = np.sign(levels[-1] - levels[0]) * space.height / np.abs(np.diff(levels)).max()
        scales, links = [], []
        for i in range(len(cuts) - 1):
            x, column = space.width * (i + 0.5) / (len(cuts) - 1), f"column {i + 1}"
            ends = rulers[front].point(np.array(cuts[i : i + 2]))
            low, high = _opposite(rulers[back], ends)
            one = replace(
                upright(front, (cuts[i], cuts[i + 1]), x, _height(rulers[front], levels[i], way)), which=column
            )
            scales.append(one)
            if high > low:
                other = upright(back, (low, high), x, _height(rulers[back], levels[i], way))
                scales.append(replace(other, which=column, back_of=one.key))
                links.append(Link("across", (one.key, scales[-1].key)))
        return Plan("single", tuple(scales), tuple(links))

    def _normalised(self, points: np.ndarray) -> np.ndarray:
        low, high = self.scalings[self.front].ends
        return (points - [0, low]) * [1, 1000 / (high - low)]

    @staticmethod
    def _cuts(ruler: Scale, count: int) -> list[float]:
        """Round values that divide the scale into nearly equal columns."""
        inner = []
        for i in range(1, count):
            near = float(ruler.value_at(ruler.length * (i - 0.12) / count))
            inner.append(rounded_outward((ruler.span[0], near), ruler.distance, 0.24 / (i - 0.12))[1])
        return sorted(
            {ruler.span[0], *(value for value in inner if ruler.span[0] < value < ruler.span[1]), ruler.span[1]}
        )


def _opposite(ruler: Scale, points: Array) -> list[float]:
    """The values at some points, to nine figures, so that a round one is seen to be round."""
    places = ruler.distance(ruler.read(points))
    before, after = (ruler.value_at(places + step) for step in (-0.01, 0.01))
    values = lowest(lambda value: plane.length(ruler.point(value) - points), before, after)
    # The search only comes close to a zero, and the scale would then seem to span many decades.
    at_zero = (plane.length(ruler.point(np.zeros(len(points))) - points) < 1e-6) & (np.prod(ruler.span) <= 0)
    found = sorted(float(f"{value:.9g}") for value in np.where(at_zero, 0, values))
    return [
        next((end for end in ruler.span if isinstance(end, Infinite) and abs(value) > abs(end) / 1e3), value)
        for value in found
    ]


def _longest(ruler: Scale, cuts: list[float]) -> float:
    """The longest column; ragged columns count against a division."""
    lengths = np.diff(ruler.distance(np.array(cuts)))
    return round(float(lengths.max() * (lengths.max() / lengths.min()) ** 0.7), 6)


def _height(ruler: Scale, start: float, way: float) -> Function:
    return lambda value: (ruler.point(value)[..., 1] - start) * way
