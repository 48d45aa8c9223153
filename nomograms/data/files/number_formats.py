"""What a workbook's number format says about a value: that it is a percentage, or which unit it is in."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from nomograms.formula.units.reading import Units
from nomograms.model.quantities import read_quantity
from nomograms.support.errors import ChartError

# Quoted text, an escaped character, padding or filling, a colour or a condition, and any other character.
_TOKEN = re.compile(r""""[^"]*"|\\.|[_*].|\[[^\]]*\]|General|.""", re.DOTALL)
_PLACES = ("0", "#", "?", "General")


class _Display(NamedTuple):
    factor: float = 1.0  # from the number that is stored to the one that is shown
    unit: str = ""


def as_shown(value: float, number_format: str) -> str:
    """Return a number in full, with the unit that its format shows: 0.05 as 5%, or 100 as 100 mm."""
    factor, unit = _display(number_format, is_negative=value < 0)
    if not unit:
        return str(value)
    return f"{value * factor:.15g}{'' if unit == '%' else ' '}{unit}"


@lru_cache(maxsize=256)
def _display(number_format: str, is_negative: bool) -> _Display:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        elif token[0] not in "_*[":
            sections[-1].append(token)
    tokens = sections[1] if is_negative and len(sections) > 1 else sections[0]
    if "%" in tokens:
        return _Display(100, "%")
    places = [i for i, token in enumerate(tokens) if token in _PLACES]
    after = tokens[places[-1] + 1 :] if places else []
    thousands = 0
    while after[:1] == [","]:  # each comma after the digits divides by 1000
        thousands += 1
        after = after[1:]
    unit = "".join(token.strip('"') if token[0] == '"' else token[-1] for token in after).strip(" )")
    unit += ")" * (unit.count("(") - unit.count(")"))
    # After such a comma, one letter is a prefix: K for thousands, or M for millions.
    if not unit or (thousands and len(unit) == 1) or not _is_known(unit):
        return _Display()
    return _Display(1000.0**-thousands, unit)


def _is_known(unit: str) -> bool:
    with suppress(ChartError):
        return read_quantity(f"1 {unit}").unit == unit and Units().knows(unit)
    return False
