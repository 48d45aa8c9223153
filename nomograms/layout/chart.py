"""Lays out a plan, whichever construction made it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from nomograms.formula.algebra.expression import Range
from nomograms.geometry.plan import Plan
from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import requested
from nomograms.layout.panels.insets import InsetLines, NetLines, draw_frames
from nomograms.layout.panels.plots import Plot, frames_for
from nomograms.layout.rulers.repeats import repeat_name
from nomograms.layout.rulers.sidescales import SideScales
from nomograms.layout.scales import FreeScales
from nomograms.layout.worked_example.choosing import as_read, own_example
from nomograms.layout.worked_example.tracing import traced
from nomograms.model.model import Model
from nomograms.reading.slips import SLIP_MM


def outlined(canvas: Canvas, plan: Plan) -> DrawnChart:
    """The plan in its place, with what can be told of it before anything is drawn."""
    free = FreeScales(canvas, plan)
    plan = _with_panels_that_fit(canvas, free.placed(plan))
    drawn = DrawnChart(plan, {scale.key: scale for scale in plan.scales}, letters=free.letters(plan))
    drawn.beside = _side_scales(canvas, free, plan).wanted
    drawn.spans = _spans(canvas.model, plan)
    return drawn


def _side_scales(canvas: Canvas, free: FreeScales, plan: Plan) -> SideScales:
    # An axis carries one second unit on its far side, unless a companion scale is there.
    axes = {axis.name for p in plan.panels for axis, other in ((p.x, p.top), (p.y, p.right)) if not other}
    return SideScales(canvas, axes | {scale.name for scale in plan.scales if free.also.get(scale.name)}, plan.variables)


def draw_chart(canvas: Canvas, plan: Plan, asked: Sequence[Mapping[str, Any]] | None) -> DrawnChart:
    """Within the canvas's bounds: scales and axes first, then what lies between them, and its lettering last."""
    free, drawn = FreeScales(canvas, plan), outlined(canvas, plan)
    if len(drawn.plan.panels) < len(plan.panels):
        canvas.remarks.append(
            f"at this size there is room for only {len(drawn.plan.panels)} of the {len(plan.panels)} panels"
        )
    plan, beside = drawn.plan, _side_scales(canvas, free, drawn.plan)
    canvas.links += plan.links
    drawn.frames = frames_for(canvas, plan.panels, canvas.bounds._replace(right=canvas.bounds.right - beside.width))
    beside.draw(canvas.bounds, min((frame.corner[1] for frame in drawn.frames), default=free.origin[1]))
    drawn.extra_rulers += beside.rulers
    draw_frames(canvas, plan)
    free.draw(drawn)
    plots = [Plot(canvas, panel, frame, drawn) for panel, frame in zip(plan.panels, drawn.frames)]
    among: list[InsetLines | NetLines] = [InsetLines(canvas, drawn, inset) for inset in plan.insets]
    among += [NetLines(canvas, drawn, net) for net in plan.nets]

    for name in canvas.model.problem.core if plan.scales else ():
        if name not in plan.variables:
            canvas.remarks.append(f"{name} has no scale, since a variable that it depends on is used again after it")
            del drawn.spans[name]
    for scale in (scale for scale in plan.scales if not scale.turning):
        drawn.note_slip(scale.name, scale.slip(SLIP_MM, drawn.spans[scale.name]))
    examples = requested(canvas.model, asked, drawn.spans)
    examples = own_example(canvas, drawn) if examples is None else examples
    drawn.examples = [as_read(drawn, example, canvas.model.series) for example in examples]

    for plot in plots:
        plot.draw_lines()
    tracings = [traced(canvas, drawn, example) for example in drawn.examples]
    for tracing in tracings:
        tracing.draw_lines(canvas)
    for plot in plots:
        plot.name_lines(captioned=plot is plots[0])
    for lines in among:
        lines.name_lines()
    for tracing in tracings:
        tracing.letter(canvas, drawn)
    for ruler in (*drawn.rulers[: len(plan.scales)], *drawn.extra_rulers):
        if plan.is_joined(ruler.scale.key) or not plan.insets_on(ruler.scale.key):
            repeat_name(ruler, drawn.letters.get(ruler.scale.key))
    for plot in plots:
        plot.finish()
    for lines in among:
        lines.finish()
    return drawn


def _with_panels_that_fit(canvas: Canvas, plan: Plan) -> Plan:
    room = max(int(max(canvas.bounds.width / 65, canvas.bounds.height / 50) / canvas.sizes.zoom), 1)
    if len(plan.panels) <= room:
        return plan
    lost = {link for panel in plan.panels[room:] for link in panel.links}
    return replace(plan, panels=plan.panels[:room], links=tuple(link for link in plan.links if link not in lost))


def _spans(model: Model, plan: Plan) -> dict[str, Range]:
    spans = {name: model.problem.ranges[name] for name in model.problem.shown}
    for name in spans:
        if ends := [end for scale in plan.scales if scale.name == name for end in scale.span]:
            spans[name] = min(ends), max(ends)
    return spans | {axis.name: axis.span for panel in plan.panels[:1] for axis in (panel.x, panel.y) if axis.name}
