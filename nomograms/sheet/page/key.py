"""The columns of small print under a chart, by which the sheet explains itself."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Expr, Range, symbol
from nomograms.formula.tables.one_way import Table, Tabulated
from nomograms.layout.canvas.canvas import THIN, Canvas
from nomograms.layout.canvas.captions import TIE, Captions
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example
from nomograms.reading.slips import AnswerError
from nomograms.scene.marks import Line
from nomograms.sheet.page.accuracy import accuracy, fidelity
from nomograms.sheet.page.formulas import is_called, is_coded, on_tests, printed_formulas
from nomograms.sheet.page.instructions import cautions, instructions, numbered_steps, order_diagram
from nomograms.typeset.boxes import Box, overlaid, row, stack
from nomograms.typeset.lettering import Type

_MOST_LISTED = 8  # members of a series on a points chart; a longer one is told by its ends


class KeyText(NamedTuple):
    """What the key tells of the chart as it was drawn."""

    reading: list[str]
    examples: list[str]
    accuracy: str
    spans: Mapping[str, Range]
    diagram: Box | None = None
    essentials: tuple[str, ...] = ()  # what even a bare figure cannot be read without


def key_text(canvas: Canvas, drawn: DrawnChart, errors: Mapping[str, AnswerError]) -> KeyText:
    captions, steps = canvas.captions, numbered_steps(canvas.captions, drawn)
    # Bars have their values beside them.
    told = drawn.examples if drawn.plan.scales or not all(panel.bars for panel in drawn.plan.panels) else []
    essentials = [
        " ".join([*steps, *cautions(captions, drawn)]),
        "" if drawn.plan.miss is None else fidelity(captions, drawn.plan),
    ]
    return KeyText(
        instructions(captions, drawn),
        [example.told(captions, list(drawn.spans)) for example in told],
        accuracy(captions, drawn, errors),
        drawn.spans,
        order_diagram(canvas, drawn) if steps and not drawn.plan.insets else None,
        tuple(filter(None, essentials)),
    )


def likely_key_text(canvas: Canvas, outline: DrawnChart, errors: Mapping[str, AnswerError], examples: int) -> KeyText:
    """About as long as the real one will be, for a chart that is planned but not yet drawn."""
    problem = canvas.model.problem
    example = Example(problem.inputs, [dict.fromkeys(problem.shown, 12.5)])
    slips = {name: (1.1 + i, False) for i, name in enumerate(problem.shown)}
    converging = [name for name in outline.plan.families if name in problem.shown]
    return key_text(canvas, replace(outline, examples=[example] * examples, slips=slips, converging=converging), errors)


def section_heading(canvas: Canvas, text: str) -> Box:
    return (
        canvas.notes.sized(canvas.notes.size * 0.88).spaced(text)
        if canvas.theme.engraved
        else canvas.notes(text, "bold")
    )


def sections(canvas: Canvas, text: KeyText, width: float, formulas: bool) -> Iterator[tuple[str, list[Box]]]:
    model, captions, type, problem = canvas.model, canvas.captions, canvas.notes, canvas.model.problem
    indent = min(max(type.symbol(symbol).width for symbol in captions.symbols.values()) + 0.6 * type.em, width / 2)

    def entry(name: str, detail: str) -> Box:
        label = "" if captions.repeats_symbol(name) and detail else captions.label(name)
        colon = f"{TIE}: " if captions.language == "fr" else ": "
        words = (colon if name in model.series and is_coded(model, name) else ", ").join(filter(None, [label, detail]))
        return overlaid(
            [
                type.symbol(captions.symbols[name]),
                captions.paragraph(type, words, width - indent, literal=True).shifted(indent, 0),
            ]
        )

    def extent(name: str) -> str:
        if name not in problem.shown or (name in problem.derived and captions.label(name)):
            return captions.unit(name)
        if name in model.series:
            return _members(captions, name)
        low, high = text.spans.get(name, problem.ranges[name]) if name in problem.derived else problem.ranges[name]
        figures = 4 if name in problem.derived else 6
        return captions.say("range", captions.value(name, low, figures), captions.quantity(name, high, figures))

    def prose(*texts: str) -> list[Box]:
        return [captions.paragraph(type, text, width) for text in texts if text]

    if formulas:
        yield (
            "formulas",
            [captions.math(type.sized(type.size * 1.1)).formula(e, width) for e in printed_formulas(captions)],
        )
    free = [name for name in model.variables if name not in model.parameters]
    yield (
        "variables",
        [entry(name, extent(name)) for name in free]
        + [box for name in model.tables for box in _table(canvas, model.tables[name], width)]
        + prose(on_tests(captions)),
    )
    yield "fixed", [entry(name, captions.quantity(name, value, 5)) for name, value in model.parameters.items()]
    diagram = [text.diagram] if text.diagram and text.diagram.width <= width else []
    steps = [*diagram, *prose(*text.reading)]
    is_long = len(steps) > 3 and not diagram  # it may run on into the next column
    yield "reading", steps if is_long else [_column([(0.3 * type.em, _evened(box, type.em)) for box in steps])]
    yield "example", prose(*text.examples)
    yield "accuracy", prose(text.accuracy)
    yield "validity", prose(validity(captions) or captions.say("ranges only"))
    yield "notes", prose(*canvas.footnotes, *(captions.filled(note.text, {}) for note in model.spec.notes))
    yield "source", prose(captions.words(model.spec.source))


def validity(captions: Captions) -> str:
    """Return where the formula holds: in the words of the chart's author, and in which units."""
    return " ".join(filter(None, [captions.filled(captions.model.spec.validity, {}), captions.on_units()]))


def _members(captions: Captions, name: str) -> str:
    """Names with the values that the formula takes for them; a standard series by its ends."""
    members = captions.model.series[name]
    series = captions.model.variables[name].series
    if is_coded(captions.model, name):
        return f"{captions.say('comma').join(map(str, series))} {captions.unit(name)}".strip()
    if isinstance(series, dict):
        pairs = [f"{label}{TIE}={TIE}{captions.number(value, 6)}" for label, value in members]
        return f"{captions.say('comma').join(pairs)} {captions.unit(name)}".strip()
    if captions.model.spec.kind == "points" and len(members) <= _MOST_LISTED:
        values = captions.say("semicolon" if captions.language == "fr" else "comma")
        return f"{values.join(captions.value(name, value) for _, value in members)} {captions.unit(name)}".strip()
    return captions.say("range", captions.value(name, members[0].value), captions.quantity(name, members[-1].value))


def _table(canvas: Canvas, table: Tabulated, width: float) -> Iterator[Box]:
    """A short table as two ruled rows, in as many lengths as the width needs."""
    captions, type = canvas.captions, canvas.notes.sized(canvas.notes.size * 0.95)
    uses = [argument for called, argument in canvas.model.table_calls if called is table]
    if not isinstance(table, Table) or not uses:
        return
    if uses[0].op == "name" and is_coded(canvas.model, uses[0].text):
        if is_called(captions, table):
            yield _table_by_level(captions, type, table, uses[0].text, width)
        return
    if len(table.points) > 16:
        return
    head = (captions.math(type, True).box(uses[0]), type.symbol(table.name))
    cells = [tuple(type(captions.number(value, 6)) for value in point) for point in table.points]
    lead, pitch = (max(box.width for pair in pairs for box in pair) + 0.7 * type.em for pairs in ([head], cells))
    lengths = math.ceil(len(cells) / max((width - lead) // pitch, 1))
    each = math.ceil(len(cells) / lengths)
    for start in range(0, len(cells), each):
        part = cells[start : start + each]
        lines = [
            overlaid(
                [head[i], *(c[i].shifted(lead + pitch * (j + 0.5) - c[i].width / 2, 0) for j, c in enumerate(part))]
            )
            for i in (0, 1)
        ]
        rule = Line(
            (np.array([[0, -0.35], [(lead + pitch * len(part)) / type.em, -0.35]]) * type.em,), THIN, type.colour
        )
        yield overlaid([lines[0], Box(0, 1.1 * type.em, 0, (), (rule,)), lines[1].shifted(0, -1.3 * type.em)])


def _table_by_level(captions: Captions, type: Type, table: Table, name: str, width: float) -> Box:
    """Return the values of a table whose argument is a category, each after the name of its level."""
    entries = []
    for level, code in captions.model.codes(name).items():
        entries.append(f"{level}:{TIE}{captions.number(float(table(np.array(code))), 6)}")
    call = captions.math(type, True).box(Expr("table", (symbol(name),), table.name, table=table))
    values = captions.paragraph(type, captions.say("semicolon").join(entries), width, literal=True)
    return stack([call, values], 0.2 * type.em)


def key(canvas: Canvas, text: KeyText, width: float, formulas: bool) -> Box:
    type = canvas.notes
    count, gutter = min(max(round(width / (21 * type.em)), 1), 7), 1.8 * type.em
    column = (width - gutter * (count - 1)) / count
    parts = []  # of each section: its blocks, each with the space it wants above it
    for name, boxes in sections(canvas, text, column, formulas):
        if boxes:
            first = stack(
                [section_heading(canvas, canvas.captions.say(name)), boxes[0]], 0.3 * type.em, pitch=1.3 * type.em
            )
            parts.append(
                [(0.85 * type.em, _evened(first, type.em)), *((0.3 * type.em, _evened(b, type.em)) for b in boxes[1:])]
            )
    # A section is split between columns only if that saves a good deal of height.
    whole = _flowed([(part[0][0], _column(part)) for part in parts], count, type.em / 2)
    split = _flowed([block for part in parts for block in part], count, type.em / 2)
    columns = whole if max(b.height for b in whole) <= max(b.height for b in split) + 2 * type.em else split
    return row(*(box.shifted(0, -box.above)._replace(width=column + gutter) for box in columns))._replace(width=width)


def brief_key(canvas: Canvas, text: KeyText, width: float) -> Box:
    captions = canvas.captions
    fixed = [captions.statement(name, value, 5) for name, value in canvas.model.parameters.items()]
    sentences = [f"{captions.say('fixed')} {captions.listed(fixed)}."] if fixed else []
    sentences += [captions.on_units()] if captions.model.holds_in else []
    sentences += [*text.essentials, *canvas.footnotes, text.accuracy.partition(". ")[0].removesuffix(".") + "."]
    return captions.paragraph(canvas.notes, " ".join(sentences), width)


def _column(blocks: list[tuple[float, Box]]) -> Box:
    return stack([part for space, box in blocks for part in (Box(0, space), box)][1:], 0)


def _flowed(blocks: list[tuple[float, Box]], count: int, step: float) -> list[Box]:
    """In at most so many columns, as short as they can be."""
    limit = max(sum(box.height for _, box in blocks) / count, *(box.height for _, box in blocks))
    while True:
        columns: list[list[tuple[float, Box]]] = []
        used = math.inf
        for space, box in blocks:
            used += space + box.height
            if used > limit:
                columns.append([])
                used = box.height
            columns[-1].append((space, box))
        if len(columns) <= count:
            return [_column(column) for column in columns]
        limit += step


def _evened(box: Box, em: float) -> Box:
    """Lines stand the same distance apart whether or not they have descenders."""
    foot = -min((text.y for text in box.texts), default=0) + 0.22 * em
    return box._replace(below=max(box.below, foot))
