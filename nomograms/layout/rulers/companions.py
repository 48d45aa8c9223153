"""A second graduation of a scale: in another unit, or in a variable that it alone settles."""

import numpy as np

from nomograms.formula.domain.ranges import spread
from nomograms.geometry.scale import Scale, require_monotone
from nomograms.model.model import Model
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Unsuited


def converted(model: Model, scale: Scale, unit: str) -> Scale:
    return scale.in_unit(unit, model.conversion(scale.name, unit, outward=True))


def companion(model: Model, scale: Scale, name: str) -> Scale:
    relation = model.problem.relation.unbounded()
    relation = relation.among((name, scale.name)) or relation
    if relation.freedom != 1 or not relation.equations:
        raise ChartError(f"axes: {name} cannot have a scale along {scale.name}, which alone does not settle it")
    reached = relation.first({scale.name: spread(scale.span, np.linspace(0, 1, 201))}, name)
    if not np.isfinite(reached).any():
        raise ChartError(f"axes: {name} has no value anywhere along {scale.name}")
    limit = model.relation.ranges.get(name, (-np.inf, np.inf))
    ends = [
        0.0 if abs(end) < 1e-14 * np.nanmax(np.abs(reached)) else float(f"{end:.12g}")
        for end in (np.nanmin(reached), np.nanmax(reached))
    ]
    span, (low, high) = (max(limit[0], ends[0]), min(limit[1], ends[1])), scale.span
    within = relation.within({scale.name: (low - 1e-9 * abs(low) - 1e-12, high + 1e-9 * abs(high) + 1e-12)})

    def opposite(value: Array) -> Array:
        """Rounding must not carry it past an end, where the scale may be undefined."""
        return np.clip(within.first({name: value}, scale.name), low, high)

    try:
        require_monotone(name, opposite, span)
    except Unsuited as reason:
        raise ChartError(f"axes: {name} cannot have a scale along {scale.name}: {reason}") from None
    return Scale(name, span, lambda value: scale.curve(opposite(value)), which=scale.which)
