"""The lines of an intersection or curve chart: which to draw, where they run, and where they crowd."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.errors import ChartError
from nomograms.formula.ranges import is_open, just_inside, share_of, spread
from nomograms.formula.relation import EVERYWHERE, Relation, settles
from nomograms.formula.tree import Range
from nomograms.geometry.frame import Frame
from nomograms.geometry.graduation import MAJOR, Tick
from nomograms.geometry.scale import Scale
from nomograms.geometry.trace import trace


class Member(NamedTuple):
    tick: Tick
    pieces: list[Array]


class Breadth(NamedTuple):
    """Scales as long as a family is wide: where its lines stand well apart, and where they are closest."""

    wide: Scale
    narrow: Scale  # not counting where they close to under a quarter of the wide spacing
    converges: bool  # whether there is such a place


@dataclass(frozen=True, eq=False)
class Locus:
    """Where a relation holds in a frame: one curve, or one for each value of `family`."""

    frame: Frame
    whole: Relation
    y: str
    family: str | None = None

    @cached_property
    def relation(self) -> Relation:
        ranges = {}
        for name, axis in ((self.frame.x.name, self.frame.x), (self.y, self.frame.y)):
            low, high = self.whole.ranges.get(name, axis.span)
            ranges[name] = max(low, axis.span[0]), min(high, axis.span[1])
        return self.whole.within(ranges)

    @property
    def visible(self) -> bool:
        return all(low < high for low, high in self.relation.ranges.values())

    @cached_property
    def _runners(self) -> list[str]:
        """Variables that vary along a line; first those that give the rest in closed form."""
        fixed = {self.family} if self.family else set()
        names = dict.fromkeys([self.frame.x.name, self.y, *self.relation.ranges])
        usable = [
            n for n in names if n not in fixed and n in self.relation.names and settles(self.relation, {n, *fixed})
        ]
        if not usable:
            raise ChartError(f"{self.frame.x.name} and {self.y} do not vary together along a line; choose other axes")
        usable = [name for name in usable if self.relation.ranges[name][1] < EVERYWHERE or name == usable[0]]
        return sorted(usable, key=lambda name: not self.relation.is_direct({name, *fixed}))

    def _known(self, levels: Array, name: str, shares: Array) -> dict[str, Array]:
        known = {name: spread(self.relation.ranges[name], shares)}
        return known | {self.family: levels} if self.family else known

    def points(self, levels: Array, shares: Array) -> Array:
        known = self._known(levels, self._runners[0], shares)
        rows = [known | solution for solution in self.relation.solve(known)]
        found = [self.frame.point(row[self.frame.x.name], row[self.y]) for row in rows]
        found = [np.where(np.isfinite(p).all(axis=-1, keepdims=True), p, np.nan) for p in found]
        return np.array(found or [np.full((len(shares), 2), np.nan)])

    def _seeds(self, levels: Array) -> tuple[Array, Array]:
        """Where each line crosses the sides and middle of the frame."""
        runner = self._runners[0]
        index, shares = np.repeat(np.arange(len(levels)), 3), np.tile([0.002, 0.5, 0.998], len(levels))
        curves, places = [index[:0]], [shares[:0]]
        for name in {self.frame.x.name, self.y}.intersection(self._runners[1:]):
            for solution in self.relation.solve(self._known(levels[index], name, shares)):
                good = np.isfinite(solution[runner])
                curves.append(index[good])
                places.append(share_of(self.relation.ranges[runner], solution[runner][good]))
        return np.concatenate(curves), np.clip(np.concatenate(places), 0, 1)

    def lines(self, levels: Sequence[float] = (0,)) -> list[list[Array]]:
        values = np.array(levels, float)
        return trace(lambda i, t: self.points(values[i], t), len(values), self._seeds(values)) if len(values) else []

    def across(self, span: Range) -> Breadth:
        levels = _pilots(span)
        middles, widths = (levels[1:] + levels[:-1]) / 2, np.diff(levels)
        seeded, places = self._seeds(middles)
        index = np.r_[np.repeat(np.arange(len(middles)), 16), seeded]
        t = np.clip(np.r_[np.tile(np.linspace(0.02, 0.98, 16), len(middles)), places], 0, 1 - 1e-6)
        level, nudge = middles[index], widths[index] * 1e-5
        here, onward, beside = np.split(self.points(np.r_[level, level, level + nudge], np.r_[t, t + 1e-6, t])[0], 3)
        gap = np.abs(plane.cross(plane.unit(onward - here), beside - here)) * 1e5
        seen, wide, narrow, converges = np.unique(index[gap > 0]), [], [], False
        for i in seen:
            own = np.sort(gap[(index == i) & (gap > 0)]).clip(None, self.frame.size.max())  # it soars near a fold
            usual = own[int(0.8 * (len(own) - 0.5))]
            wide.append(np.clip(0.6 * own[-1], usual, 2.5 * usual))
            narrow.append(own[own >= wide[-1] / 4][0])
            converges |= own[0] < narrow[-1]
        if not seen.size:
            raise ChartError(f"no line of {self.family} crosses the frame; check the ranges")
        steps = share_of(span, levels)

        def scale(gaps: list[float]) -> Scale:
            # Lines that only clip a corner were not sampled: they are taken to be spaced like their neighbours.
            pace = np.interp(np.arange(len(middles)), seen, gaps / np.diff(steps)[seen])
            distances = np.r_[0, np.cumsum(pace * np.diff(steps))]
            distances *= min(2 * self.frame.size.sum() / distances[-1], 1)  # no family is wider than its frame is round
            return Scale(str(self.family), span, lambda v: plane.xy(np.interp(share_of(span, v), steps, distances), 0))

        return Breadth(scale(wide), scale(narrow), bool(converges))

    def members(self, ticks: Sequence[Tick], span: Range) -> list[Member]:
        lines = self.lines([tick.value for tick in ticks])
        lost = [i for i, pieces in enumerate(lines) if not pieces]
        if lost and self.family:  # where the formula is 0/0 for one value, the line is its limit
            nudged = just_inside(span, np.array([ticks[i].value for i in lost]))
            for i, pieces in zip(lost, self.lines(nudged.tolist())):
                lines[i] = [piece for piece in pieces if plane.arc_lengths(piece)[-1] > 5]
        found = [Member(tick, pieces) for tick, pieces in zip(ticks, lines) if pieces]
        return [member for member in _thinned(found) if member.pieces]


def _pilots(span: Range) -> Array:
    """Values at which to gauge the spacing of a family."""
    if span[0] > 0 or is_open(span):
        return spread(span, np.linspace(0, 1, 41))
    return np.unique(np.r_[np.linspace(*span, 41), span[0] + np.ptp(span) * np.geomspace(1e-3, 0.9, 15)])


def _thinned(members: list[Member]) -> list[Member]:
    """Lighter lines stop where they would run into their neighbours."""
    last = len(members) - 1
    # The ends have the right of way, and among equals every second line.
    order = sorted(
        range(len(members)),
        key=lambda i: (0 < i < last or not members[i].tick.numbered, members[i].tick.rank, -(i & -i), i),
    )
    kept: list[int] = []
    found = list(members)
    for i in order:
        place, tick = bisect(kept, i), members[i].tick
        # A numbered line yields only to lines with the right of way; the others, to any neighbour.
        near = kept[max(place - 1, 0) : place + 1] if tick.numbered else [j for j in (i - 1, i + 1) if 0 <= j <= last]
        others = [piece for j in near for piece in members[j].pieces]
        least = 0.45 if tick.rank == MAJOR else 0.7 if tick.numbered else 0.9
        found[i] = Member(tick, [part for piece in members[i].pieces for part in _clear_of(piece, others, least)])
        if found[i].pieces:
            kept.insert(place, i)
    return found


def _clear_of(piece: Array, others: list[Array], least: float) -> list[Array]:
    lengths = plane.arc_lengths(piece)
    stations = np.linspace(0, lengths[-1], 5 if len(piece) == 2 and all(len(o) == 2 for o in others) else 60)
    for _ in range(2):
        points = plane.along(piece, lengths, stations)
        clear = np.all([plane.nearest_on(other, points)[0] >= least for other in others], axis=0)
        if np.all(clear):
            return [piece]
        stations = np.linspace(0, lengths[-1], 60) if len(stations) == 5 else stations
    for run in plane.runs(~clear):  # lines that merely cross are left whole
        if run.start > 0 and run.stop < len(clear) and stations[run.stop] - stations[run.start] < 0.08 * lengths[-1]:
            clear[run] = True
    ends = [(stations[run.start], stations[run.stop - 1]) for run in plane.runs(clear)]
    return [plane.part(piece, lengths, a, b) for a, b in ends if b - a > min(4, lengths[-1] / 2)]
