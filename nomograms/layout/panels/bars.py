"""A budget: one row for each variable, with a bar in it for each example."""

import numpy as np

from nomograms.geometry.frame import Frame
from nomograms.geometry.panel import Panel
from nomograms.layout.canvas.canvas import INK, THIN, Canvas
from nomograms.layout.canvas.theme import tint
from nomograms.layout.examples import Example
from nomograms.scene.marks import Area, Line, Role
from nomograms.scene.rects import Bounds, Rect
from nomograms.support import plane
from nomograms.support.errors import ChartError, Crowded
from nomograms.typeset.boxes import Box, row


def row_names(canvas: Canvas, panel: Panel) -> list[Box]:
    captions, type, width = canvas.captions, canvas.headings, 0.24 * canvas.bounds.width
    return [
        captions.paragraph(type, f"{captions.label(name)}\u00a0`{name}`".lstrip("\u00a0"), width, 1)
        for name in panel.curves
    ]


def draw_bars(canvas: Canvas, panel: Panel, frame: Frame, examples: list[Example]) -> None:
    if not examples:
        raise ChartError("bars show the chart's examples, and there is none")
    captions, model, top = canvas.captions, canvas.model, panel.top
    names = row_names(canvas, panel)
    pitch = frame.size[1] / len(panel.curves)
    thick = min(0.72 * pitch / len(examples), max(6 * canvas.sizes.sheet, 2 * canvas.numbers.em))
    if thick < 1.15 * canvas.numbers.em or max(box.height for box in names) > pitch - 0.5:
        raise Crowded("the bars would be too thin")
    colours = [tint(canvas.theme.colour(0), s) for s in np.linspace(0.1, 0.36, len(examples))]
    companion = model.problem.relation.unbounded().among((top, frame.x.name)) if top else None
    inside = Bounds(*frame.corner, *(frame.corner + frame.size))
    for i, (name, box) in enumerate(zip(panel.curves, names)):
        middle = frame.corner[1] + frame.size[1] - (i + 0.5) * pitch
        canvas.put(box, canvas.beside(box, (frame.corner[0], middle), (-1, 0), 2 * canvas.detail))
        for j, example in enumerate(examples):
            value, y = example.solutions[0][name], middle + (len(examples) / 2 - j - 1) * thick
            scale = frame.edge(False).mapped(np.array([0, y - frame.corner[1]]).__add__)
            start, end = scale.point(np.array([np.clip(0, *frame.x.span), value]))[:, 0]
            ring = plane.xy([end, end, start, start, end], np.array([0, 1, 1, 0, 0]) * thick + y)
            canvas.area([ring], colours[j], INK)
            canvas.line([ring], THIN, role=Role(panel.key(name), "pointer", value=value))
            text = captions.quantity(name, value, 3)
            if top and companion:
                text += f" ({captions.quantity(top, float(companion.first({frame.x.name: value}, top)), 3)})"
            label = (canvas.captioning if canvas.is_wall else canvas.numbers)(text)
            ends = [(max(start, end), 1), (min(start, end), -1)]
            rects = [canvas.beside(label, (x, y + thick / 2), (way, 0), 1.2 * canvas.detail) for x, way in ends]
            rects.append(canvas.beside(label, (end, y + thick / 2), (np.sign(start - end), 0), 1.2 * canvas.detail))
            if not canvas.put_first(label, rects, 0.05, inside):
                raise Crowded("there is no room for the values of the bars")
    _legend(canvas, frame, examples, colours, inside)


def _legend(canvas: Canvas, frame: Frame, examples: list[Example], colours: list[str], inside: Bounds) -> None:
    captions, type = canvas.captions, canvas.headings
    ring = np.array([[0, -0.1], [1.8, -0.1], [1.8, 0.75], [0, 0.75], [0, -0.1]]) * type.em
    parts = []
    for example, colour in zip(examples, colours):
        text = captions.listed([captions.statement(name, example.solutions[0][name]) for name in example.given])
        swatch = Box(
            2.3 * type.em, 0.8 * type.em, 0.2 * type.em, (), (Area((ring,), colour), Line((ring,), THIN, type.colour))
        )
        parts += [type.gap(1.2), swatch, captions.paragraph(type, text)]
    box = row(*parts[1:])
    corner = frame.corner + frame.size - [box.width / 2 + 4, box.height / 2 + 3]
    rects: list[Rect] = [canvas.rect(box, corner - [0, drop]) for drop in np.linspace(0, frame.size[1], 40)]
    if not canvas.put_first(box, rects, 1, inside):
        if len(examples) > 1:
            raise Crowded("there is no room for the legend")
        canvas.footnotes.append(f"{captions.say('fixed')} {text}.")
