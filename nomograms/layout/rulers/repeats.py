"""On a large sheet, numbers and names are repeated, so that no point is far from what identifies its lines."""

from collections.abc import Sequence

import numpy as np

from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.canvas.numbering import Numerals
from nomograms.layout.rulers.ruler import Ruler
from nomograms.scene.marks import Role
from nomograms.scene.occupancy import EXAMPLE
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.typeset.boxes import Box, row

_NEAR = (0, 1, -1, 2, -2, 3, -3, 4, -4)  # places to try, on either side of the one wanted


def number_grid(ruler: Ruler, across: Array) -> None:
    """In rows within the grid that a scale's ticks start."""
    canvas, scale, length = ruler.canvas, ruler.scale, float(plane.length(across))
    if scale.turning or not canvas.stations(length).size:
        return
    type, way = canvas.numbers.coloured(canvas.theme.grid), plane.unit(across)
    numerals = Numerals(canvas.captions, type, scale.name, None, scale.span)
    # An axis that several variables share has no one symbol.
    is_shared = sum(drawn.marked_as == scale.key for drawn in canvas.scales) > 1
    lead = Box() if is_shared else row(type.symbol(canvas.captions.symbols[scale.name]), type(" = "))
    taken = [-4 * type.em, scale.length + 4 * type.em]
    for tick in sorted((tick for tick in ruler.ticks if tick.value in ruler.printed), key=lambda tick: tick.rank):
        place = scale.distance(tick.value)
        if min(abs(place - other) for other in taken) < 6.5 * type.em:
            continue
        taken.append(place)
        box = row(lead, numerals.box(tick.value))
        for share in canvas.stations(length):
            centres = scale.point(tick.value) + share * across + np.outer(_NEAR, way) * 1.5 * type.em
            rects = [r for c in centres if canvas.fits(r := canvas.rect(box, c, plane.reading_angle(way)), 0.8)]
            if rects:  # in its row, unless that would cut a numbered line which it could spare
                canvas.put(box, min(rects[:5], key=lambda rect: len(canvas.occupied.tags(rect.grown(0.5, 0.5)))))
                canvas.assign(Role(scale.key, "grid"))


def repeat_name(ruler: Ruler, letter: str | None) -> None:
    """Along a scale: on its back if that is bare, and otherwise beyond its numbers."""
    canvas, scale = ruler.canvas, ruler.scale
    type = canvas.numbers.coloured(ruler.numerals.type.colour)
    if not canvas.stations(scale.length).size or (scale.turning and not letter):
        return
    box = type(letter, "bold") if letter else canvas.captions.titled(type, scale.name, scale.unit, 14 * type.em)
    offsets = np.r_[-1.6 * canvas.detail, ruler.clearance + np.arange(1.5, 12, 0.25) * type.em]
    for share in canvas.stations(scale.length):
        values = scale.value_at(np.clip(share * scale.length + np.multiply(_NEAR, type.em), 0, scale.length))
        places = list(zip(scale.point(values), ruler.outward(values), scale.tangent(values)))
        rects = (
            canvas.rect(box, foot + way * (offset + np.sign(offset) * box.height / 2), plane.reading_angle(heading))
            for offset in offsets
            for foot, way, heading in places
        )
        canvas.put_first(box, (rect for rect in rects if EXAMPLE not in canvas.occupied.tags(rect)), 0.6)


def repeat_along(canvas: Canvas, box: Box, path: Array, curves: Sequence[Array]) -> None:
    """A curve's symbol, wherever no other curve is near enough to claim it."""
    lengths = plane.arc_lengths(path)
    for place in canvas.stations(lengths[-1]) * lengths[-1]:
        here, onward = plane.along(path, lengths, place + np.array([0, 0.5]))
        rect = canvas.beside(box, here, plane.left_of(plane.unit(onward - here)), 1.5 * canvas.detail)
        others = (plane.nearest_on(curve, np.array([rect[:2]]))[0][0] for curve in curves if curve is not path)
        if all(away > 3 * canvas.numbers.em for away in others):
            canvas.put_first(box, [rect])
