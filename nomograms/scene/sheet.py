"""A scene: the ink of a sheet, what it is meant to show, and how it is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nomograms.scene.marks import Area, Line, Role, Text
from nomograms.scene.rects import Rect
from nomograms.scene.steps import Link, Step, steps_from
from nomograms.support.arrays import Array

ANCHOR_MM = 0.3
PREFIX_POWERS = {"p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}


class Notation(NamedTuple):
    """What a reader must know to take a scale's labels as numbers."""

    words: Mapping[str, float] = {}  # those that are not plain numbers: the members of a series, and ∞
    prefixed: str | None = None  # a unit that follows each number, with a prefix


class Label(NamedTuple):
    """One piece of lettering. Its runs of text point to it."""

    rect: Rect
    role: Role | None = None
    anchor: tuple[float, float] | None = None  # for a scale's number, on its tick, ANCHOR_MM from the foot
    on_leader: bool = False


class DrawnScale(NamedTuple):
    key: str
    name: str  # of a variable, or of what a turning line carries
    turning: bool
    unit: str | None  # only where it is not the variable's own
    span: tuple[float, float]
    spine: Array  # from the low end
    marked_as: str  # the owner of its ticks and numbers, which variables that share an axis have in common
    ticks: int
    side: int  # of the ticks: 1 for the left of the way that values rise, and -1 for the right
    notation: Notation = Notation()
    when: Mapping[str, float] = {}  # the categories that it is for, if not for all


class Exchange(NamedTuple):
    """Where two variables play the same part, one family takes the larger of their values and one the smaller."""

    other: str
    larger: bool

    def level(self, name: str, values: Mapping[str, Array]) -> Array:
        return (np.maximum if self.larger else np.minimum)(values[name], values[self.other])


class DrawnFamily(NamedTuple):
    key: str
    name: str | None  # None for a lone curve
    lines: int
    formula: str | None = None  # only where it is not the chart's own
    notation: Notation = Notation()
    exchange: Exchange | None = None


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
