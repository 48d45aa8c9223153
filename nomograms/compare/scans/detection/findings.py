"""What the strokes of one scale, family or curve come to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from nomograms.compare.scans.detection.pattern import Alignment, Known, Pattern
from nomograms.compare.scans.detection.survey import Course, Sighting
from nomograms.reading.counting import Stroke, counted
from nomograms.support import plane
from nomograms.support.arrays import Array

_CHANCE = 7.0  # the evidence, as a logarithm, that makes a pattern more than chance
_EXPLAINED = 0.45  # the least share of the stronger strokes that it must account for

State = Literal["agrees", "differs", "ambiguous", "unseen"]


class Mark(NamedTuple):
    """A stroke that was identified."""

    value: float  # that it stands for
    reads: float  # what the reconstruction has at its place
    pixels: float  # between the two
    point: Array  # on the scan


@dataclass(frozen=True)
class Finding:
    name: str
    is_reference: bool
    state: State = "unseen"
    strokes: int = 0
    marks: Sequence[Mark] = ()
    misplaced: Sequence[Mark] = ()  # here `pixels` is from the plate's own graduation
    evidence: float = 0.0
    pixels: float = 0.0  # how far the pattern as a whole is out, near its worse end
    percent: float = 0.0
    repeats: bool = False  # a whole decade or period further on, it would fit as well


class Limits(NamedTuple):
    pixels: float  # that the scan can resolve
    percent: float  # that the user allows

    def allow(self, pixels: Array, percents: Array) -> bool:
        """For the typical stroke; those near the ends, where a wrong exponent shows, may be out by twice as much."""
        is_resolved, size = np.abs(pixels) > self.pixels, np.abs(percents) / max(self.percent, 1e-9)
        return bool(np.mean(is_resolved & (size > 1)) <= 0.5 and np.mean(is_resolved & (size > 2)) <= 0.15)


def percent_of(change: Array, values: Array) -> Array:
    """Near a zero, of a twentieth of the range."""
    floor = 0.05 * np.ptp(values) if values.min() <= 0 <= values.max() else 0
    return 100 * change / np.maximum(np.maximum(np.abs(values), floor), 1e-300)


def of_reference(name: str, sightings: Sequence[Sighting], reach: float) -> Finding:
    """Control points vouch for its values, so it is sought only near its place."""
    found = [_finding(name, True, sighting, [sighting.pattern.near(reach)], None) for sighting in sightings]
    return max(found, key=lambda finding: finding.evidence, default=Finding(name, True))


def of_tested(
    name: str, sightings: Sequence[Sighting], limits: Limits, known: Known, read: Sequence[tuple[float, Array]] = ()
) -> Finding:
    """`read` has values that the user read on it, with their pixels. A scale's other side may have another unit."""
    found = []
    for sighting in sightings:
        graduation, strokes, anchor = sighting.pattern.graduation, sighting.pattern.strokes, None
        for value, pixel in read[:1]:
            order = np.argsort(strokes.places)
            rank = plane.nearest_on(strokes.points[order], pixel[None])[1][0]
            place = float(np.interp(rank, range(len(order)), strokes.places[order]))
            anchor = place, place - float(graduation.place(np.array(value)))
        if alignments := sighting.pattern.best(anchor, known):
            found.append(replace(_finding(name, False, sighting, alignments, limits), repeats=not read))
    best = max(found, key=lambda finding: finding.evidence, default=Finding(name, False))
    return next((f for f in found if f.state == "agrees" and f.evidence > best.evidence / 2), best)


def _finding(
    name: str, is_reference: bool, sighting: Sighting, alignments: list[Alignment], limits: Limits | None
) -> Finding:
    pattern, best = sighting.pattern, alignments[0]
    graduation, strokes = pattern.graduation, pattern.strokes
    values, reads, evidence = pattern.values(best), graduation.value(strokes.places), pattern.evidence(best)
    told = np.isfinite(values)
    strong = strokes.weights >= np.median(strokes.weights)
    if evidence < (_CHANCE / 2 if is_reference else _CHANCE) or told[strong].mean() < _EXPLAINED or told.sum() < 3:
        return Finding(name, is_reference, strokes=len(values), evidence=evidence)

    def departure(alignment: Alignment) -> tuple[Array, Array]:
        """A line that stands aside moves the readings of a slanting straightedge."""
        places = np.hypot(alignment.offsets, 0.5 * sighting.aside)[told]
        return places * strokes.paces[told], percent_of(places * graduation.grain(strokes.places[told]), reads[told])

    allowed = [limits is None or limits.allow(*departure(alignment)) for alignment in alignments]
    state: State = "differs" if not any(allowed) else "agrees" if len(allowed) == 1 else "ambiguous"
    # A search of the whole length finds something in anything.
    if state == "differs" and evidence < _CHANCE * (1.25 if len(alignments) == 1 else 2):
        return Finding(name, is_reference, strokes=len(values), evidence=evidence)
    offsets = (strokes.places - graduation.place(values)) * strokes.paces
    marks = [Mark(values[i], reads[i], offsets[i], strokes.points[i]) for i in np.flatnonzero(told)]
    misplaced = [] if np.ptp(strokes.rows) else list(_misplaced(pattern, best, values))
    marks = [mark for mark in marks if not any((mark.point == other.point).all() for other in misplaced)]
    pixels, percent = (float(np.quantile(np.abs(own), 0.85)) for own in departure(best))
    return Finding(name, is_reference, state, len(values), marks, misplaced, evidence, pixels, percent)


def _misplaced(pattern: Pattern, alignment: Alignment, values: Array) -> Iterator[Mark]:
    """Ticks whose values can be counted from their neighbours', and which plainly stand elsewhere."""
    graduation, strokes = pattern.graduation, pattern.strokes
    places = strokes.places - alignment.offsets
    limit = max(6 * float(np.nanmedian(np.abs(places - graduation.place(values)))), 3 * pattern.blur, 2)
    # A tick with more figures than its neighbours may only have been given a value that happened to be near.
    figures = np.array([len(f"{abs(v):.9e}".partition("e")[0].replace(".", "").rstrip("0")) for v in values])
    is_odd = (figures > np.maximum(np.r_[figures[1:], 99], np.r_[99, figures[:-1]])) & ~np.isin(
        values, graduation.listed
    )
    known = np.where(is_odd, np.nan, values)
    for first, last in pairwise(np.flatnonzero(np.isfinite(known))):
        run = slice(first, last + 1)
        wanted = np.array(counted([Stroke(place, 1, value) for place, value in zip(places[run], known[run])]))
        misses, gaps = places[run] - graduation.place(wanted), np.gradient(places[run])
        is_like = strokes.weights[run].min() > 0.25 * strokes.weights[[first, last]].min()
        if last > first + 1 and is_like and (np.abs(misses) < np.minimum(0.45 * gaps, 0.015 * graduation.length)).all():
            for i in np.flatnonzero(np.abs(misses - misses[[0, -1]].mean()) > limit) + first:
                if first < i < last:
                    yield Mark(
                        wanted[i - first], float(graduation.value(places[i])), misses[i - first], strokes.points[i]
                    )


def of_curve(name: str, course: Course, reads: Callable[[Array], tuple[Array, Array]], limits: Limits) -> Finding:
    """`reads` gives, for points of the scan, what the plate has there and what the formula has."""
    seen = np.isfinite(course.seen[:, 0])
    if course.evidence < 2 * _CHANCE:
        return Finding(name, False, strokes=int(seen.sum()), evidence=course.evidence)
    away = plane.length(course.seen - course.points)
    # A lone stroke far from its neighbours' course is something else.
    typical = np.nanmedian([np.r_[away[1:], away[-3]], away, np.r_[away[2], away[:-1]]], axis=0)
    kept = seen & (np.abs(away - typical) < 2 + 0.3 * typical)
    values, true = reads(course.seen[kept])
    percents = np.nan_to_num(percent_of(true - values, values), nan=1e3)
    marks = [
        Mark(*row)
        for row in zip(values, true, away[kept] * np.sign(true - values), course.seen[kept])
        if np.isfinite(row[1])
    ]
    state: State = (
        "differs" if not limits.allow(away[kept], percents) else "agrees" if kept.mean() > 0.7 else "ambiguous"
    )
    pixels, percent = (float(np.quantile(np.abs(own), 0.85)) for own in (away[kept], percents))
    return Finding(name, False, state, int(seen.sum()), marks, (), course.evidence, pixels, percent)
