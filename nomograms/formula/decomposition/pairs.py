"""Takes a formula apart two variables at a time, for binary scales and coaxial charts.

A pair that acts through one expression gives way to an intermediate result. A variable that also occurs elsewhere stays
in the formula, and so is entered twice.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Columns, Equation, Expr, symbol
from nomograms.formula.decomposition.rewrites import Part, joined, parts_of
from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.support.arrays import Array


class Tally(NamedTuple):
    entries: int  # how often a variable must be set, the repeats included
    branches: int  # results that must be kept aside while another is worked out


@dataclass(frozen=True, eq=False)
class Reduction:
    equations: tuple[Equation, ...]
    values: Columns  # some solutions, with the intermediate results
    meanings: Mapping[str, Expr] = field(default_factory=dict)  # of those results, in the formula's own variables

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for equation in self.equations for name in equation.names))

    @cached_property
    def tally(self) -> Tally:
        found = [_tally(e.residual) if len(e.names) > 3 else Tally(3, 0) for e in self.equations]
        return Tally(sum(t.entries for t in found), sum(t.branches for t in found))

    def pairs(self, least: int) -> list[Expr]:
        """The expressions in two names, within the equations that have at least so many."""
        sides = [side for e in self.equations if len(e.names) >= least for side in (e.left, e.right)]
        return list(dict.fromkeys(pair for side in sides for pair in _pairs(side)))

    def turning_terms(self) -> list[Expr]:
        """The expressions in one name that both rise and fall with it."""

        def turns(term: Expr) -> bool:
            steps = np.diff(term(self.values)[np.argsort(self.values[term.names[0]])])
            return bool((steps > 1e-9 * np.abs(steps).max()).any() and (steps < -1e-9 * np.abs(steps).max()).any())

        found = (term for e in self.equations if len(e.names) > 2 for term in _lone_terms(e.residual))
        return [term for term in dict.fromkeys(found) if turns(term)]

    def without(self, expr: Expr, least: int) -> tuple[Reduction, Equation] | None:
        """With a new result for an expression and its like; and the equation that defines it."""
        name, column = Intermediate(f"pair {len(self.meanings) + 1}"), expr(self.values)
        finite = column[np.isfinite(column)]
        if len(finite) < 0.7 * len(column) or np.ptp(finite) <= 1e-7 * np.abs(finite).max():
            return None
        swap = _Swap(expr, symbol(name), column, self.values)
        equations = (Equation(swap(e.left), swap(e.right)) if len(e.names) >= least else e for e in self.equations)
        meanings = {**self.meanings, name: expr.where(self.meanings)}
        return Reduction(tuple(equations), {**self.values, name: column}, meanings), Equation(symbol(name), expr)


def _within(parts: list[Part], names: Collection[str]) -> list[Part]:
    """The parts in those names alone, if there are several and they use them all."""
    own = [part for part in parts if part.expr.names and set(part.expr.names) <= set(names)]
    return own if len(own) > 1 and len({name for part in own for name in part.expr.names}) == len(names) else []


def _pairs(expr: Expr) -> Iterator[Expr]:
    if len(expr.names) < 2:
        return
    op, parts = parts_of(expr)
    if op:
        yield from (joined(op, own) for pair in combinations(expr.names, 2) if (own := _within(parts, pair)))
    elif len(expr.names) == 2 and sum(bool(part.expr.names) for part in parts) > 1:
        yield expr
    for part in parts:
        yield from _pairs(part.expr)


def _lone_terms(expr: Expr) -> Iterator[Expr]:
    if len(expr.names) == 1 and expr.args:
        yield expr
    elif len(expr.names) > 1:
        for arg in expr.args:
            yield from _lone_terms(arg)


def _tally(expr: Expr) -> Tally:
    if len(expr.names) <= 2:
        return Tally(len(expr.names), 0)
    parts = [part.expr for part in parts_of(expr)[1]]
    large = [_tally(part) for part in parts if len(part.names) > 2]
    pairs = {frozenset(part.names) for part in parts if len(part.names) == 2}
    lone = {name for part in parts if len(part.names) == 1 for name in part.names}.difference(*pairs)
    entries = sum(tally.entries for tally in large) + 2 * len(pairs) + len(lone)
    return Tally(entries, sum(tally.branches for tally in large) + max(len(large) + len(pairs) - 1, 0))


@dataclass(frozen=True)
class _Swap:
    """Puts a result for an expression, and for whatever is a multiple or a power of it."""

    old: Expr
    new: Expr
    column: Array
    values: Columns

    def __call__(self, expr: Expr) -> Expr:
        names = self.old.names
        if not set(names) <= set(expr.names):
            return expr
        if len(expr.names) == len(names) and (found := self.in_terms(expr)):
            return found
        op, parts = parts_of(expr)
        if not op:
            return replace(expr, args=tuple(map(self, expr.args)))
        own = _within(parts, names)
        found = self.in_terms(joined(op, own)) if own else None
        rest = [Part(self(part.expr), part.sign) for part in parts if not found or part not in own]
        return joined(op, [Part(found, 1), *rest] if found else rest)

    @np.errstate(all="ignore")
    def in_terms(self, expr: Expr) -> Expr | None:
        if expr == self.old:
            return self.new
        x, y = self.column, expr(self.values)
        x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
        if line := _line(x, y):
            return self.new * line[0] + line[1] if line[1] else self.new * line[0]
        x, y = x[x * y != 0], y[x * y != 0]
        if x.size and (line := _line(np.log(x * np.sign(x[0])), np.log(y * np.sign(y[0])))):
            return (self.new if x[0] > 0 else -self.new) ** line[0] * float(np.sign(y[0]) * np.exp(line[1]))
        return None


def _line(x: Array, y: Array) -> tuple[float, float] | None:
    """The slope and offset, if the points lie on one."""
    if len(x) < 8 or not np.isfinite(x + y).all() or not np.ptp(x):
        return None
    slope = (y[x.argmax()] - y[x.argmin()]) / np.ptp(x)
    least = np.abs(x).argmin()
    offset = y[least] - slope * x[least]
    if (np.abs(y - slope * x - offset) > 1e-10 * (np.abs(slope * x) + abs(offset)) + 1e-13 * abs(y[least])).any():
        return None
    return float(f"{slope:.14g}"), float(offset) if abs(offset) > 1e-11 * abs(y[least]) else 0.0
