"""Composes a whole sheet or a bare figure, and checks it."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from nomograms import plane
from nomograms.chartfile.loading import overridden
from nomograms.chartfile.model import Model
from nomograms.errors import ChartError, CheckFailed, Crowded, Unsuited
from nomograms.layout.aligned import draw_alignment
from nomograms.layout.canvas import THIN, Canvas
from nomograms.layout.captions import Captions
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example
from nomograms.layout.gridded import draw_grids
from nomograms.layout.theme import Sizes, theme_for
from nomograms.scene.marks import Scene
from nomograms.scene.occupancy import Occupancy
from nomograms.scene.rects import Bounds
from nomograms.sheet.check import Report, check
from nomograms.sheet.furniture import EDGE, NARROWEST, border, masthead, scale_bars, title_lines
from nomograms.sheet.key import fidelity, key
from nomograms.sheet.options import Options
from nomograms.typeset.boxes import Box, stack

_FIGURE_MARGIN = 4.2
_GRIDS = ("intersection", "curves")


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
            raise CheckFailed(
                f"the chart fails its check, so it was not written: it is out by {report.max_error_mm:.3g} mm where "
                f"{report.allowed_error_mm:.3g} mm is allowed, and {report.overlaps} labels overlap; narrow its ranges"
            )
        return self


@np.errstate(all="ignore")  # where a formula is undefined it gives nan, which no mark may then hold
def compose(model: Model, options: Options) -> Plate:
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
    """Of the kind asked for. Left to itself, it prefers alignment and falls back on a grid."""
    problem = model.problem
    freedom, kind = problem.relation.freedom, options.kind or model.spec.kind
    if kind is None and (model.panels or (freedom == 1 and len(problem.shown) > 2)):
        kind = _GRIDS[freedom == 1]
    try:
        return _drawn(model, options, width, height, kind or "alignment")
    except Unsuited as reason:
        if freedom > 2:
            raise Unsuited(
                f"cannot chart these {len(problem.shown)} variables: {reason}; {_what_to_fix(model, options)}"
            ) from None
        if kind not in (None, "alignment"):
            raise
        plate = _drawn(model, options, width, height, _GRIDS[freedom == 1])
        instead = "an intersection chart" if freedom == 2 else "a curve"
        plate.remarks.insert(0, f"drawn as {instead}, since no alignment chart serves: {reason}")
        return plate


def _what_to_fix(model: Model, options: Options) -> str:
    """Tries fixing the inputs one at a time, and names those that would do."""
    problem = model.problem
    middles = {n: float(f"{np.median(problem.solutions[n]):.2g}") for n in problem.inputs}
    good = []
    for name, value in middles.items():
        with suppress(ChartError):
            fixed = overridden(model, {name: value})
            _drawn(fixed, Options(examples=()), 420, 297, options.kind if options.kind in _GRIDS else "alignment")
            good.append(name)
    if good:
        return f"fix one variable: {' or '.join(good)} would do, as {good[-1]}={middles[good[-1]]:g}"
    enough = list(islice(reversed(middles), problem.relation.freedom - 2))
    return f"fix {' and '.join(enough)}, as {' '.join(f'{name}={middles[name]:g}' for name in enough)}"


def _drawn(model: Model, options: Options, width: float, height: float, kind: str) -> Plate:
    captions, theme = Captions(model, options.lang), theme_for(options.theme, model.spec.style)
    sizes = Sizes(min(math.sqrt(width * height / (210 * 297)), min(width, height) / 150, 8))
    title = options.title if options.title is not None else captions.words(model.spec.title)
    named = title or captions.say("title", model.problem.answer)
    # The key tells of the chart, and the chart gets what room the key leaves: so the key is first set from a guess.
    drawn, reserve = _guess(model, captions, kind), 0.0
    for _ in range(4):
        canvas = Canvas(width, height, captions, theme, sizes)
        page = (
            _Figure(canvas, options.title)
            if options.size
            else _Sheet(canvas, named if options.title is None else title)
        )
        reserve = max(reserve, page.foot(drawn).height)
        canvas.bounds = page.room._replace(bottom=page.room.bottom + reserve + page.gap * bool(reserve))
        if canvas.bounds.height < 30:
            raise Crowded("the title and key leave no room for the chart")
        drawn = (draw_grids if kind in _GRIDS else draw_alignment)(canvas, canvas.bounds, kind, options.examples)
        if (foot := page.foot(drawn)).height <= reserve + 0.3 * page.gap * bool(reserve):
            page.finish(foot, max(reserve, foot.height))
            break
        reserve = foot.height
    else:
        raise Crowded("the key leaves no room for the chart")
    spec = model.spec
    if drawn.alignment and (spec.marks or spec.bands or spec.lines or spec.points):
        canvas.remarks.append(
            "an alignment chart has no place for marked points, bands or extra lines; they are left out"
        )
    scene = canvas.scene(named)
    return Plate(scene, check(scene, canvas, drawn), drawn, captions, canvas.occupied, sizes, canvas.remarks)


def _guess(model: Model, captions: Captions, kind: str) -> DrawnChart:
    """A chart whose key is about as long as the real one's will be."""
    problem = model.problem
    steps = problem.relation.freedom - 1
    drawn = DrawnChart(
        "chain" if steps > 1 else kind, slips={name: (1.1 + i, False) for i, name in enumerate(problem.shown)}
    )
    drawn.reading = (
        [captions.say("join turn", "A", "A", "A")] * (2 * steps + 3)
        if steps > 1
        else [captions.say("intersection") + " " + captions.say("side scales")]
    )
    drawn.examples = [Example(problem.inputs, [dict.fromkeys(problem.shown, 12.34)])] * len(model.spec.examples or [0])
    drawn.examples *= not any(axes.bars for axes in model.panels)
    return drawn


class _Sheet:
    def __init__(self, canvas: Canvas, title: str) -> None:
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

    def foot(self, drawn: DrawnChart) -> Box:
        return key(self.canvas, drawn, self.room.width, not self.shown)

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

    def foot(self, drawn: DrawnChart) -> Box:
        canvas = self.canvas
        texts = [" ".join(drawn.reading[:-1])] if drawn.construction == "chain" and drawn.alignment else []
        texts += [fidelity(canvas, drawn)] * (drawn.construction == "fitted") + [" ".join(canvas.footnotes)] * bool(
            canvas.footnotes
        )
        return stack([canvas.captions.paragraph(canvas.notes, text, self.room.width) for text in texts], 0.5)

    def finish(self, foot: Box, reserve: float) -> None:
        if foot.texts:
            self.canvas.put_at(foot, self.room.left, self.room.bottom + reserve)
