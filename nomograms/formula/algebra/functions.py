"""The functions a formula may call."""

import math
from collections.abc import Callable
from functools import cache, reduce
from typing import TYPE_CHECKING

import numpy as np

from nomograms.support.arrays import Array, Numbers

if TYPE_CHECKING:
    from statistics import NormalDist


def _each(function: Callable[[float], float]) -> Callable[[Array], Array]:
    """For arrays, and nan where it is undefined. scipy has these, but takes half a second to import."""

    def guarded(x: float) -> float:
        try:
            return function(x)
        except (ValueError, OverflowError):
            return math.nan

    def each(x: Array) -> Array:
        found, known = np.full(np.shape(x), np.nan), ~np.isnan(x)
        # A search tries the same values for many cases.
        distinct, places = np.unique(np.asarray(x, float)[known], return_inverse=True)
        try:
            values = list(map(function, distinct.tolist()))
        except (ValueError, OverflowError):
            values = list(map(guarded, distinct.tolist()))
        found[known] = np.array(values)[places]
        return found

    return each


@cache
def _normal() -> "NormalDist":
    from statistics import NormalDist

    return NormalDist()


def _inverse_normal(p: float) -> float:
    return _normal().inv_cdf(p)


def _erfinv(y: float) -> float:
    x = math.copysign(_inverse_normal((1 - abs(y)) / 2), y) / math.sqrt(2)
    return (
        x - (math.erf(x) - y) * math.sqrt(math.pi) / 2 if abs(y) < 1e-3 else x
    )  # 1 - y has lost small values' figures


def _settled(x: Array) -> Array:
    """Without the dust of arithmetic, which would make floor(0.3/0.1) two."""
    nearest = np.round(x)
    return np.where(np.abs(x - nearest) <= 1e-13 * np.abs(x), nearest, x)


def _comparison(holds: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    def compare(a: Array, b: Array) -> Array:
        gap = np.where((a == b) | (np.abs(a - b) < 1e-14 * np.abs(a)), 0.0, a - b)  # 0.1 + 0.2 is not above 0.3
        return np.where(np.isnan(gap), np.nan, holds(gap, np.zeros(())))

    return compare


def _if(condition: Array, then: Array, otherwise: Numbers = np.nan) -> Array:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


# These names are functions wherever a bracket follows.
FUNCTIONS: dict[str, Callable[..., Array]] = {
    "sqrt": np.sqrt,
    "cbrt": np.cbrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "coth": lambda x: 1 / np.tanh(x),
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "abs": np.abs,
    "min": lambda *args: reduce(np.minimum, args),
    "max": lambda *args: reduce(np.maximum, args),
    "erf": _each(math.erf),
}

SYNONYMS = {"arc" + name[1:]: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
SYNONYMS |= {"log₁₀": "log10", "log_10": "log10", "log₂": "log2", "log_2": "log2", "logₑ": "ln", "log_e": "ln"}

COMPARISONS = {
    "<": np.less,
    "≤": np.less_equal,
    ">": np.greater,
    "≥": np.greater_equal,
    "=": np.equal,
    "≠": np.not_equal,
}
JUMPS = ("if", "floor", "ceil", "round", "round_even", "trunc", "sign", "mod", *COMPARISONS)

# Those of signs, of `extra_functions.py`, and of inverted formulas.
INTERNAL: dict[str, Callable[..., Array]] = {
    **{sign: _comparison(holds) for sign, holds in COMPARISONS.items()},
    "if": _if,
    "and": lambda a, b: _if(a, _if(b, np.ones(()), np.zeros(())), np.zeros(())),
    "or": lambda a, b: _if(a, np.ones(()), _if(b, np.ones(()), np.zeros(()))),
    "%": lambda x: x / 100,
    "°": np.radians,
    "!": _each(lambda x: math.gamma(x + 1)),
    "gamma": _each(math.gamma),
    "atan2": np.arctan2,
    "floor": lambda x: np.floor(_settled(x)),
    "ceil": lambda x: np.ceil(_settled(x)),
    "round": lambda x: np.sign(x) * np.floor(_settled(np.abs(x) + 0.5)),
    "round_even": np.rint,  # a half goes to the even neighbour, as in Python
    "trunc": lambda x: np.trunc(_settled(x)),
    "sign": np.sign,
    "mod": lambda x, y: x - y * np.floor(_settled(np.divide(x, y))),
    "erfc": _each(math.erfc),
    "erfinv": _each(_erfinv),
    "normcdf": _each(lambda z: math.erfc(-z / math.sqrt(2)) / 2),
    "norminv": _each(_inverse_normal),
    "within": lambda x, low, high: np.where((x >= low) & (x <= high), x, np.nan),
    "odd root": lambda x, power: np.sign(x) * np.abs(x) ** power,
}
