"""Questions about single rows and cells that several layouts ask."""

import re
from collections.abc import Sequence

from nomograms.data.files.cells import Row, is_quantity
from nomograms.data.files.headers import IN_BRACKETS, bare_unit
from nomograms.data.sources.tables.headings import Heading
from nomograms.data.sources.tables.listing import is_numeric_head
from nomograms.formula.units.reading import Units

TITLE_ROWS = 50  # the heads of a table are sought in this many rows
DITTO = re.compile(r"[\"〃″”„]|''|,,|do\.?|ditto|idem", re.IGNORECASE)
_GAUGE_OR_ABSOLUTE = re.compile(r"(?:psi|bar|[kM]Pa)[ga]|atü", re.IGNORECASE)


def has_entries(row: Row) -> bool:
    """Return whether a row has a number after its first cell."""
    return any(map(is_quantity, row.cells[1:]))


def head_rows(rows: Sequence[Row]) -> Sequence[Row]:
    """Return the rows that may be heads: those down to the first that has two numbers or bands."""
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if sum(map(is_numeric_head, row.cells)) >= 2:
            return rows[: index + 1]
    return []


def is_unit_cell(cell: str) -> bool:
    """Return whether a cell could stand in a row of units: it is a unit, is in brackets, or says that there is none."""
    return not bare_unit(cell) or bool(re.fullmatch(IN_BRACKETS, cell)) or _is_known_unit(cell)


def unit_in(text: str) -> str:
    """Return the known unit that ends a heading or a title, as in Pressure (psig); or empty text."""
    unit = Heading.of(text).unit
    return unit if _is_known_unit(unit) else ""


def heading_text(heading: Heading) -> str:
    """Return a heading as one cell."""
    return f"{heading.words} ({heading.unit})" if heading.unit else heading.words


def _is_known_unit(text: str) -> bool:
    if not text or (text[0].isdigit() and not text.startswith("1/")):
        return False
    return bool(_GAUGE_OR_ABSOLUTE.fullmatch(text)) or Units().knows(text)
