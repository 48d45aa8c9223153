"""Writes scenes to files. Each format is the module of its name, whose `write(printout)` gives the bytes."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from nomograms.support.errors import ChartError

if TYPE_CHECKING:
    from nomograms.scene.page import Printout


class Format(NamedTuple):
    paged: bool = False  # it can hold several pages, and a print shop's boxes
    raster: bool = False
    live: bool = False  # it computes, and can hold several plates


FORMATS = {"pdf": Format(paged=True), "svg": Format(), "png": Format(raster=True), "html": Format(live=True)}


def format_of(path: Path, several: bool = False) -> str:
    names = [name for name, format in FORMATS.items() if format.paged or format.live or not several]
    if (found := path.suffix.lower()[1:]) not in names:
        raise ChartError(f"cannot tell what to write to {path}: end its name with .{' or .'.join(names)}")
    return found


def written(printout: Printout, format: str) -> bytes:
    return cast(bytes, import_module(f"nomograms.render.{format}").write(printout))
