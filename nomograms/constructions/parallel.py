"""Three or more parallel scales that one straight line crosses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from nomograms.arrays import Array
from nomograms.errors import ChartError, Crowded
from nomograms.formula.roots import Function
from nomograms.geometry.alignment import Alignment, Girth, Space, upright
from nomograms.geometry.scale import Scaling


@dataclass(frozen=True)
class ParallelScales:
    """Variables whose functions are each a·f + b·g + c of the same f and g; `blend` holds (a, b, c)."""

    scalings: Mapping[str, Scaling]
    blend: Mapping[str, Array]

    def __call__(self, space: Space) -> Alignment:
        backs = self._backs()
        names = [name for name in self.scalings if name not in backs]
        girth = {n: Girth(space.girth[n].numbers, space.girth[n].other_side) for n in names}
        girth |= {front: Girth(girth[front].numbers, space.girth[back].numbers) for back, front in backs.items()}
        if space.spacing and len(space.spacing) != len(names) - 1:
            raise ChartError(f"spacing needs {len(names) - 1} numbers here, one for each gap between scales")
        layouts = list(self._layouts(names, girth, space))
        if not layouts and (space.order or space.spacing):
            raise ChartError("the order and spacing asked for leave no room for the numbers, or cannot be constructed")
        if not layouts:
            raise Crowded("the scales would be too close together")
        _, order, x, moduli, offsets = min(layouts, key=lambda layout: layout[0])

        def height(i: int) -> Function:
            return lambda value: moduli[i] * self.scalings[order[i]].function(value) + offsets[i]

        scales = [upright(name, self.scalings[name].span, x[i], height(i)) for i, name in enumerate(order)]
        for back, front in backs.items():
            scales.append(
                upright(
                    back,
                    self.scalings[back].span,
                    x[order.index(front)],
                    self._on(back, front, height(order.index(front))),
                )
            )
        joins = tuple((order[0], order[-1], s.name) for s in scales if s.name not in (order[0], order[-1]))
        chart = Alignment("parallel", tuple(scales), joins, backs=backs)
        return chart.filling(girth[order[0]].numbers, space.width - girth[order[-1]].numbers, space.height)

    def _backs(self) -> dict[str, str]:
        """Variables that settle each other share a line."""
        backs: dict[str, str] = {}
        for one, other in permutations(self.scalings, 2):
            (a, b, _), (c, d, _) = self.blend[one], self.blend[other]
            if abs(a * d - b * c) <= 1e-9 * np.hypot(a, b) * np.hypot(c, d) and not {one, other} & backs.keys():
                if one in backs.values():
                    raise ChartError(f"three scales would share the line of {one}; mark {other} as hidden")
                backs[other] = one
        return backs

    def _on(self, back: str, front: str, height: Function) -> Function:
        mine, theirs = self.blend[back], self.blend[front]
        ratio = theirs[:2] @ mine[:2] / (mine[:2] @ mine[:2])
        span = np.array(self.scalings[front].span)
        levels, heights = self.scalings[front].function(span), height(span)
        slope = np.diff(heights)[0] / np.diff(levels)[0]
        function = self.scalings[back].function
        return lambda value: heights[0] + slope * ((function(value) - mine[2]) * ratio + theirs[2] - levels[0])

    def _layouts(
        self, names: Sequence[str], girth: Mapping[str, Girth], space: Space
    ) -> Iterator[tuple[float, list[str], Array, Array, Array]]:
        """For each pair of outer scales, the best ratio of their moduli, which places all the others."""
        blend = np.array([self.blend[name] for name in names])
        ends = np.array([self.scalings[name].ends for name in names]) - blend[:, 2:]
        rising = np.array([np.diff(m.function(np.array(m.span)))[0] > 0 for m in map(self.scalings.get, names) if m])
        for first, last in permutations(range(len(names)), 2):
            shares = blend[:, :2] @ np.linalg.inv(blend[[first, last], :2])
            inner = [i for i in range(len(names)) if i not in (first, last)]
            signs = np.sign(shares[inner].prod(axis=1))
            if (signs != signs[0]).any():
                continue
            # Trial places for one inner scale; the ratio of the outer moduli follows from each.
            trial = np.linspace(0.02, 0.98, 193)[:, None]
            a, b = shares[inner[0]]
            rank = np.argsort(np.arctan2(np.abs(shares[:, 1] * a), np.abs(shares[:, 0] * b)))
            order = [names[i] for i in rank]
            if space.order and order != [name for name in space.order if name in order]:
                continue
            wanted = np.r_[0, np.cumsum(space.spacing)] / (sum(space.spacing) or 1)
            if space.spacing:
                trial = wanted[rank == inner[0]][:, None]
            ratio = b / a * (1 - trial) / trial
            moduli = (1 / (shares[:, 0] + shares[:, 1] / ratio))[:, rank]
            x = shares[rank, 1] / ratio * moduli
            lengths = np.abs(moduli) * np.ptp(ends, axis=1)[rank]
            middles = moduli * ends.mean(axis=1)[rank]
            shift = _levelled(x, middles, lengths)
            tall = (middles + shift + lengths / 2).max(axis=1) - (middles + shift - lengths / 2).min(axis=1)

            sides = np.array([girth[name] for name in order])
            room = np.diff(x) * (space.width - sides[0, 0] - sides[-1, 0])
            need = sides[:-1, 1] + np.r_[sides[1:-1, 0], sides[-1, 1]] + 4
            up = (moduli > 0) == rising[rank]
            cost = -np.log(np.maximum(lengths / tall[:, None], 1e-300)).mean(axis=1)
            cost += 0.04 * (1 / np.diff(x) / (len(names) - 1)).mean(axis=1)
            cost += np.maximum(1 - room / (need + 14), 0).sum(axis=1)
            cost += 0.03 * np.minimum(up.sum(axis=1), (~up).sum(axis=1)) + 1e-4 * (first > last)
            cost += 0.2 * (space.answer in (order[0], order[-1]))
            cost = np.where((room >= need).all(axis=1), cost.round(7), np.inf)
            i = int(cost.argmin())
            if np.isfinite(cost[i]):
                way = 1 if 2 * up[i].sum() >= len(names) else -1
                yield cost[i], order, x[i], way * moduli[i], way * (shift[i] - moduli[i] * blend[rank, 2])


def _levelled(x: Array, middles: Array, lengths: Array) -> Array:
    """The shear that brings the scales' middles most nearly level, the long scales counting most."""
    weight = np.maximum(lengths / lengths.max(axis=1, keepdims=True), 0.02) ** 2
    weight /= weight.sum(axis=1, keepdims=True)
    x = x - (weight * x).sum(axis=1, keepdims=True)
    slope = (weight * x * middles).sum(axis=1, keepdims=True) / (weight * x * x).sum(axis=1, keepdims=True)
    return -slope * x
