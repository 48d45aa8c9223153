"""A scale as a reader has it: a line, and ticks whose values were read or counted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from nomograms.support import plane
from nomograms.support.arrays import Array

# Neighbouring cubics differ by a sixth of the error from a kink between two ticks, and by more on smooth scales.
_CAUTION = 10


@dataclass(frozen=True, eq=False)
class ReadScale:
    name: str
    turning: bool
    unit: str | None
    span: tuple[float, float]
    spine: Array
    values: Array  # of the ticks, rising
    places: Array  # of the ticks, along the spine
    when: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def _lengths(self) -> Array:
        return plane.arc_lengths(self.spine)

    @cached_property
    def _cubics(self) -> list["_Cubics"]:
        """In the values; and in their logarithms, if the scale may be more nearly logarithmic."""
        levels = [self.values, *([_log(self.values, self.values[0])] if self.values[0] * self.values[-1] > 0 else [])]
        return [_Cubics(own, self.places) for own in levels]

    def locate(self, values: Array, without: Array | None = None) -> tuple[Array, Array]:
        """How far along each value lies, and the doubt of that, in mm. `without` is a tick to disregard for each."""
        place, doubt = self._cubics[0](values, without)
        for cubics in self._cubics[1:]:
            other, other_doubt = cubics(_log(values, self.values[0]), without)
            place, doubt = np.where(other_doubt < doubt, other, place), np.fmin(doubt, other_doubt)
        return place, doubt

    def point(self, value: Array) -> Array:
        return self._at(self.locate(value)[0])

    def _at(self, places: Array) -> Array:
        """Prolonged straight past its ends."""
        within = np.clip(places, 0, self._lengths[-1])
        return plane.along(self.spine, self._lengths, within) + (places - within)[..., None] * self._heading(within)

    def _heading(self, places: Array) -> Array:
        segment = np.clip(np.searchsorted(self._lengths, places) - 1, 0, len(self.spine) - 2)
        return plane.unit(np.diff(self.spine, axis=0))[segment]

    def tangent(self, value: Array) -> Array:
        return self._heading(self.locate(value)[0] if len(self.spine) > 2 else value)  # any place on a straight line

    def pace(self, values: Array) -> Array:
        """Millimetres to the unit."""
        i = np.clip(np.searchsorted(self.values, values), 1, len(self.values) - 1)
        step, gap = (self.values[i] - self.values[i - 1]) / 8, self.places[i] - self.places[i - 1]
        (after, doubt), (before, _) = self.locate(values + step), self.locate(values - step)
        paces, rough = (after - before) / (2 * step), ~((after > before) & (doubt < gap / 2))
        if rough.any():
            paces[rough] = self._rough_pace(values[rough], i[rough])
        return paces

    def _rough_pace(self, values: Array, i: Array) -> Array:
        """Where ticks are too few for cubics, it is taken to die away steadily from the roomier neighbour's."""
        chords = np.diff(self.places) / np.diff(self.values)
        below, own, above = (np.r_[0, chords, 0][i + side] for side in (-1, 0, 1))
        share = np.clip((values - self.values[i - 1]) / (self.values[i] - self.values[i - 1]), 0, 1)
        ratio = decay = np.maximum(np.maximum(below, above) / own, 1 + 1e-9)
        for _ in range(30):  # until its mean over the interval is the chord's
            decay = -ratio * np.expm1(-decay)
        return ratio * own * np.exp(-decay * np.where(above > below, 1 - share, share))

    def read(self, points: Array) -> Array:
        """The values opposite some points."""
        places = place_along(self.spine, points)
        values = np.interp(places, self.places, self.values)
        for _ in range(4):
            short = places - self.locate(values)[0]
            if not (np.abs(short) > 1e-9).any():
                break
            values = values + short / self.pace(values)
        return values

    def out_of_step(self) -> Array:
        """How far each inner tick surely lies from where its neighbours put it."""
        inner = np.arange(1, len(self.values) - 1)
        if len(inner) < 3:
            return np.zeros(len(inner))
        expected, doubt = self.locate(self.values[inner], inner)
        return np.fmax(np.abs(expected - self.places[inner]) - doubt, 0)


def place_along(spine: Array, points: Array) -> Array:
    """The distance along a line of the places opposite some points. A straight line is prolonged."""
    if len(spine) == 2:
        return (points - spine[0]) @ plane.unit(spine[1] - spine[0])
    return np.interp(plane.nearest_on(spine, points)[1], np.arange(len(spine)), plane.arc_lengths(spine))


def tick_places(spine: Array, ticks: Array, side: int) -> Array:
    """Along a line that may turn back on itself: the side on which a tick stands tells which way it is running."""
    if len(spine) != 3:
        return place_along(spine, ticks[:, 0])
    steps = np.diff(spine, axis=0)
    beside = spine[:-1] + 0.01 * side * plane.left_of(plane.unit(steps))
    _, segment, share = plane.nearest_segment(beside, steps, ticks[:, 0] + 0.01 * plane.unit(ticks[:, 1] - ticks[:, 0]))
    return np.interp(segment + share, np.arange(3), plane.arc_lengths(spine))


@np.errstate(all="ignore")
def _log(values: Array, like: float) -> Array:
    return np.sign(like) * np.log(np.sign(like) * values)


class _Cubics:
    """The cubic through the four nearest points. Its neighbours to either side tell how far to trust it."""

    def __init__(self, xs: Array, ys: Array) -> None:
        self.xs, self.ys = xs, ys
        self._between = self._near(np.arange(len(xs) + 1), None)

    @np.errstate(all="ignore")
    def _near(self, after: Array, without: Array | None) -> tuple[Array, Array]:
        """Newton's nodes and differences, as term × cubic × case, for places before the points `after`."""
        count = len(self.xs) - (without is not None)
        size = min(4, max(count - 1, 2))
        cubics = min(3, count - size + 1)
        centred = np.clip(after - size // 2, 0, count - size)
        first = np.clip(centred - 1, 0, count - size - cubics + 1)
        starts = first + (centred - first + np.arange(cubics)[:, None]) % cubics  # the centred one comes first
        index = starts + np.arange(size)[:, None, None]
        if without is not None:
            index = index + (index >= without)
        nodes, terms = self.xs[index], self.ys[index]
        for depth in range(1, size):
            terms[depth:] = (terms[depth:] - terms[depth - 1 : -1]) / (nodes[depth:] - nodes[:-depth])
        return nodes, terms

    @np.errstate(all="ignore")
    def __call__(self, x: Array, without: Array | None) -> tuple[Array, Array]:
        after = np.searchsorted(self.xs, x)
        nodes, terms = (
            (own.take(after, axis=2) for own in self._between) if without is None else self._near(after, without)
        )
        levels = terms[-1]
        for node, term in zip(nodes[-2::-1], terms[-2::-1]):
            levels = term + (x - node) * levels
        doubt = (
            _CAUTION * np.abs(levels - levels[0]).max(axis=0) if len(levels) > 1 else np.full(len(x), np.ptp(self.ys))
        )
        on_tick = (self.xs.take(after, mode="clip") == x) & (without is None)
        return np.where(on_tick, self.ys.take(after, mode="clip"), levels[0]), np.where(on_tick, 0, doubt)
