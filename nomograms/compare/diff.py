"""Finds where two plates differ. Every pixel counts on its own: an average over a page would hide a changed digit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image

from nomograms.arrays import Array
from nomograms.compare.imagepage import ImagePage
from nomograms.compare.pages import Box, Document, PdfPage

DPI = 200
_NOTICEABLE = 16  # of 255, in any colour
_CELL = 16  # pixels; changes in neighbouring cells are reported as one
_STRIP = 32 * _CELL
_REMOVED, _ADDED = 254, 255
# What is unchanged is pale grey; the other two can be told apart by colour-blind readers.
_PALETTE = [*(level for i in range(254) for level in [175 + i * 80 // 253] * 3), 213, 60, 0, 0, 90, 200]


@dataclass
class Change:
    box: Box
    removed: list[str]
    added: list[str]
    moved: list[str]


@dataclass
class PageDifference:
    number: int
    mismatch: str = ""  # why the pages could not be laid on each other
    changes: list[Change] = field(default_factory=list)
    picture: Image.Image | None = None


class Comparison:
    def __init__(self, old: Path, new: Path, dpi: float | None = None) -> None:
        self.old, self.new, self.dpi = Document(old), Document(new), dpi

    def pages(self, pictures: bool) -> Iterator[PageDifference]:
        for i in range(min(self.old.count, self.new.count)):
            yield self._compared(i + 1, self.old.page(i), self.new.page(i), pictures)

    def _compared(
        self, number: int, old: PdfPage | ImagePage, new: PdfPage | ImagePage, pictures: bool
    ) -> PageDifference:
        images = [page for page in (old, new) if isinstance(page, ImagePage)]
        pixels = (new if isinstance(old, PdfPage) and images else old).pixels(self.dpi or DPI)
        size = next((page.size for page in (old, new) if isinstance(page, PdfPage)), None)
        if size is None:
            size = np.array(pixels) * 25.4 / (self.dpi or old.dpi or new.dpi or 96)
            if new.pixels(DPI) != pixels:
                return PageDifference(
                    number, "the sizes differ: {}x{} against {}x{} pixels".format(*pixels, *new.pixels(DPI))
                )
        elif np.abs(old.size - new.size).max() > 0.05 and not (images and np.ptp(pixels / size) * size.min() < 2):
            return PageDifference(
                number, "the sizes differ: {:.1f}x{:.1f} against {:.1f}x{:.1f} mm".format(*old.size, *new.size)
            )

        if len(images) == 2 and images[0].mode == images[1].mode and all(levels := [p.levels for p in images]):
            images[0].levels = images[1].levels = min(levels, key=lambda ends: ends[1] - ends[0] if ends else 0)
        width, height = pixels
        cells, picture = [], np.empty((height, width) if pictures else (0, 0), np.uint8)
        for top in range(0, height, _STRIP):
            a, b = (page.strip(pixels, top, min(top + _STRIP, height)) for page in (old, new))
            changed = np.zeros(a.shape[:2], bool)
            if not np.array_equal(a, b):
                gap = np.maximum(a, b) - np.minimum(a, b)
                changed = np.maximum(np.maximum(gap[..., 0], gap[..., 1]), gap[..., 2]) >= _NOTICEABLE
                cells += _changed_cells(changed, top)
            if pictures:
                picture[top : top + _STRIP] = np.clip(a[..., 1], 0, _REMOVED - 1)
                picture[top : top + _STRIP][changed] = np.where(
                    a[changed].sum(axis=1) < b[changed].sum(axis=1), _REMOVED, _ADDED
                )

        scale = np.tile(size / pixels, 2)
        boxes: list[Box] = [tuple((box * scale).round(2).tolist()) for box in _merged(cells)]
        result = PageDifference(number)
        for box, before, after in zip(
            boxes,
            *(
                (page.labels(boxes) if boxes and not images and isinstance(page, PdfPage) else [[]] * len(boxes))
                for page in (old, new)
            ),
        ):
            gone, come = (
                Counter(t[0] for t in one if t not in other) for one, other in ((before, after), (after, before))
            )
            result.changes.append(Change(box, list(gone - come), list(come - gone), list(gone & come)))
        if pictures:
            result.picture = Image.fromarray(picture)
            result.picture.putpalette(_PALETTE)
            result.picture.info["dpi"] = (25.4 / scale[0],) * 2
        return result


def _changed_cells(changed: Array, top: int) -> list[tuple[int, int, int, int]]:
    """The extent, in pixels, of the change within each cell."""
    rows, columns = (-(-side // _CELL) for side in changed.shape)
    cells: Array = np.pad(changed, [(0, -side % _CELL) for side in changed.shape]).reshape(rows, _CELL, columns, _CELL)
    across, down = cells.any(axis=1), cells.any(axis=3).transpose(0, 2, 1)
    i, j = np.nonzero(across.any(axis=2))
    (x0, x1), (y0, y1) = (
        (side[i, j].argmax(axis=1), _CELL - side[i, j, ::-1].argmax(axis=1)) for side in (across, down)
    )
    return list(map(tuple, (np.c_[x0, y0, x1, y1] + np.c_[j, i, j, i] * _CELL + [0, top, 0, top]).tolist()))


def _merged(cells: list[tuple[int, int, int, int]]) -> Iterator[Array]:
    waiting = {(cell[0] // _CELL, cell[1] // _CELL): cell for cell in cells}
    for start in list(waiting):
        group = [waiting.pop(start)] if start in waiting else []
        for left, top, _, _ in group:
            near = product(range(left // _CELL - 1, left // _CELL + 2), range(top // _CELL - 1, top // _CELL + 2))
            group += [waiting.pop(key) for key in near if key in waiting]
        if group:
            yield np.r_[np.min(group, axis=0)[:2], np.max(group, axis=0)[2:]]
