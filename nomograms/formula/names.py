"""Greek names, so that `beta` and `β` are one variable."""

import re
import unicodedata
from collections.abc import Iterable

from nomograms.formula.functions import FUNCTIONS
from nomograms.formula.tokens import RAISED

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {name: chr(0x3B1 + i) for i, name in enumerate(_NAMES.split())}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items() if name != "varsigma"}
MATH_LETTER = "[\U0001d400-\U0001d7ff\u210e]"
_LOOK_LATIN = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο"
_SAME = str.maketrans("µ₀₁₂₃₄₅₆₇₈₉", "μ0123456789")


def upright_letters(text: str) -> str:
    """Without the italic and bold of Word's equations."""
    return text if text.isascii() else re.sub(MATH_LETTER, lambda found: unicodedata.normalize("NFKC", found[0]), text)


def lettered(name: str) -> str:
    """The name with a spelt-out Greek stem written as its letter: rho_w gives ρ_w."""
    name = upright_letters(name).translate(_SAME)
    stem = name.partition("_")[0].rstrip("0123456789")
    return GREEK.get(stem, stem) + name[len(stem) :]


def printed(name: str) -> str:
    """As `lettered`, but Nu stays Nu, since the Greek letter would read as N."""
    letters = lettered(name)
    return upright_letters(name).translate(_SAME) if letters[:1] in _LOOK_LATIN else letters


def spelling(name: str, known: Iterable[str]) -> str | None:
    """How `name` is spelt among the known names, if it is one of them."""
    known = list(known)
    return name if name in known else next((k for k in known if lettered(k) == lettered(name)), None)


def factors_of(run: str, known: Iterable[str], alone: bool = False) -> list[str]:
    """Letters side by side as a product: of the known names among them, and the other letters one by one.

    A run that stands `alone` on its side of a formula is one name, unless it holds a known one.
    """
    names = sorted({*known, *map(lettered, known)}, key=len, reverse=True)
    if run in FUNCTIONS or run == "log" or any(name.startswith(run + "_") for name in names):
        return [run]
    found = re.findall("|".join([*map(re.escape, names), "Δ.", "."]), run)
    return [run] if alone and not any(part in names for part in found) else found


def taken_apart(text: str, run: str, factors: Iterable[str]) -> str:
    return re.sub(rf"(?<![^\W\dπ]){run}(?![^\W{RAISED}])", " ".join(factors), text)


def name_for(words: str) -> str:
    """A variable's name from a heading; empty if it has no letters."""
    name = re.sub(r"\W+", "_", words).strip("_").lstrip("0123456789_")
    return f"{name}_1" if name in ("pi", "π", "if", "else", "and", "or", "not", "inf") else name


def symbol_for(name: str) -> str:
    """Where an underscore parts two words and starts no subscript; otherwise empty."""
    return name.replace("_", " ") if re.fullmatch(r"[^_]{3,}(_[^_]*[^\W\d_][^_]*)+", name) else ""
