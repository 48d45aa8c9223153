"""Two-sided scales beside a chart, for the second units and the followers that have no place on it."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from nomograms.formula.domain.ranges import rounded_outward
from nomograms.geometry.frame import Axis, plain_graduation
from nomograms.geometry.scale import Scale, upright
from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.rulers.companions import companion, converted
from nomograms.layout.rulers.ruler import LEFT, RIGHT, Ruler, girth, number_all
from nomograms.scene.rects import Bounds
from nomograms.scene.steps import Link
from nomograms.support.errors import ChartError
from nomograms.typeset.boxes import Box

_REACH = 0.8


class Beside(NamedTuple):
    """A variable, and what stands opposite: another variable, or itself in another unit."""

    name: str
    other: str
    unit: str | None = None


class SideScales:
    def __init__(self, canvas: Canvas, carried: Collection[str], placed: Collection[str | None]) -> None:
        """The variables in `carried` have their first other unit on the chart; those `placed` have a scale there."""
        model, self.canvas = canvas.model, canvas
        self.wanted = [Beside(leader, name) for name, leader in model.problem.followers.items() if name not in placed]
        for name in model.problem.shown:
            self.wanted += [
                Beside(name, name, unit) for unit in model.variables[name].also[1 if name in carried else 0 :]
            ]
        self.rulers: list[Ruler] = []
        self.sides = [self._sides(wanted) for wanted in self.wanted]
        self.gap, self.left_out = 1.5 * canvas.sizes.grown(0.9), []
        if canvas.stations(canvas.bounds.height).size:  # their names are repeated along them
            self.sides = [[side + 1.2 * canvas.numbers.em for side in sides] for sides in self.sides]
        self.width = sum(sum(sides) + self.gap for sides in self.sides)
        if self.width > 0.42 * canvas.bounds.width:
            self.wanted, self.width, self.left_out = [], 0, [unit or other for _, other, unit in self.wanted]

    def _sides(self, wanted: Beside) -> list[float]:
        try:
            pair = self._pair(wanted, 0, 0, 1)
        except ChartError:  # it is told only if it must be drawn, since a plan may yet give it a place
            return [0, 0]
        return [max(girth(self.canvas, scale, _REACH, main=False), self._unit(scale).width + 2) for scale in pair]

    def _unit(self, scale: Scale) -> Box:
        return self.canvas.notes(self.canvas.captions.unit(scale.name, scale.unit))

    def _pair(self, wanted: Beside, x: float, bottom: float, top: float) -> tuple[Scale, Scale]:
        (name, other, unit), model = wanted, self.canvas.model
        span = model.problem.ranges[name]
        span = rounded_outward(span, slack=0.03) if name in model.problem.derived else span
        axis = Axis(name, span, plain_graduation(span))
        front = upright(name, span, x, lambda value: bottom + (top - bottom) * axis.share(value))
        front = replace(front, which=f"beside {unit or other}")
        return front, converted(model, front, unit) if unit else companion(model, front, other)

    def draw(self, bounds: Bounds, bottom: float) -> None:
        canvas, x = self.canvas, bounds.right - self.width
        if self.left_out:
            lost = ", ".join(self.left_out)
            canvas.remarks.append(f"there is no room at this size for the scales in {lost}; they are left out")
        top = bounds.top - 1.25 * canvas.headings.em
        for wanted, (left, right) in zip(self.wanted, self.sides):
            x += self.gap + left
            front, back = self._pair(wanted, x, bottom, top - 1.2 * canvas.notes.em - canvas.numbers.em)
            canvas.links.append(Link("across", (front.key, back.key)))
            if wanted.unit:
                heading = canvas.captions.titled(canvas.headings, wanted.name, "", left + right)
                canvas.put_at(heading, x + (right - left) / 2 * (heading.width > 2 * min(left, right)), bounds.top, 0.5)
            for scale, align in ((front, 1), (back, 0)):
                box, edge = self._unit(scale), x + (0.5 - align) * 2.4 * canvas.detail
                if box.texts:
                    canvas.put_at(box, edge, top + box.above - 0.8 * canvas.notes.em, align)
                if not wanted.unit:
                    symbol = canvas.headings.symbol(canvas.captions.symbols[scale.name])
                    canvas.put_at(symbol, edge, bounds.top if box.texts else top, align)
            rulers = [
                Ruler.of(canvas, front, LEFT, reach=_REACH, main=False).rule(),
                Ruler.of(canvas, back, RIGHT, figures=2, reach=_REACH, main=False).rule(False),
            ]
            number_all(rulers)
            self.rulers += rulers
            x += right
