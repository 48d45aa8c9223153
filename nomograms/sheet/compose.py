"""Composes a whole sheet or a bare figure, and checks it."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.choose import Candidate, Choice, usual_orientation
from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.canvas.captions import Captions
from nomograms.layout.canvas.theme import Sizes, theme_for
from nomograms.layout.chart import draw_chart, outlined
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example, requested
from nomograms.layout.scales import FreeScales
from nomograms.model.graduated import as_drawn
from nomograms.model.model import Model
from nomograms.model.overrides import overridden
from nomograms.reading.cases import errors_of
from nomograms.reading.check import check
from nomograms.reading.reader import Reader
from nomograms.scene.occupancy import Occupancy
from nomograms.scene.sheet import Scene
from nomograms.sheet.advice import advice
from nomograms.sheet.fallbacks import Simpler, simpler
from nomograms.sheet.options import Options
from nomograms.sheet.page.key import KeyText, key_text, likely_key_text
from nomograms.sheet.page.pages import Figure, Sheet
from nomograms.sheet.report import Report, report_of
from nomograms.solving.for_check import ChartSolver
from nomograms.support import limits
from nomograms.support.errors import ChartError, CheckFailed, Crowded, Unsuited, holding_notes
from nomograms.support.progress import now

_USUAL_KEY = 0.13  # of the height of an A4 sheet
_GROWTHS = (1.15, 1.3, 1.5, 1.75, 2.1, 3, 6)
_TOLERABLE = 3  # the share of a small figure
_MOST_FAILURES = 4  # candidates that cannot be lettered, before giving up


@dataclass(frozen=True)
class Plate:
    scene: Scene
    report: Report
    drawn: DrawnChart
    captions: Captions
    occupied: Occupancy
    sizes: Sizes
    key: KeyText
    remarks: list[str]
    runners_up: Callable[[], list[Candidate]]  # they are sought only when asked for

    def passed(self) -> Plate:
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
    model = as_drawn(model)
    width, height = options.page(model.spec.orientation or usual_orientation(model, options.kind))
    try:
        return _composed(model, options, width, height)
    except Crowded as reason:
        if (options.size or options.distance) and (plate := _simplified(model, options, width, height)):
            return plate
        advice = _size_needed(model, options, width, height)
        raise Crowded(f"the chart would not be legible at {width:g}x{height:g}mm: {reason}; {advice}") from None


def _size_needed(model: Model, options: Options, width: float, height: float) -> str:
    sizes = [(math.ceil(width * growth / 5) * 5, math.ceil(height * growth / 5) * 5) for growth in _GROWTHS]
    sizes = [size for size in sizes if max(size) <= 1200]

    def fits(size: tuple[int, int]) -> bool:
        with suppress(ChartError):
            return bool(_composed(model, options, *size))
        return False

    i = bisect_left(sizes, True, key=fits)
    return (
        f"it needs about {sizes[i][0]}x{sizes[i][1]}mm" if i < len(sizes) else "use a larger sheet, or narrower ranges"
    )


def _simplified(model: Model, options: Options, width: float, height: float) -> Plate | None:
    """The fullest version that fits; once a variable must be held, the fullest that also reads tolerably."""
    plate = None
    for version in simpler(model, options.examples):
        with suppress(Crowded, Unsuited):
            plate = _Composer(version, options, width, height).plate()
            if not version.held or all(error["share"] < _TOLERABLE for error in plate.report.answer_error.values()):
                break
    return plate


def _composed(model: Model, options: Options, width: float, height: float) -> Plate:
    problem = model.problem
    try:
        composer = _Composer(Simpler(model), options, width, height)
        try:
            return composer.plate()
        except Crowded:
            if replace(composer.sizes, modest=True).main >= composer.sizes.main:
                raise
            return _Composer(Simpler(model), options, width, height, modest=True).plate()
    except Unsuited as reason:
        if problem.relation.freedom <= 2:
            raise
        advice = _what_to_fix(model, options)
        raise Unsuited(f"cannot chart these {len(problem.shown)} variables: {reason}; {advice}") from None


def _what_to_fix(model: Model, options: Options) -> str:
    """Tries fixing the inputs one at a time, and names those that would do."""
    problem = model.problem
    if len(problem.inputs) >= limits.CHAIN_VARIABLES:
        return f"give the others a value, as {problem.inputs[-1]}=1"
    middles = {}
    for name in problem.inputs:
        middle = problem.series[name][0].value if name in problem.series else np.median(problem.solutions[name])
        middles[name] = f"{float(f'{middle:.2g}'):g}{model.variables[name].graduated}"
        if model.variables[name].categorical:
            middles[name] = problem.series[name][0].label

    def would_do(name: str) -> bool:
        with suppress(ChartError), holding_notes():
            fixed = Simpler(overridden(model, {name: middles[name]}))
            return _Composer(fixed, Options(examples=(), kind=options.kind), 420, 297).choice().has_any()
        return False

    good = list(filter(would_do, middles))
    if good:
        return f"fix one variable: {' or '.join(good)} would do, as {good[-1]}={middles[good[-1]]}"
    enough = list(islice(reversed(middles), problem.relation.freedom - 2))
    return f"fix {' and '.join(enough)}, as {' '.join(f'{name}={middles[name]}' for name in enough)}"


class _Composer:
    """The key tells of the chart, and the chart gets what room the key leaves. So the key's height is guessed twice:
    roughly, to choose a plan, and closely from that plan, which is then stretched to fit."""

    def __init__(self, version: Simpler, options: Options, width: float, height: float, modest: bool = False) -> None:
        model, self.version = version.model, version
        self.model, self.options, self.width, self.height = model, options, width, height
        self.captions, self.solver = Captions(model, options.lang), ChartSolver(model)
        self.sizes = Sizes(
            min(math.sqrt(width * height / (210 * 297)), min(width, height) / 150, 8), options.metres, modest
        )
        self.title: str | None = options.title if options.title is not None else self.captions.words(model.spec.title)
        if options.title is None and not self.title:
            called = self.captions.label(model.problem.answer)
            self.title = called[:1].upper() + called[1:] if called[1:2].islower() else called or None
        self.named = self.title or self.captions.say("title", model.problem.answer)

    def blank(self, reserve: float) -> tuple[Canvas, Sheet | Figure]:
        """With so much height kept for the key."""
        canvas = Canvas(
            self.width, self.height, self.captions, theme_for(self.options.theme, self.model.spec.style), self.sizes
        )
        page = Figure(canvas, self.options.title) if self.options.size else Sheet(canvas, self.title)
        if self.version.held and self.options.size:
            values = [self.captions.statement(name, self.model.parameters[name]) for name in self.version.held]
            canvas.footnotes.append(f"{self.captions.say('fixed')} {self.captions.listed(values)}.")
        canvas.bounds = page.room._replace(bottom=page.room.bottom + (reserve + page.gap if reserve else 0))
        if canvas.bounds.height < 30:
            raise Crowded("the title and key leave no room for the chart")
        return canvas, page

    @cached_property
    def examples(self) -> list[Example] | None:
        return requested(self.model, self.options.examples, self.model.problem.ranges, quietly=True)

    @cached_property
    def rough(self) -> tuple[Canvas, Sheet | Figure]:
        return self.blank(0 if self.options.size else _USUAL_KEY * self.height / self.sizes.apparent**0.4)

    def choice(self) -> Choice:
        space = FreeScales(self.rough[0]).space(self.examples[0].solutions[0] if self.examples else {})
        return Choice(Analysis(self.model), self.options.kind, space)

    def plate(self) -> Plate:
        (canvas, page), examples, choice, failures = self.rough, self.examples, self.choice(), 0
        while True:
            candidate = choice.best()
            try:
                outline = outlined(canvas, candidate.plan)
                text = likely_key_text(
                    canvas, outline, candidate.rating.errors, 1 if examples is None else len(examples)
                )
                return self.drawn(choice, candidate, page.foot(text).height)
            except (Unsuited, Crowded) as reason:
                failures += 1
                if failures == _MOST_FAILURES:
                    raise
                choice.strike(candidate, reason)

    def drawn(self, choice: Choice, candidate: Candidate, reserve: float) -> Plate:
        now("Drawing")
        for _ in range(4):
            canvas, page = self.blank(reserve)
            room = FreeScales(canvas).space({}).height
            if candidate.plan.scales and room < min(25, choice.space.height / 2):
                raise Crowded("the scales would be too short")
            drawn = draw_chart(canvas, candidate.plan.heightened(room / choice.space.height), self.options.examples)
            errors = errors_of(Reader(canvas.scene(self.named)), self.solver)
            text = key_text(canvas, drawn, errors)
            foot = page.foot(text)
            if foot.height <= reserve + (0.3 * page.gap if reserve else 0):
                break
            reserve = foot.height
        else:
            raise Crowded("the key leaves no room for the chart")
        now("Checking")
        page.finish(foot, max(reserve, foot.height))
        spec, remarks = self.model.spec, choice.remarks(candidate) + canvas.remarks
        if self.version.left_out:
            remarks.insert(0, f"to fit this size, the chart leaves out {'; '.join(self.version.left_out)}")
        if not drawn.plan.panels and (spec.marks or spec.bands or spec.lines or spec.points):
            remarks.append(
                "only a grid of two variables has a place for marked points, bands or extra lines; they are left out"
            )
        if not (
            spec.kind or spec.axes or spec.order or spec.pairs or self.version.left_out
        ):  # an author who has laid the chart out needs no advice
            remarks += advice(
                choice.analysis, errors if not choice.asked else {}, math.sqrt(self.width * self.height / (210 * 297))
            )
        scene = canvas.scene(self.named)
        report = report_of(drawn, check(scene, self.solver), errors, self.model.assumptions)
        return Plate(
            scene,
            report,
            drawn,
            self.captions,
            canvas.occupied,
            self.sizes,
            text,
            remarks,
            partial(choice.runners_up, candidate),
        )
