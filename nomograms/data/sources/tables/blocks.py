"""Stacks the blocks of a long table that is printed in several, side by side, to save space."""

from collections.abc import Sequence
from pathlib import Path

from nomograms.data.files.cells import Row
from nomograms.data.sources.tables.lines import head_rows
from nomograms.data.sources.tables.listing import is_numeric_head
from nomograms.support.errors import ChartError, quoted, warn


def with_blocks_stacked(path: Path, rows: Sequence[Row]) -> Sequence[Row]:
    """Return a table whose whole header repeats, as T, p, T, p, as one block; or any other table as it is."""
    for index, header in enumerate(head_rows(rows)):
        blocks = _blocks(header, rows[index + 1 :])
        if not blocks:
            continue
        if index and len(set(rows[index - 1].cells) - {""}) > 1:
            raise ChartError(
                f"{path}, row {rows[index - 1].number}: tables with titles of their own stand side by side; "
                f"give each a file, or keep only one column {quoted(header.cells[0])} at the left for all of them"
            )
        warn(f"{path}, row {header.number}: the header repeats, so its {len(blocks)} blocks are read as one table")
        stacked = [_part(row, block) for block in blocks for row in rows[index:]]
        return [*rows[:index], *(row for row in stacked if any(row.cells))]
    return rows


def _blocks(header: Row, below: Sequence[Row]) -> list[list[int]]:
    """Return the columns of each block, without the empty ones between them; or nothing if there is only one block."""
    first = header.cells[0]
    if not first or first not in header.cells[2:] or is_numeric_head(first):
        return []
    width = max(len(row.cells) for row in (header, *below))
    places = [place for place in range(width) if any(row.cell(place) for row in (header, *below))]
    heads = [header.cell(place) for place in places]
    size = heads.index(first, 1)
    if size < 2 or heads != heads[:size] * (len(heads) // size):
        return []
    return [places[start : start + size] for start in range(0, len(places), size)]


def _part(row: Row, block: Sequence[int]) -> Row:
    return Row(row.number, [row.cells[place] for place in block if place < len(row.cells)])
