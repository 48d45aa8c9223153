"""Formulas from Python and MATLAB programs: how they are told from others, their comments and their libraries."""

import re
from functools import partial

from nomograms.formula.algebra.expression import Expr, call
from nomograms.formula.algebra.functions import FUNCTIONS, SYNONYMS
from nomograms.formula.parsing.extra_functions import (
    CALLS,
    PI,
    Call,
    plain_call,
    remainder,
    to_places,
    truncated,
    whole,
)
from nomograms.formula.parsing.tokens import LIBRARY_NAME
from nomograms.support.errors import quoted, warn

EULER = call("exp", whole(1))

_DOTTED_SIGN = re.compile(r"\.[*/^]")
# In 1./x the point may belong to the number, as it does in Fortran and C.
_POINT_OF_A_NUMBER = re.compile(r"(?<![\w.])[0-9]+\.(?=[*/^])")
_MATLAB_ONLY = re.compile(r"\b(a?(sin|cos|tan)d|(cot|sec|csc|atan2)d|nthroot|nchoosek)\(|~=|\.\^[0-9]+\.\^")


def is_python(text: str) -> bool:
    """Return whether the formula uses a name such as np.sqrt or math.pi."""
    return bool(re.search(rf"(?<![^\W\d]){LIBRARY_NAME}", text))


def is_matlab(text: str) -> bool:
    """Return whether the formula has a sign such as .* or a function such as sind."""
    return bool(_DOTTED_SIGN.search(_POINT_OF_A_NUMBER.sub("", text)) or _MATLAB_ONLY.search(text))


def may_be_code(text: str) -> bool:
    """Return whether the formula has a spelling such as 1./x or 2.^x, which is found in programs and not in print."""
    return bool(_POINT_OF_A_NUMBER.search(text))


def without_comments(text: str) -> str:
    """Return the lines of a program without their comments, and with continued lines joined."""
    text = re.sub(r"\.\.\.[ \t]*\r?\n", " ", text)
    lines = []
    for line in text.split("\n"):
        line = re.sub(r"(^|;)\s*(%|#|//).*", r"\1", line)
        line = re.sub(r"(?<=[\w)])\s+#.*", "", line)
        code, percent, comment = line.partition("%")
        if percent and is_matlab(code) and not is_python(code):
            if not code.endswith(" ") or not re.match(r"\s*[^\W\d]{2}", comment):
                warn(f"in {quoted(line)}: as in MATLAB, % starts a comment; for a remainder write mod(a, b)")
            line = code
        lines.append(line)
    return "\n".join(lines)


def _clipped(x: Expr, low: Expr, high: Expr) -> Expr:
    return call("min", call("max", x, low), high)


def _logarithm(x: Expr, base: Expr | None = None) -> Expr:
    return call("ln", x) if base is None else call("ln", x) / call("ln", base)


def _step(x: Expr, at_zero: Expr) -> Expr:
    return call("if", call("=", x, whole(0)), at_zero, call(">", x, whole(0)))


def _sinc(x: Expr) -> Expr:
    return call("if", call("=", x, whole(0)), whole(1), call("sin", PI * x) / (PI * x))


# Python's own functions, where they differ from the plain ones.
PYTHON_CALLS = {
    "round": Call(1, 2, partial(to_places, partial(call, "round_even"))),
    "int": Call(1, 1, truncated),
    "float": Call(1, 1, lambda x: x),
}

CONSTANTS = {"pi": PI, "e": EULER, "tau": whole(2) * PI}

_AS_IN_PLAIN_NOTATION = (
    "atan2", "arctan2", "degrees", "radians", "deg2rad", "rad2deg", "erfc", "erfinv", "expm1", "log1p", "factorial",
    "gamma", "hypot", "mod", "pow", "power", "sign", "trunc", "fix",
)  # fmt: skip
_LIBRARY_CALLS = {
    **{name: plain_call(name) for name in FUNCTIONS if name not in ("min", "max")},
    **{name: plain_call(function) for name, function in SYNONYMS.items()},
    **{name: CALLS[name] for name in _AS_IN_PLAIN_NOTATION},
    **dict.fromkeys(["absolute", "fabs"], plain_call("abs")),
    **dict.fromkeys(["maximum", "fmax"], plain_call("max", 2)),
    **dict.fromkeys(["minimum", "fmin"], plain_call("min", 2)),
    **dict.fromkeys(["round", "around"], PYTHON_CALLS["round"]),
    "rint": plain_call("round_even"),
    "floor": plain_call("floor"),
    "ceil": plain_call("ceil"),
    "log": plain_call("ln"),
    "exp2": Call(1, 1, lambda x: whole(2) ** x),
    "square": Call(1, 1, lambda x: x ** whole(2)),
    "reciprocal": Call(1, 1, lambda x: whole(1) / x),
    "add": plain_call("+", 2),
    "subtract": plain_call("-", 2),
    "multiply": plain_call("*", 2),
    "divide": plain_call("/", 2),
    "float_power": plain_call("^", 2),
    "floor_divide": Call(2, 2, lambda x, y: call("floor", x / y)),
    "fmod": Call(2, 2, remainder),
    "remainder": CALLS["mod"],
    "comb": CALLS["binom"],
    "where": plain_call("if", 3),
    "logical_and": plain_call("and", 2),
    "logical_or": plain_call("or", 2),
    "logical_not": CALLS["not"],
    "clip": Call(3, 3, _clipped),
    "heaviside": Call(2, 2, _step),
    "sinc": Call(1, 1, _sinc),
}
# The math module differs from numpy in these.
_MATH_CALLS = {
    "log": Call(1, 2, _logarithm),
    "remainder": Call(2, 2, lambda x, y: x - y * call("round_even", x / y)),
}


def library_calls(module: str) -> dict[str, Call]:
    """Return the functions that can be read after the name of a module, such as np or math."""
    if module == "math":
        return _LIBRARY_CALLS | _MATH_CALLS
    return _LIBRARY_CALLS
