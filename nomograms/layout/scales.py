"""The scales that stand free on a sheet, as against the axes of a panel."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from nomograms.formula.domain.ranges import rounded_outward
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, upright
from nomograms.geometry.space import Girth, Margins, Space
from nomograms.layout.canvas.canvas import GRID, HAIR, Canvas
from nomograms.layout.canvas.theme import tint
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.headings import heading, put_beside, put_heading, put_letter
from nomograms.layout.panels.axes import put_title
from nomograms.layout.rulers.companions import companion, converted
from nomograms.layout.rulers.rowrulers import row_ruler
from nomograms.layout.rulers.rows import name_rows, names_width
from nomograms.layout.rulers.ruler import (
    DOWN,
    LEFT,
    RIGHT,
    SHORT,
    UP,
    Ruler,
    draw_marks,
    girth,
    level_girth,
    named_marks,
    number_all,
)
from nomograms.layout.rulers.sidescales import SideScales
from nomograms.scene.occupancy import LINE
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box


class FreeScales:
    def __init__(self, canvas: Canvas, plan: Plan | None = None) -> None:
        """Until there is a plan, every variable is taken to have a scale with a free back."""
        self.canvas, self.bounds, self.model, self.problem = canvas, canvas.bounds, canvas.model, canvas.model.problem
        shown = self.problem.shown
        # A scale has two sides: the second holds another unit, unless a second variable is there.
        free = shown if self.problem.relation.freedom > 1 else ()
        if plan and plan.adds:
            free = ()
        elif plan and (plan.insets or plan.nets):
            free = tuple(scale.name for scale in plan.scales if not plan.insets_on(scale.key))
        self.also = {name: self.model.variables[name].also[: name in free] for name in shown}
        followers = {leader: name for name, leader in reversed(self.problem.followers.items()) if leader in free}
        self.backs = {
            leader: name for leader, name in followers.items() if not self.also[leader] and not self.also[name]
        }
        self.rows = plan.variables if plan and plan.adds else set()
        self.width = self.bounds.width - self.side_width(())
        self.column = min(self.width / (len(shown) + 1), 15 * canvas.headings.em)
        self.marks = {name: named_marks(canvas, name, min(12 * canvas.numbers.em, self.column)) for name in shown}
        self.origin = np.array(
            [self.bounds.left, self.bounds.bottom + 0.25 * canvas.numbers.em + 0.5 * canvas.main.em + 1]
        )

    def side_width(self, backless: Collection[str]) -> float:
        """Of the side scales, if some variables have nothing on the backs of their scales."""
        carried = [name for name in self.problem.core if self.also[name] and name not in backless]
        placed = {name for leader, name in self.backs.items() if leader not in backless} | self.rows
        return SideScales(self.canvas, carried, placed).width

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
        if self.problem.relation.freedom > 2:  # a binary scale has an axis there
            head = max(head, 1.55 * canvas.headings.em + 1.3 * canvas.main.em)
        return Space(
            self.width,
            self.bounds.top - head - 3 * canvas.detail - 0.45 * (canvas.main.em - canvas.numbers.em) - self.origin[1],
            self.problem.answer,
            {name: self.girth_of(name) for name in self.problem.core},
            Girth(2.5 * canvas.detail + 1.5 * canvas.numbers.em),
            tuple(map(self.model.resolve, spec.order)),
            spec.spacing,
            example,
            tuple(tuple(map(self.model.resolve, pair)) for pair in spec.pairs),
            Margins(canvas.detail, 1.55 * canvas.headings.em, level_girth(canvas), head),
            {
                name: self.side_width([name]) - self.side_width(())
                for name in shown
                if self.also[name] or name in self.backs
            },
            self.problem.relation.freedom,
            names_width(canvas, self.width),
        )

    def placed(self, plan: Plan) -> Plan:
        """Moved from the space to the sheet, with followers on the backs of their leaders."""
        plan = plan.mapped(self.origin.__add__)
        for leader, name in self.backs.items():
            fronts = [s for s in plan.scales if s.name == leader and not _is_two_sided(plan, s)]
            for front in [scale for scale in fronts if not plan.insets_on(scale.key)][:1]:
                back = replace(companion(self.model, front, name), back_of=front.key)
                plan = replace(
                    plan, scales=(*plan.scales, back), links=(*plan.links, Link("across", (front.key, back.key)))
                )
        return plan

    def ruler_for(self, plan: Plan, scale: Scale) -> Ruler:
        """Numbers face left; on the last of the scales that a straightedge joins, right."""
        canvas, name = self.canvas, scale.name
        if plan.insets_on(scale.key):
            return self.axis_ruler(plan, scale)
        if plan.adds:
            return row_ruler(canvas, plan, scale)
        joined = [s.spine[:, 0].mean() for s in plan.scales if plan.is_joined(s.key)]
        joined += [net.mesh[:, 0].mean() for net in plan.nets]
        outermost = bool(joined) and scale.spine[:, 0].mean() >= max(joined) - 1e-6
        if plan.nets and not plan.insets:  # away from the net
            outermost = scale.spine[0, 0] > joined[-1]
        facing = RIGHT if outermost != bool(scale.back_of) else LEFT
        run = np.abs(plane.unit(scale.spine[-1] - scale.spine[0]))
        facing = facing if run[1] > 0.3 else DOWN if scale.back_of else UP
        if scale.turning:
            quiet = canvas.notes.coloured(canvas.theme.grid)
            ruler = Ruler.of(canvas, scale, facing, least=1.6, reach=0.6, type=quiet, figures=3)
            ruler.read_off = plan.is_carried(scale.key)
            return ruler
        own = self.model.ticks(name)
        figures = 3 if scale.back_of else 4 if name in self.problem.derived else 9
        ruler = Ruler.of(canvas, scale, facing, own=own, figures=figures)
        if np.ptp(scale.spine[:, 0]) > 1e-3 and not _is_two_sided(plan, scale):  # whichever side has more room
            other = Ruler(canvas, scale, -ruler.side, ruler.ticks, ruler.numerals, ruler.reach)
            return other if other.roominess() > ruler.roominess() else ruler
        return ruler

    def axis_ruler(self, plan: Plan, scale: Scale) -> Ruler:
        """It faces away from its frame. An intermediate result is graduated only if its number is carried."""
        canvas, inset = self.canvas, plan.insets_on(scale.key)[0]
        frame = plan.frame(inset)
        away = scale.spine[0] - (frame.corner + frame.size / 2)
        facing = (UP if away[1] > 0 else DOWN) if scale.key == inset.x else RIGHT if away[0] > 0 else LEFT
        own = () if scale.turning else self.model.ticks(scale.name)
        if plan.is_joined(scale.key):
            ruler = Ruler.of(canvas, scale, facing, own=own, figures=4)
        else:
            ruler = Ruler.of(canvas, scale, facing, own=own, least=1.6 * canvas.sizes.openness, reach=SHORT, figures=4)
        if scale.turning and not plan.is_carried(scale.key):
            ruler.ticks, ruler.read_off = [], False
        return ruler

    def draw(self, drawn: DrawnChart) -> None:
        canvas, plan = self.canvas, drawn.plan
        canvas.line(
            plan.guides, HAIR, tint(canvas.theme.ruling, 0.6) if plan.adds else canvas.theme.grid, tag=None, layer=GRID
        )
        for scale in plan.scales:  # so that each scale knows where the others are when it picks its side
            canvas.occupied.add_path(scale.spine, 0.2, LINE)
        rulers = [self.ruler_for(plan, scale).rule(not scale.back_of) for scale in plan.scales]
        seconds = {
            r.scale.key: self.second_unit(plan, r)
            for r in rulers
            if self.also.get(r.scale.name) and not plan.insets_on(r.scale.key)
        }
        number_all([*rulers, *seconds.values()])
        for ruler in rulers:
            second = seconds.get(ruler.scale.key)
            draw_marks(ruler, self.marks.get(ruler.scale.name, []), girth(canvas, second.scale) if second else 0)
        drawn.rulers += rulers
        drawn.extra_rulers += seconds.values()
        if plan.adds:
            return name_rows(canvas, plan.scales, drawn.letters)
        axes = [r for r in rulers if plan.insets_on(r.scale.key) and not plan.is_joined(r.scale.key)]
        for ruler in (ruler for ruler in axes if ruler.read_off):
            scale = ruler.scale
            letter = canvas.headings(drawn.letters[scale.key], "bold") if scale.turning else None
            put_title(ruler, letter or canvas.captions.titled(canvas.headings, scale.name, None, scale.length + 6))
        for ruler in sorted((r for r in rulers if not any(r is axis for axis in axes)), key=lambda r: r.scale.turning):
            if ruler.scale.turning:
                put_letter(ruler, drawn.letters[ruler.scale.key], self.meaning(plan, ruler))
            else:
                self.head(plan, ruler)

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
        if plan.adds:
            return dict(zip(plan.links[0].members, map(self.canvas.captions.say, ("total", "points"))))
        taken = {symbol[0].upper() for symbol in self.canvas.captions.symbols.values()}
        free = [letter for letter in "ABCDEFGHJKLMNPRSTUVWXYZ" if letter not in taken] or list("ABCDEFGHJKL")
        named = {key for link in plan.links if link.move != "meet" for key in link.members}
        turning = {scale.key: scale.name for scale in plan.scales if scale.turning and scale.key in named}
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
        if np.ptp(scale.spine[:, 1]) < 1e-6 and self.problem.relation.freedom == 1:
            return put_beside(ruler, _is_two_sided(plan, scale))
        if _is_two_sided(plan, scale):
            columns = sum(other.name == scale.name for other in plan.scales)
            put_heading(ruler, [], min(self.column, self.bounds.width / columns / 3), None, float(on_left))
            return
        units = None
        if self.also[scale.name] and not plan.insets_on(scale.key):
            own, second = self.model.variables[scale.name].unit, self.also[scale.name][0]
            units = (own, second) if on_left else (second, own)
        others = [
            other for other in plan.scales if other is not scale and (plan.is_joined(other.key) or not plan.insets)
        ]
        gaps = [abs(other.spine[:, 0].mean() - scale.spine[:, 0].mean()) for other in others if not other.turning]
        gaps = gaps or [self.width]
        put_heading(
            ruler,
            others,
            max(min(self.column, 0.72 * min(gaps)), 0.4 * self.column),
            units,
            free_back=not plan.insets_on(scale.key),
        )


def _is_two_sided(plan: Plan, scale: Scale) -> bool:
    return bool(scale.back_of) or any(other.back_of == scale.key for other in plan.scales)
