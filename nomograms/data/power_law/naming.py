"""Turns the columns of measurements into the variables of a chart."""

import re

from nomograms.data.files.headers import IN_BRACKETS
from nomograms.data.power_law.measurements import Measured, Measurements
from nomograms.formula.algebra.functions import FUNCTIONS
from nomograms.formula.parsing.names import lettered, name_for, symbol_for
from nomograms.model.chartfile.schema import Variable

_LONGEST_SYMBOL = 3  # characters; a longer heading is a word


def named_variables(data: Measurements) -> dict[str, Variable]:
    """Return a variable for each input and then for the answer, named as nearly like its column as a formula allows."""
    variables: dict[str, Variable] = {}
    for column in (*data.inputs, data.answer):
        heading, unit = _heading_and_unit(column)
        name = _unused_name(heading, list(variables))
        symbol = symbol_for(name)
        label = "" if heading in (name, symbol) else heading
        variables[name] = Variable(label=label, symbol=symbol, unit=unit)
    return variables


def lettered_variables(data: Measurements) -> dict[str, Variable]:
    """Return the one input and the answer. Unless both headings are symbols, they become the labels of x and y."""
    columns = data.inputs[0], data.answer
    if all(_is_symbol(column.name) for column in columns):
        return {column.name: Variable(unit=column.unit) for column in columns}
    return {
        letter: Variable(unit=column.unit, label="" if letter == column.name else column.name)
        for letter, column in zip("xy", columns)
    }


def _is_symbol(name: str) -> bool:
    is_reserved = name in (*FUNCTIONS, "pi", "log") or name.startswith("_")
    return name.isascii() and name.isidentifier() and len(name) <= _LONGEST_SYMBOL and not is_reserved


def _heading_and_unit(column: Measured) -> tuple[str, str]:
    """Return a column's name and unit. The heading of a data frame may still hold its unit, as "D (mm)" does."""
    parts = re.fullmatch(rf"(.+?)\s*{IN_BRACKETS}", column.name)
    if parts and column.unit in ("", parts[2]):
        return parts[1], parts[2].strip("- ")
    return column.name, column.unit


def _unused_name(heading: str, used: list[str]) -> str:
    """Return a name for the heading that a formula can hold."""
    stem = name_for(heading) or "x"
    taken = {*map(lettered, used)}
    name = stem
    number = 0
    while lettered(name) in taken or name in FUNCTIONS:
        number += 1
        name = f"{stem}_{number}"
    return name
