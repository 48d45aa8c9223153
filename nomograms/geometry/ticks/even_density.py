"""Regraduates a family whose lines would lie in bands.

Each interval between two numbers is subdivided on its own, so five lines to the centimetre may adjoin one. Here the
intervals are chosen together, and a number such as 0.45 gives way if that lets the step change more gently.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nomograms.formula.roots.bracketing import Function
from nomograms.geometry.ticks.graduation import FINE, MIDDLE, Spacing, Tick, divisors, exact, is_round, multiples

_GENTLE = 2.5  # the ratio of neighbouring gaps where a step of 2 gives way to one of 5
_BAND = 3.0  # and the ratio that reads as the edge of a band
_BEST_GAP, _LEAST_GAP = 1.7, 0.85  # as multiples of the least spacing asked for
_LONGEST = 4.5  # between two numbers where others give way, as a multiple of the comfortable distance
# Prices, against that of one gap of the best width with lines e times too close or too far apart.
_EDGE, _CHANGE, _REDRAWN, _LOST_NUMBER = 40, 1.5, 0.3, 0.3


class _Run(NamedTuple):
    """Ticks from one number to a later one, both included."""

    ticks: list[Tick]
    first_gap: float
    last_gap: float
    cost: float


def without_bands(ticks: list[Tick], distance: Function, spacing: Spacing) -> list[Tick]:
    numbers = [i for i, tick in enumerate(ticks) if tick.numbered]
    if len(numbers) < 3 or all(_ratio(a, b) < _BAND for a, b in pairwise(_gaps(ticks, distance))):
        return ticks
    # For each number, the cheapest way there by each run that ends on it.
    ways: dict[int, list[_Run]] = {}
    for count, end in enumerate(numbers[1:], 1):
        ways[end] = []
        for start in numbers[max(count - 5, 0) : count]:
            for run in _runs(ticks[start : end + 1], distance, spacing):
                joined = (_joined(way, run) for way in ways.get(start, ()))
                ways[end].append(min(joined, key=lambda way: way.cost, default=run))
    return min(ways[numbers[-1]], key=lambda way: way.cost).ticks


def _runs(ticks: list[Tick], distance: Function, spacing: Spacing) -> Iterator[_Run]:
    """The ticks as they stand, and each round subdivision that has room."""
    first, *inner, last = ticks
    low, high = exact((first.value, last.value))
    lost = [tick for tick in inner if tick.numbered]
    if not lost:
        yield _rated(ticks, _gaps(ticks, distance), spacing, 0)
    elif not _may_merge(low, high) or any(tick.rank < max(first.rank, last.rank) for tick in lost):
        return
    for step in divisors(low, high, 10):
        values = multiples(step, low, high)[1:-1]
        own = [first, *(Tick(float(v), MIDDLE if is_round(v, step) else FINE, False) for v in values), last]
        gaps = _gaps(own, distance)
        if min(gaps) >= _LEAST_GAP * spacing.tick and not (lost and sum(gaps) > _LONGEST * spacing.comfort):
            yield _rated(own, gaps, spacing, _REDRAWN + _LOST_NUMBER * len(lost))


def _may_merge(low: Decimal, high: Decimal) -> bool:
    return (high - low).normalize().as_tuple().digits in ((1,), (2,), (5,)) and low % (high - low) == 0


def _rated(ticks: list[Tick], gaps: Sequence[float], spacing: Spacing, price: float) -> _Run:
    sizes = [gap / (_BEST_GAP * spacing.tick) for gap in gaps]
    cost = sum(size * math.log(size) ** 2 for size in sizes) + sum(_edge(a, b) for a, b in pairwise(gaps))
    return _Run(ticks, gaps[0], gaps[-1], round(cost + price, 6))


def _joined(way: _Run, run: _Run) -> _Run:
    before, at, after = (tick.value for tick in (*way.ticks[-2:], run.ticks[1]))
    change = 0 if math.isclose(at - before, after - at, rel_tol=1e-6) else _CHANGE
    cost = way.cost + run.cost + change + _edge(way.last_gap, run.first_gap)
    return _Run(way.ticks + run.ticks[1:], way.first_gap, run.last_gap, round(cost, 6))


def _edge(one: float, other: float) -> float:
    return _EDGE * max(math.log(_ratio(one, other) / _GENTLE), 0) ** 2


def _ratio(one: float, other: float) -> float:
    return max(one / other, other / one)


def _gaps(ticks: Sequence[Tick], distance: Function) -> list[float]:
    return np.maximum(np.diff(distance(np.array([tick.value for tick in ticks]))), 1e-6).tolist()
