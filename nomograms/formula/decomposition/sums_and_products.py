"""Separation: an equation as sums and products of functions of one variable each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Columns, Equation, Expr, Range, call, lift, symbol
from nomograms.formula.algebra.isolate import isolate, undo
from nomograms.formula.algebra.monomial import factors
from nomograms.formula.decomposition.separability import regroup
from nomograms.formula.domain.ranges import scatter, spread
from nomograms.support.arrays import Array

_PRINCIPAL = {"sin": "asin", "cos": "acos", "tan": "atan"}


class Intermediate(str):
    """The name of a result on the way, such as the L + W of (L + W)*H. It is no variable of the formula."""


@dataclass(frozen=True)
class Term:
    """weight × base in a sum; base to the power of weight in a product."""

    base: Expr
    weight: float


class Stop(NamedTuple):
    """A named result that the first few terms of a balance come to."""

    name: str
    additive: Expr  # the sum of those terms' additive forms is linear in this
    terms: frozenset[str]


@dataclass(frozen=True)
class Balance:
    """Terms, one a variable, whose sum or product is constant."""

    is_product: bool
    terms: dict[str, Term]
    total: float = 0.0  # of the additive forms
    stops: tuple[Stop, ...] = ()

    def additive(self, name: str) -> Expr:
        """The term as it enters a sum: for a product, its logarithm."""
        term = self.terms[name]
        return (call("ln", call("abs", term.base)) if self.is_product else term.base) * term.weight


@dataclass(frozen=True)
class Separation:
    """Balances that form a tree. Two neighbours share an intermediate result."""

    balances: tuple[Balance, ...]
    intermediates: dict[str, Expr]

    def with_intermediates(self, values: Columns) -> dict[str, Array]:
        return {**values, **{name: expr(values) for name, expr in self.intermediates.items()}}


def separate(
    equation: Equation, ranges: Mapping[str, Range], solutions: Columns, label: str = "result"
) -> Separation | None:
    """The simplest separation that holds for the given solutions of the equation, if there is any."""
    shares = scatter(24, len(equation.names)) * 0.9 + 0.05
    trials = {name: spread(ranges[name], share) for name, share in zip(equation.names, shares.T)}
    best = None
    for left, right in _arrangements(equation, trials):
        for side, other in _opened(right, left):
            builder = _Builder(label)
            builder.balance(side, other)
            found = _verified(Separation(tuple(builder.balances), builder.intermediates), solutions)
            if found and {n for b in found.balances for n in b.terms} >= set(equation.names):
                if len(found.balances) == 1:
                    return found
                best = best if best and len(best.balances) <= len(found.balances) else found
    return best


def separate_each(equations: Sequence[Equation], ranges: Mapping[str, Range], solutions: Columns) -> Separation | None:
    """Several formulas, if each result is passed on to just one other and no variable is used twice."""
    uses = Counter(name for equation in equations for name in equation.names)
    if max(uses.values()) > 2 or list(uses.values()).count(2) != len(equations) - 1:
        return None
    balances, intermediates = list[Balance](), dict[str, Expr]()
    for i, equation in enumerate(equations):
        found = separate(equation, ranges, solutions, f"formula {i + 1}, result")
        if not found or len(equation.names) < 3:
            return None
        balances += found.balances
        intermediates |= found.intermediates
    return Separation(tuple(balances), intermediates)


def fused(first: Balance, second: Balance, name: str, solutions: Columns) -> Balance | None:
    """Two sums, or two products, as one that stops on its way at the result they share."""
    if first.is_product != second.is_product or second.stops or any(name in stop.terms for stop in first.stops):
        return None
    one, other = (balance.additive(name)(solutions) for balance in (first, second))
    if not np.isfinite(one + other).all():
        return None
    ratio, offset = np.polyfit(one, other, 1)
    if np.ptp(other - ratio * one) > 1e-9 * np.ptp(other):
        return None
    before = {n: Term(term.base, -ratio * term.weight) for n, term in first.terms.items() if n != name}
    terms = before | {n: term for n, term in second.terms.items() if n != name}
    stops = (*first.stops, Stop(name, second.additive(name), frozenset(before)))
    return Balance(first.is_product, terms, float(second.total - offset - ratio * first.total), stops)


def _arrangements(equation: Equation, trials: Columns) -> Iterator[tuple[Expr, Expr]]:
    """The equation with no variable on both sides, in each way that can be found."""
    left, right = equation.left, equation.right

    def forms() -> Iterator[tuple[Expr, Expr]]:
        yield left, right
        yield left - right, lift(0)
        yield left / right, lift(1)
        for name in equation.names:
            yield from ((symbol(name), branch) for branch in isolate(equation, name))
        for name in equation.names:  # in case the equation is linear in it, or in its square or reciprocal
            for residual in (equation.residual, numerator(equation.residual)):
                one, two = (residual.where({name: x}) for x in (1.0, 2.0))
                for power in (1, 2, -1):
                    slope = (two - one) / (2.0**power - 1)
                    line = one + slope * (symbol(name) ** power - 1)
                    if np.allclose(line(trials), residual(trials), rtol=1e-9, atol=0):
                        yield symbol(name) ** power, lift(1) - one / slope

    for a, b in forms():
        if not set(a.names) & set(b.names) and (p := regroup(a, trials)) and (q := regroup(b, trials)):
            yield p, q


def numerator(expr: Expr) -> Expr:
    """The expression with its denominators cleared."""
    return _fraction(expr)[0]


def _fraction(expr: Expr) -> tuple[Expr, Expr]:
    if expr.op not in ("+", "-", "*", "/") or not expr.names or expr.size > 80:
        return expr, lift(1)
    (a, b), (c, d) = map(_fraction, expr.args)
    if expr.op in "*/":
        return (a * c, b * d) if expr.op == "*" else (a * d, b * c)
    return (call(expr.op, a, c), b) if b == d else (call(expr.op, a * d, c * b), b * d)


def _varying(expr: Expr) -> list[int]:
    return [i for i, arg in enumerate(expr.args) if arg.names]


def _power_as_product(expr: Expr) -> Expr:
    if expr.op == "^" and len(_varying(expr)) == 2:
        return call("exp", expr.args[1] * call("ln", expr.args[0]))
    return expr


def _opened(side: Expr, other: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Undoes functions until the fuller side is a bare sum or product, and the other holds a variable."""
    if len(other.names) > len(side.names):  # not on a tie, or each side would undo the other's step for ever
        side, other = other, side
    if len(side.names) == 1:
        yield side - other, lift(0)
        return
    side = _power_as_product(side)
    places = _varying(side)
    if len(places) == 2 and other.names:
        yield side, other
        return
    place = max(places, key=lambda i: len(side.args[i].names))
    targets = [call(_PRINCIPAL[side.op], other)] if side.op in _PRINCIPAL else undo(side, place, other)
    for target in targets:
        yield from _opened(side.args[place], target)


def _added(expr: Expr, weight: float = 1.0) -> list[Term]:
    places = _varying(expr)
    if len(expr.names) <= 1:
        return [Term(expr, weight)] if expr.names else []
    if expr.op in ("+", "-"):
        return _added(expr.args[0], weight) + _added(expr.args[1], weight if expr.op == "+" else -weight)
    if expr.op == "neg":
        return _added(expr.args[0], -weight)
    if len(places) == 1 and (expr.op == "*" or (expr.op == "/" and places == [0])):
        constant = np.float64(expr.args[1 - places[0]]({}))
        return _added(expr.args[places[0]], float(weight * (constant if expr.op == "*" else 1 / constant)))
    if expr.op in ("ln", "log10", "log2") and len(parts := _multiplied(expr.args[0])) > 1:
        return [Term(call(expr.op, call("abs", part.base)), weight * part.weight) for part in parts]
    return [Term(expr, weight)]


def _multiplied(expr: Expr, weight: float = 1.0) -> list[Term]:
    found = []
    for base, exponent in factors(expr).items():
        power, places = weight * float(exponent), _varying(base)
        if not base.names or not exponent:
            continue
        if base.op == "neg" or (base.op in "+-" and len(places) == 1 and base.args[1 - places[0]]({}) == 0):
            found += _multiplied(base.args[places[0]], power)
        elif base.op == "within":
            found += _multiplied(base.args[0], power)
        elif (base.op == "exp" or (base.op == "^" and places == [1])) and len(parts := _added(base.args[-1])) > 1:
            found += [Term(replace(base, args=(*base.args[:-1], p.base * p.weight)), power) for p in parts]
        else:
            found.append(Term(base, power))
    return found


class _Builder:
    def __init__(self, label: str) -> None:
        self.label = label  # of its intermediate results
        self.balances: list[Balance] = []
        self.intermediates: dict[str, Expr] = {}

    def balance(self, side: Expr, other: Expr) -> None:
        is_product = side.op in ("*", "/")
        flatten = _multiplied if is_product else _added
        terms: dict[str, Term] = {}
        self.balances.append(Balance(is_product, terms))
        with np.errstate(all="ignore"):
            parts = flatten(side) + flatten(other, -1.0)
        for part in parts:
            base = self.linked(part.base)
            name = base.names[0]
            if name in terms:  # two factors of one variable, as in β(d) × d^2.5
                first = terms[name]
                ratio = part.weight / first.weight
                terms[name] = Term(first.base * base**ratio if is_product else first.base + base * ratio, first.weight)
            else:
                terms[name] = Term(base, part.weight)

    def linked(self, expr: Expr) -> Expr:
        """The expression as a function of one variable, which is a new intermediate result if it held several."""
        if len(expr.names) <= 1:
            return expr
        expr = _power_as_product(expr)
        if len(_varying(expr)) == 1:
            return replace(expr, args=tuple(self.linked(arg) for arg in expr.args))
        link = symbol(Intermediate(f"{self.label} {len(self.intermediates) + 1}"))
        self.intermediates[link.text] = expr
        self.balance(expr, link)
        return link


def _verified(separation: Separation, solutions: Columns) -> Separation | None:
    values, balances = separation.with_intermediates(solutions), []
    for balance in separation.balances:
        rows = np.array([balance.additive(name)(values) for name in balance.terms])
        if np.isnan(rows).any(axis=0).mean() > 0.3:
            return None
        rows = rows[:, np.isfinite(rows).all(axis=0)]
        if not rows.size:
            return None
        size = np.abs(rows).sum(axis=0)
        total = rows.sum(axis=0)[size.argmin() if not balance.is_product else size.argsort()[len(size) // 2]]
        wrong = np.abs(rows.sum(axis=0) - total) > 1e-7 * np.ptp(rows, axis=1).max() + 1e-12 * size
        if wrong.mean() > 0.02:  # rounding spoils a few solutions next to a logarithm's zero
            return None
        balances.append(replace(balance, total=float(total)))
    return replace(separation, balances=tuple(balances))


def power_law(x: Array, y: Array) -> tuple[float, float, float] | None:
    """(k, p, c) if y = k·x^p + c. The x are in close pairs, which give the slope."""
    with np.errstate(all="ignore"):
        slopes = np.log(np.abs((y[1::2] - y[::2]) / (x[1::2] - x[::2])))
        where = np.log(np.abs(x[1::2] + x[::2]))
        rough = 1 + (slopes[-1] - slopes[0]) / (where[-1] - where[0])
        if not np.isfinite([*x, *y, rough]).all():
            return None
        for p in (float(Fraction(rough).limit_denominator(limit)) for limit in (4, 1000)):
            u = np.sign(x) * np.abs(x) ** p
            k = (y[-1] - y[0]) / (u[-1] - u[0])
            c = (y - k * u)[np.argmin(np.abs(u))]
            if np.abs(k * u + c - y).max() <= 1e-8 * np.ptp(y):
                return float(k), p, float(c)
    return None


def close_pairs(span: Range) -> Array:
    """Values at which to try `power_law`."""
    return spread(span, np.repeat([0.13, 0.37, 0.58, 0.91], 2) + np.tile([0, 1e-4], 4))
