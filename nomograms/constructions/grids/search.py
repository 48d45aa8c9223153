"""Seeks the variables to put on the axes of a grid, and how to graduate them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.grids.axes import panel_of, plan_of, with_headroom
from nomograms.constructions.grids.graduations import UNUSUAL, plain_ways, unusual_ways
from nomograms.constructions.rating import family_gradient, rated
from nomograms.formula.domain.ranges import is_open, is_wide, rounded_outward, share_of
from nomograms.formula.roots.bracketing import Function
from nomograms.formula.roots.relation import settles
from nomograms.geometry.frame import Axis, graduating_function
from nomograms.geometry.panel import Panel
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space
from nomograms.model.chartfile.schema import Axes
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

# Prices, in the logarithm of the answer's error.
_BY_DATA = 0.25
_ANSWER_IN_FAMILY = 0.3  # an answer is easier to interpolate on an axis
_SERIES_ON_AXIS = 0.4
_EMPTY = 0.5  # for the whole frame, in proportion
_FOLDED = 6  # for lines of a family that lie over each other, likewise
_TANGLED = 0.8  # for two families that run the same way
_ROUND = -0.6  # circles that are kept round


def grids(analysis: Analysis, space: Space, straightened: bool) -> Iterator[Plan]:
    model, problem = analysis.model, analysis.problem
    if analysis.freedom > 2:
        raise Unsuited(f"it has room for two free variables, and here there are {analysis.freedom}")
    if model.panels or analysis.freedom == 1:
        panels = [panel_of(model, i, keys, straightened) for i, keys in enumerate(model.panels or _curves(analysis), 1)]
        if not model.panels and len(panels) == len(panels[0].curves) == 1:
            yield _Search(analysis, space, panels[0], False).best()
        else:
            yield plan_of(panels)
        return
    far = {leader: name for name, leader in reversed(problem.followers.items())}
    plans = []
    for x, y in _pairs(analysis):
        keys = Axes(
            x=x,
            y=y,
            top=far.get(x, ""),
            right=far.get(y, ""),
            families=tuple(n for n in problem.core if n not in (x, y)),
        )
        search = _Search(analysis, space, panel_of(model, 1, keys, straightened), straightened)
        plans.append((search.best(), search))
    ranked = [plan for plan, search in sorted(plans, key=lambda pair: pair[1].cost(pair[0]))]
    # Two results that are the coordinates of a point ask for that plane.
    drawing = [p for p in ranked if p.panels[0].slope and set(p.panels[0].families) == set(problem.inputs)]
    yield from [replace(plan, settled=True) for plan in drawing] or ranked


def _curves(analysis: Analysis) -> list[Axes]:
    """A panel for each unit."""
    (x,), by_unit = analysis.problem.inputs, dict[str, list[str]]()
    for name in (name for name in analysis.names if name != x):
        by_unit.setdefault(analysis.model.variables[name].unit or name, []).append(name)
    return [Axes(x=x, y=tuple(names)) for names in by_unit.values()]


def _pairs(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """A given variable goes along the bottom. An answer that stays the same over a whole region must be on an axis."""
    problem = analysis.problem
    flat = {name for name in analysis.names if np.mean(~analysis.slopes[name].any(axis=1)) > 0.02}
    ordered = sorted(analysis.names, key=lambda name: name not in problem.inputs)
    pairs = [pair for pair in combinations(ordered[:6], 2) if settles(problem.relation, set(pair))]
    yield from [pair for pair in pairs if flat <= set(pair)] or pairs


class _Search:
    """Over the graduations of one pair of axes."""

    def __init__(self, analysis: Analysis, space: Space, usual: Panel, straightened: bool) -> None:
        self.analysis, self.space, self.usual, self.straightened = analysis, space, usual, straightened
        self.problem = analysis.problem
        self.tenths = cache(self._tenths)

    def cost(self, plan: Plan) -> float:
        return rated(plan, self.analysis, self.space).cost

    def best(self) -> Plan:
        usual = self.usual
        xs, ys = (self.graduations(axis, upright) for axis, upright in ((usual.x, False), (usual.y, True)))
        price, x, y = self.price_of_pair(), xs[0], ys[0]

        def plan(x: tuple[Axis, float], y: tuple[Axis, float]) -> Plan:
            panel = replace(usual, x=x[0], y=y[0])
            empty = _EMPTY * self.emptiness(panel) if panel.families else 0
            return replace(
                plan_of([panel]), described=f"axes {usual.x.name} and {usual.y.name}", price=price + x[1] + y[1] + empty
            )

        @cache
        def cost(x: tuple[Axis, float], y: tuple[Axis, float]) -> float:
            return self.cost(plan(x, y))

        for _ in range(3):
            y = min(ys, key=lambda y: cost(x, y))
            x, before = min(xs, key=lambda x: cost(x, y)), x
            if x is before:
                break
        if not self.has_circles():
            return plan(x, y)
        square = plan(*((self.axis(axis.name, np.asarray, False), _ROUND / 2) for axis in (usual.x, usual.y)))
        return replace(square, panels=(replace(square.panels[0], slope=1),))

    def axis(self, name: str, function: Function, upright: bool) -> Axis:
        span = self.problem.ranges[name]
        if name in self.problem.derived:
            roomy = upright and function is np.asarray and not self.usual.families
            span = rounded_outward(
                with_headroom(span, bool(self.analysis.model.spec.marks)) if roomy else span, function, 0.08
            )
        return Axis(name, span, function)

    def graduations(self, usual: Axis, upright: bool) -> list[tuple[Axis, float]]:
        """Each with its price, the usual one first."""
        name, problem = usual.name, self.problem
        (low, high), ways = problem.ranges[name], [(usual.function, 0.0)]
        if name in problem.scales or is_open(usual.span):
            return [(usual, 0)]
        ways += plain_ways((low, high))
        if self.straightened:
            with suppress(Unsuited):
                among = (self.usual.x.name, self.usual.y.name, *self.usual.families[:1])
                ways.append((graduating_function(problem, name, "anamorphic", (low, high), among), UNUSUAL / 2))
            ways += unusual_ways((low, high))
            ways.append((self.by_data(name), _BY_DATA))
        return [(self.axis(name, function, upright), price) for function, price in ways]

    def by_data(self, name: str) -> Function:
        """Drawn out where the typical cases lie and the answer moves fastest."""
        problem, span = self.problem, self.problem.ranges[name]
        values, weights = problem.typical[name], np.ones(len(problem.typical[name]))
        if name in problem.inputs:
            answers = problem.typical[problem.answer]
            rates = np.abs(self.analysis.slopes[problem.answer][:, problem.inputs.index(name)]) * (
                values if span[0] > 0 else 1
            )
            rates = np.nan_to_num(rates / (np.abs(answers) if is_wide(problem.ranges[problem.answer], 20) else 1))
            weights = np.minimum(rates, np.quantile(rates, 0.97)) + 0.1 * rates.mean() + 1e-300
        order = np.argsort(values)
        middles = np.interp(
            np.linspace(0.03, 0.97, 16), np.cumsum(weights[order]) / weights.sum(), share_of(span, values[order])
        )

        def function(value: Array) -> Array:
            share = share_of(span, np.asarray(value))
            return 0.5 * share + np.tanh((share[..., None] - middles) / 0.12).mean(axis=-1)

        return function

    def emptiness(self, panel: Panel) -> float:
        return 1 - np.count_nonzero(np.bincount(10 * self.tenths(panel.x) + self.tenths(panel.y))) / 100

    def _tenths(self, axis: Axis) -> Array:
        """In which tenth of the axis each case lies."""
        return np.clip(np.nan_to_num(axis.share(self.analysis.many_solutions[axis.name])) * 10, 0, 9).astype(int)

    @cached_property
    def moves(self) -> Array:
        """Of the point, with each input, if the axes were even and in one unit."""
        return np.stack([self.analysis.slopes[axis.name] for axis in (self.usual.x, self.usual.y)], axis=-1)

    @np.errstate(all="ignore")
    def price_of_pair(self) -> float:
        panel, problem = self.usual, self.problem
        if not panel.families:
            return 0.0
        turning = np.sign(plane.cross(self.moves[:, 0], self.moves[:, 1]))
        folded = min(np.mean(turning > 0), np.mean(turning < 0))
        if problem.answer in panel.families:  # several roots for one point
            points = np.unique([problem.typical[name] for name in problem.inputs], axis=1).shape[1]
            folded += 0 if problem.series else 0.5 * (1 - points / len(turning))
        price = min(_FOLDED * float(folded), 0.3 if set(panel.families) <= problem.series.keys() else 2.5)
        price += _ANSWER_IN_FAMILY * (problem.answer in panel.families)
        price += _SERIES_ON_AXIS * sum(axis.name in problem.series for axis in (panel.x, panel.y))
        sizes = np.stack([axis.rate(problem.typical[axis.name]) for axis in (panel.x, panel.y)], axis=-1)[:, None]
        for one, other in combinations(panel.families, 2):
            a, b = (
                plane.unit(family_gradient(self.moves * sizes, self.analysis.slopes[name])) for name in (one, other)
            )
            price += _TANGLED * max(1 - float(np.median(np.nan_to_num(np.abs(plane.cross(a, b))))) / 0.4, 0)
        return price

    @np.errstate(all="ignore")
    def has_circles(self) -> bool:
        """Whether the axes measure the same thing: on equal scales, a family is of circles or two cross squarely."""
        panel, variables = self.usual, self.analysis.model.variables
        names = panel.x.name, panel.y.name
        if (
            not panel.families
            or variables[names[0]].unit != variables[names[1]].unit
            or self.problem.scales.keys() & names
        ):
            return False
        if any(is_open(axis.span) for axis in (panel.x, panel.y)):
            return False
        points = plane.xy(*(self.problem.typical[name] for name in names))
        normals = [plane.unit(family_gradient(self.moves, self.analysis.slopes[name])) for name in panel.families]
        sines = [plane.cross(normal, plane.unit(points)) for normal in normals]
        sines += [(a * b).sum(axis=-1) for a, b in combinations(normals, 2) if np.nanstd(np.abs(a[:, 0])) > 0.01]
        return any(np.mean(np.abs(sine) < 1e-4) > 0.9 for sine in sines)
