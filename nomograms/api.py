"""The public functions that work on several charts, on plates, or on measurements."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nomograms.chart import Chart, chart_for, load, options_from
from nomograms.model.interpret import interpret
from nomograms.render import FORMATS, format_of, written
from nomograms.support import catalogue
from nomograms.support.errors import ChartError, holding_notes, recording_notes, unknown
from nomograms.support.files import DECIMAL_MARKS, keep_apart, write_bytes
from nomograms.support.progress import tracked

if TYPE_CHECKING:
    from nomograms.compare.diff import Difference
    from nomograms.data.power_law.fitting import FittedLaw

Source = str | os.PathLike[str]


def diff(
    a: Source | Chart, b: Source | Chart, /, *, output: Source | None = None, dpi: float | None = None
) -> Difference:
    """Return where two plates differ.

    Args:
        a: The old plate: a PDF, an image or a chart.
        b: The new one.
        output: Where to write a picture of the changes.
        dpi: The resolution at which they are compared.

    Returns:
        A difference whose attributes are the keys of `nomograms diff --json`, such as `same`.

    Example:
        >>> diff(load("pellis"), load("pellis")).same
        True
    """
    from nomograms.compare.diff import compared
    from nomograms.compare.images import pictures
    from nomograms.compare.images.pages import Document

    pictures.require_writable(output, dpi)
    old, new = (Document(plate._bytes("pdf") if isinstance(plate, Chart) else Path(plate)) for plate in (a, b))
    keep_apart(output, old.name, new.name)
    return compared(old, new, dpi, Path(output) if output else None)


@dataclass(frozen=True)
class Fit:
    """y = offset + coefficient * (x - shift)^exponent, or with several inputs y = coefficient * x1^a * x2^b ....

    Intervals are at 95 % confidence. One is None if its constant was fixed, or if the points are too few.
    """

    coefficient: float
    exponent: float | None  # None with several inputs, as are free_exponent, exponent_interval and square_law
    offset: float
    points: int
    free_exponent: float | None  # what the exponent comes to when it is left free
    exponent_interval: tuple[float, float] | None  # of the free exponent
    square_law: bool | None  # whether 2 lies in that interval; None if the points cannot tell
    residuals: list[float]
    exponents: dict[str, float]  # by the inputs' names
    exponent_intervals: dict[str, tuple[float, float] | None]
    coefficient_interval: tuple[float, float] | None
    shift: float
    shift_interval: tuple[float, float] | None
    scatter: float | None  # the errors' standard deviation: a fraction of y, or with an offset an amount of y
    assumptions: list[str] = field(compare=False)  # the notes that were given
    _fitted: FittedLaw = field(repr=False, compare=False)

    def chart(self, extend: float | None = None) -> Chart:
        """Return the points and their curve, or with several inputs the nomogram of the law.

        A curve is prolonged to `extend`, or else a little way past the points.
        """
        from nomograms.data.power_law.curves import curves_of
        from nomograms.data.power_law.nomogram import nomogram_of

        if len(self.exponents) == 1:
            request = curves_of(self._fitted, extend)
        elif extend is None:
            request = nomogram_of(self._fitted)
        else:
            raise ChartError(
                "--extend prolongs the curve of one input, and this law has several; "
                "for wider scales, save the chart as a .toml file and draw that with the ranges you want"
            )
        # The law takes the numbers as the columns give them, so the usual advice on units does not apply.
        with holding_notes():
            advice_on_units = interpret(request).assumptions
        return chart_for(request, already_noted=tuple(advice_on_units))


def fit(
    *data: Any,
    x: Any = None,
    y: Any = None,
    exponent: float | Mapping[str, float] | None = None,
    offset: bool = False,
    shift: bool = False,
    decimal: str | None = None,
) -> Fit:
    """Fit a power law y = a·xⁿ to measurements, or with several inputs y = k·D^a·J^b.

    Args:
        *data: Two sequences of numbers; or a file, a data frame or a dictionary of columns.
        x: The column of the input, or a list of several.
        y: The column of the result.
        exponent: Fixes the exponent, or those of the inputs that it names, as {"J": 0.5}.
        offset: Whether to fit y = c + a·xⁿ.
        shift: Whether to fit y = a·(x − x₀)ⁿ.
        decimal: A file's decimal mark: "point" or "comma".

    Returns:
        The constants with their intervals. Its `chart` method draws the law.

    Example:
        >>> round(fit([1, 2, 4], [3, 12, 48]).exponent, 6)
        2.0
    """
    from nomograms.data.power_law.exponents import fixed_exponents
    from nomograms.data.power_law.fitting import fit_law, form_for
    from nomograms.data.power_law.measurements import input_keys, measurements_in, read_measurements

    given = [*data, *(column for column in (x, y) if column is not None)]
    if len(given) not in (2, 3) or (len(given) == 2 and isinstance(given[0], str | os.PathLike | Mapping)):
        raise ChartError(
            'give two sequences of numbers, or a file and two of its columns: fit("flow.csv", x="Q", y="h"). '
            'For several inputs, name the columns of a file or a table: fit(data, x=["D", "J"], y="Q")'
        )
    if decimal not in (None, *DECIMAL_MARKS):
        raise unknown("decimal mark", str(decimal), ["point", "comma"])
    if len(given) == 2:
        given = [{"x": given[0], "y": given[1]}, "x", "y"]
    source, x, y = given
    keys = input_keys(source, x)
    form = form_for(offset, shift, len(keys))
    with recording_notes() as notes:
        if isinstance(source, str | os.PathLike):
            mark = DECIMAL_MARKS.get(str(decimal))
            measured = read_measurements(Path(source), [str(key) for key in keys], str(y), form, mark)
        else:
            measured = measurements_in(source, keys, y, form)
        fitted = fit_law(measured, form, fixed_exponents(measured, exponent))

    law, estimate, free = fitted.law, fitted.estimate, fitted.free
    names = [column.key for column in measured.inputs]
    return Fit(
        coefficient=law.coefficient,
        exponent=law.exponents[0] if len(names) == 1 else None,
        offset=law.offset,
        points=len(measured.y),
        free_exponent=free.law.exponents[0] if free else None,
        exponent_interval=free.exponent_intervals[0] if free else None,
        square_law=fitted.square_law,
        residuals=fitted.residuals.tolist(),
        exponents=dict(zip(names, law.exponents)),
        exponent_intervals=dict(zip(names, estimate.exponent_intervals)),
        coefficient_interval=estimate.coefficient_interval,
        shift=law.shift,
        shift_interval=estimate.shift_interval,
        scatter=estimate.scatter,
        assumptions=notes,
        _fitted=fitted,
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
    """Bind charts into one PDF with contents, notes and errata, or into one web page.

    Args:
        output: A .pdf or .html file.
        charts: Names, files or charts. The default is the whole catalogue.
        paper: As `Chart` lists it, and likewise `theme` and `lang`.
        title: For the cover.
        keep_going: Whether to leave out a chart that cannot be drawn. An atlas that lacks one never replaces a file.

    Returns:
        The `path` that was written, the `titles`, the number of `pages`, and the charts `left_out` with their errors.

    Example:
        >>> len(atlas("two.pdf", ["pellis", "moody"]).titles)
        2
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
