"""Gaps in lines, for lettering."""

from collections.abc import Iterable

import numpy as np

from nomograms.scene.rects import Rect
from nomograms.support import plane
from nomograms.support.arrays import Array


class Clearing:
    """Cuts lines where they would run through lettering. A true gap, unlike a white patch, works on any ground."""

    def __init__(self, rects: list[Rect]) -> None:
        self.rects = np.array(rects).reshape(-1, 6)
        self.bounds = np.array([rect.bounds for rect in rects]).reshape(-1, 4).T

    def cleared(self, paths: Iterable[Array]) -> list[Array]:
        return [part for path in paths for part in self.cut(path)]

    def cut(self, path: Array) -> list[Array]:
        (x0, y0), (x1, y1) = path.min(axis=0), path.max(axis=0)
        left, bottom, right, top = self.bounds
        near = self.rects[(left < x1) & (right > x0) & (bottom < y1) & (top > y0)]
        if not len(near):
            return [path]
        offset = path[:, None] - near[:, :2]
        local = np.stack([(offset * near[:, 2:4]).sum(axis=-1), plane.cross(near[:, 2:4], offset)], axis=-1)
        start, step = local[:-1], np.diff(local, axis=0)
        step = np.where(step == 0, 1e-12, step)
        a, b = (-near[:, 4:] - start) / step, (near[:, 4:] - start) / step
        enter, leave = np.minimum(a, b).max(axis=-1).clip(0), np.maximum(a, b).min(axis=-1).clip(None, 1)
        segment, rect = np.nonzero(enter < leave)
        if not segment.size:
            return [path]
        lengths = plane.arc_lengths(path)
        gaps = [np.interp(segment + share[segment, rect], np.arange(len(path)), lengths) for share in (enter, leave)]
        pieces, reached = [], 0.0
        for low, high in [*sorted(zip(*gaps)), (lengths[-1], 0)]:
            if low - reached > 0.5:  # a shorter remnant would look like a decimal point
                pieces.append(plane.part(path, lengths, reached, low))
            reached = max(reached, high)
        return pieces
