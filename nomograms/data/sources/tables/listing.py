"""A table as a list of cases, whichever way its file is laid out, and the cells that can stand in it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nomograms.data.cells import Row, is_number, is_quantity
from nomograms.data.sources.tables.headings import Heading
from nomograms.data.totals import is_summary
from nomograms.errors import quoted, warn
from nomograms.model.categories import band_of
from nomograms.model.quantities import parts_of

_EMPTY = re.compile(r"[-–—−.…*]*|n/?a|nan", re.IGNORECASE)
_NAMED = re.compile(r"([^=<>]+?)\s*=\s*(.+)")  # a head such as T = 20
_FOOTNOTE = re.compile(r"(.*?[0-9¼-¾⅐-⅞]) ?([¹²³⁴-⁹ᵃᵇᶜᵈᵉ*†‡§]+⁾?|⁽.{1,2}⁾|[(\[][0-9a-z]{1,2}[)\]]|[a-z]\))")
_OPEN_END = re.compile(r"[-+]?(?:∞|inf|infinity)", re.IGNORECASE)


class Listing(NamedTuple):
    """Each row has a cell for each heading."""

    headings: list[Heading]
    rows: list[Row]
    inputs: Sequence[int]  # the columns that the others depend on
    title: str = ""


def is_empty(cell: str) -> bool:
    """Return whether a cell is blank, or has a dash or the like in place of a value."""
    return bool(_EMPTY.fullmatch(cell))


def value_in(head: str) -> str:
    """Return the 20 of T = 20, or any other head as it is."""
    named = _NAMED.fullmatch(head)
    return named[2] if named else head


def name_in(head: str) -> str:
    """Return the T of T = 20, or empty text."""
    named = _NAMED.fullmatch(head)
    return named[1] if named else ""


def is_numeric_head(head: str) -> bool:
    """Return whether a head is a number or a band of numbers."""
    return is_quantity(value_in(head)) or band_of(value_in(head)) is not None


def is_one_number(cell: str) -> bool:
    """Return whether a cell is a number with any unit, and not a band such as 10 to 20."""
    return is_quantity(cell) and band_of(cell) is None


def without_footnote(path: Path, row: Row, cell: str) -> str:
    """Return a cell without the mark of a footnote after its number, with a note. 10² is a power, and 4² is not."""
    marked = _FOOTNOTE.fullmatch(cell)
    parts = parts_of(cell) if marked and is_number(marked[1]) else None
    if not marked or not parts or not (parts.rest or parts.raised):
        return cell
    warn(f"{path}, row {row.number}: {quoted(cell)} is read as {marked[1]}, and {marked[2]} as the mark of a footnote")
    return marked[1]


def strays_among(heads: Sequence[str]) -> set[str]:
    """Return the heads to leave out of a line of them: totals, and an open end such as ∞ or 500+ beside numbers."""
    summaries = set(filter(is_summary, heads))
    distinct = [head for head in dict.fromkeys(heads) if head not in summaries]
    if not distinct or len(summaries) >= len(distinct):  # then they name the cases, as min and max may
        return set()
    words = [head for head in distinct if not is_one_number(head)]
    is_open_end = all(_OPEN_END.fullmatch(head) or band_of(head) for head in words) and len(distinct) - len(words) >= 3
    return summaries | (set(words) if is_open_end and set(words) <= {distinct[0], distinct[-1]} else set())
