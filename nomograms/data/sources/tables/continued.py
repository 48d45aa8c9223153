"""Notices a table of one variable whose last digit runs along the top, as in a table of the normal distribution."""

from pathlib import Path

import numpy as np

from nomograms.data.files.cells import Numerals, is_number
from nomograms.data.sources.tables.headings import names_for
from nomograms.data.sources.tables.listing import Listing
from nomograms.support.errors import ChartError, holding_notes, warn

_LEAST_COLUMNS = 5  # with fewer, a two-way table may fit the pattern by chance


def note_continued_rows(path: Path, listing: Listing) -> None:
    """Say how to ask a two-way table in which each row carries on from the end of the one above."""
    if listing.headings[1].words or len(listing.inputs) != 2:
        return
    cases = _numbers(listing)
    if not len(cases):
        return
    # Beside a negative row, a column may count either way, so one sign is judged alone.
    is_positive = cases[:, 0] > 0
    side, top, entries = (cases[is_positive] if is_positive.any() else np.abs(cases)).T
    rows, columns = np.unique(side), np.unique(top)
    if len(rows) < 2 or len(columns) < _LEAST_COLUMNS or columns[0] != 0:
        return
    step = np.diff(rows).min()
    fills_the_step = np.isclose(step, [columns[-1], columns[-1] + columns[1]]).any()
    rises = np.diff(entries[np.lexsort((top, side))])
    if fills_the_step and ((rises >= 0).all() or (rises <= 0).all()):
        side_name, top_name, _ = names_for(listing.headings)
        warn(
            f"{path}: its heads seem to add to the value at the side, but they are read as a second input; "
            f"for {rows[0] + columns[3]:g}, give {side_name}={rows[0]:g} {top_name}={columns[3]:g}"
        )


def _numbers(listing: Listing) -> np.ndarray:
    """Return the cases that are plain numbers throughout."""
    cases = [row.cells for row in listing.rows if all(map(is_number, row.cells))]
    numerals = Numerals(cell for cells in cases for cell in cells)
    try:
        with holding_notes():
            return np.array([[numerals.quantity(cell, "").number for cell in cells] for cells in cases])
    except ChartError:  # it is reported, with its row, when the columns are read
        return np.array([])
