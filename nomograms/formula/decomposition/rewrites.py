"""Sums and products as flat lists of parts, and the arrangements of a formula in which most parts can meet."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Columns, Equation, Expr, Range, call, lift, symbol
from nomograms.formula.algebra.isolate import isolate
from nomograms.formula.decomposition.separability import is_opaque, splittings
from nomograms.formula.domain.ranges import scatter, spread

_OPPOSITE = {"+": "-", "*": "/"}
_MOST_FACTORINGS = 8


class Part(NamedTuple):
    expr: Expr
    sign: int  # -1 if it is subtracted, or divides


def parts_of(expr: Expr) -> tuple[str, list[Part]]:
    """ "+" and the terms, or "*" and the factors; for anything else, no operator and the arguments."""
    for op in _OPPOSITE:
        if expr.op in (op, _OPPOSITE[op]):
            return op, _flat(op, expr, 1)
    return "", [Part(arg, 1) for arg in expr.args]


def _flat(op: str, expr: Expr, sign: int) -> list[Part]:
    if expr.op in (op, _OPPOSITE[op]):
        return _flat(op, expr.args[0], sign) + _flat(op, expr.args[1], sign if expr.op == op else -sign)
    if expr.op == "neg":
        return _flat(op, expr.args[0], -sign) if op == "+" else [Part(lift(-1), 1), *_flat(op, expr.args[0], sign)]
    return [Part(expr, sign)]


def joined(op: str, parts: Sequence[Part]) -> Expr:
    (first, sign), *rest = sorted(parts, key=lambda part: -part.sign) or [Part(lift(op == "*"), 1)]
    found = first if sign > 0 else -first if op == "+" else lift(1) / first
    for expr, sign in rest:
        found = call(op if sign > 0 else _OPPOSITE[op], found, expr)
    return found


def arrangements(equation: Equation, sought: str, ranges: Mapping[str, Range], solutions: Columns) -> list[Equation]:
    """Solved for one variable if it can be, and otherwise as a difference and as a ratio; each in a few forms."""
    explicit = isolate(equation, sought, ranges[sought][0] >= 0)
    sides = [(symbol(sought), explicit[0])] if len(explicit) == 1 else []
    sides = sides or [(lift(0), equation.residual), (lift(1), equation.left / equation.right)]
    shares = scatter(24, len(equation.names)) * 0.9 + 0.05
    trials = {name: spread(ranges[name], share) for name, share in zip(equation.names, shares.T)}
    found = []
    for left, right in sides:
        if np.isfinite(right(solutions)).mean() > 0.7:
            plain = _opened(right, solutions)
            gathered = _opened(_gathered(plain, trials), solutions)
            factored = (_opened(form, solutions) for form in islice(_factored(gathered, solutions), _MOST_FACTORINGS))
            scaled = (_opened(form, solutions) for form in _in_ratios(plain, trials))
            found += [Equation(left, form) for form in (gathered, plain, *factored, *scaled)]
    return list(dict.fromkeys(found)) or [equation]


def _opened(expr: Expr, solutions: Columns) -> Expr:
    """Powers and logarithms of products, and multiples of sums, multiplied out."""
    if len(expr.names) < 2:
        return expr
    expr = replace(expr, args=tuple(_opened(arg, solutions) for arg in expr.args))
    varying = [i for i, arg in enumerate(expr.args) if arg.names]
    if len(varying) > 1:
        return expr
    (place,) = varying
    op, parts = parts_of(expr.args[place])

    def each() -> list[Part]:
        rest = expr.args[:place], expr.args[place + 1 :]
        return [Part(_opened(replace(expr, args=(*rest[0], e, *rest[1])), solutions), sign) for e, sign in parts]

    if op == "+" and (expr.op == "*" or (expr.op == "/" and place == 0)):
        return joined("+", each())
    if op == "*" and place == 0 and not any(np.any(part.expr(solutions) < 0) for part in parts):
        if expr.op in ("^", "sqrt", "cbrt"):
            return joined("*", each())
        if expr.op in ("ln", "log10", "log2"):
            return joined("+", each())
    return expr


def _gathered(expr: Expr, trials: Columns) -> Expr:
    """Split into independent sums or products wherever the numbers show that it can be."""
    if len(expr.names) <= 2:
        return expr
    op, parts = parts_of(expr)
    if is_opaque(expr) or sum(len(part.expr.names) for part in parts) > len(expr.names):
        # The parts that are tied by their variables may be a smaller knot than the whole.
        knot = [p for p in parts if any(q is not p and set(p.expr.names) & set(q.expr.names) for q in parts)]
        if op and len({name for part in knot for name in part.expr.names}) < len(expr.names):
            rest = [Part(_gathered(e, trials), sign) for e, sign in parts if (e, sign) not in knot]
            return joined(op, [Part(_gathered(joined(op, knot), trials), 1), *rest])
        if form := next(splittings(expr, trials), None):
            return _inside(_with_numbers(form), trials)
    return joined(op, [Part(_gathered(e, trials), sign) for e, sign in parts]) if op else _inside(expr, trials)


def _inside(expr: Expr, trials: Columns) -> Expr:
    """Goes on within the branches, which no longer share a variable or cannot be parted."""
    if len(expr.names) <= 2:
        return expr
    onward = [_inside if len(arg.names) == len(expr.names) and expr.op in "+-*/" else _gathered for arg in expr.args]
    return replace(expr, args=tuple(step(arg, trials) for step, arg in zip(onward, expr.args)))


def _with_numbers(expr: Expr) -> Expr:
    """With whatever is constant worked out."""
    if not expr.names:
        return lift(float(expr({}))) if expr.args else expr
    return replace(expr, args=tuple(map(_with_numbers, expr.args)))


def _factored(expr: Expr, solutions: Columns) -> Iterator[Expr]:
    """A + G·f(x) as G·(A/G + f(x)), in which x joins the main line of the work instead of starting a branch."""
    if len(expr.names) <= 2:
        return
    op, parts = parts_of(expr)
    if op == "+" and sum(len(part.expr.names) > 1 for part in parts) > 1:
        for term in (part for part in parts if len(part.expr.names) > 1):
            factors = _flat("*", term.expr, 1)
            for name in term.expr.names:
                own = [factor for factor in factors if factor.expr.names in ((name,), ())]
                common = joined("*", [factor for factor in factors if factor not in own])
                if name not in common.names and np.min((level := common(solutions)) / level[0]) > 1e-6:
                    others = joined("+", [part for part in parts if part is not term])
                    yield common * joined("+", [Part(others / common, 1), Part(joined("*", own), term.sign)])
    for i, part in enumerate(parts):
        for form in _factored(part.expr, solutions):
            changed = [*parts[:i], Part(form, part.sign), *parts[i + 1 :]]
            yield joined(op, changed) if op else replace(expr, args=tuple(part.expr for part in changed))


def _in_ratios(expr: Expr, trials: Columns) -> Iterator[Expr]:
    """Where two variables that recur only set a size and a shape: f(u, v) as vᵏ·f(u/v, 1)."""
    counts = Counter(part.text for part in expr.walk() if part.op == "name")
    for u, v in permutations((name for name in expr.names if counts[name] > 1), 2):
        with np.errstate(all="ignore"):
            powers = np.log2(expr({**trials, u: 2 * trials[u], v: 2 * trials[v]}) / expr(trials))
        if trials[v].min() > 0 and np.ptp(powers) < 1e-9:
            shape, power = expr.where({u: symbol(u) / symbol(v), v: 1}), round(float(powers[0]), 12)
            yield shape * symbol(v) ** power if power else shape
