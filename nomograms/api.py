"""The public functions that work on several charts, on plates, or on measurements."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nomograms import catalogue
from nomograms.chart import Chart, chart_for, load, options_from
from nomograms.errors import ChartError, unknown
from nomograms.files import keep_apart, write_bytes
from nomograms.progress import tracked
from nomograms.render import FORMATS, format_of, written

if TYPE_CHECKING:
    from nomograms.compare.diff import Difference
    from nomograms.data import fit as fitting

Source = str | os.PathLike[str]


def diff(
    a: Source | Chart, b: Source | Chart, /, *, output: Source | None = None, dpi: float | None = None
) -> Difference:
    """Where two plates differ. Each is a PDF, an image or a chart; `output` is a picture of the changes."""
    from nomograms.compare import pictures
    from nomograms.compare.diff import compared
    from nomograms.compare.pages import Document

    pictures.require_writable(output, dpi)
    old, new = (Document(plate._bytes("pdf") if isinstance(plate, Chart) else Path(plate)) for plate in (a, b))
    keep_apart(output, old.name, new.name)
    return compared(old, new, dpi, Path(output) if output else None)


@dataclass(frozen=True)
class Fit:
    """y = offset + coefficient * x^exponent."""

    coefficient: float
    exponent: float
    offset: float
    points: int
    free_exponent: float | None  # what the exponent comes to when it is left free
    exponent_interval: tuple[float, float] | None  # of that, at 95 %
    square_law: bool | None  # whether 2 lies in the interval; None if the points cannot tell
    residuals: list[float]
    _found: fitting.Fit = field(repr=False, compare=False)

    def chart(self, extend: float | None = None) -> Chart:
        """The points and their curve, prolonged to `extend` or a little way past them."""
        from nomograms.data.fitchart import chart_of

        return chart_for(chart_of(self._found, extend))


def fit(
    *data: Any,
    x: Any = None,
    y: Any = None,
    exponent: float | None = None,
    offset: bool = False,
    decimal: str | None = None,
) -> Fit:
    """Fits a power law to `fit(xs, ys)`, or to two columns of a file or a table: `fit("flow.csv", x="Q", y="h")`."""
    from nomograms.data import fit as fitting
    from nomograms.data.measurements import measurements_of, read_measurements

    given = [*data, *(column for column in (x, y) if column is not None)]
    if len(given) not in (2, 3) or (len(given) == 2 and isinstance(given[0], str | os.PathLike)):
        raise ChartError(
            'give two sequences of numbers, or a file and two of its columns: fit("flow.csv", x="Q", y="h")'
        )
    if decimal not in (None, ".", ",", "point", "comma"):
        raise unknown("decimal mark", str(decimal), ["point", "comma"])
    *source, x, y = given
    if not source:
        measured = measurements_of(x, y, offset)
    elif isinstance(source[0], str | os.PathLike):
        mark = {"point": ".", "comma": ","}.get(str(decimal), decimal)
        measured = read_measurements(Path(source[0]), str(x), str(y), offset, mark)
    else:
        for name in (x, y):
            if name not in source[0]:
                raise unknown("column", str(name), map(str, source[0]))
        measured = measurements_of(source[0][x], source[0][y], offset, (str(x), str(y)))
    found = fitting.fit(measured, exponent, offset)
    law, free = found.law, found.free
    return Fit(
        law.coefficient,
        law.exponent,
        law.offset,
        len(measured.x),
        free.exponent if free else None,
        free.interval if free else None,
        found.square_law,
        found.residuals.tolist(),
        found,
    )


@dataclass(frozen=True)
class Atlas:
    path: Path | None  # None if nothing was written
    titles: list[str]
    pages: int
    left_out: dict[str, ChartError]


def atlas(
    output: Source,
    charts: Iterable[Source | Chart] = (),
    *,
    paper: str | tuple[float, float] | None = None,
    title: str | None = None,
    theme: str | None = None,
    lang: str = "en",
    keep_going: bool = False,
) -> Atlas:
    """Binds charts, or the whole catalogue, into one PDF with contents, notes and errata, or into one web page.

    With `keep_going` a chart that cannot be drawn is left out, but an atlas that lacks one never replaces a file.
    """
    from nomograms.documents.atlas import bound
    from nomograms.documents.live import live_page
    from nomograms.output import plate_of
    from nomograms.scene.page import Printout

    path, options = Path(output), options_from({"paper": paper, "theme": theme, "lang": lang})
    format = format_of(path, several=True)
    options.page("portrait")
    wanted = [charts] if isinstance(charts, str | os.PathLike | Chart) else list(charts) or catalogue.names()
    keep_apart(path, *(catalogue.located(chart) for chart in wanted if not isinstance(chart, Chart)))
    plates, left_out = [], {}
    for chart in tracked(wanted, len(wanted), "Binding"):
        try:
            plates.append(plate_of((chart if isinstance(chart, Chart) else load(chart))._model, options).passed())
        except ChartError as error:
            if not keep_going:
                raise type(error)(f"{chart}: {error}") from None
            left_out[str(chart)] = error
    if left_out and (path.exists() or not plates):
        return Atlas(None, [], 0, left_out)
    name = title or plates[0].captions.say("atlas")
    pages = [live_page(plate) for plate in plates] if FORMATS[format].live else bound(plates, options, name)
    write_bytes(path, written(Printout(pages, name, options.lang), format))
    return Atlas(path, [plate.scene.title for plate in plates], len(pages), left_out)
