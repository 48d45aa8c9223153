"""How much of a computed value is rounding, so that noise is not taken for a sign or a zero."""

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, Values, terms
from nomograms.support.arrays import Array

_EPSILON = float(np.finfo(float).eps)


def with_noise(expr: Expr, values: Values) -> tuple[Array, Array]:
    """The value, and a bound on its rounding error: each operation adds its own and passes on its arguments'."""
    with np.errstate(all="ignore"):
        value, noise = _with_noise(expr, values)
    return value, np.zeros(()) if noise is None else noise


def _with_noise(expr: Expr, values: Values) -> tuple[Array, Array | None]:
    if not expr.args:
        return expr(values), None
    args, noises = zip(*(_with_noise(arg, values) for arg in expr.args))
    value = expr.operation(*args)
    total = _EPSILON * np.abs(value)
    for i, noise in enumerate(noises):
        if noise is None:
            continue
        if expr.op in ("+", "-", "neg"):
            total = total + noise
        else:
            up, down = (expr.operation(*args[:i], args[i] + step, *args[i + 1 :]) for step in (noise, -noise))
            total = total + np.fmax(np.fmax(np.abs(up - value), np.abs(down - value)), 0)
    return value, total


def size_of_terms(equation: Equation, values: Values) -> Array:
    """What a residual is to be called small against."""
    return sum((np.abs(term(values)) for term in terms(equation.residual)), np.zeros(()))


def satisfied(equation: Equation, values: Values, name: str) -> Array:
    """Whether a value found by undoing operations holds. It may not: 0^x = 5 undoes to x = 0."""
    with np.errstate(all="ignore"):
        left = equation.left(values)
        miss = np.abs(left - equation.right(values))
        good = miss < 1e-9 * np.abs(left)
        if np.all(good | ~np.isfinite(miss)):
            return good
        residual, noise = with_noise(equation.residual, values)
        moved = [equation.residual({**values, name: values[name] * step}) for step in (1 - 1e-12, 1 + 1e-12)]
        slack = np.fmax(np.fmax(np.abs(moved[0] - residual), np.abs(moved[1] - residual)), 0)
        return np.isfinite(miss) & (good | (miss <= 1000 * noise + slack))
