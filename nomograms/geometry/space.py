"""The room that a construction is given for its scales."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_A4_MM = 195  # the geometric mean of the sides of a chart


class Girth(NamedTuple):
    """The width that a scale's lettering needs, in mm."""

    numbers: float
    other_side: float = 0.0


@dataclass(frozen=True)
class Space:
    """From (0, 0) to the width and height, in mm. `order` and `spacing` are the user's wishes."""

    width: float
    height: float
    answer: str
    girth: Mapping[str, Girth]
    turning_girth: Girth
    order: tuple[str, ...] = ()
    spacing: tuple[float, ...] = ()
    example: Mapping[str, float] = field(default_factory=dict)  # one that will be drawn, so should be plain to see

    def girth_of(self, name: str) -> Girth:
        return self.girth.get(name, self.turning_girth)

    @property
    def growth(self) -> float:
        """Its size against the usual one on A4. The same chart should win on any paper."""
        return math.sqrt(self.width * self.height) / _A4_MM

    @property
    def holds_scales(self) -> bool:
        return self.height >= 25 and self.width >= 1.25 * sum(map(sum, self.girth.values()))
