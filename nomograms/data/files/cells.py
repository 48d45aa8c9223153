"""Cells, and the numbers in them as people write them."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from nomograms.formula.units.reading import Units
from nomograms.model.quantities import Parts, Quantity, parts_of, read_quantity
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, warn

_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
# A decimal whose point cannot be a mark for thousands.
_UNMISTAKABLE = re.compile(r"-?[0-9]{1,15}(?:\.(?![0-9]{3}$)[0-9]{1,17})?")
# What follows the first number of a date, a time, a range or a sum.
_NOT_A_UNIT = re.compile(r"[-0-9.,:/+^]|\*+[^*]")


class Stored(str):
    """The text of a workbook's cell that holds a number or a date, so that its marks leave no doubt."""

    value: Any
    number_format: str


class Verbatim(str):
    """A workbook's cell that holds text. It stays text when it is written back, even if it looks like a number."""


class Row(NamedTuple):
    number: int  # the line of the file
    cells: list[str]

    def cell(self, place: int) -> str:
        """A row may stop short of the header's last columns."""
        return self.cells[place] if place < len(self.cells) else ""


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").strip()


def _parts(text: str) -> Parts | None:
    parts = parts_of(text)
    is_wire_size = parts and parts.numeral.endswith("/0")
    return parts if parts and not is_wire_size and not _NOT_A_UNIT.match(parts.rest) else None


def is_quantity(text: str) -> bool:
    """Return whether a cell starts with a number, and is no date, range or the like."""
    return bool(_parts(text))


def is_number(text: str) -> bool:
    """Return whether a cell holds a number and nothing else."""
    parts = _parts(text)
    return parts is not None and not parts.rest


class _Ambiguous(ChartError):
    """A comma that may be a decimal one, or may part thousands."""


class Numerals:
    """Reads numbers in the way that a file's unmistakable ones show it to be written."""

    def __init__(self, cells: Iterable[str], decimal: str | None = None, units: Units | None = None) -> None:
        """`decimal` is the decimal mark, if someone has said what it is."""
        self.units = units or Units()
        self.told, self.decimals, self.groups = decimal, set[str](), set[str]()
        self.has_whole_numbers = False
        self.either_way = ""  # a number such as 1.250 that only custom says is not 1250
        typed = {cell for cell in cells if not isinstance(cell, Stored)}
        for digits in {parts.digits for cell in typed if (parts := _parts(cell))}:
            marks = [c for c in digits if c in ".,"]
            if not marks:
                self.has_whole_numbers = True
            elif len(set(marks)) == 2:
                self.groups.add(marks[0])
                self.decimals.add(marks[-1])
            elif not _GROUPED[marks[0]].fullmatch(digits):
                self.decimals.update(marks if len(marks) == 1 else ())
            elif len(marks) > 1:
                self.groups.add(marks[0])
            elif marks == ["."]:
                self.either_way = min(digits, self.either_way or digits)
        if self.decimals or self.groups or decimal:
            self.either_way = ""

    def quantity(self, text: str, name: str) -> Quantity:
        """Return the number in a cell, and its unit if it has one. `name` is the column's, for messages."""
        if _UNMISTAKABLE.fullmatch(text):  # as nearly every cell of a large file is
            return Quantity(float(text))
        parts = parts_of(text)
        if not parts:
            raise ChartError(f"{name} = {quoted(text)} is not a number")
        try:
            quantity = read_quantity(text, self.units, marks=str if isinstance(text, Stored) else self._plain)
        except _Ambiguous as error:
            raise ChartError(f"{name} = {quoted(text)} {error}") from None
        except ChartError as error:
            raise ChartError(f"{name} = {quoted(text)} is not a number: {error}") from None
        if not abs(quantity.number) <= limits.MAGNITUDE:
            raise ChartError(f"{name} = {quoted(text)} is past the limit of ±{limits.MAGNITUDE:g}")
        if parts.raised:
            warn(f"{name} = {quoted(text)} is read as a power; if {parts.raised} marks a footnote, remove it")
        return quantity

    def _plain(self, digits: str) -> str:
        """Return digits with a decimal point and no other mark, or as they are if their marks make no sense."""
        marks = [c for c in digits if c in ".,"]
        if not marks:
            return digits
        mark = marks[0]
        whole, _, fraction = digits.rpartition(marks[-1]) if marks[-1] != mark else (digits, "", "")
        if len(marks) > 1:
            return f"{whole.replace(mark, '')}.{fraction}" if _GROUPED[mark].fullmatch(whole) else digits
        if _GROUPED[mark].fullmatch(digits) and self._groups(mark, digits):
            return digits.replace(mark, "")
        return digits.replace(",", ".")

    def _groups(self, mark: str, digits: str) -> bool:
        """Whether the one mark in 1,250 or 1.250 stands for thousands."""
        if self.told:
            return mark != self.told
        if (mark in self.groups) != (mark in self.decimals):
            return mark in self.groups
        # With nothing to go by, a point is a decimal point; a comma might be either.
        if mark == "." and "," not in self.decimals and "." not in self.groups:
            return False
        raise _Ambiguous(
            f"is ambiguous: it may mean {both_readings(digits)}; write it as one of those, or give --decimal"
        )


def both_readings(digits: str) -> str:
    return f"{float(digits.replace(',', '.')):g} or {re.sub('[.,]', '', digits)}"
