"""Finds the entries of a two-way table that are probably misprinted.

Each entry is predicted from its neighbours twice: down its column, and along its row. One that misses both predictions
in the same direction is a suspect. It is a misprint if its row and its column both run smoothly once it is corrected.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from nomograms.formula.tables.grid import GridTable
from nomograms.support.arrays import Array

_LEAST_MISS = 2.5  # in units of the last printed digit
_IN_A_CORNER = 3  # times as much, since both predictions are then extrapolated
_GAIN = 6  # how many times smaller the squared misses of its row and column must become
_OF_A_STEP = 0.1  # the least miss, as a share of the step to a neighbour; or else
_OF_THE_ENTRY = 0.01  # as a share of the entry
_MOST_MISPRINTS = 10
_SUSPECTS = 8  # that are tried in each round
_NEIGHBOURS = 4


class Misprint(NamedTuple):
    row: float
    column: float
    printed: float
    expected: float


@np.errstate(all="ignore")
def misprints(table: GridTable) -> list[Misprint]:
    """Return the entries that disagree with both their row and their column."""
    entries = table.printed.copy()
    found = []
    for _ in range(_MOST_MISPRINTS):
        correction = next(_corrections(table, entries), None)
        if correction is None:
            break
        (row, column), value = correction
        unit = table.units[row, column]
        found.append(
            Misprint(table.heads[0][row], table.heads[1][column], entries[row, column], round(value / unit) * unit)
        )
        entries[row, column] = value
    return found


def _corrections(table: GridTable, entries: Array) -> Iterator[tuple[tuple[int, int], float]]:
    """Yield the place of each suspect that proves to be a misprint, and the value that it should have."""
    expected = _expected(table, entries)
    misses = (entries - expected) / table.units
    agreed = np.nan_to_num(np.abs(misses).min(axis=0) * (misses.prod(axis=0) > 0))
    suspects = np.argsort(-agreed, axis=None, kind="stable")[:_SUSPECTS]
    for row, column in zip(*np.unravel_index(suspects, agreed.shape)):
        # An entry at the edge is better told from along that edge.
        is_inner = [0 < place < size - 1 for place, size in zip((row, column), entries.shape)]
        trial = entries.copy()
        trial[row, column] = expected[is_inner if any(is_inner) else slice(None), row, column].mean()
        after = (trial - _expected(table, trial)) / table.units
        is_large = agreed[row, column] > _LEAST_MISS * (1 if any(is_inner) else _IN_A_CORNER)
        is_large = is_large and _matters(entries, row, column, trial[row, column])
        if is_large and _squared_misses(after, row, column) < _squared_misses(misses, row, column) / _GAIN:
            yield (row, column), trial[row, column]


def _matters(entries: Array, row: int, column: int, expected: float) -> bool:
    """Return whether an entry is further off than a prediction from a few uneven neighbours can itself be."""
    neighbours = np.r_[entries[max(row - 1, 0) : row + 2, column], entries[row, max(column - 1, 0) : column + 2]]
    step = np.nanmax(np.abs(neighbours - expected))
    return bool(abs(entries[row, column] - expected) > min(_OF_A_STEP * step, _OF_THE_ENTRY * abs(expected)))


def _squared_misses(misses: Array, row: int, column: int) -> float:
    return float(np.nansum(misses[0][:, column] ** 2) + np.nansum(misses[1][row] ** 2))


def _expected(table: GridTable, entries: Array) -> Array:
    """Return what its neighbours make of each entry: down its column, and along its row."""
    levels = np.log(entries) if table.logs[-1] else entries
    predictions = []
    for axis, nodes in enumerate(table.nodes):
        predictions.append(np.apply_along_axis(partial(_from_neighbours, nodes, _NEIGHBOURS), axis, levels))
    return np.exp(predictions) if table.logs[-1] else np.array(predictions)


def _from_neighbours(nodes: Array, count: int, levels: Array) -> Array:
    """Return each entry as the polynomial through `count` of the nearest others gives it; at the ends, one fewer."""
    found, known = np.full(len(levels), np.nan), np.flatnonzero(np.isfinite(levels))
    if len(known) < 3:
        return found
    ranks = np.arange(len(known))
    nearest = known[np.argsort(np.abs(ranks - ranks[:, None]), kind="stable")]
    for which, own in ((ranks[1:-1], count), (ranks[[0, -1]], max(count - 1, 2))):
        near = nearest[which, 1 : own + 1]
        x, same = nodes[near][:, None], np.eye(near.shape[1], dtype=bool)
        factors = (nodes[known[which], None, None] - x) / (x.swapaxes(1, 2) - x + same)
        found[known[which]] = (np.where(same, 1, factors).prod(axis=2) * levels[near]).sum(axis=1)
    return found
