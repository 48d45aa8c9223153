"""Recognises how a table is laid out, and reads it as a list of cases.

Some layouts are first rewritten as plainer ones: rows become columns, blocks are stacked, two rows of words become one
header, and two columns of limits become one of bands. What results is long, wide, or wide under two rows of heads.
"""

from collections.abc import Sequence
from pathlib import Path

from nomograms.data.files.cells import Row
from nomograms.data.sources.tables.blocks import with_blocks_stacked
from nomograms.data.sources.tables.brackets import with_brackets_as_bands
from nomograms.data.sources.tables.lines import TITLE_ROWS
from nomograms.data.sources.tables.listing import Listing
from nomograms.data.sources.tables.long import first_case, read_long
from nomograms.data.sources.tables.sideways import with_variables_in_columns
from nomograms.data.sources.tables.spans import upper_row, with_spanning_names_joined
from nomograms.data.sources.tables.tiered import read_tiered
from nomograms.data.sources.tables.wide import read_wide, top_row
from nomograms.support.errors import ChartError


def listing_of(path: Path, rows: Sequence[Row], find: str | None) -> Listing:
    """Return the cases of the table in some rows. The column to `find` is no input, if it can be."""
    for rewrite in (with_variables_in_columns, with_blocks_stacked, with_spanning_names_joined, with_brackets_as_bands):
        rows = rewrite(path, rows)
    if (start := upper_row(rows)) is not None:
        listing = read_tiered(path, rows, start)
    elif (start := first_case(rows[:TITLE_ROWS])) is not None:
        listing = read_long(path, rows, start, find)
    elif (start := top_row(rows[:TITLE_ROWS])) is not None:
        listing = read_wide(path, rows, start)
    if start is None or len(listing.rows) < 2 or not listing.inputs:
        raise ChartError(
            f"{path} holds no two-way table: it needs values along the top and down the side, "
            "or a header and a column for each variable"
        )
    return listing
