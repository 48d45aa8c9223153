"""What every alignment chart comes to: scales, and which of them a straight line joins."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.formula.tree import Expr, Range
from nomograms.geometry.scale import Scale


class Girth(NamedTuple):
    """The width that a scale's lettering needs, in mm."""

    numbers: float
    other_side: float = 0.0


@dataclass(frozen=True)
class Space:
    """What a construction is asked for."""

    width: float
    height: float
    answer: str
    girth: Mapping[str, Girth]
    turning_girth: Girth
    order: tuple[str, ...] = ()
    spacing: tuple[float, ...] = ()

    def girth_of(self, name: str) -> Girth:
        return self.girth.get(name, self.turning_girth)


class Step(NamedTuple):
    """Join the two known scales and read the third; or, with one known, carry its reading over."""

    known: tuple[str, ...]
    found: str


@dataclass(frozen=True)
class Alignment:
    construction: str
    scales: tuple[Scale, ...]
    joins: tuple[tuple[str, ...], ...]  # three scales in line, or two turning lines that show the same number
    guides: tuple[Array, ...] = ()  # unmarked lines that show the construction
    backs: Mapping[str, str] = field(default_factory=dict)  # a scale drawn on the other side of another
    links: Mapping[str, Expr] = field(default_factory=dict)  # what a turning line stands for, where it has a meaning

    def scale(self, name: str) -> Scale:
        return next(scale for scale in self.scales if scale.name == name)

    def mapped(self, move: Callable[[Array], Array]) -> Alignment:
        return replace(self, scales=tuple(s.mapped(move) for s in self.scales), guides=tuple(map(move, self.guides)))

    def filling(self, left: float, right: float, height: float) -> Alignment:
        """Stretched to fill a box, which keeps points in line."""
        points = np.concatenate([s.point(np.linspace(*s.span, 400)) for s in self.scales])
        low, size = points.min(axis=0), np.ptp(points, axis=0)
        return self.mapped(lambda p: (p - low) / size * [right - left, height] + [left, 0])

    def steps(self, answer: str) -> list[Step]:
        """The order of reading that leads to the answer."""
        known = {scale.name for scale in self.scales if not scale.turning} - {answer}
        steps, pending = [], list(self.joins)
        while pending:
            join = min(pending, key=lambda j: (sum(name not in known for name in j), answer in j))
            found = next((name for name in join if name not in known), join[-1])
            steps.append(Step(tuple(name for name in join if name != found), found))
            known.add(found)
            pending.remove(join)
        return steps

    def walk(self, points: Mapping[str, Array], answer: str) -> dict[str, Array]:
        """Adds where a reader's lines cross the turning lines, given the points on the variables' scales."""
        points = dict(points)
        for known, found in self.steps(answer):
            if found in points:
                continue
            scale = self.scale(found)
            if len(known) == 1:
                points[found] = scale.point(self.scale(known[0]).read(np.nan_to_num(points[known[0]])))
                points[found][np.isnan(points[known[0]]).any(axis=-1)] = np.nan
            else:
                a, b = (points[name] for name in known)
                points[found] = plane.meeting(a, b, scale.spine[0], scale.spine[-1])
                points[found][plane.length(b - a) < 0.5] = np.nan  # at a junction of two scales any line will do
        return points


def upright(name: str, span: Range, x: float, height: Callable[[Array], Array], turning: bool = False) -> Scale:
    return Scale(name, span, lambda value: plane.xy(x, height(value)), turning)
