"""Lays out an intersection or curve chart: panels, each with its families or curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.constructions.parts.panels import Panel, panels_of
from nomograms.errors import Crowded
from nomograms.formula.ranges import is_wide, share_of
from nomograms.formula.tree import Range
from nomograms.geometry.family import Locus
from nomograms.geometry.frame import Frame
from nomograms.layout.annotations import Annotations
from nomograms.layout.axes import draw_axes, frame_in, margins
from nomograms.layout.bars import draw_bars, row_names
from nomograms.layout.canvas import BOLD, MEDIUM, TOP, Canvas
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example, candidates, requested
from nomograms.layout.families import FamilyLines
from nomograms.layout.linelabels import name_line
from nomograms.layout.ruler import Ruler
from nomograms.layout.sidescales import SideScales
from nomograms.scene.marks import Meaning
from nomograms.scene.occupancy import EXAMPLE
from nomograms.scene.rects import Bounds
from nomograms.typeset.boxes import Box


def draw_grids(canvas: Canvas, bounds: Bounds, kind: str, asked: Sequence[Mapping[str, Any]] | None) -> DrawnChart:
    model, captions = canvas.model, canvas.captions
    panels = panels_of(model, kind)
    room = max(int(max(bounds.width / 65, bounds.height / 50)), 1)
    if len(panels) > room:
        canvas.remarks.append(f"at this size there is room for only {room} of the {len(panels)} panels")
        panels = panels[:room]
    drawn = DrawnChart(kind if panels[0].families else "curves")
    # An axis carries one second unit on its far side, unless a companion scale is there.
    carried = {axis.name for p in panels for axis, key in ((p.x, p.keys.top), (p.y, p.keys.right)) if not key}
    side_scales = SideScales(
        canvas, [(n, unit) for n in model.problem.shown for unit in model.variables[n].also[n in carried :]]
    )
    names = {id(p): row_names(canvas, p, 0.24 * bounds.width) for p in panels if p.keys.bars}
    drawn.frames = _frames(canvas, panels, bounds._replace(right=bounds.right - side_scales.width), names)
    side_scales.draw(bounds, min(frame.corner[1] for frame in drawn.frames))
    rulers = [draw_axes(canvas, panel, frame) for panel, frame in zip(panels, drawn.frames)]

    drawn.rulers = [ruler for own in rulers for ruler in own]
    spans = {name: model.relation.ranges.get(name) or model.problem.ranges[name] for name in model.problem.shown}
    spans |= {
        name: axis.span for name, axis in ((panels[0].x.name, panels[0].x), (panels[0].y.name, panels[0].y)) if name
    }
    drawn.spans = spans
    found = requested(model, asked, spans)
    drawn.examples = _own_example(canvas, panels[0], drawn.frames[0], rulers[0], spans) if found is None else found
    for i, (panel, frame) in enumerate(zip(panels, drawn.frames)):
        for ruler in rulers[i]:
            if not ruler.scale.unit:
                for name in panel.curves if ruler.scale.name == panel.y.name else [ruler.scale.name]:
                    drawn.slips.setdefault(name, ruler.scale.slip())
        if panel.keys.bars:
            draw_bars(canvas, panel, frame, names[id(panel)], drawn.examples)
        else:
            _Plot(canvas, panel, frame, drawn).draw(first=i == 0)

    drawn.examples = [] if len(names) == len(panels) else drawn.examples  # the bars have their values beside them
    keys = ["bars" if names else "intersection" if panels[0].families else "curves"] + ["side scales"] * bool(
        side_scales.wanted
    )
    keys += ["observed"] * any(variable.observed for variable in model.variables.values())
    pairs = {
        (model.resolve(key), axis.name): 0
        for p in panels
        for axis, key in ((p.x, p.keys.top), (p.y, p.keys.right))
        if key
    }
    sentences = [*map(captions.say, keys), *(captions.say("companion", f"`{a}`", f"`{b}`") for a, b in pairs)]
    drawn.reading.append(" ".join(sentences))
    return drawn


def _frames(canvas: Canvas, panels: list[Panel], bounds: Bounds, names: Mapping[int, list[Box]]) -> list[Frame]:
    """One above the other with their sides in line, or side by side on a wide sheet; the first gets most room."""
    edges = [margins(canvas, panel) for panel in panels]
    edges = [
        e._replace(left=max(box.width for box in names[id(p)]) + 3 * canvas.detail) if id(p) in names else e
        for p, e in zip(panels, edges)
    ]
    weights = np.array([1.0 if i or len(panels[-1].curves) > 1 else 1.6 for i in range(len(panels))])
    gap, frames = 4 * canvas.detail, []
    if bounds.width > 1.3 * bounds.height:
        widths = (bounds.width - sum(e.left + e.right + gap for e in edges) + gap) * weights**0.3 / (weights**0.3).sum()
        x, bottom, top = bounds.left, max(e.bottom for e in edges), max(e.top for e in edges)
        for panel, edge, width in zip(panels, edges, widths):
            frames.append(
                frame_in(panel, Bounds(x + edge.left, bounds.bottom + bottom, x + edge.left + width, bounds.top - top))
            )
            x += edge.left + width + edge.right + gap
        return frames
    heights = (bounds.height - sum(e.top + e.bottom + gap for e in edges) + gap) * weights / weights.sum()
    y, left, right = bounds.top, max(e.left for e in edges), max(e.right for e in edges)
    for panel, edge, height in zip(panels, edges, heights):
        frames.append(
            frame_in(panel, Bounds(bounds.left + left, y - edge.top - height, bounds.right - right, y - edge.top))
        )
        y -= edge.top + height + edge.bottom + gap
    return frames


def _own_example(
    canvas: Canvas, panel: Panel, frame: Frame, rulers: list[Ruler], spans: Mapping[str, Range]
) -> list[Example]:
    def round_off(name: str, value: float) -> float:
        low, high = spans[name]
        ticks = [t.value for r in rulers if r.scale.name == name and not r.scale.unit for t in r.ticks if t.numbered]
        ticks = ticks or canvas.model.ticks(name)
        if len(ticks) > 4:
            return min(ticks, key=lambda tick: abs(tick - value))
        digits = -int(np.floor(np.log10(abs(value) if is_wide((low, high)) else (high - low) / 4)))
        return round(float(value), digits) + 0.0

    found = list(candidates(canvas.model, round_off, spans, [ruler.scale for ruler in rulers], wider=True))
    if not found or not panel.families:
        return found[:1]
    # The first that lies where the lines of the family stand well apart.
    rows, name = [example.solutions[0] for example in found], panel.families[0]
    places = frame.point(*(np.array([row[axis.name] for row in rows]) for axis in (frame.x, frame.y)))
    around = dict(zip((frame.x.name, frame.y.name), frame.values(places[:, None] + [[0, 0], [0.01, 0], [0, 0.01]])))
    shares = share_of(spans[name], panel.relation_for(canvas.model, frame.y.name).first(around, name))
    crowding = np.nan_to_num(plane.length(shares[:, 1:] - shares[:, :1]), nan=np.inf)
    return [found[np.argmax(crowding <= 2 * crowding.min())]]


class _Plot:
    """What lies inside one frame."""

    def __init__(self, canvas: Canvas, panel: Panel, frame: Frame, drawn: DrawnChart) -> None:
        self.canvas, self.panel, self.frame, self.drawn = canvas, panel, frame, drawn
        self.annotations = Annotations(canvas, panel, frame)

    def draw(self, first: bool) -> None:
        canvas, panel, captions, inside = self.canvas, self.panel, self.canvas.captions, self.annotations.inside
        families = [FamilyLines(canvas, panel, self.frame, i, self.drawn) for i in range(len(panel.families))]
        for family in families:
            self.annotations.rivals += [path for member in family.numbered for path in member.pieces]
            self.annotations.named += family.named()
        curves = [self.curve(i, name) for i, name in enumerate(panel.curves) if not families]
        self.annotations.draw()
        tags = [tag for example in self.drawn.examples for tag in self.example(example)]
        self.annotations.letter(first)
        for i, (name, paths) in enumerate(zip(panel.curves, curves) if len(curves) > 1 else ()):
            type = canvas.numbers.sized(canvas.numbers.size * 1.1).coloured(canvas.theme.colour(i))
            boxes = [captions.titled(type, name, ""), type.symbol(captions.symbols[name])]
            if paths and not name_line(canvas, boxes, paths, self.annotations.rivals, inside):
                raise Crowded(f"there is no room to name the curve of {name}")
        for box, point, way in tags:
            canvas.callout(box, point, way, bounds=inside)
        for family in families:
            family.finish(inside)

    def curve(self, index: int, name: str) -> list[Array]:
        """Solid where the variables were observed, and dashed where the curve is prolonged."""
        canvas, model = self.canvas, self.canvas.model
        relation = self.panel.relation_for(model, name)
        stretches = [(relation, canvas.theme.dash(index), BOLD)]
        for other, variable in model.variables.items():
            if variable.observed and other in relation.ranges:
                (low, high), (start, stop) = relation.ranges[other], model.span(other, variable.observed)
                parts = [(max(low, start), min(high, stop)), (low, min(start, high)), (max(stop, low), high)]
                styles = [((), BOLD * 1.2), *[((1.6, 1.0), BOLD * 0.7)] * 2]
                stretches = [
                    (relation.within({other: part}), *style) for part, style in zip(parts, styles) if part[0] < part[1]
                ]
        drawn = []
        for stretch, dash, weight in stretches:
            locus = Locus(self.frame, stretch, name)
            paths = locus.lines()[0] if locus.visible else []
            canvas.line(paths, weight, canvas.theme.colour(index), dash, meaning=Meaning(locus, (0,)))
            drawn += paths
            self.drawn.curves.append((locus, 0, paths))
        self.annotations.rivals += drawn
        if not drawn:
            canvas.remarks.append(f"the curve of {name} does not cross its frame")
        return drawn

    def example(self, example: Example) -> list[tuple[Box, Array, tuple[float, float]]]:
        """Draws the reading lines, and gives the values to print beside them."""
        canvas, frame, panel, captions = self.canvas, self.frame, self.panel, self.canvas.captions
        (left, bottom), (right, top), accent = frame.corner, frame.corner + frame.size, canvas.theme.accent
        spots = [
            (values, name, frame.point(values[frame.x.name], values[name]))
            for values in example.solutions
            for name in panel.curves
        ]
        spots = [spot for spot in spots if frame.holds(spot[2])]
        tags = {}
        lines: dict[tuple[float, ...], Array] = {}
        for values, name, point in spots:
            x, y = point
            # One line serves all the points on it, or their dashes would fill each other's gaps.
            highest = max(p[1] for _, _, p in spots if abs(p[0] - x) < 1e-6)
            furthest = max(p[0] for _, _, p in spots if abs(p[1] - y) < 1e-6)
            ends = [(frame.x.name, (x, bottom), (x, highest), (0.7, 0.7)), (name, (left, y), (furthest, y), (0.7, 0.7))]
            for key, end, start in (
                (panel.keys.top, (x, top), (x, highest)),
                (panel.keys.right, (right, y), (furthest, y)),
            ):
                ends += [(canvas.model.resolve(key), end, start, (0.7, -0.7))] if key else []
            lines |= {tuple(np.round(end, 5)): np.array([end, start]) for _, end, start, _ in ends}
            canvas.dot(point, accent, filled=False, radius=0.9)
            for other, place, _, way in (*ends, *((family, (x, y), None, (0.9, 0.4)) for family in panel.families)):
                text = f"`{other}` = {captions.number(values[other], 6 if other in example.given else 4)}"
                tags[text] = captions.paragraph(canvas.numbers.coloured(accent), text), np.array(place), way
        canvas.line(lines.values(), MEDIUM * 1.2, accent, (1.8, 0.8), tag=EXAMPLE, layer=TOP)
        return list(tags.values())
