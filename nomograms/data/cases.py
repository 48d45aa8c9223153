"""Solves a whole file of cases. Every row keeps its place, with its answers or the reason that it has none."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from nomograms.data.cells import Row
from nomograms.data.columns import Cases
from nomograms.data.totals import note_totals
from nomograms.errors import ChartError, quoted, warn
from nomograms.model.loading import overridden, ready_for, with_declarations
from nomograms.model.model import Model
from nomograms.solving.solve import cautions, neighbours, solutions_of

_EXPLAINED = 1000  # finding why a row has no solution takes far longer than solving one


@dataclass(slots=True)
class Case:
    row: Row
    given: dict[str, float] = field(default_factory=dict)
    solutions: list[dict[str, float]] = field(default_factory=list)
    note: str = ""


class SolvedTable:
    def __init__(self, model: Model, path: Path, values: Mapping[str, str], decimal: str | None = None) -> None:
        """The `values` are for the rows that do not give their own."""
        model = with_declarations(model, values)
        self.source = Cases(model, path, 1, decimal=decimal)
        model = self.model = self.source.model = ready_for(model, [*map(model.resolve, values), *self.source.names])
        common = model.amounts(values)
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
                self._solve(overridden(model, dict(fixed)), [n for n in names if n not in dict(fixed)], cases)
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
                notes += [f"{side}: {value:g}" for side, value in sides.items() if value is not None]
            notes += [text for solution in case.solutions for text in cautions(model, solution)] if doubtful else []
            case.note = "; ".join(dict.fromkeys(notes))

    def rows(self) -> Iterator[list[str | float | None]]:
        """The file's own columns, then those that it lacked, then any further roots, then the notes."""
        file, model = self.source.file, self.model
        free = [name for name in model.variables if name not in model.parameters]
        added = [name for name in free if name not in file.columns]
        solved = [name for name in free if any(len(c.solutions) > 1 and name not in c.given for c in self.cases)]
        further = [(name, i) for i in range(1, max(len(case.solutions) for case in self.cases)) for name in solved]
        header: list[str | float | None] = list(file.header)
        units = {name: self.source.conversion(column.unit, name) for name, column in file.columns.items()}

        def heading(name: str, root: str = "") -> str:
            return (
                f"{name}{root} ({file.columns[name].unit})"
                if name in file.columns and file.columns[name].unit
                else name + root
            )

        def value(case: Case, name: str, root: int = 0) -> float | None:
            found = (
                case.solutions[root][name] if root < len(case.solutions) else case.given.get(name) if not root else None
            )
            return units[name].back(found) if found is not None and name in units else found

        for name, column in file.columns.items():
            header[column.place] = heading(name)
        note = next(
            word
            for word in ("note", "outcome", "outcome of solving")
            if word not in map(str.casefold, file.header) or " " in word
        )
        yield [*header, *added, *(heading(name, f" #{i + 1}") for name, i in further), note]
        for case in self.cases:
            cells: list[str | float | None] = [case.row.cell(place) for place in range(len(header))]
            for name, column in file.columns.items():
                cells[column.place] = cells[column.place] if (found := value(case, name)) is None else found
            surplus = " | ".join(filter(None, case.row.cells[len(header) :]))
            told = f"{case.note} (left over: {surplus})" if surplus else case.note
            yield [*cells, *(value(case, name) for name in added), *(value(case, *root) for root in further), told]
