"""A family of lines: which to draw, where they run, and where they crowd."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import is_open, just_inside, share_of, spread
from nomograms.geometry.curves.trace import trace
from nomograms.geometry.scale import Scale
from nomograms.geometry.ticks.graduation import MAJOR, Tick
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

_SLENDER_MM = 9


class Member(NamedTuple):
    tick: Tick
    pieces: list[Array]


class Breadth(NamedTuple):
    """Scales as long as a family is wide: where its lines stand well apart, and where they are closest."""

    wide: Scale
    narrow: Scale  # not counting where they close to under a quarter of the wide spacing
    converges: bool  # whether there is such a place


class Family(ABC):
    """A line for each value of a variable."""

    family: str | None  # that variable; None for a lone curve

    @property
    @abstractmethod
    def size(self) -> Array:
        """The width and height that the lines keep within."""

    @abstractmethod
    def points(self, levels: Array, shares: Array) -> Array:
        """As branch × case × (x, y): some share of the way along the line of each level."""

    def seeds(self, levels: Array) -> tuple[Array, Array]:
        """Lines by their index, and shares at which they are known to have a point."""
        return np.empty(0, int), np.empty(0)

    def lines(self, levels: Sequence[float] = (0,)) -> list[list[Array]]:
        values = np.array(levels, float)
        return trace(lambda i, t: self.points(values[i], t), len(values), self.seeds(values)) if len(values) else []

    def across(self, span: Range) -> Breadth:
        levels = _pilots(span)
        middles, widths = (levels[1:] + levels[:-1]) / 2, np.diff(levels)
        seeded, places = self.seeds(middles)
        index = np.r_[np.repeat(np.arange(len(middles)), 16), seeded]
        t = np.clip(np.r_[np.tile(np.linspace(0.02, 0.98, 16), len(middles)), places], 0, 1 - 1e-6)
        level, nudge = middles[index], widths[index] * 1e-5
        here, onward, beside = np.split(self.points(np.r_[level, level, level + nudge], np.r_[t, t + 1e-6, t])[0], 3)
        gap = np.abs(plane.cross(plane.unit(onward - here), beside - here)) * 1e5
        seen, wide, widest, narrow, converges = np.unique(index[gap > 0]), [], [], [], False
        for i in seen:
            own = np.sort(gap[(index == i) & (gap > 0)]).clip(None, self.size.max())  # it soars near a fold
            usual = own[int(0.8 * (len(own) - 0.5))]
            wide.append(np.clip(0.6 * own[-1], usual, 2.5 * usual))
            widest.append(0.7 * own[-1])
            narrow.append(own[own >= wide[-1] / 4][0])
            converges |= own[0] < narrow[-1]
        if not seen.size and np.isfinite(gap).any():
            raise Unsuited(
                f"the lines of {self.family} would lie on one another, as they do where a result moves only in steps; "
                f"give {self.family} a value, or chart the formula without its rounding"
            )
        if not seen.size:
            raise Unsuited(f"no line of {self.family} crosses the frame; check the ranges")
        steps = share_of(span, levels)

        def scale(gaps: list[float]) -> Scale:
            # Lines that only clip a corner were not sampled: they are taken to be spaced like their neighbours.
            pace = np.interp(np.arange(len(middles)), seen, gaps / np.diff(steps)[seen])
            distances = np.r_[0, np.cumsum(pace * np.diff(steps))]
            distances *= min(2 * self.size.sum() / distances[-1], 1)  # no family is wider than its frame is round
            return Scale(str(self.family), span, lambda v: plane.xy(np.interp(share_of(span, v), steps, distances), 0))

        if scale(wide).length < _SLENDER_MM < scale(widest).length * 3:  # it fans out only in a corner
            return Breadth(scale(np.maximum(wide, widest).tolist()), scale(narrow), True)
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
        least = 0.45 if tick.rank <= MAJOR else 0.7 if tick.numbered else 0.9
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
