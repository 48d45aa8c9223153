"""Two-sided scales beside a chart, for the second units that have no place on it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from nomograms.formula.ranges import is_wide, rounded_outward
from nomograms.formula.tree import Range
from nomograms.geometry.frame import Axis
from nomograms.geometry.scale import Scale, upright
from nomograms.layout.canvas import Canvas
from nomograms.layout.ruler import LEFT, RIGHT, Ruler, girth, number_all
from nomograms.scene.rects import Bounds
from nomograms.scene.steps import Link
from nomograms.typeset.boxes import Box

_REACH = 0.8


def converted(canvas: Canvas, scale: Scale, unit: str) -> Scale:
    return scale.in_unit(unit, canvas.model.conversion(scale.name, unit, outward=True))


class SideScales:
    def __init__(self, canvas: Canvas, carried: Collection[str]) -> None:
        """The variables in `carried` have their first other unit on the chart itself."""
        model = canvas.model
        wanted = [
            (n, unit) for n in model.problem.shown for unit in model.variables[n].also[1 if n in carried else 0 :]
        ]
        self.canvas, self.wanted, self.sides, self.left_out = canvas, wanted, [], []
        for name, unit in wanted:
            scale = self._scale(name, 0, 0, 1)
            self.sides.append(
                [
                    max(girth(canvas, s.span, _REACH), self._unit(s).width + 2)
                    for s in (scale, converted(canvas, scale, unit))
                ]
            )
        self.gap = 1.5 * canvas.detail**3
        self.width = sum(sum(sides) + self.gap for sides in self.sides)
        if self.width > 0.42 * canvas.bounds.width:
            self.wanted, self.width, self.left_out = [], 0, [unit for _, unit in wanted]

    def _unit(self, scale: Scale) -> Box:
        return self.canvas.notes(self.canvas.captions.unit(scale.name, scale.unit))

    def _scale(self, name: str, x: float, bottom: float, top: float) -> Scale:
        problem = self.canvas.model.problem
        span: Range = (
            rounded_outward(problem.ranges[name], slack=0.03) if name in problem.derived else problem.ranges[name]
        )
        axis = Axis(name, span, np.log if is_wide(span) else np.asarray)
        return upright(name, span, x, lambda value: bottom + (top - bottom) * axis.share(value))

    def draw(self, bounds: Bounds, bottom: float) -> None:
        canvas, x = self.canvas, bounds.right - self.width
        if self.left_out:
            units = ", ".join(self.left_out)
            canvas.remarks.append(f"there is no room at this size for the scales in {units}; they are left out")
        for (name, unit), (left, right) in zip(self.wanted, self.sides):
            x += self.gap + left
            heading = canvas.captions.titled(canvas.headings, name, "", left + right)
            canvas.put_at(heading, x + (right - left) / 2 * (heading.width > 2 * min(left, right)), bounds.top, 0.5)
            top = bounds.top - 1.25 * canvas.headings.em
            front = self._scale(name, x, bottom, top - 1.2 * canvas.notes.em - canvas.numbers.em)
            front = replace(front, which=f"beside {unit}")
            back = converted(canvas, front, unit)
            canvas.links.append(Link("across", (front.key, back.key)))
            for scale, align in ((front, 1), (back, 0)):
                box = self._unit(scale)
                canvas.put_at(
                    box, x + (0.5 - align) * 2.4 * canvas.detail, top + box.above - 0.8 * canvas.notes.em, align
                )
            number_all(
                [
                    Ruler.of(canvas, front, LEFT, reach=_REACH).rule(),
                    Ruler.of(canvas, back, RIGHT, figures=2, reach=_REACH).rule(False),
                ]
            )
            x += right
