"""Finds where two plates differ. Every pixel counts on its own: an average over a page would hide a changed digit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from nomograms.compare.images.imagepage import ImagePage
from nomograms.compare.images.pages import Box, Document, PdfPage
from nomograms.compare.images.pictures import save
from nomograms.support.arrays import Array
from nomograms.support.files import keep_apart
from nomograms.support.progress import tracked

DPI = 200
_NOTICEABLE = 16  # of 255, in any colour
_CELL = 16  # pixels; changes in neighbouring cells are reported as one
_STRIP = 32 * _CELL
_REMOVED, _ADDED = 254, 255
# What is unchanged is pale grey; the other two can be told apart by colour-blind readers.
_PALETTE = [*(level for i in range(254) for level in [175 + i * 80 // 253] * 3), 213, 60, 0, 0, 90, 200]

_Page = PdfPage | ImagePage
_Cell = tuple[int, int, int, int]  # left, top, right and bottom, in pixels


class _Raster(NamedTuple):
    pixels: tuple[int, int]
    size: Array  # in mm


@dataclass(frozen=True)
class Change:
    box: Box
    removed: list[str]
    added: list[str]
    moved: list[str]


@dataclass(frozen=True)
class PageDifference:
    page: int
    mismatch: str = ""  # why the pages could not be laid on each other
    changes: list[Change] = field(default_factory=list)


@dataclass(frozen=True)
class Difference:
    same: bool
    page_counts: tuple[int, int]
    pages: list[PageDifference]  # those that differ


def compared(old: Document, new: Document, dpi: float | None, output: Path | None) -> Difference:
    """The first page that differs is pictured in `output`, and later ones beside it; if none does, the first page."""
    count, differing, pictured, unchanged = min(old.count, new.count), [], 0, None
    for i in tracked(range(count), count, "Comparing"):
        page, picture = _compared(i + 1, old.page(i), new.page(i), dpi, bool(output))
        if page.changes or page.mismatch:
            differing.append(page)
        if output and picture and page.changes:
            path = output.with_stem(f"{output.stem}-page{page.page}") if pictured else output
            keep_apart(path, old.name, new.name)
            save(picture, path)
            pictured, unchanged = pictured + 1, None
        elif not pictured:
            unchanged = unchanged or picture
    if output and unchanged:
        save(unchanged, output)
    return Difference(not differing and old.count == new.count, (old.count, new.count), differing)


def _compared(
    number: int, old: _Page, new: _Page, dpi: float | None, pictured: bool
) -> tuple[PageDifference, Image.Image | None]:
    raster = _raster(old, new, dpi)
    if isinstance(raster, str):
        return PageDifference(number, mismatch=raster), None
    _share_levels(old, new)
    cells, picture = _changed(old, new, raster.pixels, pictured)
    mm_per_pixel = np.tile(raster.size / raster.pixels, 2)
    boxes: list[Box] = [tuple((box * mm_per_pixel).round(2).tolist()) for box in _merged(cells)]
    if picture:
        picture.info["dpi"] = (25.4 / mm_per_pixel[0],) * 2
    return PageDifference(number, changes=_changes(old, new, boxes)), picture


def _raster(old: _Page, new: _Page, dpi: float | None) -> _Raster | str:
    """What both pages are compared on, or else why they cannot be. A PDF is drawn to fit an image."""
    image = next((page for page in (old, new) if isinstance(page, ImagePage)), None)
    pdf = next((page for page in (old, new) if isinstance(page, PdfPage)), None)
    pixels = (image or old).pixels(dpi or DPI)
    if pdf is None:
        if new.pixels(DPI) != pixels:
            return "the sizes differ: {}x{} against {}x{} pixels".format(*pixels, *new.pixels(DPI))
        return _Raster(pixels, np.array(pixels) * 25.4 / (dpi or old.dpi or new.dpi or 96))
    same_size = np.abs(old.size - new.size).max() <= 0.05
    same_shape = np.ptp(pixels / pdf.size) * pdf.size.min() < 2  # to within two pixels
    if same_size or (image and same_shape):
        return _Raster(pixels, pdf.size)
    return "the sizes differ: {:.1f}x{:.1f} against {:.1f}x{:.1f} mm".format(*old.size, *new.size)


def _share_levels(old: _Page, new: _Page) -> None:
    """Two deep images of one sort are brought to eight bits in the same way."""
    if isinstance(old, ImagePage) and isinstance(new, ImagePage) and old.mode == new.mode and old.levels and new.levels:
        old.levels = new.levels = min(old.levels, new.levels, key=lambda ends: ends[1] - ends[0])


def _changed(old: _Page, new: _Page, pixels: tuple[int, int], pictured: bool) -> tuple[list[_Cell], Image.Image | None]:
    """Strip by strip, since two whole A0 pages would fill the memory."""
    width, height = pixels
    cells, colours = [], np.empty((height, width) if pictured else (0, 0), np.uint8)
    for top in range(0, height, _STRIP):
        a, b = (page.strip(pixels, top, min(top + _STRIP, height)) for page in (old, new))
        changed = np.zeros(a.shape[:2], bool)
        if not np.array_equal(a, b):
            gap = np.maximum(a, b) - np.minimum(a, b)
            changed = np.maximum(np.maximum(gap[..., 0], gap[..., 1]), gap[..., 2]) >= _NOTICEABLE
            cells += _changed_cells(changed, top)
        if pictured:
            strip = colours[top : top + _STRIP]
            strip[:] = np.clip(a[..., 1], 0, _REMOVED - 1)
            strip[changed] = np.where(a[changed].sum(axis=1) < b[changed].sum(axis=1), _REMOVED, _ADDED)
    if not pictured:
        return cells, None
    picture = Image.fromarray(colours)
    picture.putpalette(_PALETTE)
    return cells, picture


def _changes(old: _Page, new: _Page, boxes: list[Box]) -> list[Change]:
    """With the labels that differ in each box, where both pages have text."""
    if not (boxes and isinstance(old, PdfPage) and isinstance(new, PdfPage)):
        return [Change(box, [], [], []) for box in boxes]
    found = []
    for box, before, after in zip(boxes, old.labels(boxes), new.labels(boxes)):
        gone = Counter(label[0] for label in before if label not in after)
        come = Counter(label[0] for label in after if label not in before)
        found.append(Change(box, list(gone - come), list(come - gone), list(gone & come)))
    return found


def _changed_cells(changed: Array, top: int) -> list[_Cell]:
    """The extent, in pixels, of the change within each cell."""
    rows, columns = (-(-side // _CELL) for side in changed.shape)
    cells: Array = np.pad(changed, [(0, -side % _CELL) for side in changed.shape]).reshape(rows, _CELL, columns, _CELL)
    across, down = np.any(cells, axis=1), np.any(cells, axis=3).transpose(0, 2, 1)
    i, j = np.nonzero(across.any(axis=2))
    (x0, x1), (y0, y1) = (
        (side[i, j].argmax(axis=1), _CELL - side[i, j, ::-1].argmax(axis=1)) for side in (across, down)
    )
    return list(map(tuple, (np.c_[x0, y0, x1, y1] + np.c_[j, i, j, i] * _CELL + [0, top, 0, top]).tolist()))


def _merged(cells: list[_Cell]) -> Iterator[Array]:
    waiting = {(cell[0] // _CELL, cell[1] // _CELL): cell for cell in cells}
    for start in list(waiting):
        group = [waiting.pop(start)] if start in waiting else []
        for left, top, _, _ in group:
            near = product(range(left // _CELL - 1, left // _CELL + 2), range(top // _CELL - 1, top // _CELL + 2))
            group += [waiting.pop(key) for key in near if key in waiting]
        if group:
            yield np.r_[np.min(group, axis=0)[:2], np.max(group, axis=0)[2:]]
