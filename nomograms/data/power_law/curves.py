"""The sheet of a law with one input: the points and their line on logarithmic paper, and the ordinary curve.

With an offset, it is y less the offset that is straight on logarithmic paper. With a shift, it is x less the shift,
and x itself is graduated along the top.
"""

from dataclasses import dataclass

import numpy as np
from msgspec import structs

from nomograms.data.power_law.equation import equation, shifted
from nomograms.data.power_law.fitting import FittedLaw
from nomograms.data.power_law.naming import lettered_variables, named_variables
from nomograms.data.power_law.remarks import remarks_on
from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import rounded_outward
from nomograms.model.chartfile.schema import FORMAT, Axes, Mark, Points, Spec, Variable
from nomograms.model.request import Request
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError
from nomograms.support.phrases import in_every_language

# The curve is prolonged by these factors. The last is for a curve whose end the user gives, and for a rating curve,
# which should not invite a reading far above the highest gauging.
_REACH_BELOW = 1.2
_REACH_ABOVE = 1.4
_LEAST_REACH_ABOVE = 1.05
_LOG_MARGIN = 1.1  # the factor by which a logarithmic axis passes its values
_LINEAR_MARGIN = 0.03  # the fraction of its length by which a linear axis does so
_NEAR_ZERO = 1 / 3  # a linear axis starts at 0 if its lowest value is under this fraction of its highest
# The fractions by which an axis may be lengthened to reach round ends.
_X_SLACK = 0.1
_SHIFTED_X_SLACK = 0.05
_Y_SLACK = 0.12
_NEAR_SQUARE = (1, 3.5)  # for these exponents the paper is scaled so that the square law stands at 45°


@dataclass(frozen=True)
class _Quantity:
    """What one axis shows."""

    name: str
    values: Array  # at the measured points
    span: Range


@dataclass(frozen=True)
class _Content:
    """What differs between the sheets of the forms."""

    formulas: tuple[str, ...]
    variables: dict[str, Variable]  # those other than x and y
    x_range: Range
    logarithmic: tuple[_Quantity, _Quantity]  # across and up
    linear: tuple[_Quantity, _Quantity]


def curves_of(fitted: FittedLaw, extend: float | None) -> Request:
    """Return the chart of the law, with its curve prolonged to `extend` or else a little way past the points."""
    data = fitted.data
    limits.at_most(len(data.y), limits.TABLE_ROWS, "points to draw")
    if np.ptp(data.y) <= limits.NARROWEST_RANGE * np.abs(data.y).max():
        raise ChartError(f"{data.answer.name} is the same at every point, so there is no curve to draw")
    if fitted.is_simple:
        variables = lettered_variables(data)
        x, y = variables
        content = _simple_content(fitted, x, y, extend)
    else:
        variables = named_variables(data)
        x, y = variables
        content = _shifted_content(fitted, x, y, variables[x].unit, extend)

    observed = float(data.x.min()), float(data.x.max())
    variables[x] = structs.replace(variables[x], range=content.x_range, observed=observed)
    variables |= content.variables
    log_x, log_y = content.logarithmic
    is_near_square = _NEAR_SQUARE[0] <= abs(fitted.law.exponents[0]) <= _NEAR_SQUARE[1]
    logarithmic_axes = structs.replace(
        _axes(log_x, log_y),
        scale="log",
        slope=2 if is_near_square and fitted.is_simple else None,
        top="" if log_x.name == x else x,
    )
    linear_axes = structs.replace(_axes(*content.linear), scale="linear")
    points = [_points(*content.linear, is_shown=np.full(len(data.y), True))]
    if (log_x.name, log_y.name) != (x, y):
        points.append(_points(log_x, log_y, is_shown=log_x.values > 0))
    marks = () if extend is None else (Mark(at={x: float(extend)}, label=f"{{{x}=}}, {{{y}=}}"),)
    spec = Spec(
        format=FORMAT,
        title=in_every_language("fit"),
        formula=content.formulas,
        formula_units="as-given",
        kind="curves",
        orientation="landscape",
        variables=variables,
        axes=(logarithmic_axes, linear_axes),
        points=tuple(points),
        marks=marks,
        examples=(),
        notes=remarks_on(fitted, [x]),
    )
    return Request(spec)


def _simple_content(fitted: FittedLaw, x: str, y: str, extend: float | None) -> _Content:
    """Return the content for y = a·xⁿ or y = c + a·xⁿ. The constants are parameters of the chart."""
    data, law = fitted.data, fitted.law
    if extend is not None and not 1 / limits.MAGNITUDE < extend < limits.MAGNITUDE:
        raise ChartError("the curve can be extended only to a positive value")
    coefficient, exponent, offset, excess = [name for name in "ancubm" if name not in (x, y)][:4]
    formulas: tuple[str, ...] = (f"{y} = {coefficient} * {x}^{exponent}",)
    variables = {
        coefficient: Variable(value=law.coefficient, label=in_every_language("coefficient")),
        exponent: Variable(value=law.exponents[0], label=in_every_language("exponent")),
    }
    if law.offset:
        difference = f"{y} - {offset}" if law.coefficient > 0 else f"{offset} - {y}"
        formulas = (f"{y} = {offset} + {coefficient} * {x}^{exponent}", f"{excess} = {difference}")
        variables[excess] = Variable(unit=data.answer.unit, label=in_every_language("excess"))
        variables[offset] = Variable(value=law.offset, label=in_every_language("offset"))

    xs = data.inputs[0].values
    x_span = rounded_outward(_reach(xs[xs > 0], extend, _REACH_ABOVE), np.log, _X_SLACK)
    curve_ends = law(np.array(x_span)[:, None])
    excesses = (data.y - law.offset) * np.sign(law.coefficient)
    excess_span = _logarithmic_span(np.r_[excesses[xs > 0], np.abs(curve_ends - law.offset)])
    has_zero = not xs.all()  # such a point has a place on the ordinary curve alone
    from_zero = (0, x_span[1])
    is_near_zero = has_zero or x_span[0] < _NEAR_ZERO * x_span[1]
    return _Content(
        formulas=formulas,
        variables=variables,
        x_range=from_zero if has_zero else x_span,
        logarithmic=(_Quantity(x, xs, x_span), _Quantity(excess if law.offset else y, excesses, excess_span)),
        linear=(
            _Quantity(x, xs, from_zero if is_near_zero else x_span),
            _Quantity(y, data.y, _linear_span(np.r_[data.y, curve_ends])),
        ),
    )


def _shifted_content(fitted: FittedLaw, x: str, y: str, x_unit: str, extend: float | None) -> _Content:
    """Return the content for y = a·(x − x₀)ⁿ. The constants are written out, since a shift may need many figures."""
    data, law = fitted.data, fitted.law
    if extend is not None and not law.shift < extend < limits.MAGNITUDE:
        raise ChartError(f"the curve can be extended only to a value above the shift, {law.shift:.7g}")
    height = next(name for name in "ubm" if name not in (x, y))
    xs = data.inputs[0].values
    heights = xs - law.shift
    lowest, highest = _reach(heights, None if extend is None else extend - law.shift, _LEAST_REACH_ABOVE)
    x_span = rounded_outward(
        (law.shift + lowest, law.shift + highest), lambda value: np.log(value - law.shift), _SHIFTED_X_SLACK
    )
    x_ends = np.array(x_span)
    ys = np.r_[data.y, law(x_ends[:, None])]
    height_span = rounded_outward((x_span[0] - law.shift, x_span[1] - law.shift), np.log, _SHIFTED_X_SLACK)
    return _Content(
        formulas=(equation(law, data, (x, y)), f"{height} = {shifted(x, law, data)}"),
        variables={height: Variable(unit=x_unit, label=in_every_language("above shift"))},
        x_range=x_span,
        logarithmic=(_Quantity(height, heights, height_span), _Quantity(y, data.y, _logarithmic_span(ys))),
        linear=(
            _Quantity(x, xs, rounded_outward(x_span, np.asarray, _X_SLACK)),
            _Quantity(y, data.y, _linear_span(ys)),
        ),
    )


def _reach(values: Array, end: float | None, usual_reach: float) -> Range:
    """Return the span of the curve: past the positive values, and as far as the end if there is one."""
    low = float(values.min()) / _REACH_BELOW
    highest = float(values.max())
    if end is None:
        return low, highest * usual_reach
    return min(low, end), max(highest * _LEAST_REACH_ABOVE, end)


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
