"""Colours, line weights and type sizes."""

from dataclasses import dataclass, replace

from nomograms.chartfile.schema import Style
from nomograms.errors import unknown

# Lines of different families or curves differ in dash as well as in colour, so that a photocopy still works.
_DASHES = [(), (2.6, 0.8), (3.2, 0.7, 0.5, 0.7), (0.7, 0.7), (5.0, 0.9), (2.2, 0.6, 0.5, 0.6, 0.5, 0.6)]


@dataclass(frozen=True)
class Theme:
    ink: str
    grid: str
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
    "default": Theme("#111111", "#6f7780", "#c4410a", ("#005a96", "#00704f", "#9a4a7c", "#8a5a00")),
    "mono": Theme("#000000", "#606060", "#000000", ("#000000",)),
    "period": Theme("#24190f", "#6e5c46", "#8c2417", ("#24190f",), engraved=True),
}


def theme_for(name: str | None, style: Style) -> Theme:
    name = name or style.theme or "default"
    if name not in THEMES:
        raise unknown("theme", name, THEMES)
    own = {key: value for key in ("ink", "grid", "accent", "colours") if (value := getattr(style, key))}
    return replace(THEMES[name], weight=style.weight, **({} if name == "mono" else own))


def tint(colour: str, strength: float) -> str:
    """The colour thinned with white."""
    return "#" + "".join(f"{round(255 - (255 - int(colour[i : i + 2], 16)) * strength):02x}" for i in (1, 3, 5))


@dataclass(frozen=True)
class Sizes:
    """Type in points. On a larger sheet headings grow fastest and numbers slowest, so the graduation gets finer."""

    sheet: float  # 1 for A4, 4 for A0

    @property
    def detail(self) -> float:
        """How much larger than on A4 the ticks, dots and gaps are."""
        return self.sheet**0.3

    @property
    def number(self) -> float:
        return max(round(7.5 * self.detail, 1), 6.2)

    @property
    def heading(self) -> float:
        return max(round(9 * self.sheet**0.6, 1), 7)

    @property
    def note(self) -> float:
        return max(round(7.8 * self.sheet**0.62, 1), 6.5)

    @property
    def title(self) -> float:
        return max(round(17 * self.sheet**0.75, 1), 9)
