"""Composes a whole sheet or a bare figure, and checks it."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from nomograms import plane
from nomograms.chartfile.graduated import as_drawn
from nomograms.chartfile.loading import overridden, ready_to_draw
from nomograms.chartfile.model import Model
from nomograms.chartfile.solver import ChartSolver
from nomograms.constructions.choose import Choice
from nomograms.errors import ChartError, ChartWarning, CheckFailed, Crowded, Unsuited
from nomograms.layout.canvas import THIN, Canvas
from nomograms.layout.captions import Captions
from nomograms.layout.chart import draw_chart
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.scales import FreeScales
from nomograms.layout.theme import Sizes, theme_for
from nomograms.reading.cases import errors_of
from nomograms.reading.check import check
from nomograms.reading.reader import Reader
from nomograms.scene.occupancy import Occupancy
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import Scene
from nomograms.sheet.furniture import EDGE, NARROWEST, border, masthead, scale_bars, title_lines
from nomograms.sheet.key import KeyText, key, key_text, likely_key_text
from nomograms.sheet.options import Options
from nomograms.sheet.report import Report, report_of
from nomograms.typeset.boxes import Box, stack

_FIGURE_MARGIN = 4.2


@dataclass(frozen=True)
class Plate:
    scene: Scene
    report: Report
    drawn: DrawnChart
    captions: Captions
    occupied: Occupancy
    sizes: Sizes
    remarks: list[str]

    def passed(self) -> "Plate":
        report = self.report
        if not report.passed:
            causes = report.faults[:3]
            if report.max_error_mm > report.allowed_error_mm:
                causes.append(
                    f"it is out by {report.max_error_mm:.3g} mm where {report.allowed_error_mm:.3g} mm is allowed"
                )
            if report.overlaps:
                causes.append(f"{report.overlaps} labels overlap")
            raise CheckFailed(
                f"the chart fails its check, so it was not written: {'; '.join(causes)}; narrow its ranges"
            )
        return self


@np.errstate(all="ignore")  # where a formula is undefined it gives nan, which no mark may then hold
def compose(model: Model, options: Options) -> Plate:
    model = as_drawn(ready_to_draw(model))
    freedom = model.problem.relation.freedom
    width, height = options.page(model.spec.orientation or ("landscape" if freedom > 3 else "portrait"))
    try:
        return _composed(model, options, width, height)
    except Crowded as reason:
        advice = "use a larger sheet, or narrower ranges"
        for growth in (1.15, 1.3, 1.5, 1.75, 2.1, 2.6, 3.3, 4.5, 7, 12):
            larger = math.ceil(width * growth / 5) * 5, math.ceil(height * growth / 5) * 5
            with suppress(ChartError):
                if max(larger) <= 1200:
                    _composed(model, options, *larger)
                    advice = f"it needs about {larger[0]}x{larger[1]}mm"
                    break
        raise Crowded(f"the chart would not be legible at {width:g}x{height:g}mm: {reason}; {advice}") from None


def _composed(model: Model, options: Options, width: float, height: float) -> Plate:
    problem = model.problem
    try:
        return _drawn(model, options, width, height)
    except Unsuited as reason:
        if problem.relation.freedom <= 2:
            raise
        advice = _what_to_fix(model, options)
        raise Unsuited(f"cannot chart these {len(problem.shown)} variables: {reason}; {advice}") from None


def _what_to_fix(model: Model, options: Options) -> str:
    """Tries fixing the inputs one at a time, and names those that would do."""
    problem = model.problem
    middles = {}
    for name in problem.inputs:
        middle = problem.series[name][0].value if name in problem.series else np.median(problem.solutions[name])
        middles[name] = f"{float(f'{middle:.2g}'):g}{model.variables[name].graduated}"
    good = []
    for name, value in middles.items():
        with suppress(ChartError), warnings.catch_warnings(action="ignore", category=ChartWarning):
            _drawn(overridden(model, {name: value}), Options(examples=(), kind=options.kind), 420, 297)
            good.append(name)
    if good:
        return f"fix one variable: {' or '.join(good)} would do, as {good[-1]}={middles[good[-1]]}"
    enough = list(islice(reversed(middles), problem.relation.freedom - 2))
    return f"fix {' and '.join(enough)}, as {' '.join(f'{name}={middles[name]}' for name in enough)}"


def _drawn(model: Model, options: Options, width: float, height: float) -> Plate:
    captions, theme = Captions(model, options.lang), theme_for(options.theme, model.spec.style)
    sizes = Sizes(min(math.sqrt(width * height / (210 * 297)), min(width, height) / 150, 8))
    title: str | None = options.title if options.title is not None else captions.words(model.spec.title)
    called = captions.label(model.problem.answer)
    if options.title is None and not title:
        title = called[:1].upper() + called[1:] if called[1:2].islower() else called or None
    named = title or captions.say("title", model.problem.answer)
    choice, solver = Choice(model, options.kind), ChartSolver(model)
    # The key tells of the chart, and the chart gets what room the key leaves: so the key is first set from a guess.
    text, reserve, retries = likely_key_text(captions), 0.0, 3
    while True:
        canvas = Canvas(width, height, captions, theme, sizes)
        page = _Figure(canvas, options.title) if options.size else _Sheet(canvas, title)
        reserve = max(reserve, page.foot(text).height)
        gap = page.gap if reserve else 0
        canvas.bounds = page.room._replace(bottom=page.room.bottom + reserve + gap)
        if canvas.bounds.height < 30:
            raise Crowded("the title and key leave no room for the chart")
        plan = choice.best(FreeScales(canvas).space())
        try:
            drawn = draw_chart(canvas, plan, options.examples)
            errors = errors_of(Reader(canvas.scene(named)), solver)
        except Unsuited as reason:
            choice.strike(plan, reason)
            continue
        text = key_text(canvas, drawn, errors)
        foot = page.foot(text)
        if foot.height <= reserve + 0.3 * gap:
            break
        if not retries:
            raise Crowded("the key leaves no room for the chart")
        reserve, retries = foot.height, retries - 1
    page.finish(foot, max(reserve, foot.height))
    spec, remarks = model.spec, choice.remarks(plan) + canvas.remarks
    if not plan.panels and (spec.marks or spec.bands or spec.lines or spec.points):
        remarks.append("an alignment chart has no place for marked points, bands or extra lines; they are left out")
    scene = canvas.scene(named)
    return Plate(
        scene, report_of(drawn, check(scene, solver), errors), drawn, captions, canvas.occupied, sizes, remarks
    )


class _Sheet:
    def __init__(self, canvas: Canvas, title: str | None) -> None:
        if min(canvas.width, canvas.height) < NARROWEST:
            raise Crowded("a sheet needs room for its 100 mm bars (for a small figure, give a size instead of a paper)")
        self.canvas, growth = canvas, canvas.sizes.sheet**0.7
        self.inset = EDGE * max(growth, 1)
        bars = self.inset + (3.6 * canvas.detail**2 if canvas.theme.engraved else 2)
        margin, self.gap = bars + 5 * growth, 1.7 * canvas.notes.em
        if canvas.theme.engraved:
            border(canvas, self.inset)
        scale_bars(canvas, bars, bars)
        head, self.shown = masthead(canvas, title, canvas.width - 2 * margin)
        canvas.put_at(head, canvas.width / 2, canvas.height - margin + 1, 0.5)
        self.room = Bounds(margin, margin, canvas.width - margin, canvas.height - margin - head.height - 0.6 * self.gap)

    def foot(self, text: KeyText) -> Box:
        return key(self.canvas, text, self.room.width, not self.shown)

    def finish(self, foot: Box, reserve: float) -> None:
        top = self.room.bottom + reserve
        self.canvas.line([plane.xy([self.room.left, self.room.right], top + 0.4 * self.gap)], THIN)
        self.canvas.put_at(foot, self.room.left, top)


class _Figure:
    """No furniture: a report has its own caption. Only what the chart cannot be read without stands beneath it."""

    def __init__(self, canvas: Canvas, title: str | None) -> None:
        self.canvas, self.gap = canvas, 1.2
        self.room = Bounds(
            _FIGURE_MARGIN, _FIGURE_MARGIN, canvas.width - _FIGURE_MARGIN, canvas.height - _FIGURE_MARGIN
        )
        if title:
            head = title_lines(canvas, canvas.headings.sized(canvas.headings.size * 1.3), title, self.room.width)
            canvas.put_at(head, canvas.width / 2, self.room.top, 0.5)
            self.room = self.room._replace(top=self.room.top - head.height - 2)

    def foot(self, text: KeyText) -> Box:
        canvas = self.canvas
        paragraphs = filter(None, [*text.essentials, " ".join(canvas.footnotes)])
        return stack([canvas.captions.paragraph(canvas.notes, words, self.room.width) for words in paragraphs], 0.5)

    def finish(self, foot: Box, reserve: float) -> None:
        if foot.texts:
            self.canvas.put_at(foot, self.room.left, self.room.bottom + reserve)
