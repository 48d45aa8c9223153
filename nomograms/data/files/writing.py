"""Writes tables that are safe to open in a spreadsheet."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable
from pathlib import Path

from nomograms.support.errors import ChartError
from nomograms.support.files import write_bytes

Rows = Iterable[Iterable[str | float | None]]

_NUMBER = re.compile(r"[-+]?[.,]?[0-9][0-9.,]*([eE][-+]?[0-9]+)? ?[%A-Za-z°µ²³/]*")  # with a unit, which cannot run
_OTHER_KINDS = (".xls", ".xlsm", ".xlsb", ".ods", ".toml", ".pdf", ".svg", ".png", ".ttf")


class AsTyped(float):
    """A user's number, which a CSV file gets back with the digits that it had."""

    text: str


def as_typed(value: float, cell: str) -> float:
    """Return a value that remembers its cell, if that is the same number in plain decimals."""
    if not re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?", cell) or not math.isclose(float(cell), value):
        return value
    typed = AsTyped(value)
    typed.text = cell
    return typed


def require_table_name(path: Path | None) -> None:
    if path and path.suffix.lower() in _OTHER_KINDS:
        raise ChartError(f"cannot write a table to {path}: end its name with .csv or .xlsx")


def write_table(rows: Rows, path: Path) -> None:
    require_table_name(path)
    if path.suffix.lower() == ".xlsx":
        from nomograms.data.files.workbook import written

        write_bytes(path, written(rows))
    else:
        data = as_csv(rows)
        write_bytes(path, data if data.isascii() else codecs.BOM_UTF8 + data)  # tells a spreadsheet that it is UTF-8


def as_csv(rows: Rows) -> bytes:
    data = io.BytesIO()
    with io.TextIOWrapper(data, "utf-8", "replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)
        file.flush()
        return data.getvalue()


def _cell(value: str | float | None) -> str:
    """A spreadsheet would run text that starts like a formula, also after a separator of its own locale."""
    if isinstance(value, AsTyped):
        return value.text
    if not isinstance(value, str):
        return "" if value is None or value != value else f"{value:.10g}"
    if _NUMBER.fullmatch(value):
        return value
    return re.sub(r"(^|[;\t\n\r])(?=[\s\"]{0,20}[-=+@＝＋－＠])", r"\1'", value)
