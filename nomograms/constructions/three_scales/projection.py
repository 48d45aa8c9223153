"""Chooses the projective transformation under which three curved scales are easiest to read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, permutations

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.formula.algebra.expression import Range
from nomograms.formula.decomposition.determinant import whitening
from nomograms.formula.domain.ranges import is_open, share_of, spread
from nomograms.geometry.minimise import minimise
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale
from nomograms.geometry.space import Space
from nomograms.reading.slips import SLIP_MM
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

_POINTS, _CASES = 25, 70
_SETTING = 0.2  # the weight of each given scale
_SQUARE = np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])
_TIDY_BONUS = 0.35  # what a symmetrical layout is worth, in the logarithm of the reading error
_BEND, _BESIDE = 0.6, 1.0  # prices: for each radian, and for the whole length of a scale
_APART = 0.05  # for half their length at least, two scales must stand this share of the chart apart


@dataclass(frozen=True)
class Projection:
    """Each variable's point in homogeneous coordinates, and the formula to judge a layout by."""

    construction: str
    curves: Mapping[str, Callable[[Array], Array]]
    spans: Mapping[str, Range]
    analysis: Analysis

    def __call__(self, space: Space) -> Plan:
        names = list(self.curves)
        margin = max(max(space.girth[name]) for name in names)
        judge = _Judge(self, np.array([space.width - 2 * margin, space.height]), space)
        with np.errstate(all="ignore"):
            matrix = judge.best()
        matrix = judge.white @ matrix

        def scale(name: str) -> Scale:
            return Scale(name, self.spans[name], lambda value: plane.projected(self.curves[name](value) @ matrix))

        chart = Plan(self.construction, tuple(map(scale, names)), (Link("join", tuple(names)),))
        ends = np.array([s.point(np.array(s.span)) for s in chart.scales])
        across = ends[:, :, 0].mean(axis=1)
        first, last = (
            (space.order[0], space.order[-1])
            if space.order
            else sorted(
                (names[across.argmin()], names[across.argmax()]), key=lambda n: (n == space.answer, names.index(n))
            )
        )
        rises = np.sign(np.diff(ends[:, :, 1])).sum()
        flip = [1 if across[names.index(first)] <= across[names.index(last)] else -1, 1 if rises >= 0 else -1]
        chart = Plan(chart.construction, tuple(chart.scales[i] for i in np.argsort(across * flip[0])), chart.links)
        chart = chart.mapped(lambda p: p * flip).filling(margin, space.width - margin, space.height)
        return replace(chart, price=_awkwardness(chart, min(space.width, space.height)))


def _awkwardness(chart: Plan, size: float) -> float:
    """The price of scales that bend far, or run close beside each other."""
    points = [scale.point(scale.value_at(np.linspace(0, scale.length, 40))) for scale in chart.scales]
    price = 0.0
    for i, own in enumerate(points):
        headings = plane.unit(np.diff(own, axis=0))
        price += _BEND * max(float(np.abs(plane.cross(headings[1:], headings[:-1])).sum()) - 0.8, 0)
        apart = np.min([plane.nearest_on(other, own)[0] for other in points[:i] + points[i + 1 :]], axis=0)
        price += _BESIDE * max(float(np.mean(apart < _APART * size)) - 0.25, 0)
    return round(float(np.nan_to_num(price, nan=9)), 4)


class _Judge:
    def __init__(self, curved: Projection, size: Array, space: Space) -> None:
        self.size, self.names, self.order = size, list(curved.curves), space.order
        shares = np.linspace(0, 1, _POINTS)
        with np.errstate(all="ignore"):
            points = np.array([curve(spread(curved.spans[n], shares)) for n, curve in curved.curves.items()])
        if not np.isfinite(points).all() or not points.any(axis=-1).all():
            raise Unsuited("the formula is undefined on part of the ranges")
        self.white = whitening(points.reshape(-1, 3))
        self.points = points @ self.white
        problem = curved.analysis.problem
        self.growth = space.growth
        self.answer = self.names.index(problem.answer)
        self.cases, self.nudged, self.steps = (
            np.array(x) for x in zip(*(self.sampled(curved, name) for name in self.names))
        )
        self.weights = np.where(
            np.arange(3) == self.answer, 0, [0 if name in problem.series else _SETTING for name in self.names]
        )

    def sampled(self, curved: Projection, name: str) -> tuple[Array, Array, Array]:
        """The points of some typical cases, those of values a hair away, and that hair as a share of the spread."""
        problem, span = curved.analysis.problem, curved.spans[name]
        every = problem.typical[name]
        values = np.clip(every[:: max(len(every) // _CASES, 1)], *span)
        shares = share_of(span, values)
        nudged = spread(span, shares + np.where(shares < 0.5, 1e-5, -1e-5))
        levels = np.log(np.abs(every)) if name not in problem.signed else every
        by_ratio = name not in problem.signed and np.ptp(np.quantile(levels, [0.05, 0.95])) >= np.log(20)
        level = (
            (lambda v: share_of(span, v))
            if is_open(span)
            else (lambda v: np.log(np.abs(v)))
            if by_ratio
            else np.asarray
        )
        steps = np.abs(level(nudged) - level(values)) / (np.ptp(np.quantile(level(every), [0.05, 0.95])) or 1)
        return curved.curves[name](values) @ self.white, curved.curves[name](nudged) @ self.white, steps

    def error(self, matrices: Array, low: Array, high: Array) -> Array:
        """As a plan is rated: the answer's share in nine cases of ten, and the given variables' own."""
        at, nudged = (
            (plane.projected(p[None] @ matrices[:, None]) - low) / (high - low) * self.size
            for p in (self.cases, self.nudged)
        )
        pace, ways = plane.length(nudged - at) / self.steps, plane.unit(nudged - at)
        levers = np.roll(at, 1, axis=1) - np.roll(at, 2, axis=1)
        effects = np.abs(plane.cross(levers, ways))
        slips = np.sqrt((np.maximum(effects, 0.5 * plane.length(levers)) ** 2).sum(axis=1))
        errors = np.concatenate([(slips / effects[:, self.answer] / pace[:, self.answer])[:, None], 1 / pace], axis=1)
        shares = 100 * SLIP_MM * np.sort(np.nan_to_num(errors, nan=1e9), axis=2)[..., int(0.9 * (errors.shape[2] - 1))]
        logs = np.log(np.clip(shares * self.growth, 0.2, 100))
        return logs[:, 0] + (logs[:, 1:] + 2 * np.maximum(logs[:, 1:] - 0.3, 0)) @ self.weights

    def best(self) -> Array:
        """A tidy layout, with the ends of two scales at the corners of a trapezoid, unless another is far better."""
        squares = np.array(
            [
                self.squared(plane.homography(np.r_[self.points[a, [0, -1]], self.points[b, [0, -1]][::way]], _SQUARE))
                for a, b in combinations(range(3), 2)
                for way in (1, -1)
            ]
        )
        tapers = np.linspace(-0.8, 0.8, 17)
        leans = np.r_[plane.xy(tapers, 0), plane.xy(0, tapers)]
        keystones = np.tile(np.eye(3), (len(leans), 1, 1))
        keystones[:, :2, 2] = leans
        tidy = (squares[:, None] @ keystones).reshape(-1, 3, 3)
        costs = self.cost(tidy) + np.tile(0.1 * leans.any(axis=1), len(squares))
        views = np.linalg.qr(np.random.default_rng(1909).standard_normal((150, 3, 3)))[0]
        starts = np.r_[tidy[[costs.argmin()]], views]
        if (start_costs := self.cost(starts)).min() > 1e6:
            raise Unsuited("one of its scales would run off to infinity within the ranges")
        start = self.squared(starts[start_costs.argmin()])

        def bent(rows: Array) -> Array:
            return start @ (np.eye(3) + np.c_[rows, np.zeros(len(rows))].reshape(-1, 3, 3))

        trials = np.random.default_rng(1929).standard_normal((90, 8)) * np.linspace(0, 0.5, 90)[:, None]
        free = bent(minimise(lambda rows: self.cost(bent(rows)), trials, 14, 48, 0.5, 0.0)[None])
        return free[0] if self.cost(free)[0] < costs.min() - _TIDY_BONUS else tidy[costs.argmin()]

    def squared(self, matrix: Array) -> Array:
        """Followed by the stretch that brings the chart to the square between -1 and 1."""
        points = plane.projected(self.points @ matrix).reshape(-1, 2)
        low, size = points.min(axis=0), np.ptp(points, axis=0)
        return matrix @ np.array([[2 / size[0], 0, 0], [0, 2 / size[1], 0], [*(-1 - 2 * low / size), 1]])

    def cost(self, matrices: Array) -> Array:
        """The logarithm of the typical error in a reading, with penalties for scales that lean or crowd each other."""
        moved = self.points[None] @ matrices[:, None]
        finite = (np.abs(np.sign(moved[..., 2]).sum(axis=2)) == _POINTS).all(axis=1)
        points = plane.projected(moved)
        rows = points.reshape(len(points), -1, 2).transpose(0, 2, 1).copy()  # numpy is slow across a short last axis
        low, high = rows.min(axis=2)[:, None, None], rows.max(axis=2)[:, None, None]
        points = (points - low) / (high - low) * self.size
        cost = self.error(matrices, low, high)
        steps = plane.length(np.diff(points, axis=2))
        cost += 10 * np.clip(0.5 - steps.sum(axis=2) / self.size.min(), 0, None).sum(axis=1)
        weights = steps / steps.sum(axis=2, keepdims=True)
        middles = (points[:, :, 1:] + points[:, :, :-1]) / 2
        for a, b in combinations(range(3), 2):
            x, y = (middles[:, a, None, :, i].copy() - points[:, b, :, None, i] for i in (0, 1))
            apart = np.sqrt((x * x + y * y).min(axis=1)) / self.size.min()
            cost += (weights[:, a] * (1.2 * np.exp(-apart / 0.15) + 3 * np.clip(1 - apart / (2.5 * _APART), 0, 1))).sum(
                axis=1
            )
        heading = plane.unit(np.diff(points, axis=2))
        cost += 0.6 * (heading[..., 0] ** 2).mean(axis=(1, 2))
        if self.order:
            x = points[..., 0].mean(axis=2)[:, [self.names.index(name) for name in self.order]]
            cost += 5 * (np.diff(x).prod(axis=1) < 0)
        return np.nan_to_num(np.where(finite, cost, 1e9), nan=1e9).round(7)


def require_legible(chart: Plan, size: float, approximate: bool) -> None:
    """Scales must be long, must not double back, and must stand apart for most of their length."""
    samples = {}
    for scale in chart.scales:
        steps = np.diff(scale.point(spread(scale.span, np.linspace(0, 1, 200))), axis=0)
        if not np.isfinite(steps).all() or scale.length < (0.3 if approximate else 0.08) * size:
            raise Unsuited(f"the scale of {scale.name} would be too short to read")
        if ((plane.unit(steps[1:]) * plane.unit(steps[:-1])).sum(axis=1) < 0.8).any():
            raise Unsuited(f"the scale of {scale.name} would turn back on itself")
        samples[scale.name] = scale.point(scale.value_at(np.linspace(0, scale.length, 60)))
    for one, other in permutations(chart.scales, 2):
        if np.quantile(plane.nearest_on(other.spine, samples[one.name])[0], 0.5) < _APART * size:
            raise Unsuited(f"the scales of {one.name} and {other.name} would run too close together")
