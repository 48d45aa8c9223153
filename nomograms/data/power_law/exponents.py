"""Reads the exponents that the user fixes."""

from collections.abc import Mapping
from typing import Any

from nomograms.data.power_law.law import FLATTEST_EXPONENT, STEEPEST_EXPONENT, FixedExponents
from nomograms.data.power_law.measurements import Measurements
from nomograms.support.errors import ChartError, quoted, unknown


def fixed_exponents(data: Measurements, given: float | Mapping[str, float] | None) -> FixedExponents:
    """Return the fixed exponent of each input, from one number or from numbers by the inputs' names."""
    keys = [column.key for column in data.inputs]
    if given is None:
        given = {}
    elif not isinstance(given, Mapping):
        if len(keys) > 1:
            raise ChartError(
                f"there are several inputs, so say whose exponent is fixed: --exponent {keys[-1]}={given}, "
                f"or in Python exponent={{{keys[-1]!r}: {given}}}"
            )
        given = {keys[0]: given}

    places = {column.name: place for place, column in enumerate(data.inputs)}
    places |= {key: place for place, key in enumerate(keys)}
    fixed: list[float | None] = [None] * len(keys)
    for name, value in given.items():
        if str(name) not in places:
            raise unknown("input", str(name), keys)
        place = places[str(name)]
        if fixed[place] is not None:
            raise ChartError(f"the exponent of {keys[place]} is given twice; keep one")
        fixed[place] = _exponent(value)
    return tuple(fixed)


def _exponent(value: Any) -> float:
    """Return the value as an exponent within the limits."""
    try:
        exponent = float(value)
    except (TypeError, ValueError):
        raise ChartError(f"an exponent must be a number, not {quoted(value)}") from None
    if not FLATTEST_EXPONENT <= abs(exponent) <= STEEPEST_EXPONENT:
        raise ChartError(
            f"the exponent must be between the limits of {FLATTEST_EXPONENT} and {STEEPEST_EXPONENT} in size"
        )
    return exponent
