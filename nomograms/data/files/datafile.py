"""A file of rows, as people save one. Each row is used as its author meant it, or named in a message."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Protocol

from nomograms.data.files.cells import Numerals, Row, Stored, both_readings, is_number, is_quantity
from nomograms.data.files.delimited import SEPARATORS, Delimited
from nomograms.data.files.headers import Column, Headers, Wanted, bare_unit
from nomograms.formula.units.reading import Units
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, warn
from nomograms.support.files import decoded, read_bytes

_TITLE_ROWS = 50
_FIELD_FORMAT = re.compile(r"[0-9]*[SNDMsndm]")  # the row under the header of a USGS file: 5s, 16N


class Source(Protocol):
    @property
    def name(self) -> str: ...

    def rows(self, start_only: bool = False) -> Iterator[Row]: ...


@dataclass(frozen=True)
class DataFile:
    path: Path
    header: list[str]
    columns: dict[str, Column]  # those that were asked for and found
    rows: list[Row]
    numerals: Numerals

    def cell(self, row: Row, name: str) -> str:
        return row.cell(self.columns[name].place)

    def quantity(self, row: Row, name: str) -> tuple[float, str] | None:
        """The number in a cell and its unit, its own or else its column's. None if the cell is empty."""
        if any(row.cells[len(self.header) :]):
            raise ChartError("it has more cells than the header; if these are decimal commas, separate with semicolons")
        if not (text := self.cell(row, name)):
            return None
        value, unit = self.numerals.quantity(text, name)
        heading = self.columns[name].unit
        if isinstance(text, Stored) and unit and heading and not self.numerals.units.converts(unit, heading):
            unit = ""  # the heading says more than the cell's format
        return value, unit or heading

    def at(self, row: Row, cause: object) -> ChartError:
        return ChartError(f"{self.path}, row {row.number}: {cause}")

    def unused_numbers(self) -> list[str]:
        """The headings of the other columns that hold numbers."""
        used = {column.place for column in self.columns.values()}
        return [
            heading or f"number {place + 1}"
            for place, heading in enumerate(self.header[:500])
            if place not in used and any(is_quantity(row.cell(place)) for row in self.rows[:1000])
        ]


class _Start(NamedTuple):
    """Where a table starts."""

    source: Source
    line: int  # of the header; the rows come after it
    header: list[str]
    columns: list[tuple[str, Column]]


def read_data(
    path: Path, wanted: Mapping[str, Wanted], least: int, units: Units | None = None, decimal: str | None = None
) -> DataFile:
    """The header is the early row that has most of the names, and at least `least`. A number names a column too."""
    headers, sources = Headers(wanted, units or Units()), sources_in(path)
    start = _without_header(path, sources, wanted) or _best_header(path, sources, headers, least)
    header, columns = start.header, dict(start.columns)
    for name, column in start.columns:
        if columns[name] != column:
            raise ChartError(f"{path} has two columns for {name}; remove or rename one")
    while not header[-1]:
        header.pop()
    rows = [row for row in start.source.rows() if row.number >= start.line and any(row.cells)]
    if isinstance(start.source, Delimited):
        _require_whole_rows(start.source, rows, len(header), columns)
    rows = [row for row in rows if row.number > start.line]
    if rows and all(map(_FIELD_FORMAT.fullmatch, rows[0].cells)) and _is_rdb(start.source, rows):
        del rows[0]
    if rows and _gives_units(rows[0], columns, headers):
        header, columns = _with_units(path, header, columns, rows.pop(0))
    if not rows:
        raise ChartError(f"{path} has a header and no rows")
    numerals = Numerals((row.cell(column.place) for row in rows for column in columns.values()), decimal, units)
    is_csv = isinstance(start.source, Delimited) and start.source.separator == ","
    if numerals.either_way and (numerals.has_whole_numbers or not is_csv):
        warn(
            f"{path}: {numerals.either_way} may mean {both_readings(numerals.either_way)}, and is read as the first. "
            "For the second, remove the points from the file, or give solve or fit --decimal comma"
        )
    return DataFile(path, header, columns, rows, numerals)


def sources_in(path: Path) -> Sequence[Source]:
    data = read_bytes(path, limits.CSV_BYTES)
    if data.startswith(b"PK\x03\x04"):
        from nomograms.data.files.workbook import sheets_of

        return sheets_of(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ChartError(f"{path} is an old or locked Excel file; save it as .xlsx with no password, or as CSV")
    text = decoded(path, data).encode()
    return [Delimited(path, text, separator) for separator in SEPARATORS]


def _early_rows(source: Source) -> list[Row]:
    """Comments do not count, since a gauging station's file opens with scores of them."""
    found, count = [], 0
    for row in islice(source.rows(start_only=True), 20 * _TITLE_ROWS):
        found += [row] if any(row.cells) else []
        count += any(row.cells) and not row.cells[0].startswith("#")
        if count > _TITLE_ROWS:
            break
    return found


def _without_header(path: Path, sources: Sequence[Source], wanted: Mapping[str, Wanted]) -> _Start | None:
    """Where every column is asked for by its number."""
    if not all(name.isdecimal() and 0 < int(name[:9]) <= 500 for name in wanted):
        return None
    places = {name: int(name) - 1 for name in wanted}
    for source in sources:
        rows = _early_rows(source)
        for i, row in enumerate(rows):
            if all(is_number(row.cell(place)) for place in places.values()):
                columns = [(name, Column(place, "")) for name, place in places.items()]
                if set(wanted) <= set(row.cells):
                    warn(f"{path}, row {row.number}: taken as measurements; if it is a header, give the columns names")
                # A line before this one that has a number in either column is a row too, and a faulty one.
                first = next(r for r in rows[: i + 1] if any(is_number(r.cell(p)) for p in places.values()))
                return _Start(source, first.number - 1, [str(n + 1) for n in range(len(row.cells))], columns)
    return None


def _best_header(path: Path, sources: Sequence[Source], headers: Headers, least: int) -> _Start:
    found: list[tuple[tuple[int, bool, bool], _Start]] = []
    first_line = ""
    for source in sources:
        if (
            isinstance(source, Delimited)
            and source.is_spaced
            and any(rank[0] >= least and rank[2] for rank, _ in found)
        ):
            break
        rows = _early_rows(source)
        first_line = first_line or ", ".join(rows[0].cells if rows else ())
        for i, row in enumerate(rows):
            if columns := headers.columns(row.cells):
                over_numbers = any(is_quantity(r.cell(c.place)) for r in rows[i + 1 : i + 3] for _, c in columns)
                rank = len(dict(columns)), not row.cells[0].startswith("#"), over_numbers
                found.append((rank, _Start(source, row.number, row.cells, columns)))
    best = max(found, key=lambda each: each[0], default=(0, None))[1]
    have = dict(best.columns) if best else {}
    if not best or len(have) < least:
        seen = ", ".join(best.header) if best else first_line
        lacking = ", ".join(name for name in headers.wanted if name not in have)
        advice = "; with no header, fit takes columns by number, as --x 1 --y 2" if is_quantity(seen[:1]) else ""
        raise ChartError(
            f"{path} lacks a column: it needs {least - len(have)} more of {lacking}, and has {quoted(seen)}{advice}"
        )
    if others := {start.source.name for rank, start in found if rank[0] >= least} - {best.source.name}:
        warn(f"{path}: the sheet {quoted(best.source.name)} is read, and not {quoted(', '.join(sorted(others)))}")
    return best


def _require_whole_rows(source: Delimited, rows: list[Row], width: int, columns: Mapping[str, Column]) -> None:
    places = [column.place for column in columns.values()]
    for row in rows:
        if source.is_spaced and len(row.cells) < width:
            raise ChartError(
                f"{source.path}, row {row.number}: it has fewer cells than the header, and spaces do not show which "
                "is empty; separate the columns with commas or tabs"
            )
        for cell in row.cells:
            for line in cell.split("\n")[1:] if "\n" in cell else ():
                cells = [text.strip('"') for text in source.split(line)]
                own = [cells[place] for place in places if place < len(cells) and cells[place]]
                if len(cells) > max(places) - 1 and len(own) >= min(2, len(places)) and all(map(is_quantity, own)):
                    raise ChartError(
                        f"{source.path}, row {row.number}: a quotation mark is left open, and swallows the row "
                        f"{quoted(line)}; close it or remove it"
                    )


def _is_rdb(source: Source, rows: list[Row]) -> bool:
    """In any other file, 5m and 16N are a length and a force, and the next row has units too."""
    has_widths = any(cell[0].isdigit() for cell in rows[0].cells)
    repeats = len(rows) > 1 and all(map(_FIELD_FORMAT.fullmatch, rows[1].cells))
    if not has_widths or repeats or not isinstance(source, Delimited):
        return False
    if source.separator != "\t":
        warn(f"{source.path}, row {rows[0].number}: taken as the widths and types of the columns, and left out")
    return True


def _gives_units(row: Row, columns: Mapping[str, Column], headers: Headers) -> bool:
    units = {name: bare_unit(row.cell(column.place)) for name, column in columns.items()}
    if any(is_quantity(unit) and not unit.startswith("1/") for unit in units.values()):
        return False
    if not any(units.values()):  # dashes say that there are none; empty cells say nothing
        return all(row.cell(column.place) for column in columns.values())
    return any(unit and (headers.suits(unit, name) or headers.units.knows(unit)) for name, unit in units.items())


def _with_units(
    path: Path, header: list[str], columns: Mapping[str, Column], row: Row
) -> tuple[list[str], dict[str, Column]]:
    units = [bare_unit(row.cell(place)) for place in range(len(header))]
    for name, (place, unit) in columns.items():
        if unit and units[place] and unit != units[place]:
            raise ChartError(f"{path}, row {row.number}: it gives {name} in {units[place]}, and the header in {unit}")
    joined = [f"{cell} ({unit})" if unit else cell for cell, unit in zip(header, units)]
    return joined, {name: Column(place, unit or units[place]) for name, (place, unit) in columns.items()}
