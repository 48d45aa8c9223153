"""Colours, line weights and type sizes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from nomograms.model.chartfile.schema import Style
from nomograms.scene.marks import PT
from nomograms.support.errors import unknown

# Lines of different families or curves differ in dash as well as in colour, so that a photocopy still works.
_DASHES = [(), (2.6, 0.8), (3.2, 0.7, 0.5, 0.7), (0.7, 0.7), (5.0, 0.9), (2.2, 0.6, 0.5, 0.6, 0.5, 0.6)]


@dataclass(frozen=True)
class Theme:
    ink: str
    grid: str  # and lettering that recedes
    ruling: str  # the grid's lines
    accent: str  # worked examples
    colours: tuple[str, ...]
    weight: float = 1.0
    engraved: bool = False  # a ruled border and spaced capitals

    def colour(self, index: int) -> str:
        return self.colours[index % len(self.colours)]

    def dash(self, index: int) -> tuple[float, ...]:
        return _DASHES[index % len(_DASHES)]


# The default takes its hues from Okabe and Ito's set for colour-blind readers, darkened to carry small type.
THEMES = {
    "default": Theme("#111111", "#6f7780", "#6f7780", "#c4410a", ("#005a96", "#00704f", "#9a4a7c", "#8a5a00")),
    "mono": Theme("#000000", "#606060", "#858585", "#000000", ("#000000",)),
    "period": Theme("#24190f", "#7a5a30", "#c8994e", "#8c2417", ("#24190f",), engraved=True),
}


def theme_for(name: str | None, style: Style) -> Theme:
    name = name or style.theme or "default"
    if name not in THEMES:
        raise unknown("theme", name, THEMES)
    own = {key: value for key in ("ink", "grid", "accent", "colours") if (value := getattr(style, key))}
    own |= {"ruling": style.grid} if style.grid else {}
    return replace(THEMES[name], weight=style.weight, **({} if name == "mono" else own))


def tint(colour: str, strength: float) -> str:
    """The colour thinned with white."""
    return "#" + "".join(f"{round(255 - (255 - int(colour[i : i + 2], 16)) * strength):02x}" for i in (1, 3, 5))


# Digits are legible at 16 minutes of arc (ISO 9241-3): 4.7 mm for each metre. They stand 0.66 em tall, or more.
_POINTS_PER_METRE = 4.7 / 0.66 / PT
_WALL_METRES, _WALL_SHEET = 2, 2.8  # main numbers read from so far on A1 and up


def _ordinary(sheet: float) -> float:
    return max(7.5 * sheet ** (0.45 if sheet > 1 else 0.3), 6.2)


@dataclass(frozen=True)
class Sizes:
    """Type in points. Ordinary numbers grow slower than the sheet, so that the graduation gets finer."""

    sheet: float  # 1 for A4, 4 for A0
    distance: float = 0  # in metres, from which every number must be legible
    modest: bool = False  # main numbers grow only as the sheet does, since larger ones found no room

    @property
    def least(self) -> float:
        return math.ceil(10 * self.distance * _POINTS_PER_METRE) / 10

    @cached_property
    def zoom(self) -> float:
        """To be read from afar, a smaller sheet's layout is enlarged so many times."""
        zoom = 1.0
        for _ in range(40):
            zoom = max(self.least / _ordinary(self.sheet / zoom), 1)
        return zoom

    @property
    def apparent(self) -> float:
        """The size of that smaller sheet."""
        return self.sheet / self.zoom

    def grown(self, power: float) -> float:
        """Against A4, a length that goes with that power of the sheet's size."""
        return float(self.zoom * self.apparent**power)

    @property
    def detail(self) -> float:
        """How much larger than on A4 the ticks, dots and gaps are."""
        return self.grown(0.3)

    @property
    def openness(self) -> float:
        """How much further apart than that the lines of a large grid stand."""
        return float(max(self.apparent, 1) ** 0.3)

    @property
    def number(self) -> float:
        return max(round(self.zoom * _ordinary(self.apparent), 1), self.least)

    @property
    def main(self) -> float:
        """Of the numbers that read from across a room. On a small sheet they are the ordinary ones."""
        far = _WALL_METRES * _POINTS_PER_METRE * max(min(self.sheet / _WALL_SHEET, 1) ** 2, self.sheet / 4)
        size = math.ceil(10 * (7.5 * self.sheet if self.modest else far)) / 10
        return size if size > 1.4 * self.number else self.number

    @property
    def heading(self) -> float:
        return round(max(9 * self.grown(0.6), 7 * self.zoom, 0.7 * self.main), 1)

    @property
    def note(self) -> float:
        return min(round(max(7.8 * self.grown(0.62), 6.5 * self.zoom), 1), self.number)

    @property
    def title(self) -> float:
        return round(max(17 * self.grown(0.75), 9 * self.zoom, 1.3 * self.main), 1)
