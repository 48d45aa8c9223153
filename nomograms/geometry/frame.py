"""The two axes of an intersection or curve chart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.decomposition.sums_and_products import separate
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import is_open, is_wide, share_of, spread
from nomograms.formula.roots.bracketing import Function
from nomograms.geometry.scale import Scale, function_of, require_monotone
from nomograms.support import plane
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError, Unsuited


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    span: Range
    function: Function

    @cached_property
    def _ends(self) -> Array:
        return self.function(np.array(self.span))

    def share(self, value: Numbers) -> Array:
        """From 0 at the low end to 1 at the high end."""
        with np.errstate(all="ignore"):
            return (self.function(np.asarray(value, float)) - self._ends[0]) / (self._ends[1] - self._ends[0])

    def rate(self, values: Array) -> Array:
        """Of the share, for each unit of value."""
        shares = share_of(self.span, values)
        before, after = (spread(self.span, np.clip(shares + step, 0, 1)) for step in (-1e-6, 1e-6))
        return (self.share(after) - self.share(before)) / (after - before)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        steps = np.linspace(0, 1, 4097)
        return self.share(spread(self.span, steps)), steps

    def value(self, share: Array) -> Array:
        """The inverse of `share`, prolonged smoothly past the ends."""
        if self.function is np.asarray:
            return self.span[0] + np.asarray(share) * (self.span[1] - self.span[0])
        return spread(self.span, np.interp(share, *self._table) + share - np.clip(share, 0, 1))

    def prolonged(self, value: Array) -> Array:
        """`share` for any value, even where an anamorphosis is undefined."""
        if self.function is np.asarray:
            return self.share(value)
        with np.errstate(all="ignore"):
            rough = share_of(self.span, np.asarray(value, float))
        return self.share(np.clip(value, *self.span)) + rough - np.clip(rough, 0, 1)


def shifted_log(origin: float, values: Array) -> Array:
    """Logarithmic in the distance from a value outside the range."""
    return np.sign(values - origin) * np.log(np.abs(values - origin))


def plain_graduation(span: Range, wide: float = 10) -> Function:
    """Even, or logarithmic over a range of that ratio; an open range is squeezed to reach its end."""
    if is_open(span):
        return lambda value: share_of(span, value)
    return np.log if is_wide(span, wide) else np.asarray


def graduating_function(problem: Problem, name: str, scale: str, span: Range, among: tuple[str, ...]) -> Function:
    """What an axis is proportional to. An anamorphosis uses the variable's own term of the separated formula."""
    if is_open(span):
        return plain_graduation(span)
    if scale == "log" and span[0] <= 0:
        raise ChartError(f"a logarithmic axis has no zero, and {name} starts at {span[0]:g}; start it above zero")
    if scale != "anamorphic":
        return np.log if scale == "log" else np.asarray
    relation = problem.relation.among(among)
    found = (
        relation and len(relation.equations) == 1 and separate(relation.equations[0], problem.ranges, problem.solutions)
    )
    if not found or len(found.balances) > 1 or name not in found.balances[0].terms:
        raise Unsuited(f"the axis of {name} cannot be anamorphic: the formula does not separate")
    function = function_of(name, found.balances[0].additive(name))
    require_monotone(name, function, span)
    return function


@dataclass(frozen=True, eq=False)
class Frame:
    x: Axis
    y: Axis
    corner: Array  # the lower left one, in mm
    size: Array

    def point(self, x: Numbers, y: Numbers) -> Array:
        return self.corner + self.size * plane.xy(self.x.share(x), self.y.share(y))

    def values(self, points: Array) -> tuple[Array, Array]:
        shares = (points - self.corner) / self.size
        return self.x.value(shares[..., 0]), self.y.value(shares[..., 1])

    def holds(self, points: Array, slack: float = 1e-3) -> Array:
        return ((points >= self.corner - slack) & (points <= self.corner + self.size + slack)).all(axis=-1)

    def edge(self, upright: bool, far: bool = False) -> Scale:
        """The scale along the bottom or left side; with `far`, along the top or right."""
        axis = self.y if upright else self.x

        def curve(value: Array) -> Array:
            shares = plane.xy(axis.share(value), float(far))
            return self.corner + self.size * (shares[..., ::-1] if upright else shares)

        return Scale(axis.name, axis.span, curve)

    @property
    def outline(self) -> Array:
        return self.corner + self.size * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
