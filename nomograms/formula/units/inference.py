"""Follows units through an equation, and writes into it the conversions that would make it physical.

Each part of the formula gets a measure: the product of its variables' units. A *junction* is a place where two measures
must agree: the terms of a sum, the two sides of the equation, or the argument of exp and a pure number. Where their
dimensions are the same and their sizes differ, one is multiplied by the conversion factor. Nothing else changes, so an
equation that needs no conversion comes back as it was written.

A variable with no stated unit is counted as a pure number here, and each junction lists those that it rests on. Whether
the converted equation is the one to use is for the caller to decide, from the junctions.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from nomograms.formula.algebra.expression import Equation, Expr
from nomograms.formula.algebra.functions import COMPARISONS
from nomograms.formula.units.angles import DIRECT, has_pi
from nomograms.formula.units.conversion import AS_A_WEIGHT, doubts_about, readings, tidied, zero_of
from nomograms.formula.units.measure import Measure
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of

_ROOTS = {"sqrt": 1 / 2, "cbrt": 1 / 3}
_KEEP_THE_UNIT = ("neg", "abs", "within")
_MATCH_THEIR_ARGUMENTS = ("+", "-", "min", "max", "mod")
_HIGHEST_POWER = 24  # of a unit; beyond it, sizes would leave floating point
_ROUNDED_ZERO = 1e-3  # 273 is taken for 273.15, and 460 for 459.67


@dataclass(frozen=True)
class Junction:
    """A place in a formula where two parts must have the same unit."""

    ratio: Measure  # of the part that is converted, to the other
    factor: float | None  # which converts it; None if the dimensions differ
    is_anchored: bool = True  # whether the unit of one part rests on no unitless variable
    doubts: tuple[str, ...] = ()
    function: str = ""  # the function that needs a pure number here, if it is one


@dataclass(frozen=True)
class Inputs:
    """How the variables enter an equation."""

    units: Mapping[str, UnitProduct]  # of those that have one
    offsets: Mapping[str, float] = field(default_factory=dict)  # which make temperatures absolute, in their own degrees
    in_si: bool = False  # whether each is converted to SI at once, since unitless ones may be in SI


@dataclass(frozen=True)
class Inference:
    """An equation with its conversions, and the evidence for and against them."""

    equation: Equation
    junctions: tuple[Junction, ...]
    own_conversions: tuple[str, ...]  # the units that the formula converts by itself, such as "percent"
    has_thresholds: bool  # whether a condition compares a quantity with a number, which is then in its unit


_Part = tuple[Expr, Measure]


def infer(equation: Equation, inputs: Inputs) -> Inference:
    """Return what the units of its variables imply for an equation, whose angles are already in radians."""
    # In r% and φ° the author has said that the variable is a plain number of per cent or degrees.
    signed = [part.args[0] for part in equation.residual.walk() if part.op in ("%", "°")]
    plain = {part.text: UnitProduct() for part in signed if part.op == "name"}
    walker = _Walker(replace(inputs, units={**inputs.units, **plain}))
    # The side that is a lone variable stays as it is.
    is_reversed = equation.right.op == "name" and equation.left.op != "name"
    kept, other = (equation.right, equation.left) if is_reversed else (equation.left, equation.right)
    kept_part = walker.walk(kept)
    other_part = walker.walk(other)
    is_zero = _is_zero(kept) or _is_zero(other)
    converted = other_part[0] if is_zero else walker.converted(other_part, kept_part[1])
    kept, converted = _with_variable_alone(kept, kept_part[0], converted)
    sides = (converted, kept) if is_reversed else (kept, converted)
    return Inference(Equation(*sides), tuple(walker.junctions), tuple(walker.own_conversions), walker.has_thresholds)


def _with_variable_alone(written: Expr, side: Expr, other: Expr) -> tuple[Expr, Expr]:
    """Move the conversion of a lone variable to the other side: T + 273.15 = x becomes T = x − 273.15."""
    while written.op == "name" and side != written:
        other = other - side.args[1] if side.op == "+" else other / side.args[1]
        side = side.args[0]
    return side, other


def _is_zero(expr: Expr) -> bool:
    return not expr.names and float(expr({})) == 0


class _Walker:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.junctions: list[Junction] = []
        self.own_conversions: list[str] = []
        self.has_thresholds = False

    def walk(self, expr: Expr) -> _Part:
        """Return the expression with its conversions, and its measure."""
        if not expr.names:
            return expr, _measure_of_constant(expr)
        if expr.op == "name":
            return self._variable(expr)
        if absolute := self._made_absolute_by_the_author(expr):
            return absolute
        if expr.op in COMPARISONS:
            return self._comparison(expr)
        parts = [self.walk(argument) for argument in expr.args]
        args, measure = self._operation(expr, parts)
        return replace(expr, args=tuple(args)), measure

    def _operation(self, expr: Expr, parts: list[_Part]) -> tuple[list[Expr], Measure]:
        """Return the converted arguments of an operation, and the measure of its result."""
        op = expr.op
        args = [argument for argument, _ in parts]
        first = parts[0][1]
        if op == "*" and expr.args[1].op == "number" and not expr.args[1].text:  # our own conversion to radians
            return args, first.without_angles()
        if op in ("*", "/"):
            return args, first.times(parts[1][1], 1 if op == "*" else -1)
        if (power := _constant_power(expr)) is not None:
            return args, Measure().times(first, power)
        if op in _KEEP_THE_UNIT:
            return args, first
        if op in _MATCH_THEIR_ARGUMENTS:
            return self._matched(parts)
        if op == "if":
            branches, measure = self._matched(parts[1:])
            return [args[0], *branches], measure
        if op == "atan2":
            return self._matched(parts)[0], Measure()
        if op in ("sign", "and", "or"):
            return args, Measure()
        if op == "table":  # its entries are in units that nobody has stated
            self.junctions.append(Junction(Measure(), factor=None))
            return args, Measure(unitless={expr.text: 1})
        if op == "%":
            return args, replace(first, unit=first.unit.without(["percent"]))
        if op in (*DIRECT, "°"):
            parts = [(args[0], first.without_angles())]
        return [self.converted(part, Measure(), function=op) for part in parts], Measure()

    def _variable(self, expr: Expr) -> _Part:
        name = expr.text
        if name not in self.inputs.units:
            return expr, Measure(unitless={name: 1})
        offset = self.inputs.offsets.get(name, 0)
        size = size_of(self.inputs.units[name])
        is_ratio = not size.dimensions and not size.angles and size.factor != 1
        measure = Measure(self.inputs.units[name], has_offset=bool(offset), has_ratio_unit=is_ratio)
        return self._in_si(expr + offset if offset else expr, measure)

    def _in_si(self, expr: Expr, measure: Measure) -> _Part:
        size = size_of(measure.unit)
        if not self.inputs.in_si or not size.dimensions or math.isclose(size.factor, 1):
            return expr, measure
        return expr * tidied(size.factor), replace(measure, unit=measure.unit.scaled(1 / size.factor))

    def _made_absolute_by_the_author(self, expr: Expr) -> _Part | None:
        """Return T + 273.15 as a temperature in kelvins, or None if the expression is anything else."""
        if expr.op != "+":
            return None
        for variable, number in (expr.args, expr.args[::-1]):
            unit = self.inputs.units.get(variable.text) if variable.op == "name" else None
            if unit and zero_of(unit) and not number.names:
                degree = size_of(unit).factor
                if math.isclose(float(number({})) * degree, zero_of(unit), rel_tol=_ROUNDED_ZERO):
                    self.own_conversions.append(unit.lone_name)
                    return self._in_si(expr, Measure(UnitProduct({"K" if degree == 1 else "degR": 1})))
        return None

    def _comparison(self, expr: Expr) -> _Part:
        sides = [side for side in expr.args if side.names]
        if len(sides) == 1 and sides[0].op == "name":  # in T > 20, the 20 is in the unit of T
            unit = self.inputs.units.get(sides[0].text, UnitProduct())
            self.has_thresholds |= bool(unit.powers) and not any(map(_is_zero, expr.args))
            return expr, Measure()
        args, _ = self._matched([self.walk(side) for side in expr.args])
        return replace(expr, args=tuple(args)), Measure()

    def _matched(self, parts: Sequence[_Part]) -> tuple[list[Expr], Measure]:
        """Return parts in one unit, and their common measure. They take the unit of the one that is best known."""
        parts = [(expr, self._with_own_conversion(measure)) for expr, measure in parts]
        has_offset = any(measure.has_offset for _, measure in parts)
        # Zero has every unit, but 0 °C is not zero.
        exempt = [_shares_the_unit(expr, parts) or (_is_zero(expr) and not has_offset) for expr, _ in parts]
        places = [place for place in range(len(parts)) if not exempt[place]]
        if not places:
            return [expr for expr, _ in parts], Measure()
        reference = min(places, key=lambda place: _uncertainty(parts[place]))
        common = parts[reference][1]
        args = [expr for expr, _ in parts]
        for place in places:
            if place != reference:
                args[place] = self.converted(parts[place], common)
        return args, replace(common, has_offset=has_offset)

    def converted(self, part: _Part, reference: Measure, function: str = "") -> Expr:
        """Return a part in the unit of a reference, and record the junction."""
        expr, measure = part
        ratio = self._with_own_conversion(measure.times(reference, -1))
        is_anchored = not (measure.unitless and reference.unitless and ratio.unitless)
        factor, doubts = _factor(ratio)
        self.junctions.append(Junction(ratio, factor, is_anchored, doubts, function))
        return expr if factor in (None, 1) else expr * float(factor or 1)

    def _with_own_conversion(self, measure: Measure) -> Measure:
        measure, name = measure.with_own_conversion()
        if name:
            self.own_conversions.append(name)
        return measure


def _constant_power(expr: Expr) -> float | None:
    if expr.op in _ROOTS:
        return _ROOTS[expr.op]
    if expr.op in ("^", "odd root") and not expr.args[1].names:
        power = float(expr.args[1]({}))
        return power if abs(power) <= _HIGHEST_POWER else None
    return None


def _measure_of_constant(expr: Expr) -> Measure:
    """Return the numbers in a constant. What comes out of a function, such as ln(2), is a pure number."""
    if expr.op == "neg":
        return _measure_of_constant(expr.args[0])
    if expr.op in ("*", "/"):
        first, second = map(_measure_of_constant, expr.args)
        return first.times(second, 1 if expr.op == "*" else -1)
    if (power := _constant_power(expr)) is not None:
        return Measure().times(_measure_of_constant(expr.args[0]), power)
    is_written = expr.op in ("+", "-", "^") or (expr.op == "number" and expr.text not in ("", "π"))
    size = abs(float(expr({})))
    return Measure(numbers=((size, 1),)) if is_written and size else Measure()


def _uncertainty(part: _Part) -> tuple[bool, bool, bool]:
    """Return the sort key of a term. The one that sorts first gives its unit to the sum."""
    expr, measure = part
    is_pure_constant = not expr.names
    return bool(measure.unitless), bool(measure.odd_numbers), not is_pure_constant


def _shares_the_unit(expr: Expr, parts: Sequence[_Part]) -> bool:
    """Return whether a term is a number in the unit of the others: the 90 of 90 − θ, or the 100 of 100 − p."""
    if expr.names:
        return False
    for _, measure in parts:
        if measure.unit.lone_name in measure.angle_names and not has_pi(expr):
            return True
        if measure.unit.lone_name == "percent" and float(expr({})) == 100:
            return True
    return False


def _factor(ratio: Measure) -> tuple[float | None, tuple[str, ...]]:
    """Return the pure number that a ratio of units comes to, if it does, and what that assumes."""
    for unit, doubts in readings(ratio.unit):
        size = size_of(unit)
        if size.dimensions:
            continue
        factor = 1.0 if math.isclose(size.factor, 1) else tidied(size.factor)
        if AS_A_WEIGHT in doubts and factor == 1:
            return factor, ()
        if AS_A_WEIGHT in doubts and ratio.unitless:  # one of them may be g
            continue
        return factor, (*doubts, *doubts_about(unit))
    return None, ()
