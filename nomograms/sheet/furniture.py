"""What surrounds a chart on a sheet: title, formula, border, and the bars that check the printer."""

import numpy as np

from nomograms.geometry import plane
from nomograms.sheet.boxes import Box, overlaid, row, stack, wrapped
from nomograms.sheet.draft import BOLD, THIN, Draft
from nomograms.sheet.lettering import Type

EDGE = 6.0  # office printers leave about this much blank
NARROWEST = 135  # a page with a shorter side has no room for the 100 mm bars


def title_lines(draft: Draft, type: Type, text: str, width: float) -> Box:
    """Shrunk a little before it is broken."""
    for share in (1, 0.9, 0.8):
        sized = type.sized(type.size * share * (0.8 if draft.theme.engraved else 1))
        letter = sized.spaced if draft.theme.engraved else sized.literal
        if (box := letter(" ".join(text.split()))).width <= width:
            return box
    words = [
        part
        for word in text.split()
        for part in ([letter(word)] if letter(word).width <= width else wrapped(list(map(letter, word)), Box(), width))
    ]
    return stack(
        wrapped(words, sized.gap(0.5) if draft.theme.engraved else sized(" "), width),
        0.2 * sized.em,
        0.5,
        1.15 * sized.em,
    )


def masthead(draft: Draft, title: str, width: float) -> tuple[Box, bool]:
    """Also tells whether it holds the formulas: more than two lines of them go in the key."""
    captions, size = draft.captions, draft.sizes.title
    lines = [title_lines(draft, draft.numbers.sized(size), title, width)] if title else []
    if subtitle := captions.words(draft.model.spec.subtitle):
        type = draft.numbers.sized(size * 0.56)
        lines.append(
            stack(
                wrapped([type.literal(word, "italic") for word in subtitle.split()], type(" ", "italic"), width),
                0.2 * type.em,
                0.5,
            )
        )
    type = draft.numbers.sized(size * 0.66)
    formulas = wrapped([captions.math(type).formula(e, width) for e in draft.model.written], type.gap(2.6), width)
    shown = len(formulas) <= 2 and len(draft.model.written) <= 4
    words, maths = stack(lines, 0.5 * type.em), stack(formulas, 0.5 * type.em, 1)
    if shown and lines and draft.width > draft.height and words.width + maths.width + 2 * type.em < width:
        # Height is scarce on a wide sheet, so the formula stands beside the title.
        drop = (words.above - words.below - maths.above + maths.below) / 2
        return overlaid([words, maths.shifted(width - maths.width, drop)]), shown
    return stack(
        lines + [row(Box(0, box.above + 0.15 * type.em), box) for box in formulas] * shown, 0.5 * type.em, 0.5
    ), shown


def scale_bars(draft: Draft, left: float, bottom: float, start: float = 6) -> None:
    """100 mm in each direction, since a printer may shrink one more than the other."""
    type = draft.numbers.sized(6.5 * draft.detail)
    marks = np.arange(11) * 10.0
    bar = [plane.xy([0, 100], 0), *(plane.xy(x, [0, 1.5 if x % 50 == 0 else 0.8]) for x in marks)]
    label = type(draft.captions.say("bar"))
    for upright, zero in ((False, np.array([left + start, bottom])), (True, np.array([left, bottom + start]))):
        draft.line([zero + (path[:, ::-1] if upright else path) for path in bar], THIN)
        box = (
            label
            if 116 + label.width + max(left, bottom) + start < (draft.height if upright else draft.width)
            else type("100 mm")
        )
        offset = np.array([102 + box.width / 2, 0.6])
        draft.put(box, draft.rect(box, zero + (offset[::-1] if upright else offset), 90 * upright))


def border(draft: Draft, inset: float) -> None:
    for step, weight in ((0, BOLD * 1.5), (1.1 * draft.detail**2, THIN)):
        a, right, top = inset + step, draft.width - inset - step, draft.height - inset - step
        draft.line([plane.xy([a, right, right, a, a], [a, a, top, top, a])], weight * draft.detail)
