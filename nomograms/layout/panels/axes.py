"""The frame, grid and edge scales of one panel."""

from dataclasses import replace

import numpy as np

from nomograms.geometry.frame import Frame
from nomograms.geometry.panel import Panel
from nomograms.geometry.scale import Scale
from nomograms.geometry.ticks.graduation import FINE, MAIN, MAJOR, MIDDLE, NUMBERED
from nomograms.layout.canvas.canvas import GRID, HAIR, MEDIUM, THIN, Canvas
from nomograms.layout.canvas.theme import tint
from nomograms.layout.rulers.companions import companion, converted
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
from nomograms.scene.marks import Role
from nomograms.scene.rects import Bounds
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box, row

# Weight, and strength of colour.
_GRID = {FINE: (HAIR, 0.38), MIDDLE: (HAIR, 0.55), NUMBERED: (0.11, 0.75), MAJOR: (THIN * 1.15, 1.0), MAIN: (0.38, 0.9)}


def _far_scale(canvas: Canvas, panel: Panel, edge: Scale, upright: bool) -> Scale | None:
    """What the top or right edge shows: a companion variable, a second unit, or the same numbers again."""
    model, name = canvas.model, panel.right if upright else panel.top
    if not edge.name:
        return None
    if not name:
        also = model.variables[edge.name].also
        if also:
            return converted(canvas.model, edge, also[0])
        return replace(edge, which=f"{edge.which} again") if panel.families and canvas.sizes.apparent >= 0.9 else None
    return replace(companion(model, edge, name), which=f"{edge.which} opposite {edge.name}")


def margins(canvas: Canvas, panel: Panel) -> Bounds:
    """The room that each edge's lettering needs."""
    unit = Frame(panel.x, panel.y, np.zeros(2), np.full(2, 100.0))
    top, right = (
        _far_scale(canvas, panel, edge, bool(i)) for i, edge in enumerate((unit.edge(False), unit.edge(True)))
    )
    title, level = 1.55 * canvas.headings.em, level_girth(canvas)
    overhang = (girth(canvas, unit.edge(False), SHORT) - 2 * canvas.detail) / 2

    def titled(scale: Scale) -> float:
        return title * bool(scale.unit or scale.name not in (panel.x.name, panel.y.name))

    return Bounds(
        girth(canvas, unit.edge(True), SHORT) + title if panel.y.name else 0,
        level + title,
        max(girth(canvas, right, SHORT) + titled(right) if right else 0, overhang),
        level + titled(top) if top else 0.6 * canvas.main.em,
    )


def frame_in(panel: Panel, bounds: Bounds, alone: bool) -> Frame:
    size = np.array([bounds.width, bounds.height])
    if size.min() < 22:
        raise Crowded("the grid would be too small")
    size = panel.largest(size)
    drop = (bounds.height - size[1]) / 2 if alone else 0
    return Frame(
        panel.x, panel.y, np.array([bounds.left + (bounds.width - size[0]) / 2, bounds.top - size[1] - drop]), size
    )


def draw_axes(canvas: Canvas, panel: Panel, frame: Frame) -> list[Ruler]:
    """Gives the rulers, the bottom one first."""
    model, rulers, gridded = canvas.model, [], []
    canvas.line([frame.outline], MEDIUM * 1.2 * canvas.boldness, role=Role(panel.name, "spine"))
    least = (1.2 if panel.families else 1.5) * canvas.sizes.openness
    for upright, near, far in ((False, DOWN, UP), (True, LEFT, RIGHT))[: 1 if panel.bars else 2]:
        edge, opposite = (replace(frame.edge(upright, side), which=panel.name) for side in (False, True))
        own = model.ticks(edge.name)
        gridded.append(Ruler.of(canvas, edge, near, own=own, least=least, reach=SHORT, figures=5).rule(False))
        rulers.append(gridded[-1])
        if not (scale := _far_scale(canvas, panel, opposite, upright)):
            continue
        if scale.name == edge.name and not scale.unit:
            rulers.append(Ruler.of(canvas, scale, far, own=own, least=least, reach=SHORT, figures=5).rule(False))
        else:
            rulers.append(Ruler.of(canvas, scale, far, least=0.9, reach=SHORT, figures=2).rule(False))
        if not (panel.right if upright else panel.top):
            canvas.links.append(Link("across", (edge.key, scale.key)))
    number_all(rulers)
    for ruler in gridded:
        draw_grid(canvas, ruler, -ruler.outward(ruler.scale.span[0]) * frame.size, 1 if panel.families else 0.8)
    shared = next(scale for scale in canvas.scales if scale.key == gridded[-1].scale.key)
    canvas.scales += [shared._replace(key=panel.key(name), name=name) for name in panel.curves if name != shared.name]
    for ruler in rulers:
        _put_title(canvas, panel, frame, ruler)
        if not ruler.scale.unit and ruler is next(r for r in rulers if r.scale.name == ruler.scale.name):
            draw_marks(ruler, named_marks(canvas, ruler.scale.name, 12 * canvas.numbers.em), 0)
    return rulers


def draw_grid(canvas: Canvas, ruler: Ruler, across: Array, strength: float, gap: float = 0) -> None:
    """A line from each tick; they start after a gap if the frame stands off the scale."""
    edge = ruler.scale
    for rank, (weight, own) in _GRID.items():
        feet = edge.point(np.array([t.value for t in ruler.ticks if t.rank == rank and t.value not in edge.span]))
        paths = np.stack([feet + gap * plane.unit(across), feet + across], axis=1)
        colour = tint(canvas.theme.ruling, own * strength)
        canvas.line(paths, weight, colour, tag=None, layer=GRID, role=Role(edge.key, "grid"))


def _put_title(canvas: Canvas, panel: Panel, frame: Frame, ruler: Ruler) -> None:
    captions, scale = canvas.captions, ruler.scale
    way = ruler.outward(np.array(scale.span[0]))
    upright, own = abs(way[0]) > 0.5, scale.name in (panel.x.name, panel.y.name)
    if way.sum() > 0 and own and not scale.unit:
        return
    box: Box = captions.titled(canvas.headings, scale.name, scale.unit, frame.size[int(upright)] + 12)
    if own and (upright or panel.bars) and (panel.label or len(panel.curves) > 1):
        label = captions.words(panel.label) or ", ".join(f"`{name}`" for name in panel.curves)
        unit = captions.unit(scale.name, scale.unit)
        box = row(captions.paragraph(canvas.headings, label), canvas.headings(f" ({unit})" if unit else ""))
    put_title(ruler, box)


def put_title(ruler: Ruler, box: Box) -> None:
    """Along a straight scale, beyond all its numbers."""
    canvas, scale = ruler.canvas, ruler.scale
    way, middle = ruler.outward(np.array(scale.span[0])), scale.spine[[0, -1]].mean(axis=0)
    rects = (
        canvas.rect(box, middle + way * (d + box.height / 2), 90 * (abs(way[0]) > 0.5))
        for d in np.arange(2, 60, 0.25) * canvas.detail
    )
    clear = (r for r in rects if canvas.occupied.is_free(r.grown(scale.length / 2 - r.along - 3, 0.9 * canvas.detail)))
    if not canvas.put_first(box, [next(clear, canvas.rect(box, (-99, -99)))], 0.3):
        raise Crowded(
            f"there is no room for the title of {'an axis' if scale.turning else f'the axis of {scale.name}'}"
        )
