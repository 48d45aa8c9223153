"""The lines that a relation makes between two axes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nomograms.formula.domain.ranges import share_of, spread
from nomograms.formula.roots.relation import EVERYWHERE, Relation, settles
from nomograms.geometry.curves.family import Family
from nomograms.geometry.frame import Frame
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_CUTS = np.array([0.002, 0.15, 0.3, 0.5, 0.7, 0.85, 0.998])


@dataclass(frozen=True, eq=False)
class Locus(Family):
    """Where a relation holds in a frame: one curve, or one for each value of `family`."""

    frame: Frame
    whole: Relation
    y: str
    family: str | None = None

    @cached_property
    def relation(self) -> Relation:
        ranges = {}
        for name, axis in ((self.frame.x.name, self.frame.x), (self.y, self.frame.y)):
            low, high = self.whole.ranges.get(name, axis.span)
            ranges[name] = max(low, axis.span[0]), min(high, axis.span[1])
        return replace(self.whole.within(ranges), on_paper=True)

    @property
    def size(self) -> Array:
        return np.abs(self.frame.size)

    @property
    def visible(self) -> bool:
        return all(low < high for low, high in self.relation.ranges.values())

    @cached_property
    def _runners(self) -> list[str]:
        """Variables that vary along a line; first those that give the rest in closed form."""
        fixed = {self.family} if self.family else set()
        names = dict.fromkeys([self.frame.x.name, self.y, *self.relation.ranges])
        usable = [
            n for n in names if n not in fixed and n in self.relation.names and settles(self.relation, {n, *fixed})
        ]
        if not usable:
            raise ChartError(f"{self.frame.x.name} and {self.y} do not vary together along a line; choose other axes")
        usable = [name for name in usable if self.relation.ranges[name][1] < EVERYWHERE or name == usable[0]]
        return sorted(usable, key=lambda name: not self.relation.is_direct({name, *fixed}))

    def _known(self, levels: Array, name: str, shares: Array) -> dict[str, Array]:
        known = {name: spread(self.relation.ranges[name], shares)}
        return known | {self.family: levels} if self.family else known

    def points(self, levels: Array, shares: Array) -> Array:
        known = self._known(levels, self._runners[0], shares)
        rows = [known | solution for solution in self.relation.solve(known)]
        found = [self.frame.point(row[self.frame.x.name], row[self.y]) for row in rows]
        found = [np.where(np.isfinite(p).all(axis=-1, keepdims=True), p, np.nan) for p in found]
        return np.array(found or [np.full((len(shares), 2), np.nan)])

    def seeds(self, levels: Array) -> tuple[Array, Array]:
        """Where each line crosses the sides of the frame, and some lines between them."""
        runner, count = self._runners[0], len(_CUTS)
        index = np.repeat(np.arange(len(levels)), count)
        curves, places = [index[:0]], [np.empty(0)]
        for name, axis in ((self.frame.x.name, self.frame.x), (self.y, self.frame.y)):
            if name not in self._runners[1:]:
                continue
            span = self.relation.ranges[name]
            low, high = axis.share(np.array(span))
            shares = np.tile(share_of(span, axis.value(low + _CUTS * (high - low))), len(levels))
            for solution in self.relation.solve(self._known(levels[index], name, shares)):
                good = np.isfinite(solution[runner])
                curves.append(index[good])
                places.append(share_of(self.relation.ranges[runner], solution[runner][good]))
        return np.concatenate(curves), np.clip(np.concatenate(places), 0, 1)
