"""What each unit's name measures, and how large it is.

Starting pint takes as long as drawing a chart, so the usual units stand in a table here, and pint is asked only about
other names. A test holds every name in the table to pint. A name that neither knows is a label, such as "francs". It
has a dimension of its own, so it cancels against itself and converts to nothing else.
"""

import math
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from nomograms.formula.units.product import Powers, UnitProduct, combined
from nomograms.formula.units.spellings import OVERRULED


@dataclass(frozen=True)
class Size:
    """A unit in terms of the SI base units."""

    factor: float = 1.0
    dimensions: Powers = field(default_factory=dict)
    # The powers of "radian", "turn" and "hertz". Each counts as 1 in the factor, and the caller decides about 2π.
    angles: Powers = field(default_factory=dict)
    zero: float = 0.0  # where the scale of a temperature starts, in kelvins
    is_logarithmic: bool = False
    is_label: bool = False
    full_name: str = ""  # pint's, for a unit that is not in the table


_BASE = {
    "m": Size(1, {"length": 1}),
    "g": Size(1e-3, {"mass": 1}),
    "s": Size(1, {"time": 1}),
    "A": Size(1, {"current": 1}),
    "K": Size(1, {"temperature": 1}),
    "mol": Size(1, {"substance": 1}),
    "degC": Size(1, {"temperature": 1}, zero=273.15),
    "degF": Size(5 / 9, {"temperature": 1}, zero=459.67 * 5 / 9),
    "rad": Size(angles={"radian": 1}),
    "turn": Size(angles={"turn": 1}),
    "Hz": Size(1, {"time": -1}, {"hertz": 1}),
    "dB": Size(1, {"dB": 1}, is_logarithmic=True),
}

STANDARD_GRAVITY = 9.80665  # m/s²

# Each unit as a number and the powers of other units.
_DERIVED: dict[str, tuple[float, Powers]] = {
    "in": (0.0254, {"m": 1}),
    "thou": (1e-3, {"in": 1}),
    "ft": (12, {"in": 1}),
    "yd": (3, {"ft": 1}),
    "mile": (1760, {"yd": 1}),
    "nmi": (1852, {"m": 1}),
    "ha": (1e4, {"m": 2}),
    "acre": (43_560 * (1200 / 3937) ** 2, {"m": 2}),  # in survey feet, as pint has it
    "L": (1e-3, {"m": 3}),
    "gal": (231, {"in": 3}),
    "imperial_gallon": (4.54609, {"L": 1}),
    "oil_barrel": (42, {"gal": 1}),
    "min": (60, {"s": 1}),
    "h": (60, {"min": 1}),
    "day": (24, {"h": 1}),
    "week": (7, {"day": 1}),
    "year": (365.25, {"day": 1}),
    "month": (1 / 12, {"year": 1}),
    "t": (1000, {"kg": 1}),
    "lb": (0.45359237, {"kg": 1}),
    "oz": (1 / 16, {"lb": 1}),
    "ton": (2000, {"lb": 1}),
    "mph": (1, {"mile": 1, "h": -1}),
    "knot": (1, {"nmi": 1, "h": -1}),
    "N": (1, {"kg": 1, "m": 1, "s": -2}),
    "kgf": (STANDARD_GRAVITY, {"N": 1}),
    "gf": (1e-3, {"kgf": 1}),
    "tf": (1000, {"kgf": 1}),
    "lbf": (0.45359237, {"kgf": 1}),
    "kip": (1000, {"lbf": 1}),
    "slug": (1, {"lbf": 1, "s": 2, "ft": -1}),
    "Pa": (1, {"N": 1, "m": -2}),
    "bar": (1e5, {"Pa": 1}),
    "atm": (101_325, {"Pa": 1}),
    "mmHg": (13.5951, {"kgf": 1, "L": -1, "mm": 1}),
    "psi": (1, {"lbf": 1, "in": -2}),
    "ksi": (1000, {"psi": 1}),
    "water_weight": (1, {"kgf": 1, "L": -1}),  # turns the height of a column of water into a pressure
    "J": (1, {"N": 1, "m": 1}),
    "Wh": (3600, {"J": 1}),
    "cal": (4.184, {"J": 1}),
    "Btu": (1055.056, {"J": 1}),
    "W": (1, {"J": 1, "s": -1}),
    "VA": (1, {"W": 1}),
    "hp": (550, {"ft": 1, "lbf": 1, "s": -1}),
    "metric_horsepower": (75, {"kgf": 1, "m": 1, "s": -1}),
    "cP": (1e-3, {"Pa": 1, "s": 1}),
    "cSt": (1, {"mm": 2, "s": -1}),
    "C": (1, {"A": 1, "s": 1}),
    "Ah": (3600, {"C": 1}),
    "V": (1, {"W": 1, "A": -1}),
    "ohm": (1, {"V": 1, "A": -1}),
    "S": (1, {"ohm": -1}),
    "F": (1, {"C": 1, "V": -1}),
    "H": (1, {"ohm": 1, "s": 1}),
    "Wb": (1, {"V": 1, "s": 1}),
    "T": (1, {"Wb": 1, "m": -2}),
    "delta_degC": (1, {"K": 1}),
    "delta_degF": (5 / 9, {"K": 1}),
    "degR": (5 / 9, {"K": 1}),
    "deg": (math.pi / 180, {"rad": 1}),
    "arcmin": (1 / 60, {"deg": 1}),
    "arcsec": (1 / 60, {"arcmin": 1}),
    "rpm": (1, {"turn": 1, "min": -1}),
    "percent": (1e-2, {}),
    "permille": (1e-3, {}),
    "ppm": (1e-6, {}),
    "g_n": (STANDARD_GRAVITY, {"m": 1, "s": -2}),
}

_SYNONYMS = {
    "inch": "in", "feet": "ft", "mi": "mile", "l": "L", "sec": "s", "hr": "h", "hour": "h", "d": "day", "yr": "year",
    "tonne": "t", "lbs": "lb", "kips": "kip", "BTU": "Btu", "Ω": "ohm", "degree": "deg", "degrees": "deg",
}  # fmt: skip

PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_TAKE_PREFIXES = "m g s A mol rad Hz L l N Pa bar J Wh cal W VA C Ah V ohm Ω S F H Wb T"
_OTHER_PREFIXED = {"cm": (1e-2, "m"), "dm": (0.1, "m"), "dL": (0.1, "L"), "daN": (10, "N"), "hPa": (100, "Pa")}

# Pint finds a unit in many plain words: "ch" is a centihour to it, and "pcs" are parsecs.
# Money is listed so that pint need not start for it.
_NOT_UNITS = (
    "ch",
    "pcs",
    "ph",
    "am",
    "pts",
    "dBi",
    "dBA",
    "dBd",
    "dBc",
    "francs",
    "dollar",
    "euro",
    "sterling",
    "yen",
    "cent",
    "USD",
    "EUR",
)


def _table() -> dict[str, tuple[float, Powers]]:
    table = dict(_DERIVED)
    for synonym, name in (_SYNONYMS | OVERRULED).items():
        table[synonym] = (1, {name: 1})
    for name in _TAKE_PREFIXES.split():
        for prefix, factor in PREFIXES.items():
            table[prefix + name] = (factor, {name: 1})
    for name, (factor, stem) in _OTHER_PREFIXED.items():
        table[name] = (factor, {stem: 1})
    return table


_TABLE = _table()
USUAL_NAMES = frozenset({*_BASE, *_TABLE})


@lru_cache(maxsize=1024)
def size_of_name(name: str) -> Size:
    """Return the size of one named unit."""
    if name in _BASE:
        return _BASE[name]
    if name in _TABLE:
        factor, powers = _TABLE[name]
        return size_of(UnitProduct(powers, factor))
    size = _size_in_pint(name) if name.isidentifier() and name not in _NOT_UNITS else None
    return size or Size(dimensions={name: 1}, is_label=True)


def size_of(unit: UnitProduct) -> Size:
    """Return the size of a product of units. A temperature in a product is a difference, so the result has no zero."""
    factor = unit.scale
    dimensions: Powers = {}
    angles: Powers = {}
    for name, power in unit.powers.items():
        size = size_of_name(name)
        factor *= size.factor**power
        dimensions = combined(dimensions, size.dimensions, power)
        angles = combined(angles, size.angles, power)
    return Size(factor, dimensions, angles)


def measure_alike(first: Size, second: Size) -> bool:
    """Return whether two units have the same dimensions."""
    return not combined(first.dimensions, second.dimensions, -1)


@cache
def pint_registry() -> Any:
    """Return pint's registry of all units, starting it on first use."""
    import pint

    return pint.UnitRegistry()


def _size_in_pint(name: str) -> Size | None:
    import pint

    registry = pint_registry()
    try:
        full_name = str(registry.get_name(name))
        at_zero, at_one, at_two = (registry.Quantity(x, full_name).to_base_units() for x in (0.0, 1.0, 2.0))
    except (pint.PintError, ValueError, TypeError, AttributeError, AssertionError):
        return None
    if full_name.endswith("_constant") and name != full_name:  # to pint, R is the gas constant, and TR a trillion of it
        return None
    zero = float(at_zero.magnitude)
    factor = float(at_one.magnitude) - zero
    if not math.isclose(at_two.magnitude - at_one.magnitude, factor, rel_tol=1e-9):
        return Size(dimensions={name: 1}, is_logarithmic=True)
    dimensions = {key.strip("[]"): float(power) for key, power in at_one.dimensionality.items()}
    if full_name.endswith("barrel") and "_" not in full_name:  # with a prefix or a plural, it is still the oil barrel
        return Size(factor * 42 / 31.5, dimensions, full_name=full_name)
    if full_name.endswith("hertz"):
        return Size(factor, dimensions, {"hertz": 1})
    if full_name.endswith(("turn", "revolutions_per_minute", "revolutions_per_second")):
        return Size(factor / math.tau, dimensions, {"turn": 1})
    radians = dict(at_one.unit_items()).get("radian")
    return Size(factor, dimensions, {"radian": float(radians)} if radians else {}, zero, full_name=full_name)
