"""Follows the reading steps across scales, be they planned or read off a scene."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from nomograms.reading.families import ReadFamily
from nomograms.scene.steps import Step
from nomograms.support import plane
from nomograms.support.arrays import Array

_JUNCTION_MM = 0.5  # where two scales meet, any line joins them


class Graduated(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def turning(self) -> bool: ...
    @property
    def span(self) -> tuple[float, float]: ...
    @property
    def spine(self) -> Array: ...
    @property
    def when(self) -> Mapping[str, float]: ...
    def point(self, value: Array) -> Array: ...
    def tangent(self, value: Array) -> Array: ...
    def read(self, points: Array) -> Array: ...


def point_on(scale: Graduated, values: Array) -> Array:
    """Nan for a value that is off the scale."""
    low, high = scale.span
    slack = 1e-9 * (high - low)
    inside = (values >= low - slack) & (values <= high + slack)
    return np.where(inside[..., None], scale.point(np.fmin(np.fmax(values, low), high)), np.nan)


def point_for(scale: Graduated, values: Mapping[str, Array]) -> Array:
    """Nan also for a case of other categories than the scale is for."""
    points = point_on(scale, values[scale.name])
    for name, level in scale.when.items():
        points = np.where(np.isclose(values[name], level, rtol=1e-9, atol=0)[..., None], points, np.nan)
    return points


def total_of(ruler: Graduated, rows: Sequence[Graduated], points: Sequence[Array]) -> Array:
    """The sum of what a ruler shows opposite the point of each variable, on whichever of its rows has one."""
    found: dict[str, Array] = {}
    for row, own in zip(rows, points):
        number = np.where(np.isnan(own[..., 0]), np.nan, ruler.read(np.nan_to_num(own)))
        found[row.name] = np.where(np.isnan(number), found.get(row.name, np.nan), number)
    return np.sum(list(found.values()), axis=0)


def walk(
    scales: Mapping[str, Graduated],
    steps: Sequence[Step],
    values: Mapping[str, Array],
    families: Mapping[str, ReadFamily] = {},
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Sets the values on their scales, and follows the steps to the other lines.

    Gives the point on each, and the values with those that were carried to families.
    """
    points = {key: point_for(scale, values) for key, scale in scales.items() if scale.name in values}
    values = dict(values)
    for move, known, found in steps:
        if move == "add" and all(key in scales for key in (*known, found)):
            ruler, *rows = (scales[key] for key in known)
            points[found] = point_on(scales[found], total_of(ruler, rows, [points[key] for key in known[1:]]))
            points[known[0]] = np.broadcast_to(
                ruler.spine.mean(axis=0), points[found].shape
            )  # it is even, so any will do
        if found in points or known[0] not in points:
            continue
        source, first = scales[known[0]], points[known[0]]
        if move == "carry":
            number = np.where(np.isnan(first[..., 0]), np.nan, source.read(np.nan_to_num(first)))
            if found in scales:
                points[found] = np.where(np.isnan(first), np.nan, scales[found].point(np.nan_to_num(number)))
            else:
                values.setdefault(source.name, number)
        elif found not in scales:
            continue
        elif move == "join" and known[1] in points:
            second, spine = points[known[1]], scales[found].spine
            crossing = plane.meeting(first, second, spine[0], spine[-1])
            points[found] = np.where(plane.length(second - first)[..., None] < _JUNCTION_MM, np.nan, crossing)
        elif move == "meet" and (family := families.get(known[1])) and family.name in (*values, None):
            way, spine = plane.unit(source.spine[-1] - source.spine[0]), scales[found].spine
            turn = family.reached(first, plane.left_of(way), family.level(values))
            points[found] = plane.meeting(turn, turn + way, spine[0], spine[-1])
    return points, values


def corner(one: Graduated, on_one: Array, other: Graduated, on_other: Array) -> Array:
    """Where the lines that run square from points on two straight scales meet."""
    a, b = (plane.left_of(scale.spine[-1] - scale.spine[0]) for scale in (one, other))
    return plane.meeting(on_one, on_one + a, on_other, on_other + b)
