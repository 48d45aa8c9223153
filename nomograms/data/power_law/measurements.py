"""Columns of measured values, from a file, a table or two sequences."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from nomograms.data.files.datafile import read_data
from nomograms.data.files.headers import Wanted
from nomograms.data.files.totals import measured_rows
from nomograms.data.power_law.law import Form
from nomograms.formula.units.reading import Units
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, quoted, unknown, warn

_SMALLEST = 1 / limits.MAGNITUDE


@dataclass(frozen=True)
class Measured:
    """One measured quantity."""

    key: str  # as the user asked for it: a heading, or the number of a column
    name: str  # as it is printed
    unit: str
    values: Array


@dataclass(frozen=True)
class Measurements:
    inputs: tuple[Measured, ...]
    answer: Measured

    @cached_property
    def x(self) -> Array:
        """The inputs, with a row for each point and a column for each input."""
        return np.column_stack([column.values for column in self.inputs])

    @property
    def y(self) -> Array:
        return self.answer.values

    def suits(self, form: Form) -> bool:
        """Return whether a law of this form can take every value."""
        return not any(
            _fault(column.name, float(value), column is not self.answer, form)
            for column in (*self.inputs, self.answer)
            for value in (column.values.min(), column.values.max())
        )


def input_keys(source: Any, x: Any) -> list[Any]:
    """Return the keys of the inputs, from one key or a collection of them. A tuple may itself be a table's key."""
    if isinstance(x, str) or not isinstance(x, Iterable):
        return [x]
    if isinstance(x, tuple) and not isinstance(source, str | os.PathLike) and x in source:
        return [x]
    return list(x)


def read_measurements(path: Path, x: Sequence[str], y: str, form: Form, decimal: str | None = None) -> Measurements:
    """Return the columns `x` and `y` of a file. A row that the form cannot take is named in an error."""
    keys = _distinct_keys(x, y)
    file = read_data(path, dict.fromkeys(keys, Wanted()), len(keys), decimal=decimal)
    rows = measured_rows(file)
    conversion = cache(Units().into)
    units = {key: file.columns[key].unit for key in keys}
    values: dict[str, list[float]] = {key: [] for key in keys}
    for row in rows:
        for key in keys:
            try:
                cell = file.quantity(row, key)
                if cell is None:
                    raise ChartError(f"{key} is missing; fill it in, or remove the row")
                number, unit = cell
                if row is rows[0] and not units[key]:
                    units[key] = unit
                if units[key] and not unit:
                    warn(f"{path}: {key} is in {units[key]} in row {rows[0].number}, and is taken to be so throughout")
                value = conversion(unit, units[key])(number)
                if fault := _fault(key, value, key != y, form):
                    raise ChartError(fault)
            except ChartError as error:
                raise file.at(row, error) from None
            values[key].append(value)
    names = _printed_names(keys)
    columns = [Measured(key, name, units[key], np.array(values[key])) for key, name in zip(keys, names)]
    return Measurements(tuple(columns[:-1]), columns[-1])


def measurements_in(table: Any, x: Sequence[Any], y: Any, form: Form) -> Measurements:
    """Return the columns `x` and `y` of a data frame or a dictionary. A column may be a pint quantity."""
    _distinct_keys([str(key) for key in x], str(y))
    columns = []
    for key in (*x, y):
        if not isinstance(key, Hashable) or key not in table:
            raise unknown("column", str(key), map(str, table))
        columns.append(_column_of(str(key), table[key]))
    *inputs, answer = columns
    for column in inputs:
        if len(column.values) != len(answer.values):
            raise ChartError(
                f"{column.name} has {len(column.values)} values and {answer.name} has {len(answer.values)}"
            )
    for column in columns:
        for number, value in enumerate(column.values.tolist(), start=1):
            if fault := _fault(column.name, value, column is not answer, form):
                raise ChartError(f"point {number}: {fault}")
    return Measurements(tuple(inputs), answer)


def _distinct_keys(x: Sequence[str], y: str) -> list[str]:
    """Return the keys of the inputs and then the answer's, once it is clear that none is repeated."""
    if not x:
        raise ChartError("x names no column; give at least one input")
    limits.at_most(len(x), limits.PREDICTORS, "inputs")
    if y in x:
        raise ChartError(f"x and y must be different columns, but {y} is given for both")
    for key in x:
        if x.count(key) > 1:
            raise ChartError(f"the input {key} is given twice; keep one")
    return [*x, y]


def _printed_names(keys: Sequence[str]) -> list[str]:
    """Return the headings without their units. Numbered columns are called x and y, or x1, x2, … and y."""
    inputs = len(keys) - 1
    stand_ins = ["x"] if inputs == 1 else [f"x{number + 1}" for number in range(inputs)]
    names = []
    for key, stand_in in zip(keys, [*stand_ins, "y"]):
        stem = key.split("(")[0].strip() or key
        names.append(stand_in if key.isdecimal() else stem)
    return names if len(set(names)) == len(names) else list(keys)


def _column_of(name: str, given: Any) -> Measured:
    """Return a sequence of numbers, or a pint quantity, as a column. A masked value becomes nan."""
    numbers = given
    unit = ""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        numbers = given.magnitude
        unit = f"{given.units:~C}".replace("**", "^")
    refusal = ChartError(f"{name} must be a sequence of numbers, not {quoted(given)}")
    try:
        if np.iscomplexobj(numbers):
            raise refusal
        values: Array = np.ma.filled(np.ma.asarray(numbers, float), np.nan)
    except (TypeError, ValueError):
        raise refusal from None
    if values.ndim == 2:
        raise ChartError(
            f"{name} must be one sequence of numbers; "
            'for several inputs, name the columns of a table: fit(data, x=["D", "J"], y="Q")'
        )
    if values.ndim != 1:
        raise refusal
    return Measured(name, name, unit, values)


def _fault(name: str, value: float, is_input: bool, form: Form) -> str | None:
    """Return why a law of this form cannot take the value, or None if it can."""
    if not abs(value) <= limits.MAGNITUDE:
        return f"{name} is missing, or not a number within the limit of ±{limits.MAGNITUDE:g}"
    if value >= _SMALLEST:
        return None
    if form == "plain" or (form == "shift" and not is_input):
        advice = "; a law of one input can take it with --shift" if is_input else ""
        return f"{name} = {value:g} is zero or negative, which a logarithmic axis cannot show{advice}"
    if form == "offset" and is_input and value != 0:
        return f"{name} = {value:g} is negative or next to zero, and has no powers"
    return None
