"""The points of a points chart as numbers: for the values on its scales, and for given cases."""

import math
from typing import Any

import numpy as np

from nomograms.constructions.scores.scoring import Row, Score
from nomograms.formula.algebra.expression import Range, Values
from nomograms.formula.domain.ranges import is_wide
from nomograms.model.graduated import as_drawn
from nomograms.model.model import Model
from nomograms.model.values import for_programs
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Unsuited

TOTAL_POINTS = "total points"  # with its space, it cannot be the name of a variable

_MOST_STEPS = 12  # between the round values that are listed for a scale
_MOST_TOTALS = 30
_DECIMALS = 6  # of a point; the rest is rounding


class PointNumbers:
    """The points that the sheet of a model shows, with values in the units and the names that `solve` uses."""

    def __init__(self, model: Model) -> None:
        self.model = model.in_formula_units
        self._drawn = as_drawn(model)
        self.inputs = self._drawn.problem.inputs
        if len(self.inputs) < 2:
            raise ChartError("this chart has no points, since points need two or more given variables")
        try:
            with np.errstate(all="ignore"):
                self._score = Score(self._drawn)
        except Unsuited as reason:
            raise ChartError(f"this chart has no points: {reason}") from None

    def of_cases(self, solution: Values) -> dict[str, Any]:
        """Return the points of each variable that has a row, and their total. The values are in the model's units."""
        values = {name: self._drawn.from_own_unit(name, np.asarray(solution[name], float)) for name in self.inputs}
        points = {name: self._score.points(name, values) for name in self._score.rows}
        points[TOTAL_POINTS] = self._score.total(values)
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        tidy = {name: np.broadcast_to(value, shape).round(_DECIMALS) + 0.0 for name, value in points.items()}
        return tidy if shape else {name: float(value) for name, value in tidy.items()}

    def of_scales(self) -> dict[str, list[dict[str, Any]]]:
        """Return the points at each level and at round values of each scale, and the answers at round totals."""
        scales: dict[str, list[dict[str, Any]]] = {}
        for name, rows in self._score.rows.items():
            entries = scales[name] = []
            for row in rows:
                entries += [entry for entry in self._entries(row) if entry not in entries]
        return scales | {TOTAL_POINTS: self._totals()}

    def _entries(self, row: Row) -> list[dict[str, Any]]:
        low, high = row.span
        listed = self._drawn.ticks(row.name) or _round_values(self._drawn.problem.ranges[row.name], _MOST_STEPS)
        values = sorted({low, high, *(value for value in listed if low < value < high)})
        when = {name: self._told(name, level) for name, level in row.when.items()}
        entries = []
        for value, points in zip(values, self._score.points_on(row)(np.array(values))):
            entry = {"value": self._told(row.name, value), "points": round(float(points), _DECIMALS) + 0.0}
            entries.append(entry | {"when": when} if when else entry)
        return entries

    def _totals(self) -> list[dict[str, Any]]:
        most = self._score.greatest_total
        totals = [0.0, *_round_values((0, most), _MOST_TOTALS), most]
        answers: dict[str, Array] = {}
        for name in self._score.sum.outcomes:
            answers[name] = self._score.answer_at(name, np.array(totals))
        entries = []
        for i, total in enumerate(totals):
            told = {name: self._told(name, float(values[i])) for name, values in answers.items()}
            entries.append({"points": round(total, _DECIMALS), "answers": told})
        return entries

    def _told(self, name: str, value: float) -> float | str | None:
        """Return a value on a scale as `solve` takes it."""
        variable = self.model.variables[name]
        if isinstance(variable.series, dict):
            for member in self._drawn.series[name]:
                if member.value == value:
                    return member.label
        if not math.isfinite(value):
            return None
        if variable.graduated:
            value = self.model.conversion(name, variable.graduated)(value)
        return float(f"{for_programs(self.model, {name: value})[name]:.12g}")


def round_step(size: float) -> float:
    """Return the least of 1, 2, 5, 10 and so on that is not under a size."""
    power = 10.0 ** math.floor(math.log10(size))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= size * (1 - 1e-9))


def _round_values(span: Range, most_steps: int) -> list[float]:
    """Return round values inside a span: at even steps, or 1, 2 and 5 in each decade of a wide one."""
    low, high = span
    if is_wide(span, 100):
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        values = [factor * 10.0**decade for decade in decades for factor in (1, 2, 5)]
    else:
        step = round_step((high - low) / most_steps)
        values = [multiple * step for multiple in range(math.floor(low / step), math.ceil(high / step))]
    tidy = [float(f"{value:.12g}") for value in values]
    margin = 1e-9 * (high - low)
    return [value for value in tidy if low + margin < value < high - margin]
