"""Turns the text of a table's columns into numbers, units and names."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nomograms import limits
from nomograms.arrays import Array
from nomograms.data.cells import Numerals, Row
from nomograms.data.headers import bare_unit
from nomograms.data.sources.tables.headings import Heading
from nomograms.data.sources.tables.listing import Listing, is_empty, is_one_number, without_footnote
from nomograms.errors import ChartError, holding_notes, quoted, warn
from nomograms.formula.units.reading import Units
from nomograms.model.categories import band_of
from nomograms.model.quantities import is_unit, unit_of

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")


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
    heading = listing.headings[place]
    is_blank = np.array([not cell for cell in cells])
    for row, cell in zip(listing.rows, cells) if place in listing.inputs else ():
        if is_empty(cell) or _SPREADSHEET_ERROR.fullmatch(cell):
            raise ChartError(f"{path}, row {row.number}: the value of {name} is missing: {quoted(cell)}")
    distinct = list(dict.fromkeys(cells))
    words = [cell for cell in distinct if not is_one_number(cell) or not is_unit(unit_of(cell))]
    if not words or place not in listing.inputs:
        values, unit = _numbers(path, listing.rows, cells, name, heading, numerals)
        return Column(name, Heading(heading.words, unit), values, is_blank, {})
    limits.at_most(len(distinct), limits.LIST_ITEMS, f"names for {name} in {path}")
    if len(words) < len(distinct) and not all(map(band_of, words)):
        warn(f"{path}: {name} has the name {quoted(words[0])} among numbers, so nothing is interpolated between them")
    levels = {cell: float(code) for code, cell in enumerate(distinct, 1)}
    band_units = {band[1] for cell in distinct if (band := band_of(cell))} - {""}
    unit = bare_unit(heading.unit) or (band_units.pop() if len(band_units) == 1 else "")
    return Column(name, Heading(heading.words, unit), np.array([levels[cell] for cell in cells]), is_blank, levels)


def _numbers(
    path: Path, rows: list[Row], cells: list[str], name: str, heading: Heading, numerals: Numerals
) -> tuple[Array, str]:
    """Return the numbers in some cells, and the one unit that they and their heading have."""
    unit = bare_unit(heading.unit)
    values = []
    with_unit = set()
    for row, cell in zip(rows, cells):
        try:
            number, own = (math.nan, "") if is_empty(cell) else numerals.quantity(cell, name)
            if own and unit and own != unit and not _is_same_unit(own, unit):
                both = " and with ".join(map(quoted, sorted([own, unit])))
                raise ChartError(f"{name} is given both with {both}; use one unit, and no footnote marks")
        except ChartError as error:
            raise ChartError(f"{path}, row {row.number}: {error}") from None
        unit = unit or own
        with_unit |= {str(cell)} if own else set()
        values.append(number)
    if with_unit and not bare_unit(heading.unit) and len(with_unit) < len(set(cells)) / 2:
        warn(f"{path}: the unit of {name} is taken from {quoted(min(with_unit))}; if that marks a footnote, remove it")
    return np.array(values), unit


def _is_same_unit(one: str, other: str) -> bool:
    units = Units()
    with holding_notes():
        return units.converts(one, other) and math.isclose(units.conversion(one, other)(1.0), 1)
