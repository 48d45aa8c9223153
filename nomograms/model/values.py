"""Values as a program or a command gives them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from nomograms.formula.roots.relation import Relation
from nomograms.formula.units.conversion import Conversion
from nomograms.model.model import Model
from nomograms.model.quantities import unit_of
from nomograms.support.arrays import Numbers
from nomograms.support.errors import ChartError, holding_notes, quoted, warn


def value_of(model: Model, name: str, given: Any) -> Numbers:
    """Return a number, an array, text such as "4in", or a pint quantity, in the variable's unit."""
    if model.variables[name].categorical or _holds_names(model, name, given):
        return _by_name(model, name, given)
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


def _holds_names(model: Model, name: str, given: Any) -> bool:
    """Return whether an array for a series with named members holds text."""
    is_array = isinstance(given, list | tuple) or bool(getattr(given, "shape", ()))
    if not is_array or not isinstance(model.variables[name].series, dict):
        return False
    return any(isinstance(item, str) for item in np.asarray(given, object).flat)


def _by_name(model: Model, name: str, given: Any) -> Numbers:
    """Return the numbers that stand for a name, or for an array of names. A missing one gives nan."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):  # a number that picks a band
        given = model.conversion(name, f"{given.units:D}")(np.asarray(given.magnitude, float))
    items = np.asarray(given, object)
    if not items.ndim:
        return model.amount(name, items.item())
    numbers = {}
    for item in items.flat:
        if str(item) not in numbers:
            is_missing = not isinstance(item, str) and str(item) in ("None", "nan", "<NA>")
            numbers[str(item)] = np.nan if is_missing else model.amount(name, item)
    return np.array([numbers[str(item)] for item in items.flat], float).reshape(items.shape)


def has_unit(given: Any) -> bool:
    """Return whether a value carries a unit of its own."""
    if isinstance(given, list | tuple):
        return any(hasattr(item, "units") for item in given)
    return bool(unit_of(given)) if isinstance(given, str) else hasattr(given, "units")


def typed_values(model: Model, given: Mapping[str, Any], from_a_program: bool = False) -> dict[str, Numbers]:
    """Return values that a person has typed, each in its variable's unit."""
    values = {}
    for key, value in given.items():
        name = model.resolve(key)
        values[name] = value_of(model, name, value)
        if not has_unit(value) and not isinstance(model.variables[name].series, dict):
            conversion = conversion_of_bare_numbers(model, name, values[name], from_a_program)
            values[name] = values[name] if conversion == Conversion() else conversion(values[name])
    return values


def program_values(model: Model, given: Mapping[str, Any]) -> dict[str, Numbers]:
    """Return values that a program gives, each in its variable's unit. A bare number is in the unit for programs."""
    return typed_values(model, given, from_a_program=True)


def for_programs(model: Model, solution: Mapping[str, Any]) -> dict[str, Any]:
    """Return a solution in the units that `units_for_programs` names."""
    converted = {
        name: unit.conversion(solution[name]) for name, unit in model.program_units.items() if name in solution
    }
    named = with_level_names(model, {**solution, **converted})
    for name in (name for name, variable in model.variables.items() if variable.categorical == "numbers"):
        for key in _keys_of(name, named):
            named[key] = _as_numbers(named[key])
    return named


def _keys_of(name: str, solution: Mapping[str, Any]) -> set[str]:
    """Return the keys under which a solution holds a variable with levels, and the levels on either side of it."""
    return {name, f"{name} below", f"{name} above"} & solution.keys()


def _as_numbers(levels: Any) -> Any:
    """Return the names of levels as the numbers that they spell."""
    if np.ndim(levels):
        return np.array(levels, float)
    return None if levels is None else float(levels)


def with_level_names(model: Model, solution: Mapping[str, Any]) -> dict[str, Any]:
    """Return a solution with names for the codes of categorical variables; None where a value is at no level."""
    named = dict(solution)
    for name in (name for name, variable in model.variables.items() if variable.categorical):
        for key in _keys_of(name, solution):
            values = np.asarray(solution[key], float)
            levels = np.full(values.shape, None)
            for level, code in reversed(model.codes(name).items()):
                levels[np.isclose(values, code, rtol=1e-9, atol=1e-9)] = level
            named[key] = levels if levels.ndim else levels.item()
    return named


def units_for_programs(model: Model) -> dict[str, str]:
    """Return the unit of each variable in `--json` and in Python; empty text where there is none."""
    units = {name: variable.unit for name, variable in model.variables.items()}
    return units | {name: unit.text for name, unit in model.program_units.items()}


def conversion_of_bare_numbers(model: Model, name: str, numbers: Numbers, from_a_program: bool = False) -> Conversion:
    """Return the conversion to a variable's unit for numbers that were given without one.

    Some variables go by two units, as an angle does whose scale is in degrees while the formula keeps to radians. The
    numbers are in the usual one, unless more of them lie on the chart in the other. A note tells of any doubt.
    """
    variable = model.variables[name]
    readings = [(variable.unit or "a pure number", Conversion())]
    if name in model.program_units:
        text, conversion = model.program_units[name]
        readings.insert(0 if from_a_program else 1, (text, Conversion(1 / conversion.factor)))
    elif variable.graduated:
        readings.append((variable.graduated, model.conversion(name, variable.graduated)))
    (usual, as_usual), (other, as_other) = readings[0], readings[-1]
    relation = _relation_with_range(model, name) if as_usual != as_other and np.any(numbers) else None
    if not relation:
        return as_usual
    on_chart = np.sum(relation.holds(name, as_usual(numbers)))
    on_chart_otherwise = np.sum(relation.holds(name, as_other(numbers)))
    if on_chart_otherwise > on_chart:
        warn(f"{name} is given with no unit, and is taken in {other}, since in {usual} it would be off the chart")
        return as_other
    if on_chart_otherwise == on_chart != 0 and variable.graduated and not from_a_program:
        warn(f"{name} is given with no unit, and is taken in {usual}; add {other} to the number if that was meant")
    return as_usual


def _relation_with_range(model: Model, name: str) -> Relation | None:
    """Return a relation that has a range for the variable, given or derived, or None if the chart has none."""
    if name in model.relation.ranges:
        return model.relation
    with suppress(ChartError), holding_notes():
        if name in model.problem.ranges:
            return model.problem.relation
    return None
