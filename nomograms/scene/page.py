"""A page of a PDF: a scene, with what only a document can have."""

from collections.abc import Iterable
from typing import NamedTuple

from nomograms.scene.live import Live
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import Scene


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
    live: Live | None = None  # for a web page


class Printout(NamedTuple):
    """What goes into one file."""

    pages: Iterable[Page]
    title: str
    language: str = "en"
    dpi: float = 200  # for a raster

    @property
    def scene(self) -> Scene:
        """For a format with a single page."""
        (page,) = self.pages
        return page.scene
