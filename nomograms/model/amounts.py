"""The doubts and the rounding that attend a variable's values and ranges."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.roots.relation import EVERYWHERE
from nomograms.formula.units.conversion import Conversion, zero_of
from nomograms.formula.units.reading import Units
from nomograms.formula.units.temperatures import looks_like_difference, looks_like_temperature
from nomograms.model.chartfile.schema import Amount, Span, Variable
from nomograms.model.quantities import is_arithmetic
from nomograms.support.errors import ChartError, warn

_DASHED = re.compile(r"\s*(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*[-–−]\s*([0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)(.*)")
OPEN_END = re.compile(r"\s*([-+−]?)\s*(?:inf|infinity|∞)\s*", re.IGNORECASE)
_LEAST_TEMPERATURE = 100  # in kelvins; a range of differences seldom starts so high


def is_plain_number(text: str) -> bool:
    """Return whether some text is a decimal, with or without an exponent."""
    return bool(re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?", text))


def note_subtraction(name: str, text: str, parameters: Collection[str]) -> None:
    """Give a note if a subtraction looks like a range or a mixed number. With a unit after it, it is refused."""
    ends = _DASHED.fullmatch(text)
    if ends and float(ends[1]) < float(ends[2]) and not re.match(r"\s*[*/^+-]", ends[3]):
        as_range = f"a range is written {name}={ends[1]}..{ends[2]}{ends[3].strip()}"
        if ends[3].strip() and ends[3].strip() not in parameters:
            raise ChartError(as_range)
        warn(f"{name}={text} is read as a subtraction; {as_range}")
    elif mixed := re.fullmatch(r"\s*([0-9]+)-([0-9]+/[0-9]+)\s*", text):
        warn(f"{name}={text} is read as a subtraction; a mixed number is written '{mixed[1]} {mixed[2]}'")


def doubts_on_conversion(
    units: Units, name: str, variable: Variable, unit: str, conversion: Conversion
) -> Iterator[str]:
    """Yield what was assumed in converting between a unit and the variable's own."""
    yield from conversion.doubts
    if not unit or unit == variable.unit or not units.is_temperature(unit):
        return
    if looks_like_difference(name) and zero_of(units.product(unit)):
        yield f"{unit} is taken as a difference of temperature"
    is_evident = _starts_at_a_temperature(variable) or looks_like_temperature(name)
    if conversion.offset and not zero_of(units.product(variable.unit)) and not is_evident:
        yield f"{unit} is taken as a temperature; a difference is written delta_degC or delta_degF"


def _starts_at_a_temperature(variable: Variable) -> bool:
    """Return whether a variable's range shows it to be a temperature, and not a difference."""
    low = variable.range[0] if variable.range else 0
    return bool(re.search(r"(?<!delta_)(deg|°)[CF]", low)) if isinstance(low, str) else low >= _LEAST_TEMPERATURE


def with_round_ends(span: Span, low: float, high: float) -> Range:
    """Return the range of a span. A computed end that is far from round, such as H/3, is drawn in to a round one."""
    if np.isinf(high - low):
        return max(float(f"{low:.14g}"), -EVERYWHERE), min(float(f"{high:.14g}"), EVERYWHERE)
    step = 10.0 ** np.floor(np.log10(high - low) - 1)

    def end(written: Amount, value: float, way: int) -> float:
        if not isinstance(written, str) or _is_decimal(written) or float(f"{value:.5g}") == float(f"{value:.12g}"):
            return float(f"{value:.14g}")
        fine = min(step, 10.0 ** np.floor(np.log10(abs(value)) - 1))
        return float(f"{way * np.ceil(way * value / fine) * fine:.12g}")

    return end(span[0], low, 1), end(span[1], high, -1)


def _is_decimal(amount: str) -> bool:
    """Return whether an amount was typed as it is meant, and not computed as H/3 and 1/3 are."""
    return not is_arithmetic(amount) and not re.fullmatch(r"[-+−\s]*[0-9.]+/[0-9.]+\s*", amount)
