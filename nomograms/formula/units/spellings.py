"""Units as people write them, rewritten in the names and signs that the registry knows."""

import re
from collections.abc import Collection
from functools import partial

_LETTER = r"[^\W\d]"

# Patterns and their replacements, applied in this order.
_SIGNS = [
    (r"^\s*[×x]\s*(?=[0-9])", ""),  # a heading's ×10³
    (r"(?:Δ|delta[ _]?)(?:°|deg)? ?([CF])\b", r" delta_deg\1 "),
    (r"(?:[°º]|\bdeg(?:rees?)?)[ _]?K\b|Δ ?K\b", " K "),
    (r"(?:[°º]|\bdeg(?:rees?)?)[ _]?([CFR])\b", r" deg\1 "),
    (r"\bdegrees? (?=[Cc]elsius|[Ff]ahrenheit|[Kk]elvin)", ""),
    ("℃", " degC "),
    ("℉", " degF "),
    ("[°º]", " deg "),
    ("%", " percent "),
    ("‰", " permille "),
    ("\u2126", "Ω"),
    ("[\"″”]|''", " in "),
    ("['′’]", " ft "),
    (r"\$", " dollar "),
    ("€", " euro "),
    ("£", " sterling "),
    ("¥", " yen "),
    ("¢", " cent "),
    (r"\b(mm|cm|m|ft|in) ?(?:WS|CE|WC|wc|WG|wg|ca|CA|H2O|H₂O)\b", r"(\1*water_weight)"),
    (r"\b(mm|cm|in) Hg\b", r"\1Hg"),
    (r"\bfl\.? ?oz\b", "floz"),
    (r"\b(?:sq\.? ?|square )(mm|cm|m|km|in|ft|yd|mi|feet|inches|miles?|met(?:er|re)s?)\b", r"\1^2"),
    (r"\b(?:cu\.? ?|cubic )(cm|m|in|ft|yd|feet|inches|yards?|met(?:er|re)s?)\b", r"\1^3"),
    (r" per ", "/"),
    (rf"(?<={_LETTER})[-−]([1-4])\b", r"^-\1"),  # m s-1
    (rf"(?<=[\w²³⁴]) ?[-.] ?(?={_LETTER})", "·"),  # acre-ft, N.m
    (rf"(?<={_LETTER})\.(?=/|\s*$)", ""),  # in.
    # Symbols that are run together after a stroke: W/mK is per metre and kelvin, and not per millikelvin.
    (r"(/\(?)(m|m2|m²|m\^2|kg|g|mol|kmol)(K[4⁴]?|C)(?![^\W⁴])", r"\1\2·\3"),
    (r"(/\(?(?:m|m2|m²|m\^2|kg|g)[·* ])C\b", r"\1degC"),
    (r"(Btu|BTU)(.*[/·* ])F\b", r"\1\2degF"),
    (r"^\s*/", "1/"),
]

_TORQUES = {force + length: f"{force}*{length}" for force in ("N", "kN", "MN", "daN") for length in ("m", "cm", "mm")}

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
    **dict.fromkeys(["kmh", "kmph"], "km/h"),
    **dict.fromkeys(["ftlb", "ftlbf", "lbft"], "lbf*ft"),
    **dict.fromkeys(["PS", "CV"], "metric_horsepower"),
    **_TORQUES,
    **dict.fromkeys(["mt", "MT"], "t"),
    **dict.fromkeys(["bpd", "BPD", "bopd"], "bbl/day"),
    **dict.fromkeys(["kvar", "kVAr", "kVAR"], "kVA"),
    **dict.fromkeys(["MMBtu", "MMBTU"], "1e6*Btu"),
    **dict.fromkeys(["Btuh", "BTUH"], "Btu/h"),
    "MBH": "1000*Btu/h",
    "TR": "12000*Btu/h",
    "ac": "acre",
    "bpm": "1/min",
    "mD": "millidarcy",
    "mpg": "mile/gal",
    "kNm2": "kN*m^2",
    "Nmm2": "N*mm^2",
    "kgm2": "kg*m^2",
    "Pas": "Pa*s",
    "mPas": "mPa*s",
    "fpm": "ft/min",
    "psf": "lbf/ft^2",
    "ksf": "kip/ft^2",
    "plf": "lbf/ft",
    "klf": "kip/ft",
    "pcf": "lb/ft^3",
    "psia": "psi",
    "bara": "bar",
    "lbm": "lb",
    "kp": "kgf",
    "Celsius": "degC",
    "Fahrenheit": "degF",
    "Kelvin": "K",
    # Capitals that are often mistyped.
    **dict.fromkeys(["Mpa", "MPA"], "MPa"),
    **dict.fromkeys(["kpa", "Kpa", "KPa", "KPA"], "kPa"),
    **dict.fromkeys(["Gpa", "GPA"], "GPa"),
    **dict.fromkeys(["kw", "Kw", "KW"], "kW"),
    **dict.fromkeys(["kwh", "KWh", "KWH"], "kWh"),
    **dict.fromkeys(["kOhm", "Kohm"], "kohm"),
    **dict.fromkeys(["Ohm", "Ohms"], "ohm"),
    **dict.fromkeys(["khz", "KHz"], "kHz"),
    "MOhm": "Mohm",
    "Mhz": "MHz",
    "hz": "Hz",
    "Kg": "kg",
    "Km": "km",
    "KN": "kN",
    "KJ": "kJ",
    "kv": "kV",
    "RPM": "rpm",
    "HP": "hp",
    "PSI": "psi",
}

_COMMON = "mm cm m km in ft s sec min h hr d day kg g lb gal Pa kPa MPa bar psi kW kN Hz deg degC degF rad"
IN_CAPITALS = {name.upper(): name for name in _COMMON.split()}

WEIGHTS = {"kg": "kgf", "g": "gf", "t": "tf", "lb": "lbf", "lbs": "lbf"}

# What marks a variable as a pure number.
PURE_NUMBER = ("1", "-", "–", "dimensionless")

# Pint's barrel is the US one for beer and wine, and its mil is an angle.
OVERRULED = {"bbl": "oil_barrel", "barrel": "oil_barrel", "barrels": "oil_barrel", "mil": "thou", "mils": "thou"}
ANGULAR_MIL = "turn/6400"

_GALLON = "gallons are taken as US ones, of 3.785 L; for those of 4.546 L write imperial_gallon or igpm"
_TON = "a ton is taken as the US one, of 907 kg; write tonne or long_ton for the others"
_BARREL = "a barrel is taken as the oil barrel of 42 US gallons, or 159 L; for another, give the volume in gal or L"
_MIL = "a mil is taken as a thousandth of an inch; write mm for millimetres, or mrad for an angle"
_SMALL_MEASURE = "pints, quarts and fluid ounces are taken as US ones; for the British, write imperial_pint or the like"

# Names whose size depends on the country or the trade.
DOUBTS = {
    **dict.fromkeys(["gal", "gallon", "gallons", "kgal", "Mgal"], _GALLON),
    **dict.fromkeys(["ton", "tons"], _TON),
    **dict.fromkeys(["bbl", "bbls", "kbbl", "barrel", "barrels"], _BARREL),
    "Mbbl": "Mbbl is taken as a million oil barrels; for a thousand write kbbl",
    **dict.fromkeys(["mil", "mils"], _MIL),
    **dict.fromkeys(["pt", "pint", "pints", "qt", "quart", "quarts", "floz"], _SMALL_MEASURE),
}

_FACTOR = r"[\w²³⁴⁻¹]+(?:\^-?[0-9.]+)?"
# Several factors after a stroke. A star joins them only before a temperature; otherwise the rules of arithmetic hold.
_DENOMINATOR = re.compile(
    rf"/\s*({_FACTOR}(?:(?:\s*[·⋅∙]\s*|\s+|\s*\*\s*(?=K\b|deg[CF]\b))(?={_LETTER}){_FACTOR})+|[0-9]+{_LETTER}+)"
)


def respelt(text: str, own: Collection[str] = ()) -> str:
    """Return a unit with its signs and abbreviations written out. A chart's `own` units keep their spelling."""
    if text.strip() in own:
        return text.strip()
    for pattern, replacement in _SIGNS:
        text = re.sub(pattern, partial(_unless_own, replacement, own), text)
    return text.strip()


def _unless_own(replacement: str, own: Collection[str], match: re.Match[str]) -> str:
    return match[0] if match[0] in own else match.expand(replacement)


def with_denominator_bracketed(text: str) -> str:
    """Return W/m·K as W/(m·K), and L/100km as L/(100km), which is how engineers mean them."""
    return _DENOMINATOR.sub(r"/(\1)", text)


def is_regrouped(unit: str) -> bool:
    """Return whether a unit is read otherwise than by the rules of arithmetic, as W/m·K is."""
    return with_denominator_bracketed(respelt(unit)) != respelt(unit)
