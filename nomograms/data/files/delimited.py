"""Text files of rows: CSV with any separator, or columns set apart by spaces."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from nomograms.data.files.cells import Row, trimmed
from nomograms.support import limits
from nomograms.support.errors import ChartError

# The comma comes late, so that a lone column may hold decimal commas. Two spaces allow a heading of several words.
SEPARATORS = (";", "\t", ",", "|", "  ", " ")
_WORDS = {
    "  ": re.compile(r"\S+(?: \S+)*"),
    " ": re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]{0,40}[)\]])?'),
}


@dataclass(frozen=True)
class Delimited:
    path: Path
    text: bytes  # as UTF-8, in which one emoji does not make every letter take four bytes
    separator: str
    name = ""  # as a worksheet has

    def rows(self, start_only: bool = False) -> Iterator[Row]:
        text = self.text[:100_000] if start_only else self.text
        if not start_only:
            limits.at_most(text.count(b"\n") - 1, limits.CSV_ROWS, f"rows in {self.path}")
            gaps = (
                sum(1 for _ in islice(re.finditer(rb"\S+", text), limits.CELLS + 1))
                if self.is_spaced
                else text.count(self.separator.encode())
            )
            limits.at_most(gaps, limits.CELLS, f"cells in {self.path}")
        lines = (line.decode(errors="ignore") for line in io.BytesIO(text))
        if self.is_spaced:
            yield from (Row(i, self.split(line)) for i, line in enumerate(lines, 1))
            return
        reader, number = csv.reader(lines, delimiter=self.separator, skipinitialspace=True), 1
        try:
            for cells in reader:
                yield Row(number, [trimmed(cell) for cell in cells])
                number = reader.line_num + 1
        except csv.Error as error:
            if not start_only:
                raise ChartError(f"{self.path}, row {number}: {error}; is a quotation mark left open?") from None

    @property
    def is_spaced(self) -> bool:
        return self.separator in _WORDS

    def split(self, line: str) -> list[str]:
        if self.is_spaced:
            return [
                word.strip('"') if word[0] == '"' else word for word in _WORDS[self.separator].findall(line.lstrip("#"))
            ]
        return [trimmed(cell) for cell in line.split(self.separator)]
