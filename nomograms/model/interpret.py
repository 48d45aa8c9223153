"""The one stage that decides what the input means.

It takes a request, and any values to solve for, and returns an immutable model with the assumptions that it made. Every
command and every method gets its model from here, and nothing downstream guesses. The steps are:

1. Cut the formula into names, in the light of the names that are given.
2. Give the variables the units that come with options, ranges and values, and read the ranges and values in them.
3. Give a name that lacks a value its usual meaning, such as e.
4. Work out the units of the answers, where they are certain.
5. Decide for each equation whether its values are converted, and write the conversions into it.
"""

import dataclasses
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, cast, get_args

import numpy as np
from msgspec.structs import replace

from nomograms.formula.domain.ranges import spread
from nomograms.formula.roots.relation import EVERYWHERE
from nomograms.formula.units.conversion import tidied
from nomograms.model.chartfile.schema import FormulaUnits, Points, Variable
from nomograms.model.declarations import TypedUnits, with_graduations, with_labels, with_own_units
from nomograms.model.formulas import is_part
from nomograms.model.jumps import jumps_on_chart
from nomograms.model.model import Model, parsed
from nomograms.model.overrides import overridden
from nomograms.model.quantities import is_unit
from nomograms.model.request import Column, Request
from nomograms.model.settings import is_range, is_series, unit_in
from nomograms.model.settle import with_units_settled
from nomograms.model.typed_names import with_given_names
from nomograms.model.usual import with_usual_meanings
from nomograms.model.values import conversion_of_bare_numbers
from nomograms.support.errors import ChartError, holding_notes, recording_notes, unknown, warn

_MOST_KEPT = 64  # models of one request


def interpret(request: Request, values: Mapping[str, Any] | None = None, already_noted: Collection[str] = ()) -> Model:
    """Return the model of a request: to be drawn, or with `values`, to be solved for them.

    Each assumption is given as a note, unless it is one of those `already_noted`.
    """
    with recording_notes(already_noted) as notes:
        model = draft(request, values)
        given = {model.resolve(key): value for key, value in (values or {}).items()}
        if len(given) < len(values or {}):
            raise ChartError("a variable is given twice, under two spellings")
        typed = {model.resolve(key): setting for key, setting in request.settings.items()} | given
        given = {name: value for name, value in given.items() if not isinstance(value, Column) or value.is_filled}
        names = list(model.relation.ranges) if values is None else list(given)
        model = with_usual_meanings(model, names, as_ranges=values is None)
        model = with_units_settled(model, typed, None if values is None else given)
        model = _with_ranges_in_likely_units(model)
        _note_replaced_units(model, request)
        model = with_graduations(with_graduations(model, request.units), request.also)
        if request.points:
            model = _with_points(model, request.points)
        model.validated()
        for note in jumps_on_chart(model) if values is None else ():
            warn(note)
    return dataclasses.replace(model, assumptions=tuple(notes))


class Interpreter:
    """Interprets one request for many sets of values, as a loop over `Chart.solve` does, and keeps the models."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._models: dict[tuple[object, ...], Model] = {}
        self._with_ranges = {key for key, given in request.settings.items() if is_range(given) or is_series(given)}

    def __call__(self, values: Mapping[str, Any], already_noted: Collection[str] = ()) -> Model:
        """Return what `interpret` does, with the same notes."""
        key = tuple((name, unit_in(value), self._as_parameter(name, value)) for name, value in values.items())
        model = self._models.get(key)
        if model is None:
            model = interpret(self.request, values, already_noted)
            if len(self._models) < _MOST_KEPT:
                self._models[key] = model
            return model
        for note in model.assumptions:
            if note not in already_noted:
                warn(note)
        return model

    def _as_parameter(self, name: str, value: Any) -> str | None:
        """Return a value as text if its size can bear on the meaning, as that of k=1000 can; otherwise None."""
        is_single = not isinstance(value, list | tuple) and not getattr(value, "ndim", 0)
        return str(value) if is_single and not self.request.path and name not in self._with_ranges else None


def draft(request: Request, values: Mapping[str, Any] | None = None) -> Model:
    """Return the model after the first two steps. It knows its variables and their ranges, but cannot be solved."""
    values = values or {}
    spec = replace(request.spec, formula_units=_formula_units(request))
    if request.is_typed:
        spec = with_given_names(spec, [*request.settings, *values, *request.labels, *request.units, *request.also])
    try:
        model = parsed(spec, request.path).validated()
    except ChartError as error:
        raise ChartError(f"{request.path}: {error}" if request.path else str(error)) from None
    model = _with_parts(model, [*request.settings, *values])
    model = with_own_units(with_labels(model, request.labels), request.units)
    single = {key: value for key, value in values.items() if key not in request.settings and not request.path}
    constants = model.parameters | _bare_numbers(model, {**request.settings, **single})
    model = overridden(_with_typed_units(model, request.settings, constants), request.settings)
    return _with_typed_units(model, values, constants)


def _formula_units(request: Request) -> FormulaUnits | None:
    choices = get_args(FormulaUnits)
    if request.formula_units is not None and request.formula_units not in choices:
        raise unknown("formula_units", str(request.formula_units), choices)
    return cast(FormulaUnits | None, request.formula_units or request.spec.formula_units)


def _with_parts(model: Model, keys: Collection[str]) -> Model:
    """Return the model with a variable for each part of the formula that is given, such as C/P."""
    existing = {"".join(name.split()) for name in model.variables}
    parts = [key.strip() for key in keys if is_part(key) and "".join(key.split()) not in existing]
    if not parts:
        return model
    kept = tuple(model.resolve(key) for key in keys if key.strip() not in parts)
    spec = replace(model.spec, variables=model.variables | dict.fromkeys(parts, Variable()))
    return parsed(spec, model.path, kept).validated()


def _bare_numbers(model: Model, given: Mapping[str, Any]) -> dict[str, float]:
    """Return those of the given values that are one number with no unit."""
    numbers: dict[str, float] = {}
    for key, value in given.items():
        if isinstance(value, str | int | float | np.number) and not (is_range(value) or is_series(value)):
            with suppress(ChartError), holding_notes():  # it is read again once the units are known
                name = model.resolve(key)
                numbers |= {} if unit_in(value) else {name: model.amount(name, value)}  # type: ignore[arg-type]
    return numbers


def _with_typed_units(model: Model, given: Mapping[str, Any], constants: Mapping[str, float]) -> Model:
    typed_units = TypedUnits(model, constants, as_given=model.spec.formula_units == "as-given")
    variables = {}
    for key, value in given.items():
        name = model.resolve(key)
        unit = value.unit if isinstance(value, Column) else unit_in(value)
        if not isinstance(value, Column) and not is_unit(unit, model.units):
            continue  # reading the value says what is wrong with it
        has_scale = not isinstance(value, Column) and (is_range(value) or is_series(value))
        variables[name] = typed_units.declare(name, unit, has_scale)
    return model.with_variables(variables)


def _with_ranges_in_likely_units(model: Model) -> Model:
    """Return the model with each bare range of an answer converted, if it fits only in the unit for programs."""
    for name in model.program_units:
        variable = model.variables[name]
        if variable.range and max(map(abs, model.relation.ranges[name])) < EVERYWHERE:
            low, high = model.relation.ranges[name]
            unbounded = model.with_variables({name: replace(variable, range=None)})
            convert = conversion_of_bare_numbers(unbounded, name, spread((low, high), np.linspace(0, 1, 9)))
            model = model.with_variables({name: replace(variable, range=(tidied(convert(low)), tidied(convert(high))))})
    return model


def _note_replaced_units(model: Model, request: Request) -> None:
    """Warn where --unit differs from the unit of a range, and the formula's result depends on which it takes."""
    ranges = {
        model.resolve(key): given for key, given in request.settings.items() if is_range(given) or is_series(given)
    }
    for key, units in request.units.items() if not model.path and not model.spec.formula_units else ():
        name = model.resolve(key)
        typed = unit_in(ranges.get(name))
        own = model.holds_in.get(name)
        if typed and own and own in units and model.units.conversion(typed, own).factor != 1:
            warn(
                f"--unit makes the formula take {name} in {own}, so its range in {typed} is converted; "
                f"for a second graduation alone, write --also {name}={own} instead"
            )


def _with_points(model: Model, points: Points) -> Model:
    """Return the model with measurements laid over it. Only a grid has a place for them."""
    kind = model.spec.kind
    if not model.panels and kind != "curves":
        kind = "intersection" if model.relation.freedom > 1 else "curves"
    return model.with_spec(replace(model.spec, kind=kind, points=(*model.spec.points, points)))
