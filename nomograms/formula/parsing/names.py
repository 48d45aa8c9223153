"""The spellings of a name: `beta` and `β` are one variable, and `rt` may be two."""

import re
import unicodedata
from collections.abc import Iterable

from nomograms.formula.algebra.functions import FUNCTIONS
from nomograms.formula.parsing.tokens import RAISED
from nomograms.support.errors import ChartError, quoted, warn

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {name: chr(0x3B1 + i) for i, name in enumerate(_NAMES.split())}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items() if name != "varsigma"}
MATH_LETTER = "[\U0001d400-\U0001d7ff\u210e]"
PRIME = "_prime"  # how a name spells ′
SUBSCRIPT_SIGNS = {"+": "_plus_", "-": "_minus_", "/": "_over_"}  # how a name spells the signs in t_{1/2} or x_{n+1}
_PRIMED = re.compile(rf"(?P<stem>[^\W\d_][^\W{RAISED}]*)(?P<primes>['′″]+)_?(?P<index>[^\W{RAISED}]*)")
_OPEN_EXPONENT = re.compile(r"(\^|\*\*)\s*(?P<sign>[-+−]?)\s*$")
_LOOK_LATIN = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο"
_SAME = str.maketrans("µ₀₁₂₃₄₅₆₇₈₉", "μ0123456789")


def upright_letters(text: str) -> str:
    """Without the italic and bold of Word's equations."""
    return text if text.isascii() else re.sub(MATH_LETTER, lambda found: unicodedata.normalize("NFKC", found[0]), text)


def with_primes_spelt(text: str) -> str:
    """Return the text with each prime as the end of a name: f'_c and f_c' both give f_c_prime."""

    def spelt(match: re.Match[str]) -> str:
        primes = PRIME * len(match["primes"].replace("″", "''"))
        index = f"_{match['index']}" if match["index"] else ""
        return match["stem"] + index + primes

    return _PRIMED.sub(spelt, text)


def lettered(name: str) -> str:
    """The name with a spelt-out Greek stem written as its letter: rho_w gives ρ_w."""
    name = with_primes_spelt(upright_letters(name)).translate(_SAME)
    stem = name.partition("_")[0].rstrip("0123456789")
    return GREEK.get(stem, stem) + name[len(stem) :]


def printed(name: str) -> str:
    """As `lettered`, but Nu stays Nu, since the Greek letter would read as N."""
    letters = lettered(name)
    if letters[:1] in _LOOK_LATIN:
        letters = upright_letters(name).translate(_SAME)
    while letters.endswith(PRIME):
        stem, underscore, index = letters.removesuffix(PRIME).partition("_")
        letters = f"{stem}′{underscore}{index}"
    stem, underscore, index = letters.partition("_")
    for sign, word in SUBSCRIPT_SIGNS.items():
        index = index.replace(word, sign.replace("-", "−"))
    return stem + underscore + index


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
    """Return the text with the name `run` written as the product of its factors."""
    letters = list(factors)
    name = rf"(?<![^\W\dπ])({re.escape(run)})(?![^\W{RAISED}]|\.[A-Za-z])"
    power = rf"([{RAISED}]+|(?:\^|\*\*)[0-9.]+(?![\w.])|)"
    return re.sub(name + power, lambda match: as_product(letters, match[2], match), text)


def as_product(factors: list[str], power: str, place: re.Match[str]) -> str:
    """Return letters that were typed together as a product. `power` follows the last, and `place` is where they are.

    In an exponent they stay together. After / or √ they are left for the parser, which refuses a/b c and √a b.
    """
    product = " ".join(factors) + power
    caret = _OPEN_EXPONENT.search(place.string[: place.start()])
    if len(factors) == 1 or not caret:
        return product
    exponent = caret["sign"] + "*".join(factors) + power
    together = f"^({exponent})"
    apart = f"^({caret['sign']}{factors[0]})*{'*'.join(factors[1:])}{power}"
    if re.match(r"\^|\*\*|[(!_]", place.string[place.end() :]):
        raise ChartError(
            f"in {quoted(place.string)}: the exponent can be read two ways; "
            f"put brackets round all of it, as in {together}, or write {apart}"
        )
    warn(f"all of {''.join(factors)} is read as the exponent, as in {together}; otherwise write {apart}")
    return f"({product})"


def name_for(words: str) -> str:
    """A variable's name from a heading; empty if it has no letters."""
    name = re.sub(r"\W+", "_", words).strip("_").lstrip("0123456789_")
    return f"{name}_1" if name in ("pi", "π", "if", "else", "and", "or", "not", "inf") else name


def symbol_for(name: str) -> str:
    """Where an underscore parts two words and starts no subscript; otherwise empty."""
    if name.endswith(PRIME):
        return ""
    return name.replace("_", " ") if re.fullmatch(r"[^_]{3,}(_[^_]*[^\W\d_][^_]*)+", name) else ""
