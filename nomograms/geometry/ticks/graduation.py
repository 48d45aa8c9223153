"""Chooses a scale's ticks, and which of them are numbered, from the room on paper.

Numbers come first: an interval is split in a round way if all the new numbers fit, and each part again.
Each interval left between two numbers then gets the finest even subdivision that fits, so any tick can be counted.
"""

import math
from bisect import bisect, insort
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.roots.bracketing import Function

MAIN, MAJOR, NUMBERED, MIDDLE, FINE = range(5)  # the first only on a wall chart

# How a decade is numbered when not all of 1 to 9 fit.
_DECADES = [(1, 2, 3, 4, 5, 6, 8), (1, 2, 3, 4, 6, 8), (1, 2, 3, 4, 6), (1, 2, 3, 5), (1, 2, 5), (1, 2), (1,)]


class Tick(NamedTuple):
    value: float
    rank: int
    numbered: bool
    decimals: int = 0  # the least to print, so that an even scale reads 0.5, 1.0, 1.5


@dataclass(frozen=True)
class Spacing:
    """Distances along the scale, in mm."""

    tick: float  # the least between ticks
    comfort: float  # the least between numbers, unless they have a single figure
    extent: Callable[[float, int], float]  # what a number takes up, given its value and decimals
    unevenness: float = 1.45  # up to this ratio of its widest to its narrowest spacing, one step serves throughout


def graduate(distance: Function, span: Range, spacing: Spacing, figures: int = 9) -> list[Tick]:
    """Ticks in order of value. An end is numbered if it has at most so many figures; else the last tick is."""
    low, high = span
    pace = np.diff(distance(np.linspace(low, high, 17))) * 16 / (high - low)
    if pace.min() > 0 and pace.max() < spacing.unevenness * pace.min():
        ticks = _even(span, float(max(pace.min(), 0.8 * pace.mean())) * 0.985, spacing)
    else:
        ticks = _Uneven(distance, span, spacing).ticks() if high > 0 else []
        if low < 0:
            mirror = Spacing(spacing.tick, spacing.comfort, lambda value, decimals: spacing.extent(-value, decimals))
            below = _Uneven(lambda value: -distance(-value), (-high, -low), mirror).ticks()
            ticks = [t._replace(value=-t.value) for t in reversed(below) if t.value] + (
                ticks or below[:1] * (high == 0)
            )
    ends = [float(end) for end in exact(span) if _figures(end) <= figures]
    if len(ticks) >= 2 and len({*ends, *(tick.value for tick in ticks if tick.numbered)}) < 2:
        ends = [ticks[0].value, ticks[-1].value]
    return _ending_on_numbers(_settled(ticks, distance, spacing, ends), distance, spacing)


def _ending_on_numbers(ticks: list[Tick], distance: Function, spacing: Spacing) -> list[Tick]:
    """Past the last number, the outermost tick is numbered too if there is room, and otherwise none is drawn."""
    for _ in range(2):
        last = max((i for i, tick in enumerate(ticks) if tick.numbered), default=len(ticks) - 1)
        if last < len(ticks) - 1:
            pair = ticks[last], ticks[-1]
            room = sum(spacing.extent(tick.value, tick.decimals) for tick in pair) / 2
            fits = abs(np.diff(distance(np.array([tick.value for tick in pair])))[0]) >= room
            ticks = [*ticks[:-1], pair[1]._replace(rank=NUMBERED, numbered=True)] if fits else ticks[: last + 1]
        ticks = ticks[::-1]
    return ticks


def chosen(values: Sequence[float], distance: Function, span: Range, spacing: Spacing) -> list[Tick]:
    """The user's own ticks, numbered wherever there is room."""
    inside = sorted({value for value in values if span[0] <= value <= span[1]})
    ends = [float(end) for end in exact(span) if _figures(end) <= 6]
    return _settled([Tick(value, NUMBERED, True) for value in inside], distance, spacing, ends)


def with_main(ticks: list[Tick], distance: Function, span: Range, spacing: Spacing) -> list[Tick]:
    """Some of the numbers raised in rank: those of a coarser graduation, or failing that any that have room."""
    numbers = [tick.value for tick in ticks if tick.numbered]
    main = {tick.value for tick in graduate(distance, span, spacing, 2) if tick.numbered}.intersection(numbers)
    if len(main) < 3:
        main = {tick.value for tick in chosen(numbers, distance, span, spacing) if tick.numbered}
    return [tick._replace(rank=MAIN) if tick.numbered and tick.value in main else tick for tick in ticks]


def _settled(ticks: list[Tick], distance: Function, spacing: Spacing, ends: list[float]) -> list[Tick]:
    """Adds the ends, and lets whatever crowds them or its neighbour give way."""
    decimals = max((tick.decimals for tick in ticks), default=0)
    by_value = {tick.value: tick for tick in ticks}
    for end in ends:
        old = by_value.get(end)
        by_value[end] = Tick(end, min(old.rank, NUMBERED) if old else NUMBERED, True, decimals)
    queue = sorted(by_value.values(), key=lambda tick: (tick.value not in ends, tick.rank, tick.value))
    places = distance(np.array([tick.value for tick in queue])).tolist()
    kept, taken, numbers = [], list[float](), list[tuple[float, float]]()
    for tick, place in zip(queue, places):
        i = bisect(taken, place)
        if any(abs(other - place) < spacing.tick * 0.97 for other in taken[max(i - 1, 0) : i + 1]):
            continue
        taken.insert(i, place)
        if tick.numbered:
            half = spacing.extent(tick.value, tick.decimals) / 2
            i = bisect(numbers, (place, 0))
            clear = all(abs(other - place) >= (half + size) * 0.97 for other, size in numbers[max(i - 1, 0) : i + 1])
            if clear or tick.value in ends:
                numbers.insert(i, (place, half))
            else:
                tick = tick._replace(numbered=False)
        kept.append(tick)
    return sorted(kept)


def _steps(least: float) -> Iterator[Decimal]:
    """1, 2 and 5 times the powers of ten, upwards from `least`."""
    start = math.floor(math.log10(least))
    return (s for p in range(start, start + 250) for m in (1, 2, 5) if (s := Decimal(m).scaleb(p)) >= least * 0.999999)


@lru_cache(4096)
def multiples(step: Decimal, low: Decimal, high: Decimal) -> Sequence[Decimal]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def is_round(value: Decimal, step: Decimal) -> bool:
    """Whether a tick is the fifth or tenth that the eye counts by."""
    count = int(value / step)
    return count % (2 if step.normalize().as_tuple().digits == (5,) else 5) == 0


def exact(span: Range) -> tuple[Decimal, Decimal]:
    return Decimal(f"{span[0]:.13g}"), Decimal(f"{span[1]:.13g}")


def _even(span: Range, pace: float, spacing: Spacing) -> list[Tick]:
    low, high = exact(span)
    for step in _steps(spacing.comfort * 1.25 / pace):
        decimals = max(0, -step.adjusted())
        outermost = [(math.floor(end / step) + i) * step for end, i in ((low, 0), (low, 1), (high, -1), (high, 0))]
        if float(step) * pace >= max(spacing.extent(float(value), decimals) for value in outermost) * 1.15:
            break
    fine = next(s for s in _steps(min(max(spacing.tick / pace, float(step) / 20), float(step))) if step % s == 0)
    ticks = []
    for value in multiples(fine, low, high):
        if value % step == 0:
            ticks.append(Tick(float(value), MAJOR if is_round(value, step) else NUMBERED, True, decimals))
        else:
            ticks.append(Tick(float(value), MIDDLE if is_round(value, fine) else FINE, False, decimals))
    return ticks


class _Uneven:
    """Graduates the part of a scale at and above zero."""

    def __init__(self, distance: Function, span: Range, spacing: Spacing) -> None:
        self.distance, self.spacing = distance, spacing
        self.low, self.high = exact((max(span[0], 0), span[1]))
        self.wide = self.high >= 8 * self.low
        self.numbers: list[Decimal] = []
        self.found: dict[Decimal, int] = {}
        self.places: dict[Decimal, float] = {}

    def ticks(self) -> list[Tick]:
        ends = [Decimal(0), Decimal(1).scaleb(self.high.adjusted() + 1)]
        self.number(ends)
        self.split(*ends)
        numbered = set(self.numbers)
        return [Tick(float(value), rank, value in numbered) for value, rank in sorted(self.found.items())]

    def inside(self, values: Sequence[Decimal]) -> list[Decimal]:
        return [value for value in values if self.low <= value <= self.high]

    def place(self, value: Decimal) -> float:
        if value not in self.places:
            # Rounded, so that a near tie falls the same way on every processor.
            self.places[value] = round(float(self.distance(np.array(float(value)))), 6)
        return self.places[value]

    def gap(self, a: Decimal, b: Decimal) -> float:
        return self.place(min(b, self.high)) - self.place(max(a, self.low))

    def both_fit(self, a: Decimal, b: Decimal) -> bool:
        gap, is_long = self.gap(a, b), max(_figures(a), _figures(b)) > 1
        if is_long and gap < self.spacing.comfort:
            return False
        return gap >= (self.spacing.extent(float(a), 0) + self.spacing.extent(float(b), 0)) / 2 * (
            1.15 if is_long else 1
        )

    def number(self, values: Sequence[Decimal]) -> None:
        for value in self.inside(values):
            major = _figures(value) == 1 and (not self.wide or value.normalize().as_tuple().digits[0] <= 1)
            self.found[value] = MAJOR if major else NUMBERED
            insort(self.numbers, value)

    def split(self, a: Decimal, b: Decimal) -> None:
        if b <= self.low or a >= self.high or self.gap(a, b) < self.spacing.tick:
            return
        fitting = (
            points
            for points in sorted(_splittings(a, b), key=lambda points: -len(self.inside(points)))
            if all(self.both_fit(p, q) for p, q in pairwise(self.inside([a, *points, b])))
            and (self.inside(points) or not self.inside([a, b]) or self.gap(a, b) > self.spacing.comfort)
        )
        points = next(fitting, [])
        if not points and self.gap(a, b) > 2.6 * max(self.spacing.comfort, 1.2 * self.spacing.extent(float(b), 0)):
            points = self.number_some(a, b)
        else:
            self.number(points)
        if a == 0 and not points and (self.gap(a, b / 10) > 0.4 * self.gap(a, b)):
            points = [Decimal(1).scaleb((b * Decimal("0.99")).adjusted())]  # the next decade down
            if not self.number_some(a, b, points):
                self.found |= dict.fromkeys(self.inside(points), MIDDLE)
        for p, q in pairwise([a, *points, b]) if points else ():
            self.split(p, q)
        if not points:
            self.subdivide(a, b)

    def number_some(self, a: Decimal, b: Decimal, points: list[Decimal] | None = None) -> list[Decimal]:
        """Where no even split fits, numbers the roundest values that do, starting from the roomy end."""
        coarsest_first = list(divisors(a, b, 10))[::-1]
        power = [step for step in coarsest_first if step.normalize().as_tuple().digits == (1,)][:1]
        steps = dict.fromkeys([*(step * count for step in power for count in (2, 1)), *coarsest_first])
        for trial in [points] if points else [[v for v in multiples(step, a, b) if a < v < b] for step in steps]:
            trial, taken = self.inside(trial), []
            for point in reversed(trial) if trial and self.gap(a, trial[0]) < self.gap(trial[-1], b) else trial:
                i = bisect(self.numbers, point)
                neighbours = [*self.numbers[max(i - 1, 0) : i + 1], *self.inside([a])]
                if all(self.both_fit(*sorted((point, other))) for other in neighbours):
                    self.number([point])
                    taken.append(point)
            if taken:
                return sorted(taken)
        return []

    def subdivide(self, a: Decimal, b: Decimal) -> None:
        least = self.spacing.tick
        pace = self.gap(a, b) / float(min(b, self.high) - max(a, self.low))
        steps = [s for s in divisors(a, b, 20) if float(s) * pace >= least]
        for step in steps:
            values = self.inside(multiples(step, a, b))
            if all(self.gap(p, q) >= least for p, q in pairwise(values)):
                self.found = {v: MIDDLE if is_round(v, step) else FINE for v in values} | self.found
                return
        # Too lopsided for any even step: then the 1, 2 and 5 of each decade, which can be told by their spacing.
        powers = range(a.adjusted(), b.adjusted() + 1) if a else ()
        values = [value for p in powers for m in (1, 2, 5) if a < (value := Decimal(m).scaleb(p)) < b]
        if all(self.gap(p, q) >= least for p, q in pairwise(self.inside([a, *values, b]))):
            self.found |= dict.fromkeys(self.inside(values), FINE)


@lru_cache(4096)
def _figures(value: Decimal) -> int:
    return len(value.normalize().as_tuple().digits)


def divisors(a: Decimal, b: Decimal, most: int) -> Iterator[Decimal]:
    """Round steps that lead from a to b in 2 to `most` parts, the finest first."""
    for step in _steps(float(b - a) / most):
        if 2 * step > b - a:
            return
        if a % step == 0 and b % step == 0:
            yield step


def _splittings(a: Decimal, b: Decimal) -> Iterator[list[Decimal]]:
    """The inner points of each round way to split an interval, the finest first."""
    even = [list(multiples(step, a, b)[1:-1]) for step in divisors(a, b, 10)]
    yield from even[:1]
    if b.normalize().as_tuple().digits == (1,) and a in (0, b / 10):
        yield from filter(None, ([m * b / 10 for m in pattern if m * b / 10 > a] for pattern in _DECADES))
    yield from even[1:]
