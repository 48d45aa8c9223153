"""How a curve through a row of entries bends in each interval.

Between two entries the curve is their chord plus t(1 − t)((1 − t)·a + t·b), where t runs from 0 to 1. The bends a and b
come from the parabolas through each end and its two neighbours, which makes the curve a cubic that is exact for
parabolas. Two things are then corrected:

- At a jump or a kink the parabola says nothing about the next interval. Such a *rough* entry is found by its second
  difference, which stands out from those around it. The interval then takes the parabola of its other end, or none.
- Where the entries only rise or only fall, the bends are cut down until the curve does too (Fritsch and Carlson, 1980).
  Beside a peak they are left alone, since the true peak usually lies between two entries.

A kink that is no sharper than the curvature around it is not found, and is smoothed over.
"""

from typing import NamedTuple

import numpy as np

from nomograms.support.arrays import Array

# How many times a second difference must exceed those around it, for its entry to be rough.
_ROUGH = 6
# How many times as steep as the intervals beside it a jump is. With one neighbour, the evidence must be stronger.
_JUMP = 4
_JUMP_AT_AN_END = 10
_ROUNDING_ERROR = 1e-9


class Bends(NamedTuple):
    """The a and b of each interval."""

    start: Array
    end: Array

    def at(self, share: Array) -> Array:
        """Return how far the curve lies above the chord, a given share of the way through each interval."""
        return share * (1 - share) * ((1 - share) * self.start + share * self.end)


def jumps_in(x: Array, y: Array, at_the_ends: bool = True) -> Array:
    """Return for each interval whether it is far steeper than those beside it."""
    slopes = np.abs(np.diff(y) / np.diff(x))
    if len(slopes) < 2:
        return np.zeros(len(slopes), bool)
    beside = np.maximum(np.r_[0, slopes[:-1]], np.r_[slopes[1:], 0])
    ratios = np.full(len(slopes), float(_JUMP))
    ratios[[0, -1]] = _JUMP_AT_AN_END
    is_jump = slopes > ratios * beside
    # Beside a peak or a level start, an end is steep by nature. It jumps only if it also breaks the curvature.
    rough = _outliers(x, y)
    is_jump[[0, -1]] &= at_the_ends & (rough[[1, -2]] | (len(x) == 3))
    return is_jump


def rough_entries(x: Array, y: Array, jumps: Array) -> Array:
    """Return for each entry whether it lies at a kink, or at either end of a jump."""
    rough = _outliers(x, y)
    if y.min() > 0:  # a steep end, as of 1/x³, looks like a kink from its one side; but not in logarithms
        rough[[1, -2]] &= _outliers(x, np.log(y))[[1, -2]]
    rough |= np.r_[jumps, False] | np.r_[False, jumps]
    rough[[0, -1]] = False
    return rough


def _second_differences(x: Array, y: Array) -> Array:
    """Return the leading coefficient of the parabola through each entry and its neighbours; nan at the two ends."""
    chords = np.diff(y) / np.diff(x)
    return np.r_[np.nan, np.diff(chords) / (x[2:] - x[:-2]), np.nan]


def _outliers(x: Array, y: Array) -> Array:
    sizes = np.abs(_second_differences(x, y))
    padded = np.r_[np.nan, np.nan, sizes, np.nan, np.nan]
    farther = np.fmax(padded[:-4], padded[4:])
    larger = np.fmax(padded[1:-3], padded[3:-1])
    others = np.fmax(farther, np.minimum(padded[1:-3], padded[3:-1]))
    # A break inside an interval raises the second differences at both its ends, so one neighbour may stand out too.
    usual = np.where(larger > _ROUGH * others, others, np.fmax(larger, others))
    noise = _ROUNDING_ERROR * np.abs(y).max() / np.gradient(x) ** 2
    return sizes > _ROUGH * usual + noise


def parabolic_bends(x: Array, y: Array, rough: Array) -> Bends:
    """Return the bends that the parabolas give, where those are to be trusted."""
    trusted = np.where(rough, np.nan, _second_differences(x, y))
    start = np.where(np.isnan(trusted[:-1]), trusted[1:], trusted[:-1])
    end = np.where(np.isnan(trusted[1:]), trusted[:-1], trusted[1:])
    squares = np.diff(x) ** 2
    return Bends(-np.nan_to_num(start) * squares, -np.nan_to_num(end) * squares)


def beside_a_turn(y: Array, rough: Array) -> Array:
    """Return for each interval whether a smooth peak or trough lies at either end of it."""
    rises = np.diff(y)
    is_turn = np.r_[False, rises[:-1] * rises[1:] < 0, False] & ~rough
    # Two equal entries may have the peak between them.
    is_level_top = np.r_[False, (rises[1:-1] == 0) & (rises[:-2] * rises[2:] < 0), False][: len(rises)]
    return is_turn[:-1] | is_turn[1:] | (is_level_top & ~rough[:-1] & ~rough[1:])


def kept_monotone(bends: Bends, y: Array, exempt: Array | bool = False) -> Bends:
    """Return the bends cut down so that the slope at each end lies between zero and three times the chord's."""
    rises = np.diff(y)
    start = np.clip(bends.start, np.minimum(-rises, 2 * rises), np.maximum(-rises, 2 * rises))
    end = np.clip(bends.end, np.minimum(rises, -2 * rises), np.maximum(rises, -2 * rises))
    return Bends(np.where(exempt, bends.start, start), np.where(exempt, bends.end, end))
