"""The last two steps of the stage: the units of the answers, and the conversions in the equations."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from msgspec.structs import replace

from nomograms.formula.units.angles import DEGREE, angles_in
from nomograms.formula.units.spellings import PURE_NUMBER
from nomograms.model.angle_notes import note_likely_degrees
from nomograms.model.chartfile.schema import FormulaUnits
from nomograms.model.derived_units import derive_units
from nomograms.model.formula_units import Decision, KnownUnits, decide
from nomograms.model.formulas import is_set
from nomograms.model.model import Model
from nomograms.model.program_units import program_units
from nomograms.model.request import Column
from nomograms.model.settings import unit_in
from nomograms.model.unit_notes import UnitNotes
from nomograms.model.values import value_of
from nomograms.support.errors import ChartError, holding_notes, warn


def with_units_settled(model: Model, typed: Mapping[str, Any], values: Mapping[str, Any] | None) -> Model:
    """Return the model with a unit for each answer that has a certain one, and with its equations as they are computed.

    `typed` has every range and value as the user gave it, and `values` those that the model is to be solved for.
    """
    equations = model.formulas.in_variables
    numbers = model.parameters | _single_values(model, values or {})
    answers = _answers(model, values)
    model = _with_angles_of_answers(_with_implied_units(model, typed, numbers), answers, numbers)
    stated = model.stated_units
    before = model.known_units(numbers)
    answers = [name for name in answers if name not in stated]
    derivation = derive_units(equations, answers, before, stated, model.units)
    derived = {name: unit.text for name, unit in derivation.derived.items()}
    decisions = [decide(equation, derivation.known) for equation in equations]
    in_headings = [name for name, value in typed.items() if isinstance(value, Column) and value.unit]
    for_programs = {} if model.path else program_units(derivation, before, stated, in_headings, model.units)
    for note in UnitNotes(decisions, derivation, stated | derived, numbers, answers):
        warn(note)
    _note_angles_in_products(decisions, derivation.known)
    model = dataclasses.replace(
        _with_derived_units(model, derived),
        equations=tuple(decision.equation for decision in decisions),
        is_converted=any(decision.is_converted for decision in decisions),
        holds_in=_holds_in(model, decisions, stated | derived),
        evident_sort=_evident_sort(decisions),
        derived_units=frozenset(name for name, text in derived.items() if text and not model.path),
        program_units=for_programs,
    )
    note_likely_degrees(model, derivation.known, numbers)
    return model


def _single_values(model: Model, values: Mapping[str, Any]) -> dict[str, float]:
    """Return the values that count as parameters: those that are one number, for a variable with no range.

    A chart file means the same whatever it is solved for, so there none does.
    """
    numbers: dict[str, float] = {}
    for name, value in values.items():
        if not model.path and not is_set(model.variables[name]) and not isinstance(value, Column):
            with suppress(ChartError), holding_notes():  # it is read again when the model is solved
                number = value_of(model, name, value)
                numbers |= {} if np.ndim(number) else {name: float(number)}
    return numbers


def _answers(model: Model, values: Mapping[str, Any] | None) -> list[str]:
    """Return the variables that follow from the others.

    If the ranges are enough to draw the chart, these are the answers of its sheet, whatever is to be solved for. So a
    variable has the same unit on the sheet and in `solve`.
    """
    relation = model.relation
    can_be_drawn = len(relation.ranges.keys() & set(relation.names)) >= relation.freedom
    given = set(relation.ranges) if values is None or can_be_drawn or model.path else {*values, *model.series}
    given |= model.parameters.keys()
    answers = [name for name in model.variables if name not in given]
    # With everything given, an equation's own subject is the one that follows.
    for equation in model.formulas.in_variables:
        if equation.subject and given.issuperset(equation.names):
            answers.append(equation.subject)
    return answers


def _with_implied_units(model: Model, typed: Mapping[str, Any], numbers: Mapping[str, float]) -> Model:
    """Mark the variables that were typed as pure numbers, such as 5 %, and those that share the unit of an angle."""
    implied = {}
    for name, variable in model.variables.items():
        given = typed.get(name)
        was_typed_with_unit = given.unit if isinstance(given, Column) else unit_in(given)
        if not variable.unit and (was_typed_with_unit or variable.graduated or variable.value == "exp(1)"):
            implied[name] = ""
    model = dataclasses.replace(model, implied_units=implied)
    if any(size != 1 for size in model.known_units(numbers).radians.values()):
        sources = model.known_units(numbers).angles.inherited(model.formulas.in_variables)
        model = _with_derived_units(model, {name: model.stated_units[source] for name, source in sources.items()})
    return model


def _with_angles_of_answers(model: Model, answers: Collection[str], numbers: Mapping[str, float]) -> Model:
    """Graduate an answer that is an angle in degrees, if the user works in them."""
    variables = model.variables
    has_degrees = any(variable.graduated == "deg" for variable in variables.values())
    has_degrees |= any(np.isclose(size, DEGREE) for size in model.known_units(numbers).radians.values())
    if model.path or not has_degrees:
        return model
    angles = angles_in(model.written).intersection(answers) - model.stated_units.keys()
    return model.with_variables({name: replace(variables[name], unit="rad", graduated="deg") for name in angles})


def _with_derived_units(model: Model, derived: Mapping[str, str]) -> Model:
    """Give variables their derived units. A chart file's variables stay as declared, so theirs are only implied."""
    implied = {name: text for name, text in derived.items() if model.path or not text}
    variables = {}
    for name in derived.keys() - implied.keys():
        graduated = "deg" if derived[name] == "rad" else ""
        variables[name] = replace(model.variables[name], unit=derived[name], graduated=graduated)
    return dataclasses.replace(model.with_variables(variables), implied_units={**model.implied_units, **implied})


def _note_angles_in_products(decisions: Sequence[Decision], known: KnownUnits) -> None:
    """Warn of an angle that is converted inside a sine, and keeps its degrees as a factor elsewhere."""
    if any(decision.equation != decision.written and not decision.is_converted for decision in decisions):
        for decision in decisions:
            if not decision.is_converted:
                known.angles.note_products(decision.equation)


def _holds_in(model: Model, decisions: Sequence[Decision], units: Mapping[str, str]) -> dict[str, str]:
    """Return the units in which the formulas hold, if they hold in no others."""
    as_typed = [decision for decision in decisions if not decision.is_converted]
    if model.spec.formula_units != "as-given" and not any(map(_needs_its_units, as_typed)):
        return {}
    # A lone table is no formula that anyone could use in other units.
    names = {name for decision in as_typed if decision.written.right.op != "table" for name in decision.written.names}
    shown = [name for name in model.variables if name in names and not (model.path and not model.variables[name].unit)]
    return {name: units[name] for name in shown if units.get(name, "") not in ("", *PURE_NUMBER)}


def _needs_its_units(decision: Decision) -> bool:
    inference = decision.inference
    if not inference or decision.in_si:
        return False
    return bool(decision.obstacles or inference.own_conversions or inference.has_thresholds)


def _evident_sort(decisions: Sequence[Decision]) -> FormulaUnits | None:
    """Return the setting that would give the same equations, or None if it does not matter or they differ in sort."""
    is_converted = any(decision.is_converted for decision in decisions)
    has_obstacles = any(decision.obstacles for decision in decisions)
    if is_converted == has_obstacles:
        return None
    return "consistent" if is_converted else "as-given"
