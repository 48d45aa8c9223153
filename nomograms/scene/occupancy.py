"""Keeps track of what occupies the paper, so that lettering can be put where there is room."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from nomograms.scene.rects import Rect
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

LABEL, LINE, EXAMPLE = "#label", "#line", "#example"
UNDEFINED = "the formula is undefined, or too sensitive to compute, on part of the chart; narrow its ranges"


class Occupancy:
    """Rectangles filed by the squares of paper that they touch, each with a tag that says what it is."""

    def __init__(self, cell: float) -> None:
        self.cell = cell
        self.cells: dict[tuple[int, int], list[tuple[Rect, str]]] = defaultdict(list)

    def _squares(self, rect: Rect) -> Iterable[tuple[int, int]]:
        x, y, ux, uy, along, across = rect
        dx, dy, cell = abs(ux) * along + abs(uy) * across, abs(uy) * along + abs(ux) * across, self.cell
        if not (dx + dy < 5e3 and math.isfinite(x + y)):
            raise Unsuited(UNDEFINED)
        columns = range(int((x - dx) // cell), int((x + dx) // cell) + 1)
        return product(columns, range(int((y - dy) // cell), int((y + dy) // cell) + 1))

    def add(self, rect: Rect, tag: str) -> None:
        for square in self._squares(rect):
            self.cells[square].append((rect, tag))

    def add_path(self, path: Array, width: float, tag: str) -> None:
        for a, b in pairwise(path.tolist()):
            whole = Rect.between(a, b, width)
            if not whole.along < 1e4:
                raise Unsuited(UNDEFINED)
            # A slanting line is filed piece by piece, or it would claim every square of its bounding box.
            count = int(min(abs(b[0] - a[0]), abs(b[1] - a[1])) / self.cell) + 1
            if count == 1:
                self.add(whole, tag)
                continue
            step = 2 * whole.along / count
            for i in range(count):
                x, y = a[0] + whole.ux * step * (i + 0.5), a[1] + whole.uy * step * (i + 0.5)
                self.add(Rect(x, y, whole.ux, whole.uy, step / 2, whole.across), tag)

    def hits(self, rect: Rect) -> Iterator[tuple[Rect, str]]:
        for square in self._squares(rect):
            for entry in self.cells.get(square, ()):
                if rect.meets(entry[0]):
                    yield entry

    def tags(self, rect: Rect) -> set[str]:
        return {tag for _, tag in self.hits(rect)}

    def is_free(self, rect: Rect) -> bool:
        return not any(tag in (LABEL, LINE) for _, tag in self.hits(rect))
