"""A two-sided conversion scale, folded into columns where there is room so that it reads more finely."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.errors import Unsuited
from nomograms.formula.ranges import evenly, is_open, is_wide, rounded_outward
from nomograms.formula.roots import Function
from nomograms.geometry.frame import graduating_function
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, Scaling, require_monotone, upright
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link


def suits(analysis: Analysis) -> bool:
    return analysis.freedom == 1 and len(analysis.names) == 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require(2)
    (front,), back = analysis.problem.inputs, analysis.problem.answer
    relation, span = analysis.reduced(analysis.names), analysis.problem.ranges[front]
    if len(relation.solve({front: evenly(span, 50)})) != 1:
        raise Unsuited(f"{back} has several values for one {front}")
    if back not in analysis.problem.derived:
        reached = analysis.problem.solutions[front]
        cuts = relation.first({back: np.array(analysis.problem.ranges[back])}, front)
        ends = np.r_[reached, cuts[np.isfinite(cuts)]]
        low, high = float(ends.min()), float(ends.max())
        span = (span[0] if low <= span[0] else low), (span[1] if high >= span[1] else high)
    require_monotone(front, lambda value: relation.first({front: value}, back), span)
    scale = analysis.problem.scales.get(front) or ("log" if is_wide(span, 20) else "linear")
    scaling = Scaling(
        span, graduating_function(analysis.problem, front, scale if scale == "log" else "linear", span, ())
    )
    yield _Columns(
        front,
        back,
        {front: scaling, back: analysis.following(back, front, scaling)},
        bool(analysis.problem.series) or is_open(span),
    )(space)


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
        most = int(np.clip(space.width // max(2.2 * girth, space.width / 4.5), 1, 4))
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
            # The search only comes close to a zero, and the scale would then seem to span many decades.
            at_zero = np.abs(rulers[back].point(np.zeros(2)) - ends)[:, 1] < 1e-6
            across = np.sort(np.where(at_zero & (np.prod(rulers[back].span) <= 0), 0, rulers[back].read(ends)))
            low, high = (float(f"{end:.9g}") for end in across)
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


def _longest(ruler: Scale, cuts: list[float]) -> float:
    """The longest column; ragged columns count against a division."""
    lengths = np.diff(ruler.distance(np.array(cuts)))
    return round(float(lengths.max() * (lengths.max() / lengths.min()) ** 0.7), 6)


def _height(ruler: Scale, start: float, way: float) -> Function:
    return lambda value: (ruler.point(value)[..., 1] - start) * way
