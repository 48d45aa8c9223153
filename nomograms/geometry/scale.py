"""A scale: a curve from the values of a variable to points on paper."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nomograms.formula.algebra.expression import Expr, Range
from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.formula.domain.ranges import Infinite, is_open, share_of, spread
from nomograms.formula.roots.bracketing import Function, lowest, trial_values
from nomograms.formula.units.conversion import Conversion
from nomograms.support import plane
from nomograms.support.arrays import Alike, Array, Numbers
from nomograms.support.errors import Unsuited


@dataclass(frozen=True, eq=False)
class Scale:
    name: str
    span: Range
    curve: Callable[[Array], Array]
    unit: str | None = None  # only where it is not the variable's own
    which: str = ""  # tells it from other scales of the same name
    back_of: str | None = None  # the key of the scale whose line it shares
    when: Mapping[str, float] = field(default_factory=dict)  # the categories that it is for, if not for all

    @property
    def key(self) -> str:
        return f"{self.name}, {self.which}" if self.which else self.name

    @property
    def turning(self) -> bool:
        return isinstance(self.name, Intermediate)

    def point(self, value: Numbers) -> Array:
        with np.errstate(all="ignore"):
            return self.curve(np.asarray(value, float))

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Values close enough together that straight interpolation between them is true to a micrometre."""
        values = spread(self.span, np.linspace(0, 1, 257))
        points = self.point(values)
        for _ in range(40):
            middles = (values[1:] + values[:-1]) / 2
            between = self.point(middles)
            coarse = np.flatnonzero(plane.length(between - (points[1:] + points[:-1]) / 2) > 0.001)
            if not coarse.size or len(values) > 20_000:
                break
            values, points = (
                np.insert(values, coarse + 1, middles[coarse]),
                np.insert(points, coarse + 1, between[coarse], 0),
            )
        return values, points, plane.arc_lengths(points)

    @cached_property
    def spine(self) -> Array:
        return plane.simplified(self._table[1], 0.001)

    @property
    def length(self) -> float:
        return float(self._table[2][-1])

    def distance(self, value: Alike) -> Alike:
        """How far along the scale a value lies."""
        return np.interp(value, self._table[0], self._table[2])

    def value_at(self, distance: Alike) -> Alike:
        return np.interp(distance, self._table[2], self._table[0])

    def read(self, points: Array) -> Array:
        """The values nearest to some points."""
        if len(self.spine) == 2:
            return self.value_at((points - self.spine[0]) @ plane.unit(self.spine[1] - self.spine[0]))
        values, vertices, _ = self._table
        return np.interp(plane.nearest_on(vertices, points)[1], np.arange(len(values)), values)

    def rate(self, values: Array) -> Array:
        """How far and which way the point moves for each unit of value."""
        shares = share_of(self.span, values)
        before, after = (spread(self.span, np.clip(shares + step, 0, 1)) for step in (-1e-6, 1e-6))
        return (self.point(after) - self.point(before)) / (after - before)[..., None]

    @property
    def is_folded(self) -> bool:
        """Whether it runs out along a line and back again."""
        return len(self.spine) == 3 and bool(np.prod(plane.unit(np.diff(self.spine, axis=0)), axis=0).sum() < -0.99)

    def tangent(self, value: Numbers) -> Array:
        """The direction in which values increase."""
        if len(self.spine) == 2:
            return np.broadcast_to(plane.unit(self.spine[1] - self.spine[0]), (*np.shape(value), 2))
        before, after = (self.point(self.value_at(self.distance(np.asarray(value)) + step)) for step in (-0.05, 0.05))
        return plane.unit(after - before)

    def require_unbroken(self) -> None:
        """Across a jump a reader would find values that the formula never takes."""
        values, _, distances = self._table
        size = np.abs(values[1:]) if self.span[0] >= 0 else np.maximum(np.abs(values[1:]), min(-self.span[0], 1))
        jumps = (np.diff(values) < 1e-10 * size) & (np.diff(distances) > 0.05)
        if jumps.any():
            name = "an intermediate result" if self.turning else self.name
            raise Unsuited(f"the scale of {name} would jump at {values[1:][jumps][0]:.4g}")

    def mapped(self, move: Callable[[Array], Array]) -> Scale:
        return replace(self, curve=lambda value: move(self.curve(value)))

    def in_unit(self, unit: str, conversion: Conversion) -> Scale:
        low, high = sorted(
            Infinite(f"{conversion(end):.2g}") if isinstance(end, Infinite) else conversion(end) for end in self.span
        )

        def curve(value: Array) -> Array:
            return self.curve(np.clip(conversion.back(value), *self.span))

        return Scale(self.name, (low, high), curve, unit, f"{self.which} in {unit}".lstrip())

    def slip(self, size: float, whole: Range | None = None) -> tuple[float, bool]:
        """The most that a slip of so many mm costs, and whether that is absolute (the scale has a zero) or in per cent.

        A scale that is one column of a longer one is given the `whole` span, so that all columns can be compared.
        """
        low, high = self.span
        if self.length <= size:
            first, second = np.array([low]), np.array([high])
        else:
            start = np.linspace(0, self.length - size, 400)
            first, second = self.value_at(start), self.value_at(start + size)
        if min(whole or self.span) <= 0 <= max(whole or self.span):
            return float((second - first).max()), True
        return float((100 * (second - first) / np.minimum(np.abs(first), np.abs(second))).max()), False


@dataclass(frozen=True)
class Scaling:
    """The function that graduates a variable's straight scale."""

    span: Range
    function: Function
    turn: float | None = None  # the value at which it turns back, if it does

    @property
    def ends(self) -> Array:
        levels = self.function(np.array([*self.span, self.span[0] if self.turn is None else self.turn]))
        return np.array([levels.min(), levels.max()])


def upright(name: str, span: Range, x: float, height: Function) -> Scale:
    return Scale(name, span, lambda value: plane.xy(x, height(value)))


def function_of(name: str, expr: Expr) -> Function:
    return lambda value: np.broadcast_to(expr({name: value}), np.shape(value))


def turning_point(function: Function, span: Range) -> float | None:
    """Where a function turns back, if it does so once and the way back is worth a graduation."""
    values = spread(span, np.linspace(0, 1, 201))
    with np.errstate(all="ignore"):
        levels = function(values)
        ways = np.sign(np.diff(levels))
        turns = np.flatnonzero(ways[1:] != ways[:-1])
        if not np.isfinite(levels).all() or not 1 <= len(turns) <= 2 or np.ptp(turns) > 1 or ways[0] * ways[-1] >= 0:
            return None
        i = turns[0] + 1
        if np.abs(levels[[0, -1]] - levels[i]).min() < 0.08 * np.ptp(levels):
            return None
        return float(lowest(lambda v: -ways[0] * function(v), values[[i - 1]], values[[min(i + 2, 200)]])[0])


def require_monotone(name: str, function: Function, span: Range) -> None:
    """A straight scale can show a function only if it is finite and never turns back."""
    values = trial_values(span, 400, 400)
    with np.errstate(all="ignore"):
        found = function(values)
    if not np.isfinite(found).all():
        bad = values[~np.isfinite(found)]
        bad = bad[np.argmin(np.abs(bad))]
        if bad == 0 and np.isinf(found).any():
            raise Unsuited(f"a logarithmic or reciprocal scale has no zero; start the range of {name} above zero")
        raise Unsuited(f"the formula is undefined at {name} = {bad:.4g}; narrow the range of {name}")
    if found[-1] == found[0] == found[len(found) // 2]:
        raise Unsuited(f"{name} makes no difference to the formula; give it a value instead of a range")
    if is_open(span) and np.ptp(function(spread(span, np.array([1e-4, 1 - 1e-4])))) < 0.9 * abs(found[-1] - found[0]):
        raise Unsuited(f"the scale of {name} would have no end")
    steps = np.diff(found) * np.sign(found[-1] - found[0] or 1)
    noise = 1e-12 * np.abs(found).max()
    if (steps < -noise).any():
        moves = np.abs(steps) > noise
        turn = values[:-1][moves][np.sign(steps[moves]) != np.sign(steps[moves][0])]
        near = f" near {name} = {turn[0] * (abs(turn[0]) > 1e-3 * -span[0]) + 0:.3g}" if turn.size else ""
        raise Unsuited(f"the scale of {name} would turn back on itself{near}; keep its range to one side of that")
    flat = (steps == 0) & (np.diff(values) > 1e-4 * (span[1] - span[0]))
    # A function that dies away into rounding is not a flat step; one that stops dead is.
    sharp = np.flatnonzero(flat[1:] != flat[:-1])
    if any(steps[max(i - 2, 0) : i + 4].max() > 1e-9 * np.ptp(found) for i in sharp):
        raise Unsuited(
            f"the formula is flat from about {name} = {values[:-1][flat][0]:.3g} to {values[1:][flat][-1]:.3g}, so a "
            f"scale cannot tell those values apart; narrow the range of {name}, or use --kind curves"
        )
