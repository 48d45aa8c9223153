"""Rewrites the characters of Word's equations, and others beyond ASCII, in the plain notation."""

import re
import unicodedata
from collections.abc import Collection

from nomograms.formula.parsing.names import MATH_LETTER, as_product, factors_of, upright_letters
from nomograms.formula.parsing.tokens import RAISED

_APPLIED_TO = "\u2061"  # Word puts this invisible character between a function and its argument
_SIGNS = str.maketrans({
    "\u2062": " ", "\u200b": "", "\u2060": "", "〖": "(", "〗": ")", "∆": "Δ", "⁄": "/", "∕": "/",
    "∣": "|", "⩽": "≤", "⩾": "≥", "⌊": " floor(", "⌈": " ceil(", "⌋": ")", "⌉": ")", "≈": "=", "≡": "=", "≔": "=",
})  # fmt: skip
_ONE_FRACTION = r"[¼-¾⅐-⅞]|(?<![^\W\d])(?<!\))[⁰¹²³⁴-⁹]+⁄[₀-₉]+"
_FRACTION = re.compile(rf"(?:(?<![\w.])(?P<whole>[0-9]+)(?P<gap>\s?))?(?P<part>{_ONE_FRACTION})")
_SUPERSCRIPT = re.compile(rf"(?<=[)\w])[{RAISED}⁺⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ]+")
_BARE_ARGUMENT = re.compile(rf"{_APPLIED_TO}\s*([\w.]+°?)(?![\w.°^(/!])")


def from_word(text: str, known: Collection[str]) -> str:
    """Return the formula in the plain notation. Italic letters side by side are a product, unless they are `known`."""
    text = _FRACTION.sub(_fraction, text)
    text = text.translate(_SIGNS)
    text = _SUPERSCRIPT.sub(lambda match: _exponent(match, known), text)
    text = re.sub(r"(?<=\w)_\((\w+) ?\)", r"_\1", text)
    text = _BARE_ARGUMENT.sub(r"(\1)", text)
    text = re.sub(rf"{_APPLIED_TO}(?=\()", "", text).replace(_APPLIED_TO, " ")
    return re.sub(rf"(Δ?{MATH_LETTER}+)([{RAISED}]*)", lambda match: _product(match, known), text)


def _fraction(match: re.Match[str]) -> str:
    """Return ½ or 1½ in brackets."""
    part = unicodedata.normalize("NFKC", match["part"]).replace("⁄", "/")
    if not match["whole"]:
        return f"({part})"
    is_exponent = match.string[: match.start()].rstrip("-− ").endswith(("^", "**"))
    if match["gap"] and is_exponent:
        return f"{match['whole']} ({part})"
    return f"({match['whole']} + {part})"


def _exponent(match: re.Match[str], known: Collection[str]) -> str:
    """Return a superscript such as ⁿ⁻¹ as a power, unless it is a plain number or part of a name."""
    raised = match[0]
    base = re.split(r"[^\w)]", match.string[: match.start()])[-1]
    if re.fullmatch(rf"⁻?[{RAISED[:-1]}]+", raised) or any(base + raised in name for name in known):
        return raised
    can_be_a_name = base[-1:].isalpha() and not base.endswith("e") and not re.search("[ⁿˣ⁺⁻⁽]", raised)
    if can_be_a_name:
        return raised
    exponent = unicodedata.normalize("NFKC", raised).replace("−", "-")
    exponent = re.sub(r"(?<=[a-z])(?=[a-z])", " ", exponent)
    exponent = re.sub(r"(?<=[a-z])(?=[0-9])", "^", exponent)  # a superscript has no superscript, so eˣ² is e^(x²)
    return f"^({exponent})"


def _product(match: re.Match[str], known: Collection[str]) -> str:
    """Return italic letters as a variable each, unless they are a subscript or all of the left side."""
    letters, power = match.groups()
    if letters in known:
        return match[0]
    run = upright_letters(letters)
    before = match.string[: match.start()]
    after = match.string[match.end(1) :]
    if before.endswith("_"):
        return run + power
    is_whole_side = not before.strip() and after.lstrip().startswith("=")
    return as_product(factors_of(run, known, is_whole_side), power, match)
