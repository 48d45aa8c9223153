"""Solves a whole file of cases. Every row keeps its place, with its answers or the reason that it has none."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nomograms.data.batch.columns import Cases, columns_of, read_columns
from nomograms.data.files.cells import Row, Stored, Verbatim
from nomograms.data.files.datafile import read_data
from nomograms.data.files.headers import Wanted
from nomograms.data.files.totals import note_totals
from nomograms.data.files.writing import as_typed
from nomograms.model.formulas import is_set
from nomograms.model.interpret import draft, interpret
from nomograms.model.model import Model
from nomograms.model.overrides import overridden
from nomograms.model.request import Column, Request
from nomograms.model.settings import unit_in
from nomograms.model.values import typed_values, with_level_names
from nomograms.solving.solve import cautions, neighbours, solutions_of
from nomograms.support.errors import ChartError, holding_notes, quoted, warn

_DECIMAL = re.compile(r"[-+−]?[0-9.,][0-9.,\s'’]*(?:[eE][-+−]?[0-9]+)?")
_EXPLAINED = 1000  # finding why a row has no solution takes far longer than solving one


@dataclass(slots=True)
class Case:
    row: Row
    given: dict[str, float] = field(default_factory=dict)
    solutions: list[dict[str, float]] = field(default_factory=list)
    note: str = ""


class SolvedTable:
    def __init__(self, request: Request, path: Path, values: Mapping[str, str], decimal: str | None = None) -> None:
        """The `values` are for the rows that do not give their own."""
        with holding_notes():
            model = draft(request, values)
            letters = _letters_with_columns(model, path, values) if request.is_typed else {}
            model = draft(request, {**letters, **values}) if letters else model
        file = read_columns(model, path, 1, decimal=decimal, may_declare=True)
        given: dict[str, Any] = {model.resolve(key): value for key, value in values.items()}
        for name, column in columns_of(file).items():
            if column.is_filled or name not in given:
                given[name] = column._replace(unit=unit_in(given.get(name)) or column.unit)
        model = self.model = interpret(request, given)
        self.source = Cases(model, file)
        common = {name: float(value) for name, value in typed_values(model, values).items()}
        self._note_units_of_answers()
        note_totals(self.source.file)
        defaults = [f"{n} = {v:g}" for n, v in {**model.parameters, **common}.items() if n not in self.source.names]
        if defaults and (unused := self.source.file.unused_numbers()):
            warn(
                f"{path}: the column {', '.join(map(quoted, unused[:12]))} is not used, and every row takes "
                f"{', '.join(defaults)}; to use a column, head it with a variable's name"
            )
        self.cases = [Case(row) for row in self.source.file.rows]
        # Rows that give the same variables are solved together, unless a parameter moves a range.
        moving = any(isinstance(end, str) for v in model.variables.values() for end in v.range or ())
        groups = defaultdict(list)
        for case in self.cases:
            try:
                case.given = {**common, **self.source.values(case.row)}
            except ChartError as error:
                case.note = str(error)
                continue
            fixed = tuple((n, v) for n, v in case.given.items() if moving and n in model.parameters)
            groups[tuple(case.given), fixed].append(case)
        for (names, fixed), cases in groups.items():
            try:
                self._solve(
                    overridden(model, with_level_names(model, dict(fixed))),
                    [n for n in names if n not in dict(fixed)],
                    cases,
                )
            except ChartError as error:
                for case in cases:
                    case.note = str(error)

    @staticmethod
    def _solve(model: Model, names: list[str], cases: list[Case]) -> None:
        found = solutions_of(model, {name: np.array([case.given[name] for case in cases]) for name in names})
        for solution in found:
            table = np.array([np.broadcast_to(column, len(cases)) for column in solution.values()])
            for i in np.flatnonzero(np.isfinite(table).all(axis=0)):
                cases[i].solutions.append(dict(zip(solution, table[:, i].tolist())))
        doubtful = any(any(cautions(model, solution)) for solution in found)
        failures = 0
        for case in cases:
            failures += not case.solutions
            try:
                if not case.solutions and failures > _EXPLAINED:
                    raise ChartError("no solution")
                case.solutions = case.solutions or solutions_of(model, case.given)
            except ChartError as error:
                case.note = str(error)
                continue
            notes = [f"{len(case.solutions)} solutions"] * (len(case.solutions) > 1)
            for solution in case.solutions if model.series else ():
                sides = neighbours(model, solution, case.given)
                for side, value in with_level_names(model, sides).items():
                    notes += [] if value is None else [f"{side}: {value if isinstance(value, str) else f'{value:g}'}"]
            notes += [text for solution in case.solutions for text in cautions(model, solution)] if doubtful else []
            case.note = "; ".join(dict.fromkeys(notes))

    def _note_units_of_answers(self) -> None:
        """Name the unit of each column that is written under a bare heading, unless the user gave that unit."""
        for name, variable in self.model.variables.items():
            has_other_scale = variable.graduated and name not in (*self.source.names, *self.model.parameters)
            if (name in self.model.derived_units or has_other_scale) and not self._unit_in_heading(name):
                warn(
                    f"the column {name} is in {variable.unit}" if variable.unit else f"the column {name} is a fraction"
                )

    def _unit_in_heading(self, name: str) -> str:
        """Return the unit for a column's heading. A derived one is written if the file's headings have units."""
        columns = self.source.file.columns
        if name in columns:
            return columns[name].unit
        has_units = any(column.unit and not is_set(self.model.variables[own]) for own, column in columns.items())
        return self.model.variables[name].unit if has_units and name in self.model.derived_units else ""

    def rows(self) -> Iterator[list[str | float | None]]:
        """Yield the file's own columns, then those that it lacked, then any further roots, then the notes."""
        file = self.source.file
        free = [name for name in self.model.variables if name not in self.model.parameters]
        added = [(name, 0) for name in free if name not in file.columns]
        solved = [name for name in free if any(len(c.solutions) > 1 and name not in c.given for c in self.cases)]
        added += [(name, root) for root in range(1, max(len(case.solutions) for case in self.cases)) for name in solved]
        header: list[str | float | None] = list(file.header)
        for name, column in file.columns.items():
            header[column.place] = self._heading(name, 0)
        taken = [heading.casefold() for heading in file.header]
        note = next((word for word in ("note", "outcome") if word not in taken), "outcome of solving")
        yield [*header, *(self._heading(name, root) for name, root in added), note]
        for case in self.cases:
            cells: list[str | float | None] = [case.row.cell(place) for place in range(len(header))]
            for name, column in file.columns.items():
                value = self._value(case, name, 0)
                cell = case.row.cell(column.place)
                if value is not None and not _is_kept(cell, name, self.model):
                    cells[column.place] = value if isinstance(value, str) else as_typed(value, cell)
            surplus = " | ".join(filter(None, case.row.cells[len(header) :]))
            told = f"{case.note} (left over: {surplus})" if surplus else case.note
            yield [*cells, *(self._value(case, name, root) for name, root in added), told]

    def _heading(self, name: str, root: int) -> str:
        unit = self._unit_in_heading(name)
        return name + (f" #{root + 1}" if root else "") + (f" ({unit})" if unit else "")

    def _value(self, case: Case, name: str, root: int) -> float | str | None:
        """Return a variable's value in one of a case's solutions, in the unit of its column."""
        if root < len(case.solutions):
            value = case.solutions[root][name]
        elif root == 0 and name in case.given:
            value = case.given[name]
        else:
            return None
        if self.model.variables[name].categorical:
            return with_level_names(self.model, {name: value})[name]
        return self.source.conversions[name].back(value) if name in self.source.conversions else value


def _letters_with_columns(model: Model, path: Path, values: Mapping[str, str]) -> dict[str, Column]:
    """Return the letters of a name such as nRT that have columns, if too few values are given without them."""
    words = [name for name in model.variables if name.isalpha() and len(name) > 1]
    wanted = {name: Wanted() for name in (*model.variables, *"".join(words))}
    try:
        headed = read_data(path, wanted, 1).columns.keys() if words else set[str]()
    except ChartError:  # the file is read again, and its fault reported
        return {}
    given = {*headed, *map(model.resolve, values)} & set(model.relation.names)
    return {name: Column() for name in headed if name not in model.variables and len(given) < model.relation.freedom}


def _is_kept(cell: str, name: str, model: Model) -> bool:
    """Return whether a user's cell is written back as it was. Only a plain decimal is rewritten, with a point."""
    if isinstance(cell, Stored | Verbatim) or isinstance(model.variables[name].series, dict):
        return bool(cell)
    return bool(cell) and not _DECIMAL.fullmatch(cell)
