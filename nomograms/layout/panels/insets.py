"""Draws what lies between a plan's own scales: the grids of binary scales and coaxial panels, and nets."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from nomograms.geometry.curves.locus import Locus
from nomograms.geometry.inset import Inset
from nomograms.geometry.net import Net, NetFamily
from nomograms.geometry.plan import Plan
from nomograms.layout.canvas.canvas import BOLD, GRID, HAIR, MEDIUM, TOP, Canvas
from nomograms.layout.canvas.linelabels import name_line
from nomograms.layout.canvas.theme import tint
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.panels.axes import draw_grid
from nomograms.layout.panels.families import FamilyLines, Pen
from nomograms.layout.rulers.repeats import number_grid
from nomograms.layout.rulers.ruler import Ruler
from nomograms.scene.marks import Line, Role
from nomograms.scene.occupancy import EXAMPLE
from nomograms.scene.rects import Bounds, Rect
from nomograms.scene.sheet import DrawnFamily
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box, row, stack

_GUIDES_MM = 2.6  # between the lines that lead to a turning line


def bounds_of(plan: Plan, inset: Inset) -> Bounds:
    outline = plan.frame(inset).outline
    return Bounds(*outline.min(axis=0), *outline.max(axis=0))


def draw_frames(canvas: Canvas, plan: Plan) -> None:
    for inset in plan.insets:
        canvas.line([plan.frame(inset).outline], MEDIUM)


def arrow(canvas: Canvas, tip: Array, way: Array, colour: str, size: float = 2.2) -> None:
    back, side = tip - way * size * canvas.detail, plane.left_of(way) * 0.3 * size * canvas.detail
    canvas.area([np.array([tip, back + side, back - side])], colour, TOP)


def _colour(canvas: Canvas, plan: Plan, name: str) -> str:
    """A variable that is entered twice has the same colour both times."""
    return canvas.theme.colour(list(dict.fromkeys(plan.families)).index(name))


class _Lines:
    """Families are traced at once, named when the example is there, and numbered last."""

    def __init__(self, canvas: Canvas, drawn: DrawnChart, families: list[FamilyLines], inside: Bounds) -> None:
        self.canvas, self.drawn, self.families, self.inside = canvas, drawn, families, inside
        for family in families:
            family.enter(drawn)

    def name_marks(self) -> None:
        canvas = self.canvas
        rivals = [path for family in self.families for member in family.numbered for path in member.pieces]
        for label, paths in (named for family in self.families for named in family.named()):
            boxes = [canvas.captions.paragraph(canvas.numbers, label, ems * canvas.numbers.em) for ems in (40, 7)]
            if not name_line(canvas, boxes, paths, rivals, self.inside):
                raise Crowded("there is no room to name a line")

    def ink(self) -> None:
        clearing = self.canvas.clearing()
        for family in self.families:
            if family.ink(clearing) < 2:
                if family.name not in self.canvas.model.variables:
                    raise Crowded("the lines of an intermediate result would run together")
                self.canvas.remarks.append(
                    f"the lines of {family.name} run together, so one is drawn; give it a value for a simpler chart"
                )
            self.drawn.curves += [(family.locus, tick.value, paths) for tick, paths in family.numbered]

    def legend(self, family: FamilyLines, width: float) -> Box:
        """A sample of its line, and its name."""
        canvas, type = self.canvas, self.canvas.headings.coloured(family.pen.colour)
        dash = tuple(round(length * canvas.detail, 2) for length in family.pen.dash)
        sample = Line((np.array([[0, 0.28], [1.7, 0.28]]) * type.em,), canvas.width_of(0.38), type.colour, dash)
        if family.name in canvas.model.variables:
            name = canvas.captions.titled(type, family.name, None, width - 2.1 * type.em)
        else:
            name = type(self.drawn.letters[family.name], "bold")
        return row(Box(2.1 * type.em, 0, 0, (), (sample,)), name)


class InsetLines(_Lines):
    def __init__(self, canvas: Canvas, drawn: DrawnChart, inset: Inset) -> None:
        plan = drawn.plan
        self.inset, self.frame, self.bounds = inset, plan.frame(inset), bounds_of(plan, inset)
        locus, families = Locus(self.frame, inset.relation, self.frame.y.name, inset.family), []
        if name := inset.family:
            pen = Pen(_colour(canvas, plan, name), (), 1.25)
            families.append(FamilyLines(canvas, locus, inset.key, inset.relation.ranges[name], pen))
            if name in drawn.letters:
                families[0].symbol = families[0].numerals.type(drawn.letters[name], "bold")
        else:
            canvas.line(locus.lines()[0], BOLD, canvas.theme.colour(0), role=Role(inset.key, "line"))
            canvas.families.append(DrawnFamily(inset.key, None, 1))
        super().__init__(canvas, drawn, families, self.bounds.grown(-0.5))
        self.gridded: list[tuple[Ruler, Array]] = []
        for ruler in drawn.rulers:
            if ruler.scale.key in (inset.x, inset.y):
                self.rule(ruler, int(ruler.scale.key == inset.x))

    def rule(self, ruler: Ruler, across: int) -> None:
        """From a scale to the far side of the frame. `across` is 1 if that is up or down."""
        canvas, scale, plan = self.canvas, ruler.scale, self.drawn.plan
        sides = np.array(self.bounds[across::2]) - scale.spine[0, across]
        reach = np.eye(2)[across] * sides[np.abs(sides).argmax()]
        gap = float(np.abs(sides).min())
        if ruler.ticks and not plan.is_joined(scale.key):
            draw_grid(canvas, ruler, reach, 0.85, gap)
            self.gridded.append((ruler, reach))
        else:
            count = 4 * max(round(scale.length / (4 * _GUIDES_MM * canvas.sizes.grown(0.45))), 1)
            feet = np.linspace(scale.spine[0], scale.spine[-1], count + 1)
            for heavy, strength in ((False, 0.4), (True, 0.75)):
                own = feet[[i for i in range(count + 1) if (i % 4 == 0) == heavy]]
                colour = tint(canvas.theme.ruling, strength)
                canvas.line(np.stack([own, own + reach], axis=1), HAIR + 0.03 * heavy, colour, tag=None, layer=GRID)
        if gap > 1 and not ruler.ticks:  # the way on, from the panel before
            way = plane.unit(reach)
            for share in (0.25, 0.75):
                foot = scale.spine[0] + share * (scale.spine[-1] - scale.spine[0])
                arrow(canvas, foot + way * (gap / 2 + 1.4 * canvas.detail), way, canvas.theme.ink, 2.8)

    def name_lines(self) -> None:
        """In the emptiest corner; but a binary scale's, along its outer side."""
        canvas, plan, bounds = self.canvas, self.drawn.plan, self.bounds
        self.name_marks()
        if plan.is_joined(self.inset.y):
            box, way = (
                self.legend(self.families[0], bounds.height),
                1 if plan.scale(self.inset.y).spine[0, 0] < bounds.right - 1 else -1,
            )
            x = (bounds.right if way > 0 else bounds.left) + way * (box.height / 2 + 1.2 * canvas.detail)
            places = (bounds.bottom + share * bounds.height for share in (0.5, 0.7, 0.3, 0.85, 0.15))
            if canvas.put_first(box, (canvas.rect(box, (x, y), 90) for y in places)):
                return
        steps = self.drawn.steps_in_turn(canvas.model.problem.inputs)
        number = next(
            i for i, step in enumerate(steps, 1) if step.move == "meet" and self.inset.key in (*step.known, step.found)
        )
        lead = canvas.headings(f"({number})", "bold")
        boxes = [
            row(lead, Box(0.5 * canvas.headings.em), self.legend(f, width))
            for f in self.families
            for width in (bounds.width - lead.width - 6, 0)
        ]
        trials = [
            (box, rect)
            for box in boxes or [lead]
            for rect in self._along_edges(box)
            if canvas.fits(rect, 0.6, self.inside)
        ]
        if not trials:
            raise Crowded("there is no room to name the lines of a panel")

        def obstruction(i: int) -> float:
            box, rect = trials[i]
            tags = canvas.occupied.tags(rect.grown(1, 1))
            return len(tags) + 20 * (EXAMPLE in tags) + 3.5 * (box.width < trials[0][0].width) + 0.01 * i

        canvas.put(*trials[min(range(len(trials)), key=obstruction)])

    def _along_edges(self, box: Box) -> Iterator[Rect]:
        inner = self.bounds.grown(-1.8 * self.canvas.detail)
        for across, up in product((0, 1, 0.5), (1, 0)):
            x = inner.left + box.width / 2 + across * (inner.width - box.width)
            yield self.canvas.rect(box, (x, inner.bottom + box.height / 2 + up * (inner.height - box.height)))

    def finish(self) -> None:
        for family in self.families:
            family.number_main(self.inside)
        for family in self.families:
            family.number(self.inside)
        for ruler, reach in self.gridded:
            number_grid(ruler, reach)
        self.ink()


class NetLines(_Lines):
    def __init__(self, canvas: Canvas, drawn: DrawnChart, net: Net) -> None:
        self.net, families = net, []
        for i, (name, span) in enumerate(net.spans.items()):
            colour = _colour(canvas, drawn.plan, name)
            # Where the colours are alike, the second family is dashed.
            dash = canvas.theme.dash(i) if len(canvas.theme.colours) == 1 else ()
            families.append(
                FamilyLines(canvas, NetFamily(net, name), net.key(name), span, Pen(colour, dash, 1.5, 0.35 + 0.3 * i))
            )
            families[-1].exchange = net.exchange(name)
        super().__init__(canvas, drawn, families, canvas.bounds)

    def name_lines(self) -> None:
        canvas, mesh = self.canvas, self.net.mesh
        self.name_marks()
        legends = [self.legend(family, canvas.bounds.width / 2) for family in self.families]
        box = stack(legends, 0.3 * canvas.headings.em)
        middle, top = (mesh[:, 0].min() + mesh[:, 0].max()) / 2, canvas.bounds.top - box.height / 2 - 0.01
        rects = (canvas.rect(box, (middle + shift * box.width, top)) for shift in (0, -0.3, 0.3, -0.7, 0.7))
        if not canvas.put_first(box, rects, 1.0) and not canvas.callout(
            box, mesh[mesh[:, 1].argmin()], (0, -1), (8, 14, 22)
        ):
            raise Crowded("there is no room to name the lines of the net")

    def finish(self) -> None:
        for family in self.families:
            family.number_main(self.inside)
        for family in self.families:
            family.number(self.inside, at_ends=True)
        self.ink()
