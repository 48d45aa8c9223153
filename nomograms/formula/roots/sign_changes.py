"""Where an expression may be zero, for many cases at once: trial values, and finer ones wherever they look doubtful."""

from dataclasses import dataclass, field

import numpy as np

from nomograms.formula.algebra.expression import Expr, Values
from nomograms.formula.algebra.rounding_error import with_noise
from nomograms.formula.roots.bracketing import Function, boundary, close_in, lowest
from nomograms.support import limits
from nomograms.support.arrays import Array, Numbers, of_cases

_ZOOMS = 3
_SPLIT = 12  # each zoom divides a cell so many times
CROWD = 8 * limits.ROOTS  # a case with more places of interest than this oscillates, and zooming would only find more


@dataclass(frozen=True)
class Cases:
    """An expression in one unknown. The other values are numbers, or arrays with an entry for each case."""

    expr: Expr
    name: str
    values: Values

    def at(self, case: Array, x: Numbers) -> Values:
        return {k: of_cases(v, case) for k, v in self.values.items()} | {self.name: x}

    def function(self, case: Array) -> Function:
        return self.expr.function_of(self.name, self.at(case, 0))

    def with_noise(self, case: Array, x: Array) -> tuple[Array, Array]:
        value, noise, _ = np.broadcast_arrays(*with_noise(self.expr, self.at(case, x)), x)
        return value, noise


@dataclass
class Scan:
    """Collects places as pairs of arrays: the case, and the value of the unknown."""

    cases: Cases
    crowded: bool = False  # some case changes sign too often to list
    _brackets: list[tuple[Array, Array, Array]] = field(default_factory=list)
    _approaches: list[tuple[Array, Array]] = field(default_factory=list)

    def crossings(self) -> tuple[Array, Array]:
        """Where the sign changes: at a root, a pole or a jump."""
        if not self._brackets:
            return np.empty(0, int), np.empty(0)
        case, a, b = (np.concatenate(column) for column in zip(*self._brackets))
        return case, close_in(self.cases.function(case), a, b)[0]

    def approaches(self) -> tuple[Array, Array]:
        """Where it comes nearest to zero without a clear change of sign, or stops being defined."""
        case, x = (np.concatenate(column) for column in zip(*self._approaches, (np.empty(0, int), np.empty(0))))
        return case, x

    def look(self, case: Array, x: Array, zooms: int = _ZOOMS) -> None:
        """Takes a row of rising trial values for each case, or one row for all."""
        f = np.broadcast_to(self.cases.function(case[:, None])(x), (len(case), x.shape[-1]))
        x = np.broadcast_to(x, f.shape)
        self._edges(case, x, f)
        size = np.abs(f)
        above, below = f > 0, f < 0
        changes = (above[:, :-1] & below[:, 1:]) | (below[:, :-1] & above[:, 1:])
        dips = np.zeros(f.shape, bool)
        dips[:, 1:-1] = ~(size[:, 1:-1] >= size[:, :-2]) & ~(size[:, 1:-1] > size[:, 2:]) & (size[:, 1:-1] < np.inf)
        marked = dips.copy()
        marked[:, :-1] |= changes & ~dips[:, 1:]
        row, i = np.divmod(np.flatnonzero(marked), f.shape[1])

        # Five trial values round each place show whether it is a plain crossing, noise, or worth a closer look.
        around = np.clip(i, 2, f.shape[1] - 3)[:, None] + np.arange(-2, 3)
        near, values = x[row[:, None], around], f[row[:, None], around]
        slopes = np.diff(values) / np.diff(near)
        plain = (np.abs(slopes / slopes[:, 1:2] - 1) < 0.3).all(axis=1) & (values[:, 0] * np.sign(values[:, -1]) < 0)
        self._bracket(case[row[plain]], near[plain], values[plain])
        row, i, near, values = row[~plain], i[~plain], near[~plain], values[~plain]
        if not row.size:
            return
        noise = self.cases.with_noise(case[row, None], near)[1]
        lost = (np.abs(values) <= noise).sum(axis=1) > 1
        self._approaches.append((case[row[lost]], x[row, i][lost]))
        jitter = np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1) <= 2 * np.fmin.reduce(noise, axis=1)
        row, i, near, values = (column[~lost & ~jitter] for column in (row, i, near, values))
        if not row.size:
            return

        crossing = (values[:, :-1] * np.sign(values[:, 1:]) < 0).any(axis=1)
        self.crowded |= np.bincount(case[row[crossing]], minlength=1).max() > CROWD
        if self.crowded:
            return
        if zooms and np.bincount(case[row]).max() <= CROWD:
            finer = np.linspace(near[:, :-1], near[:, 1:], _SPLIT, endpoint=False, axis=-1).reshape(len(row), -1)
            self.look(case[row], np.c_[finer, near[:, -1]], zooms - 1)
        else:
            self._bracket(case[row], near, values)
            row, i = row[dips[row, i]], i[dips[row, i]]
            three = row[:, None], i[:, None] + np.arange(-1, 2)
            self._bottoms(case[row], x[three], f[three])

    def _bracket(self, case: Array, x: Array, f: Array) -> None:
        row, i = np.nonzero(f[:, :-1] * np.sign(f[:, 1:]) < 0)
        self._brackets.append((case[row], x[row, i], x[row, i + 1]))
        row, i = np.nonzero(f == 0)
        self._approaches.append((case[row], x[row, i]))

    def _bottoms(self, case: Array, x: Array, f: Array) -> None:
        """A dip that stays on one side at the trial values may hide a double root, or two close ones."""
        steepest = np.abs(np.diff(f) / np.diff(x)).max(axis=1)
        deep = (f * np.sign(f[:, 1:2]) > 0).all(axis=1) & (np.abs(f[:, 1]) < 4 * steepest * (x[:, 2] - x[:, 0]))
        self._approaches.append((case[~deep], x[~deep, 1]))
        if deep.any():
            case, x, side = case[deep], x[deep], np.sign(f[deep, 1])
            function = self.cases.function(case)
            x[:, 1] = lowest(lambda value: side * function(value), x[:, 0], x[:, 2])
            self._approaches.append((case, x[:, 1]))
            self._bracket(case, x, self.cases.function(case[:, None])(x))

    def _edges(self, case: Array, x: Array, f: Array) -> None:
        """A root may lie between the last trial value and the edge of where the expression is defined."""
        defined = np.isfinite(f)
        if defined.all():
            return
        row, i = np.nonzero(defined[:, :-1] != defined[:, 1:])
        inside, outside = x[row, i + ~defined[row, i]], x[row, i + defined[row, i]]
        apart = np.abs(outside - inside) > 1e-14 * np.abs(inside)
        case, inside, outside = case[row[apart]], inside[apart], outside[apart]
        if case.size:
            function = self.cases.function(case)
            edge = boundary(lambda value: np.isfinite(function(value)), inside, outside)
            self._approaches.append((case, edge))
            way = edge[:, None] + (inside - edge)[:, None] * np.r_[0, np.geomspace(1e-12, 1, 25)]
            values = self.cases.function(case[:, None])(way)
            self._bracket(case, way, values)
