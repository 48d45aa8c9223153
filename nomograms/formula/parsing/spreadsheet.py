"""Formulas from a spreadsheet: how they are told from others, and the functions that follow Excel's rules."""

import re
from collections.abc import Callable
from functools import partial

from nomograms.formula.algebra.expression import Expr, call
from nomograms.formula.parsing.extra_functions import PI, Call, combinations, is_constant, to_places, truncated, whole
from nomograms.support.errors import ChartError, quoted, warn

_CELL = re.compile(r"(?<![\w\\])\$?([A-Z]{1,3})\$?([0-9]+)\b")
_SURE_SIGNS = re.compile(r"^\s*=|\$[A-Z]{1,3}\$?[0-9]|[A-Z]\$[0-9]")
_DOTTED = re.compile(
    r"\b(?:_xlfn\.)?(NORM(?:\.S)?\.(?:DIST|INV)|(?:FLOOR|CEILING)\.(?:MATH|PRECISE)|ISO\.CEILING)(?=\()", re.IGNORECASE
)
_OWN_FUNCTIONS = re.compile(
    r"\bPI\(\)|\bPOWER\(.*[,;]|\bNORM\.?S?\.?(DIST|INV)\(|\b(FLOOR|CEILING)\.(MATH|PRECISE)\(|\bISO\.CEILING\("
)
_CAPITAL_FUNCTIONS = re.compile(r"\b(SQRT|LOG|LOG10|EXP|ABS|SIN|COS|TAN|ATAN2?)\(")
_OTHER_CELLS = re.compile(r"\$?[A-Z]+\$?[0-9]+:\$?[A-Z]+\$?[0-9]+|\w+'?![$A-Z]")


def is_spreadsheet(text: str) -> bool:
    """Return whether the formula is read by a spreadsheet's rules."""
    if "\\" in text:
        return False
    has_cells = _CELL.search(text) and _CAPITAL_FUNCTIONS.search(text)
    return is_surely_spreadsheet(text) or bool(has_cells or _OWN_FUNCTIONS.search(text))


def is_surely_spreadsheet(text: str) -> bool:
    """Return whether it starts with = or has a reference such as $A$1. Names such as V2 prove nothing."""
    return bool(_SURE_SIGNS.search(text))


def from_spreadsheet(text: str) -> str:
    """Return the formula with plain names, decimal points, and commas between arguments."""
    if reference := _OTHER_CELLS.search(text):
        raise ChartError(
            f"in {quoted(text)}: {reference[0]} refers to a block of cells or another sheet; name each cell"
        )
    has_decimal_commas = ";" in text or "(" not in text
    if has_decimal_commas:
        if ";" not in text and (number := re.search(r"(?<![\w.])([1-9][0-9]{0,2}),([0-9]{3})\b", text)):
            warn(f"in {quoted(text)}: {number[0]} is read as {number[1]}.{number[2]}, not as {number[1]}{number[2]}")
        text = re.sub(r"(?<![\w.])([0-9]+),(?=[0-9])", r"\1.", text)
        text = text.replace(";", ",")
    text = _CELL.sub(r"\1\2", text)
    text = _DOTTED.sub(lambda match: match[1].upper().replace(".", ""), text)
    return re.sub(r"\b(TRUE|FALSE)\b(\(\))?", lambda match: str(int(match[1] == "TRUE")), text)


def _as_count(x: Expr) -> Expr:
    """Return x without its decimals, for a function that takes no negative number."""
    is_whole = is_constant(x) and float(x({})).is_integer()
    return x if is_whole else call("floor", x)


def _combinations(n: Expr, k: Expr) -> Expr:
    return combinations(_as_count(n), _as_count(k))


def _permutations(n: Expr, k: Expr) -> Expr:
    return call("!", _as_count(n)) / call("!", _as_count(n) - _as_count(k))


def _away_from_zero(x: Expr) -> Expr:
    return call("sign", x) * call("ceil", call("abs", x))


def _to_whole_places(rounding: Callable[[Expr], Expr], x: Expr, places: Expr | None = None) -> Expr:
    """Return x rounded to a number of places, of which Excel drops the decimals."""
    if places is not None and not (is_constant(places) and float(places({})).is_integer()):
        places = truncated(places)
    return to_places(rounding, x, places)


def _in_signed_steps(op: str, x: Expr, step: Expr | None = None) -> Expr:
    """Return CEILING or FLOOR. With a negative step they are undefined for a positive number."""
    if step is None:
        return call(op, x)
    multiple = call(op, x / step) * step
    if is_constant(step) and step({}) < 0:
        return call("if", call("≤", x, whole(0)), multiple)
    return multiple


def _in_unsigned_steps(op: str, x: Expr, step: Expr | None = None, mode: Expr | None = None) -> Expr:
    """Return CEILING.MATH or FLOOR.MATH. A mode other than 0 rounds a negative number as its magnitude is rounded."""
    if step is not None and not (is_constant(step) and step({}) > 0):
        step = call("abs", step)
    usual = _in_signed_steps(op, x, step)
    if mode is None:
        return usual
    mirrored = call("sign", x) * _in_signed_steps(op, call("abs", x), step)
    if is_constant(mode):
        return mirrored if mode({}) else usual
    return call("if", mode, mirrored, usual)


def _choice(condition: Expr, then: Expr, otherwise: Expr | None = None) -> Expr:
    return call("if", condition, then, otherwise or whole(0))


# Functions that only a spreadsheet has, or to which it gives a meaning of its own.
SPREADSHEET_CALLS = {
    "fact": Call(1, 1, lambda x: call("!", _as_count(x))),
    "combin": Call(2, 2, _combinations),
    "permut": Call(2, 2, _permutations),
    "atan2": Call(2, 2, lambda x, y: call("atan2", y, x)),
    "acot": Call(1, 1, lambda x: PI / whole(2) - call("atan", x)),
    "if": Call(2, 3, _choice),
    "round": Call(1, 2, partial(_to_whole_places, partial(call, "round"))),
    "roundup": Call(1, 2, partial(_to_whole_places, _away_from_zero)),
    "rounddown": Call(1, 2, partial(_to_whole_places, truncated)),
    "trunc": Call(1, 2, partial(_to_whole_places, truncated)),
    "mround": Call(2, 2, lambda x, step: call("round", x / step) * step),
    "quotient": Call(2, 2, lambda x, y: truncated(x / y)),
    "even": Call(1, 1, lambda x: whole(2) * _away_from_zero(x / whole(2))),
    "ceiling": Call(1, 2, partial(_in_signed_steps, "ceil")),
    "floor": Call(1, 2, partial(_in_signed_steps, "floor")),
    "ceilingmath": Call(1, 3, partial(_in_unsigned_steps, "ceil")),
    "floormath": Call(1, 3, partial(_in_unsigned_steps, "floor")),
    "ceilingprecise": Call(1, 2, partial(_in_unsigned_steps, "ceil")),
    "isoceiling": Call(1, 2, partial(_in_unsigned_steps, "ceil")),
    "floorprecise": Call(1, 2, partial(_in_unsigned_steps, "floor")),
    "sqrtpi": Call(1, 1, lambda x: call("sqrt", x * PI)),
}


def own_rule(name: str, arguments: int) -> str | None:
    """Return the rule by which a spreadsheet's function gives another number than the plain one, if there is one."""
    if name in ("fact", "combin"):
        return f"{name.upper()} drops the decimals of what it is given"
    if name == "if" and arguments == 2:
        return "IF gives 0 where its condition does not hold"
    return None
