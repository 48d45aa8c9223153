"""Notes on numbers that are taken in radians, and look like degrees."""

import math
from collections.abc import Mapping

from nomograms.formula.algebra.expression import Equation, lift
from nomograms.formula.roots.relation import EVERYWHERE
from nomograms.formula.units.angles import DIRECT, angles_in, likely_degrees
from nomograms.model.formula_units import KnownUnits
from nomograms.model.model import Model
from nomograms.support.errors import warn

# A range of an angle up to this length is an ordinary one in radians: two turns, and a little.
_LONGEST_RANGE = 4.5 * math.pi
_LARGEST_VALUE = 6.3  # a turn, rounded up


def note_likely_degrees(model: Model, known: KnownUnits, values: Mapping[str, float]) -> None:
    """Warn of each plain number that goes into a sine and was more likely meant in degrees."""
    for equation in model.equations:
        for function, number in likely_degrees(equation):
            warn(f"the {number:g} inside {function} is taken in radians; for degrees write {number:g}°")
    has_degrees = any(variable.graduated == "deg" for variable in model.variables.values())
    for equation in model.equations:
        for part in equation.residual.walk():
            if part.op not in DIRECT:
                continue
            for name in sorted(angles_in([Equation(part, lift(0))]) - known.products.keys()):
                _note_angle(model, name, part.op, values.get(name), has_degrees and not model.path)


def _note_angle(model: Model, name: str, function: str, value: float | None, has_degrees: bool) -> None:
    """With `has_degrees`, other angles were typed in degrees, so any plain one is doubtful."""
    if name in model.relation.ranges:
        low, high = model.relation.ranges[name]
        remedy = f"if degrees were meant, write {name}={low:g}..{high:g}deg"
        if _LONGEST_RANGE < high - low < EVERYWHERE:
            turns = (high - low) / math.tau
            warn(f"{name} is in radians, and makes {turns:.0f} turns inside {function}; {remedy}")
        elif has_degrees and high - low < EVERYWHERE:
            warn(f"{name} is in radians; {remedy}")
    elif value and not model.path and (has_degrees or abs(value) > _LARGEST_VALUE):
        warn(f"{name} = {value:g} is taken in radians; if degrees were meant, write {name}={value:g}deg")
