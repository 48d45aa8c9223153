"""Covers a curve or a surface with quadratic patches, so that it can be followed closely from few numbers."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from nomograms.formula.domain.ranges import scatter
from nomograms.support import plane
from nomograms.support.arrays import Array

# From points of the unit interval or square, as case × parameter, to branch × case × column; nan where there is none.
Surface = Callable[[Array], Array]

_TRUE_MM, _TOLERABLE_MM = 0.0008, 0.03
_FIRST = {1: 32, 2: 8}  # patches to a side at the start
_FINEST = {1: 2.0**-34, 2: 2.0**-14}
_FINEST_AT_EDGE = {1: 2.0**-34, 2: 2.0**-8}  # where the surface ends, its last sliver is given up
_STEPS = np.linspace(0, 1, 5)
# What the parabola through the ends and the middle gives at each of those steps.
_PARABOLA = np.stack([2 * (_STEPS - 0.5) * (_STEPS - 1), 4 * _STEPS * (1 - _STEPS), 2 * _STEPS * (_STEPS - 0.5)], -1)


def patches(surface: Surface, dimensions: int, box: Array, most: int, graduated: bool = False) -> Array:
    """As patch × node × column, with three nodes to a side. Columns are in mm; `box` has their least and greatest.

    If `graduated`, the first column is a value instead. No patch is kept that could not be made true.
    """
    side = _FIRST[dimensions]
    corners = np.array(list(product(np.arange(side) / side, repeat=dimensions)))
    cells = np.stack([corners, np.full_like(corners, 1 / side)], axis=1)
    branches = range(len(surface(corners + 0.5 / side)))
    found = [
        own for branch in branches for own in _refined(surface, branch, cells, box, most // len(branches), graduated)
    ]
    whole = np.concatenate([np.empty((0, 3**dimensions, box.shape[1])), *found])
    return whole[np.argsort(whole[:, 0, 0], kind="stable")]


def _refined(surface: Surface, branch: int, cells: Array, box: Array, most: int, graduated: bool) -> Iterator[Array]:
    """Each cell is a corner and a size. One that is not true is halved, the way in which it is worse."""
    dimensions = cells.shape[2]
    lattice = np.array(list(product(_STEPS, repeat=dimensions)))
    is_node = (lattice * 2 % 1 == 0).all(axis=1)
    weights = _PARABOLA if dimensions == 1 else np.kron(_PARABOLA, _PARABOLA)
    while len(cells):
        rows = surface((cells[:, :1] + cells[:, 1:] * lattice).reshape(-1, dimensions))
        if len(rows) <= branch:
            return
        true = rows[branch].reshape(len(cells), len(lattice), -1)
        true = np.where(np.isfinite(true).all(axis=-1, keepdims=True), true, np.nan)
        low, high = np.fmin.reduce(true, axis=1), np.fmax.reduce(true, axis=1)
        shown = ((low - 0.1 * (high - low) <= box[1]) & (high + 0.1 * (high - low) >= box[0])).all(axis=1)
        cells, true, extent = cells[shown], true[shown], (high - low)[shown]
        misses = np.abs(weights @ true[:, is_node] - true)
        if graduated:
            misses[..., 0] *= (plane.length(extent[:, 1:]) / np.maximum(extent[:, 0], 1e-300))[:, None]
        misses = misses.max(axis=-1)
        worst, is_edge = misses.max(axis=1), np.isnan(true).any(axis=(1, 2))
        along = [
            misses[:, (np.delete(lattice, i, axis=1) * 2 % 1 == 0).all(axis=1)].max(axis=1) for i in range(dimensions)
        ]
        way = np.where(is_edge, cells[:, 1].argmax(axis=1), np.nan_to_num(along).argmax(axis=0))
        size = cells[np.arange(len(cells)), 1, way]
        split = ~(worst <= _TRUE_MM) & (size > np.where(is_edge, _FINEST_AT_EDGE[dimensions], _FINEST[dimensions]))
        # When patches run short, they go to the worst cells.
        urgency = np.where(split, np.where(is_edge, 20 * size, worst), -1)
        split[np.argsort(-urgency.round(7), kind="stable")[max(most - len(cells), 0) :]] = False
        kept = true[~split & (worst <= _TOLERABLE_MM)][:, is_node]
        most -= len(kept)
        yield kept
        first = cells[split]
        step = first[:, 1] * np.eye(dimensions)[way[split]] / 2
        first[:, 1] -= step
        cells = np.concatenate([first, first + np.stack([step, 0 * step], axis=1)])


def roughness(surface: Surface, dimensions: int, box: Array) -> float:
    """How far a few first patches within the box would be out, in mm. Several branches count against it too."""
    starts, steps = 0.85 * scatter(150, dimensions), np.arange(4)[:, None, None] * 0.05 * np.eye(dimensions)
    rows = surface((starts[:, None, None] + steps).reshape(-1, dimensions))
    if not len(rows):
        return np.inf
    runs = rows[0].reshape(len(starts), 4, dimensions, -1)
    inside = ((runs >= box[0]) & (runs <= box[1])).all(axis=-1).any(axis=(1, 2))
    misses = np.nan_to_num(np.abs(np.diff(runs[inside], 3, axis=1)), nan=50, posinf=50).clip(0, 50)
    return len(rows) ** 3 * float(misses.mean() + 1e-4) / inside.mean() if inside.any() else np.inf
