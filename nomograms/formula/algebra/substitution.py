"""Part of a formula, such as C/P, as a variable of its own."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, symbol
from nomograms.formula.algebra.isolate import isolate, substituted


def with_part(equations: Sequence[Equation], name: str, part: Expr, wanted: Collection[str]) -> list[Equation]:
    """The part takes the place of its variables, except those that are `wanted` or are needed elsewhere."""
    found = [Equation(_replaced(e.left, part, name), _replaced(e.right, part, name)) for e in equations]
    definition = Equation(symbol(name), part)
    spare = [other for other in part.names if other not in wanted]
    used = {other for equation in found for other in equation.names}
    if any(other in wanted and other not in used for other in part.names):
        return [*found, definition]
    if any(other not in used for other in spare):
        return found
    # It is not there in so many words, as C/P is not in K*C/P: so one of its variables is written in its terms.
    for other in spare:
        if len(forms := isolate(definition, other, positive=True)) == 1:
            found = substituted(found, other, forms[0])
            return [_without_idle(equation, [n for n in spare if n != other]) for equation in found]
    return [*found, definition]


def _replaced(expr: Expr, part: Expr, name: str) -> Expr:
    return symbol(name) if expr == part else replace(expr, args=tuple(_replaced(arg, part, name) for arg in expr.args))


def _without_idle(equation: Equation, names: Sequence[str]) -> Equation:
    """With 1 for each of these variables that has cancelled out."""
    trials = dict(zip(equation.names, np.random.default_rng(1884).uniform(0.2, 5, (len(equation.names), 60))))
    for name in (name for name in names if name in equation.names):
        before, after = (e.residual(trials) for e in (equation, equation.where({name: 1.0})))
        if np.isfinite(before).any() and np.allclose(before, after, rtol=1e-9, atol=0, equal_nan=True):
            equation = equation.where({name: 1.0})
    return equation
