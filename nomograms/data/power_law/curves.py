"""The sheet of a law with one input: the points and their line on logarithmic paper, and the ordinary curve.

With an offset, it is y less the offset that is straight on logarithmic paper. With a shift, it is x less the shift.
"""

from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from nomograms import limits
from nomograms.arrays import Array
from nomograms.data.power_law.equation import equation, shifted
from nomograms.data.power_law.fitting import FittedLaw
from nomograms.data.power_law.measurements import Measured, Measurements
from nomograms.data.power_law.remarks import remarks_on
from nomograms.errors import ChartError
from nomograms.formula.functions import FUNCTIONS
from nomograms.formula.ranges import rounded_outward
from nomograms.formula.tree import Range
from nomograms.model.chartfile.schema import FORMAT, Axes, Mark, Points, Spec, Variable
from nomograms.model.request import Request
from nomograms.wording import in_every_language

_LONGEST_SYMBOL = 3  # characters; a longer heading becomes the label of x or y
# The curve is prolonged by these factors: below the points, above them, and above them if the user gives its end.
_REACH_BELOW = 1.2
_REACH_ABOVE = 1.4
_LEAST_REACH_ABOVE = 1.05
_LOG_MARGIN = 1.1  # the factor by which a logarithmic axis passes its values
_LINEAR_MARGIN = 0.03  # the fraction of its length by which a linear axis does so
_NEAR_ZERO = 1 / 3  # a linear axis starts at 0 if its lowest value is under this fraction of its highest
# The fractions by which an axis may be lengthened to reach round ends.
_X_SLACK = 0.1
_Y_SLACK = 0.12
_NEAR_SQUARE = (1, 3.5)  # for these exponents the paper is scaled so that the square law stands at 45°


@dataclass(frozen=True)
class _Quantity:
    """What one axis shows."""

    name: str
    values: Array  # at the measured points
    span: Range


def curves_of(fitted: FittedLaw, extend: float | None) -> Request:
    """Return the chart of the law, with its curve prolonged to `extend` or else a little way past the points."""
    data, law = fitted.data, fitted.law
    limits.at_most(len(data.y), limits.TABLE_ROWS, "points to draw")
    x, y = _symbols(data)
    coefficient, exponent, offset, excess = [name for name in "ancubm" if name not in (x, y)][:4]
    (measured_x,) = data.inputs

    heights = measured_x.values - law.shift
    height_span = _span_of_curve(heights, _height_of_end(fitted, extend))
    x_span = (height_span[0] + law.shift, height_span[1] + law.shift)
    curve_ends = law(np.array(x_span)[:, None])
    excesses = (data.y - law.offset) * np.sign(law.coefficient)
    excess_span = _logarithmic_span(np.r_[excesses[heights > 0], np.abs(curve_ends - law.offset)])

    log_x = _Quantity(x, heights, height_span)
    log_y = _Quantity(y, excesses, excess_span)
    linear_x = _Quantity(x, measured_x.values, x_span)
    linear_y = _Quantity(y, data.y, _linear_span(np.r_[data.y, curve_ends]))
    has_zero = not heights.all()  # such a point has a place on the ordinary curve alone
    if fitted.estimate.form == "shift":
        linear_x = replace(linear_x, span=rounded_outward((law.shift, x_span[1]), np.asarray, _X_SLACK))
    elif has_zero or x_span[0] < _NEAR_ZERO * x_span[1]:
        linear_x = replace(linear_x, span=(0, x_span[1]))

    observed = (float(measured_x.values.min()), float(measured_x.values.max()))
    x_range = (0, x_span[1]) if has_zero else x_span
    variables = {
        x: structs.replace(_variable(x, measured_x), range=x_range, observed=observed),
        y: _variable(y, data.answer),
    }
    if fitted.estimate.form == "shift":
        formulas = [equation(law, data, (x, y)), f"{excess} = {shifted(x, law, data)}"]
        variables[excess] = Variable(unit=measured_x.unit, label=in_every_language("above shift"))
        log_x = replace(log_x, name=excess)
    else:
        formulas = [f"{y} = {coefficient} * {x}^{exponent}"]
        variables[coefficient] = Variable(value=law.coefficient, label=in_every_language("coefficient"))
        variables[exponent] = Variable(value=law.exponents[0], label=in_every_language("exponent"))
    if law.offset:
        difference = f"{y} - {offset}" if law.coefficient > 0 else f"{offset} - {y}"
        formulas = [f"{y} = {offset} + {coefficient} * {x}^{exponent}", f"{excess} = {difference}"]
        variables[excess] = Variable(unit=data.answer.unit, label=in_every_language("excess"))
        variables[offset] = Variable(value=law.offset, label=in_every_language("offset"))
        log_y = replace(log_y, name=excess)

    is_near_square = _NEAR_SQUARE[0] <= abs(law.exponents[0]) <= _NEAR_SQUARE[1]
    logarithmic = structs.replace(_axes(log_x, log_y), scale="log", slope=2 if is_near_square else None)
    linear = structs.replace(_axes(linear_x, linear_y), scale="linear")
    points = [_points(linear_x, linear_y, np.full(len(heights), True))]
    if (log_x.name, log_y.name) != (x, y):
        points.append(_points(log_x, log_y, heights > 0))
    marks = () if extend is None else (Mark(at={x: float(extend)}, label=f"{{{x}=}}, {{{y}=}}"),)
    spec = Spec(
        format=FORMAT,
        title=in_every_language("fit"),
        formula=tuple(formulas),
        formula_units="as-given",
        kind="curves",
        orientation="landscape",
        variables=variables,
        axes=(logarithmic, linear),
        points=tuple(points),
        marks=marks,
        examples=(),
        notes=remarks_on(fitted, [x]),
    )
    return Request(spec)


def _symbols(data: Measurements) -> tuple[str, str]:
    """Return the columns' names if both can stand as symbols in a formula, and otherwise x and y."""

    def is_symbol(name: str) -> bool:
        is_reserved = name in (*FUNCTIONS, "pi", "log") or name.startswith("_")
        return name.isascii() and name.isidentifier() and len(name) <= _LONGEST_SYMBOL and not is_reserved

    names = data.inputs[0].name, data.answer.name
    return names if all(map(is_symbol, names)) else ("x", "y")


def _variable(symbol: str, column: Measured) -> Variable:
    return Variable(unit=column.unit, label="" if symbol == column.name else column.name)


def _height_of_end(fitted: FittedLaw, extend: float | None) -> float | None:
    """Return how far the end that the user asks for lies above the shift, which is 0 in the other forms."""
    if extend is None:
        return None
    height = extend - fitted.law.shift
    if 1 / limits.MAGNITUDE < height < limits.MAGNITUDE:
        return height
    if fitted.estimate.form == "shift":
        raise ChartError(f"the curve can be extended only to a value above the shift, {fitted.law.shift:.7g}")
    raise ChartError("the curve can be extended only to a positive value")


def _span_of_curve(heights: Array, end: float | None) -> Range:
    """Return a round span that holds the positive heights and the end, if there is one."""
    lowest = float(heights[heights > 0].min())
    highest = float(heights.max())
    if end is None:
        span = lowest / _REACH_BELOW, highest * _REACH_ABOVE
    else:
        span = min(lowest / _REACH_BELOW, end), max(highest * _LEAST_REACH_ABOVE, end)
    return rounded_outward(span, np.log, _X_SLACK)


def _logarithmic_span(values: Array) -> Range:
    """Return round ends for a logarithmic axis that shows the positive values."""
    lowest = float(values[values > 0].min())
    return rounded_outward((lowest / _LOG_MARGIN, float(values.max()) * _LOG_MARGIN), np.log, _Y_SLACK)


def _linear_span(values: Array) -> Range:
    """Return round ends for a linear axis that shows the values."""
    lowest = float(values.min())
    highest = float(values.max())
    margin = _LINEAR_MARGIN * (highest - lowest)
    start = 0 if 0 <= lowest < _NEAR_ZERO * highest else lowest - margin
    return rounded_outward((start, highest + margin), np.asarray, _Y_SLACK)


def _axes(across: _Quantity, up: _Quantity) -> Axes:
    return Axes(x=across.name, y=up.name, ranges={up.name: up.span, across.name: across.span})


def _points(across: _Quantity, up: _Quantity, is_shown: Array) -> Points:
    pairs = zip(across.values[is_shown].tolist(), up.values[is_shown].tolist())
    return Points(of=(across.name, up.name), values=tuple(pairs), label=in_every_language("measured"))
