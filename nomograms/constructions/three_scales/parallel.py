"""Three or more parallel scales that one straight line crosses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from nomograms.constructions.analysis import NOT_SEPARABLE, Analysis
from nomograms.constructions.straightedge import proved
from nomograms.formula.domain.ranges import evenly
from nomograms.formula.roots.bracketing import Function
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scaling, upright
from nomograms.geometry.space import Girth, Space
from nomograms.scene.steps import Link
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Crowded, Unsuited

_RECIPROCALS = 0.3  # the price of parallel scales where concurrent ones are expected
_FOLD = 0.15
# What a layout is charged, in the logarithm of the error in its answers.
_UNEVEN_GAPS = 0.04
_AGAINST_THE_OTHERS = 0.03  # for each scale that runs the other way
_SHORT_SCALES = 0.6
_ANSWER_OUTSIDE = 0.05
_EASE_MM = 14  # of clear paper between the lettering of two scales


def suits(analysis: Analysis) -> bool:
    return analysis.freedom == 2 and not analysis.model.rows


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    if analysis.freedom != 2:
        analysis.require(3)
    u, v = analysis.problem.inputs
    scalings: dict[str, Scaling] = {}
    blend = {u: np.array([1.0, 0, 0]), v: np.array([0, 1.0, 0])}
    others = [name for name in analysis.names if name not in blend]
    is_plain = True
    for name in others:
        if len(analysis.reduced((u, v, name)).names) != 3:
            raise Unsuited(f"{name} both rises and falls with the one variable that it depends on")
        separation = analysis.separation if len(others) == 1 else analysis.separated((u, v, name))
        if separation is None or len(separation.balances) > 1:
            raise Unsuited(NOT_SEPARABLE)
        found = analysis.scalings_of(separation.balances[0], folding=len(others) == 1)
        scalings, is_plain = found | scalings, is_plain and analysis.is_plain(separation.balances[0])
        (a, c), (b, d) = ((1, 0) if found[n] is scalings[n] else _affine(scalings[n], found[n]) for n in (u, v))
        blend[name] = np.array([-a, -b, separation.balances[0].total - c - d])
    plan = ParallelScales({name: scalings[name] for name in (u, v, *others)}, blend)(space)
    price = _RECIPROCALS if analysis.is_reciprocal_sum else _FOLD * sum(scale.is_folded for scale in plan.scales)
    yield proved(replace(plan, price=price, settled=is_plain), analysis.problem)


def _affine(base: Scaling, other: Scaling) -> tuple[float, float]:
    """The slope and offset that turn one function of a variable into another."""
    values = evenly(base.span, 9)
    x, y = base.function(values), other.function(values)
    slope = (y[-1] - y[0]) / (x[-1] - x[0])
    if np.ptp(y - slope * x) > 1e-8 * np.ptp(y):
        raise Unsuited("the formulas need different graduations of the same variable")
    return slope, y[0] - slope * x[0]


class _Layout(NamedTuple):
    """From left to right, x running from 0 to 1. A height is the modulus times the scaling, plus the offset."""

    cost: float
    order: list[str]
    x: Array
    moduli: Array
    offsets: Array


@dataclass(frozen=True)
class ParallelScales:
    """Variables whose functions are each a·f + b·g + c of the same f and g; `blend` holds (a, b, c)."""

    scalings: Mapping[str, Scaling]
    blend: Mapping[str, Array]

    def __call__(self, space: Space) -> Plan:
        backs = self._backs()
        names = [name for name in self.scalings if name not in backs]
        girth = {n: Girth(space.girth[n].numbers, space.girth[n].other_side) for n in names}
        girth |= {front: Girth(girth[front].numbers, space.girth[back].numbers) for back, front in backs.items()}
        if space.spacing and len(space.spacing) != len(names) - 1:
            raise ChartError(f"spacing needs {len(names) - 1} numbers here, one for each gap between scales")
        layouts = list(self._layouts(names, girth, space))
        if not layouts and space.order:
            raise ChartError("the order and spacing asked for cannot be constructed")
        if not any(np.isfinite(layout.cost) for layout in layouts):
            wished = "the order and spacing asked for leave no room for the numbers"
            raise Crowded(wished if space.order or space.spacing else "the scales would be too close together")
        _, order, x, moduli, offsets = min(layouts, key=lambda layout: layout.cost)

        def height(i: int) -> Function:
            return lambda value: moduli[i] * self.scalings[order[i]].function(value) + offsets[i]

        scales = [upright(name, self.scalings[name].span, x[i], height(i)) for i, name in enumerate(order)]
        links = [Link("join", tuple(order))]
        for back, front in backs.items():
            i = order.index(front)
            scale = upright(back, self.scalings[back].span, x[i], self._on(back, front, height(i)))
            scales.append(replace(scale, back_of=front))
            links.append(Link("across", (front, back)))
        chart = Plan("parallel", tuple(scales), tuple(links))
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

    def _layouts(self, names: Sequence[str], girth: Mapping[str, Girth], space: Space) -> Iterator[_Layout]:
        """The best for each pair of outer scales."""
        blend = np.array([self.blend[name][:2] for name in names])
        for first, last in permutations(range(len(names)), 2):
            shares = blend @ np.linalg.inv(blend[[first, last]])  # of the outer two, in each variable
            inner = [i for i in range(len(names)) if i not in (first, last)]
            if len(set(np.sign(shares[inner].prod(axis=1)))) > 1:  # some would fall outside
                continue
            a, b = shares[inner[0]]
            rank = np.argsort(np.arctan2(np.abs(shares[:, 1] * a), np.abs(shares[:, 0] * b)))
            order = [names[i] for i in rank]
            if space.order and order != [name for name in space.order if name in order]:
                continue
            # Trial places for one inner scale. The ratio of the outer moduli follows, and that places all the others.
            trials = np.linspace(0.02, 0.98, 193)
            if space.spacing:
                trials = (np.r_[0, np.cumsum(space.spacing)] / sum(space.spacing))[rank == inner[0]]
            ratios = (b / a * (1 - trials) / trials)[:, None]
            moduli = 1 / (shares[rank, 0] + shares[rank, 1] / ratios)
            layout = self._best(order, shares[rank, 1] / ratios * moduli, moduli, girth, space)
            yield layout._replace(cost=layout.cost + 1e-4 * (first > last))

    def _error(self, order: list[str], slips: Array) -> Array:
        """The mean logarithm of the answers' errors, given what a slip comes to on each scale."""
        u, v, *answers = self.scalings
        given = slips[:, [order.index(name if name in order else self._backs()[name]) for name in (u, v)]]
        errors = [
            ((given * self.blend[n][:2]) ** 2).sum(axis=1) + slips[:, order.index(n)] ** 2
            for n in answers
            if n in order
        ]
        return np.log(errors).mean(axis=0) / 2

    def _best(self, order: list[str], x: Array, moduli: Array, girth: Mapping[str, Girth], space: Space) -> _Layout:
        """Of the trials in the rows of `x` and `moduli`."""
        scalings, constants = [self.scalings[n] for n in order], np.array([self.blend[n][2] for n in order])
        ends = np.array([scaling.ends for scaling in scalings]) - constants[:, None]
        lengths, middles = np.abs(moduli) * np.ptp(ends, axis=1), moduli * ends.mean(axis=1)
        shift = _levelled(x, middles, lengths)
        tall = (middles + shift + lengths / 2).max(axis=1) - (middles + shift - lengths / 2).min(axis=1)
        sides = np.array([girth[name] for name in order])
        room = np.diff(x) * (space.width - sides[0, 0] - sides[-1, 0])
        need = sides[:-1, 1] + np.r_[sides[1:-1, 0], sides[-1, 1]] + 4
        upwards = ((moduli > 0) == [np.diff(s.function(np.array(s.span)))[0] > 0 for s in scalings]).sum(axis=1)

        cost = self._error(order, tall[:, None] / moduli)
        cost -= _SHORT_SCALES * np.log(np.maximum(lengths / tall[:, None], 1e-300)).mean(axis=1)
        cost += _UNEVEN_GAPS * (1 / np.diff(x) / (len(order) - 1)).mean(axis=1)
        cost += np.maximum(1 - room / (need + _EASE_MM), 0).sum(axis=1)
        cost += _AGAINST_THE_OTHERS * np.minimum(upwards, len(order) - upwards)
        cost += _ANSWER_OUTSIDE * (space.answer in (order[0], order[-1]))
        cost = np.where((room >= need).all(axis=1), cost.round(7), np.inf)
        i = int(cost.argmin())
        first_rises = (moduli[i, 0] > 0) == (np.diff(scalings[0].function(np.array(scalings[0].span)))[0] > 0)
        way = 1 if 2 * upwards[i] + first_rises > len(order) else -1
        return _Layout(cost[i], order, x[i], way * moduli[i], way * (shift[i] - moduli[i] * constants))


def _levelled(x: Array, middles: Array, lengths: Array) -> Array:
    """The shear that brings the scales' middles most nearly level, the long scales counting most."""
    weight = np.maximum(lengths / lengths.max(axis=1, keepdims=True), 0.02) ** 2
    weight /= weight.sum(axis=1, keepdims=True)
    x = x - (weight * x).sum(axis=1, keepdims=True)
    slope = (weight * x * middles).sum(axis=1, keepdims=True) / (weight * x * x).sum(axis=1, keepdims=True)
    return -slope * x
