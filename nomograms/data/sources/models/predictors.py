"""Finds which columns of the data a model depends on, and whether it takes each as a number or as a category."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nomograms.data.sources.models.fitted import Fitted, Frame, holds_numbers, varied
from nomograms.formula.algebra.expression import Range
from nomograms.formula.parsing.names import name_for
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

Predict = Callable[[Frame], Array]  # one number for each case

_NUDGE = 1e-7  # of the gap between two values: a step that changes a number's effect by next to nothing
_JUMP = 1e-4  # of a column's whole effect: a greater change after a nudge shows a category


@dataclass(frozen=True)
class Predictor:
    """A column that the model depends on."""

    column: Any
    usual: Any  # its median, or its commonest level
    levels: tuple[Any, ...] = ()  # of a factor, or of a number that has only two values
    is_factor: bool = False  # its levels are names, even if they look like numbers
    span: Range = (0.0, 0.0)  # of any other number
    is_count: bool = False  # its data are all whole numbers

    @property
    def is_boolean(self) -> bool:
        return self.is_factor and all(isinstance(level, bool) for level in self.levels)

    def trials(self, count: int, random: np.random.Generator) -> list[Any]:
        """Return values at random. They hold each level equally often."""
        if self.levels:
            return [self.levels[i % len(self.levels)] for i in random.permutation(count)]
        return list(random.uniform(*self.span, count))


def level_name(level: Any) -> str:
    """Return a level or a class as the sheet prints it."""
    if isinstance(level, bool | np.bool_):
        return "yes" if level else "no"
    return f"{level:.15g}" if isinstance(level, float) else str(level)


def predictors_of(fitted: Fitted, predict: Predict) -> dict[str, Predictor]:
    """Return the columns that make a difference to the predictions, by the names of their variables."""
    baseline = predict(fitted.cases)
    predictors: dict[str, Predictor] = {}
    for column in fitted.data.columns:
        if column not in fitted.cases.columns:
            continue
        values = fitted.data[column].dropna()
        levels = _levels_of(values)
        if len(levels) < 2 or not _has_effect(predict, fitted.cases, column, levels, baseline):
            continue
        name = name_for(str(column)) or f"x{len(predictors)}"
        if name in predictors:
            raise ChartError(
                f"the columns {predictors[name].column} and {column} would both be called {name}; rename one"
            )
        predictors[name] = _predictor(predict, fitted.cases, values, levels)
    if not predictors:
        raise ChartError("no column of the data makes any difference to the model's predictions")
    limits.at_most(len(predictors), limits.PREDICTORS, "predictors")
    return predictors


def _levels_of(values: Any) -> list[Any]:
    """Return the distinct values of a column, in the order in which the libraries code them."""
    try:
        distinct = values.drop_duplicates()
    except TypeError:  # cells that hold lists are no predictor
        return []
    try:
        return distinct.sort_values().tolist()
    except TypeError:
        return distinct.tolist()


def _has_effect(predict: Predict, cases: Frame, column: Any, levels: list[Any], baseline: Array) -> bool:
    some = levels[:: math.ceil(len(levels) / len(cases))]
    for shift in (0, 1):  # the first assignment may happen to be the one that the cases have
        values = [some[(i + shift) % len(some)] for i in range(len(cases))]
        moved = predict(varied(cases, {column: values}))
        if not np.allclose(moved, baseline, rtol=1e-12, atol=0, equal_nan=True):
            return True
    return False


def _predictor(predict: Predict, cases: Frame, values: Any, levels: list[Any]) -> Predictor:
    column = values.name
    is_number = holds_numbers(values.dtype) and _takes_any_number(predict, cases, column, levels)
    if is_number and len(levels) > 2:
        span = (float(levels[0]), float(levels[-1]))
        is_count = all(float(level).is_integer() for level in levels)
        return Predictor(column, float(values.median()), span=span, is_count=is_count)
    limits.at_most(len(levels), limits.CATEGORIES, f"categories of {column}")
    if len(set(map(level_name, levels))) < len(levels):
        raise ChartError(f"two levels of {column} are written alike; give the column one type")
    return Predictor(column, values.mode().tolist()[0], tuple(levels), is_factor=not is_number)


def _takes_any_number(predict: Predict, cases: Frame, column: Any, levels: list[float]) -> bool:
    """Return False for numbers that stand for categories. Between those, the model fails or jumps."""
    if len(levels) > limits.CATEGORIES:
        return True
    nudges = _NUDGE * np.diff(levels)
    nudged = np.array(levels, float) + np.r_[nudges, -nudges[-1]]
    # Each level is tried on several cases, since an interaction may cancel its effect on one.
    some = cases.iloc[np.repeat(np.arange(min(len(cases), 8)), len(levels))]
    repeats = len(some) // len(levels)
    at_levels = predict(varied(some, {column: levels * repeats}))
    try:
        beside = predict(varied(some, {column: np.tile(nudged, repeats)}))
    except ChartError:
        return False
    effect = np.ptp(at_levels.reshape(repeats, -1), axis=1).max()
    return bool(np.allclose(beside, at_levels, rtol=0, atol=_JUMP * effect))
