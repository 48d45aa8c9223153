"""A finished drawing: three kinds of mark, in millimetres from the lower left corner."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from nomograms.arrays import Array
from nomograms.geometry.family import Locus
from nomograms.geometry.scale import Scale
from nomograms.scene.font import Font

PT = 25.4 / 72
DECIMALS = 4  # coordinates are rounded to this, so that the last bits of arithmetic never reach a file


class Meaning(NamedTuple):
    """What a line claims, so that it can be checked: ticks at these values, a scale's spine, or a curve."""

    source: Scale | Locus
    values: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Line:
    paths: tuple[Array, ...]
    width: float
    colour: str
    dash: tuple[float, ...] = ()
    meaning: Meaning | None = None


@dataclass(frozen=True, eq=False)
class Area:
    paths: tuple[Array, ...]  # closed rings
    colour: str


class Text(NamedTuple):
    x: float
    y: float
    text: str
    font: Font
    size: float  # in points
    colour: str = "#000000"
    angle: float = 0.0  # degrees, anticlockwise
    tracking: float = 0.0  # added after each letter, in ems

    @property
    def width(self) -> float:
        return (self.font.width(self.text) + self.tracking * len(self.text)) * self.size * PT

    def letters(self) -> list[tuple[str, float]]:
        """Each letter that has ink, and how many ems from the start it stands."""
        starts = accumulate((self.font.width(letter) + self.tracking for letter in self.text), initial=0.0)
        return [(letter, start) for letter, start in zip(self.text, starts) if letter != " "]

    def part(self, start: int, stop: int) -> "Text":
        """Some of its letters, each where it was."""
        skip, turn = self._replace(text=self.text[:start]).width, math.radians(self.angle)
        return self._replace(
            x=self.x + skip * math.cos(turn), y=self.y + skip * math.sin(turn), text=self.text[start:stop]
        )


@dataclass(frozen=True, eq=False)
class Scene:
    width: float
    height: float
    title: str
    shapes: tuple[Line | Area, ...]
    texts: tuple[Text, ...]
