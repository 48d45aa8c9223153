"""Fits the law that the user asks for, and gives a note wherever it should not be trusted."""

from dataclasses import dataclass
from typing import get_args

from nomograms.data.power_law.equation import equation
from nomograms.data.power_law.estimating import attempt, entangled_inputs, estimate
from nomograms.data.power_law.law import Estimate, FixedExponents, Form, Law
from nomograms.data.power_law.measurements import Measurements
from nomograms.data.power_law.misfit import Misfit, misfit_of
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, warn

_EXACT_SLACK = 1e-6  # exact data give an interval of no width, which rounding may put beside the true exponent
_WIDEST_SQUARE_TEST = 2  # an interval of the exponent that is wider than this decides nothing
_ENTANGLED_WIDENING = 5  # two inputs then have a correlation of 0.98
_LOOSE_GAP_RATIO = 10  # between the greatest and least likely distances from the shift to the lowest point


@dataclass(frozen=True)
class FittedLaw:
    """A law with the measurements that it was fitted to."""

    data: Measurements
    fixed: FixedExponents
    estimate: Estimate
    free: Estimate | None  # for one input: the fit with the exponent left free, which tests the square law
    misfit: Misfit | None

    @property
    def law(self) -> Law:
        return self.estimate.law

    @property
    def residuals(self) -> Array:
        return self.data.y - self.law(self.data.x)

    @property
    def square_law(self) -> bool | None:
        """Whether 2 lies in the exponent's interval; None if the points are too few or too scattered to tell."""
        interval = self.free.exponent_intervals[0] if self.free else None
        if interval is None:
            return None
        low, high = interval
        holds = low - _EXACT_SLACK <= 2 <= high + _EXACT_SLACK
        if holds and (high - low > _WIDEST_SQUARE_TEST or self.misfit):
            return None
        return holds

    @property
    def square_law_phrase(self) -> str:
        """The key of the phrase that says whether the square law holds."""
        return {True: "square holds", False: "square fails", None: "square unknown"}[self.square_law]

    @property
    def is_simple(self) -> bool:
        """Whether the law is a power of one input as it was measured, with or without an offset."""
        return len(self.data.inputs) == 1 and self.estimate.form != "shift"


def form_for(offset: bool, shift: bool, inputs: int) -> Form:
    """Return the form of law that the options ask for."""
    if offset and shift:
        raise ChartError("a law can have an offset or a shift, but not both; choose --offset or --shift")
    if not offset and not shift:
        return "plain"
    form: Form = "offset" if offset else "shift"
    if inputs > 1:
        raise ChartError(
            f"--{form} works with one input, and there are {inputs}; "
            f"if you know the {form}, subtract it from its column and fit without --{form}"
        )
    return form


def fit_law(data: Measurements, form: Form, fixed: FixedExponents) -> FittedLaw:
    """Return the best law of the form, with its fixed exponents."""
    result = estimate(data, form, fixed)
    if result is None:
        raise ChartError(_why_no_law(data, form, fixed))
    free = None
    if len(fixed) == 1:
        free = result if fixed[0] is None else attempt(data, form, (None,))
    fitted = FittedLaw(data, fixed, result, free, misfit_of(data, result, fixed))
    if fitted.misfit:
        warn(_misfit_note(fitted, fitted.misfit))
    _note_loose_constants(fitted)
    return fitted


def _why_no_law(data: Measurements, form: Form, fixed: FixedExponents) -> str:
    """Return the message for points that follow no law of the form, with any other form that suits them."""
    name = data.inputs[0].name
    if form != "shift":
        message = "these points follow no power law within the limits; try fixing the exponent"
    elif fixed[0] is None:
        message = (
            f"these points give no best shift of {name} within the limits: they may follow an exponential, "
            "or cover too short a range; try fixing the exponent"
        )
    else:
        message = f"with the exponent {fixed[0]:g} these points give no best shift of {name}; try another exponent"
    for other in get_args(Form):
        rival = None if other == form else attempt(data, other, fixed)
        if rival and rival.spare_points > 1 and not misfit_of(data, rival, fixed):
            return f"{message}. Or {_advice(form, other)}, which gives {equation(rival.law, data)}"
    return message


def _advice(form: Form, better_form: Form) -> str:
    """Return how to ask for the better form."""
    if better_form == "plain":
        return f"leave out --{form}"
    if form == "plain":
        return f"use --{better_form}"
    return f"use --{better_form} in place of --{form}"


def _misfit_note(fitted: FittedLaw, misfit: Misfit) -> str:
    """Return the note that shows where the law misses, and says what to do about it."""
    data = fitted.data
    point = misfit.point
    place = ", ".join(f"{column.name} = {column.values[point]:.7g}" for column in data.inputs)
    measured = data.y[point]
    # Values that are large beside their span, such as levels, need more figures to be told apart.
    figures = 3 if abs(fitted.residuals[point]) > 0.05 * abs(measured) else 6
    note = (
        f"the law misses its own data badly: at {place} it gives {data.answer.name} = "
        f"{fitted.law(data.x)[point]:.{figures}g}, where {measured:.6g} was measured"
    )
    if misfit.is_one_point:
        return f"{note}. The other points agree much better without this one, so check it"
    if better := misfit.better:
        steps = []
        if better.form != fitted.estimate.form:
            steps.append(_advice(fitted.estimate.form, better.form))
        if any(given not in (None, exponent) for given, exponent in zip(fitted.fixed, better.law.exponents)):
            steps.append("leave out --exponent")
        return (
            f"{note}. For a better fit, {' and '.join(steps)}: "
            f"{equation(better.law, data)} gives {better.law(data.x)[point]:.{figures}g} there"
        )
    if misfit.is_bent:
        return f"{note}. The points bend away from the law; try fitting a shorter range of them"
    return f"{note}. No other form of power law does clearly better"


def _note_loose_constants(fitted: FittedLaw) -> None:
    """Give a note if the points determine the law's constants only loosely."""
    if fitted.is_simple:  # the test of the square law already says so
        return
    data = fitted.data
    if fitted.estimate.spare_points < 1:
        warn("there are only as many points as unknowns, so the law passes through them all and has no intervals")
        return
    if names := entangled_inputs(data, fitted.fixed, _ENTANGLED_WIDENING):
        warn(
            f"the inputs {', '.join(names)} vary almost together, so their exponents are hard to tell apart; "
            "trust the law only for combinations like those that were measured"
        )
    elif len(data.inputs) > 1:
        for column, exponents in zip(data.inputs, fitted.estimate.exponent_intervals):
            if exponents and exponents[0] - _EXACT_SLACK <= 0 <= exponents[1] + _EXACT_SLACK:
                warn(
                    f"the points do not show that {data.answer.name} depends on {column.name}: "
                    "the interval of its exponent includes 0"
                )
    if fitted.estimate.form == "shift":
        lowest = data.x.min()
        interval = fitted.estimate.shift_interval
        if interval is None or lowest - interval[0] > _LOOSE_GAP_RATIO * (lowest - interval[1]):
            remedy = ", or fix the exponent" if fitted.fixed[0] is None else ""
            warn(
                "the points determine the shift only loosely, and the intervals are rough; "
                f"add points at low {data.inputs[0].name}{remedy}"
            )
