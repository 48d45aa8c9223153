"""From one product of units to another. Pint decides, except among a few everyday units."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from nomograms.arrays import Alike, Array
from nomograms.errors import ChartError, quoted

Powers = Mapping[str, float]  # of units that pint knows by these names

# Starting pint takes longer than drawing a plate. Each has its size in SI, and its powers of length and time.
EVERYDAY = {
    "m": (1, 1, 0), "km": (1e3, 1, 0), "cm": (1e-2, 1, 0), "mm": (1e-3, 1, 0), "in": (0.0254, 1, 0),
    "ft": (0.3048, 1, 0), "L": (1e-3, 3, 0), "s": (1, 0, 1), "min": (60, 0, 1), "h": (3600, 0, 1), "day": (86400, 0, 1),
}  # fmt: skip
_REVOLUTIONS = ("turn", "revolutions_per_minute", "revolutions_per_second")


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    offset: float = 0.0
    curve: tuple[Callable[[Any], Any], Callable[[Any], Any]] | None = None  # there and back, for decibels
    doubts: tuple[str, ...] = ()  # what was assumed

    def __call__(self, value: Alike) -> Alike:
        return self.curve[0](value) if self.curve else value * self.factor + self.offset

    def back(self, value: Alike) -> Alike:
        return self.curve[1](value) if self.curve else (value - self.offset) / self.factor


@cache
def _registry() -> Any:
    import pint  # slow to start, so only a conversion pays for it

    registry: Any = pint.UnitRegistry()
    registry.define("water_weight = force_kilogram / liter")  # pint's releases disagree on what H2O is
    return registry


def _unit(powers: Powers, alone: bool = True) -> Any:
    """In a product, degC can only be a difference."""
    registry = _registry()
    found = registry.Unit("")
    for name, power in powers.items():
        name = _pints_name(name)
        if (not alone or list(powers.values()) != [1]) and f"delta_{name}" in registry:
            name = f"delta_{name}"
        found *= registry.Unit(name) ** power
    return found


@cache
def _pints_name(name: str) -> str:
    import pint

    try:
        return str(_registry().get_name(name))
    except (pint.PintError, ValueError, TypeError, AttributeError, AssertionError):
        raise ChartError(
            f"unknown unit {quoted(name)}; a chart file can define it under [units], by its size in a known unit"
        ) from None


def is_plain(powers: Powers) -> bool:
    """Whether it is a pure number, as per cent and mm/m are."""
    return _everyday(powers)[1:] == (0, 0) if powers.keys() <= EVERYDAY.keys() else _unit(powers).dimensionless


def is_absolute_temperature(powers: Powers) -> bool:
    return list(powers.values()) == [1] and _pints_name(*powers) in ("kelvin", "degree_Rankine")


def _everyday(powers: Powers) -> tuple[float, float, float]:
    size = math.prod(EVERYDAY[name][0] ** power for name, power in powers.items())
    length, time = (sum(EVERYDAY[name][i] * power for name, power in powers.items()) for i in (1, 2))
    return size, round(length, 9), round(time, 9)


def between(source: Powers, target: Powers) -> Conversion | None:
    """None if they measure different things."""
    if {*source, *target} <= EVERYDAY.keys():
        (a, *kind), (b, *other_kind) = _everyday(source), _everyday(target)
        return Conversion(a / b) if kind == other_kind else None
    # A unit on both sides need not be known, or linear: francs/m converts to francs/km, and dB/km to dB/m.
    shared = {name for name in source if source[name] == target.get(name)}
    if not shared:
        return _by_pint(source, target)
    with suppress(ChartError):
        if found := _by_pint(source, target):
            return found
    source, target = ({n: p for n, p in side.items() if n not in shared} for side in (source, target))
    return _by_pint(source, target, alone=False)


def _by_pint(source: Powers, target: Powers, alone: bool = True) -> Conversion | None:
    import pint

    a, b = _unit(source, alone), _unit(target, alone)
    if "delta_" in f"{b:D}":  # 18 degF for a difference is a difference
        a = _unit(source, alone=False)

    def converter(one: Any, other: Any) -> Callable[[Array], Array]:
        def convert(value: Array) -> Array:
            with np.errstate(all="ignore"):
                return _registry().convert(np.array(value, float), one, other)[()]

        return convert

    try:
        zero, one, two = converter(a, b)(np.arange(3))
    except pint.PintError:
        return None
    if not math.isclose(two - one, one - zero, rel_tol=1e-9):
        if not alone or a.dimensionless:  # 3 dB may be a ratio of 2 or of 1.41
            return None
        return Conversion(curve=(converter(a, b), converter(b, a)))
    if zero:
        return Conversion(float(one - zero), float(zero))
    turns, doubts = _cycles(source, target, a)
    return Conversion(float(one) * (2 * math.pi) ** turns, doubts=doubts)


def _cycles(source: Powers, target: Powers, unit: Any) -> tuple[float, tuple[str, ...]]:
    """The power of 2π that pint leaves out: to it a hertz is a radian a second, and to us a revolution."""

    def count(powers: Powers, *names: str) -> float:
        return sum(power for name, power in powers.items() if _pints_name(name).endswith(names))

    def radians(powers: Powers) -> float:
        root = _registry().Quantity(1, _unit(powers, alone=False)).to_root_units()
        return float(dict(root.unit_items()).get("radian", 0))

    hertz = count(source, "hertz") - count(target, "hertz")
    revolutions = count(source, *_REVOLUTIONS) - count(target, *_REVOLUTIONS)
    angles = radians(source) - radians(target)
    if angles + hertz == 0:
        return hertz, ()
    if unit.dimensionless:
        return 0, ("a revolution is taken as 2π radians",) if revolutions else ()
    if angles != revolutions:
        return 0, ("a radian is counted as 1; if revolutions are meant, write Hz or rpm",)
    is_rate = dict(unit.dimensionality) == {"[time]": -1}
    return -revolutions, ("a revolution is counted as 1, not as 2π",) if revolutions and not is_rate else ()
