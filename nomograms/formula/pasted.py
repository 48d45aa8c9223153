"""Formulas pasted from Word, LaTeX or a spreadsheet, rewritten in the plain notation."""

import re
import unicodedata
from collections.abc import Collection

from nomograms.errors import ChartError, quoted
from nomograms.formula.latex import from_latex
from nomograms.formula.names import MATH_LETTER, factors_of, upright_letters

_WORD_SIGNS = str.maketrans({
    "\u2061": "", "\u2062": " ", "\u200b": "", "〖": "(", "〗": ")", "∆": "Δ", "⁄": "/", "∕": "/",
    "∣": "|", "⩽": "≤", "⩾": "≥", "⌊": " floor(", "⌈": " ceil(", "⌋": ")", "⌉": ")",
})  # fmt: skip
_FRACTION = re.compile(r"((?<![\w.])[0-9]+)?([¼-¾⅐-⅞])")
_CELL = re.compile(r"(?<![\w\\])\$?([A-Z]{1,3})\$?([0-9]+)\b")
_DOTTED = re.compile(r"\b(?:NORM(?:\.S)?\.(?:DIST|INV)|(?:FLOOR|CEILING)(?=\.MATH))(?:\.MATH)?", re.IGNORECASE)
_SPREADSHEET = re.compile(
    r"^\s*=|\$[A-Z]{1,3}\$?[0-9]|[A-Z]\$[0-9]|\bPI\(\)|\bPOWER\(.*[,;]|\bNORM\.?S?\.?(DIST|INV)\("
)


def is_spreadsheet(text: str) -> bool:
    has_cells = _CELL.search(text) and re.search(r"\b(SQRT|LOG|LOG10|EXP|ABS|SIN|COS|TAN|ATAN2?)\(", text)
    return "\\" not in text and bool(_SPREADSHEET.search(text) or has_cells)


def plain(text: str, known: Collection[str]) -> str:
    """`known` names are left whole, where letters side by side would be a product."""
    if is_spreadsheet(text):
        return _from_spreadsheet(text)
    if "\\" in text or "_{" in text or re.fullmatch(r"\s*\$.*\$\s*", text, re.DOTALL):
        text = from_latex(text, known)
    return text if text.isascii() else _from_word(text, known)


def formulas_in(text: str) -> list[str]:
    """Cut at semicolons, but not at those of LaTeX's spaces or between a spreadsheet's arguments."""
    return [part for part in outside_brackets(text.replace("\\;", " "), ";") if part.strip()]


def outside_brackets(text: str, separator: str) -> list[str]:
    parts, depth = [""], 0
    for character in text:
        if character == separator and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
        depth += (character in "([{") - (character in ")]}")
    return parts


def _from_spreadsheet(text: str) -> str:
    if found := re.search(r"\$?[A-Z]+\$?[0-9]+:\$?[A-Z]+\$?[0-9]+|\w+'?![$A-Z]", text):
        raise ChartError(f"in {quoted(text)}: {found[0]} refers to a block of cells or another sheet; name each cell")
    if ";" in text or "(" not in text:  # commas are then decimal ones
        text = re.sub(r"(?<![\w.])([0-9]+),(?=[0-9])", r"\1.", text).replace(";", ",")
    text = _DOTTED.sub(lambda found: found[0].upper().replace(".MATH", "").replace(".", ""), _CELL.sub(r"\1\2", text))
    return re.sub(r"\b(TRUE|FALSE)\b(\(\))?", lambda found: str(int(found[1] == "TRUE")), text)


def _from_word(text: str, known: Collection[str]) -> str:
    def fraction(found: re.Match[str]) -> str:
        part = unicodedata.normalize("NFKC", found[2]).replace("⁄", "/")
        return f"({found[1]} + {part})" if found[1] else f"({part})"

    def product(found: re.Match[str]) -> str:
        """Italic letters are each a variable, unless they are a subscript or all of the left side."""
        run, before, after = upright_letters(found[0]), text[: found.start()], text[found.end() :]
        if found[0] in known:
            return found[0]
        alone = not before.strip() and after.lstrip().startswith("=")
        return run if before.endswith("_") else " ".join(factors_of(run, known, alone))

    text = _FRACTION.sub(fraction, text).translate(_WORD_SIGNS)
    text = re.sub(
        r"(?<=[)\w])[ⁿˣ]",
        lambda m: m[0] if any(m[0] in name for name in known) else "^" + unicodedata.normalize("NFKC", m[0]),
        text,
    )
    return re.sub(rf"Δ?{MATH_LETTER}+", product, text)
