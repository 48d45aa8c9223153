"""How the numbers of one scale or family are printed."""

from functools import cache

from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import Infinite
from nomograms.layout.canvas.captions import TIE, Captions
from nomograms.scene.sheet import Notation
from nomograms.typeset.boxes import Box
from nomograms.typeset.lettering import Type
from nomograms.typeset.numerals import needs_powers, numeral, with_prefix


class Numerals:
    """All in the same notation."""

    def __init__(self, captions: Captions, type: Type, name: str, unit: str | None, span: Range) -> None:
        self.type, self.powers, self.box = type, needs_powers(span), cache(self._box)
        is_variable = name in captions.model.variables
        self.unit = captions.unit(name, unit) if is_variable else ""
        self.prefixed = is_variable and captions.is_prefixed(name, unit)
        self.words = captions.words_for(name) if is_variable and not unit else {}
        self.words |= {float(end): "∞" if end > 0 else "−∞" for end in span if isinstance(end, Infinite)}
        is_named = is_variable and isinstance(captions.model.variables[name].series, dict)
        self.sign = "°" if self.unit == "°" and not is_named else ""
        self.tells_unit = bool(self.sign or self.prefixed or is_named)

    @property
    def notation(self) -> Notation:
        words = {"".join(run.text for run in self.box(value).texts): value for value in self.words}
        return Notation(words, self.unit if self.prefixed else None)

    def _box(self, value: float, decimals: int = 0, size: float | None = None) -> Box:
        type, comma = self.type.sized(size) if size else self.type, self.type.language == "fr"
        if value in self.words:
            return type.literal(self.words[value] + self.sign)
        if self.prefixed:
            number, unit = with_prefix(value, self.unit)
            return type(f"{numeral(number, comma)}{TIE}{unit}")
        return type(numeral(value, comma, decimals, self.powers) + self.sign)
