"""Chooses the projective transformation under which three curved scales are easiest to read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from nomograms.errors import Unsuited
from nomograms.formula.determinant import whitening
from nomograms.formula.functions import Array
from nomograms.formula.ranges import share_of, spread
from nomograms.formula.tree import Range, Values
from nomograms.geometry import plane
from nomograms.geometry.alignment import Alignment, Brief
from nomograms.geometry.evolve import evolve
from nomograms.geometry.scale import Scale

_POINTS = 25
_SQUARE = np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])
_PLAIN_BONUS = 0.2  # outer scales that run from corner to corner are worth this much accuracy


@dataclass(frozen=True)
class Curved:
    """Each variable's point in homogeneous coordinates, and some solutions to judge a layout by."""

    construction: str
    curves: Mapping[str, Callable[[Array], Array]]
    spans: Mapping[str, Range]
    solutions: Values

    def __call__(self, brief: Brief) -> Alignment:
        names = list(self.curves)
        margin = max(max(brief.girth[name]) for name in names)
        judge = _Judge(self, np.array([brief.width - 2 * margin, brief.height]), brief)
        starts = judge.starts()
        with np.errstate(all="ignore"):
            costs = np.nan_to_num(judge.cost(starts), nan=1e9).round(7)
        if costs.min() > 1e6:
            raise Unsuited("one of its scales would run off to infinity within the ranges")
        matrix = starts[costs.argmin()]
        start = judge.squared(matrix)

        def bent(rows: Array) -> Array:
            return start @ (np.eye(3) + np.c_[rows, np.zeros(len(rows))].reshape(-1, 3, 3))

        trials = np.random.default_rng(1929).standard_normal((120, 8)) * np.linspace(0, 0.5, 120)[:, None]
        best = bent(evolve(lambda rows: judge.cost(bent(rows)), trials, 30, 60, 0.5, 0.0)[None])
        if judge.cost(best)[0] < costs.min() - _PLAIN_BONUS * (
            costs.argmin() < judge.plain and self.construction == "curved"
        ):
            matrix = best[0]
        matrix = judge.white @ matrix

        def scale(name: str) -> Scale:
            return Scale(name, self.spans[name], lambda value: plane.projected(self.curves[name](value) @ matrix))

        chart = Alignment(self.construction, tuple(map(scale, names)), (tuple(names),))
        ends = np.array([s.point(np.array(s.span)) for s in chart.scales])
        across = ends[:, :, 0].mean(axis=1)
        first, last = (
            (brief.order[0], brief.order[-1])
            if brief.order
            else sorted(
                (names[across.argmin()], names[across.argmax()]), key=lambda n: (n == brief.answer, names.index(n))
            )
        )
        rises = np.sign(np.diff(ends[:, :, 1])).sum()
        flip = [1 if across[names.index(first)] <= across[names.index(last)] else -1, 1 if rises >= 0 else -1]
        chart = Alignment(chart.construction, tuple(chart.scales[i] for i in np.argsort(across * flip[0])), chart.joins)
        return chart.mapped(lambda p: p * flip).filling(margin, brief.width - margin, brief.height)


class _Judge:
    def __init__(self, curved: Curved, size: Array, brief: Brief) -> None:
        self.size, self.names, self.order = size, list(curved.curves), brief.order
        shares = np.linspace(0, 1, _POINTS)
        with np.errstate(all="ignore"):
            points = np.array([curve(spread(curved.spans[n], shares)) for n, curve in curved.curves.items()])
        if not np.isfinite(points).all():
            raise Unsuited("the formula is undefined on part of the ranges")
        self.white = whitening(points.reshape(-1, 3))
        self.points = points @ self.white
        places = np.array([share_of(curved.spans[name], curved.solutions[name][:70]) for name in self.names])
        places = np.clip(places * (_POINTS - 1), 0, _POINTS - 1 - 1e-9)
        self.index, self.part = places.astype(int), (places % 1)[..., None]
        self.plain = 0

    def starts(self) -> Array:
        """Each pair of scales run from corner to corner; then views from many directions, in case none of those does."""
        found = [
            plane.homography(np.r_[self.points[a, [0, -1]], self.points[b, [0, -1]][::way]], _SQUARE)
            for a, b in combinations(range(3), 2)
            for way in (1, -1)
        ]
        self.plain = len(found)
        return np.r_[found, np.linalg.qr(np.random.default_rng(1909).standard_normal((300, 3, 3)))[0]]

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
        low, high = points.min(axis=(1, 2), keepdims=True), points.max(axis=(1, 2), keepdims=True)
        points = (points - low) / (high - low) * self.size
        scale = np.arange(3)[:, None]
        pace = points[:, scale, self.index + 1] - points[:, scale, self.index]
        at = points[:, scale, self.index] + self.part * pace
        levers = np.roll(at, 1, axis=1) - np.roll(at, 2, axis=1)
        slip = np.sqrt((levers**2).sum(axis=(1, 3)))[:, None]
        errors = slip / (np.abs(plane.cross(levers, pace)) + 1e-3 * slip)
        cost = np.log(np.sort(errors, axis=2)[..., : -1 - errors.shape[2] // 15].mean(axis=2)).mean(axis=1)
        for a, b in combinations(range(3), 2):
            apart = plane.length(points[:, a, ::2, None] - points[:, b, None]).min(axis=2)
            apart = apart / self.size.min()
            cost += (1.2 * np.exp(-apart / 0.15) + 1.5 * np.exp(-apart / 0.04)).mean(axis=1)
        heading = plane.unit(np.diff(points, axis=2))
        cost += 0.6 * (heading[..., 0] ** 2).mean(axis=(1, 2))
        if self.order:
            x = points[..., 0].mean(axis=2)[:, [self.names.index(name) for name in self.order]]
            cost += 5 * (np.diff(x).prod(axis=1) < 0)
        return np.where(finite, cost, 1e9)


def require_legible(chart: Alignment, size: float, approximate: bool) -> None:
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
        if np.quantile(plane.nearest_on(other.spine, samples[one.name])[0], 0.5) < 0.05 * size:
            raise Unsuited(f"the scales of {one.name} and {other.name} would run too close together")
