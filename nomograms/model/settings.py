"""What may follow NAME= : a value, a range or a series, each perhaps with a unit."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from msgspec.structs import replace

from nomograms import limits
from nomograms.errors import ChartError, quoted
from nomograms.formula.pasted import outside_brackets
from nomograms.formula.ranges import checked
from nomograms.model.chartfile.schema import Amount, Variable
from nomograms.model.model import Model
from nomograms.model.values import value_of

_PREFIX = re.compile(r"[pnuµμmkMG]?(H|F|Ω|ohm|Hz|A|V|W|s|m|Pa|J|N|g)")
# A number or a plain fraction, and what follows it.
_ITEM = re.compile(
    r"\s*([-+−]?(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?>[eE][-+]?[0-9]+)?+(?:/[0-9.]++)?+|[-+−]?(?:inf|∞))\s*([^-+*/^×·−²³,.\d\s].*|1/\D.*)?"
)


def is_series(given: Any) -> bool:
    if isinstance(given, str):
        return ".." not in given and (len(outside_brackets(given, ",")) > 1 or ":" in given)
    return isinstance(given, Mapping | set | frozenset) or (isinstance(given, tuple | list) and len(given) > 2)


def is_range(given: Any) -> bool:
    return ".." in given if isinstance(given, str) else isinstance(given, tuple | list) and not is_series(given)


def _items(given: Any) -> list[Any]:
    if isinstance(given, str):
        return (
            given.split("..") if ".." in given else [item.rpartition(":")[2] for item in outside_brackets(given, ",")]
        )
    if isinstance(given, Mapping):
        return list(given.values())
    return list(given) if isinstance(given, tuple | list | set | frozenset) else [given]


def _split(item: Any) -> tuple[Any, str]:
    """The number and the unit; no unit if it is an expression."""
    if hasattr(item, "magnitude") and hasattr(item, "units"):
        return item.magnitude, f"{item.units:~C}".replace("**", "^")
    found = _ITEM.fullmatch(item[:300]) if isinstance(item, str) else None
    return (found[1], (found[2] or "").strip()) if found else (item, "")


def unit_in(given: Any) -> str:
    """That of the last item; for 100nH..10mH, the unit without its prefixes."""
    units = list(dict.fromkeys(unit for _, unit in map(_split, _items(given)) if unit))
    stems = {found[1] if (found := _PREFIX.fullmatch(unit)) else None for unit in units}
    return str(stems.pop()) if len(units) > 1 and len(stems) == 1 and None not in stems else "".join(units[-1:])


def _sharing_a_unit(items: list[Any]) -> list[Any]:
    """In 2..12in the unit belongs to both ends."""
    unit = _split(items[-1])[1] if isinstance(items[-1], str) else ""
    return [
        f"{item} {unit}" if unit and isinstance(item, str) and _ITEM.fullmatch(item) and not _split(item)[1] else item
        for item in items
    ]


def _amount(model: Model, name: str, item: Any) -> Amount:
    """In the variable's unit; but degrees stay as they were typed, for `show`."""
    number, unit = _split(item)
    if isinstance(number, str) and number.lstrip("-+−") in ("inf", "∞") and "inf" not in model.variables:
        return model.end(name, number)
    if isinstance(item, float) and math.isinf(item):
        return item
    if isinstance(item, str) and unit and "/" in number:
        return model.conversion(name, unit)(model.amount(name, number))
    value = value_of(model, name, item)
    if np.ndim(value):
        raise ChartError(f"give {name} one value, a range as (low, high), or a series as a list")
    return f"{number} {unit}" if isinstance(item, str) and unit and model.variables[name].graduated else float(value)


def set_to(model: Model, name: str, given: Any) -> Variable:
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
