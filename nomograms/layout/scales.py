"""The scales that stand free on a sheet, as against the axes of a panel."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nomograms import plane
from nomograms.errors import Crowded
from nomograms.formula.ranges import rounded_outward
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, upright
from nomograms.geometry.space import Girth, Space
from nomograms.layout.canvas import HAIR, Canvas
from nomograms.layout.companions import companion, converted
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.headings import heading, put_heading, put_letter
from nomograms.layout.ruler import DOWN, LEFT, RIGHT, UP, Ruler, draw_marks, girth, named_marks, number_all
from nomograms.layout.sidescales import SideScales
from nomograms.scene.occupancy import LINE
from nomograms.scene.steps import Link
from nomograms.typeset.boxes import Box


class FreeScales:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.bounds, self.model, self.problem = canvas, canvas.bounds, canvas.model, canvas.model.problem
        shown = self.problem.shown
        # A scale has two sides: the second holds another unit, unless a second variable is there.
        sides = 1 if self.problem.relation.freedom > 1 else 0
        self.also = {name: self.model.variables[name].also[:sides] for name in shown}
        followers = {leader: name for name, leader in reversed(self.problem.followers.items())}
        self.backs = {
            leader: name for leader, name in followers.items() if not self.also[leader] and not self.also[name]
        }
        carried = [name for name in self.problem.core if self.also[name]]
        self.width = self.bounds.width - SideScales(canvas, carried, self.backs.values()).width
        self.column = min(self.width / (len(shown) + 1), 15 * canvas.headings.em)
        self.marks = {name: named_marks(canvas, name, min(12 * canvas.numbers.em, self.column)) for name in shown}
        self.origin = np.array([self.bounds.left, self.bounds.bottom + 0.75 * canvas.numbers.em + 1])

    def girth_of(self, name: str) -> Girth:
        canvas, exact = self.canvas, self.problem.ranges[name]
        scale = upright(name, rounded_outward(exact) if name in self.problem.derived else exact, 0, np.asarray)
        other = sum(girth(canvas, converted(canvas.model, scale, unit)) for unit in self.also[name])
        other += self.girth_of(self.backs[name]).numbers if name in self.backs else 0
        return Girth(
            girth(canvas, scale),
            other + max((b.width + 6 * canvas.detail for _, b in self.marks[name]), default=0),
        )

    def space(self, example: Mapping[str, float]) -> Space:
        """What is left for the scales, from `origin`, under their headings."""
        canvas, shown, spec = self.canvas, self.problem.shown, self.model.spec
        width = self.column * (1 if len(shown) < 5 else 0.55)
        head = max(heading(canvas, name, width, ("a", "a") if self.also[name] else None).height for name in shown)
        return Space(
            self.width,
            self.bounds.top - head - 3 * canvas.detail - self.origin[1],
            self.problem.answer,
            {name: self.girth_of(name) for name in self.problem.core},
            Girth(6.5 * canvas.detail),
            tuple(map(self.model.resolve, spec.order)),
            spec.spacing,
            example,
        )

    def placed(self, plan: Plan) -> Plan:
        """Moved from the space to the sheet, with followers on the backs of their leaders."""
        plan = plan.mapped(self.origin.__add__)
        for leader, name in self.backs.items():
            for front in [scale for scale in plan.scales if scale.name == leader and not _is_two_sided(plan, scale)][
                :1
            ]:
                back = replace(companion(self.model, front, name), back_of=front.key)
                plan = replace(
                    plan, scales=(*plan.scales, back), links=(*plan.links, Link("across", (front.key, back.key)))
                )
        return plan

    def ruler_for(self, plan: Plan, scale: Scale) -> Ruler:
        """Numbers face left; on the last of the scales that a straightedge joins, right."""
        canvas, name = self.canvas, scale.name
        joined = [plan.scale(key) for link in plan.links if link.move == "join" for key in link.members]
        outermost = bool(joined) and scale.spine[:, 0].mean() >= max(s.spine[:, 0].mean() for s in joined) - 1e-6
        facing = RIGHT if outermost != bool(scale.back_of) else LEFT
        run = np.abs(plane.unit(scale.spine[-1] - scale.spine[0]))
        facing = facing if run[1] > 0.3 else DOWN if scale.back_of else UP
        if scale.turning:
            quiet = canvas.numbers.sized(canvas.numbers.size * 0.85).coloured(canvas.theme.grid)
            ruler = Ruler.of(canvas, scale, facing, least=1.6, reach=0.6, type=quiet, figures=3)
            ruler.read_off = any(scale.key in link.members for link in plan.links if link.move == "carry")
            return ruler
        own = self.model.ticks(name)
        figures = 3 if scale.back_of else 4 if name in self.problem.derived else 9
        ruler = Ruler.of(canvas, scale, facing, own=own, figures=figures)
        if np.ptp(scale.spine[:, 0]) > 1e-3 and not _is_two_sided(plan, scale):  # whichever side has more room
            other = Ruler(canvas, scale, -ruler.side, ruler.ticks, ruler.numerals, ruler.reach)
            return other if other.roominess() > ruler.roominess() else ruler
        return ruler

    def draw(self, drawn: DrawnChart) -> None:
        canvas, plan = self.canvas, drawn.plan
        canvas.line(plan.guides, HAIR, canvas.theme.grid, tag=None)
        for scale in plan.scales:  # so that each scale knows where the others are when it picks its side
            canvas.occupied.add_path(scale.spine, 0.2, LINE)
        rulers = [self.ruler_for(plan, scale).rule(not scale.back_of) for scale in plan.scales]
        seconds = {r.scale.key: self.second_unit(plan, r) for r in rulers if self.also.get(r.scale.name)}
        number_all([*rulers, *seconds.values()])
        for ruler in rulers:
            second = seconds.get(ruler.scale.key)
            draw_marks(ruler, self.marks.get(ruler.scale.name, []), girth(canvas, second.scale) if second else 0)
        drawn.rulers += rulers
        for ruler in (ruler for ruler in rulers if not ruler.scale.turning):
            self.head(plan, ruler)
        for ruler in (ruler for ruler in rulers if ruler.scale.turning):
            put_letter(ruler, drawn.letters[ruler.scale.key], self.meaning(plan, ruler))

    def second_unit(self, plan: Plan, ruler: Ruler) -> Ruler:
        scale = ruler.scale
        (unit,) = self.also[scale.name]
        if _is_two_sided(plan, scale):
            raise Crowded(f"{scale.name} shares its line with another variable, leaving no side for {unit}")
        second = converted(self.canvas.model, scale, unit)
        self.canvas.links.append(Link("across", (scale.key, second.key)))
        way = -ruler.outward(scale.value_at(np.linspace(0, scale.length, 33))).mean(axis=0)
        return Ruler.of(self.canvas, second, way, figures=2).rule(False)

    def letters(self, plan: Plan) -> dict[str, str]:
        """For the turning lines, in the order of reading. Where two show one result, the second has a prime."""
        taken = {symbol[0].upper() for symbol in self.canvas.captions.symbols.values()}
        free = [letter for letter in "ABCDEFGHJKLMNPRSTUVWXYZ" if letter not in taken] or list("ABCDEFGHJKL")
        turning = {scale.key: scale.name for scale in plan.scales if scale.turning}
        by_result: dict[str, str] = {}
        letters = {}
        for key in (step.found for step in plan.steps(self.problem.inputs) if step.found in turning):
            if turning[key] in by_result:
                letters[key] = by_result[turning[key]] + "′"
            else:
                letters[key] = by_result[turning[key]] = free[len(by_result) % len(free)]
        return letters

    def meaning(self, plan: Plan, ruler: Ruler) -> Box | None:
        """What a turning line stands for, if that is short and has no computed numbers in it."""
        expr = plan.intermediates.get(ruler.scale.name)
        if not expr or expr.size >= 8 or not all(part.text for part in expr.walk() if part.op == "number"):
            return None
        return self.canvas.captions.math(ruler.numerals.type.sized(self.canvas.numbers.size), True).box(expr)

    def head(self, plan: Plan, ruler: Ruler) -> None:
        scale = ruler.scale
        on_left = ruler.outward(scale.span[0])[0] < 0
        if _is_two_sided(plan, scale):
            columns = sum(other.name == scale.name for other in plan.scales)
            put_heading(ruler, [], min(self.column, self.bounds.width / columns / 3), None, float(on_left))
            return
        units = None
        if self.also[scale.name]:
            own, second = self.model.variables[scale.name].unit, self.also[scale.name][0]
            units = (own, second) if on_left else (second, own)
        others = [other for other in plan.scales if other is not scale]
        gaps = [abs(other.spine[:, 0].mean() - scale.spine[:, 0].mean()) for other in others if not other.turning]
        put_heading(ruler, others, max(min(self.column, 0.72 * min(gaps)), 0.4 * self.column), units)


def _is_two_sided(plan: Plan, scale: Scale) -> bool:
    return bool(scale.back_of) or any(other.back_of == scale.key for other in plan.scales)
