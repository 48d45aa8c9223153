"""Greek names, so that `beta` and `β` are one variable."""

from collections.abc import Iterable

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {name: chr(0x3B1 + i) for i, name in enumerate(_NAMES.split())}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items() if name != "varsigma"}
_LOOK_LATIN = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο"
_SAME = str.maketrans("µ₀₁₂₃₄₅₆₇₈₉", "μ0123456789")


def lettered(name: str) -> str:
    """The name with a spelt-out Greek stem written as its letter: rho_w gives ρ_w."""
    name = name.translate(_SAME)
    stem = name.partition("_")[0].rstrip("0123456789")
    return GREEK.get(stem, stem) + name[len(stem) :]


def printed(name: str) -> str:
    """As `lettered`, but Nu stays Nu, since the Greek letter would read as N."""
    letters = lettered(name)
    return name.translate(_SAME) if letters[:1] in _LOOK_LATIN else letters


def spelling(name: str, known: Iterable[str]) -> str | None:
    """How `name` is spelt among the known names, if it is one of them."""
    known = list(known)
    return name if name in known else next((k for k in known if lettered(k) == lettered(name)), None)
