"""Pairs of measured values, from a file or from arrays."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from nomograms import limits
from nomograms.arrays import Array
from nomograms.data.datafile import read_data
from nomograms.data.headers import Wanted
from nomograms.data.totals import measured_rows
from nomograms.errors import ChartError, quoted, warn
from nomograms.formula.units.reading import Units


@dataclass(frozen=True)
class Measurements:
    names: tuple[str, str]
    units: tuple[str, str]
    x: Array
    y: Array


def read_measurements(path: Path, x: str, y: str, offset: bool, decimal: str | None = None) -> Measurements:
    if x == y:
        raise ChartError("x and y must be different columns")
    file, values = read_data(path, {x: Wanted(), y: Wanted()}, 2, decimal=decimal), []
    units = {name: file.columns[name].unit for name in (x, y)}
    rows, conversion = measured_rows(file), cache(Units().into)
    for row in rows:
        for name in (x, y):
            try:
                if (cell := file.quantity(row, name)) is None:
                    raise ChartError(f"{name} is missing; fill it in, or remove the row")
                units[name] = units[name] or (cell[1] if row is rows[0] else "")
                if units[name] and not cell[1]:
                    warn(
                        f"{path}: {name} is in {units[name]} in row {rows[0].number}, and is taken to be so throughout"
                    )
                value = conversion(cell[1], units[name])(cell[0])
                _require_usable(name, value, name == x, offset)
            except ChartError as error:
                raise file.at(row, error) from None
            values.append(value)
    stems = [axis if name.isdecimal() else name.split("(")[0].strip() or name for axis, name in zip("xy", (x, y))]
    return Measurements((stems[0], stems[1]), (units[x], units[y]), *np.reshape(values, (-1, 2)).T)


def measurements_of(x: Any, y: Any, offset: bool, names: tuple[str, str] = ("x", "y")) -> Measurements:
    """From two sequences of numbers, or pint quantities."""
    columns, units = [], []
    for name, given in zip(names, (x, y)):
        quantity = hasattr(given, "magnitude") and hasattr(given, "units")
        units.append(f"{given.units:~C}".replace("**", "^") if quantity else "")
        numbers = given.magnitude if quantity else given
        try:
            if np.iscomplexobj(numbers):
                raise TypeError
            column: Array = np.ma.filled(np.ma.asarray(numbers, float), np.nan)
        except (TypeError, ValueError):
            column = np.zeros(())
        if column.ndim != 1:
            raise ChartError(f"{name} must be a sequence of numbers, not {quoted(given)}")
        columns.append(column)
    if len(columns[0]) != len(columns[1]):
        raise ChartError(f"{names[0]} has {len(columns[0])} values and {names[1]} has {len(columns[1])}")
    for name, column in zip(names, columns):
        for i, value in enumerate(column.tolist()):
            try:
                _require_usable(name, value, column is columns[0], offset)
            except ChartError as error:
                raise ChartError(f"point {i + 1}: {error}") from None
    return Measurements(names, (units[0], units[1]), *columns)


def _require_usable(name: str, value: float, is_x: bool, offset: bool) -> None:
    if not abs(value) <= limits.MAGNITUDE:
        raise ChartError(f"{name} is missing, or not a number within the limit of ±{limits.MAGNITUDE:g}")
    if not offset and value < 1e-100:
        raise ChartError(f"{name} = {value:g} is zero or negative, which a logarithmic axis cannot show")
    if is_x and value < 1e-100 and value != 0:
        raise ChartError(f"{name} = {value:g} is negative or next to zero, and has no powers")
