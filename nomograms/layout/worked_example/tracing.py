"""A worked example, traced along the reading steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nomograms.geometry.scale import Scale
from nomograms.layout.canvas.canvas import MEDIUM, THIN, TOP, Canvas
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example
from nomograms.layout.panels.insets import arrow
from nomograms.reading.walk import corner, walk
from nomograms.scene.occupancy import EXAMPLE
from nomograms.scene.rects import Bounds
from nomograms.scene.steps import Link, Step
from nomograms.support import plane
from nomograms.support.arrays import Array

_CROSS_STROKE = 3.2  # half the stroke that shows a place on a two-sided scale

_MOST_RISERS = 10  # more would hide the numbers of the rows that they cross


class Tag(NamedTuple):
    """A value to print beside a point."""

    name: str
    value: float
    point: Array
    way: tuple[float, float]


@dataclass
class Tracing:
    example: Example
    straightedges: dict[tuple[int, Link], Array] = field(default_factory=dict)  # for each solution and join
    guides: dict[tuple[float, ...], Array] = field(default_factory=dict)  # from an axis, by where they start
    strokes: list[Array] = field(default_factory=list)
    points: list[dict[str, Array]] = field(default_factory=list)  # for each solution, on each scale that it touches
    rings: list[Array] = field(default_factory=list)
    crossings: list[Array] = field(default_factory=list)
    turns: dict[int, Array] = field(default_factory=dict)  # in each inset, by its number
    arrows: list[Array] = field(default_factory=list)  # lines that are followed from their first point to their second
    tags: list[Tag] = field(default_factory=list)
    risers: list[Array] = field(default_factory=list)  # to a ruler of points
    total: tuple[Array, float] | None = None  # where their sum lies, and what it is

    def guide(self, foot: Array, end: Array) -> None:
        """One line serves all the points on it, or their dashes would fill each other's gaps."""
        start = tuple(foot.round(5))
        if start not in self.guides or plane.length(end - foot) > plane.length(self.guides[start][1] - foot):
            self.guides[start] = np.array([foot, end])

    def add_up(self, link: Link, scales: Mapping[str, Scale], points: dict[str, Array]) -> None:
        """From each variable to the ruler of points."""
        total, ruler, *rows = link.members
        height = points.pop(ruler)[1]
        feet = [points[key] for key in rows if key in points]
        zero = scales[ruler].spine[:, 0].min()
        if len(feet) <= _MOST_RISERS:
            # One at no points would only run through the names of the levels there.
            self.risers += [np.array([foot, [foot[0], height]]) for foot in feet if foot[0] > zero + 0.01]
        self.total = points[total], float(scales[total].read(points[total][None])[0])

    def draw_lines(self, canvas: Canvas) -> None:
        accent, edges = canvas.theme.accent, list(self.straightedges.values())
        if len(edges) > 1 and len({link for _, link in self.straightedges}) == 1:  # several roots on one straightedge
            edges = [_outermost(np.concatenate(edges))]
        canvas.line(edges, MEDIUM * 0.85 * canvas.boldness, accent, (2.2, 0.9), tag=EXAMPLE, layer=TOP)
        canvas.line(self.risers, THIN * canvas.boldness, accent, (1.2, 0.8), tag=EXAMPLE, layer=TOP)
        canvas.line(self.strokes, MEDIUM * 0.85, accent, tag=EXAMPLE, layer=TOP)
        canvas.line(self.guides.values(), MEDIUM * 1.2, accent, (1.8, 0.8), tag=EXAMPLE, layer=TOP)
        canvas.line(self.arrows, MEDIUM * 1.2, accent, (1.8, 0.8), tag=EXAMPLE, layer=TOP)
        for start, end in self.arrows:
            if plane.length(end - start) > 7 * canvas.detail:
                way = plane.unit(end - start)
                arrow(canvas, (start + end) / 2 + way * 1.2 * canvas.detail, way, accent, 2.6)
        for points, radius in ((self.rings, 0.65), (self.crossings, 0.9)):
            for point in {tuple(point.round(4)): point for point in points}.values():
                canvas.dot(point, accent, filled=False, radius=radius)

    def letter(self, canvas: Canvas, drawn: DrawnChart) -> None:
        captions, type = canvas.captions, canvas.numbers.coloured(canvas.theme.accent)
        said = set()
        if self.total:
            canvas.callout(type(f"{self.total[1]:.0f}"), self.total[0], (0.7, -0.7), (1.5, 2.6, 5))
        for name, value, point, way in self.tags:
            frame = next((frame for frame in drawn.frames if frame.holds(point)), None)
            figures = 6 if name in self.example.given else 9
            if not self.total:
                text = captions.statement(name, value, figures, unit=False)
            elif name in canvas.model.series and name in self.example.given:
                continue  # its level is named at the ring already
            else:
                text = captions.value(name, value, figures)  # its row has the name
            # Where a variable is entered twice, it is told at both places.
            if (told := (text, frame or tuple(point.round(3)))) not in said:
                said.add(told)
                inside = Bounds(*frame.corner, *(frame.corner + frame.size)).grown(-0.8) if frame else None
                canvas.callout(
                    captions.paragraph(type, text),
                    point,
                    way,
                    (1.5, 2.6) if self.total else (1.5, 2.6, 5, 8, 12, 16),
                    inside,
                )
        if len(self.straightedges) > 1 and len(self.points) == 1:
            self._number_steps(canvas, drawn.steps_in_turn(canvas.model.problem.inputs))

    def _number_steps(self, canvas: Canvas, steps: Sequence[Step]) -> None:
        lines = list(self.straightedges.values())
        for (_, link), (a, b) in self.straightedges.items():
            number = next(i for i, step in enumerate(steps, 1) if {*step.known, step.found} <= set(link.members))
            box = canvas.numbers.coloured(canvas.theme.accent)(f"({number})")
            shares = sorted(np.linspace(0.05, 0.95, 37), key=lambda share: abs(share - 0.5))
            centres = a + np.outer(shares, b - a)
            near = np.sum([plane.nearest_on(line, centres)[0] < 2.5 * canvas.detail for line in lines], axis=0)
            canvas.put_first(box, (canvas.rect(box, centre) for centre in centres[near == 1]), 1.5)


def _outermost(points: Array) -> Array:
    """The two that lie furthest apart."""
    return points[list(divmod(plane.length(points[:, None] - points).argmax(), len(points)))]


def traced(canvas: Canvas, drawn: DrawnChart, example: Example) -> Tracing:
    plan, scales, tracing = drawn.plan, drawn.scales, Tracing(example)
    steps, shows = plan.steps(canvas.model.problem.inputs), plan.shows
    own_steps = plan.steps(example.given)
    for number, row in enumerate(example.solutions):
        values = plan.with_results({name: np.array([value]) for name, value in row.items()})
        found, _ = walk(scales, steps, values)
        points = {key: point[0] for key, point in found.items() if np.isfinite(point).all()}
        tracing.points.append(points)
        row = example.read[number] if example.read else row
        for link in plan.links:
            own = [key for key in link.members if key in scales]
            if link.move == "add" and link.members[0] in points:
                tracing.add_up(link, scales, points)
            if link.move in ("carry", "add") or not all(key in points for key in own):
                continue
            a, b = (points[key] for key in own[:2])
            if link.move == "join":
                tracing.straightedges[number, link] = _outermost(np.array([points[key] for key in own]))
            elif link.move == "through":
                (net,) = plan.nets
                node = net.point(*net.levels(values))[0]
                tracing.straightedges[number, link] = _outermost(np.array([a, b, node]))
                tracing.crossings.append(node)
                tracing.tags += [Tag(n, row[n], node, way) for n, way in zip(net.spans, ((0.5, 0.9), (-0.5, -0.9)))]
            elif inset := next((inset for inset in plan.insets if inset.link == link), None):
                turn = tracing.turns[inset.number] = corner(scales[own[0]], a, scales[own[1]], b)
                found_here = {
                    step.found for step in own_steps if step.move == "meet" and {*step.known} < {*link.members}
                }
                tracing.crossings.append(turn)
                tracing.arrows += [np.array([points[key], turn])[:: -1 if key in found_here else 1] for key in own]
                if inset.family and inset.family in row:
                    tracing.tags.append(Tag(inset.family, row[inset.family], turn, (0.9, 0.4)))
            elif link.move == "meet":
                crossing = corner(scales[own[0]], a, scales[own[1]], b)
                tracing.crossings.append(crossing)
                for key in own:
                    tracing.guide(points[key], crossing)
                    tracing.tags.append(Tag(scales[key].name, row[scales[key].name], points[key], (0.7, 0.7)))
                tracing.tags += [Tag(n, row[n], crossing, (0.9, 0.4)) for k in link.members[2:] if (n := shows[k])]
            elif link.move == "across" and plan.adds:
                tracing.guide(a, b)
            elif link.move == "across" and tuple(a.round(5)) in tracing.guides:
                tracing.guide(a, b)
                tracing.tags.append(Tag(scales[own[1]].name, row[scales[own[1]].name], b, (0.7, -0.7)))
            elif link.move == "across" and scales[own[1]].back_of and not tracing.straightedges:
                square = plane.left_of(scales[own[0]].tangent(row[scales[own[0]].name]))
                tracing.strokes.append(a + np.outer([1, -1], square) * _CROSS_STROKE * canvas.detail)
        free = [s for s in plan.scales if s.key in points and (not s.turning or s.key in drawn.letters)]
        tracing.rings += [points[scale.key] for scale in free]
        for scale in (scale for scale in free if not scale.turning):
            rightmost = points[scale.key][0] >= max(points[other.key][0] for other in free) - 1e-6
            way = (-0.8, 0.6) if rightmost and not scale.back_of else (0.8, 0.6)
            if np.ptp(scale.spine[:, 1]) < 1e-6:
                way = (0.7, -0.7) if plan.adds else (0.3, -0.95 if scale.back_of else 0.95)
            if (insets := plan.insets_on(scale.key)) and insets[0].number in tracing.turns:  # inside its frame
                inward = plane.unit(tracing.turns[insets[0].number] - points[scale.key])
                way = tuple(plane.unit(inward + np.abs(inward[::-1])))
            tracing.tags.append(Tag(scale.name, row[scale.name], points[scale.key], way))
    return tracing
