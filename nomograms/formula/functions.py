"""The functions a formula may call."""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np

from nomograms.arrays import Array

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
    "erf": np.vectorize(math.erf, otypes=[float]),
}

SYNONYMS = {"arc" + name[1:]: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
SYNONYMS |= {"log₁₀": "log10", "log_10": "log10", "log₂": "log2", "log_2": "log2", "logₑ": "ln", "log_e": "ln"}

# Inverted formulas use these; they cannot be typed.
INTERNAL: dict[str, Callable[..., Array]] = {
    "within": lambda x, low, high: np.where((x >= low) & (x <= high), x, np.nan),
    "odd root": lambda x, power: np.sign(x) * np.abs(x) ** power,
}
