"""Reads a table that has a column for each variable and a row for each case.

Nothing in such a file says which columns are the inputs. They are the ones that together tell the rows apart and come
nearest to a full grid. Failing a grid, they are the first columns that tell the rows apart.
"""

import math
import re
from collections.abc import Collection, Sequence
from itertools import combinations
from pathlib import Path

from nomograms.data.files.cells import Row, is_number, is_quantity
from nomograms.data.files.headers import IN_BRACKETS, bare_unit
from nomograms.data.sources.tables.headings import Heading, names_for
from nomograms.data.sources.tables.lines import DITTO, unit_in
from nomograms.data.sources.tables.listing import Listing, is_empty, is_numeric_head, strays_among
from nomograms.formula.units.reading import Units
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, warn

_LEAST_FILL = 0.5  # of the cells of a grid
_LEAST_DISTINCT = 0.9  # of the rows; a few repeats are slips, which are reported with their rows
_MOST_EMPTY = 0.1  # of an input's cells; those are slips too
_MOST_CANDIDATES = 14  # columns among which a grid is sought
_COUNTER = re.compile(r"|#|no\.?|nr\.?|n°|id|index|row|case|unnamed: 0", re.IGNORECASE)


def first_case(rows: Sequence[Row]) -> int | None:
    """Return the index of the first row of numbers, if a header with a name for each of its cells stands above."""
    for index, row in enumerate(rows):
        if sum(map(is_numeric_head, row.cells)) >= 1 and len(row.cells) > 1 and index and _has_header(rows, index):
            return index
        if sum(map(is_numeric_head, row.cells[1:])) >= 2 or "\\" in row.cells[0]:
            is_three_numbers = len(row.cells) == 3 and is_quantity(row.cells[0])
            return index if is_three_numbers else None
    return None


def _has_header(rows: Sequence[Row], index: int) -> bool:
    return any(_is_header(row, rows[index]) for row in rows[max(index - 2, 0) : index][-_header_rows(rows, index) :])


def _header_rows(rows: Sequence[Row], index: int) -> int:
    """Return 2 if the row above a case gives units under a header, and otherwise 1."""
    if index < 2 or not _is_header(rows[index - 2], rows[index]) or len(rows[index - 1].cells) < 2:
        return 1
    cells = [cell for cell in rows[index - 1].cells if bare_unit(cell)]
    units = [cell for cell in cells if re.fullmatch(IN_BRACKETS, cell) or Units().knows(bare_unit(cell))]
    return 2 if len(units) >= len(cells) / 2 or len(rows[index - 2].cells) == len(rows[index].cells) else 1


def _is_header(row: Row, case: Row) -> bool:
    """Return whether a row has different words over all the numbers of a case. A first column may go unnamed."""
    names = [cell for cell in row.cells if cell]
    over_numbers = [row.cell(place) for place, cell in enumerate(case.cells) if place and is_numeric_head(cell)]
    is_words = not any(is_numeric_head(cell) and not cell.startswith("1/") for cell in names)
    return is_words and all(over_numbers) and len(set(names)) > max(len(names) / 2, 1)


def read_long(path: Path, rows: Sequence[Row], start: int, find: str | None) -> Listing:
    """Return the cases of a table whose first is the row at `start`. The column to `find` is no input, if it can be."""
    depth = _header_rows(rows, start) if start and _has_header(rows, start) else 0
    header = rows[start - depth].cells if depth else [""] * len(rows[start].cells)
    units = rows[start - 1] if depth == 2 else Row(0, [])
    try:
        headings = [Heading.of(words, units.cell(place)) for place, words in enumerate(header)]
    except ChartError as error:
        raise ChartError(f"{path}: {error}") from None
    cases = _cases(path, rows[start:], header, units)
    wanted = [place for place, name in enumerate(names_for(headings)) if find in (name, headings[place].words)]
    places = [place for place in range(len(header)) if not (depth and _is_counter(header[place], cases, place))]
    inputs = _inputs(cases, places, wanted)
    remarks = [place for place in places if place not in inputs and not _holds_numbers(cases, place)]
    if named := [header[place] for place in remarks if header[place]]:
        warn(f"{path}: a column without numbers is left out: {quoted(', '.join(named))}")
    kept = [place for place in places if place not in remarks]
    listing = Listing(
        headings=[headings[place] for place in kept],
        rows=[Row(case.number, [case.cell(place) for place in kept]) for case in cases],
        inputs=[kept.index(place) for place in inputs],
        title=" ".join(" ".join(row.cells).strip() for row in rows[: start - depth]).lstrip("# "),
    )
    return with_unit_of_title(path, listing, rows[: start - depth])


def with_unit_of_title(path: Path, listing: Listing, above: Sequence[Row]) -> Listing:
    """Return a listing whose results without a unit have that of a line above it, such as Pressure (psig)."""
    lines = [" ".join(row.cells).strip() for row in above]
    title = next((line for line in reversed(lines) if line.endswith((")", "]")) and unit_in(line)), "")
    if not title:
        return listing
    headings = list(listing.headings)
    names = []
    for place, name in enumerate(names_for(headings)):
        cells = [row.cells[place] for row in listing.rows if is_quantity(row.cells[place])]
        is_bare = sum(map(is_number, cells)) > len(cells) / 2
        if place not in listing.inputs and not headings[place].unit and is_bare:
            headings[place] = Heading(headings[place].words, unit_in(title))
            names.append(name)
    if names:
        warn(f"{path}: the unit of {', '.join(names)} is taken from the title {quoted(title)}")
    return listing._replace(headings=headings)


def _cases(path: Path, rows: Sequence[Row], header: list[str], units: Row) -> list[Row]:
    """Return the rows that hold numbers, with each cell that means "as above" filled in."""
    cases: list[Row] = []
    for row in rows:
        if row.cells in (header, units.cells):  # the head is repeated on a new page
            continue
        if not any(map(is_numeric_head, row.cells[1:] or [""])):
            if is_numeric_head(row.cells[0]) and len(row.cells) > 1 and not all(map(is_empty, row.cells[1:])):
                raise ChartError(f"{path}, row {row.number}: {quoted(row.cells[1])} is not a number")
            warn(f"{path}, row {row.number}: it has no entries, and is left out: {quoted(' '.join(row.cells).strip())}")
            continue
        if any(map(is_quantity, row.cells[len(header) :])):
            raise ChartError(f"{path}, row {row.number}: it has more cells than the head of the table")
        cells = [row.cell(place) for place in range(len(header))]
        leading = next(place for place, cell in enumerate(cells) if cell)
        for place, cell in enumerate(cells):
            if cases and (DITTO.fullmatch(cell) or (place < leading and cases[-1].cells[place])):
                cells[place] = cases[-1].cells[place]
                if not cell:
                    warn(f"{path}: an empty cell at the start of a row is taken to repeat the one above it")
        cases.append(Row(row.number, cells))
    strays = strays_among([case.cells[0] for case in cases])
    for case in cases:
        if case.cells[0] in strays:
            warn(
                f"{path}, row {case.number}: it does not start with one value, and is left out: {quoted(case.cells[0])}"
            )
    return [case for case in cases if case.cells[0] not in strays]


def _is_counter(heading: str, cases: Sequence[Row], place: int) -> bool:
    """Return whether a column only numbers the rows."""
    cells = [case.cell(place) for case in cases]
    counts = any(cells == [str(number) for number in range(first, first + len(cells))] for first in (0, 1))
    return counts and bool(_COUNTER.fullmatch(heading))


def _holds_numbers(cases: Sequence[Row], place: int) -> bool:
    cells = [case.cell(place) for case in cases if not is_empty(case.cell(place))]
    return sum(map(is_quantity, cells)) > len(cells) / 2


def _inputs(cases: Sequence[Row], places: Sequence[int], wanted: Collection[int]) -> tuple[int, ...]:
    rows = list(dict.fromkeys(tuple(case.cells) for case in cases))
    counts = {place: len({row[place] for row in rows}) for place in places}
    empties = {place: sum(is_empty(row[place]) for row in rows) for place in places}
    complete = [place for place in places if counts[place] > 1 and empties[place] <= _MOST_EMPTY * len(rows)]
    results = [place for place in places if counts[place] > 1 and _holds_numbers(cases, place)]

    def distinct(columns: Sequence[int]) -> int:
        return len({tuple(row[place] for place in columns) for row in rows})

    def tells_rows_apart(columns: Sequence[int]) -> bool:
        cells = math.prod(counts[place] for place in columns)
        is_near_full = _LEAST_DISTINCT * len(rows) <= cells <= len(rows) / _LEAST_FILL
        return is_near_full and not set(results) <= set(columns) and distinct(columns) >= _LEAST_DISTINCT * len(rows)

    def rank(columns: tuple[int, ...]) -> tuple[int, int, bool, tuple[int, ...]]:
        cells = math.prod(counts[place] for place in columns)
        return -distinct(columns), cells, bool(set(wanted) & set(columns)), columns

    repeating = [place for place in complete if counts[place] < len(rows)][:_MOST_CANDIDATES]
    sets = (columns for size in range(2, limits.TABLE_ARGUMENTS + 1) for columns in combinations(repeating, size))
    if grids := list(filter(tells_rows_apart, sets)):
        return min(grids, key=rank)
    chosen: list[int] = []
    for place in complete:
        if place not in results[-1:] and distinct([*chosen, place]) > distinct(chosen):
            chosen.append(place)
    return tuple(chosen)
