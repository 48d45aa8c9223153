"""A scene: the ink of a sheet, what it is meant to show, and how it is read."""

from dataclasses import dataclass
from typing import NamedTuple

from nomograms.arrays import Array
from nomograms.scene.marks import Area, Line, Role, Text
from nomograms.scene.rects import Rect
from nomograms.scene.steps import Link, Step, steps_from


class Label(NamedTuple):
    """One piece of lettering. Its runs of text point to it."""

    rect: Rect
    role: Role | None = None
    anchor: tuple[float, float] | None = None  # for a scale's number, the foot of its tick


class DrawnScale(NamedTuple):
    key: str
    name: str  # of a variable, or of what a turning line carries
    turning: bool
    unit: str | None  # only where it is not the variable's own
    span: tuple[float, float]
    spine: Array  # from the low end
    marked_as: str  # the owner of its ticks and numbers, which variables that share an axis have in common
    ticks: int


class DrawnFamily(NamedTuple):
    key: str
    name: str | None  # None for a lone curve
    lines: int
    formula: str | None = None  # only where it is not the chart's own


@dataclass(frozen=True, eq=False)
class Scene:
    width: float
    height: float
    title: str
    shapes: tuple[Line | Area, ...]
    texts: tuple[Text, ...]
    labels: tuple[Label, ...] = ()
    scales: tuple[DrawnScale, ...] = ()
    families: tuple[DrawnFamily, ...] = ()
    links: tuple[Link, ...] = ()
    given: tuple[str, ...] = ()  # the variables that a reader starts from

    @property
    def steps(self) -> list[Step]:
        shows = {scale.key: scale.key if scale.turning else scale.name for scale in self.scales}
        return steps_from(self.links, {**shows, **{family.key: family.name for family in self.families}}, self.given)
