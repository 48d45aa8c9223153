"""A family as a reader has it: lines whose values were read or counted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nomograms.scene.sheet import Exchange
from nomograms.support import plane
from nomograms.support.arrays import Array

_BESIDE_MM = 6  # a line that ends further off than this is no guide to the spacing at a point
_NEIGHBOURS, _USED = 9, 5  # lines that are looked at round a value, and those interpolated between
_ABREAST = 0.97  # the least cosine between the two nearest lines; no cubic holds across the corner of a V
_SAMPLES = 32  # along each line, to start a search from


class Offset(NamedTuple):
    """From some points to the line of a value, drawn or imagined."""

    way: Array  # square to the lines
    distance: Array  # that way
    doubt: Array  # nan where the lines that it rests on stop short


@dataclass(frozen=True, eq=False)
class ReadFamily:
    name: str | None
    formula: str | None
    values: Array
    lines: list[list[Array]]  # the pieces of each
    exchange: Exchange | None = None

    def level(self, values: Mapping[str, Array]) -> Array:
        """The value of the line that each case lies on."""
        if self.name is None:
            return np.zeros(len(next(iter(values.values()))))
        return self.exchange.level(self.name, values) if self.exchange else values[self.name]

    @cached_property
    def _segments(self) -> list[tuple[Array, Array]]:
        return list(map(_segments_of, self.lines))

    @cached_property
    def _samples(self) -> Array:
        whole = [np.concatenate(pieces) for pieces in self.lines]
        lengths = list(map(plane.arc_lengths, whole))
        return np.array([plane.along(w, s, np.linspace(0, s[-1], _SAMPLES)) for w, s in zip(whole, lengths)])

    def _nearest(self, levels: Array, count: int) -> Array:
        """The lines nearest in value, as rank × case."""
        places = np.interp(np.nan_to_num(levels), self.values, np.arange(len(self.values)))
        return np.argsort(np.abs(np.arange(len(self.values))[:, None] - places), axis=0, kind="stable")[:count]

    def near(self, levels: Array) -> Array:
        """Points along the lines nearest to each level, as case × point × (x, y)."""
        return np.concatenate(list(self._samples[self._nearest(levels, 2)]), axis=1)

    def offset(self, points: Array, levels: Array) -> Offset:
        index, cases = self._nearest(levels, _NEIGHBOURS), np.arange(len(points))
        away, normals = np.empty((2, *index.shape, 2))
        for line in np.flatnonzero(np.bincount(index.ravel())):
            own, (starts, steps) = np.nonzero(index == line), self._segments[line]
            _, segment, share = plane.nearest_segment(starts, steps, points[own[1]])
            away[own] = starts[segment] + share[:, None] * steps[segment] - points[own[1]]
            normals[own] = plane.left_of(plane.unit(steps[segment]))
        short = np.abs(plane.cross(normals, away))
        used = np.argsort(short > _BESIDE_MM, axis=0, kind="stable")[:_USED], cases
        away, normals, short, values = away[used], normals[used], short[used], self.values[index[used]]
        cosines = (normals * normals[0]).sum(axis=-1)
        offsets = (away * normals).sum(axis=-1) * np.sign(cosines)
        distance, doubt = _interpolated(values, np.where(short > _BESIDE_MM, np.nan, offsets), levels)
        whole = short < 0.01 + 0.05 * plane.length(away)
        on_line = np.isclose(values[0], levels, rtol=1e-11, atol=0) & whole[0]
        has_nearest = (used[0][:2] < 2).all(axis=0)  # across lines that have stopped short, a cubic may be far out
        sure = has_nearest & whole.all(axis=0) & (values.min(axis=0) < levels) & (levels < values.max(axis=0))
        # With too few lines for a cubic, it still lies between the two that flank it.
        flanked = whole[:2].all(axis=0) & (values[:2].min(axis=0) < levels) & (levels < values[:2].max(axis=0))
        rough = np.where(flanked, np.ptp(offsets[:2], axis=0), np.nan)
        sure &= np.isfinite(doubt) & (np.abs(cosines[:2]) > _ABREAST).all(axis=0)
        distance = np.where(flanked & ~sure, np.clip(distance, *np.sort(offsets[:2], axis=0)[[0, -1]]), distance)
        doubt = np.where(on_line, 0, np.where(sure, doubt, rough))
        return Offset(normals[0], np.where(on_line, offsets[0], distance), doubt)

    def reached(self, starts: Array, way: Array, levels: Array) -> Array:
        """Where a line from each start meets that of its level."""
        near = self.near(levels)
        first = near[np.arange(len(near)), np.nan_to_num(np.abs(plane.cross(near - starts[:, None], way))).argmin(1)]
        points = starts + ((first - starts) @ way)[:, None] * way
        for _ in range(3):
            normal, distance, _ = self.offset(points, levels)
            points = points + (distance / (normal @ way))[:, None] * way
        return points

    def slope(self, points: Array, values: Array) -> tuple[Array, Array]:
        """The direction square to the lines at each point, and the millimetres to the unit that way."""
        feet, normals = (np.array(side) for side in zip(*(nearest_of(pieces, points) for pieces in self.lines)))
        cases, away = np.arange(len(points)), feet - points
        way = normals[plane.length(away).argmin(axis=0), cases]
        if self.name is None or len(self.lines) < 2:
            return way, np.full(len(points), np.nan)
        wide = self.values[0] > 0 and self.values[-1] >= 5 * self.values[0]
        levels, wanted = (np.log(self.values), np.log(values)) if wide else (self.values, values)
        # The two nearest in value among the lines that run past the point.
        absent = np.abs(plane.cross(normals, away)) > _BESIDE_MM
        a, b = np.argsort(np.abs(levels[:, None] - wanted) + absent * 2 * np.ptp(levels), axis=0, kind="stable")[:2]
        offsets = (away * normals).sum(axis=-1) * np.sign((normals * way).sum(axis=-1))
        pace = np.abs((offsets[a, cases] - offsets[b, cases]) / (levels[a] - levels[b]))
        return way, pace / values if wide else pace


def _interpolated(xs: Array, ys: Array, x: Array) -> tuple[Array, Array]:
    """By a cubic through the first four rows, in the values or their logarithms; and the doubt of that."""
    if len(xs) == 1:
        return ys[0], np.full(len(x), np.nan)
    found = []
    for nodes, at in ((xs, x), (np.log(xs), np.log(x))):
        estimates, levels = [ys[0]], ys
        for depth in range(1, len(nodes)):  # Neville's scheme
            left, right = nodes[:-depth], nodes[depth:]
            levels = ((at - right) * levels[:-1] - (at - left) * levels[1:]) / (left - right)
            estimates.append(levels[0])
        _, straight, *curved = estimates + [np.full(len(x), np.nan)] * (_USED - len(estimates))
        gap, cubic = np.abs(ys[1] - ys[0]) / 2, np.where(np.isnan(curved[1]), curved[0], curved[1])
        estimate = np.where(np.isnan(cubic), straight, np.clip(cubic, straight - gap, straight + gap))
        found.append((estimate, 10 * np.abs(curved[2] - estimate) + 2 * np.abs(curved[0] - estimate)))
    (plain, doubt), (by_ratio, other) = found
    return np.where(other < doubt, by_ratio, plain), np.fmin(doubt, other)


def node(one: ReadFamily, other: ReadFamily, values: Mapping[str, Array]) -> Array:
    """Where the lines of each case cross in a net."""
    u, v = one.level(values), other.level(values)
    a, b = one.near(u)[:, :_SAMPLES], other.near(v)[:, :_SAMPLES]
    apart = plane.length(a[:, :, None] - b[:, None]).min(axis=2)
    points = a[np.arange(len(a)), apart.argmin(axis=1)]
    for _ in range(4):
        p, q = one.offset(points, u), other.offset(points, v)
        step = plane.left_of(q.distance[:, None] * p.way - p.distance[:, None] * q.way)
        points = points + step / plane.cross(p.way, q.way)[:, None]
    return points


def _segments_of(pieces: Sequence[Array]) -> tuple[Array, Array]:
    """Their starts and steps."""
    return np.concatenate([p[:-1] for p in pieces]), np.concatenate([p[1:] - p[:-1] for p in pieces])


def nearest_of(pieces: Sequence[Array], points: Array) -> tuple[Array, Array]:
    """For each point the nearest place on a broken line, and the direction square to the line there."""
    starts, steps = _segments_of(pieces)
    _, segment, share = plane.nearest_segment(starts, steps, points)
    return starts[segment] + share[:, None] * steps[segment], plane.left_of(plane.unit(steps[segment]))


def places_across(lines: Sequence[Sequence[Array]]) -> list[float]:
    """Rough distances of a family's lines from the first, each gap measured at the middle of its shorter side."""
    longest = [max(pieces, key=lambda piece: plane.length(piece[-1] - piece[0])) for pieces in lines]
    sizes = [sum(plane.length(piece[-1] - piece[0]) for piece in pieces) for pieces in lines]
    places = [0.0]
    for i in range(1, len(lines)):
        short, long = sorted((i - 1, i), key=sizes.__getitem__)
        lengths = plane.arc_lengths(longest[short])
        middle = plane.along(longest[short], lengths, lengths[-1:] / 2)
        foot, normal = nearest_of(lines[long], middle)
        places.append(places[-1] + abs(float(((foot - middle) * normal).sum())))
    return places
