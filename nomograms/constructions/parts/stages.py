"""A sum of any number of terms as parallel scales and turning lines, in the order that reads best."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nomograms.arrays import Array
from nomograms.errors import ChartError, Crowded
from nomograms.geometry.alignment import Alignment, Space, upright
from nomograms.geometry.minimise import minimise
from nomograms.geometry.scale import Scale, Scaling


class _Trial(NamedTuple):
    """Rows are trial layouts. Columns are lines: the terms in the order they are joined, then the turning lines."""

    order: Array
    x: Array
    moduli: Array
    centres: Array
    ends: Array
    cost: Array


@dataclass(frozen=True)
class Stages:
    """The scalings add up to `total`. `left` and `right` name lines that must stand at the edges."""

    scalings: Mapping[str, Scaling]
    total: float
    last: str
    left: str | None = None
    right: str | None = None

    @property
    def lines(self) -> int:
        return 2 * len(self.scalings) - 3

    def __call__(self, space: Space) -> Alignment:
        """Laid out between x = 0 and the width, the outer scales' numbers lying beyond."""
        if space.spacing and len(space.spacing) != self.lines - 1:
            raise ChartError(f"spacing needs {self.lines - 1} numbers here, one for each gap, turning lines included")
        names, count = list(self.scalings), len(self.scalings)
        search = _Search(self, space)
        start = np.random.default_rng(1936).standard_normal((1500, count + 2 * self.lines - 1))
        # Narrow terms first keeps the turning lines open; the search starts from that.
        start[:, :count] = np.argsort(np.argsort(np.ptp(search.ends, axis=1), kind="stable")) / 2 + start[:, :count] / 2
        best = minimise(lambda rows: search.trial(rows).cost, start, 12 * count, 240, 0.5, 1.2)
        trial = _Trial(*(column[0] for column in search.trial(best[None])))
        if trial.cost > 100:
            raise Crowded("the scales would be too close together")
        called = [names[i] for i in trial.order] + [f"#{self.last}+{i}" for i in range(count - 3)]

        def scale(i: int) -> Scale:
            def height(level: Array) -> Array:
                return space.height / 2 + trial.moduli[i] * (level - trial.centres[i])

            if i >= count:
                # A turning line is graduated 0 to 10, only so that a place on it can be remembered.
                bottom, top = np.sort(height(trial.ends[i]))
                return upright(called[i], (0, 10), trial.x[i], lambda v: bottom + (top - bottom) * v / 10, True)
            scaling = self.scalings[called[i]]
            turning = called[i].startswith("#")
            return upright(called[i], scaling.span, trial.x[i], lambda v: height(scaling.function(v)), turning)

        joins = tuple(tuple(called[i] for i in stage) for stage in search.stages)
        return Alignment("chain", tuple(scale(i) for i in np.argsort(trial.x)), joins)


class _Search:
    def __init__(self, stages: Stages, space: Space) -> None:
        self.space, self.names = space, list(stages.scalings)
        count = self.count = len(self.names)
        self.lines = stages.lines
        self.ends = np.array([scaling.ends for scaling in stages.scalings.values()])
        # Centres that satisfy the equation, so that they lie on one level line.
        weight = (np.ptp(self.ends, axis=1) / np.ptp(self.ends, axis=1).max()) ** 2
        self.centres = self.ends.mean(axis=1) + (stages.total - self.ends.mean(axis=1).sum()) * weight / weight.sum()
        sums = [0, *range(count, self.lines), count - 1]
        self.stages = [(sums[i], i + 1, sums[i + 1]) for i in range(count - 2)]
        self.girth = np.array([*map(space.girth_of, self.names), space.turning_girth])
        self.last = self.names.index(stages.last)
        self.pins = [(self.names.index(n), key) for n, key in ((stages.left, -99), (stages.right, 99)) if n]
        self.given = [space.order.index(n) for n in self.names] if set(self.names) <= set(space.order) else None

    def trial(self, rows: Array) -> _Trial:
        """Each row holds sort keys for the order of joining, sort keys for left to right, and the gaps' weights."""
        count, lines, space = self.count, self.lines, self.space
        each = np.arange(len(rows))[:, None]
        joining = rows[:, :count] + 99 * (np.arange(count) == self.last)
        order = np.argsort(joining if self.given is None else np.tile(self.given, (len(rows), 1)), axis=1)
        which = np.c_[order, np.full((len(rows), count - 3), count)]
        keys = rows[:, count : count + lines] + sum(key * (which == index) for index, key in self.pins)
        slots = np.argsort(keys, axis=1)

        girth = self.girth[which[each, slots]]
        need = girth[:, :-1, 1] + np.c_[girth[:, 1:-1, 0], girth[:, -1, 1]] + 3
        need = np.maximum(
            need, np.minimum(0.6 * space.width / (lines - 1), (space.width - need.sum(1))[:, None] / lines + need)
        )
        spare = space.width - need.sum(axis=1, keepdims=True)
        share = np.exp(np.clip(rows[:, count + lines :], -6, 6))
        gaps = need + spare * share / share.sum(axis=1, keepdims=True)
        if space.spacing:
            gaps = np.tile(space.spacing, (len(rows), 1)) * space.width / sum(space.spacing)
        x = np.empty((len(rows), lines))
        x[each, slots] = np.c_[np.zeros(len(rows)), np.cumsum(gaps, axis=1)]

        # A turning line need only cover what both the terms before it and the terms after it can reach.
        about = self.ends[order] - self.centres[order][..., None]
        before = np.cumsum(about, axis=1)[:, 1:-2]
        after = -np.cumsum(about[:, ::-1], axis=1)[:, ::-1][:, 2:-1, ::-1]
        reach = np.stack([np.maximum(before, after)[..., 0], np.minimum(before, after)[..., 1]], axis=-1)
        ends = np.concatenate([about, reach], axis=1)

        moduli, slips = np.ones_like(x), np.zeros_like(x)
        crossings = np.zeros(len(rows))
        for a, b, c in self.stages:
            moduli[:, b] = moduli[:, a] * (x[:, b] - x[:, c]) / (x[:, c] - x[:, a])
            moduli[:, c] = moduli[:, a] * (x[:, b] - x[:, c]) / (x[:, b] - x[:, a])
            low, high = x[:, [a, b, c]].min(axis=1, keepdims=True), x[:, [a, b, c]].max(axis=1, keepdims=True)
            slips[:, [a, b, c]] += 1 + (0.6 * space.height / (high - low)) ** 2  # a steep line is harder to place
            crossings += ((x > low) & (x < high)).sum(axis=1) - 1
        moduli[:, count - 1] *= -1  # the last term is minus the sum of the others
        extent = np.abs(moduli) * np.abs(ends).max(axis=2) * 2
        moduli *= space.height / extent.max(axis=1, keepdims=True)

        lengths = np.abs(moduli) * np.ptp(ends, axis=2) / space.height
        cost = 0.5 * np.log((slips / (moduli * np.ptp(self.ends)) ** 2).sum(axis=1))
        cost -= 0.9 * np.log(np.maximum(lengths[:, :count], 1e-300)).mean(axis=1)
        cost += 0.3 * crossings / len(self.stages) + 0.01 * (x[:, 0] > x[:, count - 1])
        cost += 1000 * (gaps < need - 1e-9).any(axis=1) if not space.spacing else 0
        centres = np.c_[self.centres[order], np.zeros((len(rows), count - 3))]
        return _Trial(order, x, moduli, centres, ends, cost)
