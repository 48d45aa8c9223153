"""A family of lines between two of a plan's own scales: a binary scale, or one panel of a coaxial chart."""

from dataclasses import dataclass

import numpy as np

from nomograms.formula.algebra.expression import Columns, Equation
from nomograms.formula.roots.relation import Relation
from nomograms.geometry.frame import Axis, Frame
from nomograms.geometry.scale import Scale
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Inset:
    """It lies wherever its level and upright scales put it, so it moves with them."""

    number: int
    x: str  # the keys of those scales
    y: str
    family: str | None  # None for a lone curve
    relation: Relation  # among the three, with the family's range

    @property
    def key(self) -> str:
        return f"{self.family or 'the curve'}, panel {self.number}"

    @property
    def link(self) -> Link:
        return Link("meet", (self.x, self.y, self.key))


def frame_between(x: Scale, y: Scale) -> Frame:
    """Its size is negative along a scale that runs backwards."""

    def axis(scale: Scale, i: int) -> Axis:
        return Axis(scale.name, scale.span, lambda value: scale.point(value)[..., i])

    start, end = plane.xy(x.point(np.array(x.span))[:, 0], y.point(np.array(y.span))[:, 1])
    return Frame(axis(x, 0), axis(y, 1), start, end - start)


def along(axis: Axis, start: Array, end: Array, which: str = "") -> Scale:
    """A straight scale between two points."""
    return Scale(axis.name, axis.span, lambda value: start + axis.share(value)[..., None] * (end - start), which=which)


def partials(equation: Equation, cases: Columns) -> dict[str, Array]:
    """Of its residual."""
    found = {}
    for name in equation.names:
        step = 1e-6 * np.abs(cases[name]) + (1e-8 * np.nanmedian(np.abs(cases[name])) + 1e-200)
        up, down = (equation.residual({**cases, name: cases[name] + way * step}) for way in (1, -1))
        found[name] = (up - down) / (2 * step)
    return found
