"""Draws one scale: its line, ticks, numbers and named marks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from nomograms.formula.domain.ranges import is_open, spread
from nomograms.geometry.scale import Scale
from nomograms.geometry.ticks.graduation import (
    FINE,
    MAIN,
    MAJOR,
    MIDDLE,
    NUMBERED,
    Spacing,
    Tick,
    chosen,
    graduate,
    with_main,
)
from nomograms.layout.canvas.canvas import MEDIUM, THIN, Canvas, lean, to_the_dot
from nomograms.layout.canvas.numbering import Numerals
from nomograms.layout.rulers.levels import place_names, spread_apart
from nomograms.reading.counting import Stroke, countable
from nomograms.reading.scales import tick_places
from nomograms.scene.marks import Role
from nomograms.scene.occupancy import LINE
from nomograms.scene.rects import Rect
from nomograms.scene.sheet import ANCHOR_MM, DrawnScale
from nomograms.support import plane
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box
from nomograms.typeset.lettering import Type

LEFT, RIGHT, UP, DOWN = (-1.0, 0.0), (1.0, 0.0), (0.0, 1.0), (0.0, -1.0)
LONG, SHORT = 1.0, 0.62  # ticks on an alignment scale, and on the edge of a grid
# Length and weight.
_TICKS = {MAIN: (3.0, 0.5), MAJOR: (3.0, 0.22), NUMBERED: (2.5, 0.16), MIDDLE: (1.85, 0.12), FINE: (1.15, 0.11)}
_GAP = 0.7


def girth(canvas: Canvas, scale: Scale, reach: float = LONG, main: bool = True) -> float:
    """The width that the ticks and numbers of an upright scale will need, near enough."""
    numerals = Numerals(canvas.captions, canvas.numbers, scale.name, scale.unit, scale.span)
    clearance = (_TICKS[MAJOR][0] * reach + _GAP + 0.7) * canvas.detail
    size = canvas.main.size if main and canvas.is_wall and not scale.unit else None
    if scale.name in canvas.model.series and not scale.unit:
        return clearance + canvas.detail + max(numerals.box(value, 0, size).width for value in numerals.words)
    low, high = spread(scale.span, np.array([0.01, 0.995])).tolist() if is_open(scale.span) else scale.span
    trials: list[tuple[float, ...]] = []
    for end, way in ((low, 1), (high, -1)):
        # The finest numbering that a scale as tall as the chart could have at this end, be it even or logarithmic.
        for breadth in (high - low, end * np.log(high / low) if low > 0 else high - low):
            step = breadth * 9 * canvas.detail / canvas.bounds.height
            step = 10.0 ** np.floor(np.log10(min(step, end) if low > 0 else step))
            trials.append((float(f"{(np.round(end / step) + way) * step:.12g}"), 0))
            if float(f"{end:.6g}") == end:  # on an even scale, 10 may be printed as 10.0
                trials.append((end, max(-round(np.log10(step)), 0) * (breadth == high - low and abs(end) > step)))
    if size:
        step = 10.0 ** np.floor(np.log10((high - low) / 5))
        near = [float(f"{(np.round(end / step) + way) * step:.12g}") for end, way in ((low, 1), (high, -1))]
        trials += [(value, 0, size) for value in (float(f"{low:.2g}"), float(f"{high:.2g}"), *near)]
    widest = max(numerals.box(*trial).width for trial in trials)
    return clearance + widest


def level_girth(canvas: Canvas) -> float:
    """The height that the ticks and numbers of a level axis need."""
    return 2.9 * canvas.detail + 0.5 * canvas.numbers.em + 0.75 * canvas.main.em


@dataclass
class Ruler:
    canvas: Canvas
    scale: Scale
    side: int  # 1 for the left of the direction in which values increase
    ticks: list[Tick]
    numerals: Numerals
    reach: float
    printed: set[float] = field(default_factory=set)  # the values whose numbers found room
    rivals: Array = field(default_factory=lambda: np.empty((0, 2)))  # the tips of other scales' ticks
    read_off: bool = True  # false for a turning line on which a place is only marked
    left_limit: float | None = None  # for a row of a points chart: the names of its levels may reach so far left

    @staticmethod
    def of(
        canvas: Canvas,
        scale: Scale,
        facing: Sequence[float],
        *,
        own: Sequence[float] = (),
        figures: int = 9,
        least: float = 0.8,
        reach: float = LONG,
        type: Type | None = None,
        main: bool = True,
    ) -> Ruler:
        """Graduates a scale. `least` is the closest that ticks may stand on A4; for `figures`, see `graduate`."""
        numerals, detail = (
            Numerals(canvas.captions, type or canvas.numbers, scale.name, scale.unit, scale.span),
            canvas.detail,
        )
        headings = scale.tangent(scale.value_at(np.linspace(0, scale.length, 33)))
        side = 1 if plane.left_of(headings).mean(axis=0) @ facing > 0 else -1  # if folded, the longer way decides
        steepness = np.abs(headings).clip(1e-6).tolist()

        xs, bounds = scale.spine[:, 0], canvas.bounds
        room = {LEFT: xs.min() - bounds.left, RIGHT: bounds.right - xs.max()}.get((facing[0], facing[1]), np.inf)
        room = room - (_TICKS[MAJOR][0] * reach + _GAP) * detail if np.ptp(xs) < 1e-3 else np.inf

        @cache
        def extent(value: float, decimals: int, size: float | None = None) -> float:
            place = scale.distance(value) / scale.length if len(scale.spine) > 2 else 0
            box, (dx, dy) = numerals.box(value, decimals, size), steepness[round(32 * place)]
            # A number that would run off the chart counts as large, so that a shorter one is chosen.
            return min((box.width + 1.5 * detail) / dx, (box.above + 0.9 * detail) / dy) * (1 + 3 * (box.width > room))

        spacing = Spacing(max(least * canvas.sizes.grown(0.15), 0.74), 5.4 * detail, extent)
        members = [] if scale.unit else [member.value for member in canvas.model.series.get(scale.name, ())]
        if members:
            ticks = [Tick(value, MAJOR, True) for value in members if scale.span[0] <= value <= scale.span[1]]
        elif scale.length < min(extent(end, 0) for end in (float(f"{scale.span[0]:.3g}"), scale.span[0])):
            ticks = [Tick(end, NUMBERED, False) for end in scale.span[: 1 + (scale.length > 0.74)]]
        elif own:
            ticks = chosen(own, scale.distance, scale.span, spacing)
        else:
            ticks = graduate(scale.distance, scale.span, spacing, figures)
        if main and canvas.is_wall and not scale.unit and not scale.turning and scale.length > 4 * canvas.main.em:

            def main_extent(value: float, _: int) -> float:
                """For a main number, and an ordinary one or two beside it."""
                if numerals.box(value, 0, canvas.main.size).width > widest:
                    return scale.length
                return max(extent(value, 0, canvas.main.size) + (0 if members else 1.7 * extent(value, 0)), apart)

            widest = girth(canvas, scale, reach) - 4 * reach * detail if np.ptp(xs) < 1e-3 else np.inf
            apart = 1 if members else 2.6 * canvas.main.em
            ticks = with_main(ticks, scale.distance, scale.span, Spacing(apart / 2, apart, main_extent))
        return Ruler(canvas, scale, side, ticks, numerals, reach)

    def outward(self, values: Numbers) -> Array:
        return plane.left_of(self.scale.tangent(values)) * self.side

    def rule(self, spine: bool = True) -> Ruler:
        """Draws the line, and keeps room for the ticks. Which of them stay depends on the numbers."""
        canvas, scale = self.canvas, self.scale
        if spine:
            weight = MEDIUM * (0.7 if scale.turning else 1.15) * canvas.boldness
            canvas.line([scale.spine], weight, self.numerals.type.colour, role=Role(scale.key, "spine"))
        for tick, path in zip(self.ticks, self.strokes()):
            canvas.occupied.add_path(path, canvas.width_of(_TICKS[tick.rank][1]), LINE)
        return self

    def strokes(self) -> Array:
        values = np.array([tick.value for tick in self.ticks])
        lengths = np.array([_TICKS[tick.rank][0] for tick in self.ticks]) * self.reach * self.canvas.detail
        feet = self.scale.point(values)
        return np.stack([feet, feet + self.outward(values) * lengths[:, None]], axis=1)

    @cached_property
    def _strokes_at(self) -> dict[float, Array]:
        return {tick.value: stroke for tick, stroke in zip(self.ticks, self.strokes())}

    def ink(self) -> None:
        """Draws the ticks that can be counted from the numbers, and enters the scale in the scene."""
        canvas, scale, paths = self.canvas, self.scale, self.strokes()
        graduated = len(self.printed) > 1
        if graduated:
            places = tick_places(to_the_dot(scale.spine), to_the_dot(paths), self.side).tolist()
            strokes = [
                Stroke(place, _TICKS[tick.rank][0], tick.value if tick.value in self.printed else math.nan)
                for tick, place in zip(self.ticks, places)
            ]
            kept = countable(strokes, [tick.value for tick in self.ticks])
            self.ticks, paths = [self.ticks[i] for i in kept], paths[kept]
        for rank, (_, weight) in _TICKS.items():
            own = paths[[tick.rank == rank for tick in self.ticks]]
            role = Role(scale.key, "tick") if graduated else None
            canvas.line(own, weight, self.numerals.type.colour, role=role, reserved=True)
        count = len(self.ticks) if graduated else 0
        spine = to_the_dot(scale.spine)
        canvas.scales.append(
            DrawnScale(
                scale.key,
                scale.name,
                scale.turning,
                scale.unit,
                scale.span,
                spine,
                scale.key,
                count,
                self.side,
                self.numerals.notation,
                scale.when,
            )
        )

    @property
    def clearance(self) -> float:
        return (_TICKS[MAJOR][0] * self.reach + _GAP) * self.canvas.detail

    def _places(self) -> list[tuple[Tick, Box, Array, Array]]:
        main = [tick._replace(decimals=0) for tick in self.ticks if tick.rank == MAIN]
        found = self._places_of([tick for tick in self.ticks if tick.numbered and tick.rank != MAIN], None)
        return sorted(found + self._places_of(main, self.canvas.main.size), key=lambda place: place[0].value)

    def _places_of(self, ticks: list[Tick], size: float | None) -> list[tuple[Tick, Box, Array, Array]]:
        if not ticks:
            return []
        values = np.array([tick.value for tick in ticks])
        boxes = [self.numerals.box(tick.value, tick.decimals, size) for tick in ticks]
        feet, ways = self.scale.point(values), self.outward(values)
        # A decimal comma or an exponent must neither take the figures off their tick nor break their common baseline.
        plain, leans = self.numerals.box(0, 0, size), np.array([lean(dy) for dy in ways[:, 1]])
        over, under = np.array([(b.above - plain.above, b.below - plain.below) for b in boxes]).reshape(-1, 2).T
        spare = np.where(leans > 0, under.max(initial=0), over.max(initial=0))
        feet[:, 1] += (over - under) / 2 + leans * (spare - (over + under) / 2)
        return list(zip(ticks, boxes, feet.tolist(), ways.tolist()))

    def roominess(self) -> int:
        """How many of its numbers would fit as things stand."""
        return sum(self.canvas.fits(self.canvas.beside(*place[1:], self.clearance), 1.5) for place in self._places())

    def number_ends(self) -> None:
        """An end's number moves if it must; the others are simply left out where there is no room."""
        canvas, places = self.canvas, self._places()
        if self.is_series:
            return
        if not places and self.read_off:  # too short to graduate
            ends, way = self.scale.point(np.array(self.scale.span)), self.outward(np.array(self.scale.span[0]))
            runs_left = ends[0, 0] - ends[1, 0] > abs(ends[0, 1] - ends[1, 1])  # then so must its numbers
            low, high = map(self._end_in_words, self.scale.span[:: -1 if runs_left else 1])
            middle = ends.mean(axis=0)
            if not canvas.callout(self.numerals.type(f"{low} – {high}"), middle, way, (3.4, 5, 8, 12, 18)):
                raise self._crowded()
        for end, (tick, box, foot, outward) in zip((-1, 1), places[:1] + places[1:][-1:]):
            beyond = self.scale.tangent(np.array(tick.value)) * end
            shifts = (
                [0, 0.3 * box.height, 0.6 * box.height, -0.3 * box.height, -0.5 * box.height]
                if abs(beyond[1]) > 0.5
                else [0, -0.3 * box.width, 0.3 * box.width]
            )
            rects = (canvas.beside(box, foot + beyond * shift, outward, self.clearance) for shift in shifts)
            is_end = abs(self.scale.distance(tick.value) - (end > 0) * self.scale.length) < 0.01
            if tick.value in self.printed or self._put(tick, box, rects):
                continue
            if tick.rank == MAIN:
                self._demote(tick)
                return self.number_ends()
            way = plane.unit(beyond + outward)
            if is_end and self.reach == LONG and canvas.callout(box, np.array(foot), way, (4, 5.5, 7.5, 10)):
                self._numbered(tick, on_leader=True)

    def _end_in_words(self, end: float) -> str:
        """Return an end as it is printed. Where a row of points turns back, it has the figures of the row's name."""
        is_turn = self.left_limit is not None and end not in self.canvas.model.problem.ranges.get(self.scale.name, ())
        return self.canvas.captions.number(end, 3 if is_turn else 4)

    def _demote(self, tick: Tick) -> None:
        """A main number that has no room becomes an ordinary one."""
        self.ticks = [other._replace(rank=MAJOR) if other.value == tick.value else other for other in self.ticks]

    def _put(self, tick: Tick, box: Box, rects: Iterable[Rect]) -> bool:
        """In the first place that is free, and plainly nearer to its own tick than to another scale's."""
        tip = self._strokes_at[tick.value][1]
        found = self.canvas.put_first(box, (rect for rect in rects if not rect.is_nearer(self.rivals, tip, 0.2)))
        if found:
            self._numbered(tick)
        return found

    @property
    def is_series(self) -> bool:
        return self.scale.name in self.canvas.model.series and not self.scale.unit

    def number_members(self) -> None:
        """Each needs its name, since none can be counted to. Those that would touch are spread apart, on leaders."""
        canvas, places = self.canvas, self._places()
        if self.left_limit is not None and self._name_levels(places, self.left_limit):
            return
        values = np.array([tick.value for tick, *_ in places])
        headings, wanted = self.scale.tangent(values), self.scale.distance(values)
        shifts = spread_apart(wanted, _extents([box for _, box, *_ in places], headings) + 0.5 * canvas.detail) - wanted
        reach = self.clearance + (2 * canvas.detail if np.abs(shifts).max(initial=0) > 0.3 else 0)
        for (tick, box, foot, outward), step in zip(places, headings * shifts[:, None]):
            rects = [
                canvas.beside(box, foot + step + aside, outward, reach)
                for aside in (0, *np.outer([1, -1], plane.left_of(np.array(outward))))
            ]
            if np.hypot(*step) < 12 * canvas.detail and canvas.put_first(box, rects, 0.1):
                self._numbered(tick, on_leader=reach > self.clearance)
                if reach > self.clearance:
                    ends = np.array([self.clearance - _GAP * canvas.detail, reach - 0.4 * canvas.detail])
                    leader = self.scale.point(tick.value) + np.outer(ends, outward) + np.outer([0, 1], step)
                    canvas.line([leader], THIN, self.numerals.type.colour, tag=None, cleared=True)
        if lost := [self.numerals.words[tick.value] for tick in self.ticks if tick.value not in self.printed]:
            canvas.remarks.append(f"members of {self.scale.name} with no room are left out: {', '.join(lost)}")
        if len(self.printed) < max(2, 0.45 * len(self.ticks)):
            raise self._crowded()
        self.ticks = [tick for tick in self.ticks if tick.value in self.printed]

    def _name_levels(self, places: list[tuple[Tick, Box, Array, Array]], left_limit: float) -> bool:
        """Name every level of a row, above it or on both sides by turns. Return False if they have no room."""
        canvas = self.canvas
        ticks = [tick for tick, *_ in places]
        feet = self.scale.point(np.array([tick.value for tick in ticks]))
        names = place_names(canvas, [box for _, box, *_ in places], feet, self.clearance, left_limit)
        for tick, name in zip(ticks, names):
            canvas.put(name.box, name.rect)
            self._numbered(tick, on_leader=name.is_aside)
            if name.leader is not None:
                canvas.line([name.leader], THIN, self.numerals.type.colour, tag=None, cleared=True)
        return bool(names)

    def number(self) -> None:
        if self.is_series:
            return self.number_members()
        for is_main in (True, False):
            for tick, box, foot, outward in sorted(self._places()[1:-1], key=lambda place: place[0].rank):
                if (tick.rank == MAIN) == is_main:
                    rect = self.canvas.beside(box, foot, outward, self.clearance)
                    if not self._put(tick, box, [rect]) and is_main:
                        self._demote(tick)
        wanted = sum(tick.numbered for tick in self.ticks)
        if self.read_off and wanted and len(self.printed) < max(2, 0.45 * wanted):
            raise self._crowded()

    def _numbered(self, tick: Tick, on_leader: bool = False) -> None:
        self.printed.add(tick.value)
        foot, tip = self._strokes_at[tick.value]
        anchor = foot + ANCHOR_MM * (tip - foot) / math.dist(foot, tip)
        self.canvas.assign(Role(self.scale.key, "number"), anchor.tolist(), on_leader)

    def _crowded(self) -> Crowded:
        return Crowded(
            f"there is no room for the numbers of {'a turning line' if self.scale.turning else self.scale.name}"
        )


def number_all(rulers: Sequence[Ruler]) -> None:
    """Once every line is drawn: ends first, and the variables' scales before turning lines."""
    tips = [ruler.strokes()[:, 1] for ruler in rulers]
    for i, ruler in enumerate(rulers):
        ruler.rivals = np.concatenate([ruler.rivals, *tips[:i], *tips[i + 1 :]])
    for turning in (False, True):
        for step in (Ruler.number_ends, Ruler.number):
            for ruler in rulers:
                if ruler.scale.turning == turning:
                    step(ruler)
    for ruler in rulers:
        ruler.ink()


def named_marks(canvas: Canvas, name: str, width: float) -> list[tuple[float, Box]]:
    captions, type = canvas.captions, canvas.numbers.coloured(canvas.theme.colour(0))
    found = [(canvas.model.amount(name, m.at), captions.words(m.label)) for m in canvas.model.variables[name].marks]
    return [(at, captions.paragraph(type, text or captions.number(at, 6), width, literal=True)) for at, text in found]


def draw_marks(ruler: Ruler, marks: list[tuple[float, Box]], offset: float) -> None:
    """On the side away from the numbers. Names that would touch are spread apart, each on a leader to its place."""
    canvas, scale = ruler.canvas, ruler.scale
    marks = sorted((mark for mark in marks if scale.span[0] <= mark[0] <= scale.span[1]), key=lambda mark: mark[0])
    if not marks:
        return
    values = np.array([value for value, _ in marks])
    feet, ways, headings = scale.point(values), -ruler.outward(values), scale.tangent(values)
    sizes = _extents([box for _, box in marks], headings) + 0.9 * canvas.detail
    wanted = scale.distance(values)
    for (value, box), foot, way, heading, shift in zip(
        marks, feet, ways, headings, spread_apart(wanted, sizes) - wanted
    ):
        knee = foot + way * (offset + 2.2 * canvas.detail)
        end = knee + way * 2.4 * canvas.detail + heading * shift
        colour = canvas.theme.colour(0)
        if canvas.put_first(box, [canvas.beside(box, end, way, 0.8 * canvas.detail)], 0.15) or canvas.callout(
            box, end := knee, way
        ):
            canvas.line([np.array([foot, knee, end])], THIN, colour, tag=None)
            canvas.line(
                [np.array([foot, foot + way * 1.6 * canvas.detail])],
                MEDIUM,
                colour,
                tag=None if offset else LINE,
                cleared=True,
                role=Role(scale.key, "pointer", value=value),
            )
        else:
            raise Crowded(f"there is no room for the marks on {scale.name}")


def _extents(boxes: Sequence[Box], headings: Array) -> Array:
    """How much of a scale's length each box takes up."""
    return np.min(
        np.array([(box.width, box.height) for box in boxes]).reshape(-1, 2) / np.abs(headings).clip(1e-6), axis=1
    )
