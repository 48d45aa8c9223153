"""A panel: two axes, and the curves or families between them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nomograms.formula.roots.relation import Relation
from nomograms.geometry.frame import Axis
from nomograms.scene.steps import Link
from nomograms.support.arrays import Array
from nomograms.support.phrases import Words


@dataclass(frozen=True)
class Panel:
    number: int
    x: Axis
    y: Axis
    curves: Mapping[str, Relation]  # the variables plotted against the upright axis, and where each holds
    families: tuple[str, ...] = ()
    top: str | None = None  # a companion of x, on the far edge
    right: str | None = None
    label: Words = ""  # of an axis that several variables share
    bars: bool = False  # each of the curves has a row of bars instead, and y has no variable
    slope: float | None = None  # of the line y = x, where it is prescribed
    sparse: bool = False  # the families are a few curves on squared paper, not a net to interpolate in

    @property
    def name(self) -> str:
        return f"panel {self.number}"

    def key(self, name: str) -> str:
        """Of a variable's axis or family."""
        return f"{name}, {self.name}"

    def companion_key(self, name: str, axis: str) -> str:
        return f"{self.key(name)} opposite {axis}"

    def curve_key(self, name: str) -> str:
        return f"the curve of {self.key(name)}"

    def largest(self, room: Array) -> Array:
        """The width and height of its frame, within those given."""
        if not self.slope:
            return room
        runs = [float(np.ptp(axis.function(np.array(axis.span)))) for axis in (self.x, self.y)]
        shape = np.array([runs[0] * self.slope, runs[1]])
        return shape * (room / shape).min()

    @property
    def companions(self) -> list[tuple[str, str]]:
        """Each with the variable of the axis that it faces."""
        pairs = [(self.top, self.x), (self.right, self.y)]
        return [(name, axis.name) for name, axis in pairs if name and axis.name]

    @property
    def shows(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {self.key(name): name for name in (self.x.name, *self.curves, *self.families)}
        found |= {self.companion_key(name, axis): name for name, axis in self.companions}
        if not self.bars and not self.families:
            found |= dict.fromkeys(map(self.curve_key, self.curves))
        return found

    @property
    def links(self) -> list[Link]:
        x, found = self.key(self.x.name), []
        for name in () if self.bars else self.curves:
            lines = map(self.key, self.families) if self.families else [self.curve_key(name)]
            found.append(Link("meet", (x, self.key(name), *lines)))
        return found + [
            Link("across", (self.key(axis), self.companion_key(name, axis))) for name, axis in self.companions
        ]
