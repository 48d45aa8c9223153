"""Follows many curves at once, adding points until each is true, and breaking it at poles, jumps and gaps."""

from collections.abc import Callable

import numpy as np

from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

# Given curve numbers and parameters from 0 to 1: points as branch × case × (x, y), nan where there is none.
Points = Callable[[Array, Array], Array]

_TRUE_MM = 0.004
_TOUCHING_MM = 0.03
_FINEST = 1e-11
_MOST_POINTS = 1500  # for each curve, on average


def trace(points: Points, count: int, seeds: tuple[Array, Array]) -> list[list[Array]]:
    """The pieces of each curve. `seeds` are places known to be on one, so that no short piece is stepped over."""
    curve = np.r_[np.repeat(np.arange(count), 49), seeds[0]]
    t = np.r_[np.tile(np.linspace(0, 1, 49), count), seeds[1]]
    order = np.lexsort((t, curve))
    curve, t = curve[order], t[order]
    found, settled = points(curve, t), np.zeros(len(t), bool)  # a flag belongs to the interval after its point
    while True:
        if len(t) > 20_000 + _MOST_POINTS * count:
            raise Unsuited("its curves swing or break too often to draw; narrow the ranges")
        i = np.flatnonzero(~settled[:-1] & (np.diff(curve) == 0) & (np.diff(t) > _FINEST))
        # Where a curve ends within an interval, many points at once find the end in few rounds.
        ending = (np.isnan(found[:, i, 0]) != np.isnan(found[:, i + 1, 0])).any(axis=0)
        plain, ends = i[~ending], _unfinished(i[ending], t, found)
        shares = np.r_[np.full(len(plain), 0.5), np.tile(np.arange(1, 12) / 12, len(ends))]
        i = np.r_[plain, np.repeat(ends, 11)]
        if not i.size:
            break
        new_t = t[i] + shares * (t[i + 1] - t[i])
        found, new = _same_branches(found, points(curve[i], new_t))
        settled[plain] = _is_true(found[:, plain], new[:, : len(plain)], found[:, plain + 1])
        curve, t, settled = np.r_[curve, curve[i]], np.r_[t, new_t], np.r_[settled, settled[i]]
        order = np.lexsort((t, curve))
        curve, t, settled, found = (
            curve[order],
            t[order],
            settled[order],
            np.concatenate([found, new], axis=1)[:, order],
        )

    pieces: list[list[Array]] = [[] for _ in range(count)]
    for branch in found:
        step = plane.length(np.diff(branch, axis=0))
        joined = (np.diff(curve) == 0) & np.isfinite(step) & (settled[:-1] | (step < _TOUCHING_MM))
        for run in plane.runs(joined):
            pieces[curve[run.start]].append(branch[run.start : run.stop + 1])
    return [
        [plane.simplified(p, _TRUE_MM / 2) for p in _linked(own) if plane.arc_lengths(p)[-1] > 0.05] for own in pieces
    ]


def _unfinished(ends: Array, t: Array, found: Array) -> Array:
    """Of the intervals in which curves end, those where an equal one alongside still moves a point visibly."""
    near = np.clip(ends + np.arange(-1, 3)[:, None], 0, len(t) - 1)
    widths, steps = np.diff(t[near], axis=0), plane.length(np.diff(found[:, near], axis=1))
    still = (np.abs(widths / widths[1] - 1) < 0.01) & (steps < _TRUE_MM / 8)
    goes_on = np.isnan(found[:, ends, 0]) == np.isnan(found[:, ends + 1, 0])
    return ends[~((still.any(axis=1) | goes_on).all(axis=0) & (widths[1] < 1e-4))]


def _same_branches(a: Array, b: Array) -> tuple[Array, Array]:
    most = max(len(a), len(b))
    a, b = (np.concatenate([p, np.full((most - len(p), *p.shape[1:]), np.nan)]) for p in (a, b))
    return a, b


def _is_true(a: Array, middle: Array, b: Array) -> Array:
    """A middle point near one end of a long chord betrays a jump, however straight the three may lie."""
    chord = plane.length(b - a)
    straight = np.abs(plane.cross(b - a, middle - a)) <= _TRUE_MM * chord
    even = plane.length(middle - (a + b) / 2) <= 0.2 * chord + _TRUE_MM
    return np.all((straight & even) | (np.isnan(chord) & np.isnan(middle[..., 0])), axis=0)


def _linked(pieces: list[Array]) -> list[Array]:
    """Joins pieces that meet end to end, as the two roots do where a curve turns back."""
    done: list[Array] = []
    for piece in pieces:
        for i in reversed(range(max(len(done) - 8, 0), len(done))):
            for a, b in ((done[i], piece), (done[i], piece[::-1]), (done[i][::-1], piece), (piece, done[i])):
                if plane.length(a[-1] - b[0]) < _TOUCHING_MM:
                    piece = np.r_[a, b]
                    del done[i]
                    break
        done.append(piece)
    return done
