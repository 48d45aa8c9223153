"""Seeks the strokes of one scale, family or curve in a scan, where a calibration says that they should be."""

import math
from collections.abc import Callable, Sequence
from itertools import permutations
from typing import NamedTuple, cast

import numpy as np

from nomograms.compare.scans.detection.ink import Ink, lines_through, spine_near, stations, ticks_on
from nomograms.compare.scans.detection.pattern import Graduation, Pattern, Strokes
from nomograms.compare.scans.registration.calibration import Calibration
from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import spread
from nomograms.geometry.scale import Scale
from nomograms.support import limits, plane
from nomograms.support.arrays import Array

_ROWS = np.linspace(-1, 1, 5)  # where along its lines a family is looked at
_PILOTS = 161


class Sighting(NamedTuple):
    pattern: Pattern
    aside: float = 0.0  # how far the scale's line stands from its place, in pixels


def blur_of(ink: Ink) -> float:
    return max(0.5, ink.size / 1200)


def _patterns(ink: Ink, graduation: Graduation, parts: list[Strokes], width: float = 0) -> list[Pattern]:
    """One, unless there are too few strokes. A broad pen places them less finely."""
    if sum(len(part.places) for part in parts) < 3:
        return []
    strokes = Strokes(*map(np.concatenate, zip(*parts)))
    kept = np.sort(np.argsort(-strokes.weights, kind="stable")[: limits.STROKES])
    return [Pattern(graduation, Strokes(*(column[kept] for column in strokes)), max(blur_of(ink), 0.17 * width))]


def ticks_of(
    ink: Ink, calibration: Calibration, scale: Scale, listed: Sequence[float], is_pinned: bool
) -> list[Sighting]:
    """One for each side of the line that has any."""
    values = scale.value_at(np.linspace(0, scale.length, 1500))
    course = calibration.pixels(scale.point(values))
    lengths = plane.arc_lengths(course)
    if not 12 < lengths[-1] < 6 * ink.size:
        return []
    # The plate's scale may be longer than ours, or lie further along.
    beyond = 0.15 * lengths[-1] if len(scale.spine) == 2 and not is_pinned else 0.01 * ink.size + 3
    places = stations(lengths[-1] + 2 * beyond) - beyond
    within = places.clip(0.5, lengths[-1] - 0.5)
    headings = plane.unit(plane.along(course, lengths, within + 0.5) - plane.along(course, lengths, within - 0.5))
    points, normals = (
        plane.along(course, lengths, within) + (places - within)[:, None] * headings,
        plane.left_of(headings),
    )
    spine = spine_near(ink, points, normals, 3 + 0.003 * ink.size if is_pinned else 0.06 * ink.size)
    if not spine:
        return []
    feet, graduation, found = points + spine.offsets[:, None] * normals, Graduation(lengths, values, listed), []
    for side in (1, -1):
        ticks = ticks_on(ink, feet, side * normals, spine)
        i = np.searchsorted(places, places[0] + ticks.places).clip(0, len(places) - 1)
        kept = spine.inked[i] & ink.holds(feet[i])
        own, count = places[0] + ticks.places[kept], int(kept.sum())
        strokes = Strokes(own, ticks.heights[kept], np.zeros(count), np.ones(count), plane.along(feet, places, own))
        aside = float(np.abs(spine.offsets[i[kept]]).mean()) if count else 0
        found += [Sighting(pattern, aside) for pattern in _patterns(ink, graduation, [strokes], spine.width)]
    return found


def lines_of(
    ink: Ink,
    calibration: Calibration,
    lines: Callable[[list[float]], list[list[Array]]],
    span: Range,
    listed: Sequence[float],
) -> list[Sighting]:
    """`lines` gives the pieces of a family's line for each of some values."""
    levels = spread(span, np.linspace(0, 1, _PILOTS))
    longest = [
        max(pieces, key=lambda piece: plane.arc_lengths(piece)[-1], default=None) for pieces in lines(levels.tolist())
    ]
    there = [i for i, path in enumerate(longest) if path is not None]
    if len(there) < 4:
        return []
    levels, shares = levels[there], 0.5 + 0.38 * _ROWS
    points, headings = np.array([_along(calibration, cast(Array, longest[i]), shares) for i in there]).transpose(
        1, 2, 0, 3
    )
    headings *= np.cumprod(np.sign((headings * np.roll(headings, 1, axis=1)).sum(axis=-1) + 1e-9), axis=1)[..., None]
    gaps = np.abs(plane.cross(plane.unit(headings[:, 1:] + headings[:, :-1]), np.diff(points, axis=1))) + 1e-6
    common = np.r_[0, np.cumsum(np.median(gaps, axis=0))]
    if not 6 < common[-1] < 6 * ink.size:
        return []
    graduation, parts = Graduation(common, levels, listed), []
    for row, own, ways, steps in zip(_ROWS, points, headings, gaps):
        lengths, beyond = np.r_[0, np.cumsum(steps.clip(0, 0.2 * ink.size))], 0.008 * ink.size + 4
        places = stations(lengths[-1] + 2 * beyond) - beyond
        within = places.clip(0, lengths[-1])
        heading = plane.unit(plane.along(ways, lengths, within))
        onward = plane.left_of(heading) * np.sign(np.median(plane.cross(ways[1:], np.diff(own, axis=0))))
        course = plane.along(own, lengths, within) + (places - within)[:, None] * onward
        found = lines_through(ink, course, heading)
        at = places[0] + found.places
        paces = np.interp(at, lengths[1:], steps / np.diff(common))
        seen = plane.along(course, places, at)
        on_common = np.interp(at, lengths, common) + (at - at.clip(0, lengths[-1])) / paces
        kept = ink.holds(seen) & (paces > 0.3) & (paces < 4)  # elsewhere the lines run together
        parts.append(Strokes(on_common[kept], found.heights[kept], np.full(kept.sum(), row), paces[kept], seen[kept]))
    return [Sighting(pattern) for pattern in _patterns(ink, graduation, parts)]


def _along(calibration: Calibration, path: Array, shares: Array) -> tuple[Array, Array]:
    """Points of a line on the scan, and its headings there."""
    lengths = plane.arc_lengths(path)
    before, here, after = (
        calibration.pixels(plane.along(path, lengths, shares * lengths[-1] + step)) for step in (-0.5, 0, 0.5)
    )
    return here, plane.unit(after - before)


class Course(NamedTuple):
    """Of a lone curve, at places along it."""

    points: Array  # where it should be
    seen: Array  # the strongest stroke beside each; nan where there is none
    evidence: float  # against chance, that those strokes are one smooth line


def course_of(ink: Ink, calibration: Calibration, path: Array, others: Sequence[Array]) -> Course:
    points, headings = _along(calibration, path, np.linspace(0.06, 0.94, 15))
    reach, offsets = 0.05 * ink.size, []
    for point, heading in zip(points, headings):
        across = point + np.outer(stations(2 * reach) - reach, plane.left_of(heading))
        found = lines_through(ink, across, np.broadcast_to(heading, across.shape), 0.4)
        seen = point + np.outer(found.places - reach, plane.left_of(heading))
        # A stroke that lies on another of the panel's curves is taken to be that one.
        taken = [plane.nearest_on(calibration.pixels(other), seen)[0] < 2 * blur_of(ink) for other in others]
        heights = found.heights * (~np.any(taken, axis=0) | (np.abs(found.places - reach) < 2 * blur_of(ink)))
        offsets.append(found.places[heights.argmax()] - reach if heights.any() else np.nan)
    found_offsets = np.where(ink.holds(points), offsets, np.nan)
    bends = np.abs(np.diff(found_offsets, 2))
    blur = 3 * blur_of(ink) + 0.15 * np.abs(found_offsets[1:-1])
    odds = 0.3 + 0.7 * np.nan_to_num(2 * reach * np.exp(-((bends / blur) ** 2) / 2) / (2.5 * blur))
    return Course(points, points + found_offsets[:, None] * plane.left_of(headings), float(np.log(odds).sum()))


def axis_beside(ink: Ink, line: Array, axis: Scale, listed: Sequence[float]) -> Array:
    """The ends of an axis whose grid lines run beside some points of a line; or none, if no such grid is there."""
    heading, reach = plane.unit(line[-1] - line[0]), 0.35 * ink.size
    places = stations(2 * reach) - reach
    seen = [
        lines_through(ink, p + np.outer(places, plane.left_of(heading)), np.tile(heading, (len(places), 1)))
        for p in line
    ]
    every = np.sort(np.concatenate([found.places for found in seen])) - reach
    groups = np.split(every, np.flatnonzero(np.diff(every) > 2 * blur_of(ink)) + 1)
    lines = np.array([np.median(group) for group in groups if len(group) >= len(line) / 2])
    low, high = axis.span
    steps = [m * 10.0 ** (math.floor(math.log10(high - low)) - p) for p in (0, 1, 2) for m in (1, 2, 5)]
    ways = [np.arange(math.floor(low / step + 1e-6) + 1, high / step - 1e-6) * step for step in steps]
    patterns = [axis.distance(way) / axis.length for way in (*ways, np.array(listed)[1:-1]) if 3 <= len(way) <= 25]
    trials, blur = [], 1.6 * blur_of(ink)
    for start, end in permutations(lines[np.argsort(np.abs(lines))[:70]], 2):
        width, inner = abs(end - start), lines[(lines - start) * (lines - end) < 0]
        if len(inner) >= 3 and start * end > -0.02 * width**2 and min(abs(start), abs(end)) < width:
            for shares in patterns:
                away = np.abs(start + shares[:, None] * (end - start) - inner).min(axis=1) / blur
                odds = 0.1 + 0.9 * np.exp(-(away**2) / 2) * width / len(inner) / (2.5 * blur)
                # A grid is not expected to go on past its ends.
                beyond = (
                    np.sum(np.abs(lines - (start + end) / 2) < width / 2 + 1.8 * width / len(shares)) - len(inner) - 2
                )
                trials.append(
                    (float(np.log(odds).sum()) - 0.5 * max(len(inner) - len(shares), 0) - 2 * beyond, start, end)
                )
    score, *ends = max(trials, default=(0,))
    return line[len(line) // 2] + np.outer(ends if score > 4 else [], plane.left_of(heading))
