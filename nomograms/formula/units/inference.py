"""Works out the unit of a formula's result from those of the other variables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from nomograms.errors import ChartError
from nomograms.formula.functions import COMPARISONS
from nomograms.formula.isolate import isolate
from nomograms.formula.names import lettered
from nomograms.formula.tree import Equation, Expr
from nomograms.formula.units.angles import DIRECT
from nomograms.formula.units.reading import Units

# A result whose size is one of these gets that name. The first for each dimension serves where none fits.
_USUAL = (
    "m mm cm km um in ft mile nautical_mile m^2 mm^2 cm^2 ha km^2 in^2 ft^2 m^3 L mL mm^3 in^3 ft^3 s ms us ns min h "
    "day year m/s mm/s m/min mm/min km/h ft/s ft/min mph knot m/s^2 m^3/s L/s L/min L/h m^3/h m^3/day ft^3/s kg g mg "
    "t lb kg/s kg/h kg/m^3 N kN MN lbf Pa kPa MPa GPa psi J kJ kWh W mW kW MW V mV kV A mA uA ohm kohm Mohm "
    "C F uF H mH 1/s 1/min"
)
_NAMES = {"nautical_mile": "nmi"}
_CYCLES = {"1/s": "Hz", "1/min": "rpm"}


class _Unsound(Exception):
    pass


class _Size(NamedTuple):
    """A product of units, and of those numbers in the formula that are too odd to be plain multipliers."""

    powers: dict[str, float]
    odd: float = 1.0

    def times(self, other: _Size, power: float) -> _Size:
        powers = {
            name: self.powers.get(name, 0) + power * other.powers.get(name, 0)
            for name in {**self.powers, **other.powers}
        }
        return _Size({name: round(p, 9) for name, p in powers.items() if round(p, 9)}, self.odd * other.odd**power)

    @property
    def text(self) -> str:
        def product(sign: int) -> list[str]:
            own = [(name, sign * power) for name, power in self.powers.items() if sign * power > 0]
            return [name if power == 1 else f"{name}^{power:g}" for name, power in own]

        top, bottom = "*".join(product(1)), product(-1)
        return top if not bottom else f"{top or 1}/{bottom[0] if len(bottom) == 1 else '(' + '*'.join(bottom) + ')'}"


class WorkedOut(NamedTuple):
    unit: str  # in which the formula holds
    usual: str | None  # a better one for its scale, if it is an odd one
    also: str | None = None  # what it would be if every number were a plain multiplier


def unit_of(equation: Equation, name: str, known: Mapping[str, str], units: Units) -> WorkedOut | None:
    """None unless the formula is dimensionally sound. A constant such as 0.161 may hide a unit, and so gives None."""
    forms = isolate(equation, name)
    try:
        analysis = _Analysis(known, units)
        size = analysis.size(forms[0]) if forms else None
        if not size or not size.powers:
            return None
        plain = analysis.named(size, 1)
        if not math.isclose(size.odd, 1):  # the 1000 of π*D*n/1000 turns millimetres into metres
            converted = analysis.named(size, size.odd)
            return WorkedOut(_NAMES.get(converted, converted), None, size.text) if converted else None
        usual = analysis.usual(size)
    except (_Unsound, ChartError, OverflowError, ZeroDivisionError):
        return None
    if usual is None:  # whole powers are the sign of a sound formula
        return WorkedOut(size.text, None) if all(power % 1 == 0 for power in size.powers.values()) else None
    if usual == "J" and any(unit in size.powers for unit in ("N", "kN", "lbf")):  # it may be a moment
        return WorkedOut(size.text, None)
    # Without a 2π, a rate may be in radians.
    cyclic = (
        any(part.text == "π" for part in equation.residual.walk())
        or set(known.values()) & {"Hz", "rpm"}
        or name[0] == "f"
    )
    spelt = _NAMES | (_CYCLES if cyclic and not lettered(name).startswith(("ω", "w")) else {})
    return WorkedOut(spelt.get(plain, plain), None) if plain else WorkedOut(size.text, spelt.get(usual, usual))


@dataclass(frozen=True)
class _Analysis:
    known: Mapping[str, str]
    units: Units

    def factor(self, size: _Size, unit: str) -> float | None:
        try:
            found = self.units.conversion(size.text, unit)
        except ChartError:
            return None
        return None if found.doubts or found.offset or found.curve else found.factor

    def named(self, size: _Size, odd: float) -> str | None:
        return next(
            (u for u in _USUAL.split() if math.isclose((self.factor(size, u) or 0) / odd, 1, rel_tol=1e-9)), None
        )

    def usual(self, size: _Size) -> str | None:
        return next((unit for unit in _USUAL.split() if self.factor(size, unit)), None)

    def size(self, expr: Expr) -> _Size:
        op, args = expr.op, expr.args
        if op == "number":
            return _Size({}, 1.0 if expr.text == "π" or _is_multiplier(expr.value) else expr.value)
        if op == "name":
            size, powers = self.units.factors(_UNCYCLED.get(self.known[expr.text], self.known[expr.text]))
            if size != 1 or powers.keys() & {"degC", "degF"} or "dB" in "".join(powers):
                raise _Unsound
            return _Size({name: power for name, power in powers.items() if name not in ("rad", "radian")})
        if op in ("neg", "abs", "within"):
            return self.size(args[0])
        if op in ("*", "/"):
            return self.size(args[0]).times(self.size(args[1]), 1 if op == "*" else -1)
        if op in ("sqrt", "cbrt") or (op in ("^", "odd root") and not args[1].names):
            power = {"sqrt": 1 / 2, "cbrt": 1 / 3}.get(op) or float(args[1]({}))
            base = _Size({}, 10.0) if not args[0].names and args[0]({}) == 10 else self.size(args[0])
            return _Size({}).times(base, power)
        if op in ("+", "-", "min", "max", "if"):
            sizes = [self.size(arg) for arg in args[op == "if" :] if arg.names or arg({})]
            if any(
                size.powers != sizes[0].powers and not math.isclose(self.factor(size, sizes[0].text) or 0, 1)
                for size in sizes
            ):
                raise _Unsound
            if not sizes or not sizes[0].powers:
                return _Size({})
            if any(not math.isclose(size.odd, sizes[0].odd) for size in sizes):
                raise _Unsound
            return sizes[0]
        if op == "table" or (
            op not in (*DIRECT, "°", "%", "atan2", *COMPARISONS)
            and any(self.size(arg).powers and self.factor(self.size(arg), "") != 1 for arg in args)
        ):
            raise _Unsound
        return _Size({})


_UNCYCLED = {
    "rpm": "1/min",
    "RPM": "1/min",
    "rev/min": "1/min",
    "Hz": "1/s",
    "kHz": "1/ms",
    "MHz": "1/us",
    "GHz": "1/ns",
}


def _is_multiplier(number: float) -> bool:
    """As the 2, 12, 64 and 384 of geometry and beams are."""
    size = abs(number) if abs(number) >= 1 or not number else 1 / abs(number)
    return size in (1.5, 2.5) or (size % 1 == 0 and size != 10 and (size <= 12 or 384 % size == 0))
