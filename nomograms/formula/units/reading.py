"""Units as text: a chart's own, the trade's and pint's. Our parser reads the arithmetic between their names."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from nomograms.errors import ChartError, quoted
from nomograms.formula.monomial import factors
from nomograms.formula.parse import parse_expression
from nomograms.formula.units.conversion import Conversion, between, is_absolute_temperature, is_plain
from nomograms.formula.units.spellings import ANGLES, DOUBTS, IN_CAPITALS, TRADE, WEIGHTS, respelt

_NUMBER = re.compile(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*?)\s*", re.DOTALL)


class _Product(NamedTuple):
    size: float
    powers: dict[str, float]

    def without(self, unit: str) -> "_Product":
        return _Product(self.size, {name: power for name, power in self.powers.items() if name != unit})

    def renamed(self, names: Mapping[str, str]) -> "_Product":
        powers: dict[str, float] = {}
        for name, power in self.powers.items():
            powers[names.get(name, name)] = powers.get(names.get(name, name), 0) + power
        return _Product(self.size, {name: power for name, power in powers.items() if power})


@dataclass(frozen=True)
class Units:
    """The standard units, and a chart's own definitions such as once = "4.5 L/min"."""

    definitions: Mapping[str, str] = field(default_factory=dict)

    def conversion(self, source: str, target: str) -> Conversion:
        if source == target:
            return Conversion()
        if source.isupper() and (recased := re.sub("[A-Z]+", self._recased, source)) != source:
            with suppress(ChartError):  # to pint, MM is a million moles a litre
                return self.conversion(recased, target)
        for a, b, doubts in _readings(self._product(source), self._product(target)):
            if found := between(a.powers, b.powers):
                doubts += tuple(DOUBTS[name] for name in a.powers.keys() ^ b.powers.keys() if name in DOUBTS)
                return _scaled(replace(found, doubts=(*found.doubts, *sorted(set(doubts)))), a.size, b.size)
        if "delta_" in respelt(source, ()) and re.fullmatch("deg[CF]", respelt(target, ())):
            raise ChartError(
                f"{source} is a difference and {target} a temperature; give the variable the unit {source}"
            )
        raise ChartError(f"cannot convert {source or 'a plain number'} to {target or 'a plain number'}")

    def _recased(self, name: re.Match[str]) -> str:
        return name[0] if name[0] in self.definitions else IN_CAPITALS.get(name[0], name[0])

    def into(self, written: str, unit: str) -> Conversion:
        """From a unit that someone wrote, if they wrote one, to a variable's."""
        if written and not unit and not is_plain(self._product(written).powers):
            raise ChartError(
                f"the variable has no unit to convert {written} to; give it one with --unit or in a chart file"
            )
        return self.conversion(written, unit) if written else Conversion()

    def converts(self, written: str, unit: str) -> bool:
        try:
            self.into(written, unit)
        except ChartError:
            return False
        return True

    def knows(self, unit: str) -> bool:
        try:
            is_plain(self._product(re.sub("[A-Z]+", self._recased, unit) if unit.isupper() else unit).powers)
        except ChartError:
            return False
        return True

    def may_be_a_difference(self, unit: str) -> bool:
        """Kelvins measure both temperatures and their differences."""
        return is_absolute_temperature(self._product(unit).powers)

    def radians_in(self, unit: str) -> float:
        """How many radians there are in a unit such as deg or deg/s; 1 if it is no angle."""
        try:
            size, powers = self._product(unit)
        except ChartError:
            return 1.0
        angles = [ANGLES[name] for name, power in powers.items() if name in ANGLES and power == 1]
        return size * angles[0] if angles else 1.0

    def factors(self, unit: str) -> tuple[float, dict[str, float]]:
        """The number in front of a unit, and the power of each name in it."""
        return self._product(unit)

    def is_plain(self, unit: str) -> bool:
        """Whether it is a pure number, as per cent is."""
        return is_plain(self._product(unit).powers)

    def _product(self, unit: str, within: tuple[str, ...] = ()) -> _Product:
        text = respelt(unit, self.definitions)
        try:
            found = factors(parse_expression(text or "1", [*self.definitions, "min", "sec"]))
        except ChartError as error:
            raise ChartError(f"cannot read the unit {quoted(unit)}: {error}") from None
        size, powers = 1.0, dict[str, float]()
        for base, power in found.items():
            if base.op not in ("name", "number") or abs(power) > 12:
                raise ChartError(f"cannot read the unit {quoted(unit)}; write it like m^3/s")
            part = self._named(base.text, within) if base.op == "name" else _Product(base.value, {})
            size *= part.size ** float(power) if 1e-24 <= part.size <= 1e24 else 0
            for name, exponent in part.powers.items():
                powers[name] = powers.get(name, 0) + exponent * float(power)
        if not 1e-60 < size < 1e60 or sum(map(abs, powers.values())) > 24:
            raise ChartError(f"the unit {quoted(unit)} is zero, or too large or small to use")
        return _Product(size, {name: power for name, power in powers.items() if power})

    def _named(self, name: str, within: tuple[str, ...]) -> _Product:
        if name in within or len(within) > 3:
            raise ChartError(f"the unit {name} is defined in terms of itself, or through too many others")
        if name in self.definitions:
            return self._product(self.definitions[name], (*within, name))
        if name in TRADE:
            return Units()._product(TRADE[name])
        if power := re.fullmatch(r"([a-zµμ]+)([234])", name):  # m3, as keyboards have it
            return self._product(f"{power[1]}^{power[2]}", within)
        return _Product(1.0, {} if name == "dimensionless" else {name: 1})


def _readings(a: _Product, b: _Product) -> Iterator[tuple[_Product, _Product, tuple[str, ...]]]:
    """As written; then with a column of water as its height, and a mass as its weight, as in kg/cm2."""
    yield a, b, ()
    yield a.without("water_weight"), b.without("water_weight"), ()
    for one, other in ((a.renamed(WEIGHTS), b), (a, b.renamed(WEIGHTS))):
        yield one, other, ("a mass is taken as its weight under standard gravity",)


def _scaled(conversion: Conversion, source: float, target: float) -> Conversion:
    """With the numbers that stand in front of the two units."""
    if conversion.curve:
        there, back = conversion.curve
        return replace(conversion, curve=(lambda x: there(x * source) / target, lambda x: back(x * target) / source))
    # Twelve figures remove the dust of going through SI, so that 4 in is 10.16 cm exactly.
    factor, offset = (float(f"{x / target:.12g}") for x in (conversion.factor * source, conversion.offset))
    if not 0 < abs(factor) < math.inf:
        raise ChartError("the units differ too much in size")
    return replace(conversion, factor=factor, offset=offset)


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit, if any, of "4in"."""
    match = _NUMBER.fullmatch(text[:200].replace("−", "-").replace("–", "-"))
    if match and re.match(r",[0-9]", match[2]):
        raise ChartError(f"{quoted(text)} has a comma; write decimals with a point, and thousands with nothing")
    if not match or re.match(r"(?!1/[^\W\d])[0-9.]", match[2]):
        raise ChartError(f"{quoted(text)} is not a number; write it like 0.05, 1e-4 or 4in")
    return float(match[1]), match[2]
