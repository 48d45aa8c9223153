"""Turns a table that has a row for each variable into one that has a column for each."""

from collections.abc import Sequence
from pathlib import Path

from nomograms.data.files.cells import Row
from nomograms.data.sources.tables.lines import has_entries, head_rows, is_unit_cell, unit_in
from nomograms.data.sources.tables.listing import is_numeric_head
from nomograms.support.errors import quoted, warn


def with_variables_in_columns(path: Path, rows: Sequence[Row]) -> Sequence[Row]:
    """Return the transpose of a table whose rows start with headings such as H (m), or any other table as it is."""
    start = len(head_rows(rows)) - 1
    if start < 0 or any(len(row.cells) > 1 for row in rows[:start]):
        return rows
    variables = [rows[start], *filter(has_entries, rows[start + 1 :])]
    if not _are_variables(variables):
        return rows
    warn(
        f"{path}: each row is read as a variable, starting with {quoted(variables[0].cells[0])}; "
        "where a message counts the rows of its values, count the columns"
    )
    for row in rows[start + 1 :]:
        if not has_entries(row):
            warn(f"{path}, row {row.number}: it has no entries, and is left out: {quoted(' '.join(row.cells).strip())}")
    width = max(len(row.cells) for row in variables)
    columns = [Row(place + 1, [row.cell(place) for row in variables]) for place in range(width)]
    return [*rows[:start], *(column for column in columns if any(column.cells))]


def _are_variables(rows: Sequence[Row]) -> bool:
    """Return whether rows start with headings of their own, and not with the values of one variable."""
    heads = [row.cells[0] for row in rows]
    if len(rows) < 2 or not all(heads) or "\\" in heads[0] or any(map(is_numeric_head, heads)):
        return False
    if len(set(heads)) == 2 and heads[::2] == [heads[0]] * (len(heads) // 2):  # one row of entries is no two-way table
        return True
    beside = [row.cell(1) for row in rows]
    if any(beside[1:]) and all(map(is_unit_cell, beside)) and not any(map(is_numeric_head, beside)):
        return True
    with_unit = [head for head in heads[1:] if unit_in(head)]
    return len(with_unit) >= len(heads[1:]) / 2
