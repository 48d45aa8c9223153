"""Gives variables the labels and units that come with options, ranges and values."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from nomograms.formula.algebra.expression import symbol
from nomograms.formula.units.angles import DEGREE, angles_in, stands_outside, wants_degrees
from nomograms.formula.units.constants import addends, coefficients_anywhere, is_plain_multiplier
from nomograms.formula.units.reading import Units
from nomograms.formula.units.registry import size_of, size_of_name
from nomograms.formula.units.rotation import looks_like_angle
from nomograms.formula.units.spellings import is_regrouped
from nomograms.formula.units.temperatures import looks_like_difference, looks_like_temperature
from nomograms.model.chartfile.schema import Variable
from nomograms.model.formulas import is_set
from nomograms.model.model import Model
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, warn
from nomograms.support.phrases import Words

_LONGEST_UNIT = 200
# What a formula divides a percentage by: 100, and for a yearly rate also the periods of a year.
_PERCENT_DIVISORS = (100, 200, 400, 1200, 5200, 36_000, 36_500)
_ACCELERATION = re.compile(r"a(?:$|[_0-9xyzcnt]$|_|cc)")
_GAUGE = re.compile(r"psig|barg|[kM]Pag|atü")
_LONGEST_SYMBOL = 3  # a longer name of a unit is a word, and says what it is


def with_labels(model: Model, labels: Mapping[str, Words]) -> Model:
    """Return the model with names in words for some variables."""
    variables = {}
    for key, label in labels.items():
        if not isinstance(label, str) and not (isinstance(label, dict) and label.keys() <= {"en", "fr"}):
            raise ChartError(f"the label of {key} must be text, not {quoted(label)}")
        limits.at_most(len(str(label)), limits.TEXT_CHARACTERS, "characters in a label")
        name = model.resolve(key)
        variables[name] = replace(model.variables[name], label=label)
    return model.with_variables(variables)


def with_own_units(model: Model, units: Mapping[str, Sequence[str]]) -> Model:
    """Return the model with the first of each variable's units, if it has none.

    Where a chart file has any units, a variable without one is a pure number, and stays so.
    """
    if model.path and any(variable.unit for variable in model.variables.values()):
        return model
    variables = {}
    for key, own_units in units.items():
        name = model.resolve(key)
        if own_units and not model.variables[name].unit:
            variables[name] = replace(model.variables[name], unit=_as_meant(name, _checked(own_units[0]), model.units))
    return model.with_variables(variables)


def with_graduations(model: Model, units: Mapping[str, Sequence[str]]) -> Model:
    """Return the model with a further graduation in each unit that a variable's scale does not have yet."""
    for key, own_units in units.items():
        name = model.resolve(key)
        for unit in map(_checked, own_units):
            variable = model.variables[name]
            if {unit, _by_letter(name, unit)} & {variable.graduated or variable.unit, *variable.also}:
                continue
            if not variable.unit and not model.units.is_plain(unit) and not model.path:
                raise ChartError(
                    f"{name} has no unit to convert to {unit}; give it its own first, with --unit {name}=UNIT"
                )
            try:
                model.units.conversion(variable.unit, unit)
            except ChartError as error:
                raise ChartError(f"{name} cannot have a graduation in {unit}: {error}") from None
            model = model.with_variables({name: replace(variable, also=(*variable.also, unit))})
    return model


def _checked(unit: str) -> str:
    limits.at_most(len(str(unit)), _LONGEST_UNIT, "characters in a unit")
    return str(unit).strip()


def _by_letter(name: str, unit: str) -> str:
    """Return the unit that one letter stands for with this variable: degC in T=20C, and gravity in a=3g."""
    if unit in ("C", "F") and (looks_like_temperature(name) or looks_like_difference(name)):
        return f"deg{unit}"
    return "g_n" if unit in ("g", "G") and _ACCELERATION.match(name) else unit


def _as_meant(name: str, unit: str, units: Units) -> str:
    """Return the unit that a variable is to have, with a note where the typed one may be misread."""
    meant = _by_letter(name, unit)
    if meant != unit:
        warn(f"the unit {unit} is taken as {'standard gravity' if meant == 'g_n' else meant}")
    if is_regrouped(unit):
        warn(f"in {unit}, all that follows the stroke is taken to be below it")
    for part in units.of_variable(meant).powers:
        size = size_of_name(part)
        if _GAUGE.fullmatch(part):
            warn(
                f"{part} is a gauge pressure, which is never converted; a gas law needs an absolute one, as psia or bar"
            )
        elif size.is_label and part in unit:  # a sign such as $ is known, although it is a label
            warn(f"{part} is not a known unit, so it is kept as a label and never converted")
        elif size.full_name and len(part) <= _LONGEST_SYMBOL and size.full_name != part:
            warn(f"the unit {part} is taken as the {size.full_name.replace('_', ' ')}")
    return meant


@dataclass(frozen=True)
class TypedUnits:
    """Gives a variable that has no unit the one that was typed with its range or its value."""

    model: Model
    constants: Mapping[str, float]  # the bare numbers that are given, any of which may hold π/180
    as_given: bool  # whether the user has said that the formula takes the numbers as typed

    def declare(self, name: str, unit: str, has_scale: bool) -> Variable:
        """Return the variable with the unit. A pure number such as 5 % keeps none, unless the formula wants 5."""
        variable = self.model.variables[name]
        units = self.model.units
        if variable.unit or not unit:
            return variable
        product = units.product_or_label(unit)
        if product.lone_name and math.isclose(units.radians_in(unit), DEGREE):
            return self._in_degrees(name)
        # In a file a variable without a unit is a pure number, and so is one that has been given plain values.
        if self.model.path or is_set(variable):
            return variable
        if product.lone_name in ("mil", "mils") and name in angles_in(self.model.written):
            warn(f"for {name}, a mil is taken as the angle of which a turn has 6400")
            return variable
        is_angle = looks_like_angle(name) or name in angles_in(self.model.written)
        counts_turns = "turn" in size_of(product).angles and not is_angle
        if units.is_plain(unit) and not counts_turns:
            return self._pure_number(name, unit, has_scale)
        return replace(variable, unit=_as_meant(name, unit, units))

    def _in_degrees(self, name: str) -> Variable:
        variable = self.model.variables[name]
        written = self.model.written
        if self.as_given or wants_degrees(written, name, self.constants):
            return replace(variable, unit="deg")
        if not self.model.path and stands_outside(written, name) and name not in angles_in(written):
            warn(f"the formula is given {name} in radians; if it wants degrees, add --unit {name}=deg")
        return replace(variable, unit="rad", graduated="deg")

    def _pure_number(self, name: str, unit: str, has_scale: bool) -> Variable:
        variable = self.model.variables[name]
        product = self.model.units.product(unit)
        size = size_of(product)
        if math.isclose(size.factor, 1) and "turn" not in size.angles:
            return variable
        if self.as_given:
            return replace(variable, unit=unit)
        if product.lone_name == "percent" and self._wants_percent(name):
            warn(f"the formula takes {name} in per cent, since it has a 100: 5% enters it as 5")
            return replace(variable, unit="%")
        if self._is_in_empirical_formula(name) and not size.angles:
            warn(
                f"{name} is turned into a pure number, so 1 {unit} enters the formula as {size.factor:g}; "
                f"if the formula wants the number as typed, add --unit {name}={unit}"
            )
        return replace(variable, graduated="%") if has_scale and product.lone_name == "percent" else variable

    def _wants_percent(self, name: str) -> bool:
        """Return whether a formula divides a variable by 100, or takes it from 100."""
        for equation in self.model.written:
            if 100 in addends(equation, name):
                return True
            for coefficient in coefficients_anywhere(equation, symbol(name), {}):
                if any(math.isclose(coefficient * divisor, 1) for divisor in _PERCENT_DIVISORS):
                    return True
        return False

    def _is_in_empirical_formula(self, name: str) -> bool:
        for equation in self.model.written:
            numbers = [part.value for part in equation.residual.walk() if part.op == "number"]
            if name in equation.names and not all(map(is_plain_multiplier, numbers)):
                return True
        return False
