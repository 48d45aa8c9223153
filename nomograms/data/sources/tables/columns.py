"""Turns the text of a table's columns into numbers, units and names."""

import math
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nomograms.data.files.cells import Numerals, Row, is_number
from nomograms.data.files.headers import bare_unit
from nomograms.data.sources.tables.headings import Heading
from nomograms.data.sources.tables.listing import Listing, is_empty, is_one_number, without_footnote
from nomograms.formula.units.reading import Units
from nomograms.model.categories import band_of
from nomograms.model.quantities import is_unit, unit_of
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, holding_notes, quoted, warn

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")
_NAMES = "name"  # in place of a unit, it says that a column's numbers are names
_DESIGNATION = re.compile(r"\b(?:alloy|class|code|grade|material|model|sch|schedule|series|steel|type)\b", re.I)
_LETTERED = re.compile(r"([0-9]+)[A-Z]{1,2}")
_MULTIPLIER = re.compile(r"(?:[×·*]|\bx) ?10(?:\^|\*\*|[⁻¹²³⁴-⁹])|^10(?:\^|[⁻¹²³⁴-⁹])")


class Column(NamedTuple):
    """One variable of a table, with a value for each case."""

    name: str
    heading: Heading  # with the unit that its cells give, if it had none
    values: Array  # nan where a cell is empty; for names, their codes
    is_blank: Array  # where a cell holds nothing at all, not even a dash
    levels: dict[str, float]  # the code of each name; empty if the column holds numbers


def column_of(path: Path, listing: Listing, place: int, name: str, numerals: Numerals) -> Column:
    """Return a column as numbers. An input that is not all numbers is a set of names."""
    cells = [without_footnote(path, row, row.cells[place]) for row in listing.rows]
    heading = _without_multiplied_unit(path, listing.headings[place], name)
    is_blank = np.array([not cell for cell in cells])
    is_input = place in listing.inputs
    for row, cell in zip(listing.rows, cells) if is_input else ():
        if is_empty(cell) or _SPREADSHEET_ERROR.fullmatch(cell):
            raise ChartError(f"{path}, row {row.number}: the value of {name} is missing: {quoted(cell)}")
    distinct = list(dict.fromkeys(cells))
    words = _names_among(distinct, heading) if is_input else []
    if not words:
        values, unit = _numbers(path, listing.rows, cells, name, heading, numerals)
        if is_input and not unit and _DESIGNATION.search(heading.words):
            warn(f"{path}: {name} is interpolated as a number; if its values are names, head it {name} (name)")
        return Column(name, Heading(heading.words, unit), values, is_blank, {})
    limits.at_most(len(distinct), limits.LIST_ITEMS, f"names for {name} in {path}")
    if len(words) < len(distinct) and not all(map(band_of, words)):
        warn(f"{path}: {name} has the name {quoted(words[0])} among numbers, so nothing is interpolated between them")
    levels = {cell: float(code) for code, cell in enumerate(distinct, 1)}
    unit = _unit_of_bands(path, distinct, name, heading)
    return Column(name, Heading(heading.words, unit), np.array([levels[cell] for cell in cells]), is_blank, levels)


def _without_multiplied_unit(path: Path, heading: Heading, name: str) -> Heading:
    """Return a heading such as μ × 10⁷ (Pa·s) with its unit among its words. Handbooks use such a factor both ways."""
    if not heading.unit or not _MULTIPLIER.search(heading.words):
        return heading
    warn(f"{path}: {name} is as printed, and has no unit; the power of ten in {quoted(heading.words)} is not applied")
    return Heading(f"{heading.words} ({heading.unit})")


def _names_among(distinct: list[str], heading: Heading) -> list[str]:
    """Return the cells of an input that are no numbers. 00 is the name of a gauge, and 316L beside 316 of a steel."""
    if bare_unit(heading.unit) == _NAMES:
        return distinct
    words = [cell for cell in distinct if not is_one_number(cell) or not is_unit(unit_of(cell))]
    has_bare_numbers = not heading.unit and any(map(is_number, distinct))
    for cell in distinct:
        lettered = _LETTERED.fullmatch(cell) if has_bare_numbers else None
        is_lettered = lettered and (lettered[1] in distinct or cell in distinct[1:-1])
        if is_lettered or (re.fullmatch("00+", cell) and "0" in distinct):
            words.append(cell)
    return list(dict.fromkeys(words))


def _unit_of_bands(path: Path, levels: list[str], name: str, heading: Heading) -> str:
    """Return the unit of a set of names: that of its heading, or else of its first band."""
    own = [band[1] for level in levels if (band := band_of(level)) and band[1]]
    units = list(dict.fromkeys(filter(None, [bare_unit(heading.unit), *own])))
    if not units or units[0] == _NAMES:
        return ""
    if not all(_factor(other, units[0]) for other in units[1:]):
        return bare_unit(heading.unit)
    if any(_factor(other, units[0]) != 1 for other in units[1:]):
        warn(f"{path}: the bands of {name} are in several units; a number without one is taken in {units[0]}")
    return units[0]


def _numbers(
    path: Path, rows: list[Row], cells: list[str], name: str, heading: Heading, numerals: Numerals
) -> tuple[Array, str]:
    """Return the numbers in some cells, in the unit of their heading or else of the first that has one."""
    unit = bare_unit(heading.unit)
    with_unit = {str(cell) for cell in cells if not is_empty(cell) and not is_number(cell)}
    may_convert = len(with_unit) == len(set(cells))  # a letter on only some cells may mark a footnote
    values = []
    for row, cell in zip(rows, cells):
        try:
            number, own = (math.nan, "") if is_empty(cell) else numerals.quantity(cell, name)
            factor = _factor(own, unit) if own and unit and own != unit else 1
            if not factor or (factor != 1 and not may_convert):
                both = " and with ".join(map(quoted, sorted([own, unit])))
                raise ChartError(f"{name} is given both with {both}; use one unit, and no footnote marks")
        except ChartError as error:
            raise ChartError(f"{path}, row {row.number}: {error}") from None
        if factor != 1:
            warn(f"{path}: {name} is given in several units; a number without one is taken in {unit}")
        unit = unit or own
        values.append(number * factor)
    if unit and not bare_unit(heading.unit) and 0 < len(with_unit) < len(set(cells)) / 2:
        warn(f"{path}: the unit of {name} is taken from {quoted(min(with_unit))}; if that marks a footnote, remove it")
    return np.array(values), unit


@lru_cache(maxsize=64)
def _factor(source: str, target: str) -> float | None:
    """Return the factor from one unit to another, or None if no factor alone converts them."""
    units = Units()
    with holding_notes():
        conversion = units.conversion(source, target) if units.converts(source, target) else None
    return float(f"{conversion.factor:.12g}") if conversion and not conversion.offset else None
