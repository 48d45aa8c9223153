"""The pages of a PDF or an image file, as pixels."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pypdfium2 as pdfium
from PIL import Image

from nomograms.compare.images.imagepage import ImagePage
from nomograms.scene.marks import PT
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

Box = tuple[float, float, float, float]  # left, top, right and bottom, in mm from the top left corner
_FORMATS = ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP"]


class PdfPage:
    dpi = None

    def __init__(self, page: pdfium.PdfPage) -> None:
        self.page = page
        self.size: Array = np.array(page.get_size()) * PT

    def pixels(self, dpi: float) -> tuple[int, int]:
        width, height = np.maximum(np.round(self.size * dpi / 25.4), 1)
        limits.at_most(width * height, limits.PIXELS, f"pixels at {dpi:g} dpi")
        return int(width), int(height)

    def strip(self, pixels: tuple[int, int], top: int, bottom: int) -> Array:
        """Some rows of the page, when the whole is so many pixels wide and high."""
        raw = pdfium.raw
        bitmap = pdfium.PdfBitmap.new_native(pixels[0], bottom - top, raw.FPDFBitmap_BGR, rev_byteorder=True)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, pixels[0], bottom - top)
        raw.FPDF_RenderPageBitmap(bitmap, self.page, 0, -top, *pixels, 0, raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER)
        return np.array(bitmap.to_numpy())

    def labels(self, boxes: list[Box]) -> list[list[tuple[str, float, float]]]:
        """For each box, the runs of text that reach into it, each with its position."""
        textpage = self.page.get_textpage()
        found: list[list[tuple[str, float, float]]] = [[] for _ in boxes]
        reach = np.array(boxes).reshape(-1, 4)
        for run in self.page.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT], max_depth=15, textpage=textpage):
            x0, y0, x1, y1 = self._box_of(run)
            for i in np.flatnonzero((reach[:, :2] < (x1, y1)).all(axis=1) & (reach[:, 2:] > (x0, y0)).all(axis=1)):
                found[i].append((run.extract().strip(), round(x0, 2), round(y0, 2)))
        return found

    def _box_of(self, run: pdfium.PdfObject) -> Box:
        """As the page is seen: a placed plate has coordinates of its own, and the page may be turned."""
        bounds, holder = run.get_bounds(), run.container
        while holder:
            bounds, holder = holder.get_matrix().on_rect(*bounds), holder.container
        left, bottom, right, top = self.page.get_bbox()
        corners = (np.reshape(bounds, (2, 2)) - [left, top]) * [PT, -PT]
        size = np.array([right - left, top - bottom]) * PT
        for _ in range(self.page.get_rotation() // 90):
            corners, size = np.c_[size[1] - corners[:, 1], corners[:, 0]], size[::-1]
        (x0, y0), (x1, y1) = np.sort(corners, axis=0).tolist()
        return x0, y0, x1, y1


class Document:
    def __init__(self, source: Path | bytes) -> None:
        self.name = source if isinstance(source, Path) else "the PDF"
        self._source, self._pdf = source, None
        with self._reading(str(self.name)), self._opened() as file:
            if b"%PDF-" in file.read(1024):
                self._pdf = pdfium.PdfDocument(source)
                self.count = len(self._pdf)
            else:
                image = Image.open(file, formats=_FORMATS)
                self.count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)  # a phone's previews

    def _opened(self) -> BinaryIO:
        """Pillow is given a file, not a path: it maps a path into memory, and then scrambles a turned TIFF."""
        return io.BytesIO(self._source) if isinstance(self._source, bytes) else open(self._source, "rb")

    @contextmanager
    def _reading(self, what: str) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # Pillow's own limit on pixels is lower than ours
                yield
        except (ChartError, MemoryError):
            raise
        except Image.DecompressionBombError:
            raise ChartError(f"{self.name} has too many pixels; the limit is {limits.PIXELS:,}") from None
        except Exception as error:  # Pillow has no one exception for a damaged file
            cause = getattr(error, "strerror", None) or "it is not a PDF, PNG, JPEG or TIFF, or is damaged or locked"
            raise ChartError(f"cannot read {what}: {cause}") from None

    def page(self, index: int) -> PdfPage | ImagePage:
        if not 0 <= index < self.count:
            raise ChartError(f"{self.name} has no page {index + 1}: it has {self.count}")
        with self._reading(f"page {index + 1} of {self.name}"):
            if self._pdf:
                return PdfPage(self._pdf[index])
            with self._opened() as file, closing(Image.open(file, formats=_FORMATS)) as image:
                image.seek(index)
                return ImagePage(image)

    def image(self, index: int, dpi: float) -> Image.Image:
        page = self.page(index)
        width, height = pixels = page.pixels(dpi)
        if isinstance(page, PdfPage):
            return Image.fromarray(page.strip(pixels, 0, height))
        image = Image.new("RGB", (width, height))
        for top in range(0, height, 512):
            image.paste(
                Image.fromarray(np.clip(page.strip(pixels, top, min(top + 512, height)), 0, 255).astype("u1")), (0, top)
            )
        return image
