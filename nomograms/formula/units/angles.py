"""Variables declared in degrees, in formulas whose sines and tangents take radians."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from nomograms.errors import warn
from nomograms.formula.functions import COMPARISONS
from nomograms.formula.tree import Equation, Expr, terms

DIRECT = ("sin", "cos", "tan", "cot", "sec", "csc")
_INVERSE = ("asin", "acos", "atan", "atan2", "°")  # what gives radians
_MULTIPLES = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4)


def uses_angles(exprs: Iterable[Expr]) -> bool:
    return any(part.op in (*DIRECT, *_INVERSE) for expr in exprs for part in expr.walk())


@dataclass(frozen=True)
class Angles:
    radians: Mapping[str, float]  # in one unit of each variable that has a unit; 1 if that is no other angle
    constants: Mapping[str, float]  # parameters, any of which may hold π/180

    @property
    def sizes(self) -> dict[str, float]:
        return {name: size for name, size in self.radians.items() if size != 1}

    def spread_through(self, equations: Sequence[Equation]) -> "Angles":
        """In b = a/2; h = tan(b), b is in degrees if a is."""
        found = self
        for equation in [*equations, *equations]:
            name = equation.subject
            if not name or name in found.radians or not (bare := found._bare(equation.residual)):
                continue
            in_sine = any(p.op in DIRECT and name in p.names for e in equations for p in e.residual.walk())
            if in_sine and not found._converts(equation.residual, bare[0]):
                found = replace(found, radians={**found.radians, name: found.sizes[bare[0]]})
        return found

    def equation(self, equation: Equation) -> Equation:
        """With every angle in radians where it meets a trigonometric function, unless the formula sees to that."""
        found = Equation(self.expression(equation.left), self.expression(equation.right))
        written = equation.residual
        inverse = next((part for part in _outside(written) if part.op in _INVERSE), None)
        for name in self._bare(written)[:1]:
            if inverse and not self._converts(written, name, inverse):
                return Equation(*(self._in_radians(side, self.sizes[name]) for side in (found.left, found.right)))
        return found

    def equations(self, written: Sequence[Equation]) -> tuple[Equation, ...]:
        found = tuple(map(self.equation, written))
        converted = {name for old, new in zip(written, found) if old != new for name in old.names}
        for equation in found:
            for term in terms(equation.residual):
                for name in converted.intersection(self._bare(term)):
                    is_product = any(other not in self.sizes and other not in self.constants for other in term.names)
                    if is_product and not self._converts(term, name):
                        warn(f"{name} is turned into radians inside sines and tangents; elsewhere it keeps its unit")
        return found

    def expression(self, expr: Expr) -> Expr:
        if not self.sizes.keys() & set(expr.names) or not expr.args:
            return expr
        args = tuple(map(self.expression, expr.args))
        if expr.op in DIRECT and (bare := self._bare(expr.args[0])) and not self._converts(expr.args[0], bare[0]):
            args = (self._in_radians(args[0], self.sizes[bare[0]]),)
        elif expr.op in COMPARISONS and _has_inverse(expr) and (bare := self._bare(expr)):
            args = tuple(self._in_radians(arg, self.sizes[bare[0]]) for arg in args)
        elif expr.op in ("+", "-"):  # θ − sin θ makes sense only in radians
            for i, (one, other) in enumerate((expr.args, expr.args[::-1])):
                is_angle = self._bare(one) and set(one.names) <= {*self.sizes, *self.constants}
                if other.op in DIRECT and is_angle and not self._converts(one, self._bare(one)[0]):
                    args = (*args[:i], self._in_radians(args[i], self.sizes[self._bare(one)[0]]), *args[i + 1 :])
        return replace(expr, args=args)

    def _bare(self, expr: Expr) -> list[str]:
        """The angles that stand outside every trigonometric function."""
        return [part.text for part in _outside(expr) if part.op == "name" and part.text in self.sizes]

    def _slope(self, expr: Expr, part: Expr) -> float:
        """How fast the expression moves with one of its parts."""
        values = dict.fromkeys(expr.names, 1.0) | dict(self.constants)
        low, high = (float(_with(expr, part, x)(values)) for x in (1.0, 2.0))
        return abs(high - low)

    def _converts(self, expr: Expr, name: str, against: Expr | None = None) -> bool:
        """Whether the angle is already multiplied by π/180, 1/57.3 or the like."""
        unit = self._slope(expr, against) if against else 1.0
        ratio = self._slope(expr, Expr("name", text=name)) / (unit or math.nan) / self.sizes[name]
        if not 0 < ratio < 30:
            return False
        is_fraction = math.isclose(ratio, Fraction(ratio).limit_denominator(400), rel_tol=1e-9)
        return is_fraction or any(math.isclose(ratio, multiple, rel_tol=0.006) for multiple in _MULTIPLES)

    def _in_radians(self, expr: Expr, size: float) -> Expr:
        """A plain number added to an angle shares its unit, as in 45 + φ/2; one made of π is in radians."""
        angular = [i for i, arg in enumerate(expr.args) if self._bare(arg) or _has_inverse(arg)]
        if expr.op in ("+", "-", "neg"):
            return replace(expr, args=tuple(self._in_radians(arg, size) for arg in expr.args))
        if (expr.op == "*" and len(angular) == 1) or (expr.op == "/" and angular == [0]):
            return replace(
                expr, args=tuple(self._in_radians(a, size) if i in angular else a for i, a in enumerate(expr.args))
            )
        if bare := self._bare(expr):
            return expr * self.sizes[bare[0]]
        if _has_inverse(expr) or any(part.text == "π" for part in expr.walk()):
            return expr
        if not expr.names:
            quarters = float(expr({})) / (math.pi / 4)
            return expr if 0.5 < quarters < 8.5 and abs(quarters / round(quarters) - 1) < 6e-4 else expr * size
        if any(name in self.radians for name in expr.names):  # ω·t, with units of their own
            return expr
        warn(f"{', '.join(expr.names)} is added to an angle and taken in the same unit; give it a unit to be sure")
        return expr * size


def angles_in(equations: Iterable[Equation]) -> set[str]:
    """The variables that are plainly angles: a term of a sine's argument, or an arcsine's result."""
    found = set()
    for equation in equations:
        for part in equation.residual.walk():
            if part.op in DIRECT:
                found |= _added_up(part.args[0])
        for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
            if side.op == "name" and _has_inverse(other) and not _has_large_factor(other):
                found |= {side.text} if set(_bare_names(other)) <= found else set()
    return found


def _added_up(expr: Expr) -> set[str]:
    lone = [term for term in terms(expr) if len(term.names) == 1 and not _has_large_factor(term)]
    return {
        t.names[0] for t in lone if all(p.op in ("name", "number", "neg", "*", "/") and p.text != "π" for p in t.walk())
    }


def _has_large_factor(expr: Expr) -> bool:
    """Such as 180/π or 0.01745, which make a number of degrees."""
    factors = [arg for part in _outside(expr) if part.op in ("*", "/") for arg in part.args if not arg.names]
    return any(not 1 / 12.5 < abs(float(factor({}))) < 12.5 for factor in factors)


def _bare_names(expr: Expr) -> list[str]:
    return [part.text for part in _outside(expr) if part.op == "name"]


def stands_outside(equations: Iterable[Equation], name: str) -> bool:
    """Whether a variable is used anywhere but in a sine or the like."""
    return any(name in _bare_names(equation.residual) for equation in equations)


def wants_degrees(equations: Iterable[Equation], name: str) -> bool:
    """Whether the formulas show that they take an angle in degrees: by π/180, or by adding 45 to it."""
    angles = Angles({name: math.pi / 180}, {})
    for equation in equations:
        for arg in (part.args[0] for part in equation.residual.walk() if part.op in DIRECT and name in part.names):
            if angles._converts(arg, name) or any(not t.names and abs(float(t({}))) > 7 for t in terms(arg)):
                return True
        inverse = next((part for part in _outside(equation.residual) if part.op in _INVERSE), None)
        if inverse and name in _bare_names(equation.residual) and angles._converts(equation.residual, name, inverse):
            return True
    return False


def _outside(expr: Expr) -> Iterable[Expr]:
    yield expr
    if expr.op not in (*DIRECT, *_INVERSE):
        for arg in expr.args:
            yield from () if arg.op in COMPARISONS else _outside(arg)


def _has_inverse(expr: Expr) -> bool:
    return any(part.op in _INVERSE for part in _outside(expr))


def _with(expr: Expr, part: Expr, value: float) -> Expr:
    """With a number for a part, and 1 for every other trigonometric function."""
    if expr == part or expr.op in (*DIRECT, *_INVERSE):
        return Expr("number", value=value if expr == part else 1.0)
    return replace(expr, args=tuple(_with(arg, part, value) for arg in expr.args))
