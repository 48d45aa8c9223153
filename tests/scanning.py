"""Simulated scans: a plate rasterised, seen askew, blurred, yellowed and compressed."""

import numpy as np
import pypdfium2 as pdfium
from PIL import Image, ImageFilter
from readback import Sheet


class Scan:
    def __init__(self, pdf, path, dpi=170):
        self.sheet, self.zoom = Sheet(pdf), dpi / 25.4
        page = pdfium.PdfDocument(pdf)[0].render(scale=2 * dpi / 72).to_pil().convert("L")
        self.stretch = np.array(page.size) / self.sheet.size
        # From the scan's pixels to the rasterised page's.
        self.matrix = np.array([[2.1, 0.06, -110], [-0.05, 2.08, -10], [1.2e-5 * 170 / dpi, -0.9e-5 * 170 / dpi, 1]])
        size = (self.sheet.size * self.zoom * 1.04).astype(int)
        fine = (self.matrix @ np.diag([0.5, 0.5, 1])).ravel()[:8]
        seen = page.transform(
            tuple(2 * size), Image.Transform.PERSPECTIVE, tuple(fine), Image.Resampling.BILINEAR, fillcolor=255
        )
        grey = np.asarray(seen.reduce(2).filter(ImageFilter.GaussianBlur(0.7)), float)
        grey = 25 + 0.82 * grey + np.random.default_rng(0).normal(0, 3, grey.shape)
        Image.fromarray((grey[..., None] * [1, 0.96, 0.86]).clip(0, 255).astype(np.uint8)).save(path, quality=60)

    def pixel(self, point):
        """Of a point on the paper, as an image viewer would number it."""
        x, y, w = np.linalg.solve(
            self.matrix, [*(np.array([point[0], self.sheet.size[1] - point[1]]) * self.stretch), 1]
        )
        return x / w - 0.5, y / w - 0.5

    def crossing(self, x, y):
        """Of two numbered lines of the grid."""
        if not hasattr(self, "axes"):
            self.axes = self.sheet.frames()[0]
        return self.pixel((self.axes[0].numbered[x][0], self.axes[1].numbered[y][1]))
