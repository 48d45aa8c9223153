"""From a chart, a scan and its control points to a verdict."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from nomograms.compare.images.pages import Document
from nomograms.compare.scans.estimate import Estimate, estimated
from nomograms.compare.scans.overlay import Overlay
from nomograms.compare.scans.registration.controls import read_controls
from nomograms.compare.scans.verdict import Match, judged
from nomograms.model.model import Model
from nomograms.model.overrides import overridden
from nomograms.sheet.compose import compose
from nomograms.sheet.options import Options
from nomograms.support.errors import ChartError, holding_notes, warn

_REDRAWINGS = 3
_STARTS = (1, 0.85, 1.18, 0.7, 1.4)  # multiples of a free parameter, tried until something is found


def scan_in(path: Path, page: int | None, dpi: float | None) -> Image.Image:
    document = Document(path)
    if page is None and document.count > 1:
        warn(f"{path} has {document.count} pages, and the first was used; choose another with --page")
    return document.image(0 if page is None else page - 1, dpi or 200)


@np.errstate(all="ignore")
def compared(
    model: Model,
    options: Options,
    scan: Image.Image,
    points: Path,
    panel: int,
    tolerance: float,
    free: Sequence[str],
    read: Path | None,
) -> tuple[Overlay, Match]:
    """With `free` parameters the chart is drawn again for their estimates, and that chart is judged."""
    free = list(dict.fromkeys(map(model.resolve, free)))
    for name in free:
        if name not in model.parameters:
            raise ChartError(f"to estimate {name}, give it a value to start from, as {name}=1")
    plate = compose(model, options)
    controls = read_controls(plate.captions.model, points, scan.size)
    laid, estimates = Overlay(plate, scan, controls, panel, tolerance), dict[str, Estimate]()

    def laid_for(values: Mapping[str, float]) -> Overlay:
        with holding_notes():
            again = compose(overridden(model, values), replace(options, kind=plate.report.construction, examples=()))
        return Overlay(again, scan, controls, panel, tolerance)

    for factor in _STARTS if free else ():
        with suppress(ChartError):
            start = laid if factor == 1 else laid_for({name: model.parameters[name] * factor for name in free})
            if estimates := estimated(start, free):
                break
    for _ in range(_REDRAWINGS if estimates else 0):
        before, laid = estimates, laid_for({name: own["value"] for name, own in estimates.items()})
        estimates = estimated(laid, free)
        if all(abs(own["value"] - before[n]["value"]) < (own["high"] - own["low"]) / 8 for n, own in estimates.items()):
            break
    return laid, judged(laid, estimates, free, read)
