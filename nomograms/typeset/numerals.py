"""Numbers as a handbook prints them."""

from decimal import Decimal

from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import Infinite
from nomograms.formula.parsing.tokens import RAISED
from nomograms.scene.sheet import PREFIX_POWERS

RAISE = str.maketrans("0123456789-", RAISED)
_SPACE = "\u00a0"


def needs_powers(span: Range) -> bool:
    """Whether a scale's numbers would be too long written out."""
    sizes = [abs(end) for end in span if end and not isinstance(end, Infinite)] or [1]
    return max(sizes) >= 5e7 or min(sizes) < 1e-6


def numeral(value: float, comma: bool = False, decimals: int = 0, powers: bool = False) -> str:
    exact = Decimal(f"{abs(value):.12g}").normalize()
    if value and (not 1e-6 <= abs(value) < 1e9 or (powers and not 0.01 <= abs(value) < 1e3)):
        figures = exact.scaleb(-exact.adjusted())
        text = (f"{figures:f}×" if figures != 1 else "") + "10" + str(exact.adjusted()).translate(RAISE)
    else:
        places = max(0 if powers else decimals, -int(exact.as_tuple().exponent), 0)
        text = f"{exact:,.{places}f}".replace(",", _SPACE if exact >= 10_000 else "")
    return "−" * (value < 0) + (text.replace(".", ",") if comma else text)


def rounded(value: float, figures: int = 4) -> float:
    """To so many figures, unless it is exact with one more; whole numbers of up to six figures stay whole."""
    if abs(float(f"{value:.{figures + 1}g}") - value) <= 1e-9 * abs(value):
        figures += 1
    return float(round(value)) if 10**figures <= abs(value) < 1e6 else float(f"{value:.{figures}g}")


# The prefixes that each trade uses with its unit, and the sizes between which it uses none.
_ELECTRICAL = (0.01, 5e3)
_PREFIXES = {
    "H": ("n µ m", _ELECTRICAL), "F": ("p n µ", _ELECTRICAL), "Ω": ("m k M G", _ELECTRICAL),
    "Hz": ("k M G", _ELECTRICAL), "A": ("n µ m k", _ELECTRICAL), "V": ("µ m k M", _ELECTRICAL),
    "W": ("µ m k M G", _ELECTRICAL), "S": ("µ m", _ELECTRICAL), "C": ("p n µ m", (1e-4, 1e99)),
    "s": ("p n µ m", (1e-3, 1e99)), "m": ("n µ m k", (1e-4, 1e6)), "Pa": ("k M G", (0, 5e5)),
    "J": ("µ m k M G", (1e-4, 5e5)), "N": ("k M", (0, 5e5)),
}  # fmt: skip


def wants_prefixes(unit: str, span: Range) -> bool:
    if unit not in _PREFIXES:
        return False
    sizes = [abs(end) for end in span if end and not isinstance(end, Infinite)] or [1]
    least, most = _PREFIXES[unit][1]
    return min(sizes) < least or max(sizes) > most


def with_prefix(value: float, unit: str) -> tuple[float, str]:
    """As 4.7 and nF."""
    choices = sorted([*_PREFIXES[unit][0].split(), ""], key=PREFIX_POWERS.__getitem__)
    fitting = [prefix for prefix in choices if abs(value) >= 10.0 ** PREFIX_POWERS[prefix] * (1 - 1e-9)]
    prefix = fitting[-1] if fitting else choices[0] if value else ""
    return float(f"{value / 10.0 ** PREFIX_POWERS[prefix]:.12g}"), prefix + unit
