"""Puts plates under visual regression test, with pytest-mpl.

@plate_test(paper="A3")
def test_my_plate():
    return nomograms.load("my-plate.toml")
"""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack, cast

import pytest
from PIL import Image

from nomograms.chart import Chart, Look
from nomograms.compare.images.pages import Document
from nomograms.support import limits

__all__ = ["plate_test"]

_DPI = 100
# The root mean square over a whole page, of 255. On A0 a changed digit or a tick moved 0.2 mm gives more than twice
# this; pytest-mpl's own default of 2 passes both, even on A4.
_TOLERANCE = 0.02
_A0_PIXELS = 3312 * 4682
_UNASKED = "not (config.getoption('--mpl') or config.getoption('--mpl-generate-path'))"


class _Raster:
    """All that pytest-mpl asks of a figure. Going through matplotlib would take gigabytes at A0."""

    def __init__(self, image: Image.Image) -> None:
        self.image = image

    def savefig(self, file: Any, **_: Any) -> None:
        self.image.save(file, "PNG")


def _every_page(document: Document) -> Image.Image:
    """One under another."""
    widths, heights = zip(*(document.page(index).pixels(_DPI) for index in range(document.count)))
    limits.at_most(max(widths) * sum(heights), limits.PIXELS, f"pixels in {document.name}")
    image = Image.new("RGB", (max(widths), sum(heights)))
    for index in range(document.count):
        image.paste(document.image(index, _DPI), (0, sum(heights[:index])))
    return image


def plate_test(**look: Unpack[Look]) -> Callable[[Callable[..., Chart | str | os.PathLike[str]]], Callable[..., Any]]:
    """Decorates a test that returns a chart, or the path of a PDF. The real PDF is rasterised and compared."""

    def decorate(test: Callable[..., Chart | str | os.PathLike[str]]) -> Callable[..., Any]:
        comparison = pytest.mark.mpl_image_compare(tolerance=_TOLERANCE, style="default")

        @pytest.mark.skipif(_UNASKED, reason="plates are compared only when pytest is given --mpl")
        @comparison
        @functools.wraps(test)
        def compared(*args: Any, **kwargs: Any) -> _Raster:
            plate = test(*args, **kwargs)
            source = plate._bytes("pdf", look) if isinstance(plate, Chart) else Path(plate)
            image = _every_page(Document(source))
            # More paper would water a change down. pytest-mpl reads its tolerance after the test has run.
            share = min(1.0, _A0_PIXELS / (image.width * image.height))
            cast(dict[str, Any], comparison.kwargs)["tolerance"] = _TOLERANCE * share**0.5
            return _Raster(image)

        return compared

    return decorate
