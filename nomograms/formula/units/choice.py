"""Chooses the unit in which to give an answer, from the product of units in which it comes out."""

import math
from collections.abc import Iterator, Mapping, Sequence

from nomograms.formula.units.conversion import doubts_about
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.reading import Units
from nomograms.formula.units.registry import PREFIXES, Size, measure_alike, size_of, size_of_name

# An answer that has exactly the size of one of these gets that name. Programs rely on the list, so it must not change.
# The first of each dimension also serves where nothing else fits.
_NAMED = (
    "m mm cm km um in ft mile nmi m^2 mm^2 cm^2 ha km^2 in^2 ft^2 m^3 L mL mm^3 in^3 ft^3 s ms us ns min h "
    "day year m/s mm/s m/min mm/min km/h ft/s ft/min mph knot m/s^2 m^3/s L/s L/min L/h m^3/h m^3/day ft^3/s kg g mg "
    "t lb kg/s kg/h kg/m^3 N kN MN lbf Pa kPa MPa GPa psi J kJ kWh W mW kW MW V mV kV A mA uA ohm kohm Mohm "
    "C F uF H mH 1/s 1/min"
)
_WITH_ANY_PREFIX = "s N Pa J Wh W V A ohm C F H"
_CUSTOMARY = "ft ft^2 ft^3 ft/s ft/s^2 ft^3/s lb lb/s lb/ft^3 lbf psi ft*lbf hp"
_CUSTOMARY_NAMES = "in inch ft feet yd mi mile mil thou acre gal bbl lb lbs oz slug lbf kip kips psi ksi mph hp Btu BTU"

_LENGTH = {"length": 1}
_VOLUME = {"length": 3}
_FORCE = {"mass": 1, "length": 1, "time": -2}
_ENERGY = {"mass": 1, "length": 2, "time": -2}
_SI_BASE = ("m", "kg", "s", "K", "mol")
_SHORTER = {"km": "m", "mile": "ft", "mi": "ft"}
_PERIODS = {"rpm": "min", "Hz": "s", "kHz": "ms", "MHz": "us", "GHz": "ns"}

_STANDARD = Units()


def without_cycles(unit: UnitProduct) -> UnitProduct:
    """Return a unit with its revolutions and radians counted as 1, so that rpm is 1/min."""
    for rate, period in _PERIODS.items():
        power = unit.powers.get(rate, 0)
        unit = unit.without([rate]).times(UnitProduct({period: 1}), -power) if power else unit
    return unit.without(["turn", "rad", "radian", "radians"])


def exact_name(unit: UnitProduct) -> str | None:
    """Return the usual name of a unit's exact size, such as MPa for N/mm², if it has one."""
    if doubts_about(unit) or _is_moment(unit):
        return None
    return next((name for name in _NAMED.split() if _is_same_size(unit, name)), None)


def preferred(unit: UnitProduct, in_use: Sequence[str], units: Units, is_torque: bool = False) -> str | None:
    """Return a unit of the same dimension that the user would choose, or None if there is no sound one.

    `in_use` are the units of the formula's other variables. With `is_torque`, a force times a length is preferred to J.
    """
    size = size_of(unit)
    if is_torque and size.dimensions == _ENERGY and not _is_moment(unit):
        return "lbf*ft" if _is_customary(unit) else "N*m"
    alike = [text for text in in_use if measure_alike(size_of(units.of_variable(text)), size)]
    same = [text for text in alike if math.isclose(size_of(units.of_variable(text)).factor, size.factor)]
    # Where others measure the same thing, a name that none of them has would be a surprise: km for m·m/mm.
    if (same or not alike) and (name := exact_name(unit)):
        return name
    if same:
        return same[0]
    merged = _merged(unit)
    if merged.has_whole_powers and _is_tidy(merged) and unit.scale == 1:
        return merged.text
    for text in (*alike, *_prefixed_names(unit), *_parts(merged, size), *_defaults(unit)):
        if measure_alike(size_of(units.of_variable(text)), size):
            return text
    # Whole powers are the sign of a sound formula.
    return merged.text if merged.has_whole_powers else None


def si_unit(size: Size) -> str:
    """Return the SI unit of a size's dimension, by its name if it has one."""
    for name in _NAMED.split():
        if measure_alike(size_of(_STANDARD.product(name)), size):
            return name
    symbols = {"length": "m", "mass": "kg", "time": "s", "current": "A", "temperature": "K", "substance": "mol"}
    return UnitProduct(size.dimensions).renamed(symbols).text


def _is_same_size(unit: UnitProduct, name: str) -> bool:
    size = size_of(unit)
    other = size_of(_STANDARD.product(name))
    return measure_alike(size, other) and math.isclose(size.factor, other.factor)


def _is_moment(unit: UnitProduct) -> bool:
    """Return whether a unit is a force times a length, which may be a moment and so is not called J."""
    return size_of(unit).dimensions == _ENERGY and any(name in unit.powers for name in ("N", "kN", "lbf"))


def _merged(unit: UnitProduct) -> UnitProduct:
    """Return the unit with one name for each dimension: the SI base unit if it is there, and otherwise the largest."""
    new_names = {}
    for name in unit.powers:
        alike = [other for other in unit.powers if measure_alike(size_of_name(other), size_of_name(name))]
        new_names[name] = max(alike, key=lambda other: (other in _SI_BASE, size_of_name(other).factor))
        # A speed in km/h through a pipe in mm is no reason for cubic kilometres.
        if len(alike) > 1 and new_names[name] in _SHORTER and sum(unit.powers[other] for other in alike) > 1:
            new_names[name] = _SHORTER[new_names[name]]
    pure_numbers = [name for name in unit.powers if not size_of_name(name).dimensions]
    return UnitProduct(unit.without(pure_numbers).renamed(new_names).powers)


def _is_tidy(unit: UnitProduct) -> bool:
    """Return whether an engineer would leave a product of units as it stands: yd², kN/m and g/L, but not bar·cm²."""
    if unit.lone_name:
        return True
    sizes = [size_of_name(name).dimensions for name in unit.powers]
    compounds = [dimensions for dimensions in sizes if list(dimensions.values()) != [1]]
    bases = {base for dimensions in sizes if dimensions not in compounds for base in dimensions}
    if not compounds:
        return not bases >= {"mass", "length", "time"}
    if compounds == [_FORCE]:
        return not bases & {"mass", "time"}
    is_quotient = sorted(unit.powers.values()) == [-1, 1]
    return is_quotient and compounds in ([_VOLUME], [_ENERGY]) and "length" not in bases


def _prefixed_names(unit: UnitProduct) -> Iterator[str]:
    for stem in _WITH_ANY_PREFIX.split():
        if measure_alike(size_of_name(stem), size_of(unit)):
            yield from (prefix + stem for prefix in ("", *PREFIXES) if _is_same_size(unit, prefix + stem))


def _parts(unit: UnitProduct, size: Size) -> Iterator[str]:
    """Yield the names in a unit, and then its length to the power that the answer needs."""
    yield from unit.powers
    power = size.dimensions.get("length", 0)
    for name in unit.powers:
        if size_of_name(name).dimensions == _LENGTH and power in (2, 3):
            yield f"{name}^{power:g}"


def _defaults(unit: UnitProduct) -> list[str]:
    return (_CUSTOMARY.split() if _is_customary(unit) else []) + _NAMED.split()


def _is_customary(unit: UnitProduct) -> bool:
    """Return whether all the mechanical units in a product are those of the United States."""
    mechanical = [name for name in unit.powers if _is_mechanical(size_of_name(name).dimensions)]
    return bool(mechanical) and all(name in _CUSTOMARY_NAMES.split() for name in mechanical)


def _is_mechanical(dimensions: Mapping[str, float]) -> bool:
    return "length" in dimensions or "mass" in dimensions
