"""Fits y = c + a·xⁿ.

For a given n the law is a straight line in xⁿ, so only n is searched for. Errors count as absolute, since y may be
zero or negative. As n tends to 0 the law tends to a logarithm, and c and a grow without bound; that fit is refused.
"""

import numpy as np

from nomograms.data.power_law.law import FLATTEST_EXPONENT, STEEPEST_EXPONENT, Estimate, Law
from nomograms.data.power_law.least_squares import best_value, interval, linear_fit, margins
from nomograms.support.arrays import Array

_STEP = 0.2  # between trial exponents; the misfit changes little over it
_TRIAL_EXPONENTS = np.arange(-STEEPEST_EXPONENT, STEEPEST_EXPONENT, _STEP) + _STEP / 2  # none of them is 0


def fit_with_offset(x: Array, y: Array, exponent: float | None) -> Estimate | None:
    """Return the best law for values of x that are not negative, or None if there is none."""
    typical_x = np.exp(np.log(x[x > 0]).mean())
    ratios = x / typical_x  # their powers stay near 1

    def errors_at(trial: float) -> Array:
        powers = ratios**trial
        if not np.isfinite(powers @ powers):
            return np.full(len(y), np.inf)
        return linear_fit(powers[:, None], y).errors

    is_free = exponent is None
    if exponent is None:
        exponent = best_value(errors_at, _TRIAL_EXPONENTS)
        if abs(exponent) <= 2 * FLATTEST_EXPONENT:
            return None
    if not np.isfinite(errors_at(exponent)).all():
        return None
    powers = ratios**exponent
    line = linear_fit(powers[:, None], y)
    coefficient = float(line.slopes[0] / typical_x**exponent)

    # The derivatives of y for c, a and n. Where x is 0, xⁿ·log x is 0 too.
    derivatives = [np.ones(len(y)), x**exponent]
    if is_free:
        derivatives.append(line.slopes[0] * powers * np.log(np.where(x > 0, x, 1)))
    jacobian = np.column_stack(derivatives)
    unknown_margins = margins(jacobian, line.errors)
    return Estimate(
        form="offset",
        law=Law(coefficient, (exponent,), offset=line.level),
        errors=line.errors,
        jacobian=jacobian,
        coefficient_interval=interval(coefficient, unknown_margins[1]),
        exponent_intervals=(interval(exponent, unknown_margins[2]) if is_free else None,),
    )
