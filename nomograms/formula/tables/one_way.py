"""Functions given by a table of values."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from nomograms.formula.tables.curvature import Bends, jumps_in, kept_monotone, parabolic_bends, rough_entries
from nomograms.support import limits
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError


class Tabulated(Protocol):
    """A function that a formula may call by name."""

    name: str

    @property
    def arity(self) -> int: ...
    @property
    def sides(self) -> Sequence["Table"]:
        """For each argument that has limits, a table that covers just what it may be."""

    def __call__(self, *arguments: Array) -> Array: ...


class Table:
    """Passes through every point, never overshoots between them, and is undefined beyond the ends."""

    def __init__(self, name: str, points: Sequence[Sequence[float]], interpolation: str = "smooth") -> None:
        limits.at_most(len(points), limits.TABLE_ROWS, f"rows in table {name}")
        if len(points) < 2:
            raise ChartError(f"table {name} needs at least two points")
        self.name, self.interpolation = name, interpolation
        self.points = np.array(sorted(map(tuple, points)), float)
        if not (np.abs(self.points) <= limits.MAGNITUDE).all():
            raise ChartError(f"table {name} holds a value that is not a number within ±{limits.MAGNITUDE:g}")
        self.low, self.high = self.points[[0, -1], 0]
        if interpolation == "log" and (self.points <= 0).any():
            raise ChartError(f'table {name} holds zero or a negative value; use interpolation = "smooth"')
        self._x, self._y = (np.log(self.points) if interpolation == "log" else self.points).T
        repeated = self.points[1:, 0][np.diff(self._x) < 1 / limits.MAGNITUDE]
        if repeated.size:
            raise ChartError(f"table {name} has two rows for {repeated[0]:g}; keep one")
        self._bends = _bends(self._x, self._y)

    arity = 1

    @property
    def sides(self) -> Sequence["Table"]:
        return [self]

    def covers(self, x: Numbers) -> Array:
        slack = 1e-12 * max(abs(self.low), abs(self.high))
        return (x >= self.low - slack) & (x <= self.high + slack)

    def __call__(self, *arguments: Array) -> Array:
        (x,) = arguments
        at = np.clip(x, self.low, self.high)
        if self.interpolation == "linear":
            y = np.interp(at, self._x, self._y)
        elif self.interpolation == "step":
            y = self._y[np.searchsorted(self._x, at + 1e-13 * np.abs(at), "right") - 1]
        else:
            y = np.exp(self._cubic(np.log(at))) if self.interpolation == "log" else self._cubic(at)
        return np.where(self.covers(x), y, np.nan)

    def _cubic(self, x: Array) -> Array:
        i = np.clip(np.searchsorted(self._x, x) - 1, 0, len(self._x) - 2)
        width, rise = self._x[i + 1] - self._x[i], self._y[i + 1] - self._y[i]
        t = (x - self._x[i]) / width
        bend = (1 - t) * self._bends.start[i] + t * self._bends.end[i]
        return self._y[i] + t * (rise + (1 - t) * bend)


def _bends(x: Array, y: Array) -> Bends:
    """Return the bends of a monotone cubic. An interval beside a jump or a kink takes no account of it."""
    slopes = _monotone_slopes(x, y)
    widths = np.diff(x)
    rises = np.diff(y)
    rough = rough_entries(x, y, jumps_in(x, y))
    one_sided = kept_monotone(parabolic_bends(x, y, rough), y)
    is_beside = rough[:-1] | rough[1:]
    return Bends(
        start=np.where(is_beside, one_sided.start, slopes[:-1] * widths - rises),
        end=np.where(is_beside, one_sided.end, rises - slopes[1:] * widths),
    )


def _monotone_slopes(x: Array, y: Array) -> Array:
    """Fritsch and Butland's slopes. scipy has them too, but importing it takes longer than drawing a plate."""
    width = np.diff(x)
    chord = np.diff(y) / width
    if len(chord) == 1:
        return np.repeat(chord, 2)
    before, after = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    with np.errstate(all="ignore"):
        inner = np.where(chord[:-1] * chord[1:] > 0, (before + after) / (before / chord[:-1] + after / chord[1:]), 0)

    def end(i: int, j: int) -> float:
        slope = ((2 * width[i] + width[j]) * chord[i] - width[i] * chord[j]) / (width[i] + width[j])
        return float(sorted([slope, 0, 3 * chord[i]])[1])

    return np.r_[end(0, 1), inner, end(-1, -2)]
