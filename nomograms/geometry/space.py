"""The room that a construction is given for its scales."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

_A4_MM = 195  # the geometric mean of the sides of a chart


class Girth(NamedTuple):
    """The width that a scale's lettering needs, in mm."""

    numbers: float
    other_side: float = 0.0


class Margins(NamedTuple):
    """What the lettering round a frame needs, in mm."""

    detail: float = 1.0  # the size of ticks and gaps, against A4
    title: float = 5.0  # of an axis
    level: float = 6.0  # the ticks and numbers of a level axis
    head: float = 12.0  # what is kept free above the space, for headings


@dataclass(frozen=True)
class Space:
    """From (0, 0) to the width and height, in mm. `order`, `spacing` and `pairs` are the user's wishes."""

    width: float
    height: float
    answer: str
    girth: Mapping[str, Girth]
    turning_girth: Girth
    order: tuple[str, ...] = ()
    spacing: tuple[float, ...] = ()
    example: Mapping[str, float] = field(default_factory=dict)  # one that will be drawn, so should be plain to see
    pairs: tuple[tuple[str, ...], ...] = ()
    margins: Margins = field(default_factory=Margins)
    aside: Mapping[str, float] = field(default_factory=dict)  # the side scales of a variable that has no free scale
    given: int = 2  # how many variables a reader starts from
    names: float = 0  # the width of a column of names, for scales that lie level

    def without_backs(self, names: Collection[str]) -> "Space":
        """What is left if those variables' second units and followers must stand beside the chart."""
        girth = {n: Girth(girth.numbers) if n in names else girth for n, girth in self.girth.items()}
        return replace(self, width=self.width - sum(self.aside.get(name, 0) for name in set(names)), girth=girth)

    def girth_of(self, name: str) -> Girth:
        return self.girth.get(name, self.turning_girth)

    @property
    def growth(self) -> float:
        """Its size against the usual one on A4. The same chart should win on any paper."""
        return math.sqrt(self.width * self.height) / _A4_MM

    @property
    def is_strip(self) -> bool:
        """Whether the scales of one given variable had better lie level."""
        return self.given == 1 and self.width > 2.2 * (self.height + self.margins.head) and self.height > 0

    @property
    def holds_scales(self) -> bool:
        return self.is_strip or (self.height >= 25 and self.width >= 1.25 * sum(map(sum, self.girth.values())))
