"""The pages of a PDF or an image file, as pixels."""

import warnings
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
from PIL import Image, ImageOps

from nomograms import limits
from nomograms.errors import ChartError
from nomograms.formula.functions import Array
from nomograms.sheet.scene import PT

Box = tuple[float, float, float, float]  # left, top, right and bottom, in mm from the top left corner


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
        left, _, _, top = self.page.get_bbox()
        textpage, found = self.page.get_textpage(), [[] for _ in boxes]  # type: ignore[var-annotated]
        reach = np.array(boxes).reshape(-1, 4)
        for run in self.page.get_objects(filter=[pdfium.raw.FPDF_PAGEOBJ_TEXT], textpage=textpage):
            x0, y0, x1, y1 = run.get_bounds()
            x0, x1, y0, y1 = (x0 - left) * PT, (x1 - left) * PT, (top - y1) * PT, (top - y0) * PT
            for i in np.flatnonzero((reach[:, :2] < (x1, y1)).all(axis=1) & (reach[:, 2:] > (x0, y0)).all(axis=1)):
                found[i].append((run.extract().strip(), round(x0, 2), round(y0, 2)))
        return found


class ImagePage:
    def __init__(self, image: Image.Image) -> None:
        limits.at_most(image.width * image.height, limits.PIXELS, "pixels")
        stated = float(image.info.get("dpi", (0,))[0])
        self.dpi = stated if 10 <= stated <= 10_000 else None
        self.image = ImageOps.exif_transpose(image)
        self.size: Array = np.array(self.image.size) * 25.4 / (self.dpi or 96)

    def pixels(self, dpi: float) -> tuple[int, int]:
        return self.image.size

    def strip(self, pixels: tuple[int, int], top: int, bottom: int) -> Array:
        part = self.image.crop((0, top, pixels[0], bottom))
        if part.mode.startswith("I"):  # sixteen bits, which converting would clip
            part = Image.fromarray((np.asarray(part) >> 8).astype(np.uint8))
        if part.has_transparency_data:
            part = Image.alpha_composite(Image.new("RGBA", part.size, "white"), part.convert("RGBA"))
        return np.asarray(part.convert("RGB"))

    def labels(self, boxes: list[Box]) -> list[list[tuple[str, float, float]]]:
        return [[] for _ in boxes]


class Document:
    def __init__(self, source: Path | bytes) -> None:
        self.name = source if isinstance(source, Path) else "the PDF"
        try:
            if isinstance(source, Path):
                with open(source, "rb") as file:
                    is_pdf = b"%PDF-" in file.read(1024)
            if isinstance(source, bytes) or is_pdf:
                self.file = pdfium.PdfDocument(source)
                self.count = len(self.file)
            else:
                with warnings.catch_warnings(action="ignore"):  # Pillow's own limit on pixels is lower than ours
                    self.file = Image.open(source, formats=["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP"])
                self.count = getattr(self.file, "n_frames", 1)
        except Image.DecompressionBombError:
            raise ChartError(f"{self.name} has too many pixels; the limit is {limits.PIXELS:,}") from None
        except (OSError, ValueError, pdfium.PdfiumError) as error:
            cause = getattr(error, "strerror", None) or "it is not a PDF, PNG, JPEG or TIFF, or is damaged or locked"
            raise ChartError(f"cannot read {self.name}: {cause}") from None

    def page(self, index: int) -> PdfPage | ImagePage:
        if not 0 <= index < self.count:
            raise ChartError(f"{self.name} has no page {index + 1}: it has {self.count}")
        try:
            if isinstance(self.file, pdfium.PdfDocument):
                return PdfPage(self.file[index])
            self.file.seek(index)
            with warnings.catch_warnings(action="ignore"):
                return ImagePage(self.file)
        except (OSError, SyntaxError, EOFError, pdfium.PdfiumError) as error:
            raise ChartError(f"cannot read page {index + 1} of {self.name}: {error}") from None

    def image(self, index: int, dpi: float) -> Image.Image:
        page = self.page(index)
        pixels = page.pixels(dpi)
        return Image.fromarray(page.strip(pixels, 0, pixels[1]))
