"""Reads CSV files as people save them, and writes ones that are safe to open in a spreadsheet."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from nomograms import limits
from nomograms.errors import ChartError, quoted
from nomograms.files import read_text
from nomograms.formula.names import lettered

_HEADING = re.compile(r"(.*?)[(\[](.*)[)\]]", re.DOTALL)
_CELL = re.compile(r"([-+]?[0-9.,]*[0-9][0-9.,]*)(e[-+]?[0-9]+)?\s*([^0-9.,\s:/+*^-].*)?", re.IGNORECASE | re.DOTALL)
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?![0-9])")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
_TITLE_ROWS = 50


class Column(NamedTuple):
    place: int
    unit: str


class Row(NamedTuple):
    number: int  # the line of the file
    cells: list[str]

    def cell(self, place: int) -> str:
        """A row may stop short of the header's last columns."""
        return self.cells[place] if place < len(self.cells) else ""


@dataclass(frozen=True)
class CsvFile:
    path: Path
    header: list[str]
    columns: dict[str, Column]  # those that were asked for and found
    rows: list[Row]

    def cell(self, row: Row, name: str) -> str:
        return row.cell(self.columns[name].place)

    @cached_property
    def _habits(self) -> set[str]:
        """What the file's unmistakable numbers show: "decimal ," or "group ." for instance."""
        found = set()
        for digits in {m[1] for row in self.rows for name in self.columns if (m := _match(self.cell(row, name)))}:
            marks = [c for c in digits if c in ".,"]
            if len(set(marks)) == 2:
                found |= {f"group {marks[0]}", f"decimal {marks[-1]}"}
            elif marks and bool(_GROUPED[marks[0]].fullmatch(digits)) == (len(marks) > 1):
                found.add(f"{'group' if len(marks) > 1 else 'decimal'} {marks[0]}")
        return found

    def quantity(self, row: Row, name: str) -> tuple[float, str] | None:
        """The number in a cell and its unit, its own or else its column's. None if the cell is empty."""
        if any(row.cells[len(self.header) :]):
            raise ChartError("it has more cells than the header; if these are decimal commas, separate with semicolons")
        if not (text := self.cell(row, name)):
            return None
        found = _match(text)
        plain = found and self._plain(found[1], f"{name} = {quoted(text)}")
        if not found or not plain or not re.fullmatch(r"[-+]?[0-9]*\.?[0-9]*", plain):
            raise ChartError(f"{name} = {quoted(text)} is not a number")
        value = float(plain + (found[2] or ""))
        if not abs(value) <= limits.MAGNITUDE:
            raise ChartError(f"{name} = {quoted(text)} is past the limit of ±{limits.MAGNITUDE:g}")
        return value, found[3] or self.columns[name].unit

    def _plain(self, digits: str, shown: str) -> str | None:
        marks = [c for c in digits if c in ".,"]
        if not marks:
            return digits
        mark = marks[0]
        whole, _, fraction = digits.rpartition(marks[-1]) if marks[-1] != mark else (digits, "", "")
        if len(marks) > 1:
            return f"{whole.replace(mark, '')}.{fraction}" if _GROUPED[mark].fullmatch(whole) else None
        if _GROUPED[mark].fullmatch(digits):
            decimal, group = (f"{kind} {mark}" in self._habits for kind in ("decimal", "group"))
            # With nothing to go by, a point is a decimal point; a comma might be either.
            usual = mark == "." and not self._habits & {"decimal ,", "group ."}
            if group and not decimal:
                return digits.replace(mark, "")
            if not usual and (group or not decimal):
                either = f"{float(digits.replace(',', '.')):g} or {digits.replace(mark, '')}"
                raise ChartError(f"{shown} is ambiguous: it may mean {either}; write it as one of those")
        return digits.replace(",", ".")

    def at(self, row: Row, cause: object) -> ChartError:
        return ChartError(f"{self.path}, row {row.number}: {cause}")


def _match(text: str) -> re.Match[str] | None:
    text = (
        text[:200]
        if text.isascii()
        else unicodedata.normalize("NFC", re.sub(r"\s", " ", text[:200])).replace("−", "-").replace("–", "-")
    )
    if spaced := _SPACED.match(text):
        text = re.sub("[ '’]", "", spaced[0]) + text[spaced.end() :]
    return _CELL.fullmatch(text) if len(text) < 200 else None


def _trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").strip()


def _columns(header: Sequence[str], names: Mapping[str, Sequence[str]]) -> list[tuple[str, Column]]:
    """An exact name comes first; then another case or another name for it, if only one variable answers to that."""
    found = []
    for place, cell in enumerate(header[:500]):
        cell = unicodedata.normalize("NFC", " ".join(cell[:200].lstrip("#").split()))
        parts = _HEADING.fullmatch(cell)
        stem, unit = (parts[1].strip(), parts[2].strip()) if parts else (cell, "")
        exact = [name for name in names if lettered(name) in (lettered(stem), lettered(cell))]
        loose = [
            n
            for n, others in names.items()
            if any(
                lettered(x).casefold() == lettered(stem).casefold() or x.casefold() == stem.casefold()
                for x in (n, *others)
            )
        ]
        if stem and len(exact or loose) == 1:
            found.append(((exact or loose)[0], Column(place, "" if unit in ("-", "–", "1") else unit), bool(exact)))
    certain = {name for name, _, exact in found if exact}
    return [(name, column) for name, column, exact in found if exact or name not in certain]


def read_csv(path: Path, names: Mapping[str, Sequence[str]], least: int) -> CsvFile:
    """The header is the early row that has most of the names, and at least `least`. Each name may have others."""
    text = read_text(path, limits.CSV_BYTES)
    limits.at_most(text.count("\n") - 1, limits.CSV_ROWS, f"rows in {path}")
    best: tuple[int, str, int, list[str]] = (0, ",", 0, [])
    try:
        for separator in ";\t,|":  # the comma comes late, so that a lone column may hold decimal commas
            reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
            for i, cells in enumerate(islice(reader, _TITLE_ROWS)):
                count = len(dict(_columns([_trimmed(cell) for cell in cells], names)))
                best = (count, separator, i, cells) if count > best[0] else best
        _, separator, skipped, header = best
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows = [Row(reader.line_num, [_trimmed(cell) for cell in cells]) for cells in islice(reader, skipped + 1, None)]
    except csv.Error as error:
        raise ChartError(f"{path}, row {reader.line_num}: {error}; is a quotation mark left open?") from None
    header = [_trimmed(cell) for cell in header]
    found = _columns(header, names)
    columns = dict(found)
    if len(columns) < least:
        seen = ", ".join(header) or text.strip().partition("\n")[0]
        lacking = ", ".join(name for name in names if name not in columns)
        raise ChartError(
            f"{path} lacks a column: it needs {least - len(columns)} more of {lacking}, and has {quoted(seen)}"
        )
    for name, column in found:
        if columns[name] != column:
            raise ChartError(f"{path} has two columns for {name}; remove or rename one")
    while not header[-1]:
        header.pop()
    rows = [row for row in rows if any(row.cells)]
    for row in rows if text.count('"') % 2 else ():
        if any("\n" in cell for cell in row.cells):
            raise ChartError(f"{path}: a quotation mark is left open, and swallows the rows up to {row.number}")
    if not rows:
        raise ChartError(f"{path} has a header and no rows")
    return CsvFile(path, header, columns, rows)


def written(rows: Iterable[Iterable[str | float | None]]) -> str:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([map(_cell, row) for row in rows])
    return file.getvalue()


def _cell(value: str | float | None) -> str:
    """A spreadsheet would run text that starts like a formula, also after a separator of its own locale."""
    if not isinstance(value, str):
        return "" if value is None or value != value else f"{value:.10g}"
    if re.fullmatch(r"[-+]?[0-9]+([.,][0-9]+)?", value):
        return value
    return re.sub(r"(^|[;\t\n\r])(?=[\s\"]{0,20}[-=+@＝＋－＠])", r"\1'", value)
