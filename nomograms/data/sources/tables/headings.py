"""The headings of a table, and the names that they give its variables."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from nomograms.data.files.headers import IN_BRACKETS, bare_unit
from nomograms.formula.parsing.names import name_for
from nomograms.formula.units.reading import Units
from nomograms.model.quantities import plain_text
from nomograms.support.errors import ChartError, quoted

_WITH_A_UNIT = (
    r"(.*\S), *([^\s/]+/\([^()/]*\))",  # k, W/(m K); but in Flow, Q/(l/s) the brackets hold the unit
    rf"(.*?)\s*{IN_BRACKETS}",
    r"(.*\S), *(\S+)",
)
_LONGEST_SYMBOL = 2
_LONGEST_NAME = 24


class Heading(NamedTuple):
    """What stands over a column, or in the corner of a table."""

    words: str
    unit: str = ""

    @staticmethod
    def of(text: str, below: str = "") -> "Heading":
        """Read a heading. `below` is its cell in a row of units, which it may repeat but not contradict."""
        text, below = (plain_text(" ".join(cell.split())) for cell in (text, below))
        found = next(filter(None, (re.fullmatch(form, text) for form in _WITH_A_UNIT)), None)
        if not found:
            return Heading(text, below)
        own, other, units = bare_unit(found[2]), bare_unit(below), Units()
        if not below or own == other:
            return Heading(*found.groups())
        if not (own and other and units.converts(own, other)):  # words, as in Flow (peak)
            return Heading(text, below)
        if not math.isclose(units.conversion(own, other)(1.0), 1):
            raise ChartError(f"the heading {quoted(text)} has {quoted(other)} under it; give one unit")
        return Heading(found[1], below)


def names_for(headings: Sequence[Heading]) -> list[str]:
    """Return a variable's name for each heading: its last word if that is a symbol, or else all its words."""
    names: list[str] = []
    for place, (words, unit) in enumerate(headings):
        last = words.rpartition(" ")[2]
        symbol = name_for(last if len(last) <= _LONGEST_SYMBOL else words)
        candidates = [symbol, name_for(words), name_for(f"{symbol} {unit}") if symbol else ""]
        usable = [name for name in candidates if name and len(name) <= _LONGEST_NAME]
        names.append(next(name for name in _then_letters(usable, place) if name not in names))
    return names


def _then_letters(names: Sequence[str], place: int) -> Iterator[str]:
    yield from names
    yield from "xyz"[place : place + 1]
    yield from "uvw"
    yield from (f"x{number}" for number in count(1))
