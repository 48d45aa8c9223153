"""Reads a number as it is printed."""

import math
import re
from collections.abc import Sequence

from nomograms.scene.marks import PT, Text

_NUMBER = re.compile(
    r"""(?:.*=\s)?  (?P<sign>−?)
    (?: (?P<figures>\d++ (?:\s\d{3}\b)*+ (?:[.,]\d++)?+) (?:×|(?!\^)) )?
    (?: 10\^(?P<power>−?\d+) )?""",
    re.VERBOSE,
)


def printed_number(runs: Sequence[Text]) -> float:
    """Of a label such as "25 000", "0,5", "2×10⁻⁶" or "J = 0.01 m"; nan if it holds none."""
    found = _NUMBER.match(_as_text(runs))
    if not found or not (found["figures"] or found["power"]):
        return math.nan
    figures = "".join((found["figures"] or "1").split()).replace(",", ".")
    return float(f"{found['sign']}{figures}e{found['power'] or 0}".replace("−", "-"))


def _as_text(runs: Sequence[Text]) -> str:
    """With a caret before what is raised."""
    if not runs:
        return ""
    first, turn = runs[0], math.radians(runs[0].angle)
    rises = [(run.y - first.y) * math.cos(turn) - (run.x - first.x) * math.sin(turn) for run in runs]
    return "".join("^" + run.text if rise > 0.2 * first.size * PT else run.text for run, rise in zip(runs, rises))
