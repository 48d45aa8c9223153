"""Estimates a law of any form, if the points can determine it.

An exponent is determined only by the part of its input's logarithm that the other inputs do not explain. If that part
is a fraction 1/w of the whole, the exponent's interval is w times as wide as it would be with independent inputs.
The square of w is known as the variance inflation factor.
"""

import numpy as np

from nomograms.data.power_law.law import STEEPEST_EXPONENT, Estimate, FixedExponents, Form
from nomograms.data.power_law.least_squares import linear_fit
from nomograms.data.power_law.measurements import Measurements
from nomograms.data.power_law.offset import fit_with_offset
from nomograms.data.power_law.plain import fit_plain
from nomograms.data.power_law.shift import fit_with_shift
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_SAME_DECIMALS = 6  # values whose logarithms agree to so many decimals count as one
_STEEPEST_FITTED = STEEPEST_EXPONENT - 0.1  # a search that ends beyond this has run into its limit
_COLLINEAR_WIDENING = 500  # only the rounding of three-figure values then tells the inputs apart


def estimate(data: Measurements, form: Form, fixed: FixedExponents) -> Estimate | None:
    """Return the best law of the form, or None if the points follow none within the limits.

    Raise ChartError if the points are too few, or too alike, to determine one.
    """
    with np.errstate(all="ignore"):
        if len(data.inputs) == 1:
            _require_different_values(data, form, fixed[0])
        else:
            _require_independent_inputs(data, fixed)
        if form == "offset":
            result = fit_with_offset(data.x[:, 0], data.y, fixed[0])
        elif form == "shift":
            result = fit_with_shift(data.x[:, 0], data.y, fixed[0])
        else:
            result = fit_plain(data.x, data.y, fixed)
        if result is None or not np.isfinite(result.law(data.x)).all():
            return None
    for exponent, given in zip(result.law.exponents, fixed):
        if given is None and not abs(exponent) < _STEEPEST_FITTED:
            return None
    if not 1 / limits.MAGNITUDE < abs(result.law.coefficient) < limits.MAGNITUDE:
        return None
    return result


def attempt(data: Measurements, form: Form, fixed: FixedExponents) -> Estimate | None:
    """Return the estimate of a law that the user did not ask for, or None if anything prevents it."""
    if (form != "plain" and len(data.inputs) > 1) or not data.suits(form):
        return None
    try:
        return estimate(data, form, fixed)
    except ChartError:
        return None


def entangled_inputs(data: Measurements, fixed: FixedExponents, widening: float) -> list[str]:
    """Return the names of the inputs whose intervals the other inputs widen by more than the given factor."""
    free = [column for column, exponent in zip(data.inputs, fixed) if exponent is None]
    if len(free) < 2:
        return []
    logarithms = np.log(np.column_stack([column.values for column in free]))
    names = []
    for place, column in enumerate(free):
        others = np.delete(logarithms, place, axis=1)
        unexplained = linear_fit(others, logarithms[:, place]).errors
        if logarithms[:, place].std() > widening * unexplained.std():
            names.append(column.name)
    return names


def count_different(values: Array) -> int:
    """Return how many different values there are among some that are not negative."""
    logarithms = np.log(np.maximum(values, np.finfo(float).tiny))
    return len(np.unique(logarithms.round(_SAME_DECIMALS)))


def _require_different_values(data: Measurements, form: Form, exponent: float | None) -> None:
    """Require as many different values of the one input as there are unknowns, and at least two."""
    (column,) = data.inputs
    if form == "offset" and exponent is not None and exponent < 0 and not column.values.all():
        raise ChartError(f"{column.name} = 0 has no negative power; remove that row")
    unknowns = 1 + (form != "plain") + (exponent is None)
    needed = max(unknowns, 2)
    different = len(np.unique(column.values)) if form == "shift" else count_different(column.values)
    if different < needed:
        raise ChartError(
            f"this fit needs at least {needed} different values of {column.name}, and there are {different}"
        )


def _require_independent_inputs(data: Measurements, fixed: FixedExponents) -> None:
    """Require enough points, and that each input with a free exponent varies on its own."""
    needed = max(1 + fixed.count(None), 2)
    if len(data.y) < needed:
        raise ChartError(
            f"this fit needs at least {needed} points, and there are {len(data.y)}; add points, or fix an exponent"
        )
    for column, exponent in zip(data.inputs, fixed):
        if exponent is None and count_different(column.values) == 1:
            raise ChartError(
                f"{column.name} is {column.values[0]:g} at every point, so its exponent cannot be found; "
                f"leave it out, or fix its exponent with --exponent {column.key}=N"
            )
    if names := entangled_inputs(data, fixed, _COLLINEAR_WIDENING):
        raise ChartError(
            f"the inputs {', '.join(names)} vary together, so their exponents cannot be told apart; "
            "leave one out, fix its exponent, or add points at which it varies alone"
        )
