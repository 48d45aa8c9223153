"""Simulated scans: a plate rasterised, seen askew, blurred, stained, yellowed and compressed."""

import numpy as np
import pypdfium2 as pdfium
from PIL import Image, ImageDraw, ImageFilter, ImageOps
from readback import Sheet


class Scan:
    def __init__(self, pdf, path, dpi=170, seed=None):
        """With a seed its defects are drawn at random, and may include stains, scribbles and inversion."""
        random, is_rough = np.random.default_rng(seed or 0), seed is not None
        self.sheet, self.zoom = Sheet(pdf), dpi / 25.4
        page = pdfium.PdfDocument(pdf)[0].render(scale=2 * dpi / 72).to_pil().convert("L")
        self.stretch = np.array(page.size) / self.sheet.size
        turn, lean, blur, noise = random.uniform([-1, -1, 0.3, 1], [1, 1, 0.9, 9]) if is_rough else (1, 1, 0.7, 3)
        # From the scan's pixels to the rasterised page's.
        size = (self.sheet.size * self.zoom * 1.04).astype(int)
        self.matrix = np.array(
            [[2.1, 0.06 * turn, 0], [-0.05 * turn, 2.08, 0], [2e-3 * lean / dpi, -1.5e-3 * lean / dpi, 1]]
        )
        middle = self.matrix @ [*size / 2, 1]
        self.matrix[:2, 2] = np.array(page.size) / 2 * middle[2] - middle[:2]
        fine = (self.matrix @ np.diag([0.5, 0.5, 1])).ravel()[:8]
        seen = page.transform(
            tuple(2 * size), Image.Transform.PERSPECTIVE, tuple(fine), Image.Resampling.BILINEAR, fillcolor=255
        ).reduce(2)
        for place in random.uniform(0, size, (25 * is_rough, 2)):
            ImageDraw.Draw(seen).text(tuple(place), "Fig. 41 lll", 40, font_size=3 * self.zoom)
        grey = 25 + 0.82 * np.asarray(seen.filter(ImageFilter.GaussianBlur(float(blur))), np.float32)
        if is_rough:
            stains = Image.fromarray(random.uniform(-2, 1, (14, 10)).clip(0, 1).astype(np.float32))
            grey *= 1 - 0.3 * np.asarray(stains.resize(tuple(size), Image.Resampling.BICUBIC))
        grey += noise * random.standard_normal(grey.shape, np.float32)
        image = ImageOps.colorize(Image.fromarray(grey.clip(0, 255).astype(np.uint8)), "black", (255, 245, 219))
        (ImageOps.invert(image) if is_rough and random.random() < 0.25 else image).save(path, quality=60)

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
