"""Where a user's values lie on a chart that has been drawn."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nomograms.layout.drawn import DrawnChart
from nomograms.model.model import Model
from nomograms.model.values import program_values
from nomograms.reading.walk import point_on
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError


def places_of(model: Model, drawn: DrawnChart, given: Mapping[str, Any]) -> Array:
    """In mm on free scales; or where there is a panel, in the variables of its axes."""
    values = {}
    for name, value in program_values(model.in_formula_units, given).items():  # as for `Chart.solve`
        values[name] = np.ravel(model.from_own_unit(name, np.asarray(value)))
    if not values:
        raise ChartError("give a value to find the place of, as D=0.3")
    if drawn.frames:
        frame, relation = drawn.frames[0], model.problem.relation.unbounded()
        if not frame.y.name:
            raise ChartError("bars have no place for a point")
        return plane.xy(*(relation.first(values, axis.name) for axis in (frame.x, frame.y))).reshape(-1, 2)
    return np.concatenate([_on_scale(drawn, name, own) for name, own in values.items()])


def _on_scale(drawn: DrawnChart, name: str, values: Array) -> Array:
    scales = [scale for scale in drawn.plan.scales if scale.name == name]
    if not scales:
        raise ChartError(f"{name} has no scale on this chart")
    points = np.full((len(values), 2), np.nan)
    for scale in scales:
        points = np.where(np.isnan(points), point_on(scale, values), points)
    if (off := np.isnan(points[:, 0]) & ~np.isnan(values)).any():
        low, high = drawn.spans[name]
        raise ChartError(f"{name} = {values[off][0]:.6g} is off the chart, whose scale runs from {low:g} to {high:g}")
    return points
