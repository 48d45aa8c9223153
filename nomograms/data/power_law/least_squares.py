"""The least-squares steps that all forms of the law share.

Each form is linear in all its unknowns but at most one. For a trial value of that one, the others follow from a
linear fit. So the search is in one dimension, needs no first guess, and can scan the whole range of its unknown.

The intervals come from the covariance s²·(JᵀJ)⁻¹ and Student's t, where J is the Jacobian and s the standard deviation
of the errors. They are exact for a linear fit with independent normal errors, and an approximation otherwise.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special

from nomograms.data.power_law.law import Interval
from nomograms.support.arrays import Array

_CONFIDENCE = 0.95
_SEARCH_TOLERANCE = 1e-12  # of an unknown near 1 in size; rounding errors stop the search first
_LARGEST_LOGARITHM = 700  # its exponential is still a finite float


class LinearFit(NamedTuple):
    level: float
    slopes: Array
    errors: Array


def linear_fit(columns: Array, values: Array) -> LinearFit:
    """Return the least-squares fit of values = level + columns·slopes. There may be no columns."""
    means = columns.mean(axis=0)
    deviations = values - values.mean()
    if not columns.size:
        return LinearFit(float(values.mean()), np.empty(0), deviations)
    # Centred columns of equal length keep the problem well conditioned, whatever their units.
    centred = columns - means
    lengths = _lengths(centred)
    slopes = linalg.lstsq(centred / lengths, deviations)[0] / lengths
    return LinearFit(float(values.mean() - means @ slopes), slopes, deviations - centred @ slopes)


def best_value(errors_at: Callable[[float], Array], trials: Array) -> float:
    """Return the value with the smallest errors: the best of the evenly spaced trials, refined within one step."""

    def misfit(value: float) -> float:
        size = float(np.linalg.norm(errors_at(value)))
        return size if math.isfinite(size) else math.inf

    start = float(min(trials, key=misfit))
    step = float(trials[1] - trials[0])
    search = optimize.minimize_scalar(
        lambda change: misfit(start + change),
        bounds=(-step, step),
        method="bounded",
        options={"xatol": _SEARCH_TOLERANCE},
    )
    return start + float(search.x)


def margins(jacobian: Array, errors: Array) -> Array:
    """Return half the width of each unknown's interval. It is nan or infinite where the points cannot give one."""
    points, unknowns = jacobian.shape
    spare_points = points - unknowns
    if spare_points < 1 or not np.isfinite(jacobian).all():
        return np.full(unknowns, np.nan)
    lengths = _lengths(jacobian)
    _, singular_values, directions = linalg.svd(jacobian / lengths, full_matrices=False)
    sensitivities = np.linalg.norm(directions.T / singular_values, axis=1) / lengths
    deviation = np.linalg.norm(errors) / math.sqrt(spare_points)
    students_t = special.stdtrit(spare_points, (1 + _CONFIDENCE) / 2)
    return students_t * deviation * sensitivities


def interval(value: float, margin: float) -> Interval | None:
    """Return value ± margin, or None if there is no finite margin."""
    if not math.isfinite(margin):
        return None
    return float(value - margin), float(value + margin)


def interval_from_logarithm(logarithm: float, margin: float) -> Interval | None:
    """Return the interval of a positive number whose logarithm is known to ± margin."""
    if not abs(logarithm) + margin < _LARGEST_LOGARITHM:
        return None
    return math.exp(logarithm - margin), math.exp(logarithm + margin)


def _lengths(columns: Array) -> Array:
    """Return the length of each column, or 1 for a column of zeros."""
    lengths = np.linalg.norm(columns, axis=0)
    return np.where(lengths > 0, lengths, 1.0)
