"""How a chart is to be drawn, as against what it shows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

from nomograms.formula.units.reading import Units
from nomograms.model.chartfile.kinds import KIND_NAMES
from nomograms.model.quantities import read_quantity
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, unknown
from nomograms.support.phrases import Language

PAPERS = {
    **{"A5": (148, 210), "A4": (210, 297), "A3": (297, 420), "A2": (420, 594), "A1": (594, 841), "A0": (841, 1189)},
    **{"letter": (215.9, 279.4), "legal": (215.9, 355.6), "tabloid": (279.4, 431.8), "ledger": (279.4, 431.8)},
    **{"ansi-c": (431.8, 558.8), "ansi-d": (558.8, 863.6), "ansi-e": (863.6, 1117.6)},
}
_MM = {"": 1, "mm": 1, "cm": 10, "m": 1000, "km": 1e6, "in": 25.4, "pt": 25.4 / 72}
_SIZE = re.compile(r"([0-9.]+(?:e\+?\d+)?)\s*([a-z]*?)\s*[x×]\s*([0-9.]+(?:e\+?\d+)?)\s*([a-z]*)")

Size = str | tuple[float, float]


@dataclass(frozen=True)
class Options:
    paper: Size | None = None
    orientation: str | None = None
    size: Size | None = None  # of a bare figure
    kind: str | None = None
    examples: Sequence[Mapping[str, Any]] | None = None
    title: str | None = None
    theme: str | None = None
    lang: Language = "en"
    distance: str | float | None = None  # from which every number must be legible

    def __post_init__(self) -> None:
        for what, value, choices in (
            ("kind", self.kind, KIND_NAMES),
            ("language", self.lang, get_args(Language)),
            ("orientation", self.orientation, ("portrait", "landscape")),
        ):
            if value is not None and value not in choices:
                raise unknown(what, str(value), choices)
        if self.size and (self.paper or self.orientation):
            raise ChartError("size makes a bare figure, so it cannot go with a paper or an orientation; give one")
        limits.at_most(len(self.title or ""), limits.TEXT_CHARACTERS, "characters in the title")
        limits.at_most(len(self.examples or ()), limits.EXAMPLES, "examples")

    @cached_property
    def metres(self) -> float:
        """The distance; a bare number is in metres."""
        if self.distance is None:
            return 0
        try:
            number, unit = read_quantity(str(self.distance))
            metres = float(Units().into(unit, "m")(number))
        except ChartError as error:
            raise ChartError(f"cannot read {quoted(self.distance)} as a distance, such as 2m or 6ft: {error}") from None
        if not 0 < metres <= limits.DISTANCE_M:
            raise ChartError(
                f"a distance must be above zero and within the limit of {limits.DISTANCE_M} m, not {metres:g} m"
            )
        return metres

    def page(self, usual: str) -> tuple[float, float]:
        """Width and height in mm. `usual` is the orientation that suits the chart, for papers that go by a name."""
        width, height = dimensions(self.size or self.paper or "A4")
        named = not self.size and isinstance(self.paper or "", str) and not _SIZE.match(str(self.paper).strip().lower())
        orientation = self.orientation or (usual if named else None)
        if orientation and (orientation == "landscape") != (width > height):
            width, height = height, width
        return width, height


def dimensions(size: Size) -> tuple[float, float]:
    if isinstance(size, str):
        text = size.strip().lower().replace(",", ".")
        for name, sides in PAPERS.items():
            if name.lower() == text:
                return float(sides[0]), float(sides[1])
        found = _SIZE.fullmatch(text)
        if (
            not found
            or not {found[2], found[4]} <= _MM.keys()
            or max(found[1].count("."), found[3].count(".")) > 1
            or "." in found.groups()
        ):
            raise ChartError(f"{unknown('paper or size', size, PAPERS)}, or give one as 600x900mm")
        size = float(found[1]) * _MM[found[2] or found[4]], float(found[3]) * _MM[found[4]]
    if len(size) != 2 or not min(size) >= 10:
        raise ChartError(
            f"a size needs a width and a height of at least 10 mm, not {quoted(size)}; write it as 160x100mm"
        )
    if not max(size) <= limits.PAPER_MM:
        raise ChartError(f"the paper is too large: {max(size):,.0f} mm, and the limit is {limits.PAPER_MM:,} mm a side")
    return float(size[0]), float(size[1])
