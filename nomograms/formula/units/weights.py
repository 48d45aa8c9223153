"""Tells where a pound or a kilogram stands for a force, and a column of water for its height."""

import re
from collections.abc import Mapping

from nomograms.formula.names import lettered
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of, size_of_name
from nomograms.formula.units.spellings import WEIGHTS

_FORCE = re.compile(r"F(?:$|[_0-9a-z])|force|load|thrust")
_MASS = re.compile(r"[mMρ](?:$|[_0-9])|mass|dens")
_FORCE_OR_PRESSURE = ({"mass": 1, "length": 1, "time": -2}, {"mass": 1, "length": -1, "time": -2})


def likely_reading(product: UnitProduct, inputs: Mapping[str, UnitProduct]) -> UnitProduct:
    """Return the product of units in which an answer comes out, read as an engineer would read it.

    Pounds are a force if the variable is called F. Any mass is one if it meets a force or a pressure, and the answer's
    dimensions are then simpler: kip/lb is a pure number, and not an acceleration.
    """
    # In ρ·g·H, a head in metres of water would count the weight of the water twice.
    if "water_weight" in product.powers and abs(size_of(product).dimensions.get("mass", 0)) > 1:
        product = product.without(["water_weight"])
    weighed = [name for name, unit in inputs.items() if any(unit.powers.get(mass) == 1 for mass in WEIGHTS)]
    if not weighed or any(_MASS.match(lettered(name)) for name in weighed):
        return product
    as_weight = product.renamed(WEIGHTS)
    if any(_FORCE.match(name) and inputs[name].lone_name in ("lb", "lbs") for name in weighed):
        return as_weight
    meets_a_force = any(size_of_name(name).dimensions in _FORCE_OR_PRESSURE for name in product.powers)
    return as_weight if meets_a_force and _complexity(as_weight) < _complexity(product) else product


def _complexity(unit: UnitProduct) -> float:
    powers = size_of(unit).dimensions.values()
    return sum(map(abs, powers)) if all(power % 1 == 0 for power in powers) else float("inf")
