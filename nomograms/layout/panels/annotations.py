"""What a chart file lays over a grid: bands, extra lines, measured points and marked points."""

from collections.abc import Mapping

import numpy as np

from nomograms.formula.domain.ranges import share_of
from nomograms.geometry.curves.locus import Locus
from nomograms.geometry.frame import Frame
from nomograms.geometry.panel import Panel
from nomograms.layout.canvas.canvas import BOLD, GRID, MEDIUM, THIN, Canvas
from nomograms.layout.canvas.linelabels import name_line
from nomograms.layout.canvas.theme import tint
from nomograms.model.chartfile.schema import Band, Mark
from nomograms.scene.marks import Role
from nomograms.scene.occupancy import EXAMPLE
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import DrawnFamily
from nomograms.scene.steps import Link
from nomograms.solving.solve import extremum, solutions_of
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Crowded

_FAR = (5, 8, 12, 17, 23, 30, 40)


class Annotations:
    """Lines and dots are drawn at once. Their captions wait for `letter`, when everything they must avoid is there."""

    def __init__(self, canvas: Canvas, panel: Panel, frame: Frame) -> None:
        self.canvas, self.panel, self.frame = canvas, panel, frame
        self.model, self.captions = canvas.model, canvas.captions
        self.inside = Bounds(*(frame.corner + 0.8), *(frame.corner + frame.size - 0.8))
        self.callouts: list[tuple[str, Array, bool]] = []
        self.strips: list[tuple[str, Array, bool]] = []
        self.rivals: list[Array] = []  # every curve that a name might be taken to belong to
        self.named: list[tuple[str, list[Array]]] = []

    def draw(self) -> None:
        spec = self.model.spec
        for band in spec.bands:
            self.band(band)
        for line, relation in self.model.lines:
            if set(relation.names) == {self.frame.x.name, self.frame.y.name}:
                locus = Locus(self.frame, relation, self.frame.y.name)
                if paths := locus.visible and locus.lines()[0]:
                    self.canvas.line(paths, BOLD, role=Role(self.enter(line.formula, None, 1, line.formula), "line"))
                    self.named.append((self.captions.filled(line.label, {}) or f"`{line.formula}`", paths))
            elif line.governs:
                self.canvas.remarks.append(f"the line {line.formula!r} has no place on these axes; it is left out")
            elif len(self.model.panels) < 2:
                raise ChartError(f"the line {line.formula!r} must relate the two axes, and nothing else")
        for points in spec.points:
            pairs = zip(map(self.model.resolve, points.of), np.array(points.values).reshape(-1, 2).T)
            columns = {name: self.model.from_own_unit(name, values) for name, values in pairs}
            self.points(columns, self.captions.filled(points.label, {}))
        for mark in spec.marks:
            self.mark(mark)

    def enter(self, called: str, name: str | None, lines: int, formula: str | None = None) -> str:
        """Makes some lines known to the scene, and gives their key."""
        panel = self.panel
        key = panel.key(f"{called} ({len(self.canvas.families) + 1})")
        self.canvas.families.append(DrawnFamily(key, name, lines, formula))
        self.canvas.links.append(Link("meet", (panel.key(panel.x.name), panel.key(panel.y.name), key)))
        return key

    def band(self, band: Band) -> None:
        canvas, frame, name = self.canvas, self.frame, self.model.resolve(band.of)
        span, label = self.model.span(name, band.range), self.captions.filled(band.label, {})
        colour = tint(canvas.theme.grid if band.warn else canvas.theme.colour(0), 0.16 if band.warn else 0.11)
        free = self.model.problem.relation.unbounded()
        upright = name != frame.y.name
        if name in (frame.x.name, frame.y.name) or free.freedom == 1:
            axis = frame.x if upright else frame.y
            ends = np.sort(axis.share(np.clip(free.first({name: np.array(span)}, axis.name), *axis.span)))
            if ends[1] > ends[0]:
                shares = plane.xy(ends[[0, 1, 1, 0]], [0, 0, 1, 1])
                ring = frame.corner + frame.size * (shares if upright else shares[:, ::-1])
                canvas.area([ring], colour)
                self.strips.append((label, ring, upright))
            return
        from contourpy import contour_generator

        steps = np.linspace(0, 1, 41)
        mesh = frame.corner + frame.size * plane.xy(*np.meshgrid(steps, steps))
        values = free.first(dict(zip((frame.x.name, frame.y.name), frame.values(mesh))), name)
        # Contours are interpolated, so they are found on the scale on which the variable is smoothest.
        reach = (float(np.nanmin(values)), float(np.nanmax(values))) if np.isfinite(values).any() else span
        if not (max(span[0], reach[0]) < min(span[1], reach[1])):
            return
        low, high = share_of(reach, np.clip(span, *reach)) + np.array([-1e-9, 1e-9])
        contours = contour_generator(
            mesh[..., 0], mesh[..., 1], np.ma.masked_invalid(share_of(reach, values)), fill_type="OuterOffset"
        )
        for outline, starts in zip(*contours.filled(low, high)):
            canvas.area(np.split(outline, starts[1:-1]), colour)
        locus = Locus(frame, free, frame.y.name, name)
        levels = [end for end in span if reach[0] < end < reach[1]]
        for level, paths in zip(levels, locus.lines(levels)):
            if paths and plane.arc_lengths(max(paths, key=len))[-1] > 1:
                role = Role(self.enter(f"the band of {name}", name, 1), "line", value=level)
                canvas.line(paths, MEDIUM, dash=(0.5, 0.8), tag=EXAMPLE, role=role)
        if (within := (values >= span[0]) & (values <= span[1])).any():
            self.callouts.append(
                (label, mesh[within][plane.length(mesh[within] - mesh[within].mean(axis=0)).argmin()], False)
            )

    def points(self, columns: Mapping[str, Array], label: str) -> None:
        frame = self.frame
        y = next((name for name in self.panel.curves if name in columns), None)
        if y is None or frame.x.name not in columns:
            relation = self.model.problem.relation.unbounded()
            if relation.freedom < 2:
                return
            columns, y = {name: relation.first(columns, name) for name in (frame.x.name, frame.y.name)}, frame.y.name
        places = frame.point(columns[frame.x.name], columns[y])
        shown = frame.holds(places)
        for place in places[shown]:
            self.canvas.dot(place, self.canvas.theme.ink, filled=False, radius=0.85)
            self.canvas.dot(place, self.canvas.theme.ink, radius=0.22)
        if not shown.all():
            rows = ", ".join(str(i + 1) for i in np.flatnonzero(~shown)[:12])
            self.canvas.remarks.append(
                f"{(~shown).sum()} of the points lie off the chart and are not drawn: numbers {rows}"
            )
        if shown.any():
            self.callouts.append((label, places[shown][int(0.7 * shown.sum())], True))

    def mark(self, mark: Mark) -> None:
        canvas, frame, model = self.canvas, self.frame, self.model
        given = model.amounts(mark.at)
        # More values than the formula leaves free make a point off the curve, such as an author's own reading.
        reading = len(given) > model.relation.freedom
        try:
            if given:
                rows = [given] if reading else solutions_of(model, given)
            else:
                rows = [extremum(model, model.resolve(mark.maximum or mark.minimum), 1 if mark.maximum else -1)]
        except ChartError as error:
            self.canvas.remarks.append(f"a mark is left out: {error}")
            return
        subject = model.resolve(mark.maximum or mark.minimum) if not given else None
        for row in rows:
            curves = sorted(
                (y for y in self.panel.curves if y in row and frame.x.name in row), key=lambda y: y != subject
            )
            places = [p for y in curves if frame.holds(p := frame.point(row[frame.x.name], row[y]))]
            for place in places:
                canvas.dot(place, canvas.theme.ink, filled=not reading, radius=0.8)
            if places and not reading:
                top = max(places, key=lambda place: place[1])
                canvas.line(
                    [np.array([top, [top[0], frame.corner[1]]])], THIN, dash=(0.4, 0.7), tag=EXAMPLE, layer=GRID
                )
            if places:
                self.callouts.append((self.captions.filled(mark.label, row), places[0], True))

    def letter(self, captioned: bool) -> None:
        """Only one panel of a chart is `captioned`."""
        canvas, captions, type = self.canvas, self.captions, self.canvas.captioning
        for label, paths in self.named:
            if not name_line(
                canvas,
                [captions.paragraph(type, label, ems * type.em) for ems in (40, 7)],
                paths,
                self.rivals,
                self.inside,
            ):
                raise Crowded("there is no room to name a line")
        for label, ring, upright in self.strips if captioned else ():
            box, middle = captions.paragraph(type, label), ring.mean(axis=0)
            along, across = np.ptp(ring, axis=0) * np.eye(2)[:: -1 if upright else 1]
            shares = sorted(np.linspace(-0.45, 0.45, 37), key=lambda share: abs(share + 0.2))
            rects = [
                canvas.rect(box, middle + along * s + across * t, 90 * upright)
                for t in (0, -0.27, 0.27)
                for s in shares
            ]
            rects.sort(key=lambda rect: EXAMPLE in canvas.occupied.tags(rect.grown(0.5, 0.5)))
            if label and not canvas.put_first(box, rects, 0.6, self.inside):
                self.callouts.append((label, middle, True))
        for label, place, leader in self.callouts if captioned else ():
            way = plane.unit(self.frame.corner + self.frame.size * [0.55, 0.55] - place + [0, 1e-3])
            boxes = [captions.paragraph(type, label, ems * type.em) for ems in (19, 13, 9)]
            boxes = [box for box in boxes if box.width * box.height < 0.09 * self.frame.size.prod()]
            distances = _FAR if leader else (0, *_FAR)
            if label and not any(
                canvas.callout(box, place, way, distances, self.inside, leader, 1.3, [strict])
                for strict in (True, False)
                for box in boxes
            ):
                letter = f"({chr(ord('a') + len(canvas.footnotes) % 26)})"
                canvas.footnotes.append(f"{letter} {label}.")
                if not canvas.callout(type(letter), place, way, (1.5, *distances), self.inside, leader):
                    raise Crowded("there is no room for the caption of a mark")
