"""Places the panels, and draws what lies in each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nomograms.geometry.curves.locus import Locus
from nomograms.geometry.frame import Frame
from nomograms.geometry.panel import Panel
from nomograms.layout.canvas.canvas import BOLD, Canvas
from nomograms.layout.canvas.linelabels import name_line
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.panels.annotations import Annotations
from nomograms.layout.panels.axes import draw_axes, frame_in, margins
from nomograms.layout.panels.bars import draw_bars, row_names
from nomograms.layout.panels.families import FamilyLines, Pen
from nomograms.layout.rulers.repeats import number_grid, repeat_along
from nomograms.reading.slips import SLIP_MM
from nomograms.scene.marks import Role
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import DrawnFamily
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded


def frames_for(canvas: Canvas, panels: Sequence[Panel], bounds: Bounds) -> list[Frame]:
    """One above the other with their sides in line, or side by side on a wide sheet; the first gets most room."""
    if not panels:
        return []
    edges = [margins(canvas, panel) for panel in panels]
    for i, panel in enumerate(panels):
        if panel.bars:
            edges[i] = edges[i]._replace(left=max(box.width for box in row_names(canvas, panel)) + 3 * canvas.detail)
    weights = np.array([1.0 if i or len(panels[-1].curves) > 1 else 1.6 for i in range(len(panels))])
    gap, frames = 4 * canvas.detail, []
    if bounds.width > 1.3 * bounds.height:
        widths = (bounds.width - sum(e.left + e.right + gap for e in edges) + gap) * weights**0.3 / (weights**0.3).sum()
        x, bottom, top = bounds.left, max(e.bottom for e in edges), max(e.top for e in edges)
        for panel, edge, width in zip(panels, edges, widths):
            frames.append(
                frame_in(
                    panel,
                    Bounds(x + edge.left, bounds.bottom + bottom, x + edge.left + width, bounds.top - top),
                    len(panels) == 1,
                )
            )
            x += edge.left + width + edge.right + gap
        return frames
    heights = (bounds.height - sum(e.top + e.bottom + gap for e in edges) + gap) * weights / weights.sum()
    y, left, right = bounds.top, max(e.left for e in edges), max(e.right for e in edges)
    for panel, edge, height in zip(panels, edges, heights):
        frames.append(
            frame_in(
                panel,
                Bounds(bounds.left + left, y - edge.top - height, bounds.right - right, y - edge.top),
                len(panels) == 1,
            )
        )
        y -= edge.top + height + edge.bottom + gap
    return frames


class Plot:
    """One panel. Its axes are drawn at once, and the rest in stages, between which the worked example is traced."""

    def __init__(self, canvas: Canvas, panel: Panel, frame: Frame, drawn: DrawnChart) -> None:
        self.canvas, self.panel, self.frame, self.drawn = canvas, panel, frame, drawn
        self.annotations = Annotations(canvas, panel, frame)
        self.curves: dict[str, list[Array]] = {}
        rulers = draw_axes(canvas, panel, frame)
        drawn.rulers += rulers
        self.gridded = [ruler for ruler in rulers if ruler.scale.which == panel.name and not ruler.scale.unit]
        for scale in (ruler.scale for ruler in rulers if not ruler.scale.unit):
            for name in panel.curves if scale.key == panel.key(panel.y.name) else [scale.name]:
                shown = replace(scale, name=name)
                drawn.scales[shown.key] = shown
                drawn.slips.setdefault(name, scale.slip(SLIP_MM))
        self.families = [self.family(i) for i in range(len(panel.families))]
        for family in self.families:
            self.annotations.rivals += [path for member in family.numbered for path in member.pieces]
            self.annotations.named += family.named()
            family.enter(drawn)

    def family(self, index: int) -> FamilyLines:
        panel, frame, theme, name = self.panel, self.frame, self.canvas.theme, self.panel.families[index]
        crowd = 1 + 0.6 * (len(panel.families) > 1) + 1.2 * (index > 0) + 0.8 * panel.sparse
        pen = Pen(theme.colour(index), theme.dash(index), crowd, (0.5, 0.3, 0.7)[index % 3])
        locus = Locus(frame, panel.curves[frame.y.name], frame.y.name, name)
        return FamilyLines(self.canvas, locus, panel.key(name), self.canvas.model.problem.ranges[name], pen)

    def draw_lines(self) -> None:
        canvas, panel = self.canvas, self.panel
        if panel.bars:
            draw_bars(canvas, panel, self.frame, self.drawn.examples)
            return
        if not self.families:
            self.curves = {name: self.curve(i, name) for i, name in enumerate(panel.curves)}
        self.annotations.draw()

    def name_lines(self, captioned: bool) -> None:
        canvas, captions, annotations = self.canvas, self.canvas.captions, self.annotations
        annotations.letter(captioned)
        for i, (name, paths) in enumerate(self.curves.items() if len(self.curves) > 1 else ()):
            type = (canvas.headings if canvas.is_wall else canvas.captioning).coloured(canvas.theme.colour(i))
            boxes = [captions.titled(type, name, ""), type.symbol(captions.symbols[name])]
            if paths and not name_line(canvas, boxes, paths, annotations.rivals, annotations.inside):
                raise Crowded(f"there is no room to name the curve of {name}")
            for path in paths:
                repeat_along(
                    canvas, type.sized(canvas.numbers.size).symbol(captions.symbols[name]), path, annotations.rivals
                )

    def finish(self) -> None:
        for family in self.families:
            family.number_main(self.annotations.inside)
        for family in self.families:
            family.number(self.annotations.inside)
        for ruler in () if self.panel.bars else self.gridded:
            number_grid(ruler, -ruler.outward(ruler.scale.span[0]) * self.frame.size)
        clearing = self.canvas.clearing()
        for family in self.families:
            family.ink(clearing)
            self.drawn.curves += [(family.locus, tick.value, paths) for tick, paths in family.numbered]

    def curve(self, index: int, name: str) -> list[Array]:
        """Solid where the variables were observed, and dashed where the curve is prolonged."""
        canvas, model, relation = self.canvas, self.canvas.model, self.panel.curves[name]
        stretches = [(relation, canvas.theme.dash(index), BOLD)]
        for other, variable in model.variables.items():
            if variable.observed and other in relation.ranges:
                (low, high), (start, stop) = relation.ranges[other], model.span(other, variable.observed)
                parts = [(max(low, start), min(high, stop)), (low, min(start, high)), (max(stop, low), high)]
                styles = [((), BOLD * 1.2), *[((1.6, 1.0), BOLD * 0.7)] * 2]
                stretches = [
                    (relation.within({other: part}), *style) for part, style in zip(parts, styles) if part[0] < part[1]
                ]
        key, whole, count = self.panel.curve_key(name), list[Array](), 0
        for stretch, dash, weight in stretches:
            locus = Locus(self.frame, stretch, name)
            if paths := locus.visible and locus.lines()[0]:
                canvas.line(
                    paths,
                    weight * canvas.boldness,
                    canvas.theme.colour(index),
                    dash,
                    role=Role(key, "line", count),
                )
                self.drawn.curves.append((locus, 0, paths))
                whole, count = whole + paths, count + 1
        canvas.families.append(DrawnFamily(key, None, count))
        self.annotations.rivals += whole
        if not whole:
            canvas.remarks.append(f"the curve of {name} does not cross its frame")
        return whole
