"""Units. Pint knows what each name means; the arithmetic between names is read by our own parser."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from nomograms.errors import ChartError, quoted
from nomograms.formula.functions import Array
from nomograms.formula.monomial import factors
from nomograms.formula.parse import parse_expression

_NUMBER = re.compile(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*?)\s*", re.DOTALL)
_SPELLINGS = {"%": " percent ", "‰": " permille ", "°C": "degC", "°F": "degF", "°": " degree "}


class Conversion(NamedTuple):
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Array) -> Array:
        return value * self.factor + self.offset

    def back(self, value: Array) -> Array:
        return (value - self.offset) / self.factor


class _Measure(NamedTuple):
    to_si: Conversion
    dimensions: dict[str, float]


# Starting pint takes longer than drawing a plate, so the commonest units do without it. A test holds them to pint's.
EVERYDAY = {
    **{
        name: (size, {"[length]": 1.0})
        for name, size in {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "in": 0.0254, "ft": 0.3048}.items()
    },
    **{name: (size, {"[time]": 1.0}) for name, size in {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0}.items()},
    "L": (1e-3, {"[length]": 3.0}),
}


@cache
def _registry() -> Any:
    import pint  # slow to start, so only a conversion pays for it

    return pint.UnitRegistry()


@cache
def _look_up(name: str) -> _Measure | None:
    if name in EVERYDAY:
        return _Measure(Conversion(EVERYDAY[name][0]), EVERYDAY[name][1])
    import pint

    try:
        zero, one = (_registry().Quantity(x, name).to_base_units() for x in (0.0, 1.0))
    except (pint.PintError, ValueError, TypeError, AttributeError, AssertionError):
        return None
    if not one.dimensionless or zero.magnitude == 0:
        return _Measure(Conversion(one.magnitude - zero.magnitude, zero.magnitude), dict(one.dimensionality))
    return None  # decibels and the like are not linear


@dataclass(frozen=True)
class Units:
    """The standard units, and a chart's own definitions such as once = "4.5 L/min"."""

    definitions: Mapping[str, str] = field(default_factory=dict)

    def conversion(self, source: str, target: str) -> Conversion:
        if source == target:
            return Conversion()
        a, b = self._measure(source), self._measure(target)
        if a.dimensions != b.dimensions:
            raise ChartError(f"cannot convert {source or 'a plain number'} to {target or 'a plain number'}")
        # Twelve figures remove the dust of going through SI, so that 4 in is 10.16 cm exactly.
        factor, offset = a.to_si.factor / b.to_si.factor, b.to_si.back(a.to_si.offset)
        return Conversion(float(f"{factor:.12g}"), float(f"{offset:.12g}"))

    def into(self, written: str, unit: str) -> Conversion:
        """From a unit that someone wrote, if they wrote one, to a variable's."""
        if written and not unit and self._measure(written).dimensions:
            raise ChartError(f"the variable has no unit to convert {written} to; give it one in a chart file")
        return self.conversion(written, unit) if written else Conversion()

    def read(self, text: str, unit: str) -> float:
        """A number such as "4in" or "5 L/s", in the given unit."""
        value, written = split_quantity(text)
        return float(self.into(written, unit)(value))

    def _measure(self, unit: str, within: tuple[str, ...] = ()) -> _Measure:
        text = unit
        for sign, word in _SPELLINGS.items():
            text = text.replace(sign, word)
        try:
            found = factors(parse_expression(text.strip() or "1", [*self.definitions, "min", "sec"]))
        except ChartError as error:
            raise ChartError(f"cannot read the unit {quoted(unit)}: {error}") from None
        factor, dimensions = 1.0, dict[str, float]()
        for base, power in found.items():
            if base.op not in ("name", "number") or abs(power) > 12:
                raise ChartError(f"cannot read the unit {quoted(unit)}; write it like m^3/s")
            part = self._named(base.text, within) if base.op == "name" else _Measure(Conversion(base.value), {})
            if len(found) == 1 and power == 1 and part.to_si.factor:
                return part
            factor *= part.to_si.factor ** float(power) if 1e-24 <= part.to_si.factor <= 1e24 else 0
            for dimension, exponent in part.dimensions.items():
                dimensions[dimension] = dimensions.get(dimension, 0) + exponent * float(power)
        if not 1e-60 < factor < 1e60:
            raise ChartError(f"the unit {quoted(unit)} is zero, or too large or small to use")
        return _Measure(Conversion(factor), {k: v for k, v in dimensions.items() if v})

    def _named(self, name: str, within: tuple[str, ...]) -> _Measure:
        if name in within or len(within) > 3:
            raise ChartError(f"the unit {name} is defined in terms of itself, or through too many others")
        if name in self.definitions:
            return self._measure(self.definitions[name], (*within, name))
        if power := re.fullmatch(r"([a-z]+)([234])", name):  # m3, as keyboards have it
            return self._measure(f"{power[1]}^{power[2]}", within)
        if found := _look_up(name):
            return found
        raise ChartError(f'unknown unit {quoted(name)}; a chart file can define it under [units], as {name} = "4 L/s"')


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit, if any, of "4in"."""
    match = _NUMBER.fullmatch(text[:200].replace("−", "-").replace("–", "-"))
    if match and re.match(r",[0-9]", match[2]):
        raise ChartError(f"{quoted(text)} has a comma; write decimals with a point, and thousands with nothing")
    if not match or re.match(r"[0-9.]", match[2]):
        raise ChartError(f"{quoted(text)} is not a number; write it like 0.05, 1e-4 or 4in")
    return float(match[1]), match[2]
