"""A font file and its measurements. Text is measured here and nowhere else, so every output agrees."""

from pathlib import Path

from reportlab.pdfbase.ttfonts import TTFont


class Font:
    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
        self.face = TTFont(f"nomograms-{name}", str(path))
        self._widths = {chr(code): width / 1000 for code, width in self.face.face.charWidths.items()}
        self._glyphs = self.face.face.charToGlyph

    def has(self, character: str) -> bool:
        return bool(self._glyphs.get(ord(character))) and character in self._widths

    def glyph(self, character: str) -> int:
        return int(self._glyphs[ord(character)])

    def width(self, text: str) -> float:
        """In ems."""
        return sum(map(self._widths.__getitem__, text))
