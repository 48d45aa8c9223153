"""Puts plates under visual regression test, with pytest-mpl.

@plate_test(paper="A3")
def test_my_plate():
    return nomograms.load("my-plate.toml")
"""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack

import pytest
from PIL import Image

from nomograms.chart import Chart, Look, options_from
from nomograms.compare.pages import Document
from nomograms.drawing import rendered

__all__ = ["plate_test"]

_DPI = 100
# The root mean square over a whole page, of 255. On A0 a changed digit or a tick moved 0.2 mm gives more than twice
# this; pytest-mpl's own default of 2 passes both, even on A4.
_TOLERANCE = 0.02
_UNASKED = "not (config.getoption('--mpl') or config.getoption('--mpl-generate-path'))"


class _Raster:
    """All that pytest-mpl asks of a figure. Going through matplotlib would take gigabytes at A0."""

    def __init__(self, image: Image.Image) -> None:
        self.image = image

    def savefig(self, file: Any, **_: Any) -> None:
        self.image.save(file, "PNG")


def plate_test(**look: Unpack[Look]) -> Callable[[Callable[..., Chart | str | os.PathLike[str]]], Callable[..., Any]]:
    """Decorates a test that returns a chart, or the path of a PDF. The real PDF is rasterised and compared."""

    def decorate(test: Callable[..., Chart | str | os.PathLike[str]]) -> Callable[..., Any]:
        @pytest.mark.skipif(_UNASKED, reason="plates are compared only when pytest is given --mpl")
        @pytest.mark.mpl_image_compare(tolerance=_TOLERANCE, style="default")
        @functools.wraps(test)
        def compared(*args: Any, **kwargs: Any) -> _Raster:
            plate = test(*args, **kwargs)
            source = rendered(plate._model, options_from(look), "pdf") if isinstance(plate, Chart) else Path(plate)
            return _Raster(Document(source).image(0, _DPI))

        return compared

    return decorate
