"""A function of one or more variables, given by a table that may be ragged or have empty cells.

Each edge of a cell is a curve through its line of entries, as curvature.py describes. Inside the cell, the edges' bends
are blended linearly and added to the multilinear interpolation of the corners (a Coons patch). So the surface passes
through every entry and is continuous, and a jump or a kink stays within its own cell. Where the edges only rise or
fall, the value is held within the range of the corners. The work is done in the variables or their logarithms,
whichever make the table straightest.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import numpy as np

from nomograms.formula.tables.curvature import (
    Bends,
    beside_a_turn,
    jumps_in,
    kept_monotone,
    parabolic_bends,
    rough_entries,
)
from nomograms.formula.tables.one_way import Table
from nomograms.support import limits, plane
from nomograms.support.arrays import Array, Numbers
from nomograms.support.errors import ChartError

_NO_WEIGHT = 1e-11  # an entry with less weight than this plays no part, so it may be missing
_LEAST_JUMP = 5  # in units of the last printed digit; a smaller step may be only rounding
_NEAR_ZERO = 0.05  # of the second head
_DOUBT_NEAR_ZERO = 3  # logarithms stretch the first cell of such an axis, so they must be this much straighter


class Digits(NamedTuple):
    """How finely a table is printed. It is taken to have a fixed number either of decimals or of figures."""

    finest: int  # the power of ten of the last decimal
    figures: int

    @staticmethod
    def of(entries: Array) -> Digits:
        numbers = [Decimal(f"{value:.10g}").normalize().as_tuple() for value in entries[np.isfinite(entries)]]
        return Digits(min(int(number.exponent) for number in numbers), max(len(number.digits) for number in numbers))

    def units(self, entries: Array) -> Array:
        """Return the unit of each entry's last digit."""
        sizes = np.floor(np.log10(np.where(np.abs(entries) > 0, np.abs(entries), 1e-300)))
        return 10.0 ** np.maximum(min(self.finest, 0), sizes - self.figures + 1)


class Jump(NamedTuple):
    """An interval across which a table changes abruptly."""

    axis: int
    low: float
    high: float


class _Edges(NamedTuple):
    """The edges along one axis. Each array has the shape of the table, and holds an edge at its first corner."""

    start: Array
    end: Array
    may_overshoot: Array
    is_jump: Array


def starts_near_zero(heads: Array) -> bool:
    """Return whether the first head stands in for zero, as in 0.01, 10, 20, and is no step in a logarithmic series."""
    return len(heads) > 2 and heads[0] > 0 and heads[0] / heads[1] < _NEAR_ZERO * heads[1] / heads[2]


class GridTable:
    """Passes through every entry, and is undefined beyond the table and in a cell with an empty corner."""

    def __init__(
        self,
        name: str,
        heads: Sequence[Array],
        entries: Array,
        discrete: Collection[int] = (),
        omitted: Array | None = None,
        digits: Digits | None = None,
    ) -> None:
        """`heads` rise along each axis, and an empty cell of `entries` holds nan.

        The cells that are `omitted` are interpolated along a line that has entries on both sides of them. Along the
        `discrete` axes the heads are codes for names, so no entry bears on the next.
        """
        if not np.isfinite(entries).any():
            raise ChartError(f"table {name} has no entries for these values")
        self.name = name
        self.arity = len(heads)
        self.heads = list(heads)
        self.sides = [Table(name, [(head, 0) for head in own]) for own in heads]
        self.discrete = frozenset(discrete)
        self.printed = entries
        self.digits = digits or Digits.of(entries)
        self.logs: tuple[bool, ...] = (False,) * (self.arity + 1)
        omitted = np.zeros(entries.shape, bool) if omitted is None else omitted
        self.logs = self._straightest(self._filled(omitted))
        self.entries = self._filled(omitted)
        self.units = self.digits.units(self.entries)
        self.has_gaps = not np.isfinite(self.entries).all()
        self._levels = self._warped(self.entries, -1)
        self._edges = [self._edges_along(axis) for axis in range(self.arity)]
        self.has_jumps = any(edges.is_jump.any() for edges in self._edges)
        self._low, self._high = self._bounds()
        self._is_blank_in_jumps = False

    @property
    def nodes(self) -> list[Array]:
        """The heads, or their logarithms."""
        return [self._warped(heads, axis) for axis, heads in enumerate(self.heads)]

    def _warped(self, values: Array, axis: int) -> Array:
        """Return values along an axis, or with -1 the entries, as they are interpolated."""
        return np.log(values) if self.logs[axis] else values

    def _straightest(self, entries: Array) -> tuple[bool, ...]:
        """Return for each axis, and last for the entries, whether to take logarithms."""
        can_be_logged = [heads[0] > 0 and axis not in self.discrete for axis, heads in enumerate(self.heads)]
        can_be_logged.append(np.nanmin(entries) > 0)
        units = self.digits.units(entries)

        def roughness(logs: tuple[bool, ...]) -> float:
            total = 0.0
            for axis in set(range(self.arity)) - self.discrete:
                nodes = np.log(self.heads[axis]) if logs[axis] else self.heads[axis]
                lines = np.moveaxis(entries, axis, -1)
                levels = np.log(lines) if logs[-1] else lines
                share = (nodes[1:-1] - nodes[:-2]) / (nodes[2:] - nodes[:-2])
                chord = levels[..., :-2] + share * (levels[..., 2:] - levels[..., :-2])
                misses = np.abs((np.exp(chord) if logs[-1] else chord) - lines[..., 1:-1])
                total += np.nansum(np.log1p(misses / np.moveaxis(units, axis, -1)[..., 1:-1]))
            if any(is_logged and starts_near_zero(heads) for is_logged, heads in zip(logs, self.heads)):
                total *= _DOUBT_NEAR_ZERO
            return float(f"{total:.2g}")  # so that near ties go to the plainer choice

        return min(product(*([False, True] if can else [False] for can in can_be_logged)), key=roughness)

    def _lines(self, axis: int) -> Iterator[tuple[int | slice, ...]]:
        """Yield the index of each line of entries along an axis."""
        shape = self.printed.shape
        for index in np.ndindex(*shape[:axis], *shape[axis + 1 :]):
            yield (*index[:axis], slice(None), *index[axis:])

    def _edges_of_line(self, axis: int, places: Array, entries: Array) -> _Edges:
        """Return the edges between some entries of a line, which stand at these places along its axis."""
        heads = self.heads[axis][places]
        nodes = self._warped(heads, axis)
        levels = self._warped(entries, -1)
        # Logarithms can hide a jump, and their absence can make one of a steep end.
        jumps = jumps_in(nodes, levels) | jumps_in(heads, entries, at_the_ends=False)
        rough = rough_entries(nodes, levels, jumps)
        may_overshoot = beside_a_turn(levels, rough)
        bends = kept_monotone(parabolic_bends(nodes, levels, rough), levels, may_overshoot)
        is_large = np.abs(np.diff(entries)) > _LEAST_JUMP * self.digits.units(entries[1:])
        return _Edges(bends.start, bends.end, may_overshoot, jumps & is_large)

    def _filled(self, omitted: Array) -> Array:
        """Return the entries with the omitted ones interpolated, first along the axis that has most heads."""
        entries = self.printed.copy()
        axes = sorted(set(range(self.arity)) - self.discrete, key=lambda axis: (-len(self.heads[axis]), -axis))
        omitted = omitted.copy()
        for axis in axes:
            for line in self._lines(axis) if omitted.any() else ():
                if omitted[line].any():
                    self._fill_line(axis, entries[line], omitted[line])
        return entries

    def _fill_line(self, axis: int, entries: Array, omitted: Array) -> None:
        """Fill in one line, and mark what is settled as no longer omitted. What lies inside a jump stays empty."""
        nodes = self.nodes[axis]
        for run in plane.runs(np.isfinite(entries) | omitted):
            known = run.start + np.flatnonzero(np.isfinite(entries[run]))
            if len(known) < 2:
                continue
            places = known[0] + np.flatnonzero(omitted[known[0] : known[-1]])
            edges = self._edges_of_line(axis, known, entries[known])
            i = np.searchsorted(known, places) - 1
            share = (nodes[places] - nodes[known[i]]) / (nodes[known[i + 1]] - nodes[known[i]])
            levels = self._warped(entries[known], -1)
            filled = levels[i] + share * (levels[i + 1] - levels[i]) + Bends(edges.start[i], edges.end[i]).at(share)
            entries[places] = np.where(edges.is_jump[i], np.nan, np.exp(filled) if self.logs[-1] else filled)
            omitted[places] = False

    def _edges_along(self, axis: int) -> _Edges:
        shape = self.entries.shape
        edges = _Edges(np.zeros(shape), np.zeros(shape), np.zeros(shape, bool), np.zeros(shape, bool))
        for line in self._lines(axis) if axis not in self.discrete else ():
            for run in plane.runs(np.isfinite(self.entries[line])):
                if run.stop - run.start > 2:
                    own = self._edges_of_line(axis, np.arange(run.start, run.stop), self.entries[line][run])
                    for whole, part in zip(edges, own):
                        whole[line][run.start : run.stop - 1] = part
        return edges

    def _corners(self) -> Iterator[tuple[int, ...]]:
        return product((0, 1), repeat=self.arity)

    def _bounds(self) -> tuple[Array, Array]:
        """Return the least and the greatest level of each cell. One beside a peak has no bounds."""
        cells = [size - 1 for size in self.entries.shape]
        low = np.full(cells, np.nan)
        high = np.full(cells, np.nan)
        is_free = np.zeros(cells, bool)
        for corner in self._corners():
            window = tuple(slice(side, side + count) for side, count in zip(corner, cells))
            low = np.fmin(low, self._levels[window])
            high = np.fmax(high, self._levels[window])
            for side, edges in zip(corner, self._edges):
                is_free |= edges.may_overshoot[window] & (side == 0)
        return np.where(is_free, -np.inf, low), np.where(is_free, np.inf, high)

    def has_a_whole_cell(self) -> bool:
        """Return whether there is anything to interpolate in."""
        is_whole = np.isfinite(self.entries)
        for axis in set(range(self.arity)) - self.discrete:
            lines = np.moveaxis(is_whole, axis, 0)
            is_whole = np.moveaxis(lines[:-1] & lines[1:], 0, axis)
        return bool(is_whole.any())

    def _located(self, arguments: Sequence[Numbers]) -> tuple[list[Array], list[Array]]:
        """Return for each axis the cell that holds each case, and the share of the way through it."""
        cells, shares = [], []
        for axis, (argument, side, nodes) in enumerate(zip(arguments, self.sides, self.nodes)):
            at = self._warped(np.clip(argument, side.low, side.high), axis)
            cell = np.clip(np.searchsorted(nodes, at) - 1, 0, len(nodes) - 2)
            cells.append(cell)
            shares.append((at - nodes[cell]) / (nodes[cell + 1] - nodes[cell]))
        return cells, shares

    def _weighted_corners(
        self, cells: list[Array], shares: list[Array]
    ) -> Iterator[tuple[tuple[int, ...], Array, list[Array]]]:
        """Yield each corner of the cases' cells, with its flat index and its weight along each axis."""
        for corner in self._corners():
            index = np.ravel_multi_index([cell + side for cell, side in zip(cells, corner)], self.entries.shape)
            yield corner, np.asarray(index), [share if side else 1 - share for share, side in zip(shares, corner)]

    @np.errstate(all="ignore")
    def __call__(self, *arguments: Array) -> Array:
        cells, shares = self._located(arguments)
        total: Numbers = 0.0
        for corner, index, weights in self._weighted_corners(cells, shares):
            weight = math.prod(weights)
            level = self._levels.take(index)
            if self.has_gaps:
                level = np.where(np.abs(weight) < _NO_WEIGHT, np.nan_to_num(level), level)
            total = total + weight * level
            for axis, edges in enumerate(self._edges):
                if corner[axis] == 0 and axis not in self.discrete:
                    bend = Bends(edges.start.take(index), edges.end.take(index)).at(shares[axis])
                    total = total + math.prod(weights[:axis] + weights[axis + 1 :]) * bend
                    if self._is_blank_in_jumps:
                        total = np.where(_is_inside_jump(edges, index, weight, shares[axis]), np.nan, total)
        total = np.clip(total, self._low[tuple(cells)], self._high[tuple(cells)])
        for side, argument in zip(self.sides, arguments):
            total = np.where(side.covers(argument), total, np.nan)
        return np.exp(total) if self.logs[-1] else np.asarray(total)

    @np.errstate(all="ignore")
    def jumps_at(self, *arguments: Numbers) -> set[Jump]:
        """Return the jumps that any of the cases lies strictly inside."""
        cells, shares = self._located(np.broadcast_arrays(*map(np.atleast_1d, arguments)))
        jumps = set()
        for corner, index, weights in self._weighted_corners(cells, shares):
            for axis, edges in enumerate(self._edges):
                is_inside = _is_inside_jump(edges, index, math.prod(weights), shares[axis]) & (corner[axis] == 0)
                for cell in np.unique(cells[axis][is_inside]):
                    jumps.add(Jump(axis, *self.heads[axis][cell : cell + 2]))
        return jumps

    def blank_in_jumps(self) -> GridTable:
        """Return the table with no values inside its jumps. A chart cannot show that a line there is only a guess."""
        if not self.has_jumps:
            return self
        table = copy(self)
        table._is_blank_in_jumps = table.has_gaps = True
        return table

    def section(self, fixed: Mapping[int, float]) -> GridTable:
        """Return the table of the other variables, where those along some axes have these values."""
        if not fixed:
            return self
        free = [axis for axis in range(self.arity) if axis not in fixed]
        grids = dict(zip(free, np.meshgrid(*(self.heads[axis] for axis in free), indexing="ij")))
        entries = self(*(grids[axis] if axis in grids else np.array(fixed[axis]) for axis in range(self.arity)))
        discrete = [place for place, axis in enumerate(free) if axis in self.discrete]
        section = GridTable(self.name, [self.heads[axis] for axis in free], entries, discrete, digits=self.digits)
        return section.blank_in_jumps() if self._is_blank_in_jumps else section


def _is_inside_jump(edges: _Edges, index: Array, weight: Array | int, share: Array) -> Array:
    """Return which cases depend on an edge that jumps. `weight` is that of the edge's first corner, at `index`."""
    return edges.is_jump.take(index) & (weight > _NO_WEIGHT) & (share > _NO_WEIGHT)


def from_rows(
    name: str, rows: Sequence[float], columns: Sequence[float], values: Sequence[Sequence[float]]
) -> GridTable:
    """Return a table of two variables from a list of values for each row. An empty cell holds nan."""
    if len(values) != len(rows) or any(len(row) != len(columns) for row in values):
        raise ChartError(f"table {name} needs {len(rows)} lists of {len(columns)} values, one for each row and column")
    entries = np.array(values, float).reshape(len(rows), len(columns))[np.argsort(rows)][:, np.argsort(columns)]
    return _usable(GridTable(name, [np.sort(rows), np.sort(columns)], entries))


def from_entries(name: str, listed: Sequence[Sequence[float]], discrete: Collection[int] = ()) -> GridTable:
    """Return a table from a list of entries, each with its arguments first. One that is not listed is interpolated."""
    if len({len(entry) for entry in listed}) != 1 or len(listed[0]) < 2:
        raise ChartError(f"each entry of table {name} needs the same arguments, and then its value")
    *arguments, values = np.array(listed, float).T
    limits.at_most(len(arguments), limits.TABLE_ARGUMENTS, f"arguments of table {name}")
    if not np.isfinite(arguments).all() or not set(discrete) <= set(range(len(arguments))):
        raise ChartError(f"table {name} has an empty argument, or calls one discrete that it does not have")
    heads, places = zip(*(np.unique(argument, return_inverse=True) for argument in arguments))
    limits.at_most(math.prod(map(len, heads)), limits.TABLE_CELLS, f"cells in table {name}")
    entries = np.full([len(own) for own in heads], np.nan)
    omitted = np.ones(entries.shape, bool)
    entries[places] = values
    omitted[places] = False
    if (~omitted).sum() < len(values):
        raise ChartError(f"table {name} has two entries for the same arguments; keep one")
    return _usable(GridTable(name, heads, entries, discrete, omitted))


def _usable(table: GridTable) -> GridTable:
    if not table.has_a_whole_cell():
        raise ChartError(
            f"table {table.name} has no cell with an entry at every corner, so nothing can be interpolated"
        )
    return table
