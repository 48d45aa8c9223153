"""The column of names beside scales that lie level, one under another."""

import re
from collections.abc import Mapping, Sequence

from nomograms.formula.parsing.names import printed
from nomograms.geometry.scale import Scale
from nomograms.layout.canvas.canvas import THIN, Canvas
from nomograms.layout.canvas.captions import TIE
from nomograms.support import plane
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box, row, stack
from nomograms.typeset.lettering import Type

_WIDEST = 0.32  # of the chart


def _type(canvas: Canvas) -> Type:
    return canvas.headings.sized(max(canvas.headings.size * 0.92, canvas.numbers.size))


def names_width(canvas: Canvas, width: float) -> float:
    """With room for the name of a category, if there is any."""
    type, problem = _type(canvas), canvas.model.problem
    widest = max(_name(canvas, name).width for name in problem.shown)
    widest_given = max(_name(canvas, name).width for name in problem.inputs)
    with_category = widest_given + 6 * type.em * bool(problem.series)
    return min(max(widest + type.em, with_category, 7 * type.em), _WIDEST * width)


def _label_alone(canvas: Canvas, name: str) -> str:
    """Return a variable's label if its symbol, being a word, would only say the same again; otherwise empty text."""
    label = canvas.captions.label(name)
    symbol = canvas.captions.symbols[name]
    is_word = re.search(r"[a-z]{3}|[A-Z]{4}", printed(symbol).partition("_")[0])
    is_repeated = len(symbol) > 1 and symbol.casefold() in re.findall(r"\w+", label.casefold())
    return label if is_word or is_repeated else ""


def _test(canvas: Canvas, name: str, level: float) -> str:
    """Return the case that a row is for, in the words that name the rows."""
    label = _label_alone(canvas, name)
    if not label or "`" in label:
        return canvas.captions.statement(name, level)
    return f"{label}{TIE}={TIE}{canvas.captions.quantity(name, level)}"


def _name(canvas: Canvas, name: str, width: float = 1e9) -> Box:
    """Return the name of a row, with its unit."""
    captions, type = canvas.captions, _type(canvas)
    label = _label_alone(canvas, name)
    if not label:
        return captions.titled(type, name)
    unit = captions.unit(name)
    return captions.paragraph(type, label if unit in ("", "°") else f"{label} ({unit})", width, literal=True)


def _names(canvas: Canvas, scale: Scale, is_stretch: bool, width: float) -> list[Box]:
    """From the fullest to the briefest, each with the cases that the row is for."""
    captions, type = canvas.captions, _type(canvas)
    room = width - type.em
    names = [_name(canvas, scale.name), _name(canvas, scale.name, room), captions.titled(type, scale.name, None, 0)]
    tests = captions.listed([_test(canvas, name, level) for name, level in scale.when.items()])
    ends = (captions.value(scale.name, end, 3) for end in scale.span)
    cases = [captions.say("range", *ends) if is_stretch else "", tests and f"{captions.say('if')} {tests}"]
    if not any(cases):
        return names
    small = captions.paragraph(canvas.numbers, " ".join(filter(None, cases)), width)
    return [
        box for name in names for box in (row(name, Box(0.4 * type.em), small), stack([name, small], 0.15 * type.em))
    ]


def name_rows(canvas: Canvas, scales: Sequence[Scale], called: Mapping[str, str]) -> None:
    """A hairline leads from a name to a scale that starts further on."""
    type, left = _type(canvas), canvas.bounds.left + 0.01
    edge = min(scale.spine[:, 0].min() for scale in scales)
    for scale in scales:
        start = scale.spine[scale.spine[:, 0].argmin()]
        stretches = sum(other.name == scale.name and other.when == scale.when for other in scales)
        is_stretch = stretches > 1 and not isinstance(canvas.model.variables[scale.name].series, dict)
        boxes = [type(called[scale.key], "bold")] if scale.turning else _names(canvas, scale, is_stretch, edge - left)
        trials = ((box, canvas.rect(box, (left + box.width / 2, start[1] + 0.1 * type.em))) for box in boxes)
        found = next(((box, rect) for box, rect in trials if rect.bounds.right < edge and canvas.fits(rect)), None)
        if not found:
            raise Crowded(f"there is no room for the name of {called.get(scale.key, scale.name)}")
        canvas.put(*found)
        if start[0] - found[1].bounds.right > 3 * type.em:
            leader = plane.xy([found[1].bounds.right + 0.6 * type.em, start[0] - 0.6 * type.em], start[1])
            canvas.line([leader], THIN, canvas.theme.grid, (0.2, 1.0), tag=None)
