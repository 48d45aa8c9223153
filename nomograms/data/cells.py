"""Cells, and the numbers in them as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from nomograms import limits
from nomograms.errors import ChartError, quoted

_CELL = re.compile(r"([-+]?[0-9.,]*[0-9][0-9.,]*)(e[-+]?[0-9]+)?\s*([^0-9.,\s:/+*^-].*)?", re.IGNORECASE | re.DOTALL)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?![0-9])")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}


class Stored(str):
    """The text of a workbook's cell that holds a number or a date, so that its marks leave no doubt."""

    value: Any


class Row(NamedTuple):
    number: int  # the line of the file
    cells: list[str]

    def cell(self, place: int) -> str:
        """A row may stop short of the header's last columns."""
        return self.cells[place] if place < len(self.cells) else ""


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").strip()


def plain_text(text: str) -> str:
    """With the full-width digits and brackets of East Asian keyboards made ordinary."""
    return unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)


def _match(text: str) -> re.Match[str] | None:
    text = text[:200]
    if not text.isascii():
        text = plain_text(re.sub(r"\s", " ", text)).replace("−", "-").replace("–", "-")
    if spaced := _SPACED.match(text):
        text = re.sub("[ '’]", "", spaced[0]) + text[spaced.end() :]
    return _CELL.fullmatch(text) if len(text) < 200 else None


def is_quantity(text: str) -> bool:
    return bool(_match(text))


def is_number(text: str) -> bool:
    found = _match(text)
    return found is not None and not found[3]


class Numerals:
    """Reads numbers in the way that a file's unmistakable ones show it to be written."""

    def __init__(self, cells: Iterable[str], decimal: str | None = None) -> None:
        """`decimal` is the decimal mark, if someone has said what it is."""
        self.told, self.decimals, self.groups = decimal, set[str](), set[str]()
        self.has_whole_numbers = False
        self.either_way = ""  # a number such as 1.250 that only custom says is not 1250
        for digits in {m[1] for cell in cells if not isinstance(cell, Stored) and (m := _match(cell))}:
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

    def quantity(self, text: str, name: str) -> tuple[float, str]:
        """The number, and the unit if it has one."""
        shown, found = f"{name} = {quoted(text)}", _match(text)
        plain = found and (found[1] if isinstance(text, Stored) else self._plain(found[1], shown))
        if not found or not plain or not re.fullmatch(r"[-+]?[0-9]*\.?[0-9]*", plain):
            raise ChartError(f"{shown} is not a number")
        value = float(plain + (found[2] or ""))
        if not abs(value) <= limits.MAGNITUDE:
            raise ChartError(f"{shown} is past the limit of ±{limits.MAGNITUDE:g}")
        return value, found[3] or ""

    def _plain(self, digits: str, shown: str) -> str | None:
        marks = [c for c in digits if c in ".,"]
        if not marks:
            return digits
        mark = marks[0]
        whole, _, fraction = digits.rpartition(marks[-1]) if marks[-1] != mark else (digits, "", "")
        if len(marks) > 1:
            return f"{whole.replace(mark, '')}.{fraction}" if _GROUPED[mark].fullmatch(whole) else None
        if _GROUPED[mark].fullmatch(digits) and self._groups(mark, digits, shown):
            return digits.replace(mark, "")
        return digits.replace(",", ".")

    def _groups(self, mark: str, digits: str, shown: str) -> bool:
        """Whether the one mark in 1,250 or 1.250 stands for thousands."""
        if self.told:
            return mark != self.told
        if (mark in self.groups) != (mark in self.decimals):
            return mark in self.groups
        # With nothing to go by, a point is a decimal point; a comma might be either.
        if mark == "." and "," not in self.decimals and "." not in self.groups:
            return False
        raise ChartError(f"{shown} is ambiguous: it may mean {both_readings(digits)}; write it as one of those")


def both_readings(digits: str) -> str:
    return f"{float(digits.replace(',', '.')):g} or {re.sub('[.,]', '', digits)}"
