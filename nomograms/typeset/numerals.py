"""Numbers as a handbook prints them."""

from decimal import Decimal

from nomograms.formula.tokens import RAISED
from nomograms.formula.tree import Range

RAISE = str.maketrans("0123456789-", RAISED)
_SPACE = "\u00a0"


def needs_powers(span: Range) -> bool:
    """Whether a scale's numbers would be too long written out."""
    sizes = [abs(end) for end in span if end]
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
