"""A table as a list of cases, whichever way its file is laid out, and the cells that can stand in it."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nomograms.data.files.cells import Row, is_number, is_quantity
from nomograms.data.files.totals import is_summary
from nomograms.data.sources.tables.headings import Heading
from nomograms.model.categories import band_of
from nomograms.model.quantities import parts_of
from nomograms.support.errors import quoted, warn

_EMPTY = re.compile(r"[-–—−.…*]*|n/?a|nan", re.IGNORECASE)
_NAMED = re.compile(r"([^=<>]+?)\s*=\s*(.+)")  # a head such as T = 20
_FOOTNOTE = re.compile(r"(.*?[0-9¼-¾⅐-⅞]) ?([¹²³⁴-⁹ᵃᵇᶜᵈᵉ*†‡§]+⁾?|⁽.{1,2}⁾|[(\[][0-9a-z]{1,2}[)\]]|[a-z]\))")
_ZERO = re.compile(r"s\.? ?l\.?|sea level|calm", re.IGNORECASE)
_LEAST_NUMBERS = 3  # in a line of heads that is a scale, whatever stands at its ends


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
    """Return the heads to leave out of a line of them: totals, and ∞, 500+ or a word at either end of numbers."""
    summaries = set(filter(is_summary, heads))
    distinct = [head for head in dict.fromkeys(heads) if head not in summaries]
    if not distinct or len(summaries) >= len(distinct):  # then they name the cases, as min and max may
        return set()
    words = _words_at_the_ends(distinct)
    if any(any(map(str.isdigit, word)) and not band_of(word) for word in words):  # a name such as 1/0
        return summaries
    return summaries | {word for word in words if not _numbers_meant_by(word)}


def _words_at_the_ends(distinct: Sequence[str]) -> set[str]:
    """Return the heads that are no numbers, if the others are a scale and those stand only at its ends."""
    words = {head for head in distinct if not is_one_number(head)}
    return words if len(distinct) - len(words) >= _LEAST_NUMBERS and words <= {distinct[0], distinct[-1]} else set()


def _numbers_meant_by(head: str) -> list[str]:
    """Return the numbers that a head stands for on a scale: 0 for sea level, and both ends for a band."""
    if _ZERO.fullmatch(head):
        return ["0"]
    ends, unit = band_of(head) or ((math.inf,), "")
    return [f"{end:.12g} {unit}".strip() for end in ends] if all(map(math.isfinite, ends)) else []


def with_numbers_for_words(path: Path, listing: Listing) -> Listing:
    """Return a listing with numbers in place of the words and bands that begin or end a scale of numbers."""
    rows = listing.rows
    for place in listing.inputs:
        words = _words_at_the_ends(list(dict.fromkeys(row.cells[place] for row in rows)))
        meant = {word: _numbers_meant_by(word) for word in sorted(words)}
        if not meant or not all(meant.values()):
            continue
        for word, numbers in meant.items():
            warn(f"{path}: the entries for {quoted(word)} are taken to hold at {' and at '.join(numbers)}")
        rows = [
            Row(row.number, [*row.cells[:place], cell, *row.cells[place + 1 :]])
            for row in rows
            for cell in meant.get(row.cells[place], [row.cells[place]])
        ]
    return listing._replace(rows=rows)
