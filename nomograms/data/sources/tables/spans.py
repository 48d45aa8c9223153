"""Finds a header of two rows, in which each upper head spans several lower ones.

A merged cell arrives as its text and then blanks, or as its text repeated. If both rows hold words, they only name the
columns, and are joined here. If either holds numbers, the upper heads are values of an input, which `tiered` reads.
"""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from nomograms.data.files.cells import Row
from nomograms.data.files.headers import bare_unit
from nomograms.data.sources.tables.headings import Heading, names_for
from nomograms.data.sources.tables.lines import has_entries, head_rows, heading_text, is_unit_cell, unit_in
from nomograms.data.sources.tables.listing import is_numeric_head
from nomograms.support.errors import ChartError, quoted, warn

_LONGEST_SYMBOL = 2


def spread(upper: Row, lower: Row) -> list[str]:
    """Return the upper head of each column. The first column is the side, whose head spans nothing."""
    width = max(len(upper.cells), len(lower.cells))
    heads = [upper.cells[0]]
    head = ""
    for place in range(1, width):
        head = upper.cell(place) or head
        heads.append(head)
    return heads


def first_numeric(row: Row) -> int | None:
    """Return the place of the first number or band after the side, if most heads from there on are such."""
    places = [place for place, cell in enumerate(row.cells) if place and is_numeric_head(cell)]
    if len(places) < 2 or len(places) <= sum(map(bool, row.cells[places[0] :])) / 2:
        return None
    return places[0]


def upper_row(rows: Sequence[Row]) -> int | None:
    """Return the index of a row of heads that are values of an input, each over a group of the same lower heads."""
    for index, (upper, lower) in enumerate(zip(head_rows(rows), rows[1:])):
        start = first_numeric(lower) or first_numeric(upper)
        if not start or is_numeric_head(upper.cells[0]) or is_numeric_head(lower.cells[0]):
            continue
        over = spread(upper, lower)[start : len(lower.cells)]
        under = [cell for cell in lower.cells[start:] if cell]
        groups = [len(list(group)) for head, group in groupby(over) if head]
        if len(groups) < 2 or max(groups) < 2 or len(set(under)) == len(under):
            continue
        # Two rows of numbers may also be heads and entries, or entries with gaps under a header.
        is_under_header = index > 0 and sum(map(bool, rows[index - 1].cells)) > len(under)
        if first_numeric(lower) and first_numeric(upper) and (min(groups) < 2 or is_under_header):
            continue
        return index
    return None


def require_heads_at_the_left(path: Path, upper: Row, lower: Row, start: int) -> None:
    """Refuse upper heads that are centred over their columns, since nothing then shows where a group starts."""
    for place, cell in enumerate(lower.cells[1:start], 1):
        if cell and cell in lower.cells[start:] and not upper.cell(place):
            raise ChartError(
                f"{path}, row {upper.number}: no head stands over the first {quoted(cell)}; "
                "put each head of this row over the first of its columns"
            )


def with_units_joined(heads: Row, below: Sequence[Row]) -> tuple[Row, Sequence[Row]]:
    """Return a row of heads with any row of units under it worked in, and the rows that remain."""
    if not below or has_entries(below[0]) or len(below[0].cells) < 2 or not all(map(is_unit_cell, below[0].cells[1:])):
        return heads, below
    width = max(len(heads.cells), len(below[0].cells))
    cells = [_with_unit(heads.cell(place), below[0].cell(place)) for place in range(width)]
    return Row(heads.number, cells), below[1:]


def _with_unit(head: str, unit: str) -> str:
    return heading_text(Heading.of(head, bare_unit(unit))).strip()


def with_spanning_names_joined(path: Path, rows: Sequence[Row]) -> Sequence[Row]:
    """Return the rows with a header of two rows of words as one row, or as they are if they have no such header."""
    for index, (upper, lower) in enumerate(zip(head_rows(rows), rows[1:])):
        upper = _with_first_head_spread(upper, lower)
        if any(map(is_numeric_head, (*upper.cells, *lower.cells))) or not _spans(upper, lower):
            continue
        lower, body = with_units_joined(lower, rows[index + 2 :])
        if not body or not has_entries(body[0]):
            continue
        start = next(place for place, cell in enumerate(upper.cells) if place and cell)
        require_heads_at_the_left(path, upper, lower, start)
        headings = _joined_headings(upper, lower)
        names = [heading_text(Heading(name, heading.unit)) for name, heading in zip(names_for(headings), headings)]
        warn(f"{path}: rows {upper.number} and {lower.number} are read as one header: {', '.join(names)}")
        return [*rows[:index], Row(lower.number, [*map(heading_text, headings)]), *body]
    return rows


def _with_first_head_spread(upper: Row, lower: Row) -> Row:
    """Return a row of heads whose first is repeated if it spans two columns, as Diameter does over From and To."""
    if len(upper.cells) < 3 or upper.cells[1] or is_unit_cell(lower.cells[0]) or not lower.cell(1):
        return upper
    if lower.cells.count(lower.cells[1]) > 1:  # it belongs to a group further to the right
        return upper
    return Row(upper.number, [upper.cells[0], upper.cells[0], *upper.cells[2:]])


def _spans(upper: Row, lower: Row) -> bool:
    """Return whether a row of words spans columns of the row below, and says something that they need."""
    over = spread(upper, lower)
    spanning = [place for place in range(1, len(lower.cells)) if over[place] and over[place] == over[place - 1]]
    if not spanning or "\\" in upper.cells[0] + lower.cells[0]:
        return False
    return not _stands_alone(upper, lower) or any(unit_in(over[place]) for place in spanning)


def _stands_alone(upper: Row, lower: Row) -> bool:
    """Return whether the lower row gives each column a name of its own."""
    is_named = all(Heading.of(cell).words for cell in lower.cells[1:])
    if not is_named or len(set(lower.cells)) < max(len(lower.cells), len(upper.cells)):
        return False
    # Two cells without a unit are more likely a title, as Project and its name are, than heads.
    is_title = sum(map(bool, upper.cells)) <= 2 and not unit_in(upper.cells[-1])
    is_side_named_above = bool(upper.cells[0]) and is_unit_cell(lower.cells[0]) and len(lower.cells[0]) != 1
    return is_title or not is_side_named_above


def _are_units(group: Sequence[str], outer: Heading) -> bool:
    """Return whether the cells under one head are its units. Several single letters are more likely symbols."""
    may_be_symbols = bool(outer.unit) or all(len(cell) == 1 for cell in group)
    return all(map(is_unit_cell, group)) and (len(group) == 1 or not may_be_symbols)


def _joined_headings(upper: Row, lower: Row) -> list[Heading]:
    over = spread(upper, lower)
    stands_alone = _stands_alone(upper, lower)
    headings = []
    for place, head in enumerate(over):
        cell = lower.cell(place)
        group = [lower.cell(other) for other in range(len(over)) if over[other] == head]
        outer, inner = Heading.of(head), Heading.of(cell)
        if not head or (not cell and not upper.cell(place)):
            headings.append(inner)
        elif stands_alone:
            headings.append(Heading(inner.words, inner.unit or unit_in(head)))
        elif _are_units(group, outer):
            headings.append(Heading.of(head, bare_unit(cell)))
        else:
            # A last word that is a symbol becomes the whole name, so one that repeats is tied to the word before it.
            is_repeated = lower.cells.count(cell) > 1
            is_symbol = len(inner.words.rpartition(" ")[2]) <= _LONGEST_SYMBOL
            words = f"{outer.words} {inner.words}".strip()
            headings.append(
                Heading(words.replace(" ", "_") if is_repeated and is_symbol else words, inner.unit or outer.unit)
            )
    return headings
