"""What is known about the unit of one part of a formula."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from nomograms.formula.units.angles import is_conversion
from nomograms.formula.units.constants import is_plain_multiplier
from nomograms.formula.units.product import Powers, UnitProduct, combined
from nomograms.formula.units.registry import size_of_name


@dataclass(frozen=True)
class Measure:
    """The factors of a product, sorted by what they tell about its unit."""

    unit: UnitProduct = field(default_factory=UnitProduct)  # of the variables that have one
    unitless: Powers = field(default_factory=dict)  # the variables with no stated unit
    numbers: tuple[tuple[float, float], ...] = ()  # each number that the author wrote, with its power
    has_offset: bool = False  # whether it holds a temperature that was moved to absolute zero
    has_ratio_unit: bool = False  # whether it holds a variable in a unit such as % or m/km

    def times(self, other: Measure, exponent: float = 1) -> Measure:
        """Return the measure of this part multiplied by a power of another."""
        numbers = tuple((number, power * exponent) for number, power in other.numbers)
        return Measure(
            unit=self.unit.times(other.unit, exponent),
            unitless=combined(self.unitless, other.unitless, exponent),
            numbers=self.numbers + numbers,
            has_offset=self.has_offset or other.has_offset,
            has_ratio_unit=self.has_ratio_unit or other.has_ratio_unit,
        )

    @property
    def odd_numbers(self) -> list[tuple[float, float]]:
        """The numbers that are no plain multipliers, unless together they make one."""
        numbers = [(number, power) for number, power in self.numbers if not is_plain_multiplier(number)]
        return [] if is_plain_multiplier(_product(numbers)) else numbers

    @property
    def factor(self) -> float:
        """The product of all its numbers."""
        return _product(list(self.numbers))

    @property
    def odd_factor(self) -> float:
        """The product of the odd numbers, which is 1 if there are none."""
        return _product(self.odd_numbers)

    @property
    def angle_names(self) -> list[str]:
        """The units of angle in it, other than the radian."""
        return [name for name in self.unit.powers if _is_angle(name)]

    def without_angles(self) -> Measure:
        """Return the measure once its angles are in radians."""
        return replace(self, unit=self.unit.without(self.angle_names))

    def with_own_conversion(self) -> tuple[Measure, str]:
        """Cancel a unit against the number that converts it: r/100 for per cent, n/60 for rpm, or π/180 for degrees.

        Returns the measure without both, and the unit's name; or the same measure and empty text.
        """
        if not self.odd_numbers:
            return self, ""
        plain_numbers = tuple(pair for pair in self.numbers if pair not in self.odd_numbers)
        for name, power in self.unit.powers.items():
            if abs(power) >= 1 / 2 and _converts(self.odd_factor ** (1 / power), name):
                unit = self.unit.renamed({name: "Hz"}) if name == "rpm" else self.unit.without([name])
                return replace(self, unit=unit, numbers=plain_numbers), name
        return self, ""


def _product(numbers: list[tuple[float, float]]) -> float:
    logarithm = sum(power * math.log(number) for number, power in numbers)
    return math.exp(max(-700, min(logarithm, 700)))  # within floating point


def _is_angle(name: str) -> bool:
    size = size_of_name(name)
    return not size.dimensions and size.angles == {"radian": 1} and size.factor != 1


def _converts(coefficient: float, name: str) -> bool:
    """Return whether a coefficient is a plain multiple of the size of a unit that formulas often convert."""
    size = size_of_name(name).factor
    if _is_angle(name):
        return is_conversion(coefficient, size) or is_conversion(coefficient * math.pi, size)
    if name in ("percent", "permille", "rpm"):
        multiple = coefficient / size
        # The 1200 of a monthly rate is 100 × 12, and the 30 of πn/30 is 60/2.
        return any(math.isclose(multiple, simple) for simple in (2, 1, 1 / 2, 1 / 4, 1 / 12))
    return False
