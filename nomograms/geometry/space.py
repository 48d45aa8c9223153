"""The room that a construction is given for its scales."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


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

    def girth_of(self, name: str) -> Girth:
        return self.girth.get(name, self.turning_girth)

    @property
    def holds_scales(self) -> bool:
        return self.height >= 25 and self.width >= 1.25 * sum(map(sum, self.girth.values()))
