"""Reads a table that has one variable down its side and another along its top."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from nomograms.data.files.cells import Row, is_quantity
from nomograms.data.sources.tables.continued import note_continued_rows
from nomograms.data.sources.tables.headings import Heading
from nomograms.data.sources.tables.lines import has_entries
from nomograms.data.sources.tables.listing import Listing, is_numeric_head, name_in, strays_among, value_in
from nomograms.data.sources.tables.sides import Side, has_several_inputs, side_of
from nomograms.support.errors import ChartError, quoted, warn


def top_row(rows: Sequence[Row]) -> int | None:
    """Return the index of the row of heads: the first with two numbers or bands, or a corner such as D \\ material."""
    for index, row in enumerate(rows):
        is_named = "\\" in row.cells[0] and len(row.cells) > 2
        if is_named or sum(map(is_numeric_head, row.cells[1:])) >= 2:
            return index
    return None


def read_wide(path: Path, rows: Sequence[Row], start: int) -> Listing:
    """Return the entries of a table whose heads are in the row at `start`."""
    rows = _with_side_named_in_the_corner(rows, start)
    rows = _without_second_heads(path, rows, start)
    side, rows = _with_one_column_at_the_side(path, rows, start)
    rows = _without_remarks(path, rows, start)
    top = rows[start]
    corner, *heads = top.cells
    if is_quantity(corner):
        raise ChartError(
            f"{path}, row {top.number}: the corner of the table must be empty or hold names, as T \\ RH; "
            "or give each variable a column under a header"
        )
    strays = strays_among([value_in(head) for head in heads if head])
    for head in sorted(strays):
        warn(f"{path}, row {top.number}: the column {quoted(head)} has no one value at its top, and is left out")
    _require_numbers_or_names(path, top, [head for head in heads if head and value_in(head) not in strays])
    body = body_of(path, rows[start + 1 :], top)
    cases = []
    for row in body:
        for place, head in enumerate(heads, 1):
            if row.cell(place) and not head:
                raise ChartError(f"{path}, row {row.number}: {quoted(row.cell(place))} has no value over its column")
            if head and value_in(head) not in strays:
                cases.append(Row(row.number, [*side.values(row), value_in(head), row.cell(place)]))
    headings, title = _headings(path, rows[:start], top, body)
    listing = Listing([*side.outer, *headings], cases, inputs=range(len(side.outer) + 2), title=title)
    note_continued_rows(path, listing)
    return listing


def _without_second_heads(path: Path, rows: Sequence[Row], start: int) -> Sequence[Row]:
    """Return the rows without further rows of heads. A row that only names the side shows where the heads end."""
    top, *below = rows[start:]
    named = list(takewhile(lambda row: not is_numeric_head(row.cells[0]), below))
    body = [row for row in below[len(named) :] if has_entries(row)]
    if len(named) < 2 or len(named[-1].cells) > 1 or not all(map(has_entries, named[:-1])):
        return rows
    if len(body) <= len(named) or sum(is_numeric_head(row.cells[0]) for row in body) < len(body) - 1:
        return rows
    *second_heads, side_name = named
    for row in second_heads:
        warn(f"{path}, row {row.number}: it is taken as a second row of heads, and is left out: {quoted(row.cells[0])}")
    corner = top.cells[0] or side_name.cells[0]
    if top.cells[0] and "\\" not in corner:
        warn(
            f"{path}, row {side_name.number}: {quoted(side_name.cells[0])} is left out, and the values at the side are "
            f"named after the corner, {quoted(corner)}; to name both, write {side_name.cells[0]} \\ {corner} there"
        )
    return [*rows[:start], Row(top.number, [corner, *top.cells[1:]]), *below[len(named) :]]


def _with_one_column_at_the_side(path: Path, rows: Sequence[Row], start: int) -> tuple[Side, Sequence[Row]]:
    """Return the side, and the rows without its outer inputs."""
    top = rows[start]
    width = next((place for place, cell in enumerate(top.cells) if place and is_numeric_head(cell)), 1)
    below = [row for row in rows[start + 1 :] if row.cells != top.cells]
    if "\\" in top.cells[0] or not has_several_inputs(width, below):
        return Side(width=1, inner=0, outer=[], outer_values={}), rows
    over = rows[start - 1] if start and len(rows[start - 1].cells) > 1 else Row(0, [])
    side = side_of(path, [top.cells[place] or over.cell(place) for place in range(width)], below)
    above = [side.narrowed(row) for row in rows[:start]]
    return side, [*above, side.narrowed(top), *map(side.narrowed, below)]


def _with_side_named_in_the_corner(rows: Sequence[Row], start: int) -> Sequence[Row]:
    """Return the rows without a first column that only names the side, as a merged cell beside the heads does."""
    top, *body = rows[start:]
    body = [row for row in body if sum(map(is_quantity, row.cells)) > 1]
    names = {row.cells[0] for row in body} - {""}
    if len(body) < 2 or len(names) != 1 or is_numeric_head(top.cell(1)) or is_quantity(min(names)):
        return rows
    corner = top.cell(1) or top.cell(0) or min(names)
    above = [Row(row.number, row.cells[1:] if any(row.cells[1:]) else row.cells) for row in rows[:start]]
    below = [Row(row.number, row.cells[1:] or row.cells) for row in rows[start + 1 :]]
    return [*above, Row(top.number, [corner, *top.cells[2:]]), *below]


def _without_remarks(path: Path, rows: Sequence[Row], start: int) -> list[Row]:
    """Return the rows without the columns that hold no number, and without a second column of heads for the side."""
    top = rows[start]
    width = max(len(row.cells) for row in rows[start:])
    unused = {}
    for place in range(1, width):
        cells = [row.cell(place) for row in rows[start:] if row.cell(place)]
        has_numbers = is_numeric_head(top.cell(place)) or any(map(is_quantity, cells))
        if cells and not has_numbers:
            unused[place] = cells[0]
    if unused:
        warn(f"{path}: a column without numbers is left out: {quoted(', '.join(unused.values()))}")
    others = [cell for place, cell in enumerate(top.cells) if place > 1 and place not in unused]
    if (
        1 not in unused
        and top.cell(1)
        and not is_numeric_head(top.cell(1))
        and others
        and all(map(is_numeric_head, others))
    ):
        warn(f"{path}: the column {quoted(top.cell(1))} is taken as another way to name the rows, and is left out")
        unused[1] = top.cell(1)
    kept = [Row(row.number, [cell for i, cell in enumerate(row.cells) if i not in unused]) for row in rows[start:]]
    above = [
        Row(row.number, [cell for i, cell in enumerate(row.cells) if i not in unused or len(row.cells) < 3])
        for row in rows[:start]
    ]
    return [*above, *kept]


def _require_numbers_or_names(path: Path, top: Row, heads: Sequence[str]) -> None:
    """Refuse a word among numbers, which is more likely a slip than a name."""
    words = [head for head in heads if not is_numeric_head(head) and not any(map(str.isdigit, head))]
    if words and len(words) < len(heads) / 2:
        raise ChartError(f"{path}, row {top.number}: {quoted(words[0])}, over a column of entries, is not a number")


def body_of(path: Path, rows: Sequence[Row], top: Row) -> list[Row]:
    """Return the rows that hold entries. A note names each of the others."""
    body = []
    for row in rows:
        if row.cells == top.cells:  # the head is repeated on a new page
            continue
        is_entered = has_entries(row)
        if is_entered and ((row.cells[0] and row.cells[0] == top.cells[0]) or "\\" in row.cells[0]):
            raise ChartError(
                f"{path}, row {row.number}: {quoted(row.cells[0])} starts a second header; join the two tables "
                "under one, or give each a file of its own"
            )
        if is_entered and not row.cells[0]:
            raise ChartError(f"{path}, row {row.number}: it has entries, and no value at its side")
        if is_entered and any(row.cells[len(top.cells) :]):
            raise ChartError(f"{path}, row {row.number}: it has more cells than the head of the table")
        if is_entered or (len(row.cells) > 1 and is_numeric_head(row.cells[0])):
            body.append(row)
        else:
            warn(f"{path}, row {row.number}: it has no entries, and is left out: {quoted(' '.join(row.cells).strip())}")
    strays = strays_among([value_in(row.cells[0]) for row in body])
    for row in body:
        if value_in(row.cells[0]) in strays:
            warn(f"{path}, row {row.number}: it does not start with one value, and is left out: {quoted(row.cells[0])}")
    return [row for row in body if value_in(row.cells[0]) not in strays]


def _headings(path: Path, above: Sequence[Row], top: Row, body: Sequence[Row]) -> tuple[list[Heading], str]:
    """Return the headings of the side, the top and the entries; and the title."""
    side, across = split_corner(top.cells[0])
    if above and len(above[-1].cells) > 1:  # a name over the numbers, and perhaps one over the side
        side = side or above[-1].cells[0]
        across = across or next(filter(None, above[-1].cells[1:]), "")
        above = above[:-1]
    side = side or (name_in(body[0].cells[0]) if body else "")
    across = across or name_in(top.cell(1))
    entries, title = entries_and_title(path, above)
    return [Heading.of(side), Heading.of(across), entries], title


def entries_and_title(path: Path, above: Sequence[Row]) -> tuple[Heading, str]:
    """Return the heading of the entries and the title, from the lines above a table."""
    titles = [" ".join(filter(None, row.cells)).lstrip("# ") for row in above]
    # The line that has a unit names the entries; or else the last does.
    entries = max(reversed(titles), key=lambda line: bool(Heading.of(line).unit), default="")
    titles = [line for line in titles if line != entries]
    if titles[1:]:
        warn(f"{path}: this line above the table is not used: {quoted(titles[1])}")
    return Heading.of(entries), titles[0] if titles else ""


def split_corner(corner: str) -> tuple[str, str]:
    """Return the names of the side and the top in a corner such as D (mm) \\ J (m/km), or D/J."""
    may_hold_units = re.search(r"[\\(\[]| / ", corner)
    divider = r"\s*\\\s*|\s+/\s+|(?<=[)\]])/" if may_hold_units else "/"
    side, across, *_ = *re.split(divider, corner, maxsplit=1), ""
    return side, across
