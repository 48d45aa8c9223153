"""Products of powers, with exact exponents."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from nomograms.formula.algebra.expression import Equation, Expr, lift, symbol

_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}


def exact(expr: Expr) -> Fraction:
    """A constant as a fraction: 2.63 is 263/100 and 1/7 is 1/7."""
    if expr.op == "number" and expr.text not in ("", "π"):
        return Fraction(expr.text)
    if expr.op == "neg":
        return -exact(expr.args[0])
    if expr.op in ("+", "-", "*", "/") and expr.args[1]({}) and all(math.isfinite(arg({})) for arg in expr.args):
        a, b = map(exact, expr.args)
        return {"+": a + b, "-": a - b, "*": a * b, "/": a / (b or 1)}[expr.op]
    return Fraction(repr(float(expr({}))))


def factors(expr: Expr, power: Fraction = Fraction(1)) -> dict[Expr, Fraction]:
    """Each factor with its exponent. Roots are shared out among factors, which holds where those are positive."""
    if expr.op in ("*", "/"):
        found = factors(expr.args[0], power)
        for base, exponent in factors(expr.args[1], power if expr.op == "*" else -power).items():
            found[base] = found.get(base, 0) + exponent
        return found
    if expr.op in _ROOTS:
        return factors(expr.args[0], power * _ROOTS[expr.op])
    if expr.op == "^" and not expr.args[1].names and abs(expr.args[1]({})) < 1e6:
        return factors(expr.args[0], power * exact(expr.args[1]))
    return {expr: power}


@dataclass(frozen=True)
class Monomial:
    """The relation: coefficient × each variable to its exponent = 1, among positive values."""

    log_coefficient: float
    exponents: dict[str, Fraction]

    @staticmethod
    def of(equation: Equation) -> Monomial | None:
        log_coefficient, exponents = 0.0, {}
        for base, exponent in factors(equation.right / equation.left).items():
            if base.op == "name" and exponent:
                exponents[base.text] = exponent
            elif not base.names and 0 < base({}) < math.inf:
                log_coefficient += exponent * math.log(base({}))
            else:
                return None
        return Monomial(log_coefficient, exponents)

    def exponents_for(self, name: str) -> dict[str, Fraction]:
        return {other: -power / self.exponents[name] for other, power in self.exponents.items() if other != name}

    def solved_for(self, name: str) -> Expr:
        expr = lift(math.e) ** (-self.log_coefficient / self.exponents[name])
        expr = lift(float(f"{float(expr({})):.15g}"))  # exp(ln 2) falls just short of 2
        for other, power in self.exponents_for(name).items():
            expr = expr * (symbol(other) if power == 1 else symbol(other) ** float(power))
        return expr
