"""Places the names of the levels along a row of a points chart.

Every level needs its name, since none can be counted to. The names stand above the row if they fit there at their
ticks. Otherwise they stand above and below by turns, and any that still collide are spread apart on leaders. Levels
that have the same points are named in a column.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nomograms.layout.canvas.canvas import Canvas
from nomograms.scene.rects import Rect
from nomograms.support.arrays import Array
from nomograms.typeset.boxes import Box

# In mm on A4.
_BETWEEN_NAMES = 1.9
_BETWEEN_LINES = 0.3
_SLIGHT_SHIFT = 0.4  # a name that moves no further needs no leader
_LEADER_RISE = 1.6
_TICK_GAP = 0.7  # between the end of a tick and its name
_SAME_PLACE = 0.05
_FURTHEST = 9.5  # in heights of a name: from its nearer end to its tick


class PlacedName(NamedTuple):
    box: Box
    rect: Rect
    leader: Array | None  # from its tick, unless it stands right above that
    is_aside: bool  # it is on a leader, or further out in a column


def place_names(canvas: Canvas, boxes: list[Box], feet: Array, clearance: float, left_limit: float) -> list[PlacedName]:
    """Return a place for each name, or an empty list if they have no room. `feet` are the levels' places on the row."""
    above = max(box.above for box in boxes)
    below = max(box.below for box in boxes)
    boxes = [box._replace(above=above, below=below) for box in boxes]  # so that they share a baseline
    order = np.argsort(feet[:, 0], kind="stable").tolist()

    def on_side(side: int, chosen: Sequence[int]) -> dict[int, PlacedName]:
        names = _on_one_side(canvas, [boxes[i] for i in chosen], feet[chosen], side, clearance, left_limit)
        return dict(zip(chosen, names))

    all_above = on_side(1, order)
    by_turns = on_side(1, order[::2]) | on_side(-1, order[1::2])
    needs_leaders = any(name.is_aside for name in all_above.values())
    for names in (by_turns, all_above) if needs_leaders else (all_above, by_turns):
        if all(_fits(canvas, name, feet[i]) for i, name in names.items()):
            return [names[i] for i in range(len(boxes))]
    return []


def _fits(canvas: Canvas, name: PlacedName, foot: Array) -> bool:
    is_near = math.dist((name.rect.x, name.rect.y), foot) < name.box.width / 2 + _FURTHEST * name.box.height
    return is_near and canvas.fits(name.rect, 0.1)


def _on_one_side(
    canvas: Canvas, boxes: list[Box], feet: Array, side: int, clearance: float, left_limit: float
) -> list[PlacedName]:
    """Return places for some names, from left to right. `side` is 1 above the row and -1 below it."""
    if not boxes:
        return []
    detail = canvas.detail
    starts = np.flatnonzero(np.diff(feet[:, 0], prepend=-np.inf) > _SAME_PLACE * detail)
    columns = [boxes[start:end] for start, end in pairwise([*starts, len(boxes)])]
    feet = feet[starts]
    widths = np.array([max(box.width for box in column) for column in columns]) + _BETWEEN_NAMES * detail
    centres = spread_apart(feet[:, 0], widths, left_limit, canvas.bounds.right)
    # A name may move freely while its tick still points well inside it.
    slack = np.maximum(_SLIGHT_SHIFT * detail, (widths / 2 - _BETWEEN_NAMES * detail) / 2)
    is_shifted = bool((np.abs(centres - feet[:, 0]) > slack).any())
    tick = clearance - _TICK_GAP * detail
    reach = clearance + _LEADER_RISE * detail * is_shifted
    names = []
    for column, centre, (x, y) in zip(columns, centres, feet):
        path = [(x, y)] if side < 0 else []  # below the row there is no tick to start from
        path += [(x, y + side * tick)]
        path += [(centre, y + side * (reach - 0.4 * detail))] if is_shifted else []
        leader = np.array(path) if len(path) > 1 else None
        for line, box in enumerate(column):
            rise = reach + box.height / 2 + line * (box.height + _BETWEEN_LINES * detail)
            rect = canvas.rect(box, (centre, y + side * rise))
            names.append(PlacedName(box, rect, None if line else leader, is_aside=line > 0 or leader is not None))
    return names


def spread_apart(wanted: Array, sizes: Array, low: float = -np.inf, high: float = np.inf) -> Array:
    """Return the nearest places between two limits at which neighbours do not overlap (pooling adjacent violators)."""
    packed = np.cumsum(sizes) - sizes / 2
    pools: list[list[float]] = []
    for excess in wanted - packed:
        pools.append([excess])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = np.concatenate([np.full(len(pool), np.mean(pool)) for pool in pools])
    return packed + np.clip(starts, low, high - sizes.sum())
