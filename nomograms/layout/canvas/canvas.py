"""A scene in the making."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from nomograms.layout.canvas.captions import Captions
from nomograms.layout.canvas.clearing import Clearing
from nomograms.layout.canvas.theme import Sizes, Theme
from nomograms.scene.marks import DECIMALS, Area, Line, Role, Text
from nomograms.scene.occupancy import EXAMPLE, LABEL, LINE, UNDEFINED, Occupancy
from nomograms.scene.rects import Bounds, Rect
from nomograms.scene.sheet import DrawnFamily, DrawnScale, Label, Scene
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited
from nomograms.typeset.boxes import Box
from nomograms.typeset.fonts import Typeface
from nomograms.typeset.lettering import SMALLEST, Type

# Line weights on A4, in mm.
HAIR, THIN, MEDIUM, BOLD = 0.08, 0.14, 0.25, 0.45
# Numbers and names are repeated at most so far apart, in mm, which puts some on every A4 tile.
REPEAT_MM = 170
# What is drawn over what.
SHADE, GRID, INK, TOP = range(4)

_CIRCLE = plane.xy(np.cos(np.linspace(0, 2 * np.pi, 25)), np.sin(np.linspace(0, 2 * np.pi, 25)))
_AROUND = [(math.cos(i * math.pi / 8), math.sin(i * math.pi / 8)) for i in range(16)]


def lean(component: float) -> float:
    """How far a box set beside a point stands off it, in half sides, for one component of the direction."""
    return max(-1.0, min(1.0, 1.6 * component))


def to_the_dot(points: Array) -> Array:
    """As a file will have them."""
    return points.round(DECIMALS) + 0.0


def _all_to_the_dot(paths: Sequence[Array]) -> tuple[Array, ...]:
    points = to_the_dot(np.concatenate(paths))
    return tuple(points[start:stop] for start, stop in pairwise([0, *accumulate(map(len, paths))]))


class _Shape(NamedTuple):
    layer: int
    uncut: bool  # it has yet to give way to lettering
    mark: Line | Area


class Canvas:
    def __init__(self, width: float, height: float, captions: Captions, theme: Theme, sizes: Sizes) -> None:
        self.width, self.height = width, height
        self.captions, self.model, self.theme, self.sizes = captions, captions.model, theme, sizes
        self.detail = sizes.detail
        typeface = Typeface(self.model.spec.style.font, self.model.path.parent if self.model.path else None)
        self.numbers = Type(typeface, captions.language, sizes.number, theme.ink, max(sizes.least, SMALLEST))
        self.main, self.is_wall = self.numbers.sized(sizes.main), sizes.main > sizes.number
        self.boldness = 1.7 if self.is_wall else 1  # of the lines that must show across a room
        self.captioning = self.numbers.sized(max(1.1 * sizes.number, 0.5 * sizes.main))
        self.headings, self.notes = self.numbers.sized(sizes.heading), self.numbers.sized(sizes.note)
        self.bounds = Bounds(0, 0, width, height)  # where lettering that looks for a place may go
        self.occupied = Occupancy(7 * self.detail)
        self.labels: list[Label] = []
        self.scales: list[DrawnScale] = []
        self.families: list[DrawnFamily] = []
        self.links: list[Link] = []
        self.remarks: list[str] = []  # for standard error
        self.footnotes: list[str] = []  # captions that had no room on the chart
        self._shapes: list[_Shape] = []
        self._texts: list[Text] = []

    def line(
        self,
        paths: Iterable[Array],
        weight: float,
        colour: str | None = None,
        dash: Sequence[float] = (),
        *,
        tag: str | None = LINE,
        layer: int = INK,
        role: Role | None = None,
        cleared: bool = False,
        reserved: bool = False,
    ) -> None:
        """Lettering keeps off a line tagged LINE. Any other gives way to lettering, unless it is `cleared` already."""
        dashes = tuple(round(length * self.detail, 2) for length in dash)
        mark = Line(tuple(paths), width := self.width_of(weight), colour or self.theme.ink, dashes, role, tag == LINE)
        self._shapes.append(_Shape(layer, not (mark.firm or cleared), mark))
        for path in mark.paths if tag and not reserved else ():
            self.occupied.add_path(path, width, str(tag))

    def stations(self, length: float) -> Array:
        """The shares of a long line at which its name or number is repeated."""
        pitch = REPEAT_MM * max(self.sizes.zoom / 2, 1)
        count = math.ceil(length / pitch) if length > 1.55 * pitch and self.sizes.sheet > 1.1 else 1
        return np.arange(1, count) / count

    def width_of(self, weight: float) -> float:
        return round(weight * self.theme.weight * self.detail, 3)

    def area(self, rings: Iterable[Array], colour: str, layer: int = SHADE) -> None:
        self._shapes.append(_Shape(layer, False, Area(tuple(rings), colour)))

    def dot(self, point: Array, colour: str, filled: bool = True, radius: float = 0.65) -> None:
        """An open dot leaves the tick or crossing under it in view."""
        ring = point + radius * self.detail * _CIRCLE
        if filled:
            self.area([ring], colour, TOP)
        else:
            self.line([ring], MEDIUM * 0.8, colour, tag=None, layer=TOP)
        self.occupied.add(Rect(point[0], point[1], 1, 0, radius * self.detail, radius * self.detail), LINE)

    @staticmethod
    def rect(box: Box, centre: Iterable[float], angle: float = 0.0) -> Rect:
        x, y = map(float, centre)
        return Rect(x, y, math.cos(math.radians(angle)), math.sin(math.radians(angle)), box.width / 2, box.height / 2)

    def fits(self, rect: Rect, margin: float = 0.25, bounds: Bounds | None = None) -> bool:
        return rect.within(bounds or self.bounds) and self.occupied.is_free(
            rect.grown(margin * self.detail, margin * self.detail)
        )

    def put(self, box: Box, rect: Rect) -> None:
        origin = np.array([-box.width / 2, (box.below - box.above) / 2])
        angle = round(math.degrees(math.atan2(rect.uy, rect.ux)), 2) + 0.0
        for text in box.texts:
            u, v = text.x - box.width / 2, text.y + (box.below - box.above) / 2
            x, y = rect.x + u * rect.ux - v * rect.uy, rect.y + u * rect.uy + v * rect.ux
            if text.text.strip():
                self._texts.append(text._replace(x=round(x, 3), y=round(y, 3), angle=angle, label=len(self.labels)))
        for shape in box.shapes:
            moved = tuple((p + origin) @ [[rect.ux, rect.uy], [-rect.uy, rect.ux]] + rect[:2] for p in shape.paths)
            self._shapes.append(_Shape(TOP, False, replace(shape, paths=moved)))
        self.labels.append(Label(rect))
        self.occupied.add(rect, LABEL)

    def assign(self, role: Role, anchor: Sequence[float] | None = None, on_leader: bool = False) -> None:
        """Says whose the label that was put last is."""
        self.labels[-1] = Label(
            self.labels[-1].rect, role, None if anchor is None else (anchor[0], anchor[1]), on_leader
        )

    def put_at(self, box: Box, x: float, top: float, align: float = 0.0) -> None:
        """Hangs a box from a point, wherever that may be."""
        self.put(box, self.rect(box, (x + box.width * (0.5 - align), top - box.height / 2)))

    def put_first(self, box: Box, rects: Iterable[Rect], margin: float = 0.25, bounds: Bounds | None = None) -> bool:
        found = next((rect for rect in rects if self.fits(rect, margin, bounds)), None)
        if found:
            self.put(box, found)
        return found is not None

    def beside(self, box: Box, point: Iterable[float], way: Iterable[float], distance: float) -> Rect:
        """A level box whose nearest side or corner lies some way from a point."""
        (x, y), (dx, dy) = point, way
        x += dx * distance + box.width / 2 * lean(dx)
        y += dy * distance + box.height / 2 * lean(dy)
        return self.rect(box, (x, y))

    def callout(
        self,
        box: Box,
        point: Array,
        way: Iterable[float],
        distances: Sequence[float] = (1.4, 2.4, 4.5, 7, 10, 14),
        bounds: Bounds | None = None,
        leader: bool = True,
        margin: float = 0.5,
        strictness: Sequence[bool] = (True, False),
    ) -> bool:
        """Puts a box as near a point as there is room, by preference in one direction, with a leader if it is far."""
        wx, wy = way
        ways = sorted(_AROUND, key=lambda w: round(-(w[0] * wx + w[1] * wy), 6))
        trials = sorted(
            ((d, w) for d in distances for w in ways), key=lambda t: round(t[0] * (2 - t[1][0] * wx - t[1][1] * wy), 6)
        )
        for strict in strictness:  # at first, keep off even the lines that would give way, and let no leader cross one
            for distance, direction in trials:
                rect = self.beside(box, point, direction, distance * self.detail)
                ends = point + np.outer([1.0, distance - 0.5], direction) * self.detail
                far = leader and distance > 3
                if not self.fits(rect, margin, bounds) or (
                    strict and EXAMPLE in self.occupied.tags(rect.grown(0.4, 0.4))
                ):
                    continue
                outer = Rect.between(point + 2.4 * self.detail * np.array(direction), ends[1], 1.2)
                if far and (
                    LABEL in self.occupied.tags(Rect.between(ends[0], ends[1], 0.5))
                    or (strict and self.occupied.tags(outer) & {LINE, EXAMPLE})
                ):
                    continue
                if far:
                    self.line([ends], THIN, box.texts[0].colour, tag=EXAMPLE)
                self.put(box, rect)
                return True
        return False

    def clearing(self) -> Clearing:
        return Clearing([label.rect.grown(0.45 * self.detail, 0.3 * self.detail) for label in self.labels])

    def scene(self, title: str) -> Scene:
        """Lines give way to the lettering that is there now. What is added later must keep off them."""
        clearing, shapes = self.clearing(), []
        for layer, uncut, mark in sorted(self._shapes, key=lambda shape: shape.layer):
            if paths := clearing.cleared(mark.paths) if uncut else mark.paths:
                shapes.append(_Shape(layer, False, replace(mark, paths=_all_to_the_dot(paths))))
        self._shapes = shapes
        points = [path for shape in shapes for path in shape.mark.paths]
        if points and not np.isfinite(np.concatenate(points)).all():
            raise Unsuited(UNDEFINED)
        return Scene(
            self.width, self.height, title, tuple(shape.mark for shape in shapes), tuple(self._texts),
            tuple(self.labels), tuple(self.scales), tuple(self.families), tuple(self.links), self.model.problem.inputs,
        )  # fmt: skip
