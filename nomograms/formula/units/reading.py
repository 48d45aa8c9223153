"""Reads units from text: a chart's own, the trade's and the standard ones."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from nomograms.formula.algebra.monomial import factors
from nomograms.formula.parsing.parser import parse_expression
from nomograms.formula.units.conversion import Conversion, between, zero_of
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of, size_of_name
from nomograms.formula.units.spellings import (
    ANGULAR_MIL,
    IN_CAPITALS,
    PURE_NUMBER,
    TRADE,
    respelt,
    with_denominator_bracketed,
)
from nomograms.support.errors import ChartError, quoted

# Bounds well above real use, which keep every size within floating point.
_HIGHEST_POWER = 12
_MOST_POWERS = 24
_LARGEST_NUMBER = 1e24
_LARGEST_SCALE = 1e60
_DEEPEST_DEFINITION = 3

_KEYBOARD_POWER = re.compile(r"([a-zµμ]+|K)([2-46])")  # m3, cm4, K4


@dataclass(frozen=True)
class Units:
    """The standard units, and a chart's own definitions such as once = "4.5 L/min"."""

    definitions: Mapping[str, str] = field(default_factory=dict)
    _products: dict[str, UnitProduct] = field(default_factory=dict, repr=False, compare=False)

    def conversion(self, source: str, target: str, is_difference: bool = False) -> Conversion:
        """Return the conversion between two units. With `is_difference`, 10 degC is 10 K."""
        if source == target:
            return Conversion()
        with suppress(ChartError):
            if self.recased(source) != source:
                return self.conversion(self.recased(source), target, is_difference)
        start = self.product(source)
        end = self.product(target)
        conversion = between(start, end, is_difference)
        if conversion:
            return conversion
        if start.lone_name in ("mil", "mils") and self.is_plain(target):
            return Conversion(self.conversion(ANGULAR_MIL, "rad").factor * self.conversion("rad", target).factor)
        for name in self.labels_in(source) + self.labels_in(target):
            if start.powers.get(name) != end.powers.get(name):
                raise ChartError(
                    f"unknown unit {quoted(name)}; a chart file can define it under [units], "
                    "by its size in a known unit"
                )
        if start.lone_name.startswith("delta_") and zero_of(end):
            raise ChartError(
                f"{source} is a difference and {target} a temperature; give the variable the unit {source}"
            )
        raise ChartError(f"cannot convert {source or 'a plain number'} to {target or 'a plain number'}")

    def recased(self, unit: str) -> str:
        """Return a unit that is all in capitals in its usual letters. To pint, MM is a million moles a litre."""

        def usual(word: re.Match[str]) -> str:
            return word[0] if word[0] in self.definitions else IN_CAPITALS.get(word[0], word[0])

        return re.sub("[A-Z]+", usual, unit) if unit.isupper() else unit

    def into(self, written: str, unit: str, is_difference: bool = False) -> Conversion:
        """Return the conversion from a unit that someone wrote, if they wrote one, to a variable's unit."""
        if not written:
            return Conversion()
        if not unit and not self.is_plain(written) and not self.is_logarithmic(written) and written != "mil":
            raise ChartError(
                f"the variable has no unit to convert {written} to; give it one with --unit or in a chart file"
            )
        return self.conversion(written, unit, is_difference)

    def converts(self, written: str, unit: str) -> bool:
        """Return whether `into` would succeed."""
        try:
            self.into(written, unit)
        except ChartError:
            return False
        return True

    def knows(self, unit: str) -> bool:
        """Return whether the text is a unit with no unknown word in it."""
        return not self.labels_in(self.recased(unit))

    def labels_in(self, unit: str) -> list[str]:
        """Return the words in a unit that are no known unit."""
        return [name for name in self.product_or_label(unit).powers if size_of_name(name).is_label]

    def is_plain(self, unit: str) -> bool:
        """Return whether the unit is a pure number, as per cent, degrees and mm/m are."""
        return not size_of(self.product_or_label(unit)).dimensions

    def is_si(self, unit: str) -> bool:
        """Return whether numbers in a unit are the same as in SI base units."""
        product = self.of_variable(unit)
        return math.isclose(size_of(product).factor, 1) and not zero_of(product)

    def is_logarithmic(self, unit: str) -> bool:
        """Return whether the unit holds a level, such as dB."""
        return any(size_of_name(name).is_logarithmic for name in self.product_or_label(unit).powers)

    def is_temperature(self, unit: str) -> bool:
        """Return whether the unit measures temperatures or their differences."""
        return size_of(self.product_or_label(unit)).dimensions == {"temperature": 1}

    def radians_in(self, unit: str) -> float:
        """Return how many radians there are in the angle of a unit such as deg or deg/s; 1 if it has no angle."""
        product = self.product_or_label(unit)
        for name, power in product.powers.items():
            size = size_of_name(name)
            if power == 1 and not size.dimensions and size.angles in ({"radian": 1}, {"turn": 1}):
                if "turn" in size.angles and not product.lone_name:  # rev/s is a speed of rotation, as rpm is
                    return 1.0
                return product.scale * size.factor * (math.tau if "turn" in size.angles else 1)
        return 1.0

    def of_variable(self, unit: str) -> UnitProduct:
        """Return a variable's unit as a product. MM is millimetres, but one capital such as H keeps its meaning."""
        return self.product_or_label(self.recased(unit) if len(unit) > 1 else unit)

    def product_or_label(self, unit: str) -> UnitProduct:
        """Return the unit as a product. A chart file may have any text as a unit; what cannot be read is one label."""
        try:
            return self.product(unit)
        except ChartError:
            return UnitProduct({unit: 1})

    def product(self, unit: str) -> UnitProduct:
        """Return the unit as a product of names, with the chart's own and the trade's written out."""
        if unit not in self._products:
            self._products[unit] = self._read(unit, within=())
        return self._products[unit]

    def _read(self, unit: str, within: tuple[str, ...]) -> UnitProduct:
        """`within` has the definitions that are being read, of which this text is a part."""
        if not unit.strip() or unit.strip() in PURE_NUMBER:
            return UnitProduct()
        text = with_denominator_bracketed(respelt(unit, self.definitions))
        try:
            expr = parse_expression(text, [*self.definitions, "min", "sec"])
        except ChartError as error:
            raise ChartError(f"cannot read the unit {quoted(unit)}: {error}") from None
        product = UnitProduct()
        for base, power in factors(expr).items():
            if base.op not in ("name", "number") or abs(power) > _HIGHEST_POWER:
                raise ChartError(f"cannot read the unit {quoted(unit)}; write it like m^3/s")
            part = self._named(base.text, within) if base.op == "name" else UnitProduct(scale=base.value)
            if not 1 / _LARGEST_NUMBER <= part.scale <= _LARGEST_NUMBER:
                raise ChartError(f"the unit {quoted(unit)} is zero, or too large or small to use")
            product = product.times(part, float(power))
        total_power = sum(map(abs, product.powers.values()))
        if not 1 / _LARGEST_SCALE < product.scale < _LARGEST_SCALE or total_power > _MOST_POWERS:
            raise ChartError(f"the unit {quoted(unit)} is zero, or too large or small to use")
        return product

    def _named(self, name: str, within: tuple[str, ...]) -> UnitProduct:
        if name in within or len(within) > _DEEPEST_DEFINITION:
            raise ChartError(f"the unit {name} is defined in terms of itself, or through too many others")
        if name in self.definitions:
            return self._read(self.definitions[name], (*within, name))
        if name in TRADE:
            return Units().product(TRADE[name])
        if power := _KEYBOARD_POWER.fullmatch(name):
            return self._read(f"{power[1]}^{power[2]}", within)
        return UnitProduct({} if name == "dimensionless" else {name: 1})
