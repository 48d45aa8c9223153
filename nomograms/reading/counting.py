"""Counts the unnumbered ticks of a scale, or lines of a family, from the numbered ones."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np


class Stroke(NamedTuple):
    """A tick or a line. Strokes come in the order of their values."""

    place: float  # along the scale or across the family, in mm
    weight: float  # its length or thickness
    number: float  # nan if it has none


def counted(strokes: Sequence[Stroke]) -> list[float]:
    """The value that a person would give to each stroke; nan where there is no telling."""
    values = [stroke.number for stroke in strokes]
    numbered = [i for i, value in enumerate(values) if not math.isnan(value)]
    for first, last in pairwise(numbered):
        _count_between(strokes, values, first, last)
    if len(numbered) > 1:
        _count_on(strokes, values, range(numbered[-1] + 1, len(strokes)))
        _count_on(strokes, values, range(numbered[0] - 1, -1, -1))
    return values


def countable(strokes: Sequence[Stroke], true_values: Sequence[float]) -> list[int]:
    """Which strokes to keep so that all are counted rightly. The lightest go first."""
    kept = list(range(len(strokes)))
    while True:
        read = counted([strokes[i] for i in kept])
        right = [math.isclose(value, true_values[i], rel_tol=1e-10, abs_tol=1e-200) for i, value in zip(kept, read)]
        if all(right):
            return kept
        pairs, kept = list(zip(kept, right)), []
        for is_right, run in groupby(pairs, key=lambda pair: pair[1]):
            indices = [i for i, _ in run]
            lightest = min(strokes[i].weight for i in indices)
            kept += [i for i in indices if is_right or strokes[i].weight > lightest]


def _count_between(strokes: Sequence[Stroke], values: list[float], first: int, last: int) -> None:
    """All at once if they divide the interval in a round way; or else the heavier ones, and then between those."""
    inner = list(range(first + 1, last))
    if not inner:
        return
    heaviest = max(strokes[i].weight for i in inner)
    for chosen in (inner, [i for i in inner if strokes[i].weight == heaviest]):
        ways = _all_divisions(values[first], values[last], len(chosen))
        if ways:
            places = [strokes[i].place for i in (first, *chosen, last)]
            best = (
                min(ways, key=lambda way: _roughness([values[first], *way, values[last]], places))
                if ways[1:]
                else ways[0]
            )
            for i, value in zip(chosen, best):
                values[i] = value
            for a, b in pairwise([first, *chosen, last]):
                _count_between(strokes, values, a, b)
            return


@lru_cache(4096)  # a scale is counted when it is inked, and again when it is checked
def _all_divisions(low: float, high: float, count: int) -> Sequence[Sequence[float]]:
    return list(_divisions(low, high, count))


def _divisions(low: float, high: float, count: int) -> Iterator[list[float]]:
    """The round ways to put so many values between two numbers."""
    if not low < high:
        return
    even = (high - low) / (count + 1)
    if _is_multiple(even, 10.0 ** (math.floor(math.log10(even)) - 1)) and _is_multiple(low, even):
        yield [_tidy(round(low / even + i) * even) for i in range(1, count + 1)]
    for step in _round_steps(even):
        first, last = math.floor(low / step + 1e-6) + 1, math.ceil(high / step - 1e-6) - 1
        # Next to an odd end, a tick is left out if it would crowd it.
        for start in {first, first + (not _is_multiple(low, step))}:
            for stop in {last, last - (not _is_multiple(high, step))}:
                if stop - start + 1 == count and not math.isclose(step, even):
                    yield [_tidy(i * step) for i in range(start, stop + 1)]
    if low * high > 0:
        sizes = sorted((abs(low), abs(high)))
        powers = range(math.floor(math.log10(sizes[0])), math.ceil(math.log10(sizes[1])) + 1)
        for pattern in ((1,), (1, 2, 5)):
            found = sorted(math.copysign(float(f"{m}e{p}"), low) for p in powers for m in pattern)
            if len(found := [value for value in found if low < value < high]) == count:
                yield found


def _roughness(values: list[float], places: list[float]) -> float:
    """How unevenly the strokes would be spaced, on an even scale or a logarithmic one."""
    levels = [np.array(values)]
    if values[0] * values[-1] > 0:
        levels.append(np.log(np.abs(values)))
    with np.errstate(all="ignore"):
        paces = [np.log(np.abs(np.diff(places) / np.diff(level))) for level in levels]
        return round(float(np.nan_to_num(min(np.abs(np.diff(pace)).sum() for pace in paces), nan=1e9)), 3)


def _count_on(strokes: Sequence[Stroke], values: list[float], outer: range) -> None:
    """Past the last number, each stroke is the round step on that its distance suggests."""
    way = outer.step
    for i in outer:
        gap, before = (abs(strokes[j].place - strokes[j - way].place) for j in (i, i - way))
        guess = abs(values[i - way] - values[i - 2 * way]) * gap / (before or math.nan)
        if not guess > 0:
            return
        step = min(_round_steps(guess), key=lambda step: abs(math.log(step / guess)))
        values[i] = _tidy(way * (math.floor(way * values[i - way] / step + 1e-6) + 1) * step)


def _round_steps(near: float) -> list[float]:
    power = math.floor(math.log10(near))
    return [m * 10.0**power for m in (0.2, 0.5, 1, 2, 5, 10, 20)]


def _is_multiple(value: float, step: float) -> bool:
    return abs(value / step - round(value / step)) < 1e-6


def _tidy(value: float) -> float:
    return float(f"{value:.12g}") + 0.0
