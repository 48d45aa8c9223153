"""Tells where a pound or a kilogram stands for a force, and a column of water for its height."""

import re
from collections.abc import Mapping

from nomograms.formula.parsing.names import lettered
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of, size_of_name
from nomograms.formula.units.spellings import WEIGHTS

_FORCE = re.compile(r"F(?:$|[_0-9a-z])|force|load|thrust")
_POUNDS = ("lb", "lbs")
_MASS = re.compile(r"[mMρ](?:$|[_0-9])|mass|dens")
_FORCE_OR_PRESSURE = ({"mass": 1, "length": 1, "time": -2}, {"mass": 1, "length": -1, "time": -2})


def as_a_force(name: str, unit: UnitProduct) -> UnitProduct:
    """Return a variable's unit with lbf for lb where that is always meant: in a force called F, and in ft·lb."""
    others = unit.without(_POUNDS)
    is_force = not others.powers and _FORCE.match(name)
    is_moment = others.lone_name in ("ft", "in")
    has_pounds = any(unit.powers.get(pound) == 1 for pound in _POUNDS)
    return unit.renamed(WEIGHTS) if has_pounds and (is_force or is_moment) else unit


def likely_reading(product: UnitProduct, inputs: Mapping[str, UnitProduct]) -> UnitProduct:
    """Return the product of units in which an answer comes out, read as an engineer would read it.

    A mass is a weight if it meets a force or a pressure, and the answer's dimensions are then simpler:
    kip/lb is a pure number, and not an acceleration.
    """
    # In ρ·g·H, a head in metres of water would count the weight of the water twice.
    if "water_weight" in product.powers and abs(size_of(product).dimensions.get("mass", 0)) > 1:
        product = product.without(["water_weight"])
    weighed = [name for name, unit in inputs.items() if any(unit.powers.get(mass) == 1 for mass in WEIGHTS)]
    if not weighed or any(_MASS.match(lettered(name)) for name in weighed):
        return product
    as_weight = product.renamed(WEIGHTS)
    meets_a_force = any(size_of_name(name).dimensions in _FORCE_OR_PRESSURE for name in product.powers)
    return as_weight if meets_a_force and _complexity(as_weight) < _complexity(product) else product


def _complexity(unit: UnitProduct) -> float:
    powers = size_of(unit).dimensions.values()
    return sum(map(abs, powers)) if all(power % 1 == 0 for power in powers) else float("inf")
