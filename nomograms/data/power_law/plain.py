"""Fits y = k·x₁^a·x₂^b… to any number of inputs.

On logarithms the law is linear: log y = log k + a·log x₁ + b·log x₂ + …. Errors therefore count as relative, as they
do on logarithmic paper. The term of a fixed exponent is moved to the left side before the fit.
"""

import numpy as np

from nomograms.data.power_law.law import Estimate, FixedExponents, Law
from nomograms.data.power_law.least_squares import interval, interval_from_logarithm, linear_fit, margins
from nomograms.support.arrays import Array


def fit_plain(inputs: Array, y: Array, fixed: FixedExponents) -> Estimate:
    """Return the best law for positive values. `inputs` has a row for each point and a column for each input."""
    logarithms = np.log(inputs)
    is_free = np.array([exponent is None for exponent in fixed])
    exponents = np.array([exponent or 0.0 for exponent in fixed], float)
    line = linear_fit(logarithms[:, is_free], np.log(y) - logarithms @ exponents)
    exponents[is_free] = line.slopes

    jacobian = np.column_stack([np.ones(len(y)), logarithms[:, is_free]])
    level_margin, *free_margins = margins(jacobian, line.errors)
    exponent_margins = np.full(len(fixed), np.nan)
    exponent_margins[is_free] = free_margins
    return Estimate(
        form="plain",
        law=Law(float(np.exp(line.level)), tuple(exponents.tolist())),
        errors=line.errors,
        jacobian=jacobian,
        coefficient_interval=interval_from_logarithm(line.level, level_margin),
        exponent_intervals=tuple(map(interval, exponents, exponent_margins)),
    )
