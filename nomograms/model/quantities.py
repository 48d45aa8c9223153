"""The one reader of values, for the command line, Python, chart files, cells and headings.

A value is a numeral and then, perhaps, a unit. The numeral may be a decimal, a fraction such as 1½ or 1 1/2, or a power
such as 2×10⁵. The unit is a known one, or plain words that serve as a label. Every character must be accounted for:
anything else is refused, with the spelling that would work where that can be told.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from nomograms.formula.parsing.tokens import LOWERED
from nomograms.formula.units.reading import Units
from nomograms.support.errors import ChartError, quoted

_LONGEST = 200  # characters in a value
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "⁄": "/", "∕": "/", "\u200b": None, "\ufeff": None})

_DIGITS = r"(?:[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?![0-9])(?:[.,][0-9]+)?|[.,]?[0-9](?:[0-9.,]*[0-9])?(?:\.(?!\.))?)"
_POWER = r"(?:\s*(?:\^|\*\*)\s*(?:[-+]?[0-9]+(?:\.[0-9]+)?|[({][-+]?[0-9]+(?:\.[0-9]+)?[)}])|[⁺⁻]?[⁰¹²³⁴-⁹]+)"
_NUMERAL = re.compile(
    rf"""(?P<sign>[-+]?)(?:
        (?:(?P<ones>[0-9]+)\ ?)?(?P<vulgar>[¼-¾⅐-⅞])
      | (?P<whole>[0-9]+)(?P<joint>[ -])(?P<above>[0-9]{{1,2}})/(?P<below>[1-9][0-9]{{0,2}})(?![0-9.])
      | (?P<digits>{_DIGITS})(?P<exponent>[eE][-+]?[0-9]+)?
        (?: \s*[xX×*·⋅]\s*10(?P<tens>{_POWER}) | (?P<power>{_POWER}) | /(?P<divisor>[0-9]*\.?[0-9]+)(?![0-9.eE]) )?
    )\s*(?P<rest>.*)""",
    re.VERBOSE | re.DOTALL,
)
_MONEY = re.compile(r"^([-+]?)([$€£¥]) ?([0-9](?:[0-9.,' ]*[0-9])?)(/.*|$)")  # its sign stands before the number
_PLAIN_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")

# The digits that a unit may hold: m^3, m3, s-1, 1/min, L/100km, mmH2O, tCO2.
_DIGITS_OF_A_UNIT = re.compile(
    r"(?:\^|\*\*)\s*(?:\([-0-9./ ]+\)|-?[0-9.]+)|(?<=[a-zµμ])(?:[2-46]|-[1-4])(?![0-9a-z]|\.[0-9])|(?<=[A-Z])-[1-4]\b"
    r"|(?<=[A-Z])[234](?![0-9.])|^1/|(?<=/)10+ ?(?=[^\W\d])"
)
_RAISED_POWER = re.compile(r"(?<=[^\W\d]|[)⁻])[⁰¹²³⁴-⁹₂]")
_IRRATIONAL = re.compile(r"(?:pi\b|π|√[0-9.]+|√\([0-9.]+\)|sqrt\([0-9.]+\))(?:/[0-9]+)?")
_LONE_PREFIXES = {"k": "e3", "p": "e-12", "n": "e-9", "u": "e-6", "µ": "e-6", "μ": "e-6"}
_SECOND_PART = re.compile(r"(?P<unit>[^\s0-9]+?)[\s-]*(?P<more>[0-9].*)", re.DOTALL)
_RANGE_WORD = re.compile(r"(?:to|à|bis|[-~—])\s*(-?[0-9.]+.*)")
# The unit that is left out of 5ft10 or 1h30, and those that the marks of 30°15' stand for.
_SMALLER_UNITS = {"ft": "in", "'": "in", "′": "in", "h": "min", "min": "s", "m": "cm", "lb": "oz", "°": "arcmin"}

_STANDARD = Units()

# Turns digits with points and commas into a plain number, or raises ChartError.
MarkReader = Callable[[str], str]


class Quantity(NamedTuple):
    """A value as it was read."""

    number: float
    unit: str = ""


class Parts(NamedTuple):
    """The text of a value, cut after its numeral."""

    numeral: str
    rest: str
    digits: str  # the numeral's decimal, with its points and commas; empty for a mixed number
    raised: str  # its exponent, if that is in raised digits and could also be the mark of a footnote


def plain_text(text: str) -> str:
    """Return text with the full-width digits and brackets of East Asian keyboards made ordinary."""
    return unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = re.sub(r"\s", " ", plain_text(text).translate(_SIGNS))
    return _NUMERAL.fullmatch(_MONEY.sub(r"\1\3 \2\4", text.strip()))


def parts_of(text: str) -> Parts | None:
    """Return the numeral that a text starts with, and what follows it; or None if it starts with no numeral."""
    match = _match(text)
    if not match:
        return None
    numeral = match.string[: match.start("rest")].strip()
    digits = re.sub("[ '’]", "", match["digits"] or "")
    power = match["power"] or ""
    return Parts(numeral, match["rest"], digits, "" if power.isascii() or digits == "10" else power)


def unit_of(text: str) -> str:
    """Return what follows the numeral of a value, unless that is arithmetic. Nothing is checked."""
    parts = parts_of(text)
    if not parts or is_arithmetic(text):
        return ""
    rest = _IRRATIONAL.sub("", parts.rest, count=1).strip() if _IRRATIONAL.match(parts.rest) else parts.rest
    return "1" + rest if rest.startswith("/") else rest


def is_arithmetic(text: str) -> bool:
    """Return whether a text is an expression such as 2*H, pi/4 or 1-1/3, and not a numeral with a unit."""
    match = _match(text)
    if not match:
        return True
    rest = match["rest"]
    if rest.startswith("/") and not _IRRATIONAL.search(rest):
        return not re.fullmatch(r"/(?:ms|s|sec|min|h|hr|day|week|month|yr|year|mm|cm|m|km|K|°C|degC|°F|degF)", rest)
    return bool(re.match(r"[-+*/^×·²³]", rest)) or (match["joint"] == "-" and not rest)


def _with_a_point(digits: str) -> str:
    """Return digits as they are typed in a command or a chart file, where a comma could be either mark."""
    if "," in digits:
        raise ChartError("it has a comma; write decimals with a point, and thousands with nothing")
    return digits


def read_quantity(text: str, units: Units = _STANDARD, marks: MarkReader = _with_a_point) -> Quantity:
    """Return the number and the unit of a value, such as (1.5, "in") for "1½in".

    Raises ChartError with the cause alone; the caller says which value it was.
    """
    match = _match(text)
    if not match:
        raise ChartError("it is not a number; write it like 0.05, 1e-4 or 4in")
    number = _number(match, marks)
    rest = match["rest"]
    if irrational := _IRRATIONAL.match(rest):  # 2π, or 5√3 mm
        number *= _STANDARD.product(irrational[0]).scale
        rest = rest[irrational.end() :].strip()
    unit = "1" + rest if rest.startswith("/") else rest
    if unit:
        _require_unit(number, unit, units)
    return Quantity(number, unit)


def _number(match: re.Match[str], marks: MarkReader) -> float:
    sign = -1 if match["sign"] == "-" else 1
    if match["vulgar"]:
        return sign * (int(match["ones"] or 0) + unicodedata.numeric(match["vulgar"]))
    if match["whole"]:
        if int(match["above"]) >= int(match["below"]):
            raise ChartError("it is not a mixed number, such as 1 1/2; write it as a decimal")
        return sign * (int(match["whole"]) + int(match["above"]) / int(match["below"]))
    digits = marks(re.sub("[ '’]", "", match["digits"]))
    if not _PLAIN_NUMBER.fullmatch(digits):
        raise ChartError("it is not a number; write it like 0.05, 1e-4 or 4in")
    if match["power"] and digits.endswith(".10"):
        power = _exponent(match["power"])
        raise ChartError(f"it can be read two ways; write {digits[:-3]}e{power:g} or ({digits})^{power:g}")
    number = float(digits + (match["exponent"] or ""))
    try:
        if match["tens"]:
            number = float(f"{number * 10.0 ** _exponent(match['tens']):.15g}")
        elif match["power"]:
            number **= _exponent(match["power"])
        elif match["divisor"]:
            number /= float(match["divisor"])
    except OverflowError:
        number = math.inf
    except ZeroDivisionError:
        raise ChartError("it divides by zero") from None
    return sign * number


def _exponent(text: str) -> float:
    return float(re.sub(r"[\s^*(){}⁺]", "", text).translate(LOWERED))


def is_unit(text: str, units: Units = _STANDARD) -> bool:
    """Return whether a text may follow a number."""
    try:
        _require_unit(1, text, units)
    except ChartError:
        return False
    return True


def _require_unit(number: float, unit: str, units: Units) -> None:
    """Raise ChartError unless what follows a number is a unit, or words that can serve as one."""
    if unit in units.definitions:
        return
    if re.match(r"[eEdD][-+]?[0-9]|[eE]$", unit):
        raise ChartError("its exponent cannot be read; write it like 1.5e-3, with no space")
    remainder = _RAISED_POWER.sub("", _DIGITS_OF_A_UNIT.sub("", unit))
    if any(map(str.isnumeric, remainder)) or re.match("[xX][0-9]", unit):
        raise ChartError(_advice_on_second_number(number, unit, units))
    try:
        names = units.product(unit).powers
    except ChartError:
        raise ChartError(
            f"{quoted(unit)} after the number is not a unit; write one like mm, m^3/s or W/(m*K)"
        ) from None
    for prefix, exponent in _LONE_PREFIXES.items():
        if prefix in names and prefix not in units.definitions and len(names) == 1:
            raise ChartError(f"{prefix} is a prefix with no unit; write {number:g}{exponent}, or add the unit")


def _advice_on_second_number(number: float, rest: str, units: Units) -> str:
    """Return how to write a value that has a second number in it, such as 5ft 10in or 1to100."""
    if other_end := _RANGE_WORD.fullmatch(rest):
        return f"it has two numbers; write a range as {number:g}..{other_end[1]}"
    if second := _SECOND_PART.fullmatch(rest):
        with suppress(ChartError):
            first_unit = second["unit"]
            more, unit = read_quantity(second["more"], units)
            if first_unit == "°" or not unit:
                unit = _SMALLER_UNITS.get(first_unit, "?")
            total = math.copysign(abs(units.conversion(first_unit, unit)(number)) + more, number)
            if first_unit == "°":
                total, unit = units.conversion(unit, "deg")(total), "deg"
            spelling = "in" if unit in ('"', "″", "”", "''") else unit
            return f"it has two units; write it in one, as {total:.10g}{spelling}"
    return f"{quoted(rest)} after the number is not a unit; write one number and one unit, like 2e5, 1.5in or 3m^3/s"
