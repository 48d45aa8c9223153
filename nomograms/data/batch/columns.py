"""A file's columns as values of a chart's variables."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from nomograms.data.files.cells import Row, Stored
from nomograms.data.files.datafile import DataFile, read_data
from nomograms.data.files.headers import Wanted
from nomograms.data.files.totals import measured_rows
from nomograms.formula.units.conversion import Conversion
from nomograms.model.chartfile.schema import Points, in_language, several
from nomograms.model.formulas import is_set
from nomograms.model.interpret import interpret
from nomograms.model.model import Model
from nomograms.model.quantities import is_arithmetic, unit_of
from nomograms.model.request import Column, Request
from nomograms.model.values import conversion_of_bare_numbers
from nomograms.support import limits
from nomograms.support.errors import ChartError, holding_notes, warn
from nomograms.support.phrases import in_every_language

# A cell may hold pi/4 or 2*3, but 10-20 and 1/2/2024 are a range and a date.
_PLAINLY_ARITHMETIC = re.compile(r"pi\b|π|√|[a-z]\(|\*|×")
_ROWS_TO_JUDGE_BY = 1000


def read_columns(
    model: Model,
    path: Path,
    least: int,
    extra: Mapping[str, Wanted] | None = None,
    decimal: str | None = None,
    may_declare: bool = False,
) -> DataFile:
    """Return a file with at least `least` columns that go by a variable's name or label, or by a name in `extra`.

    With `may_declare`, a heading can give any unit to a variable that has neither a unit nor a range.
    """
    wanted = {}
    for name, variable in model.variables.items():
        is_open = may_declare and not (model.path or variable.unit or is_set(variable))
        labels = [in_language(variable.label, "en"), in_language(variable.label, "fr")]
        wanted[name] = Wanted(labels, None if is_open else variable.unit)
    return read_data(path, {**wanted, **(extra or {})}, least, model.units, decimal)


def columns_of(file: DataFile) -> dict[str, Column]:
    """Return what each column tells the stage: its heading's unit, or else that of the first cell that has one."""
    columns = {}
    for name, column in file.columns.items():
        cells = [cell for row in file.rows if (cell := file.cell(row, name))]
        unit = column.unit or _first_unit(file, name, cells[:_ROWS_TO_JUDGE_BY])
        columns[name] = Column(unit, is_filled=bool(cells))
    return columns


def _first_unit(file: DataFile, name: str, cells: list[str]) -> str:
    """Return the unit of the first cell that has one. An unknown word counts only if every cell has a unit."""
    for cell in filter(unit_of, cells):
        with suppress(ChartError), holding_notes():  # the cell is read again, and reported, with its row
            unit = file.numerals.quantity(cell, name).unit
            if file.numerals.units.knows(unit) or all(map(unit_of, cells)):
                return unit
    return ""


class Cases:
    """Reads the rows of a file as values of a chart's variables."""

    def __init__(self, model: Model, file: DataFile) -> None:
        self.model = model
        self.file = file
        self.names = [name for name in file.columns if name in model.variables]
        self._conversion = cache(model.conversion)
        self.conversions = {name: self._conversion_of_column(name) for name in self.names}

    def _conversion_of_column(self, name: str) -> Conversion:
        """Return the conversion for the cells of a column that have no unit of their own."""
        place, unit = self.file.columns[name]
        heading = self.file.header[place]
        try:
            conversion = self._conversion(name, unit) if unit else self._conversion_of_bare_cells(name)
        except ChartError as error:
            raise ChartError(f"{self.file.path}, the column of {name}: {error}") from None
        self._note_bare_cells(name)
        # In h_in, "in" may be inches or the inlet.
        is_declared_here = not self.model.path and not is_set(self.model.variables[name])
        is_doubtful = heading.endswith(("_in", "_min", "_m")) and conversion(1.0) != 1
        if unit and (is_doubtful or (is_declared_here and heading.endswith(f"_{unit}"))):
            warn(f"{self.file.path}: the column {heading} is read as {name} in {unit}")
        return conversion

    def _note_bare_cells(self, name: str) -> None:
        """Warn if a variable has its unit from some cells of a column, and the others have none."""
        variable = self.model.variables[name]
        if self.model.path or is_set(variable) or self.file.columns[name].unit:
            return
        cells = [self.file.cell(row, name) for row in self.file.rows[:_ROWS_TO_JUDGE_BY]]
        if len({bool(unit_of(cell)) for cell in cells if cell}) > 1:
            taken = f"in {variable.unit}" if variable.unit else "as plain numbers"
            warn(f"{self.file.path}: some cells of {name} have no unit, and are taken {taken}")

    def _conversion_of_bare_cells(self, name: str) -> Conversion:
        if name not in self.model.program_units and not self.model.variables[name].graduated:
            return Conversion()
        numbers = []
        for row in self.file.rows[:_ROWS_TO_JUDGE_BY]:
            with suppress(ChartError):
                number, unit = self.file.numerals.quantity(self.file.cell(row, name), name)
                numbers += [] if unit else [number]
        return conversion_of_bare_numbers(self.model, name, np.array(numbers))

    def values(self, row: Row) -> dict[str, float]:
        """Return the values that a row gives, in the variables' units."""
        values = {}
        for name in self.names:
            text = self.file.cell(row, name)
            variable = self.model.variables[name]
            if text and variable.series and (variable.categorical or self.model.member_named(name, text) is not None):
                values[name] = self.model.amount(name, text)
            elif _PLAINLY_ARITHMETIC.search(text) and is_arithmetic(text) and not text.startswith("="):
                values[name] = self.conversions[name](self.model.amount(name, text))
            elif cell := self.file.quantity(row, name):
                values[name] = self._conversion_of_cell(name, text, cell[1])(cell[0])
        return values

    def _conversion_of_cell(self, name: str, text: str, unit: str) -> Conversion:
        if unit == self.file.columns[name].unit:
            return self.conversions[name]
        if isinstance(text, Stored) and not self.model.units.converts(unit, self.model.variables[name].unit):
            own = self.model.variables[name].unit or "a plain number"
            warn(f"{self.file.path}: the format of {name} shows {unit}, which does not suit it; it is taken as {own}")
            return self.conversions[name]
        return self._conversion(name, unit)


def with_points(request: Request, path: Path, decimal: str | None = None) -> Request:
    """Return the request with a file of measurements to lay over the chart."""
    model = interpret(request)
    cases = Cases(model, read_columns(model, path, 2, decimal=decimal))
    axes = [model.resolve(name) for panel in model.panels for name in (panel.x, *several(panel.y))]
    free = [
        name for name in dict.fromkeys([*axes, *cases.names]) if name in cases.names and name not in model.parameters
    ]
    if len(free) < 2:
        raise ChartError(f"{path} needs columns for two of {', '.join(model.problem.shown)}")
    limits.at_most(len(cases.file.rows), limits.TABLE_ROWS, "points to draw")
    x, y = free[:2]
    if others := [name for name in cases.names if name not in (x, y)]:
        warn(f"{path}: the points are placed by {x} and {y}; {', '.join(others)} is not used")
    pairs = []
    for row in measured_rows(cases.file):
        try:
            values = cases.values(row)
            for name in (x, y):
                if name not in values:
                    raise ChartError(f"{name} is missing")
                if values[name] <= 0 < model.problem.ranges.get(name, (0, 0))[0]:
                    raise ChartError(
                        f"{name} = {values[name]:g} is zero or negative, and its scale has only positive values"
                    )
        except ChartError as error:
            raise cases.file.at(row, error) from None
        pairs.append((values[x], values[y]))
    return replace(request, points=Points(of=(x, y), values=tuple(pairs), label=in_every_language("measured")))
