"""The symbols that engineers keep for pure numbers.

A bare number need not be dimensionless: rho=1000 has a unit that was not typed. But an efficiency η in a formula for a
power has none, and nor has a strain ε in one for a stress. Each symbol counts only for answers of the dimensions
listed, since η is also a viscosity and ε a permittivity.
"""

import re

from nomograms.formula.parsing.names import lettered
from nomograms.formula.units.product import Powers

_LENGTH = {"length": 1}
_MASS = {"mass": 1}
_FORCE = {"mass": 1, "length": 1, "time": -2}
_PRESSURE = {"mass": 1, "length": -1, "time": -2}
_ENERGY = {"mass": 1, "length": 2, "time": -2}
_POWER = {"mass": 1, "length": 2, "time": -3}
_HEAT_FLUX = {"mass": 1, "time": -3}
_FLOW = {"length": 3, "time": -1}
_MASS_FLOW = {"mass": 1, "time": -1}
_SPEED = {"length": 1, "time": -1}

_SUBSCRIPT = r"(?:_\w+|[0-9]+)?"
_LOSS = re.compile(r"[hH]|(?:d|Δ|delta_?)?[pP]|loss")


# A pattern for the symbol, and the dimensions of the answers; None for any.
_SYMBOLS: list[tuple[str, list[Powers] | None]] = [
    (r"Re|Np|Tv|Pr|Nu|Gr|Ma|Fr|St|pf|PF|cosphi|cos_phi|FS|SF|FoS|eff|efficiency|strain|ratio|count|turns", None),
    (rf"(?:η|eta){_SUBSCRIPT}", [_POWER, _ENERGY, _FLOW]),
    (rf"(?:ε|eps){_SUBSCRIPT}", [_PRESSURE, _FORCE, _POWER, _HEAT_FLUX]),
    (rf"μ{_SUBSCRIPT}", [_FORCE, _ENERGY, _POWER]),
    ("C", [_FLOW]),
    ("[nN]", [_FORCE, _MASS]),
    (r"[Cc]_?[dDlL]", [_FORCE, _POWER, _FLOW, _MASS_FLOW, _SPEED]),
]
# The coefficients of a loss of head or pressure. These letters have other uses, so the answer's name must fit too.
_LOSS_COEFFICIENTS = r"f|f_?D|λ|ζ|ξ|K|K_?L"


def is_usually_pure(name: str, answer: str, dimensions: Powers) -> bool:
    """Return whether a variable is by custom a pure number, in a formula for an answer of these dimensions."""
    symbol = lettered(name)
    if symbol == "K" and dimensions in (_FORCE, _ENERGY):  # of a column's length, or of a bolt's torque
        return True
    if re.fullmatch(_LOSS_COEFFICIENTS, symbol):
        return dimensions in (_LENGTH, _PRESSURE) and bool(_LOSS.match(answer))
    for pattern, answers in _SYMBOLS:
        if re.fullmatch(pattern, symbol):
            return answers is None or dimensions in answers
    return False
