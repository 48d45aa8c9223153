"""What a sheet says about its variables: names, units, values, and paragraphs that mention them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isclose

from nomograms.formula.algebra.series import either_side
from nomograms.formula.domain.ranges import Infinite
from nomograms.formula.parsing.names import spelling
from nomograms.formula.parsing.parser import parse_equation, parse_expression
from nomograms.model.chartfile.schema import in_language
from nomograms.model.model import Model
from nomograms.support.errors import ChartError
from nomograms.support.phrases import FRENCH_UNITS, Language, Words, phrase
from nomograms.typeset.boxes import Box, row, stack, wrapped
from nomograms.typeset.lettering import Type
from nomograms.typeset.mathtype import Math
from nomograms.typeset.numerals import RAISE, numeral, rounded, wants_prefixes, with_prefix

TIE = "\u00a0"
_MOST_NAMED_UNITS = 5  # with more variables, a sentence on their units would only repeat the list above it
_UNITS_IN_WORDS = {"in": "inches", "deg": "degrees", "°": "degrees"}  # which read badly after "in"
_UNIT_SIGNS = {
    "degC": "°C",
    "degF": "°F",
    "percent": "%",
    "g_n": "g",
    "degree": "°",
    "deg": "°",
    "ohm": "Ω",
    "Ohm": "Ω",
}
_UNIT_SIGNS |= {"kohm": "kΩ", "Mohm": "MΩ", "degrees": "°", **{f"u{unit}": f"µ{unit}" for unit in "mHFAVWsg"}}


@dataclass(frozen=True)
class Captions:
    model: Model
    language: Language

    @cached_property
    def symbols(self) -> dict[str, str]:
        return {name: variable.symbol or name for name, variable in self.model.variables.items()}

    def say(self, key: str, *parts: object) -> str:
        return phrase(key, self.language, *parts)

    def words(self, words: Words) -> str:
        return in_language(words, self.language)

    def label(self, name: str) -> str:
        return self.words(self.model.variables[name].label)

    def repeats_symbol(self, name: str) -> bool:
        """Return whether the label is only the symbol again, as Age is for age."""
        return len(self.label(name)) > 1 and self.label(name).casefold() == self.symbols[name].casefold()

    def unit(self, name: str, unit: str | None = None) -> str:
        text = self.model.variables[name].unit if unit is None else unit
        text = "" if text in ("1", "dimensionless") else text.replace("delta_", "")
        text = re.sub(r"\s*(?:\^|\*\*)\s*(-?\d+)(?![.\d])", lambda m: m[1].translate(RAISE), text).replace("*", "·")
        text = re.sub(r"\^\((-?\d+)/(\d+)\)", lambda m: f"{m[1]}ᐟ{m[2]}".translate(RAISE), text)
        text = re.sub(r"\b([ckm]?m|ft|in|s)([23])\b", lambda m: m[1] + m[2].translate(RAISE), text)
        names = _UNIT_SIGNS | (FRENCH_UNITS if self.language == "fr" else {})
        return re.sub(r"[A-Za-z]+", lambda m: names.get(m[0], m[0]), text)

    def on_units(self) -> str:
        """Return what a reader must know to use the printed formula: the units that it needs, or that it needs any."""
        sentences = [self._on_fixed_units()] if self.model.holds_in else []
        sentences += [self.say("converted")] if self.model.is_converted else []
        return " ".join(sentences)

    def _on_fixed_units(self) -> str:
        units = self.model.holds_in
        verb = "holds" if len(self.model.written) == 1 else "hold"
        is_listed = all(self.model.variables[name].unit == unit for name, unit in units.items())
        if len(units) > _MOST_NAMED_UNITS and is_listed:
            return self.say(f"{verb} as listed")
        names_by_unit: dict[str, list[str]] = {}
        for name, unit in units.items():
            printed = self.say(_UNITS_IN_WORDS[unit]) if unit in _UNITS_IN_WORDS else self.unit(name, unit)
            names_by_unit.setdefault(printed, []).append(f"`{name}`")
        parts = [self.say("in unit", self.listed(names), unit) for unit, names in names_by_unit.items()]
        is_grouped = len(parts) < len(units)
        return self.say(f"{verb} in", self.say("semicolon").join(parts) if is_grouped else self.listed(parts))

    def number(self, value: float, figures: int = 4) -> str:
        return numeral(rounded(value, figures), self.language == "fr", powers=not 1e-5 <= abs(value) < 1e7)

    def is_prefixed(self, name: str, unit: str | None = None) -> bool:
        span = self.model.problem.ranges.get(name) or (self.model.parameters.get(name, 1),) * 2
        if unit:
            convert = self.model.conversion(name, unit, outward=True)
            span = convert(span[0]), convert(span[1])
        return name not in self.model.series and wants_prefixes(self.unit(name, unit), span)

    def words_for(self, name: str) -> dict[float, str]:
        """The values that are not printed as numbers: the members of a series, and an open end."""
        is_named = isinstance(self.model.variables[name].series, dict)
        comma = self.language == "fr" and not is_named
        found = {value: label.replace(".", ",") if comma else label for label, value in self.model.series.get(name, ())}
        if self.model.variables[name].categorical and name in self.model.parameters:
            return {self.model.parameters[name]: str(self.model.variables[name].value)}
        found = found if is_named else {value: label.replace("-", "−") for value, label in found.items()}
        ends = self.model.problem.ranges.get(name, ())
        return found | {float(end): "∞" if end > 0 else "−∞" for end in ends if isinstance(end, Infinite)}

    def value(self, name: str, value: float, figures: int = 4) -> str:
        """With the unit only where it belongs to the number, as in 30° and 4.7 nF."""
        word = next((w for at, w in self.words_for(name).items() if isclose(at, value, rel_tol=1e-9)), None)
        if self.is_prefixed(name) and not word:
            number, unit = with_prefix(rounded(value, figures), self.unit(name))
            return f"{self.number(number, figures)}{TIE}{unit}"
        return (word or self.number(value, figures)).replace(" ", TIE) + ("°" if self.unit(name) == "°" else "")

    def quantity(self, name: str, value: float, figures: int = 4) -> str:
        text, unit = self.value(name, value, figures), self.unit(name)
        bare = unit in ("", "°") or self.is_prefixed(name) or isinstance(self.model.variables[name].series, dict)
        return text if bare else f"{text}{TIE}{unit}"

    def statement(self, name: str, value: float, figures: int = 4, unit: bool = True) -> str:
        """A discrete variable that falls between its members is told by them."""
        tell = self.quantity if unit else self.value
        below, above = map(float, either_side(self.model.series[name], value)) if name in self.model.series else (0, 0)
        if below < above:
            return self.say("between", f"`{name}`", self.value(name, below), tell(name, above))
        return f"`{name}`{TIE}={TIE}{tell(name, value, figures)}"

    def listed(self, parts: Sequence[str]) -> str:
        return self.say("and").join(filter(None, [self.say("comma").join(parts[:-1]), *parts[-1:]]))

    def filled(self, words: Words, values: Mapping[str, float]) -> str:
        """A caption with {Q} replaced by the value and unit of Q, and {Q=} by the whole statement."""
        known = {**self.model.parameters, **values}

        def fill(found: re.Match[str]) -> str:
            name = spelling(found[1], self.model.variables)
            if name is None or (name not in known and not found[2]):
                return f"`{name}`" if name else found[0]
            return (
                f"`{name}`" if name not in known else (self.statement if found[2] else self.quantity)(name, known[name])
            )

        return re.sub(r"\{(\w+)(=?)\}", fill, self.words(words))

    def math(self, type: Type, flat: bool = False) -> Math:
        return Math(type, self.symbols, flat)

    def _inline(self, type: Type, text: str) -> list[Box]:
        if text in self.symbols:
            return [type.symbol(self.symbols[text])]
        math, names = self.math(type, flat=True), (self.model.variables, self.model.tables)
        try:
            return (
                math.equation(parse_equation(text, *names))
                if "=" in text
                else math.pieces(parse_expression(text, *names))
            )
        except ChartError:
            return [type(f"`{text}`")]

    def _words(self, type: Type, text: str, width: float, literal: bool) -> Iterable[Box]:
        text = re.sub(r" (?=[:;?!%»°])|(?<=\d) (?=\S+/|c?m\b)", TIE, text)
        for word in re.findall(r"[^ \n\t]+" if literal else r"(?:`[^`]*`|[^ \n\t])+", text):
            parts = [word] if literal else re.split(r"`([^`]*)`", word)
            pieces = [
                box
                for i, part in enumerate(parts)
                if part
                for box in (self._inline(type, part) if i % 2 else [type(part)])
            ]
            if sum(piece.width for piece in pieces) <= width:
                yield row(*pieces)
            else:  # too long for any line, as an address may be
                yield from wrapped(pieces if len(parts) > 1 else [type(c) for c in word], Box(), width)

    def paragraph(self, type: Type, text: str, width: float = 1e9, align: float = 0.0, literal: bool = False) -> Box:
        """Unless `literal`, what stands between backticks is set as a formula."""
        lines = wrapped(list(self._words(type, text, width, literal)), type(" "), width)
        return stack(lines, 0.12 * type.em, align, 1.22 * type.em)

    def titled(self, type: Type, name: str, unit: str | None = None, width: float = 1e9) -> Box:
        """On one line if the width allows: Diameter D (m)."""
        label, unit = self.label(name), self.unit(name, unit)
        tail = row(type.symbol(self.symbols[name]), type(f" ({unit})" if unit not in ("", "°") else ""))
        whole = row(type(f"{label} " if label else ""), tail)
        if self.repeats_symbol(name):
            whole = type(f"{label} ({unit})" if unit not in ("", "°") else label)
        return whole if whole.width <= width else tail
