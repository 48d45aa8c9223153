"""What the numbers written in a formula tell about its units.

The 2 of v²/(2g) and the 4 of π/4 are plain multipliers, which come from geometry or calculus. Any other number may hide
a unit, as the 0.161 of Sabine's formula does, or convert one, as 1000 and π/180 do.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, terms
from nomograms.formula.algebra.functions import COMPARISONS
from nomograms.formula.algebra.monomial import factors

# Beams and circular sections give the divisors of 384: 16, 32, 48, 64 and the like.
_BEAM_DIVISOR = 384
_LARGEST_SMALL_NUMBER = 12
_OF_SPHERES_AND_TRIANGLES = (18, 36)  # in Stokes's law, and in b·h³/36
# From this size up, a plain multiplier is as likely to be inches to the foot or hours to the day.
LEAST_STEP = 12
_IRRATIONALS = (math.pi, math.sqrt(2), math.sqrt(3))
# 3.14 is taken for π, and 0.785 for π/4.
_ROUNDED_IRRATIONAL = 6e-4


def is_plain_multiplier(number: float) -> bool:
    """Return whether a number, or its reciprocal, is one of those that physical formulas have: 2, 12, 64, π/4."""
    if not 0 < abs(number) < math.inf:
        return not number
    size = max(abs(number), 1 / abs(number))
    if _is_plain_whole(size, 1e-9) or any(math.isclose(size, ratio) for ratio in (1.5, 2.5)):
        return True
    if round(size, 1) == size or round(1 / size, 2) == 1 / size:  # too few figures to stand for an irrational
        return False
    for irrational in _IRRATIONALS:
        for ratio in (size / irrational, size * irrational, irrational / size):
            if round(ratio) in (1, 2, 4) and _is_plain_whole(ratio, _ROUNDED_IRRATIONAL):
                return True
    return False


def _is_plain_whole(size: float, tolerance: float) -> bool:
    whole = round(size)
    if not math.isclose(size, whole, rel_tol=tolerance) or whole == 10:
        return False
    return whole <= _LARGEST_SMALL_NUMBER or _BEAM_DIVISOR % whole == 0 or whole in _OF_SPHERES_AND_TRIANGLES


def coefficients(expr: Expr, part: Expr, values: Mapping[str, float]) -> Iterator[float]:
    """Yield the constant factors that multiply a part of an expression, wherever it occurs.

    In 2*(a*pi/180 + b) those of a are π/180 and 2π/180. A name in `values` counts as a constant.
    """
    with np.errstate(all="ignore"):
        chains = list(_chains(expr, part, values))
    for chain in chains:
        product = 1.0
        for factor in chain:
            product *= factor
            yield product


def _chains(expr: Expr, part: Expr, values: Mapping[str, float]) -> Iterator[list[float]]:
    """Yield, for each occurrence of the part, the constant factor of each product round it, from the inside out."""
    if expr == part:
        yield [1.0]
    elif expr.op in ("+", "-", "neg"):
        for argument in expr.args:
            yield from _chains(argument, part, values)
    elif (powers := factors(expr)).keys() != {expr}:
        constants = {base: power for base, power in powers.items() if _is_constant(base, part, values)}
        constant = np.float64(1)
        for base, power in constants.items():
            constant *= np.float64(abs(base(values))) ** float(power)
        for base, power in powers.items():
            if power and base not in constants:
                for chain in _chains(base, part, values):
                    yield [*chain, float(constant ** (1 / float(power)))]


def _is_constant(expr: Expr, part: Expr, values: Mapping[str, float]) -> bool:
    return all(name in values for name in expr.names) and part not in expr.walk()


def coefficients_anywhere(equation: Equation, part: Expr, values: Mapping[str, float]) -> Iterator[float]:
    """Yield what `coefficients` does for an equation as a whole, and for the argument of each of its functions.

    A constant on the other side counts too: in e = 100*a/b, e is divided by 100.
    """
    yield from coefficients(equation.left / equation.right, part, values)
    for inner in equation.residual.walk():
        is_opaque = inner.op not in ("+", "-", "neg") and factors(inner).keys() == {inner}
        for argument in inner.args if is_opaque else ():
            yield from coefficients(argument, part, values)


def addends(equation: Equation, name: str) -> Iterator[float]:
    """Yield the size of each constant that is added to a variable, or compared with it, as 45 is in 45 + φ/2."""
    for part in equation.residual.walk():
        if part.op not in ("+", "-", *COMPARISONS):
            continue
        own_terms = [term for argument in part.args for term in terms(argument)]
        if any(_is_plain_multiple(term, name) for term in own_terms):
            yield from (abs(float(term({}))) for term in own_terms if not term.names)


def _is_plain_multiple(term: Expr, name: str) -> bool:
    while term.op == "neg":
        term = term.args[0]
    if term.names != (name,):
        return False
    for base, power in factors(term).items():
        if base.names and (base.op != "name" or power != 1):
            return False
        if not base.names and not is_plain_multiplier(float(base({}))):
            return False
    return True
