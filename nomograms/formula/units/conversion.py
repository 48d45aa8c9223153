"""Converts numbers from one product of units to another."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nomograms.formula.units.product import UnitProduct, combined
from nomograms.formula.units.registry import Size, measure_alike, pint_registry, size_of, size_of_name
from nomograms.formula.units.spellings import DOUBTS, WEIGHTS
from nomograms.support.arrays import Alike, Array
from nomograms.support.errors import ChartError

AS_A_WEIGHT = "a mass is taken as its weight under standard gravity"
_ROUNDING_ERROR = 1e-13  # of a few multiplications, or of subtracting 273.15


@dataclass(frozen=True)
class Conversion:
    """A linear conversion, or for decibels a `curve`: a pair of functions, there and back."""

    factor: float = 1.0
    offset: float = 0.0
    curve: tuple[Callable[[Any], Any], Callable[[Any], Any]] | None = None
    doubts: tuple[str, ...] = ()  # what was assumed, in words

    def __call__(self, value: Alike) -> Alike:
        return self.curve[0](value) if self.curve else value * self.factor + self.offset

    def back(self, value: Alike) -> Alike:
        """Return the value converted the other way."""
        return self.curve[1](value) if self.curve else (value - self.offset) / self.factor


def tidied(number: float) -> float:
    """Return a factor without the rounding errors of going through SI, so that 4 in is 10.16 cm exactly."""
    rounded = float(f"{number:.12g}")
    return rounded if math.isclose(rounded, number, rel_tol=_ROUNDING_ERROR) else number


def readings(unit: UnitProduct) -> Iterator[tuple[UnitProduct, tuple[str, ...]]]:
    """Yield the ways to read a unit, each with what it assumes.

    They are: as written; with a column of water as its height; and with a mass as its weight, as in kg/cm².
    """
    yield unit, ()
    if "water_weight" in unit.powers:
        yield unit.without(["water_weight"]), ()
    if WEIGHTS.keys() & unit.powers.keys():
        yield unit.renamed(WEIGHTS), (AS_A_WEIGHT,)


def doubts_about(unit: UnitProduct) -> tuple[str, ...]:
    """Return what is assumed about those of a unit's names that have more than one size, such as the gallon."""
    return tuple(sorted({DOUBTS[name] for name in unit.powers if name in DOUBTS}))


def between(source: UnitProduct, target: UnitProduct, is_difference: bool = False) -> Conversion | None:
    """Return the conversion, or None if the units measure different things.

    With `is_difference`, the zeros of temperature scales play no part.
    """
    for source_reading, source_doubts in readings(source):
        for target_reading, target_doubts in readings(target):
            conversion = _as_written(source_reading, target_reading, is_difference)
            if conversion:
                doubts = (*conversion.doubts, *source_doubts, *target_doubts, *doubts_about(source.times(target, -1)))
                return replace(conversion, doubts=tuple(dict.fromkeys(doubts)))
    return None


def _as_written(source: UnitProduct, target: UnitProduct, is_difference: bool) -> Conversion | None:
    source_size = size_of(source)
    target_size = size_of(target)
    if not measure_alike(source_size, target_size):
        return _logarithmic(source, target)
    turns, doubts = _turns(source_size, target_size)
    factor = tidied(source_size.factor / target_size.factor * math.tau**turns)
    if not 0 < factor < math.inf:
        raise ChartError("the units differ too much in size")
    if is_difference or target.lone_name.startswith("delta_"):
        return Conversion(factor)
    if source.lone_name.startswith("delta_") and zero_of(target):
        return None
    offset = (zero_of(source) - zero_of(target)) / target_size.factor
    return Conversion(factor, tidied(offset), doubts=doubts)


def zero_of(unit: UnitProduct) -> float:
    """Return where a scale of temperature starts, in kelvins. It is 0 for every other unit."""
    return size_of_name(unit.lone_name).zero if unit.lone_name else 0.0


def _turns(source: Size, target: Size) -> tuple[float, tuple[str, ...]]:
    """Return the power of 2π in a conversion, and what that assumes. 1 cycle = 1 revolution = 2π rad."""
    lost = combined(source.angles, target.angles, -1)
    radians = lost.get("radian", 0)
    revolutions = lost.get("turn", 0)
    cycles = revolutions + lost.get("hertz", 0)
    if radians + cycles == 0:
        return cycles, ()
    if not source.dimensions:
        return revolutions, ("a revolution is taken as 2π radians",) if revolutions else ()
    if radians:
        return revolutions, ("a radian is counted as 1; if revolutions are meant, write Hz or rpm",)
    if revolutions and source.dimensions != {"time": -1}:
        return 0, ("a revolution is counted as 1, not as 2π",)
    return 0, ()


def _logarithmic(source: UnitProduct, target: UnitProduct) -> Conversion | None:
    """Return the conversion to or from a level such as dBm. A bare dB has none: 3 dB may be a ratio of 2 or of 1.41."""
    if not any(unit.lone_name and size_of_name(unit.lone_name).is_logarithmic for unit in (source, target)):
        return None
    if any(size_of_name(name).is_label for name in (*source.powers, *target.powers)):
        return None
    import pint

    registry = pint_registry()

    def converter(start: UnitProduct, end: UnitProduct) -> Callable[[Array], Array]:
        def convert(value: Array) -> Array:
            with np.errstate(all="ignore"):
                return registry.convert(np.array(value, float) * start.scale, start.text, end.text)[()] / end.scale

        return convert

    try:
        if registry.Unit(source.text).dimensionless:
            return None
        at_zero, at_one, at_two = converter(source, target)(np.arange(3))
    except pint.PintError:
        return None
    if math.isclose(at_two - at_one, at_one - at_zero, rel_tol=1e-9):
        return Conversion(tidied(at_one - at_zero), tidied(at_zero))
    return Conversion(curve=(converter(source, target), converter(target, source)))
