"""Writes a law as an equation that a person can read, and that the other commands accept."""

import math
from collections.abc import Sequence

from nomograms.data.power_law.law import Law
from nomograms.data.power_law.measurements import Measurements

FIGURES = 5  # of a coefficient or an exponent; rounding then changes y by about 0.01 %
_OFFSET_FIGURES = 7  # an offset is often a level, large beside the changes in it
_GAP_FIGURES = 4  # of the distance from the shift to the lowest point


def equation(law: Law, data: Measurements, names: Sequence[str] = ()) -> str:
    """Return the law in the columns' names, or in `names`, of which the last is the answer's."""
    *inputs, answer = names or [column.name for column in (*data.inputs, data.answer)]
    if law.shift:
        inputs = [f"({shifted(inputs[0], law, data)})"]
    factors = [f"{name}^{exponent:.{FIGURES}g}" for name, exponent in zip(inputs, law.exponents)]
    if len(factors) > 1 or law.shift:
        factors = [factor.removesuffix("^1") for factor in factors]
    powers = " * ".join(factors)
    if not law.offset:
        return f"{answer} = {law.coefficient:.{FIGURES}g} * {powers}"
    sign = "-" if law.coefficient < 0 else "+"
    return f"{answer} = {law.offset:.{_OFFSET_FIGURES}g} {sign} {abs(law.coefficient):.{FIGURES}g} * {powers}"


def shifted(name: str, law: Law, data: Measurements) -> str:
    """Return the input less the shift, as h - 1.499."""
    shift = rounded_shift(law.shift, law, data)
    sign = "+" if shift < 0 else "-"
    return f"{name} {sign} {abs(shift):.15g}"


def rounded_shift(value: float, law: Law, data: Measurements) -> float:
    """Return a shift, or an end of its interval, to the decimals that the lowest point needs."""
    gap = float(data.x.min()) - law.shift
    decimals = _GAP_FIGURES - 1 - math.floor(math.log10(gap))
    return round(value, decimals) + 0.0  # adding 0 turns -0 into 0
