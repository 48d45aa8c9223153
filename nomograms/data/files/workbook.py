"""Excel workbooks, through openpyxl. Import this only when there is one."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import range_boundaries

from nomograms.data.files.cells import Row, Stored, Verbatim, trimmed
from nomograms.data.files.number_formats import as_shown
from nomograms.support import limits
from nomograms.support.errors import ChartError

# Not 007 or 1E5, which are names, nor more digits than a number keeps.
_NUMBER = re.compile(r"(?![0-9]+E[0-9]+$)[-+]?(?!0[0-9])(?=\.?[0-9])[0-9]{0,15}(\.[0-9]{1,17})?([eE][-+]?[0-9]{1,2})?")


def _opened(data: bytes, data_only: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)


def _damaged(path: Path) -> ChartError:
    return ChartError(f"{path} is damaged, or is no .xlsx workbook; save it as .xlsx or CSV")


def sheets_of(path: Path, data: bytes) -> list["Worksheet"]:
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.at_most(unpacked, limits.CSV_BYTES, f"bytes in {path} once it is unpacked")
        sheets = _opened(data, data_only=True).worksheets
    except ChartError:
        raise
    except Exception:  # openpyxl has no one exception for a damaged file
        raise _damaged(path) from None
    return [Worksheet(path, data, sheet) for sheet in sheets[: limits.LIST_ITEMS] if sheet.sheet_state == "visible"]


@dataclass(frozen=True)
class Worksheet:
    path: Path
    data: bytes
    sheet: Any

    @property
    def name(self) -> str:
        return str(self.sheet.title)

    def rows(self, start_only: bool = False) -> Iterator[Row]:
        try:
            with warnings.catch_warnings(action="ignore"):
                rows = list(islice(self._rows(self.sheet), 200 if start_only else None))
                if not start_only:
                    self._complete(rows)
        except ChartError:
            raise
        except Exception:
            raise _damaged(self.path) from None
        return iter(rows)

    def _rows(self, sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs state them wrongly
        count = 0
        for number, cells in enumerate(sheet.iter_rows(), 1):
            count += len(cells) + 1
            limits.at_most(count, limits.CELLS, f"cells in {self.path}")
            if any(cell.value is not None for cell in cells):
                limits.at_most(number - 1, limits.CSV_ROWS, f"rows in {self.path}")
            if number <= limits.CSV_ROWS + 1:
                yield Row(number, [_text(cell) for cell in cells])

    def _complete(self, rows: list[Row]) -> None:
        """Two sorts of cell only look empty: a formula that was never calculated, and the rest of a merged cell."""
        xml = zipfile.ZipFile(io.BytesIO(self.data)).read(self.sheet._worksheet_path)
        if re.search(rb"</(\w+:)?f>(?!\s*<(\w+:)?v>[^<])", xml):
            empty = {place.decode() for place in re.findall(rb' r="(\w+)"(?=[^<>]* t="str")', xml)}
            for row, typed in zip(rows, self._rows(_opened(self.data, data_only=False)[self.name])):
                for i, (cell, formula) in enumerate(zip(row.cells, typed.cells)):
                    if formula and not cell and f"{openpyxl.utils.get_column_letter(i + 1)}{row.number}" not in empty:
                        row.cells[i] = formula
        for merged in islice(re.finditer(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', xml), limits.CSV_ROWS):
            left, top, _, bottom = (end or 1 for end in range_boundaries(merged[1].decode()))
            if top <= len(rows) and isinstance(value := rows[top - 1].cell(left - 1), Stored):
                for row in rows[top : min(bottom, top + 1000)]:
                    row.cells.extend([""] * (min(left, 500) - len(row.cells)))
                    row.cells[left - 1 : left] = [value]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return Verbatim(trimmed(value)) if value else ""
    is_number = type(value) in (int, float)
    text = Stored(as_shown(value, cell.number_format or "") if is_number else str(value).removesuffix(" 00:00:00"))
    text.value = value
    text.number_format = cell.number_format or "General"
    return text


def written(rows: Iterable[Iterable[str | float | None]]) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("nomograms")

    def cell(value: str | float | None) -> Any:
        if isinstance(value, Stored):
            found = WriteOnlyCell(sheet, value.value)
            found.number_format = value.number_format
            return found
        if not isinstance(value, str):
            return None if value is None or value != value else float(f"{value:.15g}")
        if not value:
            return None
        if _NUMBER.fullmatch(value) and not isinstance(value, Verbatim):
            found = WriteOnlyCell(sheet, float(value))
            if zeros := re.fullmatch(r"[-+0-9]*\.([0-9]*0)", value):  # 3.10 keeps its last zero
                found.number_format = "0." + "0" * len(zeros[1])
            return found
        found = WriteOnlyCell(sheet, re.sub("[\ufffe\uffff]", "�", ILLEGAL_CHARACTERS_RE.sub("�", value)))
        found.data_type = "s"  # or text that starts with = would be a formula
        found.quotePrefix = value[0] in "=+-@"
        return found

    for row in rows:
        sheet.append([cell(value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
