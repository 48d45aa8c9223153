"""From a model to the bytes of a file. Kept apart from chart.py, so that solving never loads the drawing code."""

from collections.abc import Iterable
from pathlib import Path

from nomograms.chartfile.model import Model
from nomograms.documents.printing import for_print_shop, tiles, tiling
from nomograms.errors import ChartError, warn
from nomograms.render.pdf import pdf
from nomograms.scene.page import Page
from nomograms.sheet.options import Options, Size
from nomograms.sheet.plate import Plate, compose


def plate_of(model: Model, options: Options) -> Plate:
    plate = compose(model, options)
    for remark in dict.fromkeys(plate.remarks):
        warn(remark)
    return plate


def format_of(path: Path, formats: tuple[str, ...] = ("pdf", "svg", "png")) -> str:
    found = path.suffix.lower()[1:]
    if found not in formats:
        raise ChartError(f"cannot tell what to write to {path}: end its name with .{' or .'.join(formats)}")
    return found


def rendered(
    model: Model,
    options: Options,
    format: str,
    dpi: float | None = None,
    tile: Size | None = None,
    bleed: float | None = None,
    crop_marks: bool = False,
) -> bytes:
    print_shop = bleed is not None or crop_marks
    if (tile or print_shop) and format != "pdf":
        raise ChartError("tiles, bleed and crop marks need a PDF")
    if tile and print_shop:
        raise ChartError(
            "tiles are for an office printer, bleed and crop marks for a print shop; give one or the other"
        )
    if tile:
        tiling(*options.page("portrait"), tile)  # refuses too many before the long work
    if format == "pdf":
        plate = plate_of(model, options).passed()
        if print_shop:
            pages: Iterable[Page] = [for_print_shop(plate, 3.0 if bleed is None else bleed, crop_marks)]
        else:
            pages = tiles(plate, tile) if tile else [Page(plate.scene)]
        return pdf(pages, plate.scene.title, options.lang)
    if format == "svg":
        from nomograms.render.svg import svg

        return svg(plate_of(model, options).passed().scene)
    from nomograms.render.png import png, require_pixels

    dpi = 200 if dpi is None else dpi
    require_pixels(*options.page("portrait"), dpi)
    return png(plate_of(model, options).passed().scene, dpi)
