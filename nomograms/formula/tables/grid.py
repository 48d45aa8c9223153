"""A function of two variables given by a table, which may have empty cells."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nomograms import plane
from nomograms.arrays import Array
from nomograms.errors import ChartError
from nomograms.formula.tables.one_way import Table

_ODD = 2.5  # units of the last printed digit, by which a misprint is out at the least


class Misprint(NamedTuple):
    row: float
    column: float
    printed: float
    expected: float


class TwoWayTable:
    """Bicubic through every entry, in whichever of its variables or their logarithms it is smoothest."""

    arity = 2

    def __init__(
        self, name: str, rows: Sequence[float], columns: Sequence[float], values: Sequence[Sequence[float]]
    ) -> None:
        """An empty cell holds nan."""
        if len(values) != len(rows) or any(len(row) != len(columns) for row in values):
            raise ChartError(
                f"table {name} needs {len(rows)} lists of {len(columns)} values, one for each row and column"
            )
        self.name, self.sides = name, [Table(name, [(head, 0) for head in heads]) for heads in (rows, columns)]
        self.heads = [np.sort(rows), np.sort(columns)]
        self.entries = np.array(values, float)[np.argsort(rows)][:, np.argsort(columns)]
        filled = np.isfinite(self.entries)
        if not (filled[1:, 1:] & filled[:-1, 1:] & filled[1:, :-1] & filled[:-1, :-1]).any():
            raise ChartError(f"table {name} has no four entries round one cell, so there is nothing to interpolate in")
        self.has_gaps = not filled.all()
        ways = [[False, True] if np.nanmin(own) > 0 else [False] for own in (*self.heads, self.entries)]
        self.logs = min(product(*ways), key=lambda logs: float(f"{self._roughness(logs):.2g}"))
        *self._nodes, levels = self._warped(self.logs, *self.heads, self.entries)
        down, across = (_slopes(self._nodes[i], levels, i) for i in (0, 1))
        corners = np.array([[levels, across], [down, _slopes(self._nodes[1], down, 1)]])
        # For each cell, a matrix of the levels and slopes at its corners, in the order of `_hermite`.
        cells = sliding_window_view(corners, (2, 2), axis=(2, 3)).transpose(2, 3, 0, 4, 1, 5)
        cells = cells.reshape(*cells.shape[:2], 4, 4)
        self._cells, self._gaps = np.nan_to_num(cells), np.isnan(cells).astype(float)

    @staticmethod
    def _warped(logs: Sequence[bool], *values: Array) -> list[Array]:
        return [np.log(own) if log else own for log, own in zip(logs, values)]

    def _expected(self, logs: Sequence[bool], entries: Array, count: int) -> Array:
        """What its nearest neighbours make of each entry: down its column, and along its row."""
        *nodes, levels = self._warped(logs, *self.heads, entries)
        found = np.array([np.apply_along_axis(partial(_from_neighbours, nodes[i], count), i, levels) for i in (0, 1)])
        return np.exp(found) if logs[2] else found

    def _roughness(self, logs: Sequence[bool]) -> float:
        misses = np.abs(self._expected(logs, self.entries, 2) - self.entries) / self.units
        return float(np.log1p(misses[np.isfinite(misses)]).sum())

    @cached_property
    def units(self) -> Array:
        """Of each entry's last digit. The table is taken to have a fixed number either of decimals or of figures."""
        digits = [Decimal(f"{value:.10g}").normalize().as_tuple() for value in self.entries[np.isfinite(self.entries)]]
        finest, figures = min(int(own.exponent) for own in digits), max(len(own.digits) for own in digits)
        sizes = np.floor(np.log10(np.where(np.abs(self.entries) > 0, np.abs(self.entries), 1e-300)))
        return 10.0 ** np.maximum(min(finest, 0), sizes - figures + 1)

    @np.errstate(all="ignore")
    def __call__(self, *arguments: Array) -> Array:
        x, y = map(np.asarray, arguments)
        inside = self.sides[0].covers(x) & self.sides[1].covers(y)
        at = self._warped(self.logs, *(np.clip(own, side.low, side.high) for own, side in zip((x, y), self.sides)))
        (i, down), (j, across) = map(_hermite, self._nodes, at)
        total = _weighed(down, self._cells[i, j], across)
        if self.has_gaps:  # the edge of an empty cell still has its values
            inside = inside & (_weighed(np.abs(down), self._gaps[i, j], np.abs(across)) < 1e-11)
        return np.where(inside, np.exp(total) if self.logs[2] else total, np.nan)

    @np.errstate(all="ignore")
    def misprints(self) -> Iterator[Misprint]:
        """Entries that their row and their column both disown, and without which both run smoothly."""
        entries = self.entries.copy()
        for _ in range(10):
            expected = self._expected(self.logs, entries, 4)
            misses = (entries - expected) / self.units
            agreed = np.nan_to_num(np.abs(misses).min(axis=0) * (misses.prod(axis=0) > 0))
            for place in zip(*np.unravel_index(np.argsort(-agreed, axis=None, kind="stable")[:8], agreed.shape)):
                # An entry at the edge is better told from along that edge.
                inner = [0 < k < size - 1 for k, size in zip(place, entries.shape)]
                trial = entries.copy()
                trial[place] = expected[(inner if any(inner) else slice(None), *place)].mean()
                after = (trial - self._expected(self.logs, trial, 4)) / self.units
                old, new = (np.nansum(m[0][:, place[1]] ** 2) + np.nansum(m[1][place[0]] ** 2) for m in (misses, after))
                if agreed[place] > _ODD * (1 if any(inner) else 3) and new < old / 6:
                    rounded = round(trial[place] / self.units[place]) * self.units[place]
                    yield Misprint(self.heads[0][place[0]], self.heads[1][place[1]], entries[place], rounded)
                    entries = trial
                    break
            else:
                return


def _from_neighbours(nodes: Array, count: int, levels: Array) -> Array:
    """By the polynomial through so many of the nearest other entries; at the ends, through one fewer."""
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


def _restrained(x: Array, y: Array) -> Array:
    """The slopes of parabolas, cut down where entries that only rise or fall would be overshot (Hyman)."""
    chords, slopes = np.diff(y) / np.diff(x), np.gradient(y, x, edge_order=2 if len(x) > 2 else 1)
    before, after = np.r_[chords[0], chords], np.r_[chords, chords[-1]]
    most = 3 * np.sign(before) * np.minimum(np.abs(before), np.abs(after))
    near_turn = np.convolve(before * after < 0, [1, 1, 1])[1:-1] > 0
    return np.where(near_turn, slopes, np.clip(slopes, np.minimum(most, 0), np.maximum(most, 0)))


def _slopes(nodes: Array, levels: Array, axis: int) -> Array:
    def along(line: Array) -> Array:
        found = np.where(np.isnan(line), np.nan, 0)
        for run in (run for run in plane.runs(np.isfinite(line)) if run.stop - run.start > 1):
            found[run] = _restrained(nodes[run], line[run])
        return found

    return np.apply_along_axis(along, axis, levels)


def _hermite(nodes: Array, x: Array) -> tuple[Array, Array]:
    """The interval of each value, and the weights of the levels and the slopes at its two ends."""
    i = np.clip(np.searchsorted(nodes, x) - 1, 0, len(nodes) - 2)
    width = nodes[i + 1] - nodes[i]
    t = (x - nodes[i]) / width
    rise = t * t * (3 - 2 * t)
    return i, np.stack([1 - rise, rise, width * t * (1 - t) ** 2, width * t * t * (t - 1)], axis=-1)


def _weighed(down: Array, cells: Array, across: Array) -> Array:
    return np.einsum("...i,...i", down, np.einsum("...ij,...j", cells, across))
