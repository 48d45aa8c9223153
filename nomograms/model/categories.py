"""Variables whose values are names: the levels of a factor, the sizes of a wire, or bands such as 10-20.

The formula knows each name by a code. The codes mean nothing to a user, so they are never accepted or shown.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.model.quantities import Quantity, read_quantity
from nomograms.support.errors import ChartError, quoted, unknown, warn

_GROUPED = r"[1-9][0-9]{0,2}(?:,[0-9]{3})+"
_NUMBER = rf"[-−]?(?:{_GROUPED}|[0-9]+ [0-9]+/[0-9]+|[0-9]+/[0-9]+|[0-9]*[¼-¾⅐-⅞]|[0-9]*[.,]?[0-9]+)"
_UNIT = r"\s*(?P<unit>[^\W\d][^\s]*|%|°[CF]?)??\s*"
_UP_TO = r"(?:[-–—~]|\.\.|…|to|up to|à|bis)\s*(?:<=|<|≤)?"
_BANDS = [
    rf"(?:over |above |> ?)?(?P<low>{_NUMBER})\s*{_UP_TO}\s*(?P<high>{_NUMBER}){_UNIT}",
    rf"(?:<=?|≤|up to|under|below|less than)\s*(?P<high>{_NUMBER}){_UNIT}",
    rf"(?P<high>{_NUMBER}){_UNIT}(?:or less|(?:and|or) (?:under|below))",
    rf"(?:>=?|≥|over|above|more than)\s*(?P<low>{_NUMBER}){_UNIT}",
    rf"(?P<low>{_NUMBER}){_UNIT}(?:\+|or more|(?:and|or) (?:over|above|up))",
]
_EXCLUDES_LOW = re.compile(r"\s*(?:>(?!=)|over|above|more than)", re.IGNORECASE)
_EXCLUDES_HIGH = re.compile(r"<(?!=)|^\s*(?:under|below|less than)", re.IGNORECASE)
_TRUTHS = {True: ("true", "yes"), False: ("false", "no")}


def band_of(label: str) -> tuple[Range, str] | None:
    """Return the ends and the unit of a name such as 10-20, <5 or 30+; or None if it is no band."""
    for pattern in _BANDS:
        if match := re.fullmatch(pattern, re.sub("[$€£¥]", "", label).strip(), re.IGNORECASE):
            ends = match.groupdict()
            try:
                low = _number(ends["low"]) if "low" in ends else -math.inf
                high = _number(ends["high"]) if "high" in ends else math.inf
            except ChartError:
                return None
            return ((low, high), ends["unit"] or "") if low < high else None
    return None


def _number(text: str) -> float:
    is_grouped = re.fullmatch(_GROUPED, text)
    return read_quantity(text.replace(",", "" if is_grouped else ".")).number


def level_for(name: str, levels: Collection[str], given: Any, to_own_unit: Callable[[Quantity], float]) -> str:
    """Return the level that a value names. A number names the one written as it, or the band that holds it."""
    text = str(given).strip()
    spellings = _TRUTHS[bool(given)] if isinstance(given, bool | np.bool_) else (text.casefold(),)
    if text in levels:
        return text
    matches = [level for level in levels if level.strip().casefold() in spellings]
    number = _as_number(text, to_own_unit)
    if not matches and number is not None:
        matches = [level for level in levels if _is_written_as(level, number)]
        matches = matches or _bands_holding(name, _bands_among(levels, to_own_unit), number)
    if len(matches) == 1:
        return matches[0]
    if number is None:
        raise unknown(f"value of {name}", text, levels)
    raise ChartError(f"{name} = {quoted(text)} is none of {', '.join(levels)}, and nothing lies between those")


def _as_number(text: str, to_own_unit: Callable[[Quantity], float]) -> float | None:
    with suppress(ChartError):
        return _without_rounding_error(to_own_unit(read_quantity(text)))
    return None


def _is_written_as(level: str, number: float) -> bool:
    with suppress(ChartError):
        own, unit = read_quantity(level)
        return not unit and math.isclose(own, number)
    return False


def _without_rounding_error(number: float) -> float:
    return float(f"{number:.12g}")


def _bands_among(levels: Collection[str], to_own_unit: Callable[[Quantity], float]) -> dict[str, Range]:
    """Return the ends of each band in the variable's unit. Names that overlap, like 1/4-20 and 3/8-16, are none."""
    bands = {}
    for level in levels:
        if band := band_of(level):
            (low, high), unit = band
            with suppress(ChartError):  # a word that is no unit, as in 2-4 people
                low, high = (_without_rounding_error(to_own_unit(Quantity(end, unit))) for end in (low, high))
            bands[level] = low, high
    closed = sorted(ends for ends in bands.values() if math.isfinite(ends[1] - ends[0]))
    return {} if any(one[1] > other[0] for one, other in pairwise(closed)) else bands


def _bands_holding(name: str, bands: Mapping[str, Range], number: float) -> list[str]:
    """Return the band that holds a number. On the border of two it is the lower, with a note."""
    holding = []
    for level, (low, high) in bands.items():
        is_just_below = number == low and _EXCLUDES_LOW.match(level)
        is_just_above = number == high and _EXCLUDES_HIGH.search(level)
        if low <= number <= high and not is_just_below and not is_just_above:
            holding.append(level)
    for below, above in pairwise(sorted(bands, key=bands.__getitem__)) if not holding else ():
        if bands[below][1] < number < bands[above][0]:
            raise ChartError(f"{name} = {number:g} lies between the bands {below} and {above}; round it, or name one")
    # Among ≤10, ≤20 and ≤30, a value of 15 belongs to ≤20; and likewise for bands that are open above.
    holding.sort(key=lambda level: (bands[level][1], -bands[level][0]))
    for side in (0, 1):
        if all(math.isinf(bands[level][side]) for level in holding):
            return holding[:1]
    if len(holding) > 1:
        warn(f"{name} = {number:g} lies in both {holding[0]} and {holding[1]}; the first is taken")
    return holding[:1]
