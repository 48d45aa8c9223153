"""Keeps track of what occupies the paper, so that lettering can be put where there is room."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nomograms.errors import Unsuited
from nomograms.formula.functions import Array
from nomograms.geometry import plane

LABEL, LINE, EXAMPLE = "#label", "#line", "#example"
UNDEFINED = "the formula is undefined, or too sensitive to compute, on part of the chart; narrow its ranges"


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
        (x0, y0), (x1, y1) = a, b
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


class Room:
    """Rectangles filed by the squares of paper that they touch, each with a tag that says what it is."""

    def __init__(self, cell: float) -> None:
        self.cell = cell
        self.cells: dict[tuple[int, int], list[tuple[Rect, str]]] = defaultdict(list)

    def _squares(self, rect: Rect) -> Iterator[tuple[int, int]]:
        left, bottom, right, top = rect.bounds
        if not right - left + top - bottom < 1e4:
            raise Unsuited(UNDEFINED)
        rows = range(int(bottom // self.cell), int(top // self.cell) + 1)
        return ((i, j) for i in range(int(left // self.cell), int(right // self.cell) + 1) for j in rows)

    def add(self, rect: Rect, tag: str) -> None:
        for square in self._squares(rect):
            self.cells[square].append((rect, tag))

    def add_path(self, path: Array, width: float, tag: str) -> None:
        if not np.abs(path).max() < 1e4:
            raise Unsuited(UNDEFINED)
        for a, b in pairwise(path.tolist()):
            whole = Rect.between(a, b, width)
            # A slanting line is filed piece by piece, or it would claim every square of its bounding box.
            count = int(min(abs(b[0] - a[0]), abs(b[1] - a[1])) / self.cell) + 1
            step = 2 * whole.along / count
            for i in range(count):
                x, y = a[0] + whole.ux * step * (i + 0.5), a[1] + whole.uy * step * (i + 0.5)
                self.add(Rect(x, y, whole.ux, whole.uy, step / 2, whole.across), tag)

    def hits(self, rect: Rect) -> Iterator[tuple[Rect, str]]:
        for square in self._squares(rect):
            yield from (entry for entry in self.cells.get(square, ()) if rect.meets(entry[0]))

    def tags(self, rect: Rect) -> set[str]:
        return {tag for _, tag in self.hits(rect)}

    def is_free(self, rect: Rect) -> bool:
        return not any(tag in (LABEL, LINE) for _, tag in self.hits(rect))


class Clearing:
    """Cuts lines where they would run through lettering. A true gap, unlike a white patch, works on any ground."""

    def __init__(self, rects: list[Rect]) -> None:
        self.rects = np.array(rects).reshape(-1, 6)
        self.bounds = np.array([rect.bounds for rect in rects]).reshape(-1, 4).T

    def cut(self, path: Array) -> list[Array]:
        (x0, y0), (x1, y1) = path.min(axis=0), path.max(axis=0)
        left, bottom, right, top = self.bounds
        near = self.rects[(left < x1) & (right > x0) & (bottom < y1) & (top > y0)]
        if not len(near):
            return [path]
        offset = path[:, None] - near[:, :2]
        local = np.stack([(offset * near[:, 2:4]).sum(axis=-1), plane.cross(near[:, 2:4], offset)], axis=-1)
        start, step = local[:-1], np.diff(local, axis=0)
        step = np.where(step == 0, 1e-12, step)
        a, b = (-near[:, 4:] - start) / step, (near[:, 4:] - start) / step
        enter, leave = np.minimum(a, b).max(axis=-1).clip(0), np.maximum(a, b).min(axis=-1).clip(None, 1)
        segment, rect = np.nonzero(enter < leave)
        if not segment.size:
            return [path]
        lengths = plane.arc_lengths(path)
        gaps = [np.interp(segment + share[segment, rect], np.arange(len(path)), lengths) for share in (enter, leave)]
        pieces, reached = [], 0.0
        for low, high in [*sorted(zip(*gaps)), (lengths[-1], 0)]:
            if low - reached > 0.5:  # a shorter remnant would look like a decimal point
                pieces.append(plane.part(path, lengths, reached, low))
            reached = max(reached, high)
        return pieces
