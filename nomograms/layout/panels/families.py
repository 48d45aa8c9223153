"""One family of lines on an intersection chart."""

import math
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.geometry.curves.family import Family, Member
from nomograms.geometry.ticks.even_density import without_bands
from nomograms.geometry.ticks.graduation import FINE, MAIN, MAJOR, MIDDLE, NUMBERED, Spacing, Tick, graduate, with_main
from nomograms.layout.canvas.canvas import Canvas, to_the_dot
from nomograms.layout.canvas.clearing import Clearing
from nomograms.layout.canvas.linelabels import number_ends, number_lines
from nomograms.layout.canvas.numbering import Numerals
from nomograms.layout.canvas.theme import tint
from nomograms.layout.drawn import DrawnChart
from nomograms.model.chartfile.schema import Variable
from nomograms.reading.counting import Stroke, countable
from nomograms.reading.families import places_across
from nomograms.reading.slips import SLIP_MM
from nomograms.scene.marks import Role
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import DrawnFamily, Exchange
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded
from nomograms.typeset.boxes import Box, row
from nomograms.typeset.numerals import numeral

_WEIGHTS = {MAIN: 0.62, MAJOR: 0.38, NUMBERED: 0.21, MIDDLE: 0.11, FINE: 0.09}


class Pen(NamedTuple):
    colour: str
    dash: tuple[float, ...]
    crowd: float  # from 1 up: lines stand further apart when others cross them
    phase: float = 0.5  # where along its lines the numbers stand, so that two families' keep apart


def _countable(ticks: list[Tick]) -> list[Tick]:
    """A lone line between an end and the next number would be taken to lie half way; if it does not, it is numbered."""
    ticks = list(ticks)
    for i in (1, len(ticks) - 2) if len(ticks) > 2 else ():
        before, tick, after = ticks[i - 1 : i + 2]
        halfway = math.isclose(tick.value - before.value, after.value - tick.value, rel_tol=1e-6)
        if before.numbered and after.numbered and not tick.numbered and not halfway:
            ticks[i] = tick._replace(rank=NUMBERED, numbered=True)
    return ticks


class FamilyLines:
    """Traced at once, so that other lettering can take account of it; numbered later, and inked last."""

    def __init__(self, canvas: Canvas, locus: Family, key: str, span: Range, pen: Pen) -> None:
        model, name = canvas.model, str(locus.family)
        self.canvas, self.locus, self.name, self.key, self.pen = canvas, locus, name, key, pen
        self.called = name if name in model.variables else "an intermediate result"
        self.exchange: Exchange | None = None
        self.symbol: Box | None = None  # in place of the variable's
        variable, crowd = model.variables.get(name, Variable()), pen.crowd
        self.numerals = Numerals(canvas.captions, canvas.numbers.coloured(pen.colour), name, None, span)
        self.marks = {
            model.amount(name, mark.at): canvas.captions.words(mark.label) for mark in variable.marks if mark.label
        }
        own = sorted(set(model.ticks(name))) if name in model.variables else []
        self.own = bool(own)
        self.printed = set(self.marks)  # the values of the lines that have a name or a number

        least, label = 1.8 * crowd**0.8 * canvas.detail * canvas.sizes.openness, 1.2 * crowd**0.5 * canvas.numbers.em
        comfort = max(6 * crowd**0.5 * canvas.detail, 3 * least)
        breadth = self.breadth = self.locus.across(span)
        if own:
            ticks = [Tick(value, NUMBERED, True) for value in own]
        else:
            figures = 9 if name in model.variables and name not in model.problem.derived else 1
            # One step throughout and numbers well apart make a calm sheet, unless that leaves too few to go by.
            calm = Spacing(least, comfort, lambda *_: max(label, 0.7 * comfort), unevenness=3)
            for spacing in (calm, Spacing(0.75 * least, 0.75 * comfort, lambda *_: max(label, least))):
                ticks = graduate(breadth.wide.distance, span, spacing, figures)
                if sum(tick.numbered for tick in ticks) >= 7:
                    break
            ticks = without_bands(ticks, breadth.wide.distance, spacing)
        ticks = [tick if tick.numbered else tick._replace(rank=max(tick.rank, MIDDLE)) for tick in ticks]
        ticks = sorted(
            {t.value: t for t in (*_countable(ticks), *(Tick(at, NUMBERED, True) for at in self.marks))}.values()
        )
        if canvas.is_wall:
            apart = 2.2 * crowd * canvas.main.em
            ticks = with_main(ticks, breadth.wide.distance, span, Spacing(apart / 2, apart, lambda *_: apart, 3))
        self.members = self.locus.members([tick for tick in ticks if span[0] <= tick.value <= span[1]], span)
        self.numbered = [member for member in self.members if member.tick.numbered]
        if not self.numbered:
            raise Crowded(f"no line of {self.called} has room on the chart")
        for tick, paths in self.numbered:
            for path in paths:
                canvas.occupied.add_path(path, 0.2, f"{self.key}: {tick.value}")

    def enter(self, drawn: DrawnChart) -> None:
        """What the key and the example need to know of it."""
        if self.name in self.canvas.model.variables:
            drawn.note_slip(self.name, self.breadth.narrow.slip(SLIP_MM))
            drawn.breadths.append(self.breadth.wide)
            own = [member.tick.value for member in self.numbered]
            drawn.lines[self.name] = [value for value in drawn.lines.get(self.name, own) if value in own] or own
            if self.breadth.converges:
                drawn.converging.append(self.name)

    def named(self) -> list[tuple[str, list[Array]]]:
        """The lines that carry a name instead of a number."""
        number = self.canvas.captions.number
        return [
            (f"{self.marks[t.value]}, `{self.name}` = {number(t.value)}", paths)
            for t, paths in self.numbered
            if t.value in self.marks
        ]

    def _lettering(self, members: list[Member]) -> list[list[Box]]:
        """Now and then a number comes with its symbol and unit."""
        captions, type = self.canvas.captions, self.numerals.type
        before, after = (
            row(self.symbol or type.symbol(captions.symbols[self.name]), type(" = ")),
            type("" if self.numerals.tells_unit else f" {self.numerals.unit}".rstrip()),
        )
        majors, found = sum(tick.rank <= MAJOR for tick, _ in members), []
        for i, (tick, _) in enumerate(members):
            bare = self.numerals.box(tick.value, tick.decimals)
            full = tick.rank <= MAJOR if majors > 1 else i % 4 == min(1, len(members) - 1)
            found.append([row(before, bare, after), bare] if full else [bare])
            if (
                tick.value >= 1e5 and tick.rank <= MAJOR and not self.numerals.tells_unit
            ):  # for a short line in a corner
                found[-1].append(type(numeral(tick.value, type.language == "fr", powers=True)))
        return found

    def _main_lettering(self, tick: Tick) -> list[Box]:
        canvas = self.canvas
        type, bare = canvas.main.coloured(self.pen.colour), self.numerals.box(tick.value, 0, canvas.main.size)
        return (
            [bare] if self.symbol else [row(type.symbol(canvas.captions.symbols[self.name]), type(" = "), bare), bare]
        )

    def number_main(self, inside: Bounds) -> None:
        """Before any family's ordinary numbers, which are then set round these."""
        lines = [
            (Role(self.key, "number", i), self._main_lettering(tick), pieces)
            for i, (tick, pieces) in enumerate(self.members)
            if tick.rank == MAIN and tick.value not in self.marks
        ]
        done = number_lines(self.canvas, lines, inside, self.pen.phase, main=True)
        self.printed |= {self.members[lines[i][0].place].tick.value for i in done}

    def number(self, inside: Bounds, at_ends: bool = False) -> None:
        places = {member.tick.value: i for i, member in enumerate(self.members)}
        plain = [member for member in self.numbered if member.tick.value not in self.marks]
        lines = [
            (Role(self.key, "number", places[tick.value]), boxes, pieces)
            for (tick, pieces), boxes in zip(plain, self._lettering(plain))
        ]
        done = number_ends(self.canvas, lines) if at_ends else set()
        is_long = [self.canvas.stations(plane.arc_lengths(max(pieces, key=len))[-1]).size for _, pieces in plain]
        rest = [i for i in range(len(lines)) if i not in done or is_long[i]]
        done |= {rest[i] for i in number_lines(self.canvas, [lines[i] for i in rest], inside, self.pen.phase)}
        done |= {i for i, member in enumerate(plain) if member.tick.value in self.printed}
        if len(done) < max(min(2, len(lines)), 0.55 * len(lines)):
            raise Crowded(f"there is no room to number the lines of {self.called}")
        self.printed |= {plain[i].tick.value for i in done}

    def ink(self, clearing: Clearing) -> int:
        """Draws the lines that can be counted from the numbers, enters them in the scene, and tells how many."""
        canvas = self.canvas
        boldness = min(max(45 * canvas.detail / len(self.members), 1), 1.35)
        cut = {i: [to_the_dot(part) for part in clearing.cleared(m.pieces)] for i, m in enumerate(self.members)}
        kept = [i for i in cut if cut[i] and (self.members[i].tick.value in self.printed or not self.own)]
        while True:  # leaving a line out changes how the others are spaced
            ticks = [self.members[i].tick for i in kept]
            strokes = [
                Stroke(place, _WEIGHTS[tick.rank], tick.value if tick.value in self.printed else math.nan)
                for tick, place in zip(ticks, places_across([cut[i] for i in kept]))
            ]
            chosen = countable(strokes, [tick.value for tick in ticks])
            if len(chosen) == len(kept):
                break
            kept = [kept[i] for i in chosen]
        if self.own and (dropped := [f"{m.tick.value:g}" for i, m in enumerate(self.members) if i not in kept]):
            canvas.remarks.append(f"lines of {self.name} with no room for a number are left out: {', '.join(dropped)}")
        # Closer lines are paler, so that a change of step makes no band.
        places = self.breadth.wide.distance(np.array([tick.value for tick in ticks]))
        gaps = np.gradient(places) if len(places) > 1 else places
        strengths = dict(zip(kept, np.clip(0.3 + 0.14 * gaps / canvas.sizes.grown(0.6), 0.55, 0.9).round(2).tolist()))
        for i, tick in zip(kept, ticks):
            colour = tint(self.numerals.type.colour, 1 if tick.numbered else strengths[i])
            role = Role(self.key, "line", i, tick.value if tick.value in self.marks else None)
            canvas.line(
                cut[i],
                min(_WEIGHTS[tick.rank] * boldness, _WEIGHTS[MAIN]),
                colour,
                self.pen.dash,
                tag=None,
                role=role,
                cleared=True,
            )
        self.numbered = [self.members[i] for i in kept if self.members[i].tick.numbered]
        canvas.families.append(DrawnFamily(self.key, self.name, len(kept), None, self.numerals.notation, self.exchange))
        return len(kept)
