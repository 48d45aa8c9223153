"""Lays a reconstruction over a scan, and reads values off the scan."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from nomograms import limits, plane
from nomograms.arrays import Array
from nomograms.compare.calibration import calibrate
from nomograms.compare.ink import Finding, features_of, measure
from nomograms.data.columns import Cases
from nomograms.data.datafile import DataFile, read_data
from nomograms.data.headers import Wanted
from nomograms.errors import ChartError
from nomograms.geometry.locus import Locus
from nomograms.sheet.plate import Plate

_INK, _POINT, _SUSPECT = (225, 20, 50, 200), (0, 100, 220, 255), (255, 140, 0, 255)


class Overlay:
    def __init__(self, plate: Plate, scan: Image.Image, points: Path, panel: int = 1) -> None:
        self.plate, self.scan, self.model, frames = plate, scan, plate.captions.model, plate.drawn.frames
        if not 1 <= panel <= max(len(frames), 1) or (frames and not frames[panel - 1].y.name):
            raise ChartError(f"the chart has no panel {panel} with two axes")
        self.frame = frames[panel - 1] if frames else None
        # Plain x and y mean pixels, unless the chart has variables of those names.
        taken = {name.casefold() for name in self.model.variables}
        self.columns = {
            f"p{axis}": Wanted(
                [
                    name
                    for name in (axis, f"pixel_{axis}", f"pixel {axis}", f"{axis}_px", f"{axis}_pixel", other)
                    if name not in taken
                ],
                "",
            )
            for axis, other in (("x", "column"), ("y", "row"))
        }
        cases = Cases(self.model, points, 3, self.columns)
        limits.at_most(len(cases.file.rows), limits.LIST_ITEMS, "control points")
        self.rows, self.pixels, paper = cases.file.rows, self._pixels(cases.file), []
        pinned: set[str] = set()
        for row in self.rows:
            try:
                values = cases.values(row)
                paper.append(self._place(values))
            except ChartError as error:
                raise cases.file.at(row, error) from None
            pinned.update(values)
        pinned -= {self.model.problem.answer} if pinned >= set(self.model.problem.shown) else set()
        self.features = list(features_of(plate, self.frame, pinned))
        self.calibration = calibrate(np.array(paper), self.pixels, any_order=not self.frame)

    def _pixels(self, file: DataFile) -> Array:
        if not self.columns.keys() <= file.columns.keys():
            raise ChartError(f"{file.path} needs columns px and py, for pixels from the left and from the top")
        found = []
        for row in file.rows:
            try:
                x, y = (file.quantity(row, name) for name in self.columns)
                if not x or not y:
                    raise ChartError("px or py is missing")
                if not (-1 <= x[0] <= self.scan.width and -1 <= y[0] <= self.scan.height):
                    raise ChartError(
                        f"({x[0]:g}, {y[0]:g}) is off the scan, which is {self.scan.width} by {self.scan.height} pixels"
                    )
            except ChartError as error:
                raise file.at(row, error) from None
            found.append((x[0], y[0]))
        return np.array(found)

    def _place(self, values: dict[str, float]) -> Array:
        """Where a control point lies on the reconstruction."""
        if not self.frame:
            scales = [scale for scale in self.plate.drawn.plan.scales if scale.name in values]
            if len(values) != 1 or not scales:
                raise ChartError("on an alignment chart a control point has one value, on one scale")
            (value,) = values.values()
            point = max(scales, key=lambda scale: scale.span[0] <= value <= scale.span[1]).point(value)
        else:
            free = self.model.problem.relation.unbounded()
            x, y = (free.first(values, axis.name) for axis in (self.frame.x, self.frame.y))
            point = self.frame.point(x, y)
        if not np.isfinite(point).all():
            raise ChartError("a value is zero or negative on a logarithmic scale, or beyond a table")
        return point

    def findings(self) -> list[Finding]:
        grey = np.asarray(self.scan.convert("L"))
        return measure(grey, self.calibration, self.features)

    def read(self, path: Path) -> Iterator[list[str | float | None]]:
        """The rows of a file of pixel positions, each followed by its values."""
        file = read_data(path, self.columns, 2)
        pixels = self._pixels(file)
        points, relation = self.calibration.paper(pixels), self.model.problem.relation
        if not self.frame:
            scales = [scale for scale in self.plate.drawn.plan.scales if not scale.turning]
            away = np.array([plane.nearest_on(scale.spine, points)[0] for scale in scales])
            on = (away <= away.min(axis=0) + 0.01) & (away < 4 * self.plate.sizes.sheet)
            columns = {scale.name: np.full(len(points), np.nan) for scale in scales}
            for scale, near in zip(scales, on):
                columns[scale.name][near] = scale.read(points[near]) if near.any() else []
            notes = np.where(on.any(axis=0), "", "not on any scale")
        else:
            axes = dict(zip((self.frame.x.name, self.frame.y.name), self.frame.values(points)))
            names = self.model.problem.shown if relation.freedom == 2 else ()
            columns = axes | {name: relation.unbounded().first(axes, name) for name in names}
            notes = np.where(self.frame.holds(points, 0.3), "", "outside the frame, so extrapolated")
        own = [i for i in range(len(file.header)) if i not in (column.place for column in file.columns.values())]
        yield ["px", "py", *(file.header[i] for i in own), *columns, "note"]
        for i, row in enumerate(file.rows):
            values = [float(f"{column[i]:.6g}") for column in columns.values()]
            yield [*pixels[i], *map(row.cell, own), *values, str(notes[i])]

    def picture(self) -> Image.Image:
        """The scan, enlarged if it is small, with the reconstruction in red and the control points ringed."""
        zoom = max(1, min(2400 // max(self.scan.size), 4))
        picture = self.scan.resize((self.scan.width * zoom, self.scan.height * zoom), Image.Resampling.BICUBIC)
        picture = picture.point(lambda level: 105 + level * 150 // 255)  # faded, so that red shows on black
        pen, weight = ImageDraw.Draw(picture, "RGBA"), max(1, round(max(picture.size) / 1300))
        onto = self.calibration.pixels
        if self.frame:
            curves = [own for f, _, own in self.plate.drawn.curves if isinstance(f, Locus) and f.frame is self.frame]
            paths = [onto(path) for own in curves for path in own]
            paths += [onto(self.frame.outline), *(onto(f.stations[[0, -1]]) for f in self.features if f.is_reference)]
        else:
            paths = [onto(ruler.scale.spine) for ruler in self.plate.drawn.rulers]
            for feature in self.features:
                foot, arm = onto(feature.stations), max(self.scan.size) * np.array([[0.015], [-0.015]])
                paths.append(
                    foot + arm * plane.left_of(plane.unit(onto(feature.stations + 0.01 * feature.normals) - foot))
                )
        for path in paths:
            if np.abs(path).max() < 1e5:
                pen.line(((path + 0.5) * zoom - 0.5).ravel().tolist(), _INK, weight)
        for i, (row, (x, y)) in enumerate(zip(self.rows, (self.pixels + 0.5) * zoom)):
            colour, r = _SUSPECT if i == self.calibration.suspect else _POINT, 7 * weight
            pen.ellipse((x - r, y - r, x + r, y + r), outline=colour, width=weight + 1)
            pen.text((x + r, y - 3 * r), f"row {row.number}", colour, font_size=2 * r)
        return picture
