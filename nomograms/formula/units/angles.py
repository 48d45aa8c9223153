"""Angles in degrees, in formulas whose sines and tangents take radians.

Wherever an angle meets a trigonometric function it is converted to radians, unless the formula does that itself with
π/180 or 57.3. This holds for every formula, physical or empirical. A number that is added to an angle shares its unit.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from nomograms.formula.algebra.expression import Equation, Expr, symbol, terms
from nomograms.formula.algebra.functions import COMPARISONS
from nomograms.formula.algebra.monomial import factors
from nomograms.formula.units.constants import addends, coefficients, coefficients_anywhere
from nomograms.support.errors import warn

DIRECT = ("sin", "cos", "tan", "cot", "sec", "csc")
INVERSE = ("asin", "acos", "atan", "atan2", "°")  # these give radians
DEGREE = math.pi / 180

# A formula may fold a simple multiple into its conversion, as in π/360, and may round it, as in 1/57.3.
_MULTIPLES = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4)
_ROUNDING = 0.006
_LARGEST_EXACT_MULTIPLE = 30
_LARGEST_DENOMINATOR = 400
# A number above this that is added to an angle is not in radians, since it is more than a turn.
_MORE_THAN_A_TURN = 7
# A factor beyond this, or below its reciprocal, changes the unit of an angle, as 180/π does.
_LARGE_FACTOR = 12.5
_FACTORS_OF_DEGREES = (15, 90, 180, 360)  # 15 is the degrees of an hour


def uses_angles(exprs: Iterable[Expr]) -> bool:
    """Return whether any of the expressions has a trigonometric function."""
    return any(part.op in (*DIRECT, *INVERSE) for expr in exprs for part in expr.walk())


def is_conversion(coefficient: float, radians: float) -> bool:
    """Return whether a coefficient turns an angle into radians. `radians` is the size of the angle's unit."""
    multiple = coefficient / radians
    if not 0 < multiple < _LARGEST_EXACT_MULTIPLE:
        return False
    if math.isclose(multiple, Fraction(multiple).limit_denominator(_LARGEST_DENOMINATOR), rel_tol=1e-9):
        return True
    return any(math.isclose(multiple, simple, rel_tol=_ROUNDING) for simple in _MULTIPLES)


@dataclass(frozen=True)
class Angles:
    """Converts the angles in equations."""

    radians: Mapping[str, float]  # in one unit of each variable that has a unit; 1 unless it is such as deg or grad
    constants: Mapping[str, float]  # the parameters, any of which may hold π/180

    def equation(self, equation: Equation) -> Equation:
        """Return the equation with each angle in radians where it meets a trigonometric function."""
        left = self.expression(equation.left)
        right = self.expression(equation.right)
        written = equation.residual
        angles = self._outside(written)
        inverse = next((part for part in _parts_outside(written) if part.op in INVERSE), None)
        if not angles or not inverse or self._converts(written, angles[0], against=inverse):
            return Equation(left, right)
        size = self.radians[angles[0]]
        return Equation(self._in_radians(left, size), self._in_radians(right, size))

    def expression(self, expr: Expr) -> Expr:
        """Return the expression with each angle in radians inside sines and the like."""
        if not expr.args or all(self.radians.get(name, 1) == 1 for name in expr.names):
            return expr
        args = [self.expression(argument) for argument in expr.args]
        for place, written in enumerate(expr.args):
            # An inverse function in a comparison makes radians of both sides.
            is_compared = expr.op in COMPARISONS and _has_inverse(expr)
            angles = self._unconverted(expr if is_compared else written)
            if angles and (is_compared or expr.op in DIRECT or self._is_added_to_a_sine(expr, place)):
                args[place] = self._in_radians(args[place], self.radians[angles[0]])
        return replace(expr, args=tuple(args))

    def inherited(self, equations: Sequence[Equation]) -> dict[str, str]:
        """Return the unitless variables that share the unit of an angle, each with that angle's name.

        In b = a/2; h = tan(b), b is in degrees if a is.
        """
        sources: dict[str, str] = {}
        angles = self
        candidates = _on_the_way_to_a_sine(equations)
        while heirs := angles._heirs(equations, candidates):
            for name, source in heirs.items():
                sources[name] = sources.get(source, source)
            sizes = {name: angles.radians[source] for name, source in heirs.items()}
            angles = replace(angles, radians={**angles.radians, **sizes})
        return sources

    def _heirs(self, equations: Sequence[Equation], candidates: set[str]) -> dict[str, str]:
        heirs = {}
        for equation in equations:
            angles = self._outside(equation.residual)
            if not angles or self._converts(equation.residual, angles[0]):
                continue
            unitless = [name for name in equation.names if name not in self.radians and name not in self.constants]
            name = unitless[0] if len(unitless) == 1 else equation.subject
            if name not in unitless or name not in candidates or name not in _names_outside(equation.residual):
                continue
            if not self._converts(equation.residual, angles[0], against=symbol(name)):
                heirs[name] = angles[0]
        return heirs

    def _is_added_to_a_sine(self, expr: Expr, place: int) -> bool:
        """Return whether an argument is the θ of θ − sin θ, which makes sense only in radians."""
        if expr.op not in ("+", "-") or expr.args[1 - place].op not in DIRECT:
            return False
        return all(self.radians.get(name, 1) != 1 or name in self.constants for name in expr.args[place].names)

    def _outside(self, expr: Expr) -> list[str]:
        """Return the angles, other than those in radians, that stand outside every trigonometric function."""
        return [name for name in _names_outside(expr) if self.radians.get(name, 1) != 1]

    def _unconverted(self, expr: Expr) -> list[str]:
        return [name for name in self._outside(expr) if not self._converts(expr, name)]

    def _converts(self, expr: Expr, name: str, against: Expr | None = None) -> bool:
        """Return whether the angle is multiplied by π/180 or the like, or the part it stands `against` by 180/π."""
        others = list(coefficients(expr, against, self.constants)) if against else [1.0]
        for own in coefficients(expr, symbol(name), self.constants):
            if any(other and is_conversion(own / other, self.radians[name]) for other in others):
                return True
        return False

    def _in_radians(self, expr: Expr, size: float) -> Expr:
        """Return an angle in radians. `size` is that of the unit which its plain numbers share."""
        if expr.op in ("+", "-", "neg"):
            return replace(expr, args=tuple(self._in_radians(argument, size) for argument in expr.args))
        angles = self._outside(expr)
        if angles and not self._unconverted(expr):
            return expr
        angular = [i for i, argument in enumerate(expr.args) if self._outside(argument) or _has_inverse(argument)]
        if (expr.op == "*" and len(angular) == 1) or (expr.op == "/" and angular == [0]):
            args = list(expr.args)
            args[angular[0]] = self._in_radians(args[angular[0]], size)
            return replace(expr, args=tuple(args))
        if angles:
            return expr * self.radians[angles[0]]
        if _has_inverse(expr) or has_pi(expr):
            return expr
        if not expr.names:
            return expr if _is_rounded_radians(float(expr({}))) else expr * size
        if any(name in self.radians for name in expr.names):  # as ω·t, whose factors have units of their own
            return expr
        warn(f"{', '.join(expr.names)} is added to an angle and taken in the same unit; give it a unit to be sure")
        return expr * size

    def note_products(self, equation: Equation) -> None:
        """Warn of an angle that is converted in a sine, and keeps its degrees as a factor elsewhere."""
        for term in terms(equation.residual):
            is_product = any(self.radians.get(name, 1) == 1 and name not in self.constants for name in term.names)
            for name in self._unconverted(term) if is_product else ():
                warn(f"{name} is turned into radians inside sines and tangents; elsewhere it keeps its unit")


def has_pi(expr: Expr) -> bool:
    """Return whether π is written anywhere in the expression."""
    return any(part.text == "π" for part in expr.walk())


def _is_rounded_radians(number: float) -> bool:
    """Return whether a number is a multiple of π/4 up to a turn, written to four figures or so, as 1.5708 is."""
    quarters = number / (math.pi / 4)
    return 0.5 < quarters < 8.5 and abs(quarters / round(quarters) - 1) < 6e-4


def angles_in(equations: Iterable[Equation]) -> set[str]:
    """Return the variables that are plainly angles: a term of a sine's argument, or an arcsine's result."""
    equations = list(equations)
    angles = set()
    for equation in equations:
        for part in equation.residual.walk():
            if part.op in DIRECT:
                angles |= _added_up(part.args[0])
    for equation in equations:
        for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
            is_inverse = side.op == "name" and _has_inverse(other) and not _has_large_factor(other)
            if is_inverse and set(_names_outside(other)) <= angles:
                angles.add(side.text)
    return angles


def _added_up(expr: Expr) -> set[str]:
    """Return the variables of which a plain multiple is a term of the expression."""
    names = set()
    for term in terms(expr):
        is_multiple = all(part.op in ("name", "number", "neg", "*", "/") for part in term.walk())
        if len(term.names) == 1 and is_multiple and not has_pi(term) and not _has_large_factor(term):
            names.add(term.names[0])
    return names


def _has_large_factor(expr: Expr) -> bool:
    for part in _parts_outside(expr):
        for factor in part.args if part.op in ("*", "/") else ():
            if not factor.names and not 1 / _LARGE_FACTOR < abs(float(factor({}))) < _LARGE_FACTOR:
                return True
    return False


def stands_outside(equations: Iterable[Equation], name: str) -> bool:
    """Return whether a variable is used anywhere but in a sine or the like."""
    return any(name in _names_outside(equation.residual) for equation in equations)


def wants_degrees(equations: Sequence[Equation], name: str, constants: Mapping[str, float]) -> bool:
    """Return whether the formulas show that they take an angle in degrees: by π/180 or 1/360, or by adding 45 to it."""
    in_degrees = Angles({name: DEGREE}, constants)
    for angle in (name, *in_degrees.inherited(equations)):
        for equation in equations:
            if any(addend > _MORE_THAN_A_TURN for addend in addends(equation, angle)):
                return True
            for coefficient in coefficients_anywhere(equation, symbol(angle), constants):
                if is_conversion(coefficient, DEGREE) or math.isclose(coefficient, 1 / 360):
                    return True
    for equation in equations:
        inverses = [part for part in _parts_outside(equation.residual) if part.op in INVERSE]
        if any(in_degrees._converts(equation.residual, name, against=inverse) for inverse in inverses):
            return True
    return False


def likely_degrees(equation: Equation) -> Iterator[tuple[str, float]]:
    """Yield each function that is given a number which looks like degrees, with that number: the 45 of cos(45).

    So does the 360 of sin(360*n/365).
    """
    for part in equation.residual.walk():
        if part.op not in DIRECT:
            continue
        for term in terms(part.args[0]):
            if has_pi(term) or _has_inverse(term) or not _is_written(term):
                continue
            if not term.names:
                number = abs(float(term({})))
                yield from [(part.op, number)] if number > _MORE_THAN_A_TURN or number == 5 else ()
            elif not any(inner.op == "number" and _is_rounded_pi(inner.value) for inner in term.walk()):
                for factor, power in factors(term.args[0] if term.op == "neg" else term).items():
                    if power == 1 and factor.op == "number" and factor.value in _FACTORS_OF_DEGREES:
                        yield part.op, factor.value


def _is_rounded_pi(number: float) -> bool:
    """Return whether a number is π or π/180, or the reciprocal of the latter, as people round them."""
    return any(math.isclose(number, exact, rel_tol=_ROUNDING) for exact in (math.pi, DEGREE, 1 / DEGREE))


def _is_written(expr: Expr) -> bool:
    """Return whether the expression holds only numbers that the author wrote, and no conversion of ours."""
    return all(part.text for part in expr.walk() if part.op == "number")


def _on_the_way_to_a_sine(equations: Sequence[Equation]) -> set[str]:
    """Return the variables inside sines, and those that formulas with no sine tie to them."""
    names = set()
    for equation in equations:
        for part in equation.residual.walk():
            if part.op in DIRECT:
                names |= set(part.names)
    ties = [set(equation.names) for equation in equations if not uses_angles([equation.residual])]
    while joined := [tie for tie in ties if tie & names and not tie <= names]:
        names = names.union(*joined)
    return names


def _parts_outside(expr: Expr) -> Iterator[Expr]:
    """Yield the parts of an expression, without going into trigonometric functions or conditions."""
    yield expr
    if expr.op not in (*DIRECT, *INVERSE):
        for argument in expr.args:
            if argument.op not in COMPARISONS:
                yield from _parts_outside(argument)


def _names_outside(expr: Expr) -> list[str]:
    return [part.text for part in _parts_outside(expr) if part.op == "name"]


def _has_inverse(expr: Expr) -> bool:
    return any(part.op in INVERSE for part in _parts_outside(expr))
