"""A net: a point on paper for each pair of values of two variables."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nomograms.formula.algebra.expression import Columns, Range
from nomograms.formula.domain.ranges import share_of, spread
from nomograms.geometry.curves.family import Family
from nomograms.scene.sheet import Exchange
from nomograms.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Net:
    spans: Mapping[str, Range]  # of its two variables
    surface: Callable[[Array, Array], Array]  # nan beyond the part that is drawn
    halved: bool = False  # the two can be exchanged, so only the half in which the first is the larger is drawn

    def key(self, name: str) -> str:
        return f"{name}, in the net"

    def exchange(self, name: str) -> Exchange | None:
        first, second = self.spans
        return Exchange(second if name == first else first, name == first) if self.halved else None

    def levels(self, values: Columns) -> list[Array]:
        """The lines that some cases lie on."""
        return [e.level(name, values) if (e := self.exchange(name)) else values[name] for name in self.spans]

    def point(self, u: Array, v: Array) -> Array:
        with np.errstate(all="ignore"):
            points = self.surface(*np.broadcast_arrays(u, v))
        return np.where((u < v)[..., None], np.nan, points) if self.halved else points

    def rates(self, u: Array, v: Array) -> list[Array]:
        """How far and which way the point moves for each unit of either variable."""
        found = []
        for i, span in enumerate(self.spans.values()):
            shares = share_of(span, (u, v)[i])
            before, after = (spread(span, np.clip(shares + step, 0, 1)) for step in (-1e-6, 1e-6))
            a, b = (self.surface(*((end, v), (u, end))[i]) for end in (before, after))
            found.append((b - a) / (after - before)[..., None])
        return found

    @cached_property
    def mesh(self) -> Array:
        """Points all over it."""
        u, v = np.meshgrid(*(spread(span, np.linspace(0, 1, 41)) for span in self.spans.values()))
        points = self.point(u.ravel(), v.ravel())
        return points[np.isfinite(points).all(axis=-1)]

    def mapped(self, move: Callable[[Array], Array]) -> Net:
        return replace(self, surface=lambda u, v: move(self.surface(u, v)))


@dataclass(frozen=True, eq=False)
class NetFamily(Family):
    net: Net
    family: str

    @property
    def size(self) -> Array:
        return np.ptp(self.net.mesh, axis=0)

    def points(self, levels: Array, shares: Array) -> Array:
        values = [levels if name == self.family else spread(span, shares) for name, span in self.net.spans.items()]
        return self.net.point(*values)[None]
