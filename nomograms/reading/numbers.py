"""Reads a number as it is printed."""

import math
import re
from collections.abc import Sequence

from nomograms.scene.marks import PT, Text
from nomograms.scene.sheet import PREFIX_POWERS, Notation

_NUMBER = re.compile(
    r"""(?:.*=\s)?  (?P<sign>−?)
    (?: (?P<figures>\d++ (?:\s\d{3}\b)*+ (?:[.,]\d++)?+) (?:×|(?!\^)) )?
    (?: 10\^(?P<power>−?\d+) )?""",
    re.VERBOSE,
)


def printed_number(runs: Sequence[Text], notation: Notation) -> float:
    """Of a label such as "25 000", "0,5", "2×10⁻⁶", "4.7 nF" or "J = 0.01 m"; nan if it holds none."""
    text = _as_text(runs)
    for word in sorted(notation.words, key=len, reverse=True):
        if re.fullmatch(rf"(.*=\s)?{re.escape(word)}(\s\D.*)?", text):
            return notation.words[word]
    found = _NUMBER.match(text)
    if not found or not (found["figures"] or found["power"]):
        return math.nan
    figures = "".join((found["figures"] or "1").split()).replace(",", ".")
    power = int((found["power"] or "0").replace("−", "-"))
    if notation.prefixed:
        prefix = text[found.end() :].strip().removesuffix(notation.prefixed).replace("μ", "µ")
        if prefix not in PREFIX_POWERS:
            return math.nan
        power += PREFIX_POWERS[prefix]
    return float(f"{found['sign'].replace('−', '-')}{figures}e{power}")


def _as_text(runs: Sequence[Text]) -> str:
    """With a caret before what is raised."""
    if not runs:
        return ""
    first, turn = runs[0], math.radians(runs[0].angle)
    rises = [(run.y - first.y) * math.cos(turn) - (run.x - first.x) * math.sin(turn) for run in runs]
    return "".join("^" + run.text if rise > 0.2 * first.size * PT else run.text for run, rise in zip(runs, rises))
