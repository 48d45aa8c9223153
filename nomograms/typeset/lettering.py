"""Sets plain text, numbers and variables' symbols."""

import re
from dataclasses import dataclass, replace

from nomograms.formula.parsing.names import printed
from nomograms.formula.parsing.tokens import LOWERED, RAISED
from nomograms.scene.marks import PT, Text
from nomograms.support.phrases import Language
from nomograms.typeset.boxes import Box, row
from nomograms.typeset.fonts import Face, Typeface

SMALLEST = 6.0
TRACKING = 0.13  # in ems
_POWER = re.compile(rf"((?<=10)[{RAISED}]+|[{RAISED}]+ᐟ[{RAISED}]+)")
_DESCENDING = re.compile(r"[^0-9.−×\u00a0 A-IK-PR-Za-ehik-or-xz=+%]")


@dataclass(frozen=True)
class Type:
    """One size and colour of a typeface."""

    typeface: Typeface
    language: Language
    size: float
    colour: str
    least: float = SMALLEST  # for exponents, and whatever else is set smaller

    @property
    def em(self) -> float:
        return self.size * PT

    def sized(self, size: float) -> "Type":
        return replace(self, size=max(round(size, 1), self.least))

    def coloured(self, colour: str) -> "Type":
        return replace(self, colour=colour)

    @property
    def script(self) -> "Type":
        return self.sized(self.size * 0.7)

    def gap(self, ems: float) -> Box:
        return Box(ems * self.em)

    def literal(self, text: str, face: Face = "roman") -> Box:
        texts, x = [], 0.0
        for run, font in self.typeface.runs(text, face):
            texts.append(Text(x, 0, run, font, self.size, self.colour))
            x += texts[-1].width
        tall = 0.7 if self.typeface.family == "serif" and not self.typeface.own else 0.77
        accented = not text.isascii() and any(c.isupper() and not c.isascii() for c in text)
        below = 0.22 if _DESCENDING.search(text) or (face == "italic" and "f" in text) else 0.02
        return Box(x, (tall + 0.2 * accented) * self.em, below * self.em, tuple(texts))

    def __call__(self, text: str, face: Face = "roman") -> Box:
        """Powers of ten are raised as a typesetter would, since few fonts have every superscript."""
        parts = _POWER.split(text)
        if len(parts) == 1:
            return self.literal(text, face)
        return row(
            *(
                self.raised(self.script.literal(part.translate(LOWERED).replace("-", "−").replace("ᐟ", "/")))
                if i % 2
                else self.literal(part, face)
                for i, part in enumerate(parts)
                if part
            )
        )

    def raised(self, box: Box, over: float = 0.0) -> Box:
        return box.shifted(0.06 * self.em, max(0.4 * self.em, over - 0.4 * self.em, box.below + 0.2 * self.em))

    def spaced(self, text: str, face: Face = "roman") -> Box:
        """Spaced capitals."""
        box = self.literal(text.upper(), face)
        return box._replace(
            width=box.width + TRACKING * self.em * (len(text) - 1),
            texts=tuple(
                run._replace(x=run.x + TRACKING * self.em * sum(len(r.text) for r in box.texts[:i]), tracking=TRACKING)
                for i, run in enumerate(box.texts)
            ),
        )

    def symbol(self, name: str) -> Box:
        """R1 and rho_w get a subscript; a whole word stays upright."""
        if re.fullmatch(r"(?=.*[^\W\d]{3})[^\W_]{2}[^\W_]*([ .]([^\W_]{2,}|\d))+", name):  # and so does a phrase
            return row(self.literal(name), self.gap(0.04))
        if len(pieces := re.split(r"\s*([-+*/()·×√²³|]|\^-?[\d.]+|\s)\s*", name)) > 1:  # part of a formula, as C/P
            return row(*(self._sign(piece) if i % 2 else self.symbol(piece) for i, piece in enumerate(pieces) if piece))
        stem, _, index = printed(name).partition("_")
        if not index and (found := re.fullmatch(r"(\D+)(\d+)", stem)):
            stem, index = found.groups()
        box = self.literal(stem, "italic" if len(stem) < 3 else "roman")
        if not index:
            return row(box, self.gap(0.12 if stem[-1:] in "fVWTYPFJIHNMUΓ" else 0.04))
        below = self.script.literal(index, "italic" if len(index) == 1 and index.isalpha() else "roman")
        return row(box, below.shifted(0.05 * self.em, -0.2 * self.em), self.gap(0.03))

    def _sign(self, text: str) -> Box:
        if text[0] == "^":
            return self.raised(self.script.literal(text[1:].replace("-", "−")))
        return self.literal({"*": "·", "-": " − ", "+": " + "}.get(text, text))
