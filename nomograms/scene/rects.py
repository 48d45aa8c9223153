"""Rectangles on paper."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nomograms.support import plane
from nomograms.support.arrays import Array


class Bounds(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def grown(self, margin: float) -> "Bounds":
        return Bounds(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)


class Rect(NamedTuple):
    """A rectangle at any angle: its centre, the direction of its length, and its half sides."""

    x: float
    y: float
    ux: float
    uy: float
    along: float
    across: float

    @staticmethod
    def between(a: Iterable[float], b: Iterable[float], width: float) -> "Rect":
        (x0, y0), (x1, y1) = map(float, a), map(float, b)
        size = math.hypot(x1 - x0, y1 - y0)
        ux, uy = ((x1 - x0) / size, (y1 - y0) / size) if size else (1.0, 0.0)
        return Rect((x0 + x1) / 2, (y0 + y1) / 2, ux, uy, size / 2, width / 2)

    def grown(self, along: float, across: float) -> "Rect":
        return Rect(*self[:4], self.along + along, self.across + across)

    @property
    def bounds(self) -> Bounds:
        x, y, ux, uy, along, across = self
        dx, dy = abs(ux) * along + abs(uy) * across, abs(uy) * along + abs(ux) * across
        return Bounds(x - dx, y - dy, x + dx, y + dy)

    def within(self, outer: Bounds) -> bool:
        left, bottom, right, top = self.bounds
        return left >= outer.left and right <= outer.right and bottom >= outer.bottom and top <= outer.top

    def distances(self, points: Array) -> Array:
        local = (points - self[:2]) @ np.array([[self.ux, -self.uy], [self.uy, self.ux]])
        return plane.length(np.maximum(np.abs(local) - self[4:], 0))

    def is_nearer(self, others: Array, own: Array, margin: float) -> bool:
        """To any of the other points than to its own, or within the margin of being so."""
        distances = self.distances(np.concatenate([own[None], others]))
        return bool(distances[1:].min(initial=np.inf) < distances[0] + margin)

    def meets(self, other: "Rect") -> bool:
        x, y, ux, uy, a, b = self
        dx, dy, vx, vy, c, d = other
        dx, dy = dx - x, dy - y
        cos, sin = abs(ux * vx + uy * vy), abs(ux * vy - uy * vx)
        return (
            abs(dy * vx - dx * vy) < d + a * sin + b * cos
            and abs(dy * ux - dx * uy) < b + c * sin + d * cos
            and abs(dx * ux + dy * uy) < a + c * cos + d * sin
            and abs(dx * vx + dy * vy) < c + a * cos + b * sin
        )

    def meets_each(self, others: Array) -> Array:
        """The same for many rectangles, in rows."""
        x, y, ux, uy, a, b = self
        dx, dy, vx, vy, c, d = (others - [x, y, 0, 0, 0, 0]).T
        cos, sin = abs(ux * vx + uy * vy), abs(ux * vy - uy * vx)
        gaps = [dy * vx - dx * vy, dy * ux - dx * uy, dx * ux + dy * uy, dx * vx + dy * vy]
        reach = [d + a * sin + b * cos, b + c * sin + d * cos, a + c * cos + d * sin, c + a * cos + b * sin]
        return np.asarray((np.abs(gaps) < reach).all(axis=0))
