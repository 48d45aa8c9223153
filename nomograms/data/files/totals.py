"""Rows that sum up the others, as the foot of a spreadsheet often does."""

import math
import re
from contextlib import suppress

from nomograms.data.files.cells import Row
from nomograms.data.files.datafile import DataFile
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, warn

_TOTALS = r"(?:grand |sub-? ?|sous-)?totale?s?|totaux|sum|summe|somme|suma|gesamt|Σ"
_STATISTICS = (
    r"mean|average|avg|median|moyenne|mittel(?:wert)?|media|min(?:imum)?|max(?:imum)?|st(?:andar)?d\.? ?dev\w*"
)
_LABEL = re.compile(rf"(?:(?P<total>{_TOTALS})\b.{{0,30}}|(?:{_STATISTICS})\W*)", re.IGNORECASE)


def is_summary(label: str) -> bool:
    """Return whether a label is one that totals and averages have."""
    return bool(_LABEL.fullmatch(label))


def measured_rows(file: DataFile) -> list[Row]:
    """Without the totals. A row that may only be one is kept; either way a note names it."""
    left_out = set()
    for row, label, certain in _summaries(file):
        warn(f"{file.path}, row {row.number}: {label}; " + ("it is left out" if certain else "if so, remove it"))
        left_out |= {row.number} if certain else set()
    return [row for row in file.rows if row.number not in left_out]


def note_totals(file: DataFile) -> None:
    for row, label, _ in _summaries(file):
        warn(f"{file.path}, row {row.number}: {label}; it is solved like any other")


def _summaries(file: DataFile) -> list[tuple[Row, str, bool]]:
    found: list[tuple[Row, str, bool]] = []
    for row in file.rows:
        if label := next(filter(None, map(_LABEL.fullmatch, row.cells)), None):
            certain = bool(label["total"]) and len(found) < 20 and any(_is_sum(file, row, n) for n in file.columns)
            found.append((row, f"{quoted(label[0])} {'is a total' if certain else 'may sum up other rows'}", certain))
    if len(found) > len(file.rows) / 2:  # then it is the name of a kind of case
        return []
    last, could_be_one = file.rows[-1], not found and len(file.rows) > 3 and len(file.columns) > 1
    if could_be_one and all(_is_sum(file, last, name) for name in file.columns):
        return [(last, "it equals the sum of the rows above, and may be their total", False)]
    return found[:20]


def _is_sum(file: DataFile, row: Row, name: str) -> bool:
    with suppress(ChartError):
        if len(file.rows) <= limits.TABLE_ROWS and (own := file.quantity(row, name)):
            parts = [file.quantity(other, name) for other in file.rows if other is not row]
            return math.isclose(own[0], sum(part[0] for part in parts if part), rel_tol=2e-3)
    return False
