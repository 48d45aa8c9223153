"""Tells whether a formula counts rotation in revolutions or in radians.

Dimensions cannot tell: P = T·ω wants radians and v = π·D·n wants revolutions. A factor of π beside a variable shows how
that one is counted. The others in an equation are all counted alike, so that rpm cancel against mm/rev and convert to
rad/s. They are in radians if an engineer would see a sign of that: a variable in radians or degrees, the name ω or θ,
a torque, an inertia, a radius or a sine.
"""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from nomograms.formula.algebra.expression import Equation, symbol
from nomograms.formula.parsing.names import lettered
from nomograms.formula.units.angles import DIRECT, has_pi, stands_outside
from nomograms.formula.units.constants import coefficients_anywhere
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of

_OMEGA = re.compile(r"[ωΩ]|w(?:$|[_0-9n])")
_ANGLE = re.compile(r"[θφαβψ]|ang")
_REVOLUTIONS = re.compile(r"[nNf](?:$|[_0-9])")
_RADIUS = re.compile(r"[rR](?:$|[_0-9]|adius)")
_TORQUE = {"mass": 1, "length": 2, "time": -2}
_INERTIA = {"mass": 1, "length": 2}
_ROUNDED_PI = 6e-4  # 3.14 is taken for π
_LARGEST_DIVISOR = 60_000  # as in π·D·n/60000


class Counting(NamedTuple):
    """How a formula counts one variable whose unit has revolutions, cycles or an angle in it."""

    in_radians: bool
    factor: float  # by which its unit is larger than if revolutions and radians were both 1
    is_evident: bool  # whether the formula shows it by a π, or its unit leaves no doubt


def countings(equation: Equation, units: Mapping[str, UnitProduct]) -> dict[str, Counting]:
    """Return how the equation counts each variable that is in rpm, Hz, rad/s, mm/rev or the like."""
    angular = [name for name in equation.names if name in units and size_of(units[name]).angles]
    # A plain angle inside a sine is already in radians.
    angular = [name for name in angular if size_of(units[name]).dimensions or stands_outside([equation], name)]
    shown = {name: _shown_by_pi(equation, name, units[name]) for name in angular}
    undecided = [name for name in angular if shown[name] is None]
    usually_radians = any(_suggests_radians(equation, name, units) for name in undecided)
    result = {}
    for name in angular:
        angles = size_of(units[name]).angles
        in_radians = usually_radians if name in undecided else bool(shown[name])
        radians = angles.get("radian", 0)
        cycles = sum(angles.values()) - radians
        factor = math.tau ** (cycles if in_radians else -radians)
        # A square root with no π beside it, as in sqrt(k/m), usually gives radians a second.
        is_root = name == equation.subject and any(part.op == "sqrt" for part in equation.residual.walk())
        is_in_doubt = name in undecided and (factor != 1 or angles.get("turn", 0) > 0 or (is_root and not in_radians))
        result[name] = Counting(in_radians, factor, is_evident=not is_in_doubt)
    return result


def is_rate(unit: UnitProduct) -> bool:
    """Return whether a unit is an angle or a number of cycles per unit of time."""
    size = size_of(unit)
    return size.dimensions == {"time": -1} and list(size.angles.values()) == [1]


def is_omega(name: str) -> bool:
    """Return whether a name is one that angular velocities have."""
    return bool(_OMEGA.match(lettered(name)))


def looks_like_angle(name: str) -> bool:
    """Return whether a name is one that angles have."""
    return bool(_ANGLE.match(lettered(name)))


def _shown_by_pi(equation: Equation, name: str, unit: UnitProduct) -> bool | None:
    """Return True if a factor of π shows that the variable is in radians, False for revolutions, or else None."""
    angles = size_of(unit).angles
    if sum(angles.values()) != 1:
        return None
    coefficients = list(coefficients_anywhere(equation, symbol(name), {}))

    def has(*factors: float) -> bool:
        return any(math.isclose(own, factor, rel_tol=_ROUNDED_PI) for own in coefficients for factor in factors)

    if has(1 / math.tau, 60 / math.tau):
        return True
    if "radian" in angles and not (is_rate(unit) and _REVOLUTIONS.match(name)):
        return None
    if has(math.tau, math.tau / 60):
        return False
    multiplies_by_pi = has_pi(equation.residual) and any(map(_is_multiple_of_pi, coefficients))
    return False if multiplies_by_pi and not is_omega(name) else None


def _is_multiple_of_pi(coefficient: float) -> bool:
    """Return whether a coefficient is π times a simple fraction."""
    multiple = coefficient / math.pi
    if not 0 < multiple < math.inf:
        return False
    return math.isclose(multiple, Fraction(multiple).limit_denominator(_LARGEST_DIVISOR), rel_tol=1e-13)


def _suggests_radians(equation: Equation, name: str, units: Mapping[str, UnitProduct]) -> bool:
    angles = size_of(units[name]).angles
    if "radian" in angles or is_omega(name) or looks_like_angle(name):
        return True
    if any(part.op in DIRECT and name in part.names for part in equation.residual.walk()):
        return "turn" in angles
    if not is_rate(units[name]) or ("hertz" in angles and not name.startswith(("n", "N"))):
        return False
    for other in (other for other in equation.names if other in units):
        dimensions = size_of(units[other]).dimensions
        is_torque = dimensions == _TORQUE and not units[other].lone_name  # N·m, as against J
        if is_torque or dimensions == _INERTIA or (dimensions == {"length": 1} and _RADIUS.match(other)):
            return True
    return False
