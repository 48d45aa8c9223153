"""Reads a wide table under two rows of heads, of which the upper is one more input.

Lower heads that are numbers, as 60 °C and 75 °C under Copper, are an input too. Lower heads that are words, as Velocity
and Loss under 1/2 in, name the results.
"""

from collections.abc import Sequence
from pathlib import Path

from nomograms.data.files.cells import Row
from nomograms.data.files.headers import bare_unit
from nomograms.data.sources.tables.headings import Heading, names_for
from nomograms.data.sources.tables.lines import is_unit_cell
from nomograms.data.sources.tables.listing import Listing, is_numeric_head, name_in, strays_among, value_in
from nomograms.data.sources.tables.long import with_unit_of_title
from nomograms.data.sources.tables.sides import Side, side_of
from nomograms.data.sources.tables.spans import first_numeric, require_heads_at_the_left, spread, with_units_joined
from nomograms.data.sources.tables.wide import body_of, entries_and_title, split_corner
from nomograms.support.errors import ChartError, quoted, warn

_Places = dict[tuple[str, str], int]  # the column under each pair of an upper and a lower head


def read_tiered(path: Path, rows: Sequence[Row], index: int) -> Listing:
    """Return the entries of a table whose upper heads are in the row at `index`."""
    upper = rows[index]
    lower, below = with_units_joined(rows[index + 1], rows[index + 2 :])
    start = first_numeric(lower) or first_numeric(upper) or 1
    require_heads_at_the_left(path, upper, lower, start)
    places = _places(path, upper, lower, start)
    corners, upper_name, lower_name = _corners(upper, lower, start)
    above = list(rows[:index])
    if above and len(above[-1].cells) > 1 and not upper_name:  # a name over the upper heads
        upper_name = next(filter(None, above[-1].cells[1:]))
        corners[0] = corners[0] or above[-1].cells[0]
        above.pop()

    repeated_heads = (upper.cells, rows[index + 1].cells)
    below = [row for row in below if row.cells not in repeated_heads]
    side = side_of(path, corners, below)
    width = max(len(upper.cells), len(lower.cells))
    top = side.narrowed(Row(lower.number, [*corners, *(lower.cell(place) for place in range(start, width))]))
    body = body_of(path, [side.narrowed(row) for row in below], top)
    places = {heads: place - start + 1 for heads, place in places.items()}

    first_upper, first_lower = next(iter(places))
    inputs = [*side.outer, Heading.of(top.cells[0]), Heading.of(upper_name or name_in(first_upper))]
    if first_numeric(lower):
        inputs.append(Heading.of(lower_name or name_in(first_lower)))
        listing = _with_lower_input(path, inputs, side, body, places, above)
    else:
        listing = _with_lower_results(path, inputs, side, body, places, above)
    names = names_for(listing.headings)[len(side.outer) + 1 : len(inputs)]
    for row, head, name in zip((upper, lower), (first_upper, first_lower), names):
        warn(f"{path}, row {row.number}: its heads, such as {quoted(head)}, are read as the values of {name}")
    return listing


def _places(path: Path, upper: Row, lower: Row, start: int) -> _Places:
    """Return the columns of entries. A note names each column that is left out."""
    over = spread(upper, lower)
    strays = strays_among([value_in(head) for head in over[start:] if head])
    if first_numeric(lower):
        strays |= strays_among([value_in(head) for head in lower.cells[start:] if head])
    places: _Places = {}
    for place in range(start, len(over)):
        heads = over[place], lower.cell(place)
        both = quoted(" ".join(heads).strip())
        if not heads[0]:
            raise ChartError(
                f"{path}, row {upper.number}: no head stands over the first {both}; "
                "put each head of this row over the first of its columns"
            )
        if heads in places:
            raise ChartError(
                f"{path}, row {lower.number}: two columns are headed {both}; a table may have two rows of heads, "
                "so move any third to a column at the side"
            )
        is_remark = first_numeric(lower) and not is_numeric_head(heads[1]) and lower.cells.count(heads[1]) == 1
        if heads[1] and not is_remark and not strays & set(map(value_in, heads)):
            places[heads] = place
        else:
            warn(f"{path}, row {lower.number}: column {place + 1}, under {both}, lacks a value there, and is left out")
    if not places:
        raise ChartError(f"{path}, row {lower.number}: no column has both an upper and a lower head")
    return places


def _corners(upper: Row, lower: Row, start: int) -> tuple[list[str], str, str]:
    """Return the heads of the columns at the side, and any names that the corner gives the two rows of heads."""
    corners = []
    upper_name = lower_name = ""
    for place in range(start):
        high, low = upper.cell(place), lower.cell(place)
        if "\\" in low:
            upper_name = high
            corner, lower_name = split_corner(low)
        elif "\\" in high:
            corner, upper_name = split_corner(high)
            lower_name = low
        elif high and bare_unit(low) and is_unit_cell(low) and not Heading.of(high).unit:
            corner = f"{high} ({bare_unit(low)})"
        elif high and not is_unit_cell(low):
            corner, upper_name = low, high
        else:
            corner = high or low
        corners.append(corner)
    return corners, upper_name, lower_name


def _with_lower_input(
    path: Path, inputs: list[Heading], side: Side, body: Sequence[Row], places: _Places, above: Sequence[Row]
) -> Listing:
    cases = []
    for row in body:
        for heads, place in places.items():
            cases.append(Row(row.number, [*side.values(row), *map(value_in, heads), row.cell(place)]))
    entries, title = entries_and_title(path, above)
    return Listing([*inputs, entries], cases, inputs=range(len(inputs)), title=title)


def _with_lower_results(
    path: Path, inputs: list[Heading], side: Side, body: Sequence[Row], places: _Places, above: Sequence[Row]
) -> Listing:
    groups = dict.fromkeys(group for group, _ in places)
    results = list(dict.fromkeys(result for _, result in places))
    cases = []
    for row in body:
        for group in groups:
            entries = [row.cell(places[group, result]) if (group, result) in places else "-" for result in results]
            cases.append(Row(row.number, [*side.values(row), value_in(group), *entries]))
    title = " ".join(" ".join(row.cells).strip() for row in above).lstrip("# ")
    listing = Listing([*inputs, *map(Heading.of, results)], cases, inputs=range(len(inputs)), title=title)
    return with_unit_of_title(path, listing, above)
