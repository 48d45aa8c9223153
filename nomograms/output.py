"""From a model to the bytes of a file. Kept apart from chart.py, so that solving never loads the drawing code."""

from collections.abc import Iterable

from nomograms.documents.printing import for_print_shop, tiles, tiling
from nomograms.model.model import Model
from nomograms.render import FORMATS, written
from nomograms.scene.page import Page, Printout
from nomograms.sheet.compose import Plate, compose
from nomograms.sheet.options import Options, Size
from nomograms.support import limits
from nomograms.support.errors import ChartError, warn


def plate_of(model: Model, options: Options) -> Plate:
    plate = compose(model, options)
    for remark in dict.fromkeys(plate.remarks):
        warn(remark)
    return plate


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
    if (tile or print_shop) and not FORMATS[format].paged:
        raise ChartError("tiles, bleed and crop marks need a PDF")
    if tile and print_shop:
        raise ChartError(
            "tiles are for an office printer, bleed and crop marks for a print shop; give one or the other"
        )
    # What would be too large is refused before the long work.
    dpi = 200 if dpi is None else dpi
    if tile:
        tiling(*options.page("portrait"), tile)
    if FORMATS[format].raster:
        limits.require_pixels(*options.page("portrait"), dpi)
    plate = plate_of(model, options).passed()
    if print_shop:
        pages: Iterable[Page] = [for_print_shop(plate, 3.0 if bleed is None else bleed, crop_marks)]
    elif FORMATS[format].live:
        from nomograms.documents.live import live_page

        pages = [live_page(plate)]
    else:
        pages = tiles(plate, tile) if tile else [Page(plate.scene)]
    return written(Printout(pages, plate.scene.title, options.lang, dpi), format)
