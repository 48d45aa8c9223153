"""What may follow NAME= : a value, a range or a series, each perhaps with a unit."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from msgspec.structs import replace

from nomograms.formula.domain.ranges import checked
from nomograms.formula.parsing.pasted import outside_brackets
from nomograms.model.chartfile.schema import Amount, Variable
from nomograms.model.model import Model
from nomograms.model.quantities import is_arithmetic, parts_of, unit_of
from nomograms.model.values import value_of
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted

_PREFIX = re.compile(r"[pnuµμmkMG]?(H|F|Ω|ohm|Hz|A|V|W|s|m|Pa|J|N|g)")
_OPEN_END = re.compile(r"\s*([-+−]?(?:inf(?:inity)?|∞))\s*((?![-+*/^])\S.*|)")
_RANGE_SIGN = re.compile(r"\.\.|[…‥]")


def is_series(given: Any) -> bool:
    """Return whether a setting lists the members of a series."""
    if isinstance(given, str):
        return not is_range(given) and (len(outside_brackets(given, ",")) > 1 or ":" in given)
    return isinstance(given, Mapping | set | frozenset) or (isinstance(given, tuple | list) and len(given) > 2)


def is_range(given: Any) -> bool:
    """Return whether a setting gives the two ends of a range."""
    if isinstance(given, str):
        return bool(_RANGE_SIGN.search(given))
    return isinstance(given, tuple | list) and not is_series(given)


def _items(given: Any) -> list[Any]:
    if isinstance(given, str) and is_range(given):
        return _RANGE_SIGN.split(given)
    if isinstance(given, str):
        return [item.rpartition(":")[2] for item in outside_brackets(given, ",")]
    if isinstance(given, Mapping):
        return list(given.values())
    return list(given) if isinstance(given, tuple | list | set | frozenset) else [given]


def _split(item: Any) -> tuple[Any, str]:
    """Return the number, as it was typed, and the unit. An expression has no unit."""
    if hasattr(item, "magnitude") and hasattr(item, "units"):
        return item.magnitude, f"{item.units:~C}".replace("**", "^")
    if not isinstance(item, str):
        return item, ""
    if open_end := _OPEN_END.fullmatch(item):
        return open_end[1], open_end[2]
    parts = parts_of(item)
    if not parts or not unit_of(item) or parts.rest != unit_of(item):
        return item.strip(), unit_of(item)
    return parts.numeral, parts.rest


def unit_in(given: Any) -> str:
    """Return the unit that a setting was typed in: that of its last item, or for 100nH..10mH, H."""
    units = list(dict.fromkeys(unit for _, unit in map(_split, _items(given)) if unit))
    stems = {found[1] if (found := _PREFIX.fullmatch(unit)) else None for unit in units}
    return str(stems.pop()) if len(units) > 1 and len(stems) == 1 and None not in stems else "".join(units[-1:])


def _sharing_a_unit(items: list[str]) -> list[str]:
    """Return the items with the unit of the last, where they have none: in 2..12in it belongs to both ends."""
    unit = _split(items[-1])[1]
    shared = []
    for item in items:
        is_bare_numeral = unit and not _split(item)[1] and not is_arithmetic(f"{item} {unit}")
        shared.append(f"{item} {unit}" if is_bare_numeral else item)
    return shared


def _amount(model: Model, name: str, item: Any) -> Amount:
    """Return an item in the variable's unit. Degrees stay as they were typed, for `show`."""
    number, unit = _split(item)
    if isinstance(item, str) and _OPEN_END.fullmatch(number) and "inf" not in model.variables:
        return model.end(name, number)
    if isinstance(item, float) and math.isinf(item):
        return item
    value = value_of(model, name, item)
    if np.ndim(value):
        raise ChartError(f"give {name} one value, a range as (low, high), or a series as a list")
    is_kept = isinstance(item, str) and unit and model.variables[name].graduated and number != item.strip()
    return f"{number} {unit}" if is_kept else float(value)


def set_to(model: Model, name: str, given: Any) -> Variable:
    """Return a variable with a value, a range or a series in place of what it had."""
    if model.variables[name].categorical:
        return _at_levels(model, name, given)
    blank = replace(model.variables[name], range=None, series=(), value=None)
    if is_series(given):
        return replace(blank, series=_series(model, name, given), strict=False)
    if not is_range(given):
        return replace(blank, value=_amount(model, name, given))
    ends = _items(given)
    if len(ends) != 2 or (isinstance(given, str) and "..." in given):
        raise ChartError(f"the range of {name} needs two ends, as {name}=1..10")
    low, high = (_amount(model, name, end) for end in (_sharing_a_unit(ends) if isinstance(given, str) else ends))
    checked(name, model.end(name, low), model.end(name, high))
    return replace(blank, range=(low, high), strict=True)


def _at_levels(model: Model, name: str, given: Any) -> Variable:
    """Return a categorical variable that is held at one of its levels, or keeps only some of them."""
    variable = model.variables[name]
    codes = model.codes(name)
    if isinstance(given, str) and given.strip() not in codes and is_series(given):
        given = given.split(",")
    if not isinstance(given, list | tuple | set | frozenset):
        return replace(variable, value=model.level(name, given))
    levels = {model.level(name, item) for item in given}
    return replace(variable, value=None, series={level: code for level, code in codes.items() if level in levels})


def _series(model: Model, name: str, given: Any) -> tuple[Amount, ...] | dict[str, Amount]:
    items = _items(given)
    limits.at_most(len(items), limits.LIST_ITEMS, f"members in the series of {name}")
    labels = list(map(str, given)) if isinstance(given, Mapping) else []
    if isinstance(given, str):
        labels = [item.rpartition(":")[0].strip() for item in outside_brackets(given, ",")]
        if not all(item.strip() for item in items) or (
            any(labels) and not (all(labels) and len(set(labels)) == len(labels))
        ):
            raise ChartError(f"cannot read {quoted(given)}; write a series as {name}=50,65,80 or {name}=low:1,high:2")
        if not any(labels):
            _refuse_a_number_with_commas(name, given)
    amounts = [_amount(model, name, item) for item in (_sharing_a_unit(items) if isinstance(given, str) else items)]
    if any(labels):
        return dict(zip(labels, amounts))
    # Members are printed as they were typed, unless they had to be converted.
    typed = [_split(item)[0] if isinstance(item, str) else None for item in items]
    return tuple(t.strip() if t and model.amount(name, t) == amount else amount for t, amount in zip(typed, amounts))


def _refuse_a_number_with_commas(name: str, text: str) -> None:
    if found := re.fullmatch(r"\s*([-+−]?[0-9]+),([0-9]+(?:[eE][-+]?[0-9]+)?)\s*([^\d,./][^,]*)?", text):
        raise ChartError(
            f"{name}={text} has a comma, which may be a decimal one; write {found[1]}.{found[2]}, thousands with "
            f"nothing, or a series of two as {found[1]}:{found[1]},{found[2]}:{found[2]}"
        )
    if re.search(r",0[0-9]", text) or re.fullmatch(r"[0-9]{1,3}(,[0-9]{3})+\.[0-9]*\D*", text):
        raise ChartError(
            f"{name}={text} has a comma inside a number; write decimals with a point, and thousands with nothing"
        )
