"""The heading of each scale of an alignment chart."""

from collections.abc import Iterator, Sequence

import numpy as np

from nomograms.geometry.scale import Scale
from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.panels.axes import put_title
from nomograms.layout.rulers.ruler import Ruler
from nomograms.scene.rects import Rect
from nomograms.support import plane
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box, row, stack


def heading(canvas: Canvas, name: str, width: float, units: tuple[str, str] | None = None, align: float = 0.5) -> Box:
    """Label, symbol and unit in a stack; with no width, no label. Two `units` stand left and right."""
    captions, type = canvas.captions, canvas.headings
    small = type.sized(type.size * 0.9)
    lines = [type.sized(type.size * 1.35).symbol(captions.symbols[name])]
    if captions.repeats_symbol(name):
        lines = [type.sized(type.size * 1.35).literal(captions.label(name))]
    elif width and (label := captions.label(name)):
        longest = max(small(word).width for word in label.split() or [""])
        lines.insert(
            0, captions.paragraph(small, label, max(width, min(longest + 0.01, 2 * width)), align, literal=True)
        )
    if units:
        left, right = (small(captions.unit(name, unit)) for unit in units)
        half = max(left.width, right.width)
        lines.append(row(Box(half - left.width), left, small.gap(0.9), right, Box(half - right.width)))
    elif (unit := captions.unit(name)) not in ("", "°"):  # the numbers have their degree signs
        lines.append(captions.paragraph(small, unit, max(width, 8 * small.em), align, literal=True))
    return stack(lines, 0.25 * type.em, align)


def _at_end(ruler: Ruler, box: Box, way: int, align: float) -> Iterator[Rect]:
    """Above the top end (way 1) or below the bottom one, sliding sideways as little as it can."""
    canvas = ruler.canvas
    ends = ruler.scale.spine if ruler.scale.is_folded else ruler.scale.spine[[0, -1]]
    x, y = ends[(way * ends[:, 1]).argmax()]
    x += (0.5 - align) * (box.width + 2.4 * canvas.detail)
    slack = max(box.width / 2 - 1, 0) if align == 0.5 else 0
    inside = np.clip(x, canvas.bounds.left + box.width / 2 + 0.01, canvas.bounds.right - box.width / 2 - 0.01) - x
    y += way * 0.45 * (canvas.main.em - canvas.numbers.em)
    for lift in (2.4, 4, 6.5):
        for shift in (inside, *(slack * s for s in (0.35, -0.35, 0.7, -0.7, 1, -1))):
            if abs(shift) <= slack + 1:
                yield canvas.rect(box, (x + shift, y + way * (lift * canvas.detail + box.height / 2)))


def _along(ruler: Ruler, box: Box, free_back: bool = True) -> Iterator[Rect]:
    """Parallel to the scale, on the side away from its numbers or else beyond them."""
    canvas, scale = ruler.canvas, ruler.scale
    for offset in (*((-1.8, -3.5, -6, -11, -15) if free_back else (6, 8)), 11, 15, 20, 26):
        for share in (0.5, 0.65, 0.35, 0.8, 0.2):
            value = scale.value_at(share * scale.length)
            centre = scale.point(value) + ruler.outward(value) * np.sign(offset) * (
                abs(offset) * canvas.detail + box.height / 2
            )
            yield canvas.rect(box, centre, plane.reading_angle(scale.tangent(value)))


def put_heading(
    ruler: Ruler,
    others: Sequence[Scale],
    width: float,
    units: tuple[str, str] | None,
    align: float = 0.5,
    free_back: bool = True,
) -> None:
    canvas, scale = ruler.canvas, ruler.scale
    ends = np.array(scale.span)
    steep = abs(scale.tangent(ends[scale.point(ends)[:, 1].argmax()])[1]) > 0.9
    stacks = [heading(canvas, scale.name, width * share, units, align) for share in (1.3, 1, 0.7)]
    line = canvas.captions.titled(canvas.headings, scale.name)
    bare = heading(canvas, scale.name, 0, units, align)

    def at_end(boxes: list[Box], way: int) -> list[tuple[Box, Iterator[Rect]]]:
        """Not where a slanting scale runs into another, for the heading would seem to be the other's."""
        end = scale.spine[[0, -1]][[(way * scale.spine[[0, -1], 1]).argmax()]]
        shared = np.ptp(scale.spine[:, 0]) > 1 and any(
            plane.nearest_on(s.spine, end)[0][0] < 5 * canvas.detail for s in others
        )
        return [] if shared else [(box, _at_end(ruler, box, way, align)) for box in boxes]

    above, below, last = at_end(stacks, 1), at_end(stacks, -1), at_end([bare], 1) + at_end([bare], -1)
    along = [(line, _along(ruler, line, free_back))] if canvas.captions.label(scale.name) and not units else []
    if units and not steep:
        _put_both_units(ruler)
    elif not any(
        canvas.put_first(box, rects, 0.9) for box, rects in (above + along if steep else along + above) + below + last
    ):
        middle = scale.value_at(scale.length / 2)
        if not canvas.callout(bare, scale.point(middle), -ruler.outward(middle), (2, 5, 9, 14, 20)):
            raise Crowded(f"there is no room for the heading of {scale.name}")


def put_beside(ruler: Ruler, two_sided: bool) -> None:
    """For a level scale: beyond its numbers, or where others lie close, at its left end."""
    canvas, scale = ruler.canvas, ruler.scale
    end = scale.spine[scale.spine[:, 0].argmin()]
    box = canvas.captions.titled(canvas.headings, scale.name, None, scale.length if two_sided else end[0] - 10)
    if two_sided:
        put_title(ruler, box)
    elif not canvas.put_first(box, (canvas.beside(box, end, (-1, 0), gap * canvas.detail) for gap in (3.5, 5, 7))):
        raise Crowded(f"there is no room for the heading of {scale.name}")


def _put_both_units(ruler: Ruler) -> None:
    """On a slanting scale each side gets a heading of its own, beyond its numbers."""
    canvas, name = ruler.canvas, ruler.scale.name
    middle = ruler.scale.value_at(ruler.scale.length / 2)
    for side, unit in ((1, None), (-1, canvas.model.variables[name].also[0])):
        box = canvas.captions.titled(canvas.headings, name, unit)
        rects = [
            r for r in _along(ruler, box) if side * (r[:2] - ruler.scale.point(middle)) @ ruler.outward(middle) > 0
        ]
        if not canvas.put_first(box, rects, 0.6) and not canvas.callout(
            box, ruler.scale.point(middle), side * ruler.outward(middle), (12, 16, 22)
        ):
            raise Crowded(f"there is no room for the heading of {name}")


def put_letter(ruler: Ruler, letter: str, meaning: Box | None) -> None:
    """A turning line's letter, with the expression that it stands for if that is short."""
    canvas = ruler.canvas
    bare = canvas.headings.coloured(ruler.numerals.type.colour)(letter, "bold")
    boxes = [row(bare, ruler.numerals.type.sized(canvas.numbers.size)(" = "), meaning), bare] if meaning else [bare]
    if not any(canvas.put_first(box, _at_end(ruler, box, way, 0.5), 0.6) for way in (1, -1) for box in boxes):
        middle = ruler.scale.value_at(ruler.scale.length / 2)
        if not canvas.callout(bare, ruler.scale.point(middle), -ruler.outward(middle)):
            raise Crowded("there is no room to letter a turning line")
