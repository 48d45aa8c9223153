"""Products as N charts: two upright scales and a diagonal through their zeros, several in a row if need be."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Columns, Range
from nomograms.formula.decomposition.sums_and_products import Balance, Intermediate, close_pairs, power_law
from nomograms.formula.domain.ranges import evenly
from nomograms.formula.roots.bracketing import Function, trial_values
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, Scaling, function_of, require_monotone, upright
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

# Gives a variable's range, rounded to suit the function that will graduate it.
Spans = Callable[[str, Function], Range]


class _Line(NamedTuple):
    """Height on an upright, as a linear function of what graduates it."""

    slope: float
    zero: float


@dataclass(frozen=True)
class NChart:
    """The scaling of `names[0]`, times those on the diagonals, equals the scaling of `names[-1]`."""

    names: tuple[str, ...]
    scalings: Mapping[str, Scaling]

    def __call__(self, space: Space, left: Function | None = None, right: Function | None = None) -> Plan:
        """Laid out between x = 0 and the width. `left` and `right` give the heights on lines shared with neighbours."""
        first, *diagonals, last = self.names
        uprights = [(first, self.scalings[first])]
        for name in diagonals[:-1]:
            products = np.outer(uprights[-1][1].ends, self.scalings[name].ends)
            uprights.append((Intermediate(f"{last} with {name}"), _arbitrary(products.min(), products.max())))
        uprights.append((last, self.scalings[last]))

        way = 1.0 if left is None else np.sign(_line_of(uprights[0][1], left).slope)
        ways = way * np.cumprod([1, *(-np.sign(self.scalings[name].ends.sum()) for name in diagonals)])
        ways *= ways[-1] if left is None and right is None and last == space.answer else 1
        lines = [_filling(scaling, space.height, sign) for (_, scaling), sign in zip(uprights, ways)]
        free = [True] * len(lines)
        for i, shared in ((0, left), (-1, right)):
            if shared:
                slope, zero = _line_of(uprights[i][1], shared)
                lines[i] = _Line(slope, zero) if slope * ways[i] > 0 else _Line(-slope, space.height - zero)
                free[i] = False
        if len(lines) == 2:
            lines = self._balanced(lines, free, space.height)

        x = np.linspace(0, space.width, len(lines))
        scales, guides = [], []
        for i, ((name, scaling), line) in enumerate(zip(uprights, lines)):
            scales.append(upright(name, scaling.span, x[i], _height(scaling, line)))
            if i < len(diagonals):
                zeros = np.array([[x[i], line.zero], [x[i + 1], lines[i + 1].zero]])
                scales.append(
                    _diagonal(diagonals[i], self.scalings[diagonals[i]], zeros, lines[i + 1].slope / line.slope)
                )
                guides.append(_within_height(zeros, space.height))
        links = tuple(Link("join", tuple(s.key for s in scales[i : i + 3])) for i in range(0, len(scales) - 1, 2))
        return Plan("n", tuple(scales), links, guides=tuple(guides))

    def _balanced(self, lines: list[_Line], free: list[bool], height: float) -> list[_Line]:
        """Shortens one upright if that moves the diagonal's scale out of a corner, and gains more than it loses."""

        def shrunk(i: int, share: float) -> list[_Line]:
            slope, zero = lines[i]
            anchor = np.clip(zero, 0, height)
            return [_Line(slope * share, anchor + (zero - anchor) * share) if j == i else lines[j] for j in (0, 1)]

        def merit(trial: list[_Line], share: float) -> float:
            places = _share(self.scalings[self.names[1]].ends, trial[1].slope / trial[0].slope)
            rise = (trial[1].zero - trial[0].zero) / height
            extent = np.ptp(places) * np.hypot(1, rise)
            return round(float(np.log(share * extent * min(places.mean(), 1 - places.mean(), 0.3) + 1e-300)), 7)

        trials = [(lines, 1.0)] + [(shrunk(i, s), s) for i in (0, 1) if free[i] for s in (0.85, 0.7, 0.55, 0.4, 0.25)]
        return max(trials, key=lambda trial: merit(*trial))[0]


def _arbitrary(low: float, high: float) -> Scaling:
    return Scaling((0, 10), lambda value: low + (high - low) * value / 10)


def _filling(scaling: Scaling, height: float, way: float) -> _Line:
    low, high = scaling.ends
    slope = way * height / (high - low)
    return _Line(slope, -slope * (low if way > 0 else high))


def _line_of(scaling: Scaling, height: Function) -> _Line:
    span = np.array(scaling.span)
    levels, heights = scaling.function(span), height(span)
    slope = np.diff(heights)[0] / np.diff(levels)[0]
    return _Line(slope, heights[0] - slope * levels[0])


def _height(scaling: Scaling, line: _Line) -> Function:
    return lambda value: line.slope * scaling.function(value) + line.zero


def _share(factor: Array, ratio: float) -> Array:
    """How far along the diagonal a factor lies, given the ratio of the uprights' moduli."""
    return 1 / (1 + np.abs(ratio * factor))


def _diagonal(name: str, scaling: Scaling, zeros: Array, ratio: float) -> Scale:
    def curve(value: Array) -> Array:
        return zeros[0] + _share(scaling.function(value), ratio)[..., None] * (zeros[1] - zeros[0])

    return Scale(name, scaling.span, curve)


def _within_height(zeros: Array, height: float) -> Array:
    (x0, y0), (x1, y1) = zeros
    y = np.clip([y0, y1], 0, height)
    return zeros if y0 == y1 else plane.xy(x0 + (y - y0) / (y1 - y0) * (x1 - x0), y)


class Edge(NamedTuple):
    """The upright that must stand at one side, and what it must be linear in to match a neighbour."""

    name: str
    scaling: Scaling | None


def n_charts(
    balance: Balance, spans: Spans, solutions: Columns, left: Edge | None, right: Edge | None
) -> Iterator[NChart]:
    """Every way to draw a product."""
    for first, last in permutations(balance.terms, 2):
        if (left and left.name != first) or (right and right.name != last):
            continue
        powers = [
            sign * _power_to_match(balance, edge.name, edge.scaling) / balance.terms[edge.name].weight
            for edge, sign in ((left, 1), (right, -1))
            if edge and edge.scaling
        ]
        if not np.ptp(powers or [0]) <= 1e-9:
            continue
        for power in powers[:1] or dict.fromkeys([1 / balance.terms[first].weight, -1 / balance.terms[last].weight]):
            try:
                yield _raised(balance, first, last, power, spans, solutions)
            except Unsuited:
                continue


def _power_to_match(balance: Balance, name: str, scaling: Scaling) -> float:
    """Nan if no power of the factor does."""
    values = close_pairs(scaling.span)
    law = power_law(function_of(name, balance.terms[name].base)(values), scaling.function(values))
    return law[1] if law else np.nan


def _raised(balance: Balance, first: str, last: str, power: float, spans: Spans, solutions: Columns) -> NChart:
    """The product raised to a power, which changes how its scales are graduated and nothing else."""

    def factor(name: str, constant: float = 1.0) -> Function:
        term = balance.terms[name]
        base, exponent = function_of(name, term.base), term.weight * power * (-1 if name == last else 1)

        def function(value: Array) -> Array:
            with np.errstate(all="ignore"):
                return constant * np.where(base(value) < 0, -1, 1) * np.abs(base(value)) ** exponent

        return function

    names = (first, *(name for name in balance.terms if name not in (first, last)), last)
    with np.errstate(all="ignore"):
        constants = np.prod([factor(name)(solutions[name]) for name in names[:-1]], axis=0) / factor(last)(
            solutions[last]
        )
    constants = constants[np.isfinite(constants) & (constants != 0)]
    if not constants.size or np.mean(np.abs(constants / np.median(constants) - 1) > 1e-6) > 0.02:
        raise Unsuited("the factors change sign")
    scalings = {}
    for name in names:
        function = factor(name, float(np.median(constants)) if name == last else 1.0)
        on_diagonal = name not in (first, last)
        # A lone diagonal may run to the far zero, where its factor is infinite.
        shown = _angle(function, spans(name, function)) if on_diagonal and len(names) == 3 else function
        scaling = scalings[name] = Scaling(spans(name, _logarithm(function) if on_diagonal else function), function)
        require_monotone(name, shown, scaling.span)
        if on_diagonal and scaling.ends[0] < 0 < scaling.ends[1]:
            raise Unsuited(f"{name} changes sign")
    return NChart(names, scalings)


def _logarithm(function: Function) -> Function:
    return lambda value: np.log(np.abs(function(value)))


def _angle(function: Function, span: Range) -> Function:
    size = np.median(np.abs(function(evenly(span, 9)))) or np.abs(function(trial_values(span))).max()
    return lambda value: np.arctan(function(value) / size)


def merit(chart: Plan, space: Space) -> float:
    """Higher for long, evenly graduated scales, and diagonals that stand clear of the uprights."""
    total = 0.0
    for i, scale in enumerate(chart.scales):
        pace = np.diff(scale.distance(evenly(scale.span, 9)))
        total += np.log(min(scale.length / space.height, 1) + 1e-9) + 0.25 * np.log(
            pace.min() / (pace.max() or 1) + 1e-9
        )
        total -= 3 * max(np.abs(scale.spine[:, 1] / space.height - 0.5).max() - 0.5, 0)
        if i % 2:
            clear = min(abs(scale.spine[:, 0].mean() - chart.scales[i + j].spine[0, 0]) for j in (-1, 1))
            total += 2 * np.log(min(clear / 22, 1) + 1e-9) - 0.3 * (scale.name == space.answer)
    return round(float(total / len(chart.scales) + 1e-4 * (chart.scales[-1].name == space.answer)), 7)
