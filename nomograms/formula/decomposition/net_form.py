"""Finds whether a formula of four variables is α·f(a) + β·g(b) = γ, where α, β and γ depend on the other two."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, Range, Values, call
from nomograms.formula.algebra.isolate import steps_towards
from nomograms.formula.decomposition.sums_and_products import numerator
from nomograms.formula.domain.ranges import scatter, spread
from nomograms.formula.roots.bracketing import Function
from nomograms.support.arrays import Array


class LinearForm(NamedTuple):
    scales: tuple[str, str]  # a and b
    net: tuple[str, str]
    functions: tuple[Function, Function]  # f and g
    coefficients: Callable[[Array, Array], Array]  # α, β and γ, along the last axis


def linear_forms(equation: Equation, ranges: Mapping[str, Range]) -> Iterator[LinearForm]:
    """At most one for each choice of a and b."""
    names, ranges = equation.names, {name: ranges[name] for name in equation.names}
    trials = {name: spread(ranges[name], share) for name, share in zip(names, scatter(40, 4).T * 0.9 + 0.05)}
    residuals = list(dict.fromkeys(_residuals(equation)))
    for a, b in combinations(names, 2):
        u, v = (name for name in names if name not in (a, b))
        for residual in residuals:
            form = _form(residual, (a, b), (u, v), ranges)
            terms = form.coefficients(trials[u], trials[v]).T * [
                *(f(trials[n]) for f, n in zip(form.functions, (a, b))),
                -np.ones(40),
            ]
            true = residual(trials)
            defined = np.isfinite(true)
            wrong = np.abs(terms.sum(axis=0) - true) / np.abs(terms).sum(axis=0)
            if defined.mean() > 0.5 and (wrong[defined] < 1e-9).all():
                yield form
                break


def _residuals(equation: Equation) -> Iterator[Expr]:
    sides = [(equation.left, equation.right)]
    for name in equation.names:
        sides += [(side, branches[0]) for side, branches in steps_towards(equation, name) if len(branches) == 1]
    for left, right in dict.fromkeys(sides):
        yield left - right
        yield numerator(left - right)
        yield call("ln", left / right)


def _form(residual: Expr, scales: tuple[str, str], net: tuple[str, str], ranges: Mapping[str, Range]) -> LinearForm:
    """What the form must be if the residual has it, from its values at a few reference points."""
    base = {name: float(spread(span, share)) for (name, span), share in zip(ranges.items(), (0.31, 0.43, 0.23, 0.59))}
    other = {name: float(spread(ranges[name], 0.83)) for name in scales}
    level = residual(base)

    def function(name: str) -> Function:
        return lambda values: (
            (residual({**base, name: values}) - level) / (residual({**base, name: other[name]}) - level)
        )

    def coefficients(u: Array, v: Array) -> Array:
        known: Values = {**base, net[0]: u, net[1]: v}
        rest = residual(known)
        return np.stack([*(residual({**known, name: other[name]}) - rest for name in scales), -rest], axis=-1)

    return LinearForm(scales, net, (function(scales[0]), function(scales[1])), coefficients)
