"""A file's columns as values of a chart's variables."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from nomograms import limits
from nomograms.data.cells import Row
from nomograms.data.datafile import read_data
from nomograms.data.headers import Wanted
from nomograms.data.totals import measured_rows
from nomograms.errors import ChartError, warn
from nomograms.model.chartfile.schema import Points, in_language, several
from nomograms.model.model import Model
from nomograms.wording import in_every_language


class Cases:
    def __init__(
        self,
        model: Model,
        path: Path,
        least: int,
        extra: Mapping[str, Wanted] | None = None,
        decimal: str | None = None,
    ) -> None:
        """A column goes by a variable's name or label. `extra` names columns that are not variables."""
        wanted = {
            name: Wanted([in_language(v.label, "en"), in_language(v.label, "fr")], v.unit)
            for name, v in model.variables.items()
        }
        self.model = model
        self.file = read_data(path, {**wanted, **(extra or {})}, least, model.units, decimal)
        self.names = [name for name in self.file.columns if name in model.variables]
        self.conversion = cache(lambda unit, name: model.conversion(name, unit))
        for name in self.names:
            place, unit = self.file.columns[name]
            try:
                # In h_in, "in" may be inches or the inlet.
                if self.conversion(unit, name)(1.0) != 1 and self.file.header[place].endswith(("_in", "_min", "_m")):
                    warn(f"{path}: the column {self.file.header[place]} is read as {name} in {unit}")
            except ChartError as error:
                raise ChartError(f"{path}, the column of {name}: {error}") from None

    def values(self, row: Row) -> dict[str, float]:
        """Those given in a row, in the chart's units."""
        found = {}
        for name in self.names:
            text = row.cell(self.file.columns[name].place)
            if self.model.member_named(name, text) is not None:
                found[name] = self.model.amount(name, text)
            elif cell := self.file.quantity(row, name):
                found[name] = self.conversion(cell[1], name)(cell[0])
        return found


def with_points(model: Model, path: Path) -> Model:
    """The chart with a file of measurements laid over it."""
    cases = Cases(model, path, 2)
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
    points = Points(of=(x, y), values=tuple(pairs), label=in_every_language("measured"))
    kind = (
        model.spec.kind
        if model.panels or model.spec.kind == "curves"
        else ("curves", "intersection")[model.relation.freedom > 1]
    )
    return model.with_spec(replace(model.spec, kind=kind, points=(*model.spec.points, points)))
