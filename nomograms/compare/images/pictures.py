"""Writes the pictures that comparisons make."""

import io
import os
from pathlib import Path

from PIL.Image import Image

from nomograms.support import limits
from nomograms.support.errors import ChartError
from nomograms.support.files import write_bytes

_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF", ".pdf": "PDF"}


def require_writable(path: str | os.PathLike[str] | None, dpi: float | None) -> None:
    if path and Path(path).suffix.lower() not in _FORMATS:
        raise ChartError(f"cannot tell what to write to {path}: end its name with {', '.join(_FORMATS)}")
    if dpi is not None:
        limits.require_dpi(dpi)


def save(picture: Image, path: Path) -> None:
    file, format = io.BytesIO(), _FORMATS[path.suffix.lower()]
    (picture.convert("RGB") if format == "JPEG" else picture).save(
        file, format, dpi=picture.info.get("dpi", (200, 200))
    )
    write_bytes(path, file.getvalue())
