"""Chooses how each predictor is drawn: its range or its levels, its name, and its value in the worked example."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nomograms.data.sources.models.links import Pair
from nomograms.data.sources.models.predictors import Predictor, level_name
from nomograms.data.sources.models.terms import LinearPredictor, not_additive
from nomograms.data.sources.models.writing import Codes
from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import checked, rounded_outward
from nomograms.formula.parsing.names import symbol_for
from nomograms.model.chartfile.schema import Amount, Variable
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, unknown, warn

_FEW = 20  # a count with so short a range is graduated only at whole numbers
_WIDENING = 0.1  # of a range: how far an end may move out to reach a round number
_TENTHS_OF_A_DECADE = (10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)  # the ticks of a count on a logarithmic scale
_MOST_LEVELS = (6, 4)  # of each predictor that is drawn at levels, where there is one and where there are two
_EVEN_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5)  # times a power of ten: the steps between such levels that look round
_EXAMPLE_STEPS = 200  # an example is rounded to no more than so many steps along its scale


@dataclass(frozen=True)
class Wishes:
    """What the user asked for, by the names of the predictors."""

    ranges: Mapping[str, Range]
    levels: Mapping[str, list[Any]]


def wishes_for(predictors: Mapping[str, Predictor], ranges: Mapping[Any, Any], levels: Mapping[Any, Any]) -> Wishes:
    """Return the ranges and levels, checked. Each is given under the name of a column or of its variable."""
    own_ranges = {}
    for key, given in ranges.items():
        name = predictor_named(predictors, key)
        if predictors[name].levels:
            raise ChartError(f"{name} has levels and no range; to draw only some of them, list those in levels")
        ends = _numbers(given, f"the range of {name}")
        if len(ends) != 2:
            raise ChartError(f"the range of {name} needs two ends, as (low, high)")
        own_ranges[name] = checked(name, *ends)
    own_levels = {}
    for key, given in levels.items():
        name = predictor_named(predictors, key)
        if name in own_ranges:
            raise ChartError(f"{name} has both a range and levels; keep one")
        own_levels[name] = _checked_levels(name, predictors[name], given)
    return Wishes(own_ranges, own_levels)


def predictor_named(predictors: Mapping[str, Predictor], key: Any) -> str:
    """Return the name of the variable for a column."""
    for name, predictor in predictors.items():
        if key in (name, predictor.column):
            return name
    raise unknown("predictor", str(key), predictors)


def _numbers(given: Any, what: str) -> list[float]:
    try:
        numbers = [float(item) for item in given]
    except (TypeError, ValueError):
        numbers = [math.nan]
    if isinstance(given, str) or not np.isfinite(numbers).all():
        raise ChartError(f"{what} must be a list of numbers, not {quoted(given)}")
    return numbers


def _checked_levels(name: str, predictor: Predictor, given: Any) -> list[Any]:
    levels: list[Any]
    if predictor.levels:
        known = {level_name(level): level for level in predictor.levels}
        asked = [level_name(level) for level in np.ravel(np.asarray(given, object))]
        for level in asked:
            if level not in known:
                raise unknown(f"level of {name}", level, known)
        levels = [level for text, level in known.items() if text in asked]
    else:
        levels = sorted(set(_numbers(given, f"the levels of {name}")))
    if len(levels) < 2:
        raise ChartError(f"give two or more levels of {name}")
    limits.at_most(len(levels), limits.CATEGORIES, f"levels of {name}")
    return levels


def widened(predictors: Mapping[str, Predictor], wishes: Wishes) -> dict[str, Predictor]:
    """Return the predictors with spans that hold what the user asked for, as well as the data."""
    result = dict(predictors)
    for name, asked in (*wishes.ranges.items(), *wishes.levels.items()):
        predictor = predictors[name]
        low, high = predictor.span
        if not predictor.levels and (min(asked) < low or max(asked) > high):
            warn(f"the data of {name} run only from {low:g} to {high:g}; beyond that the model is extrapolated")
            result[name] = replace(predictor, span=(min(low, *asked), max(high, *asked)))
    return result


class Scales:
    """The range or the levels at which each predictor is drawn."""

    def __init__(self, predictors: Mapping[str, Predictor], linear: LinearPredictor, wishes: Wishes) -> None:
        self.predictors = predictors
        self._shapes = [shape for term in linear.terms for shape in term.shapes]
        self.levels = {name: list(predictor.levels) for name, predictor in predictors.items() if predictor.levels}
        self.levels |= wishes.levels
        self.ranges = {
            name: wishes.ranges.get(name) or self._round_range(name) for name in predictors if name not in self.levels
        }
        held = self._held(linear.pairs)
        if len(held) > len(_MOST_LEVELS):
            raise not_additive(linear.pairs)
        for name in held:
            span = self.ranges.pop(name)
            self.levels[name] = _round_levels(span, _MOST_LEVELS[len(held) - 1], predictors[name].is_count)

    def is_curved(self, name: str) -> bool:
        """Return whether a predictor is tabulated, and so cannot go beyond its data."""
        return any(shape.is_curve for shape in self._shapes if shape.name == name)

    def is_straight(self, name: str) -> bool:
        """Return whether the linear predictor is linear in a number."""
        return all(shape.text == name for shape in self._shapes if shape.name == name)

    def _round_range(self, name: str) -> Range:
        """Return the span of the data, widened a little to round ends where the formula goes that far."""
        predictor = self.predictors[name]
        low, high = predictor.span
        if self.is_curved(name) or (predictor.is_count and high - low <= _FEW):
            return low, high
        round_low = _round_end(low, -1, high - low, predictor.is_count)
        round_high = _round_end(high, 1, high - low, predictor.is_count)
        if self._has_logarithm(name) and round_low < low / 2:
            round_low = rounded_outward((low, high), np.log)[0]
        if predictor.is_count and low == 1:  # such a count cannot be 0
            round_low = low
        return min(round_low, low), max(round_high, high)

    def _has_logarithm(self, name: str) -> bool:
        return any(shape.text == f"ln({name})" for shape in self._shapes)

    def _ticks(self, name: str) -> tuple[int, ...]:
        """Return whole numbers for a count whose scale would otherwise have fractions; else none."""
        low, high = self.ranges[name]
        if not self.predictors[name].is_count:
            return ()
        if 1 < high - low <= _FEW:
            return tuple(range(math.ceil(low), math.floor(high) + 1))
        if not self._has_logarithm(name) or low >= _FEW / 2:
            return ()
        decades = [10**power for power in range(math.ceil(math.log10(high)) + 1)]
        ticks = {tenths * decade // 10 for decade in decades for tenths in _TENTHS_OF_A_DECADE}
        return tuple(sorted(tick for tick in ticks if low <= tick <= high))

    def _held(self, pairs: list[Pair]) -> list[str]:
        """Return the numbers to draw at levels, so that no two that interact both keep a continuous scale."""
        held = []
        remaining = [pair for pair in pairs if set(pair) <= self.ranges.keys()]
        while remaining:
            counts = Counter(name for pair in remaining for name in pair)
            # A reader can interpolate between the rows of a predictor whose effect is straight.
            name = max(counts, key=lambda name: (counts[name], self.is_straight(name)))
            held.append(name)
            remaining = [pair for pair in remaining if name not in pair]
        return held

    def variable(self, name: str, codes: Codes | None, label: str) -> Variable:
        """Return a predictor as a chart file has it."""
        predictor = self.predictors[name]
        words = " ".join(re.split(r"[-_\s]+", str(predictor.column)))
        symbol = symbol_for(name) if predictor.column == name else words
        if codes:
            series: dict[str, Amount] = {level_name(level): codes[level] for level in self.levels[name]}
            # The 0 and 1 of a Boolean are its values and no codes, so they stay valid as input.
            if predictor.is_boolean:
                return Variable(label=label, symbol=symbol, series=series)
            are_numbers = all(isinstance(level, int | float) for level in predictor.levels)
            return Variable(label=label, symbol=symbol, series=series, categorical="numbers" if are_numbers else True)
        if name in self.levels:
            return Variable(label=label, symbol=symbol, series=tuple(map(float, self.levels[name])))
        return Variable(label=label, symbol=symbol, range=self.ranges[name], ticks=self._ticks(name))

    def typical(self, name: str) -> Any:
        """Return a round value near the median, or the commonest level."""
        predictor = self.predictors[name]
        usual = predictor.usual
        if predictor.levels:
            return usual if usual in self.levels[name] else self.levels[name][0]
        if name in self.levels:
            return min(self.levels[name], key=lambda level: abs(level - usual))
        low, high = self.ranges[name]
        if not low <= usual <= high:
            usual = (low + high) / 2
        size = min((high - low) / _EXAMPLE_STEPS, abs(usual) / 4 or math.inf)
        step = _round_step(size, predictor.is_count)
        return min(max(_tidied(round(usual / step) * step), low), high)


def _round_steps(size: float, is_count: bool) -> Collection[float]:
    """Return the steps 1, 2, 5, 10 and so on, from just under a size to well over it."""
    power = math.floor(math.log10(size))
    power = max(power, 0) if is_count else power
    return [factor * 10.0**exponent for exponent in range(power, power + 3) for factor in (1, 2, 5)]


def _round_end(end: float, way: int, width: float, is_count: bool) -> float:
    """Return the roundest number a little way beyond an end. `way` is -1 for the low end and 1 for the high one."""
    reach = _WIDENING * width
    coarsest = _round_step(reach, is_count)
    steps = [step for step in _round_steps(reach / 10, is_count) if step <= coarsest]
    for step in sorted(steps, reverse=True):
        rounded = _tidied(way * math.ceil(way * end / step - 1e-9) * step)
        if abs(rounded - end) <= reach:
            return rounded
    return end


def _round_step(size: float, is_count: bool) -> float:
    return next(step for step in _round_steps(size, is_count) if step >= size)


def _tidied(value: float) -> float:
    return float(f"{value:.12g}") + 0.0


def _round_levels(span: Range, most: int, is_count: bool) -> list[float]:
    """Return the ends of a span and a few round values between them, evenly spaced if they can be."""
    low, high = span
    for count in range(most, 2, -1):
        step = _tidied((high - low) / (count - 1))
        leading = _tidied(step / 10.0 ** math.floor(math.log10(step)))
        if leading in _EVEN_STEPS and (step.is_integer() or not is_count):
            return [_tidied(low + i * step) for i in range(count)]
    for step in _round_steps((high - low) / most, is_count):
        multiples = [_tidied(i * step) for i in range(math.floor(low / step), math.ceil(high / step))]
        inner = [level for level in multiples if low + step / 3 < level < high - step / 3]
        if len(inner) + 2 <= most:
            return [low, *inner, high]
    return [low, high]
