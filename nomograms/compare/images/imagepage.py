"""A page of an image file, the right way up and on white, whatever its depth."""

import tempfile

import numpy as np
from PIL import Image, ImageOps

from nomograms.support import limits
from nomograms.support.arrays import Array

_BAND = 256  # rows
_IN_MEMORY = 64_000_000  # bytes
_SAMPLE_FORMAT, _UNSIGNED = 339, 1  # in a TIFF
_WHITES = [2.0**bits - 1 for bits in (8, 10, 12, 14, 16, 20, 24, 28, 31, 32)]


class ImagePage:
    """The pixels wait in a temporary file, since two decoded A0 pages would take more than a gigabyte."""

    def __init__(self, image: Image.Image) -> None:
        limits.at_most(image.width * image.height, limits.PIXELS, "pixels")
        stated = float(image.info.get("dpi", (0,))[0])
        self.dpi = stated if 10 <= stated <= 10_000 else None
        self._is_grey = image.mode[0] in "IF"
        tags = getattr(image, "tag_v2", None)
        self._is_unsigned = (
            image.mode == "I" and tags is not None and tags.get(_SAMPLE_FORMAT, (_UNSIGNED,))[0] == _UNSIGNED
        )
        has_lost_bits = not self._is_grey and ";16" in str(getattr(image, "tile", ""))  # Pillow keeps the top eight
        ImageOps.exif_transpose(image, in_place=True)
        self.mode, self._pixels = image.mode, image.size
        self.size: Array = np.array(image.size) * 25.4 / (self.dpi or 96)
        self._file, samples = tempfile.SpooledTemporaryFile(_IN_MEMORY), []  # noqa: SIM115
        for top in range(0, image.height, _BAND):
            band = self._values(image.crop((0, top, image.width, min(top + _BAND, image.height))))
            self._file.write(band.tobytes())
            samples.append(band[:: 1 + image.height // 1000, :: 1 + image.width // 1000].flatten())
        self._type = band.dtype
        self.levels: tuple[float, float] | None = None  # of black and white, in an image of more than eight bits
        if self._is_grey:
            self.levels = _levels(np.concatenate(samples))
        elif has_lost_bits:
            self.levels = 0, max(_levels(256.0 * np.concatenate(samples))[1] // 256, 1)

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()

    def _values(self, part: Image.Image) -> Array:
        if self._is_grey:
            return (np.asarray(part).view(np.uint32) if self._is_unsigned else np.asarray(part)).astype(np.float32)
        if part.has_transparency_data:
            part = Image.alpha_composite(Image.new("RGBA", part.size, "white"), part.convert("RGBA"))
        return np.asarray(part.convert("RGB"))

    def pixels(self, dpi: float) -> tuple[int, int]:
        return self._pixels

    def strip(self, pixels: tuple[int, int], top: int, bottom: int) -> Array:
        """Red, green and blue from 0 to 255. A deep image is not clipped to those, or a change could be lost."""
        row = pixels[0] * (1 if self._is_grey else 3) * self._type.itemsize
        self._file.seek(top * row)
        values = np.frombuffer(self._file.read((bottom - top) * row), self._type).reshape(bottom - top, pixels[0], -1)
        if self.levels:
            black, white = self.levels
            with np.errstate(all="ignore"):
                values = (values.astype(np.float32) - black) * (255 / (white - black))
            values = np.nan_to_num(values, nan=-255, posinf=1e30, neginf=-1e30)
        return np.broadcast_to(values, (*values.shape[:2], 3))


def _levels(samples: Array) -> tuple[float, float]:
    """No file says that twelve bits stand in its sixteen, so white is the least depth that holds nearly every pixel."""
    samples = samples[np.isfinite(samples)]
    low, high = np.percentile(samples.astype(float), [0.1, 99.9]).tolist() if samples.size else (0, 1)
    if samples.size and 0 < high <= 1:
        return min(low, 0), 1 if high > 0.25 else high
    return min(low, 0), next((white for white in _WHITES if high <= white * (1 + 1e-6)), high)
