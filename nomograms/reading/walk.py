"""Follows the reading steps across scales, be they planned or read off a scene."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.scene.steps import Step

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
    def point(self, value: Array) -> Array: ...
    def tangent(self, value: Array) -> Array: ...
    def read(self, points: Array) -> Array: ...


def point_on(scale: Graduated, values: Array) -> Array:
    """Nan for a value that is off the scale."""
    low, high = scale.span
    slack = 1e-9 * (high - low)
    inside = (values >= low - slack) & (values <= high + slack)
    return np.where(inside[..., None], scale.point(np.clip(np.nan_to_num(values), low, high)), np.nan)


def walk(scales: Mapping[str, Graduated], steps: Sequence[Step], values: Mapping[str, Array]) -> dict[str, Array]:
    """Sets the values on their scales, and follows the steps to the other lines. Gives the point on each."""
    points = {key: point_on(scale, values[scale.name]) for key, scale in scales.items() if scale.name in values}
    for move, known, found in steps:
        if found in points or found not in scales or not all(key in points for key in known):
            continue
        scale, first = scales[found], points[known[0]]
        if move == "carry":
            lost = np.isnan(first[..., :1])
            points[found] = np.where(lost, np.nan, scale.point(scales[known[0]].read(np.nan_to_num(first))))
        elif move == "join":
            second = points[known[1]]
            crossing = plane.meeting(first, second, scale.spine[0], scale.spine[-1])
            points[found] = np.where(plane.length(second - first)[..., None] < _JUNCTION_MM, np.nan, crossing)
    return points


def corner(one: Graduated, on_one: Array, other: Graduated, on_other: Array) -> Array:
    """Where the lines that run square from points on two straight scales meet."""
    a, b = (plane.left_of(scale.spine[-1] - scale.spine[0]) for scale in (one, other))
    return plane.meeting(on_one, on_one + a, on_other, on_other + b)
