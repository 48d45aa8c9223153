"""Control points: pixels of a scan whose values the user has read."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nomograms.data.batch.columns import Cases, read_columns
from nomograms.data.files.datafile import DataFile
from nomograms.data.files.headers import Wanted
from nomograms.model.model import Model
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError


class Control(NamedTuple):
    row: int
    pixel: Array
    values: Mapping[str, float]


def pixel_columns(model: Model) -> dict[str, Wanted]:
    """Plain x and y mean pixels, unless the chart has variables of those names."""
    taken, found = {name.casefold() for name in model.variables}, {}
    for axis, other in (("x", "column"), ("y", "row")):
        names = axis, f"pixel_{axis}", f"pixel {axis}", f"{axis}_px", f"{axis}_pixel", other
        found[f"p{axis}"] = Wanted([name for name in names if name not in taken], "")
    return found


def pixels_in(file: DataFile, size: tuple[int, int]) -> Array:
    if not {"px", "py"} <= file.columns.keys():
        raise ChartError(f"{file.path} needs columns px and py, for pixels from the left and from the top")
    found = []
    for row in file.rows:
        try:
            x, y = (file.quantity(row, name) for name in ("px", "py"))
            if not x or not y:
                raise ChartError("px or py is missing")
            if not (-1 <= x[0] <= size[0] and -1 <= y[0] <= size[1]):
                raise ChartError(f"({x[0]:g}, {y[0]:g}) is off the scan, which is {size[0]} by {size[1]} pixels")
        except ChartError as error:
            raise file.at(row, error) from None
        found.append((x[0], y[0]))
    return np.array(found).reshape(-1, 2)


def read_controls(model: Model, path: Path, size: tuple[int, int]) -> list[Control]:
    cases, found = Cases(model, read_columns(model, path, 3, pixel_columns(model))), []
    limits.at_most(len(cases.file.rows), limits.LIST_ITEMS, "control points")
    for row, pixel in zip(cases.file.rows, pixels_in(cases.file, size)):
        try:
            found.append(Control(row.number, pixel, cases.values(row)))
        except ChartError as error:
            raise cases.file.at(row, error) from None
    return found
