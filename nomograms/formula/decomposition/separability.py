"""Rewrites an expression so that each variable is confined to one branch of it: L*H + W*H becomes (L + W)*H.

No algebra is attempted. Whether two groups of variables add or multiply is tested on numbers, so the arrangement
does not matter; each group's share is then the expression itself with the other variables held at a reference point.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations

import numpy as np

from nomograms.formula.algebra.expression import Columns, Expr, call, lift, terms
from nomograms.formula.algebra.functions import JUMPS
from nomograms.support.arrays import Array

Transform = Callable[[Expr], Expr]

# Each with its inverse.
_TRANSFORMS: list[tuple[Transform, Transform]] = [
    (lambda f: f, lambda f: f),
    (lambda f: lift(1) / f, lambda f: lift(1) / f),
    (lambda f: f**2, lambda f: call("sqrt", f)),
    (lambda f: f**-2, lambda f: f**-0.5),
    (lambda f: call("ln", f), lambda f: call("exp", f)),
    (lambda f: call("exp", f), lambda f: call("ln", f)),
]


def regroup(expr: Expr, trials: Columns) -> Expr | None:
    """An equal expression whose branches share no variable. `trials` holds unrelated values of each variable."""
    if len(expr.names) <= 1:
        return expr
    if expr.op == "atan2" and np.all(expr.args[1](trials) > 0):
        return regroup(call("atan", expr.args[0] / expr.args[1]), trials)
    if sum(len(arg.names) for arg in expr.args) == len(expr.names) and not is_opaque(expr):
        if expr.op in ("min", "max", "atan2", "and", "or", *JUMPS) and sum(bool(arg.names) for arg in expr.args) > 1:
            return None
        args = [found for arg in expr.args if (found := regroup(arg, trials))]
        return replace(expr, args=tuple(args)) if len(args) == len(expr.args) else None
    for op, parts in (("+", terms(expr)), ("*", _multiplied(expr))):
        groups = _connected([p.names for p in parts if p.names])
        if len(groups) > 1:
            gathered = [_joined(op, [p for p in parts if p.names and p.names[0] in group]) for group in groups]
            if found := regroup(_joined(op, gathered + [p for p in parts if not p.names]), trials):
                return found
    return next((found for form in splittings(expr, trials) if (found := regroup(form, trials))), None)


def is_opaque(expr: Expr) -> bool:
    """Whether it is a table or a Python function of several variables, whose structure only its values can show."""
    return expr.op == "table" and sum(bool(arg.names) for arg in expr.args) > 1


def _joined(op: str, parts: Sequence[Expr]) -> Expr:
    return reduce(lambda a, b: call(op, a, b), parts)


def _multiplied(expr: Expr) -> list[Expr]:
    if expr.op == "*":
        return _multiplied(expr.args[0]) + _multiplied(expr.args[1])
    if expr.op == "/":
        return _multiplied(expr.args[0]) + [lift(1) / part for part in _multiplied(expr.args[1])]
    return [expr]


def _connected(ties: Sequence[Sequence[str]]) -> list[set[str]]:
    groups: list[set[str]] = []
    for tie in ties:
        touched = [group for group in groups if group & set(tie)]
        groups = [group for group in groups if group not in touched] + [set(tie).union(*touched)]
    return groups


def splittings(expr: Expr, trials: Columns) -> Iterator[Expr]:
    """Equal expressions that are a sum or a product of independent groups, under some transformation."""
    defined = np.flatnonzero(np.isfinite(expr(trials)) & (expr(trials) != 0))
    if len(defined) < 8:
        return
    points = {name: trials[name][defined] for name in expr.names}
    middle = np.argsort(np.abs(expr(points)))[len(defined) // 2]
    reference = {name: float(column[middle]) for name, column in points.items()}
    for forward, back in _TRANSFORMS:
        inner = forward(expr)
        corners = {pair: _corners(inner, points, *pair) for pair in combinations(expr.names, 2)}
        for op, offset in (("+", 0.0), ("*", 0.0), *(("*", c) for c in _offsets(corners.values()))):
            ties = [pair for pair, values in corners.items() if _interact(op, values - offset)]
            groups = _connected([*((name,) for name in expr.names), *ties])
            if len(groups) == 1:
                continue
            whole = inner - offset if offset else inner
            level = float(whole(reference))
            shares = [whole.where({n: v for n, v in reference.items() if n not in group}) for group in groups]
            shares[1:] = [share - level if op == "+" else share / level for share in shares[1:]]
            form = back(_joined(op, shares) + offset if offset else _joined(op, shares))
            if np.allclose(form(points), expr(points), rtol=1e-7, atol=0):
                yield form
                return


def _corners(expr: Expr, points: Columns, a: str, b: str) -> Array:
    """The expression at the four corners of rectangles in the plane of two variables."""
    moved = {name: np.roll(points[name], 3) for name in (a, b)}
    found = np.array([expr({**points, **{n: moved[n] for n in names}}) for names in ((), (a,), (b,), (a, b))])
    return found[:, (np.abs(found) < 1e140).all(axis=0)]


def _interact(op: str, corners: Array) -> bool:
    p, q, r, s = corners
    one, other = (p + s, q + r) if op == "+" else (p * s, q * r)
    size = np.abs(corners).sum(axis=0) if op == "+" else np.abs(one) + np.abs(other)
    return len(p) < 4 or bool((np.abs(one - other) > 1e-10 * size).any())


def _offsets(all_corners: Iterable[Array]) -> list[float]:
    """Constants c for which the expression less c may be a product, as u + v + u*v is with c = -1."""
    found = []
    for p, q, r, s in all_corners:
        with np.errstate(all="ignore"):
            c = (p * s - q * r) / (p + s - q - r)
        if len(c) > 3 and np.isfinite(c).all() and np.ptp(c) < 1e-6 * np.abs(c).max():
            found.append(float(f"{np.median(c):.11g}"))
    return found[:1]
