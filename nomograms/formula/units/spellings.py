"""Units as people write them, rewritten in names that pint knows."""

import math
import re
from collections.abc import Collection
from functools import partial

_SIGNS = [
    (r"(?:Δ|delta[ _]?)(?:°|deg)? ?([CF])\b", r" delta_deg\1 "),
    (r"(?:[°º]|\bdeg(?:rees?)?)[ _]?K\b|Δ ?K\b", " K "),
    (r"(?:[°º]|\bdeg(?:rees?)?)[ _]?([CFR])\b", r" deg\1 "),
    (r"\bdegrees? (?=[Cc]elsius|[Ff]ahrenheit|[Kk]elvin)", ""),
    ("℃", " degC "),
    ("℉", " degF "),
    ("[°º]", " deg "),
    ("%", " percent "),
    ("‰", " permille "),
    ("[\"″”]|''", " in "),
    ("['′’]", " ft "),
    (r"\b(mm|cm|m|ft|in) ?(?:WS|CE|WC|wc|WG|wg|ca|CA|H2O|H₂O)\b", r"(\1*water_weight)"),
    (r"(?<=[^\W\d])[-−]([1-4])\b", r"^-\1"),  # m s-1
    (r"(?<=[^\W\d])[-.](?=[^\W\d])", "*"),  # acre-ft, N.m
    (r"^\s*/", "1/"),
]

# Pint lacks these, or takes them for something else: its cfm is a centifermi, and its Nm a count of yarn.
TRADE = {
    **dict.fromkeys(["cfs", "CFS", "cusec"], "ft^3/s"),
    **dict.fromkeys(["cfm", "CFM"], "ft^3/min"),
    **dict.fromkeys(["cfh", "CFH"], "ft^3/h"),
    **dict.fromkeys(["cms", "cumec"], "m^3/s"),
    **dict.fromkeys(["gpm", "GPM"], "gal/min"),
    **dict.fromkeys(["gph", "GPH"], "gal/h"),
    **dict.fromkeys(["gpd", "GPD"], "gal/day"),
    **dict.fromkeys(["mgd", "MGD"], "1e6*gal/day"),
    **dict.fromkeys(["usgpm", "USgpm", "USGPM"], "US_liquid_gallon/min"),
    **dict.fromkeys(["igpm", "IGPM"], "imperial_gallon/min"),
    **dict.fromkeys(["lps", "LPS"], "L/s"),
    **dict.fromkeys(["lpm", "LPM"], "L/min"),
    **dict.fromkeys(["MLD", "mld"], "1e6*L/day"),
    **dict.fromkeys(["rev", "tr"], "turn"),
    **{f"{force}{length}": f"{force}*{length}" for force in ("N", "kN", "MN", "daN") for length in ("m", "cm", "mm")},
    "fpm": "ft/min",
    "psf": "lbf/ft^2",
    "RPM": "rpm",
    "kp": "kgf",
    "Celsius": "degC",
    "Fahrenheit": "degF",
    "Kelvin": "K",
}
_COMMON = "mm cm m km in ft s sec min h hr d day kg g lb gal Pa kPa MPa bar psi kW kN Hz deg degC degF rad"
IN_CAPITALS = {name.upper(): name for name in _COMMON.split()}
WEIGHTS = {"kg": "kgf", "g": "gf", "t": "tf", "lb": "lbf", "lbs": "lbf"}

# Names whose size depends on the country.
_US_GALLON = "gallons are taken as US ones, of 3.785 L; for those of 4.546 L write imperial_gallon or igpm"
_SHORT_TON = "a ton is taken as the US one, of 907 kg; write tonne or long_ton for the others"
DOUBTS = dict.fromkeys(["gal", "gallon", "gallons", "kgal", "Mgal"], _US_GALLON) | dict.fromkeys(
    ["ton", "tons"], _SHORT_TON
)

# In radians. A test holds these to pint's.
ANGLES = {
    **dict.fromkeys(["deg", "degree", "degrees"], math.pi / 180),
    **dict.fromkeys(["arcmin", "arcminute"], math.pi / 10_800),
    **dict.fromkeys(["arcsec", "arcsecond"], math.pi / 648_000),
    **dict.fromkeys(["grad", "gon"], math.pi / 200),
    **dict.fromkeys(["turn", "revolution"], 2 * math.pi),
    "mrad": 1e-3,
}


def respelt(text: str, own: Collection[str]) -> str:
    """A chart's own units keep their spelling."""
    if text.strip() in own:
        return text.strip()
    for pattern, words in _SIGNS:
        text = re.sub(pattern, partial(_unless_own, words, own), text)
    return text.strip()


def _unless_own(words: str, own: Collection[str], found: re.Match[str]) -> str:
    return found[0] if found[0] in own else found.expand(words)
