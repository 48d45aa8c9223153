"""Typefaces: which font sets each character."""

import hashlib
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Literal

from nomograms.scene.font import Font
from nomograms.support.errors import ChartError, quoted

Face = Literal["roman", "italic", "bold"]

# These come with matplotlib, which is too slow to import just to find them.
_BUNDLED = {
    "serif": ("STIXGeneral", "STIXGeneralItalic", "STIXGeneralBol"),
    "wide serif": ("DejaVuSerif", "DejaVuSerif-Italic", "DejaVuSerif-Bold"),
    "sans": ("DejaVuSans", "DejaVuSans-Oblique", "DejaVuSans-Bold"),
}
_FACES: tuple[Face, ...] = ("roman", "italic", "bold")


@cache
def _bundled(name: str) -> Font:
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Font(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf", name)


@cache
def _own(path: Path, digest: str) -> Font:
    try:
        font = Font(path, f"Own{digest}")
    except Exception as error:  # reportlab has no one exception for a damaged font
        raise ChartError(f"cannot use {path.name} as a TrueType font: {error}") from None
    font.face.face.name += f"-{digest}".encode()  # reportlab takes two fonts of one PostScript name to be the same
    return font


class Typeface:
    """A family of fonts, with others to fall back on for characters that it lacks."""

    def __init__(self, family: str = "", folder: Path | None = None) -> None:
        self.family, self.own = family or "serif", None
        if self.family not in _BUNDLED:
            path = (folder / family).resolve() if folder and "\0" not in family else None
            if not (folder and path and path.is_relative_to(folder.resolve()) and path.suffix.lower() == ".ttf"):
                raise ChartError(
                    f"the font {quoted(family)} must be one of {', '.join(_BUNDLED)}, or a .ttf file in the chart "
                    "file's own folder"
                )
            if not path.is_file():
                raise ChartError(f"the font file {quoted(family)} is not in the chart file's folder")
            self.family, self.own = "serif", _own(path, hashlib.sha256(path.read_bytes()).hexdigest()[:10])

    def _fonts(self, face: Face) -> Iterator[Font]:
        if self.own:
            yield self.own
        for family in dict.fromkeys([self.family, *_BUNDLED]):
            yield _bundled(_BUNDLED[family][_FACES.index(face)])
            yield _bundled(_BUNDLED[family][0])

    def runs(self, text: str, face: Face) -> list[tuple[str, Font]]:
        """The text in stretches of one font each."""
        first = next(self._fonts(face))
        if text.isascii() and text.isprintable() and not self.own:
            return [(text, first)]
        text = "".join(
            " " if c.isspace() else c for c in unicodedata.normalize("NFC", text) if c not in "\u00ad\u200b\ufeff"
        )

        def font_for(character: str) -> Font:
            backwards = unicodedata.bidirectional(character) in ("R", "AL")
            printable = not backwards and unicodedata.category(character)[0] != "C" and ord(character) < 0x10000
            found = next((font for font in self._fonts(face) if font.has(character)), None) if printable else None
            if found is None:
                called = f"{character!r} (U+{ord(character):04X} {unicodedata.name(character, 'unnamed')})"
                cause = "text from right to left cannot be set" if backwards else "no available font has this character"
                raise ChartError(f"{cause}: {called}, in {quoted(text)}; replace it, or name a font under [style]")
            return found

        return [("".join(group), font) for font, group in groupby(text, font_for)]
