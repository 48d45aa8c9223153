"""Three variables as a vanishing determinant, each row holding one of them: the condition for three points in line."""

from collections.abc import Iterator, Mapping
from itertools import permutations

import numpy as np

from nomograms.formula.algebra.expression import Columns, Equation, Expr, Range, lift, symbol
from nomograms.formula.algebra.isolate import steps_towards
from nomograms.formula.decomposition.sums_and_products import numerator
from nomograms.formula.domain.ranges import spread
from nomograms.support.arrays import Array

# For each variable, the homogeneous coordinates of its point.
Rows = dict[str, tuple[Expr, ...]]


def find_rows(equation: Equation, ranges: Mapping[str, Range], solutions: Columns) -> Iterator[Rows]:
    """Determinants for the equation: those with one curved scale, then those with two, then with two on one conic."""
    first, second = ({n: float(spread(ranges[n], s)) for n in equation.names} for s in (0.41, 0.73))
    forms = list(dict.fromkeys(_forms(equation)))
    for build in (_one_curve, _two_curves, _conic):
        for form in forms:
            for u, v, w in permutations(equation.names):
                if equation.names.index(u) < equation.names.index(v):
                    rows = build(form, u, v, w, first, second)
                    if vanishes(rows, solutions):
                        yield rows


def _forms(equation: Equation) -> Iterator[Expr]:
    """Expressions that are zero where the equation holds."""
    for name in equation.names:
        for side, branches in steps_towards(equation, name):
            yield side - branches[0]
            yield numerator(side - branches[0])
    cleared = numerator(equation.residual)
    for a, b in permutations(equation.names, 2):
        yield cleared / symbol(a)
        yield cleared / (symbol(a) * symbol(b))


def _held(form: Expr, at: Mapping[str, float], *names: str) -> Expr:
    return form.where({name: at[name] for name in names})


def _one_curve(form: Expr, u: str, v: str, w: str, first: Mapping[str, float], second: Mapping[str, float]) -> Rows:
    """Supposing that the form is f(u)·a(w) + g(v)·b(w) + c(w)."""
    c = _held(form, first, u, v)
    f, g = (_held(form, first, other, w) - form(first) for other in (v, u))
    a = (_held(_held(form, second, u), first, v) - c) / f(second)
    b = (_held(_held(form, second, v), first, u) - c) / g(second)
    return {u: (lift(0), f, lift(1)), v: (lift(1), g, lift(1)), w: (b, -c, a + b)}


def _two_curves(form: Expr, u: str, v: str, w: str, first: Mapping[str, float], second: Mapping[str, float]) -> Rows:
    """Supposing that the form is f₁(u) + f₂(v) + h(w)·(g₁(u) + g₂(v))."""
    f = _held(form, first, w)
    g = _held(form, second, w) - f
    h = (_held(form, first, u, v) - f(first)) / g(first)
    return {
        u: (lift(1), _held(f, first, v), _held(g, first, v)),
        v: (lift(-1), _held(f, first, u) - f(first), _held(g, first, u) - g(first)),
        w: (lift(0), -h, lift(1)),
    }


def _conic(form: Expr, u: str, v: str, w: str, first: Mapping[str, float], second: Mapping[str, float]) -> Rows:
    """Supposing that the form is Clark's, f·g·a(w) + (f + g)·b(w) + c(w), with f(u) and g(v) the same function."""
    f = _held(form, first, v, w) - form({**first, u: first[v]})  # zero where u is v's first value
    f = f / f({u: second[v]})
    g = f.where({u: symbol(v)})
    c, one, both = (form.where({u: a[v], v: b[v]}) for a, b in ((first, first), (second, first), (second, second)))
    return {u: (lift(1), f, f * f), v: (lift(1), g, g * g), w: (both - one * 2 + c, c - one, c)}


def coordinates(row: tuple[Expr, ...], name: str, values: Array) -> Array:
    return np.stack([np.broadcast_to(entry({name: values}), np.shape(values)) for entry in row], axis=-1)


def whitening(points: Array) -> Array:
    """A matrix that spreads homogeneous points evenly over directions, whatever units they came in."""
    matrix = np.diag(1 / np.maximum(np.abs(points).mean(axis=0), 1e-300))
    for _ in range(4):
        moved = points @ matrix
        moved /= np.linalg.norm(moved, axis=1, keepdims=True)
        size, axes = np.linalg.eigh(moved.T @ moved / len(moved))
        # The symmetric root does not depend on which way the eigenvectors happen to point.
        matrix = matrix @ (axes / np.sqrt(np.maximum(size, 1e-7))) @ axes.T
    return matrix


def vanishes(rows: Rows, solutions: Columns) -> bool:
    """Whether the determinant is zero for solutions of the equation, and not for unrelated values."""
    points = np.array([coordinates(row, name, solutions[name][:80]) for name, row in rows.items()])
    size = np.abs(points).max(axis=2)
    if not ((size < 1e150) & (size > 1e-150)).all():
        return False
    points = points @ whitening(points.reshape(-1, 3))
    points /= np.linalg.norm(points, axis=2, keepdims=True)
    right = np.abs(np.linalg.det(points.transpose(1, 0, 2)))
    wrong = np.abs(np.linalg.det(np.array([np.roll(p, i, axis=0) for i, p in enumerate(points)]).transpose(1, 0, 2)))
    return bool(right.max() < 1e-7 and np.median(wrong) > 1e-4)
