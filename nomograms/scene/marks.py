"""Ink: three kinds of mark, in millimetres from the lower left corner."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, NamedTuple

from nomograms.scene.font import Font
from nomograms.support.arrays import Array

PT = 25.4 / 72
DECIMALS = 4  # coordinates are rounded to this, so that the last bits of arithmetic never reach a file


class Role(NamedTuple):
    """What a line or a label is part of.

    A spine is the line of a scale, and a pointer shows one value on it. A family's lines are counted by `place`.
    A label that is part of the grid numbers one of its lines.
    """

    owner: str  # the key of a scale or family
    part: Literal["spine", "tick", "grid", "pointer", "line", "number"]
    place: int = 0
    value: float | None = None  # only where the sheet gives it in words, so that it cannot be read as a number


@dataclass(frozen=True, eq=False)
class Line:
    paths: tuple[Array, ...]
    width: float
    colour: str
    dash: tuple[float, ...] = ()
    role: Role | None = None
    firm: bool = False  # lettering keeps off it; any other line gives way to lettering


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
    label: int | None = None  # which of the scene's labels it belongs to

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
