"""The outlines of letters, for the formats that carry no fonts."""

from pathlib import Path
from typing import Any

from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont

from nomograms.scene.font import Font

Stroke = tuple[str, list[tuple[float, float]]]  # M, L, Q, C or Z as in SVG, with its points in ems


class _Pen(BasePen):
    def __init__(self, glyphs: Any, em: float) -> None:
        super().__init__(glyphs)
        self.em, self.strokes = em, list[Stroke]()

    def _add(self, command: str, *points: tuple[float, float]) -> None:
        self.strokes.append((command, [(x / self.em, y / self.em) for x, y in points]))

    def _moveTo(self, point: Any) -> None:
        self._add("M", point)

    def _lineTo(self, point: Any) -> None:
        self._add("L", point)

    def _qCurveToOne(self, *points: Any) -> None:
        self._add("Q", *points)

    def _curveToOne(self, *points: Any) -> None:
        self._add("C", *points)

    def _closePath(self) -> None:
        self._add("Z")


class Outlines:
    """One for each drawing, since a font file is read piece by piece and cannot be shared between threads."""

    def __init__(self) -> None:
        self._files: dict[Path, TTFont] = {}

    def of(self, font: Font, letter: str) -> list[Stroke]:
        if font.path not in self._files:
            self._files[font.path] = TTFont(font.path)
        file = self._files[font.path]
        glyphs = file.getGlyphSet()
        pen = _Pen(glyphs, file["head"].unitsPerEm)
        glyphs[file.getGlyphName(font.glyph(letter))].draw(pen)
        return pen.strokes
