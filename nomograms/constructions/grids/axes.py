"""The panels that a chart file asks for, and how their axes run."""

from collections.abc import Sequence

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.decomposition.sums_and_products import separate
from nomograms.formula.domain.ranges import is_wide, rounded_outward
from nomograms.formula.roots.relation import EVERYWHERE, Relation
from nomograms.geometry.frame import Axis, graduating_function
from nomograms.geometry.panel import Panel
from nomograms.geometry.plan import CURVE_MM, Plan
from nomograms.model.chartfile.schema import Axes, several
from nomograms.model.model import Model
from nomograms.support.errors import ChartError, Unsuited


def plan_of(panels: Sequence[Panel]) -> Plan:
    construction = "curves" if panels[0].sparse or not panels[0].families else "intersection"
    links = tuple(link for panel in panels for link in panel.links)
    return Plan(construction, links=links, panels=tuple(panels), tolerance=CURVE_MM)


def _relation_for(model: Model, x: str, curve: str) -> Relation:
    """A curve stops at the ends of every declared range, but not because another curve leaves its frame."""
    others = {model.resolve(name) for axes in model.panels for name in several(axes.y)} - {curve, x}
    bounded = set(model.relation.ranges) - (others - set(model.problem.inputs))
    return model.problem.relation.unbounded(bounded)


def panel_of(model: Model, number: int, keys: Axes, straightened: bool) -> Panel:
    problem = model.problem
    x, curves = model.resolve(keys.x), tuple(map(model.resolve, keys.bars or several(keys.y)))
    families = tuple(map(model.resolve, keys.families))
    for name in (x, *curves, *families, *(model.resolve(n) for n in (keys.top, keys.right) if n)):
        if name not in problem.shown:
            raise ChartError(f"axes: {name} is fixed or hidden, so it cannot be plotted")
    if not curves or (not keys.bars and len({x, *curves, *families}) <= len(curves) + len(families)):
        raise ChartError("axes: x, y and the families must be different variables, and y (or bars) must be given")
    if len({model.variables[name].unit for name in (*curves, *([x] if keys.bars else []))}) > 1:
        raise ChartError(f"axes: {', '.join(curves)} share an axis, so they need the same unit")
    if problem.relation.freedom == 2:
        if len(curves) > 1 or keys.bars:
            raise ChartError("axes: with two free variables, y must be one variable; give one of them a value")
        edges = {x, curves[0], *(model.resolve(n) for n in (keys.top, keys.right) if n)}
        families = families or tuple(name for name in problem.shown if name not in edges)
    elif families:
        raise ChartError("axes: families need two free variables; give a parameter a range")
    among = (x, curves[0], *families[:1])
    panel = Panel(
        number,
        _axis(model, keys, (x, *curves) if keys.bars else (x,), straightened, among),
        Axis("", (0, 1), np.asarray) if keys.bars else _axis(model, keys, curves, straightened, among),
        {name: _relation_for(model, x, name) for name in curves},
        families,
        top=model.resolve(keys.top) if keys.top else None,
        right=model.resolve(keys.right) if keys.right else None,
        label=keys.label,
        bars=bool(keys.bars),
        slope=keys.slope,
        sparse=not straightened,
    )
    if panel.slope and panel.x.function is not panel.y.function:
        raise ChartError("axes: slope needs both axes logarithmic, or both linear")
    return panel


def _axis(model: Model, keys: Axes, names: tuple[str, ...], straightened: bool, among: tuple[str, ...]) -> Axis:
    problem, name = model.problem, names[0]
    own = [model.span(n, span) for key, span in keys.ranges.items() if (n := model.resolve(key)) in names]
    spans = own or [problem.ranges[n] for n in names]
    span = min(low for low, _ in spans), max(high for _, high in spans)
    if max(map(abs, span)) >= EVERYWHERE:
        raise ChartError(f"axes: only a variable's own range may end at inf, not that of the axis of {name}")
    scale = keys.scale or model.variables[name].scale
    if scale == "anamorphic" and len(among) < 3:  # there is no family for it to straighten
        scale = None
    if scale is None and straightened and _is_product(model, among):
        try:
            graduating_function(problem, name, scale := "anamorphic", span, among)
        except Unsuited:
            scale = None
    # A result is worth a logarithmic axis only if a linear one would squeeze most of it against the edge.
    squeezed = name in problem.inputs or np.median(problem.solutions[name]) < 0.3 * span[1]
    scale = scale or ("log" if squeezed and is_wide(span, 10 if straightened else 100) else "linear")
    function = graduating_function(problem, name, scale, span, among)
    if not own and any(n in problem.derived for n in names):
        upright = name != model.resolve(keys.x) or bool(keys.bars)
        span = rounded_outward(
            with_headroom(span, bool(model.spec.marks)) if upright and scale == "linear" else span,
            function,
            0.14 if upright else 0.08,
        )
    return Axis(name, span, function)


def _is_product(model: Model, among: tuple[str, ...]) -> bool:
    problem = model.problem
    if len(problem.relation.equations) > 1 or len(among) < 3:
        return False
    found = separate(problem.relation.equations[0], problem.ranges, problem.solutions)
    return bool(found and len(found.balances) == 1 and found.balances[0].is_product)


def with_headroom(span: Range, captions: bool) -> Range:
    """A peak should not touch the frame, and an axis that nearly reaches zero should start there."""
    low, high = span
    pad = 0.05 * (high - low)
    return 0.0 if 0 <= low < 0.3 * high else low - pad * (1 + 2 * captions), 0.0 if high == 0 else high + pad
