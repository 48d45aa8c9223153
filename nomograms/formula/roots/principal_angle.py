"""The one value to give an angle that has no range, and so has endless solutions."""

import math
from collections.abc import Callable

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, Values, call, lift, symbol
from nomograms.formula.algebra.isolate import isolate, steps_towards
from nomograms.formula.roots.all_roots import search
from nomograms.formula.units.angles import DIRECT, stands_outside
from nomograms.support.arrays import Array

_PRINCIPAL: dict[str, Callable[[Expr], Expr]] = {
    "sin": lambda t: call("asin", t),
    "cos": lambda t: call("acos", t),
    "tan": lambda t: call("atan", t),
    "csc": lambda t: call("asin", lift(1) / t),
    "sec": lambda t: call("acos", lift(1) / t),
    "cot": lambda t: lift(math.pi / 2) - call("atan", t),
}


def repeats_in(equation: Equation, name: str) -> bool:
    """Whether the name occurs only in sines and the like, and each of those moves evenly with it."""
    return (
        not stands_outside([equation], name)
        and all(_is_linear(arg, name) for arg in _arguments(equation, name))
        and bool(_arguments(equation, name))
    )


def _arguments(equation: Equation, name: str) -> list[Expr]:
    return [part.args[0] for part in equation.residual.walk() if part.op in DIRECT and name in part.names]


def _is_linear(expr: Expr, name: str) -> bool:
    places = [i for i, arg in enumerate(expr.args) if name in arg.names]
    keeps = (
        expr.op in ("name", "+", "-", "neg", "°", "%")
        or (expr.op == "*" and len(places) == 1)
        or (expr.op == "/" and places == [0])
    )
    return keeps and all(_is_linear(expr.args[i], name) for i in places)


def principal(equation: Equation, name: str, values: Values, cases: int) -> Array:
    """By the arcsine or its like, where the angle occurs once; otherwise the smallest, by preference positive."""
    arguments = _arguments(equation, name)
    *_, (side, targets) = steps_towards(equation, name)
    if len(arguments) == 1 and side.op in _PRINCIPAL and isolate(Equation(side.args[0], lift(0)), name):
        found = np.full(cases, np.nan)
        for target in targets:
            level = target(values)
            level = np.where(np.abs(np.abs(level) - 1) < 1e-14, np.sign(level), level)  # rounding may take it past 1
            (form,) = isolate(Equation(side.args[0], _PRINCIPAL[side.op](symbol("a level"))), name)
            found = np.where(np.isnan(found), form({**values, "a level": level}), found)
        return found
    rates = [np.abs(arg({**values, name: 1.0}) - arg({**values, name: 0.0})) for arg in arguments]
    turn = 2 * math.pi / min(float(np.min(rate, where=rate > 0, initial=1e100)) for rate in rates)
    within_half = np.array(search(equation, name, values, (-turn / 2, turn / 2), cases))
    size = np.where(np.isnan(within_half), np.inf, np.abs(within_half) + turn * (within_half < 0))
    return within_half[size.argmin(axis=0), np.arange(cases)]
