"""A CSV file's columns as values of a chart's variables."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from nomograms import limits
from nomograms.chartfile.model import Model
from nomograms.chartfile.schema import Points, in_language, several
from nomograms.data.csvfile import CsvFile, Row, read_csv
from nomograms.errors import ChartError
from nomograms.wording import in_every_language


class Cases:
    def __init__(self, model: Model, path: Path, least: int, extra: Mapping[str, Sequence[str]] | None = None) -> None:
        """A column goes by a variable's name or label. `extra` names columns that are not variables."""
        names = {n: [in_language(v.label, "en"), in_language(v.label, "fr")] for n, v in model.variables.items()}
        self.model = model
        self.file: CsvFile = read_csv(path, {**names, **(extra or {})}, least)
        self.names = [name for name in self.file.columns if name in model.variables]
        self.conversion = cache(lambda unit, name: model.conversion(name, unit))
        for name in self.names:
            try:
                self.conversion(self.file.columns[name].unit, name)
            except ChartError as error:
                raise ChartError(f"{path}, the column of {name}: {error}") from None

    def values(self, row: Row) -> dict[str, float]:
        """Those given in a row, in the chart's units."""
        cells = {name: self.file.quantity(row, name) for name in self.names}
        return {name: self.conversion(cell[1], name)(cell[0]) for name, cell in cells.items() if cell}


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
    pairs = []
    for row in cases.file.rows:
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
