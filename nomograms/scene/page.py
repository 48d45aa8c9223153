"""A page of a PDF: a scene, with what only a document can have."""

from typing import NamedTuple

from nomograms.scene.marks import Scene
from nomograms.scene.rects import Bounds


class Inlay(NamedTuple):
    """Another scene at full size, moved and seen through a window."""

    scene: Scene
    x: float
    y: float
    window: Bounds


class Page(NamedTuple):
    scene: Scene
    inlay: Inlay | None = None
    bookmark: tuple[str, int] | None = None  # its text and depth
    links: tuple[tuple[Bounds, int], ...] = ()  # where to click, and the index of the page that it leads to
    trim: Bounds | None = None
    bleed: float = 0.0
