"""Labels and units that are given without a chart file, and the units that follow from them."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from msgspec.structs import replace

from nomograms import limits
from nomograms.errors import ChartError, quoted, warn
from nomograms.formula.relation import EVERYWHERE
from nomograms.formula.tree import Equation, lift
from nomograms.formula.units.angles import DIRECT, angles_in, stands_outside, wants_degrees
from nomograms.formula.units.inference import WorkedOut, unit_of
from nomograms.formula.units.spellings import respelt
from nomograms.model.chartfile.schema import Variable
from nomograms.model.model import Model
from nomograms.wording import Words

_DEGREES = math.pi / 180


def labelled(model: Model, labels: Mapping[str, Words], units: Mapping[str, str | Sequence[str]]) -> Model:
    """A variable's first unit is the one in which the formula holds; any other adds a graduation."""
    variables = dict(model.variables)
    for key, label in labels.items():
        if not isinstance(label, str) and not (isinstance(label, dict) and label.keys() <= {"en", "fr"}):
            raise ChartError(f"the label of {key} must be text, not {quoted(label)}")
        limits.at_most(len(str(label)), limits.TEXT_CHARACTERS, "characters in a label")
        variables[model.resolve(key)] = replace(variables[model.resolve(key)], label=label)
    for key, given in units.items():
        name = model.resolve(key)
        for unit in [given] if isinstance(given, str) else given:
            variables[name] = _with_unit(model, name, variables[name], str(unit).strip())
    return model.with_spec(replace(model.spec, variables=variables))


def _with_unit(model: Model, name: str, variable: Variable, unit: str) -> Variable:
    limits.at_most(len(unit), 200, "characters in a unit")
    if not variable.unit and not (model.folder and any(v.unit for v in model.variables.values())):
        return replace(variable, unit=unit)
    if unit in (variable.graduated or variable.unit, *variable.also):
        return variable
    try:
        model.units.conversion(variable.unit, unit)
    except ChartError as error:
        raise ChartError(f"{name} cannot have a graduation in {unit}: {error}") from None
    return replace(variable, also=(*variable.also, unit))


def declared(model: Model, name: str, unit: str) -> Variable:
    """The variable, once a range or a value has come with this unit."""
    variable, units = model.variables[name], model.units
    if variable.unit or not unit:
        return variable
    if math.isclose(units.radians_in(unit), _DEGREES) and len(units.factors(unit)[1]) == 1:
        if wants_degrees(model.written, name):
            return replace(variable, unit="deg")
        if not model.folder and stands_outside(model.written, name) and name not in angles_in(model.written):
            warn(f"the formula is given {name} in radians; if it wants degrees, add --unit {name}=deg")
        return replace(variable, unit="rad", graduated="deg")
    # In a file a variable without a unit is a pure number, and so is one that has been given plain values.
    if model.folder or variable.range or variable.series or variable.value is not None:
        return variable
    return variable if units.knows(unit) and units.is_plain(unit) else replace(variable, unit=unit)


def with_units_worked_out(model: Model, given: Collection[str]) -> Model:
    """Gives units to the variables that follow from the `given` ones, and notes a declared one that disagrees."""
    variables, equations = dict(model.variables), list(model.equations)
    if not any(variable.unit for variable in variables.values()):
        return model
    in_degrees = any("deg" in (v.graduated, respelt(v.unit, ())) for v in variables.values())
    known = {name: v.unit for name, v in variables.items() if name in given or v.value is not None}
    for name in angles_in(model.written) & variables.keys() - known.keys() if in_degrees else ():
        spread_to = name in model.angles(model.parameters).spread_through(model.written).sizes
        if not variables[name].unit and not variables[name].range and not spread_to:
            variables[name] = replace(variables[name], unit="rad", graduated="deg")
    # With everything given, the formula's own subject is the one to test.
    for equation in equations:
        if set(equation.names) <= known.keys() and equation.subject:
            del known[equation.subject]
    while ready := [(e, rest[0]) for e in equations if len(rest := [n for n in e.names if n not in known]) == 1]:
        equation, name = ready[0]
        equations.remove(equation)
        found = unit_of(equation, name, known, model.units)
        if found and variables[name].unit:
            _note_disagreement(model, name, variables[name].unit, found)
        elif found:
            variables[name] = replace(variables[name], unit=found.unit, graduated=found.usual or "")
            warn(f"{name} is taken to be in {found.usual or found.unit}, from the units of the others")
        known[name] = variables[name].unit
    return model if variables == model.variables else model.with_spec(replace(model.spec, variables=variables))


def _note_disagreement(model: Model, name: str, unit: str, found: WorkedOut) -> None:
    factors = []
    for reading in filter(None, (found.unit, found.also)):
        with suppress(ChartError):
            factors.append(model.units.conversion(reading, unit).factor)
    turns = [factor / (2 * math.pi) ** power for factor in factors for power in (-1, 0, 1)]
    if model.units.knows(unit) and not any(math.isclose(factor, 1, rel_tol=1e-6) for factor in turns):
        remedy = f"multiply its formula by {factors[0]:.6g}" if factors else "check the formula and the units"
        warn(
            f"{name} is declared in {unit}, but the other units give it in {found.unit}; "
            f"the numbers are not converted, so {remedy}"
        )


def note_many_turns(model: Model) -> None:
    ranges = {name: span for name, span in model.relation.ranges.items() if not model.variables[name].unit}
    for equation in model.relation.equations:
        for part in (part for part in equation.residual.walk() if part.op in DIRECT):
            for name in angles_in([Equation(part, lift(0))]) & ranges.keys():
                low, high = ranges[name]
                if 4.5 * math.pi < high - low < EVERYWHERE:
                    warn(
                        f"{name} is in radians, and makes {(high - low) / (2 * math.pi):.0f} turns inside {part.op}; "
                        f"if degrees were meant, write {name}={low:g}..{high:g}deg"
                    )
