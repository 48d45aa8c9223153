"""Fits the rating equation y = a·(x − x₀)ⁿ, by least squares on the logarithms.

For a given x₀ this is the plain law in x − x₀. The search is for the logarithm of the *gap* between x₀ and the lowest
x, as a multiple of the span of x. So x₀ stays below every point, and neither the datum nor the unit of x matters. The
interval of x₀ is found on the same logarithm, and is therefore longer on its lower side.

As the gap grows the law tends to an exponential. As it shrinks the law tends to a step at the lowest point. If either
limit fits best, there is no best x₀.
"""

import math

import numpy as np

from nomograms.data.power_law.law import Estimate, Law
from nomograms.data.power_law.least_squares import (
    LinearFit,
    best_value,
    interval,
    interval_from_logarithm,
    linear_fit,
    margins,
)
from nomograms.support.arrays import Array

# As multiples of the span of x. No gauge resolves the first, and beyond the second a power is an exponential.
_SMALLEST_GAP = 1e-9
_LARGEST_GAP = 1e4
_TRIAL_LOG_GAPS = np.linspace(math.log(_SMALLEST_GAP), math.log(_LARGEST_GAP), 105)  # eight to a decade


def fit_with_shift(x: Array, y: Array, exponent: float | None) -> Estimate | None:
    """Return the best law for positive values of y, or None if there is no best shift."""
    lowest = float(x.min())
    span = float(x.max()) - lowest
    log_y = np.log(y)

    def line_at(gap: float) -> LinearFit:
        log_heights = np.log(x - lowest + gap)
        if exponent is None:
            return linear_fit(log_heights[:, None], log_y)
        return linear_fit(np.empty((len(x), 0)), log_y - exponent * log_heights)

    log_gap = best_value(lambda trial: line_at(span * math.exp(trial)).errors, _TRIAL_LOG_GAPS)
    if not _TRIAL_LOG_GAPS[1] < log_gap < _TRIAL_LOG_GAPS[-2]:
        return None
    gap = span * math.exp(log_gap)
    line = line_at(gap)
    power = float(line.slopes[0]) if exponent is None else exponent

    # The derivatives of log y for log a, the logarithm of the gap, and n.
    heights = x - lowest + gap
    derivatives = [np.ones(len(y)), power * gap / heights]
    if exponent is None:
        derivatives.append(np.log(heights))
    jacobian = np.column_stack(derivatives)
    unknown_margins = margins(jacobian, line.errors)
    gaps = interval_from_logarithm(math.log(gap), unknown_margins[1])
    return Estimate(
        form="shift",
        law=Law(float(np.exp(line.level)), (power,), shift=lowest - gap),
        errors=line.errors,
        jacobian=jacobian,
        coefficient_interval=interval_from_logarithm(line.level, unknown_margins[0]),
        exponent_intervals=(interval(power, unknown_margins[2]) if exponent is None else None,),
        shift_interval=(lowest - gaps[1], lowest - gaps[0]) if gaps else None,
    )
