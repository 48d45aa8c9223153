"""Values as a program or a command gives them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nomograms.arrays import Numbers
from nomograms.errors import ChartError, quoted
from nomograms.model.model import Model


def value_of(model: Model, name: str, given: Any) -> Numbers:
    """A number, an array, text such as "4in", or a pint quantity, in the variable's unit."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        if not model.units.knows(f"{given.units:D}"):  # it is defined in the user's own registry
            given = given.to_root_units()
        return model.conversion(name, f"{given.units:D}")(np.asarray(value_of(model, name, given.magnitude)))
    if isinstance(given, np.ndarray) and (hasattr(given, "unit") or hasattr(given, "units")):
        raise ChartError(f"{name} carries the unit of another library; give a pint quantity, or plain numbers")
    if isinstance(given, list | tuple) and any(hasattr(item, "units") for item in given):
        return np.array([value_of(model, name, item) for item in given])
    if isinstance(given, str):
        return model.amount(name, given)
    try:
        if given is None or np.iscomplexobj(given):
            raise TypeError
        value = np.asarray(given.astype(float).filled(np.nan) if hasattr(given, "filled") else given, float)
    except (TypeError, ValueError, OverflowError):
        raise ChartError(f"{name} must be a number, an array or a quantity, not {quoted(given)}") from None
    return value if value.ndim else model.amount(name, float(value))


def values_of(model: Model, given: Mapping[str, Any]) -> dict[str, Numbers]:
    return {model.resolve(key): value_of(model, model.resolve(key), value) for key, value in given.items()}
