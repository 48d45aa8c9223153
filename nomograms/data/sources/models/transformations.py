"""Recognises a response that was transformed before fitting, such as np.log(cost), and undoes the transformation."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nomograms.data.sources.models.fitted import Fitted
from nomograms.support.arrays import Array


class Inverse(NamedTuple):
    formula: str
    function: Callable[[Array], Array]


class Transformation(NamedTuple):
    column: str
    written: str  # as the sheet prints it
    inverse: Inverse | None  # None if it is not known


_INVERSES = {
    "log": Inverse("exp({})", np.exp),
    "log10": Inverse("10^({})", lambda y: 10.0**y),
    "log2": Inverse("2^({})", np.exp2),
    "log1p": Inverse("exp({}) - 1", np.expm1),
    "sqrt": Inverse("({})^2", np.square),
}
_CALL = re.compile(r"(?P<function>\w+)\((?P<column>.+?)(?: ?\+ ?(?P<shift>\d+\.?\d*))?\)")


def plain_response(text: str) -> str:
    """Return the response of a formula without the quoting and the prefixes that only Python needs."""
    text = re.sub(r"""\bQ\((['"])(.*?)\1\)""", r"\2", text)
    text = re.sub(r"\b(np|numpy|math)\.(?=\w+\()", "", text).replace("`", "")
    return text[2:-1] if text.startswith("I(") and text.endswith(")") else text


def transformation_of(fitted: Fitted, response: str) -> Transformation | None:
    """Return how the response of a statsmodels model was made from a column, or None if it is the column itself."""
    if fitted.inputs is not None:
        return _found_in_numbers(fitted)
    if response in fitted.data.columns or response.isidentifier():
        return None
    match = _CALL.fullmatch(response)
    is_of_column = match and (match["column"] in fitted.data.columns or match["column"].isidentifier())
    if match and is_of_column and match["function"] in _INVERSES:
        inverse = _INVERSES[match["function"]]
        if match["shift"]:
            inverse = _shifted(inverse, float(match["shift"]))
        return Transformation(match["column"], response, inverse)
    for column in map(str, fitted.data.columns):
        if re.search(rf"(?<!\w){re.escape(column)}(?![\w(])", response):
            return Transformation(column, response, None)
    return None


def _shifted(inverse: Inverse, shift: float) -> Inverse:
    return Inverse(f"{inverse.formula} - {shift:.15g}", lambda y: inverse.function(y) - shift)


def _found_in_numbers(fitted: Fitted) -> Transformation | None:
    """Look for the column behind a response such as np.log(data.cost), which pandas still calls cost."""
    values = np.asarray(fitted.design.endog, float)
    if values.ndim > 1 or fitted.column_equal_to(values) is not None:
        return None
    for function, inverse in _INVERSES.items():
        column = fitted.column_equal_to(inverse.function(values))
        if column is not None:
            return Transformation(str(column), f"{function}({column})", inverse)
    return None
