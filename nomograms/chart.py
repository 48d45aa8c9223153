"""The public face of the package."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack
from weakref import WeakKeyDictionary

from nomograms.formula.parsing.names import name_for
from nomograms.model.chartfile.schema import in_language
from nomograms.model.interpret import Interpreter, draft, interpret
from nomograms.model.model import Model
from nomograms.model.request import Request, request_for_file, request_for_formula
from nomograms.model.saving import chart_file_of
from nomograms.model.values import for_programs, program_values, units_for_programs
from nomograms.render import format_of, written
from nomograms.solving import solve as solving
from nomograms.support import catalogue
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, Crowded, holding_notes, quoted, recording_notes, unknown, warn
from nomograms.support.files import DECIMAL_MARKS, keep_apart, write_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from reportlab.platypus import Flowable

    from nomograms.compare.scans.verdict import Match
    from nomograms.render.html import Framed
    from nomograms.sheet.compose import Plate
    from nomograms.sheet.options import Options
    from nomograms.sheet.report import Report
    from nomograms.solving.verify import Verification

_DRAWN: WeakKeyDictionary[Axes, tuple[Chart, Plate]] = WeakKeyDictionary()


class Look(TypedDict, total=False):
    """The options of every method that draws."""

    paper: str | tuple[float, float] | None
    orientation: str | None
    size: str | tuple[float, float] | None
    kind: str | None
    example: Mapping[str, Any] | Sequence[Mapping[str, Any]] | Literal["none"] | None
    title: str | None
    theme: str | None
    lang: str
    distance: str | float | None


def options_from(look: Mapping[str, Any]) -> Options:
    from nomograms.sheet.options import Options

    for key in look:
        if key not in Look.__annotations__:
            raise unknown("option", key, Look.__annotations__)
    rest = {key: value for key, value in look.items() if key != "example"}
    return Options(examples=_examples(look.get("example")), **rest)


def _examples(example: Any) -> Sequence[Mapping[str, Any]] | None:
    """Return the worked examples that were asked for, or None if the chart is to choose one."""
    if example is None:
        return None
    if isinstance(example, Mapping):
        return [example]
    if isinstance(example, str) and example.strip().lower() == "none":
        return []
    if isinstance(example, list | tuple) and all(isinstance(item, Mapping) for item in example):
        return example
    raise ChartError(f"an example is a dictionary of values, a list of them, or 'none'; not {quoted(example)}")


@dataclass(frozen=True, repr=False, eq=False)
class Chart:
    """A formula with its ranges and captions. It is immutable.

    Get one from `load`, `from_formula`, `from_function` or `from_model`. Each method that draws takes these keywords,
    which together are called the look:

        paper: "A5" to "A0", "letter", "legal", "tabloid", "600x900mm", or a pair of millimetres.
        orientation: "portrait" or "landscape". The default suits the chart.
        size: The size of a bare figure with no title or key, as "160x100mm" or a pair of millimetres.
        kind: "alignment", "intersection", "curves", or the name of one construction.
        example: The values of a worked example, a list of such dictionaries, or "none".
        title: Replaces the chart's own.
        theme: "default", "mono" or "period".
        lang: "en" or "fr".
        distance: From which every number must be legible, as "2m".
    """

    _request: Request
    _noted: tuple[str, ...] = ()  # the notes that were given when the chart was made

    def __repr__(self) -> str:
        return f"<Chart {in_language(self._request.spec.title, 'en') or self._request.spec.formula!r}>"

    @cached_property
    def _quiet_model(self) -> Model:
        with holding_notes():
            return interpret(self._request)

    @cached_property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._request)

    @property
    def _model(self) -> Model:
        """The model for drawing. Each use gives its assumptions as notes."""
        for note in self._quiet_model.assumptions:
            if note not in self._noted:
                warn(note)
        return self._quiet_model

    @property
    def units(self) -> dict[str, str]:
        """The unit in which `solve` takes and gives each variable and parameter; empty text where there is none."""
        return units_for_programs(self._quiet_model)

    def labelled(
        self,
        labels: Mapping[str, str] | None = None,
        units: Mapping[str, str | Sequence[str]] | None = None,
        also: Mapping[str, str | Sequence[str]] | None = None,
    ) -> Chart:
        """Return the same chart with names and units for its variables.

        Args:
            labels: What each variable is called on the sheet.
            units: A unit for a variable that has none. Any further one adds a graduation.
            also: Further graduations. They never change what the formula means.

        Example:
            >>> chart = from_formula("v = d/t", d=(1, 100), t=(1, 10))
            >>> chart.labelled({"v": "Speed"}, units={"d": "m", "t": "s"}).units["v"]
            'm/s'
        """
        with holding_notes():
            model = draft(self._request)
        own_units = {name: list(listed) for name, listed in self._request.units.items()}
        further = {name: list(listed) for name, listed in self._request.also.items()}
        for key, given in (units or {}).items():
            variable = model.variables[model.resolve(key)]
            group = further if variable.unit or variable.graduated else own_units
            group.setdefault(key, []).extend(_as_list(given))
        for key, given in (also or {}).items():
            further.setdefault(key, []).extend(_as_list(given))
        all_labels = {**self._request.labels, **(labels or {})}
        chart = chart_for(replace(self._request, labels=all_labels, units=own_units, also=further), self._noted)
        _ = chart._quiet_model  # so that a unit which does not convert is refused now
        return chart

    def solve(self, /, **values: Any) -> list[dict[str, Any]]:
        """Return every solution for whichever variables are missing.

        Args:
            **values: Each is a number, text with a unit such as "4in", a pint quantity, an array, or a level's name.

        Returns:
            A dictionary of all the variables for each solution. With arrays, a case that has fewer roots than another
            has nan in the later solutions.

        Raises:
            ChartError: If plain numbers have no solution. The message gives the cause.

        Example:
            >>> from_formula("A = b*h", b=(1, 10), h=(1, 10)).solve(A=6, b=2)
            [{'A': 6.0, 'b': 2.0, 'h': 3.0}]
        """
        model, solutions = self._solved(values)
        return [for_programs(model, solution) for solution in solutions]

    def _solved(self, values: Mapping[str, Any]) -> tuple[Model, list[solving.Case]]:
        model = self._interpreter(values, self._noted)
        with recording_notes((*self._noted, *model.assumptions)):
            self._note_new_units(model)
            return model, solving.solve(model, program_values(model, values))

    def points(self, data: Any = None, /, **values: Any) -> dict[str, Any]:
        """Return the points that the chart's points sheet shows, for each variable and under "total points".

        Args:
            data: A data frame with a column for each variable.
            **values: A value or an array for each variable that `data` lacks.

        Returns:
            The points of those cases. With no arguments, a list for each variable of its levels or round values.

        Example:
            >>> chart = from_formula("y = a + 2*b", a=(0, 10), b=(0, 10))
            >>> round(chart.points(a=10, b=5)["total points"])
            100
        """
        from nomograms.constructions.scores.point_numbers import PointNumbers

        numbers = PointNumbers(self._model)
        if data is None and not values:
            return numbers.of_scales()
        values = {self._quiet_model.resolve(key): value for key, value in values.items()}
        values = _columns_of(data, numbers.inputs) | values
        if missing := [name for name in numbers.inputs if name not in values]:
            raise ChartError(f"the points of a case need a value for {', '.join(missing)}")
        if extra := [name for name in values if name not in numbers.inputs]:
            raise ChartError(f"{extra[0]} has no row of points; give only {', '.join(numbers.inputs)}")
        _, solutions = self._solved(values)
        return numbers.of_cases(solutions[0])

    def _note_new_units(self, model: Model) -> None:
        """Name the unit of an answer that follows from the values, since a dictionary of numbers cannot show it."""
        for name in sorted(model.derived_units):
            unit = units_for_programs(model)[name]
            is_rescaled = name in model.program_units and model.program_units[name].conversion.factor != 1
            is_unknown = not model.assumptions and not model.units.is_si(unit) and self.units.get(name) != unit
            if is_rescaled or is_unknown:
                warn(f"{name} is returned in {unit}, from the units of the others; labelled(units=...) sets another")

    def check(self, **look: Unpack[Look]) -> Report:
        """Lay the chart out as `save` would, and measure it against the formula.

        Args:
            **look: The keywords that `Chart` lists.

        Returns:
            A report whose attributes are the keys of `nomograms check --json`, such as `construction`, `answer_error`,
            `max_error_mm`, `faults` and `passed`.

        Example:
            >>> from_formula("A = b*h", b=(1, 10), h=(1, 10)).check(paper="A4").construction
            'parallel'
        """
        from nomograms.constructions.scores.point_numbers import PointNumbers
        from nomograms.output import plate_of
        from nomograms.sheet.report import with_runners_up

        plate = plate_of(self._model, options_from(look))
        report = with_runners_up(plate.report, plate.runners_up())
        if plate.drawn.plan.adds:
            return replace(report, points=PointNumbers(plate.captions.model).of_scales())
        return report

    def verify(self) -> Verification:
        """Recompute the numbers that the chart's source prints.

        Returns:
            A verdict on each number in `values`, and in `passed` whether all are as the chart file records them.

        Example:
            >>> load("pellis").verify().passed
            True
        """
        from nomograms.solving.verify import Verification, verify

        return Verification(verify(self._model))

    def overlay(
        self,
        scan: str | os.PathLike[str],
        points: str | os.PathLike[str],
        *,
        output: str | os.PathLike[str] | None = None,
        read: str | os.PathLike[str] | None = None,
        tolerance: float = 1.0,
        page: int | None = None,
        free: str | Sequence[str] = (),
        panel: int = 1,
        dpi: float | None = None,
        **look: Unpack[Look],
    ) -> Match:
        """Lay the chart over a scan, and measure how well they agree.

        Args:
            scan: An image or a PDF.
            points: A CSV file of control points, with the columns px and py and one for each variable.
            output: Where to write a picture of the two together.
            read: A CSV file of further pixel positions, to turn into values.
            tolerance: The percentage by which a value may be out.
            page: The page of the scan, counted from 1.
            free: The parameters to estimate from the scan.
            panel: The panel of the chart, counted from 1.
            dpi: The resolution at which to read a PDF.
            **look: The keywords that `Chart` lists.

        Returns:
            A match whose attributes are the keys of `nomograms overlay --json`.
        """
        from nomograms.compare.images import pictures
        from nomograms.compare.scans.matching import compared, scan_in
        from nomograms.compare.scans.tracing import picture_of

        pictures.require_writable(output, dpi)
        keep_apart(output, scan, points, read)
        if not tolerance >= 0:
            raise ChartError(f"the tolerance is a percentage, and cannot be {tolerance}")
        image, names = scan_in(Path(scan), page, dpi), [free] if isinstance(free, str) else free
        laid, match = compared(
            self._model, options_from(look), image, Path(points), panel, tolerance, names, Path(read) if read else None
        )
        if output:
            pictures.save(picture_of(laid, match), Path(output))
        for caution in match.cautions:
            warn(caution)
        return match

    def _pick_page(
        self, scan: Path, points: Path | None, page: int | None, panel: int, dpi: float | None, look: Look
    ) -> bytes:
        from nomograms.compare.scans.matching import scan_in
        from nomograms.compare.scans.pick import pick_page
        from nomograms.compare.scans.registration.controls import read_controls
        from nomograms.sheet.compose import compose

        image, plate = scan_in(scan, page, dpi), compose(self._model, options_from(look))
        return pick_page(plate, image, read_controls(plate.captions.model, points, image.size) if points else [], panel)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        dpi: float | None = None,
        tile: str | tuple[float, float] | None = None,
        bleed: float | None = None,
        crop_marks: bool = False,
        **look: Unpack[Look],
    ) -> None:
        """Write the chart to a file.

        Args:
            path: Its ending chooses the format: .pdf, .svg, .png, .html, or .toml for a chart file.
            dpi: The resolution of a PNG. The default is 200.
            tile: The paper on which to print a large PDF in tiles, as "A4".
            bleed: The bleed of a PDF for a print shop, in millimetres.
            crop_marks: Whether to add crop marks, with 3 mm of bleed unless that is given.
            **look: The keywords that `Chart` lists.

        Raises:
            ChartError: If the chart cannot be drawn, or fails its check. Nothing is then written.

        Example:
            >>> load("pellis").save("pellis.pdf", paper="A3", lang="fr")
        """
        if Path(path).suffix.lower() == ".toml":
            return write_bytes(Path(path), chart_file_of(self._model, look.get("kind"), look.get("title")).encode())
        printing = {"dpi": dpi, "tile": tile, "bleed": bleed, "crop_marks": crop_marks}
        write_bytes(Path(path), self._bytes(format_of(Path(path)), look, **printing))

    def _bytes(self, format: str, look: Mapping[str, Any] | None = None, **printing: Any) -> bytes:
        from nomograms.output import rendered

        return rendered(self._model, options_from(look or {}), format, **printing)

    def draw(self, ax: Axes | None = None, **look: Unpack[Look]) -> Axes:
        """Draw the chart into a matplotlib Axes, laid out for the size that it has now.

        Args:
            ax: The Axes to fill. By default a new figure is made.
            **look: The keywords that `Chart` lists. `size` and `paper` are only for a new figure.

        Returns:
            The Axes. On an intersection or curve chart, its data coordinates are the variables of the first panel.
        """
        from nomograms.output import plate_of
        from nomograms.render.axes import paint, size_of

        if ax is not None and (look.get("size") or look.get("paper")):
            raise ChartError("an Axes has its own size; leave out size and paper, or leave out the Axes")
        plate = self._figure(look) if ax is None else plate_of(self._model, options_from({**look, "size": size_of(ax)}))
        scene = plate.passed().scene
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=(scene.width / 25.4, scene.height / 25.4), layout="none").add_axes((0, 0, 1, 1))
        paint(ax, scene, plate.drawn.frames[0] if plate.drawn.frames else None)
        _DRAWN[ax] = self, plate
        return ax

    def locate(self, ax: Axes, /, **values: Any) -> tuple[Array, Array]:
        """Return where values lie in an Axes, as the x and y that `ax.plot` takes.

        Args:
            ax: An Axes that this chart was drawn into.
            **values: On an alignment chart each is a point of its own scale. On a grid they together make one point.
        """
        from nomograms.layout.places import places_of

        chart, plate = _DRAWN.get(ax, (None, None))
        if plate is None or chart is not self:
            raise ChartError("this chart has not been drawn into that Axes; call its draw first")
        points = places_of(plate.captions.model, plate.drawn, values)
        return points[:, 0], points[:, 1]

    def live(self, **look: Unpack[Look]) -> Framed:
        """Return the web page, for a notebook to show. It takes the keywords that `Chart` lists."""
        from nomograms.render.html import Framed

        return Framed(self._bytes("html", look).decode())

    def flowable(self, **look: Unpack[Look]) -> Flowable:
        """Return a vector figure for a reportlab document. It takes the keywords that `Chart` lists."""
        from nomograms.render.flowable import SceneFlowable

        return SceneFlowable(self._figure(look).passed().scene)

    def _figure(self, look: Look) -> Plate:
        """With no size given: as wide as the text of an A4 page, and as tall as the chart needs."""
        from nomograms.output import plate_of

        if look.get("size") or look.get("paper"):
            return plate_of(self._model, options_from(look))
        try:
            return plate_of(self._model, options_from({**look, "size": (155, 155)}))
        except Crowded:
            return plate_of(self._model, options_from({**look, "size": (155, 230)}))

    def _repr_svg_(self) -> str | None:
        from nomograms.scene.page import Page, Printout

        try:
            scene = self._figure({}).passed().scene
            return written(Printout([Page(scene)], scene.title), "svg").decode()
        except ChartError:  # a formula with no ranges can still be solved; the notebook then shows its repr
            return None


def _columns_of(data: Any, names: Collection[str]) -> dict[str, Any]:
    """Return the columns of a data frame or a dictionary that hold some variables, by the names of those."""
    if data is None:
        return {}
    if not hasattr(data, "keys"):
        raise ChartError(f"give the cases as a data frame, a dictionary or keywords, not {quoted(data)}")
    headings = list(data.keys())
    by_name = {name_for(str(heading)): heading for heading in headings} | {heading: heading for heading in headings}
    return {name: data[by_name[name]] for name in names if name in by_name}


def _as_list(units: str | Sequence[str]) -> list[str]:
    return [units] if isinstance(units, str) else list(units)


def chart_for(request: Request, already_noted: tuple[str, ...] = ()) -> Chart:
    """Return the chart of a request, once its formula, ranges and values have been read without error."""
    with recording_notes(already_noted) as notes:
        draft(request)
    return Chart(request, (*already_noted, *notes))


def opened(
    name_or_path: str | os.PathLike[str],
    find: str | None = None,
    given: Collection[str] = (),
    decimal: str | None = None,
) -> Request:
    """Return the request for a chart of the catalogue, a chart file or a table.

    Of a table with several results, it has the column to `find` and those that are `given` values.
    """
    if Path(name_or_path).suffix.lower() in catalogue.TABLE_SUFFIXES:
        from nomograms.data.sources.tables.opening import open_table

        return open_table(Path(name_or_path), find, given, decimal)
    if find:
        raise ChartError(f"find names a column of a table, and {name_or_path} is no table")
    return request_for_file(name_or_path)


def _with_settings(request: Request, settings: Mapping[str, Any]) -> Request:
    """Return the request with the keyword arguments of a public function. Lists are copied, since they can change."""
    settings = {key: copy(value) if isinstance(value, list | dict | set) else value for key, value in settings.items()}
    is_option = isinstance(settings.get("formula_units"), str | None) and "formula_units" not in str(
        request.spec.formula
    )
    formula_units = settings.pop("formula_units", None) if is_option else None
    return replace(request, settings=settings, formula_units=formula_units)


def load(name_or_path: str | os.PathLike[str], /, **overrides: Any) -> Chart:
    """Return a chart from the catalogue, a chart file or a table of values.

    Args:
        name_or_path: A name from `nomograms list`, or a .toml, .csv, .tsv or .xlsx file.
        **overrides: For a variable: a value, a range as (low, high), a series as a list or a dictionary, or text as
            on the command line. `formula_units` is as for `from_formula`. For a table, `find` names the column that is
            wanted, and `decimal` is "point" or "comma".

    Example:
        >>> round(load("pellis").solve(d=10, g=10)[0]["M"])
        425
    """
    is_table = Path(name_or_path).suffix.lower() in catalogue.TABLE_SUFFIXES
    find = overrides.pop("find") if is_table and isinstance(overrides.get("find"), str) else None
    has_mark = is_table and str(overrides.get("decimal")) in DECIMAL_MARKS
    decimal = DECIMAL_MARKS[overrides.pop("decimal")] if has_mark else None
    return chart_for(_with_settings(opened(name_or_path, find, overrides, decimal), overrides))


def from_formula(text: str, /, **ranges: Any) -> Chart:
    """Return the chart of a formula.

    Args:
        text: A formula, or several separated by semicolons, in plain text, LaTeX or a spreadsheet's notation.
        **ranges: For a variable: a range as (low, high), a value, a series as a list or a dictionary, or text such as
            "3..500mm". A range that is left out is derived. `formula_units="consistent"` says that the formula is
            physical, so values in any units are converted; "as-given" says that it takes the numbers as typed.

    Example:
        >>> from_formula("B = W/H^2", W=(30, 200), H=(1.4, 2.2)).solve(W=80, H=2)[0]["B"]
        20.0
    """
    return chart_for(_with_settings(request_for_formula(text), ranges))


def from_function(function: Callable[..., Any], /, **ranges: Any) -> Chart:
    """Return the chart of a Python function. The answer takes the function's name.

    Args:
        function: Any callable of named numbers, vectorised or not.
        **ranges: For each argument, a range as (low, high) or a value. With `formula_units="consistent"`, the function
            takes and gives its values in SI units.

    Example:
        >>> def area(b, h):
        ...     return b * h
        >>> round(from_function(area, b=(1, 10), h=(1, 10)).solve(area=6, b=2)[0]["h"], 6)
        3.0
    """
    from nomograms.data.sources.function import request_for_function

    formula_units = ranges.pop("formula_units", None)
    return chart_for(replace(request_for_function(function, ranges), formula_units=formula_units))


def from_model(
    model: Any,
    data: Any,
    outcome: str = "risk",
    times: float | Sequence[float] | None = None,
    *,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    labels: Mapping[str, str] | None = None,
    levels: Mapping[str, Sequence[Any]] | None = None,
) -> Chart:
    """Return the points chart of a fitted model.

    Args:
        model: A statsmodels regression, a scikit-learn estimator or pipeline, or a lifelines CoxPHFitter.
        data: The pandas frame that it was fitted to.
        outcome: The answer's name. It also picks the class or the target, and for a Cox model the risk or the survival.
        times: For a Cox model, the times at which to give the answer. With none, it gives the relative hazard.
        ranges: For some columns, a range as (low, high) in place of that of the data.
        labels: For some columns, words for the sheet.
        levels: For some columns, the values at which to draw them. Where two numbers interact, one of them gets round
            levels unasked.

    Raises:
        ChartError: If the model is not supported, or `outcome` could mean two things. The message lists the choices.
    """
    from nomograms.data.sources.models.regression import request_for_regression

    return chart_for(request_for_regression(model, data, outcome, times, ranges=ranges, labels=labels, levels=levels))
