"""Tells where a pasted formula came from, and has it rewritten in the plain notation."""

import re
from collections.abc import Collection
from enum import Enum

from nomograms.formula.parsing.latex import from_latex
from nomograms.formula.parsing.names import with_primes_spelt
from nomograms.formula.parsing.program import is_matlab, is_python, without_comments
from nomograms.formula.parsing.spreadsheet import from_spreadsheet, is_spreadsheet
from nomograms.formula.parsing.word import from_word

_WIKI_TAGS = re.compile(r"^[\s:]*<math[^<>]*>|</math>[\s.,]*$")
_WIKI_SOURCE = re.compile(r"\{\\(?:display|text)style")
_NEXT_STATEMENT = re.compile(r"\n(?=[ \t]*\w+[ \t]*=(?!=))")


class Dialect(Enum):
    """Whose rules hold for the signs and functions of a formula."""

    PLAIN = "plain notation"
    SPREADSHEET = "a spreadsheet"
    PYTHON = "Python"
    MATLAB = "MATLAB"


def dialect_of(text: str) -> Dialect:
    """Return whose rules hold. LaTeX and Word have none that outlast their rewriting."""
    if _is_latex(text):
        return Dialect.PLAIN
    code = _uncommented(text)
    if is_python(code):
        return Dialect.PYTHON
    if is_spreadsheet(code):
        return Dialect.SPREADSHEET
    return Dialect.MATLAB if is_matlab(code) else Dialect.PLAIN


def plain(text: str, known: Collection[str]) -> str:
    """Return the formula as the parser takes it. `known` names are left whole, where letters would be a product."""
    if dialect_of(text) is Dialect.SPREADSHEET:
        return from_spreadsheet(text)
    text = from_latex(_latex_source(text), known) if _is_latex(text) else _uncommented(text)
    text = text.replace(":=", "=")
    if not text.isascii():
        text = from_word(text, known)
    return with_primes_spelt(text)


def formulas_in(text: str) -> list[str]:
    """Return the formulas of a text. Semicolons part them, except in LaTeX's spaces and between arguments."""
    spaced = text.replace("\\;", " ")
    text = text.replace("\\;", "\\,") if _is_latex(spaced) else _uncommented(spaced)
    formulas = []
    for part in outside_brackets(text, ";"):
        formulas += _statements(part)
    return [formula for formula in formulas if formula.strip()]


def outside_brackets(text: str, separator: str) -> list[str]:
    """Return the text cut at each separator that is in no bracket."""
    parts = [""]
    depth = 0
    for character in text:
        if character == separator and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
        depth += (character in "([{") - (character in ")]}")
    return parts


def _statements(text: str) -> list[str]:
    """Return the text cut before each line that starts another formula."""
    if _is_latex(text):
        return [text]
    statements: list[str] = []
    for line in _NEXT_STATEMENT.split(text):
        last = statements[-1] if statements else ""
        is_finished = "=" in last and last.count("(") == last.count(")") and not re.search(r"\b(if|and|or)\s*$", last)
        if statements and not is_finished:
            statements[-1] += "\n" + line
        else:
            statements.append(line)
    return statements


def _is_latex(text: str) -> bool:
    has_marks = any(mark in text for mark in ("\\", "_{", "{,}", "</math>"))
    is_between_dollars = re.fullmatch(r"\s*\$.*\$\s*", text, re.DOTALL) and not is_spreadsheet(text)
    return has_marks or bool(is_between_dollars)


def _uncommented(text: str) -> str:
    """Return an equation without comments. A value or a unit has none, and nor has a cell."""
    if "=" not in text or text.lstrip().startswith("="):
        return text
    code = without_comments(text)
    return re.sub(r";\s*$", "", code)


def _latex_source(text: str) -> str:
    """Return the LaTeX alone. A formula copied from Wikipedia comes twice: as bare characters, and then as LaTeX."""
    text = _WIKI_TAGS.sub("", text)
    source = _WIKI_SOURCE.search(text)
    if not source:
        return text
    characters = text[: source.start()]
    latex = text[source.start() :]
    has_same_digits = sorted(re.findall("[0-9]", characters)) == sorted(re.findall("[0-9]", latex))
    is_repeated = "\\" not in characters and re.search("[=≈≡]", characters) and re.search(r"=|\\approx|\\equiv", latex)
    return latex if is_repeated and has_same_digits else text
