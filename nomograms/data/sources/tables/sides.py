"""The columns at the side of a wide table. Where the first does not tell the rows apart, the next is an input too."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nomograms.data.files.cells import Row, is_quantity
from nomograms.data.sources.tables.headings import Heading
from nomograms.data.sources.tables.lines import DITTO
from nomograms.data.sources.tables.listing import value_in
from nomograms.support.errors import ChartError, quoted, warn


class Side(NamedTuple):
    """The last input at the side is the inner one, and any others are outer."""

    width: int  # in columns, whether they are inputs or not
    inner: int  # its column
    outer: list[Heading]
    outer_values: dict[int, list[str]]  # by the number of the row

    def narrowed(self, row: Row) -> Row:
        """Return a row with only the inner input at its side. A line of text stays as it is."""
        if len(row.cells) <= self.width:
            return Row(row.number, [" ".join(row.cells).strip()])
        return Row(row.number, [row.cells[self.inner], *row.cells[self.width :]])

    def values(self, narrowed: Row) -> list[str]:
        """Return the value of each input at the side of a narrowed row."""
        return [value_in(cell) for cell in (*self.outer_values.get(narrowed.number, ()), narrowed.cells[0])]


def has_several_inputs(width: int, rows: Sequence[Row]) -> bool:
    """Return whether a later column of a side tells apart rows that its first column does not."""
    return _inputs(_entered(_filled(width, rows), rows)) not in ([], [0])


def side_of(path: Path, heads: Sequence[str], rows: Sequence[Row]) -> Side:
    """Return the side under some heads. A note names each of its columns that is no input."""
    width = len(heads)
    filled = _filled(width, rows)
    *outer, inner = _inputs(_entered(filled, rows)) or [0]
    for place, head in enumerate(heads):
        if place not in (*outer, inner):
            warn(f"{path}: the column {quoted(head)} is not needed to tell the rows apart, and is left out")
    for row in rows:
        for place in outer if _has_entries(row, width) else ():
            if not filled[row.number][place]:
                raise ChartError(
                    f"{path}, row {row.number}: it has entries, and no value under {quoted(heads[place])}; "
                    "put each value in the first of its rows"
                )
            if not row.cell(place):
                warn(f"{path}: an empty cell at the start of a row is taken to repeat the one above it")
    outer_values = {number: [cells[place] for place in outer] for number, cells in filled.items()}
    return Side(width, inner, [Heading.of(heads[place]) for place in outer], outer_values)


def _has_entries(row: Row, width: int) -> bool:
    return any(map(is_quantity, row.cells[width:]))


def _filled(width: int, rows: Sequence[Row]) -> dict[int, list[str]]:
    """Return the side of each row by its number, with each cell that means "as above" filled in."""
    filled = {}
    above = [""] * width
    for row in rows:
        cells = [row.cell(place) for place in range(width)]
        leading = next((place for place, cell in enumerate(cells) if cell), width)
        above = [above[place] if place < leading or DITTO.fullmatch(cell) else cell for place, cell in enumerate(cells)]
        filled[row.number] = above
    return filled


def _entered(filled: dict[int, list[str]], rows: Sequence[Row]) -> list[list[str]]:
    """Return the sides of the rows that have entries."""
    return [filled[row.number] for row in rows if _has_entries(row, len(filled[row.number]))]


def _inputs(sides: Sequence[list[str]]) -> list[int]:
    """Return the columns that each tell apart more rows than those before them do."""
    inputs: list[int] = []
    told_apart = 1
    for place in range(len(sides[0]) if sides else 0):
        distinct = len({tuple(side[: place + 1]) for side in sides})
        if distinct > told_apart:
            inputs.append(place)
            told_apart = distinct
    return inputs
