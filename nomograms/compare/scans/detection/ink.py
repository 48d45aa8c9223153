"""Finds strokes in a scan: ticks that stand on a line, and lines that run a given way."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image, ImageFilter

from nomograms.support import plane
from nomograms.support.arrays import Array

_STEP = 0.25  # pixels, between the samples of a profile
_FAINTEST = 3.0  # of 255


class Peaks(NamedTuple):
    places: Array
    heights: Array
    widths: Array


class Ink:
    """`size` is the chart's, in pixels; ticks and lettering are taken to be in proportion to it."""

    def __init__(self, scan: Image.Image, size: float) -> None:
        grey, self.size = scan.convert("L"), size
        self.levels = np.asarray(grey)
        step = max(max(grey.size) // 1500, 1)
        detail = (
            self.levels[::step, ::step]
            - np.asarray(grey.filter(ImageFilter.BoxBlur(max(size / 80, 3))), float)[::step, ::step]
        )
        self.is_inverted = bool((detail**3).mean() > 0)  # ink is the rarer shade
        self.noise = 1.05 * float(np.median(np.abs(np.diff(self.levels[::step].astype(np.int16), axis=1))))

    def darkness(self, points: Array) -> Array:
        """Interpolated between pixel centres; off the scan, that of its edge."""
        height, width = self.levels.shape
        x, y = (np.fmin(np.fmax(points[..., axis], 0), end - 1.001) for axis, end in enumerate((width, height)))
        j, i, grey = x.astype(int), y.astype(int), self.levels.ravel()
        u, v, above = x - j, y - i, i * width + j
        upper, lower = (grey[at] * (1 - u) + grey[at + 1] * u for at in (above, above + width))
        level = upper * (1 - v) + lower * v
        return level if self.is_inverted else 255 - level

    def holds(self, points: Array) -> Array:
        return ((points >= 0) & (points <= np.array(self.levels.shape[::-1]) - 1)).all(axis=-1)

    def least(self, samples: float) -> float:
        """The height that noise does not reach, in a mean of so many pixels."""
        return max(4 * self.noise / math.sqrt(samples), _FAINTEST)


def stations(length: float) -> Array:
    return np.arange(0, length, _STEP)


def peaks(profile: Array, least: float, reach: float) -> Peaks:
    """Those that stand so high above the ground on both sides, within a reach; each placed by its middle."""
    profile = np.convolve(np.pad(profile, 2, "edge"), np.array([1, 2, 3, 2, 1]) / 9, "valid")
    found, span = [], max(round(reach / _STEP), 4)
    tops = np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:])) + 1
    # Most tops are noise, and are not even high enough above the lowest ground in reach.
    lowest = sliding_window_view(np.pad(profile, span - 1, "edge"), span)
    for i in tops[profile[tops] - np.maximum(lowest[tops].min(axis=1), lowest[tops + span - 1].min(axis=1)) >= least]:
        sides = profile[i : i + span], profile[i::-1][:span]
        # The ground on each side is the lowest before anything higher.
        grounds = [side[: np.argmax(side > profile[i]) or None].min() for side in sides]
        height = profile[i] - max(grounds)
        if height >= least:
            half = profile[i] - height / 2
            ends = [np.interp(half, side[[k, k - 1]], [k, k - 1]) for side in sides for k in [np.argmax(side < half)]]
            found.append(((i + (ends[0] - ends[1]) / 2) * _STEP, height, sum(ends) * _STEP))
    return Peaks(*np.array(found).reshape(-1, 3).T)


class Spine(NamedTuple):
    offsets: Array  # from each point of the line that was expected, along its normal
    width: float
    height: float
    inked: Array  # whether the line is there


def spine_near(ink: Ink, points: Array, normals: Array, reach: float) -> Spine | None:
    """The nearest strong line that keeps alongside some points, which lie at `stations`."""
    some = np.linspace(0, len(points) - 1, 90).astype(int)
    margin, lean = max(0.015 * ink.size, 6), min(reach, 0.012 * ink.size)
    across, shares = stations(2 * (reach + margin)) - reach - margin, np.linspace(-1, 1, len(some))

    def strip(offsets: Array, sideways: Array) -> Array:
        return ink.darkness(points[some, None] + (offsets[:, None] + sideways)[..., None] * normals[some, None])

    lines = []
    for tilt in np.linspace(-lean, lean, 9):
        found = peaks(strip(tilt * shares, across).mean(axis=0), 3 * ink.least(len(some)), margin)
        lines += [(height, across[0] + place, tilt, width) for place, height, width in zip(*found)]
    lines = [line for line in lines if abs(line[1]) <= reach]
    if not lines:
        return None
    nearest = min((line for line in lines if line[0] > 0.45 * max(lines)[0]), key=lambda line: abs(line[1]))
    height, offset, tilt, width = max(line for line in lines if abs(line[1] - nearest[1]) <= nearest[3] / 2 + 0.5)
    close = stations(4 * width + 6) - 2 * width - 3
    offsets, middles = offset + tilt * shares, []
    for rows in np.array_split(np.arange(len(some)), 9):
        own = peaks(np.median(strip(offsets, close)[rows], axis=0), height / 3, margin)
        if (
            len(own.places)
            and abs(close[0] + own.places[i := np.abs(close[0] + own.places).argmin()]) < width / 2 + 1.5
        ):
            middles.append((some[rows].mean(), offsets[rows].mean() + close[0] + own.places[i], own.widths[i]))
    if len(middles) < 2:
        return None
    where, found_offsets, widths = np.transpose(middles)
    line = np.polyval(np.polyfit(where, found_offsets, 1), np.arange(len(points)))
    width = float(np.median(widths))
    on_it = ink.darkness(points + line[:, None] * normals)
    paper = np.quantile(strip(line[some], across), 0.2)
    inked = np.convolve(on_it > paper + 0.35 * height, np.ones(round(3 / _STEP)), "same") > 0
    for run in plane.runs(inked):  # a heading in line with it is no part of it
        inked[run] = (run.stop - run.start) * _STEP > 0.04 * ink.size
    return Spine(line, width, height, inked)


def ticks_on(ink: Ink, feet: Array, outward: Array, spine: Spine) -> Peaks:
    """Strokes that touch a line on one side, unlike its lettering. Their heights tell their lengths too."""
    width = spine.width
    start, short = width / 2 + 0.7, max(0.0025 * ink.size, 0.4 * width, 1.2)
    near, far = (
        ink.darkness(feet[:, None] + np.linspace(*band, 6)[:, None] * outward[:, None]).mean(axis=1)
        for band in ((start, start + short), (start, start + max(0.011 * ink.size, short)))
    )
    reach = max(2.5 * width, 4)
    found = peaks(near, max(ink.least(1 + short), 0.08 * spine.height), reach)
    index, span = np.round(found.places / _STEP).astype(int), round(reach / _STEP)
    heights = np.array([far[i] - far[max(i - span, 0) : i + span].min() for i in index])
    kept = (found.heights > 0.15 * np.quantile(np.r_[found.heights, 0], 0.9)) & (found.widths < 2 * width + 2)
    return Peaks(found.places[kept], heights[kept], found.widths[kept])


def lines_through(ink: Ink, points: Array, headings: Array, share: float = 1) -> Peaks:
    """Strokes that run a given way at each point. What merely crosses them, or is as short as a letter, drops out."""
    half = share * np.clip(0.03 * ink.size, 18, 45)
    samples = ink.darkness(points[:, None] + np.linspace(-half, half, 31)[:, None] * headings[:, None])
    found = peaks(np.sort(samples, axis=1)[:, 5:20].mean(axis=1), ink.least(20), max(0.006 * ink.size, 4))
    kept = found.heights > 0.13 * np.median(np.r_[found.heights, 0])
    return Peaks(*(column[kept] for column in found))
