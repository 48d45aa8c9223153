"""Three smooth scales fitted numerically, for formulas that have no exact alignment chart.

Each scale is a Chebyshev series. The ends of the two outer scales are held at the corners of a square, which settles
the projective freedom. What is minimised is the error in the values read, not the miss on paper: the miss alone
would be least with all three scales drawn on top of each other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.straightedge import grid_tables, proved, require_no_gaps
from nomograms.constructions.three_scales.fitting import ScaleFit
from nomograms.constructions.three_scales.projection import Projection, require_legible
from nomograms.formula.algebra.expression import Expr, Range
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import (
    completed,
    is_open,
    is_wide,
    rounded_inward,
    rounded_outward,
    share_of,
    spread,
)
from nomograms.formula.roots.bracketing import Function
from nomograms.formula.roots.relation import Solution
from nomograms.formula.tables.grid import GridTable
from nomograms.geometry.frame import Axis, plain_graduation, shifted_log
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

TOLERANCE = 0.001  # the worst miss allowed, as a share of the chart's size
_TERMS, _MORE_TERMS = 15, 21
_FEW_TERMS = (2, 3, 4, 6, 9)  # for a table, whose rounding a supple scale would follow
_NODES = (1 - np.cos(np.linspace(0, np.pi, 23))) / 2


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three and not analysis.problem.series


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require(3)
    tables = [(table, arguments) for table, arguments in grid_tables(analysis.problem) if table.arity == 2]
    yield proved(
        _fit_entries(analysis, space, *tables[0]) if tables else _fit_scales(analysis, space), analysis.problem
    )


def _fit_entries(analysis: Analysis, space: Space, table: GridTable, arguments: Sequence[Expr]) -> Plan:
    """The simplest scales that give each entry of a table as it is printed."""
    problem = analysis.problem
    require_no_gaps(problem)
    names = [*(argument.text for argument in arguments), problem.answer]
    columns = [own.ravel() for own in (*np.meshgrid(*table.heads, indexing="ij"), table.entries)]
    if set(names[:2]) != set(problem.inputs) or not np.allclose(
        problem.relation.unbounded().first(dict(zip(names[:2], columns)), problem.answer), columns[2], 1e-9, 0
    ):
        raise Unsuited("scales are fitted to a table only if it is the whole formula")
    axes = [
        Axis(name, (own.min(), own.max()), np.log if log else np.asarray)
        for name, own, log in zip(names, columns, table.logs)
    ]
    triples = [_argument(axis)(own) for axis, own in zip(axes, columns)]
    allowed = _argument(axes[2])(columns[2] + table.units.ravel() / 2) - triples[2]
    fits = (ScaleFit(triples, terms).within(allowed) for terms in _FEW_TERMS if 6 * terms - 8 < len(allowed))
    series = next((found for found in fits if found is not None), None)
    if series is None:
        raise Unsuited("fitted scales would not give every entry of the table as it is printed")
    curves = {axis.name: partial(_curve, _argument(axis), own) for axis, own in zip(axes, series)}
    spans = {name: problem.ranges[name] for name in names}
    chart = Projection("fitted", {name: curves[name] for name in (*problem.inputs, names[2])}, spans, analysis)(space)
    # Between the entries the interpolation follows their rounding, which the scales smooth away.
    unit = float((plane.length(chart.scale(names[2]).rate(columns[2])) * table.units.ravel()).max())
    between = _everywhere(problem, [replace(axis, span=spans[axis.name]) for axis in axes[:2]], spans[names[2]])
    return _measured(chart, names, between, space, unit)


def _fit_scales(analysis: Analysis, space: Space) -> Plan:
    problem = analysis.problem
    names = (*problem.inputs, problem.answer)
    spans = {name: problem.ranges[name] for name in names}
    spreads = [_telling_spread(problem, name) for name in names[:2]]
    grid = np.meshgrid(*(axis.value(_NODES) for axis in spreads), indexing="ij")
    known = {name: values.ravel() for name, values in zip(names, grid)}
    answers = problem.relation.unbounded().first(known, names[2]).reshape(grid[0].shape)
    for axis, name in enumerate(names[:2]):
        steps = np.diff(answers, axis=axis)
        steps = steps[np.abs(steps) > 1e-9 * np.abs(answers[np.isfinite(answers)]).max(initial=0)]
        if not steps.size or abs(np.sign(steps).mean()) < 0.5:
            raise Unsuited(f"{names[2]} both rises and falls with {name}, so no three scales can be fitted")
    if len(problem.relation.solve(known, names[2:])) > 1:
        raise Unsuited(f"{names[2]} has several values for one pair of the others, so no scales can be fitted")
    table = {name: np.r_[found, problem.solutions[name]] for name, found in completed(problem.relation, known).items()}
    reached = (float(table[names[2]].min()), float(table[names[2]].max()))
    # A fitted scale means nothing beyond the values that the others lead to, so it is hardly rounded at all.
    spans[names[2]] = rounded_inward(rounded_outward(reached, slack=0.004))

    arguments = [_argument(axis) for axis in (*spreads, _answer_spread(names[2], reached, table[names[2]]))]
    triples = [argument(table[name]) for name, argument in zip(names, arguments)]
    fit = ScaleFit(triples, _TERMS)
    series = fit.best()
    if TOLERANCE / 4 < fit.miss(series).max() < 5 * TOLERANCE:  # nearly there
        series = ScaleFit(triples, _MORE_TERMS).best()
    curves = {name: partial(_curve, arguments[i], series[i]) for i, name in enumerate(names)}
    chart = Projection("fitted", curves, spans, analysis)(space)
    return _measured(chart, names, _everywhere(problem, spreads, spans[names[2]]), space)


def _curve(argument: Function, series: Array, values: Array) -> Array:
    return plane.homogeneous(np.moveaxis(chebyshev.chebval(argument(values), series), 0, -1))


def _measured(chart: Plan, names: Sequence[str], unseen: Solution, space: Space, rounding: float = 0) -> Plan:
    require_legible(chart, min(space.width, space.height), approximate=True)
    allowed = _allowed_miss(chart) + rounding
    u, v, w = (chart.scale(name).point(unseen[name]) for name in names)
    miss = np.nanmax(plane.misalignment(u, v, w))
    astray = plane.length(plane.meeting(u, v, w, w + chart.scale(names[2]).tangent(unseen[names[2]])) - w)
    if miss <= allowed and not np.quantile(astray, 0.99) <= 3 * allowed:
        raise Unsuited(f"a straightedge would cross the fitted scale of {names[2]} too obliquely to trust")
    if not miss <= allowed:
        raise Unsuited(f"the best fitted scales miss by {miss:.2g} mm, where {allowed:.2g} mm is allowed")
    return replace(chart, tolerance=allowed, miss=_bound(u, v, w))


def _allowed_miss(chart: Plan) -> float:
    """In mm; the chart's size is the geometric mean of its width and height."""
    return TOLERANCE * float(np.sqrt(np.ptp(np.concatenate([scale.spine for scale in chart.scales]), axis=0).prod()))


def _everywhere(problem: Problem, spreads: Sequence[Axis], span: Range) -> Solution:
    """A close grid of solutions, closest at the edges, where a fit is worst."""
    shares = (1 - np.cos(np.linspace(0, np.pi, 60))) / 2
    grid = np.meshgrid(*(axis.value(shares) for axis in spreads))
    relation = problem.relation.within({problem.answer: span})
    return completed(relation, {axis.name: values.ravel() for axis, values in zip(spreads, grid)})


def _bound(u: Array, v: Array, w: Array) -> float:
    """On how far the answer can lie from the line through the given values, with a margin for cases not tried."""
    off = np.abs(plane.cross(plane.unit(v - u), w - u))[plane.length(v - u) > 5]
    return 1.15 * float(max(np.nanmax(off), np.nanmax(plane.misalignment(u, v, w)))) + 0.002


def _squeezes(span: Range) -> list[Function]:
    """Ways to spread a range, from even to ever more drawn out at its low end."""
    low, high = span
    if is_open(span):
        return [plain_graduation(span)]
    knees = (high - low) * np.array([0.3, 0.1, 0.03, 0.01, 0.003])
    usual = [lambda v: 0.75 * share_of(span, v) + 0.25 * (v - low) / (high - low)] if is_wide(span, 4) else [np.asarray]
    return [*usual, *(partial(shifted_log, low - knee) for knee in knees)]


def _telling_spread(problem: Problem, name: str) -> Axis:
    """That on which the answer is smoothest, so that few terms will do."""
    others = {other: float(spread(problem.ranges[other], 0.4)) for other in problem.inputs if other != name}

    axes = [Axis(name, problem.ranges[name], function) for function in _squeezes(problem.ranges[name])]
    answers = problem.relation.unbounded().first(
        {**others, name: np.array([a.value(_NODES) for a in axes])}, problem.answer
    )
    roughness = [
        np.abs(chebyshev.chebfit(2 * _NODES - 1, own, 14)[6:]).sum() / np.ptp(own) if np.isfinite(own).all() else 1
        for own in share_of(problem.ranges[problem.answer], answers)
    ]
    return axes[0 if roughness[0] < 0.003 else int(np.argmin(roughness))]


def _answer_spread(name: str, span: Range, values: Array) -> Axis:
    """The usual one, unless another spreads the answers far more evenly."""

    def unevenness(axis: Axis) -> float:
        return abs(float(np.median(axis.share(values))) - 0.5)

    usual, *more = (Axis(name, span, function) for function in _squeezes(span))
    return usual if unevenness(usual) < 0.2 else min((usual, *more), key=unevenness)


def _argument(axis: Axis) -> Function:
    """From values to -1..1."""
    return lambda values: 2 * axis.share(values) - 1
