"""What surrounds a chart on a sheet: title, formula, border, and the bars that check the printer."""

import numpy as np

from nomograms.layout.canvas.canvas import BOLD, THIN, Canvas
from nomograms.sheet.page.formulas import printed_formulas
from nomograms.support import plane
from nomograms.typeset.boxes import Box, overlaid, row, stack, wrapped
from nomograms.typeset.lettering import Type

EDGE = 6.0  # office printers leave about this much blank
NARROWEST = 135  # a page with a shorter side has no room for the 100 mm bars


def title_lines(canvas: Canvas, type: Type, text: str, width: float) -> Box:
    """Shrunk a little before it is broken."""
    for share in (1, 0.9, 0.8):
        sized = type.sized(type.size * share * (0.8 if canvas.theme.engraved else 1))
        letter = sized.spaced if canvas.theme.engraved else sized.literal
        if (box := letter(" ".join(text.split()))).width <= width:
            return box
    words = [
        part
        for word in text.split()
        for part in ([letter(word)] if letter(word).width <= width else wrapped(list(map(letter, word)), Box(), width))
    ]
    return stack(
        wrapped(words, sized.gap(0.5) if canvas.theme.engraved else sized(" "), width),
        0.2 * sized.em,
        0.5,
        1.15 * sized.em,
    )


def masthead(canvas: Canvas, title: str | None, width: float) -> tuple[Box, bool]:
    """With no title it names the answer. Also tells whether it holds the formulas; long ones go in the key."""
    captions, size = canvas.captions, canvas.sizes.title
    lines = [title_lines(canvas, canvas.numbers.sized(size), title, width)] if title else []
    if title is None:
        type = canvas.numbers.sized(size)
        symbol = type.symbol(captions.symbols[canvas.model.problem.answer])
        words = title_lines(canvas, type, captions.say("title", ""), width)
        lines = [row(words, type(" "), symbol) if words.width + symbol.width + type.em < width else symbol]
    if subtitle := captions.words(canvas.model.spec.subtitle):
        type = canvas.numbers.sized(size * 0.56)
        lines.append(
            stack(
                wrapped([type.literal(word, "italic") for word in subtitle.split()], type(" ", "italic"), width),
                0.2 * type.em,
                0.5,
            )
        )
    type = canvas.numbers.sized(size * 0.66)
    boxes = [captions.math(type).formula(equation, width) for equation in printed_formulas(captions)]
    formulas = wrapped(boxes, type.gap(2.6), width)
    shown = len(formulas) <= 2 and len(canvas.model.written) <= 4
    words, maths = stack(lines, 0.5 * type.em), stack(formulas, 0.5 * type.em, 1)
    if shown and lines and canvas.width > canvas.height and words.width + maths.width + 2 * type.em < width:
        # Height is scarce on a wide sheet, so the formula stands beside the title.
        drop = (words.above - words.below - maths.above + maths.below) / 2
        return overlaid([words, maths.shifted(width - maths.width, drop)]), shown
    return stack(
        lines + [row(Box(0, box.above + 0.15 * type.em), box) for box in formulas] * shown, 0.5 * type.em, 0.5
    ), shown


def scale_bars(canvas: Canvas, left: float, bottom: float, start: float = 6) -> None:
    """100 mm in each direction, since a printer may shrink one more than the other."""
    type = canvas.numbers.sized(6.5 * canvas.detail)
    marks = np.arange(11) * 10.0
    bar = [plane.xy([0, 100], 0), *(plane.xy(x, [0, 1.5 if x % 50 == 0 else 0.8]) for x in marks)]
    label = type(canvas.captions.say("bar"))
    for upright, zero in ((False, np.array([left + start, bottom])), (True, np.array([left, bottom + start]))):
        canvas.line([zero + (path[:, ::-1] if upright else path) for path in bar], THIN)
        box = (
            label
            if 116 + label.width + max(left, bottom) + start < (canvas.height if upright else canvas.width)
            else type("100 mm")
        )
        offset = np.array([101 + canvas.detail + box.width / 2, max(0.6, box.height / 2 - 1.5)])
        canvas.put(box, canvas.rect(box, zero + (offset[::-1] if upright else offset), 90 * upright))


def border(canvas: Canvas, inset: float) -> None:
    for step, weight in ((0, BOLD * 1.5), (1.1 * canvas.sizes.grown(0.6), THIN)):
        a, right, top = inset + step, canvas.width - inset - step, canvas.height - inset - step
        canvas.line(
            [plane.xy([a, right, right, a, a], [a, a, top, top, a])], weight * canvas.detail / canvas.sizes.zoom
        )
