"""Tells whether a formula counts a speed of rotation in revolutions or in radians.

Dimensions cannot tell: P = T·ω wants radians and v = π·D·n wants revolutions. So the signs that an engineer would go by
are used, in this order: a factor of 2π, the name ω, a factor of π, and a torque, an inertia, a radius or a sine.
"""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from nomograms.formula.names import lettered
from nomograms.formula.tree import Equation, symbol
from nomograms.formula.units.angles import DIRECT
from nomograms.formula.units.constants import coefficients_anywhere
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of

_OMEGA = re.compile(r"[ωΩ]|w(?:$|[_0-9n])")
_REVOLUTIONS = re.compile(r"[nNf](?:$|[_0-9])")
_RADIUS = re.compile(r"[rR](?:$|[_0-9]|adius)")
_TORQUE = {"mass": 1, "length": 2, "time": -2}
_INERTIA = {"mass": 1, "length": 2}
_ROUNDED_PI = 6e-4  # 3.14 is taken for π
_LARGEST_DIVISOR = 60_000  # as in π·D·n/60000


class Counting(NamedTuple):
    """How a formula counts one speed of rotation or frequency."""

    in_radians: bool
    factor: float  # by which its unit is larger than if revolutions and radians were both 1
    is_evident: bool  # whether the formula shows it by a π, or its unit leaves no doubt


def countings(equation: Equation, units: Mapping[str, UnitProduct]) -> dict[str, Counting]:
    """Return how the equation counts each variable that is in rpm, Hz, rad/s or the like."""
    rates = {name: size_of(units[name]).angles for name in equation.names if name in units and is_rate(units[name])}
    shown = {name: _shown_by_pi(equation, name, is_typed_in_radians="radian" in rates[name]) for name in rates}
    # Where no π tells them apart, the speeds in one equation are all counted alike.
    undecided = [name for name in rates if shown[name] is None]
    signs = [_suggests_radians(equation, name, units) for name in undecided]
    result = {}
    for name, angles in rates.items():
        in_radians = any(signs) if name in undecided else bool(shown[name])
        is_typed_in_radians = "radian" in angles
        factor = math.tau ** (int(in_radians) - int(is_typed_in_radians))
        is_in_doubt = name in undecided and (factor != 1 or ("turn" in angles and not _is_per_turn(equation, units)))
        result[name] = Counting(in_radians, factor, is_evident=not is_in_doubt)
    return result


def is_rate(unit: UnitProduct) -> bool:
    """Return whether a unit is an angle or a number of cycles per unit of time."""
    size = size_of(unit)
    return size.dimensions == {"time": -1} and list(size.angles.values()) == [1]


def is_omega(name: str) -> bool:
    """Return whether a name is one that angular velocities have."""
    return bool(_OMEGA.match(lettered(name)))


def _shown_by_pi(equation: Equation, name: str, is_typed_in_radians: bool) -> bool | None:
    """Return True if a factor of π shows that the variable is in radians, False for revolutions, or else None."""
    coefficients = list(coefficients_anywhere(equation, symbol(name), {}))

    def has(*factors: float) -> bool:
        return any(math.isclose(own, factor, rel_tol=_ROUNDED_PI) for own in coefficients for factor in factors)

    if has(1 / math.tau, 60 / math.tau):
        return True
    if is_typed_in_radians and not _REVOLUTIONS.match(name):
        return None
    if has(math.tau, math.tau / 60):
        return False
    multiplies_by_pi = any(part.text == "π" for part in equation.residual.walk()) and any(map(_has_pi, coefficients))
    return False if multiplies_by_pi and not is_omega(name) else None


def _has_pi(coefficient: float) -> bool:
    """Return whether a coefficient is π times a simple fraction."""
    multiple = coefficient / math.pi
    return 0 < multiple < math.inf and math.isclose(
        multiple, Fraction(multiple).limit_denominator(_LARGEST_DIVISOR), rel_tol=1e-13
    )


def _suggests_radians(equation: Equation, name: str, units: Mapping[str, UnitProduct]) -> bool:
    angles = size_of(units[name]).angles
    if "radian" in angles or is_omega(name):
        return True
    if _is_per_turn(equation, units):
        return False
    if any(part.op in DIRECT and name in part.names for part in equation.residual.walk()):
        return "turn" in angles
    if "hertz" in angles and not re.match(r"[nN](?:$|[_0-9])", name):
        return False
    for other in (other for other in equation.names if other in units):
        dimensions = size_of(units[other]).dimensions
        is_torque = dimensions == _TORQUE and not units[other].lone_name  # N·m, as against J
        if is_torque or dimensions == _INERTIA or (dimensions == {"length": 1} and _RADIUS.match(other)):
            return True
    return False


def _is_per_turn(equation: Equation, units: Mapping[str, UnitProduct]) -> bool:
    """Return whether a variable is in a unit such as mm/rev."""
    return any(size_of(units[name]).angles.get("turn", 0) < 0 for name in equation.names if name in units)
