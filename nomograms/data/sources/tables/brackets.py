"""Joins two columns of limits, such as From and To, into one column of bands.

Read as numbers, the limits would be interpolated, and a tax rate would rise smoothly from one bracket to the next.
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from nomograms.data.files.cells import Numerals, Row, both_readings, is_quantity
from nomograms.data.sources.tables.headings import Heading, names_for
from nomograms.data.sources.tables.lines import head_rows, heading_text
from nomograms.data.sources.tables.listing import is_empty
from nomograms.formula.algebra.expression import Range
from nomograms.support.errors import ChartError, quoted, warn

_LOWER = re.compile(
    r"\b(?:from|min(?:imum)?|over|above|(?:more|greater) than|at least|low(?:er)?(?: limit| bound)?|start|von|ab|de)\b"
    r"\.?|>=?|≥",
    re.IGNORECASE,
)
_UPPER = re.compile(
    r"\b(?:but )?(?:(?:up )?to(?: and including)?|through|max(?:imum)?|not over|not more than|at most|under|below"
    r"|less than|(?:upper|high)(?: limit| bound)?|end|bis|à)\b\.?|<=?|≤",
    re.IGNORECASE,
)
_EXCLUDES_LOW = re.compile(r"\b(?:over|above|than)\b|>(?!=)", re.IGNORECASE)
_EXCLUDES_HIGH = re.compile(r"\b(?:under|below|less than)\b|<(?!=)", re.IGNORECASE)
_NO_LIMIT = re.compile(
    r"[-+]?(?:∞|inf|infinity)|\+|no limit|(?:and |or |& )?(?:over|above|up|more|under|below|less)|up to", re.IGNORECASE
)
_CURRENCIES = "$€£¥ "


def with_brackets_as_bands(path: Path, rows: Sequence[Row]) -> Sequence[Row]:
    """Return the rows with a pair of columns of limits as one of bands, or as they are if they have no such pair."""
    for index, header in enumerate(head_rows(rows)):
        for place, (lower, upper) in enumerate(pairwise(map(_words, header.cells))):
            is_pair = _LOWER.search(lower) and _UPPER.search(upper) and not _UPPER.search(lower)
            if is_pair and (brackets := _brackets(path, rows[index + 1 :], place)):
                return _joined(path, rows, index, place, brackets)
    return rows


def _words(head: str) -> str:
    return Heading.of(head).words.replace("_", " ")


def _limits(row: Row, place: int) -> list[str]:
    return [row.cell(place).strip(_CURRENCIES), row.cell(place + 1).strip(_CURRENCIES)]


def _brackets(path: Path, rows: Sequence[Row], place: int) -> dict[int, Range]:
    """Return the limits in the columns at `place` by the number of their row, or nothing if they are no brackets."""
    body = [row for row in rows if len(row.cells) > 1 and any(map(is_quantity, _limits(row, place)))]
    cells = [cell for row in body for cell in _limits(row, place)]
    others = [cell for row in body for cell in (*row.cells[:place], *row.cells[place + 2 :])]
    if not any(map(is_quantity, others)) or not all(is_quantity(cell) or _is_open(cell) for cell in cells):
        return {}
    numerals = Numerals([*cells, *others])
    brackets = {row.number: _ends(path, row, place, numerals) for row in body}
    distinct = sorted(set(brackets.values()))
    if len(distinct) < 2:
        return {}
    if any(low > high for low, high in distinct) or any(below[1] > above[0] for below, above in pairwise(distinct)):
        _refuse_overlapping_brackets(path, brackets, is_first=place == 0)
        return {}
    # After other columns, limits with gaps between them are more likely results, as the tolerances of a size are.
    if place and not all(_adjoin(below, above) for below, above in pairwise(distinct)):
        return {}
    if numerals.either_way:
        warn(f"{path}: {numerals.either_way} may mean {both_readings(numerals.either_way)}, and is read as the first")
    return brackets


def _is_open(cell: str) -> bool:
    return is_empty(cell) or bool(_NO_LIMIT.fullmatch(cell))


def _ends(path: Path, row: Row, place: int, numerals: Numerals) -> Range:
    low, high = _limits(row, place)
    try:
        return (
            -math.inf if _is_open(low) else numerals.quantity(low, "the lower limit").number,
            math.inf if _is_open(high) else numerals.quantity(high, "the upper limit").number,
        )
    except ChartError as error:
        raise ChartError(f"{path}, row {row.number}: {error}") from None


def _adjoin(below: Range, above: Range) -> bool:
    """Return whether a bracket starts where another ends, or one step on in the last digit, as 10 does after 9.9."""
    gap = above[0] - below[1]
    decimals = max(len(_plain(end).partition(".")[2]) for end in (below[1], above[0]))
    return gap == 0 or math.isclose(gap, 10.0**-decimals)


def _refuse_overlapping_brackets(path: Path, brackets: dict[int, Range], is_first: bool) -> None:
    """Refuse limits that overlap and yet look like brackets: most follow on, or they come first and keep rising."""
    steps = list(pairwise(brackets.values()))
    rising = [_adjoin(before, after) for before, after in steps]
    falling = [_adjoin(after, before) for before, after in steps]
    follows_on = max(rising, falling, key=sum)
    breaks = [number for number, follows in zip(list(brackets)[1:], follows_on) if not follows]
    keeps_rising = is_first and all(before[0] < after[0] for before, after in steps)
    if breaks and (keeps_rising or len(breaks) < len(steps) / 2):
        raise ChartError(
            f"{path}, row {breaks[0]}: its limits do not follow on from those above, and some brackets overlap; "
            "correct them, or give each set of brackets a file of its own"
        )


def _joined(path: Path, rows: Sequence[Row], index: int, place: int, brackets: dict[int, Range]) -> list[Row]:
    header = rows[index]
    lower, upper = header.cells[place : place + 2]
    heading = _heading(path, lower, upper, [row for row in rows if row.number in brackets], place)
    warn(
        f"{path}: the columns {quoted(lower)} and {quoted(upper)} are read as the bands of one variable, "
        f"which is called {names_for([heading])[0]}; nothing is interpolated between them"
    )
    # Bands that tell the rows apart go first, so that they are the input and not a label beside them.
    target = 0 if len(set(brackets.values())) == len(brackets) else place
    joined = []
    for row in rows:
        cell = row.cell(place) or row.cell(place + 1)
        if row.number in brackets:
            cell = _band(brackets[row.number], _words(lower), _words(upper))
        elif row.cells == header.cells:
            cell = heading_text(heading)
        others = [*row.cells[:place], *row.cells[place + 2 :]]
        is_text = len(row.cells) <= max(place, 1)
        joined.append(row if is_text else Row(row.number, [*others[:target], cell, *others[target:]]))
    return joined


def _heading(path: Path, lower: str, upper: str, body: Sequence[Row], place: int) -> Heading:
    """Return the heading of the bands: Income for "Income from" and To, or else the heading of the lower limits."""
    words = " ".join(_LOWER.sub(" ", _words(lower)).split()).strip(",:- ")
    cells = [cell for row in body for cell in _limits(row, place) if not _is_open(cell)]
    numerals = Numerals(cell.strip(_CURRENCIES) for row in body for cell in row.cells)
    units = {Heading.of(lower).unit, Heading.of(upper).unit, *(numerals.quantity(cell, words).unit for cell in cells)}
    units.discard("")
    if len(units) > 1:
        raise ChartError(f"{path}: the limits under {quoted(lower)} have the units {', '.join(sorted(units))}; use one")
    return Heading(words or _words(lower), min(units, default=""))


def _band(ends: Range, lower: str, upper: str) -> str:
    """Return a bracket as a band. The headings say whether it holds its own limits."""
    low, high = map(_plain, ends)
    over = "over " if _EXCLUDES_LOW.search(lower) else ""
    under = "<" if _EXCLUDES_HIGH.search(upper) else ""
    if math.isinf(ends[0]):
        return f"{under or 'up to '}{high}"
    if math.isinf(ends[1]):
        return f"over {low}" if over else f"{low}+"
    return low if low == high else f"{over}{low} to {under}{high}"


def _plain(number: float) -> str:
    return np.format_float_positional(number, trim="-")
