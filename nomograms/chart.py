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
from nomograms.support.files import keep_apart, write_bytes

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
    """A formula with its ranges and captions. It is immutable; get one from `load` or `from_formula`."""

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
        """Return the same chart with names and units for its variables, as `--label`, `--unit` and `--also` give them.

        `units` gives a unit to a variable that has none; any further one adds a graduation. `also` only adds
        graduations, and never changes what the formula means.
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
        """Return every solution for whichever variables are missing, each as a dictionary of all the variables.

        A value is a number, text with a unit such as "4in", a pint quantity, or an array. With arrays, a case that
        has fewer roots than another has nan in the later solutions; with plain numbers, no solution is an error.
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

        Given a value or an array for each variable, or a data frame with a column for each, it returns the points of
        those cases. Given nothing, it lists the points of each level and of round values along each scale.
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
        """Lays the chart out as `save` would, and measures it against the formula."""
        from nomograms.constructions.scores.point_numbers import PointNumbers
        from nomograms.output import plate_of
        from nomograms.sheet.report import with_runners_up

        plate = plate_of(self._model, options_from(look))
        report = with_runners_up(plate.report, plate.runners_up())
        if plate.drawn.plan.adds:
            return replace(report, points=PointNumbers(plate.captions.model).of_scales())
        return report

    def verify(self) -> Verification:
        """Recomputes the numbers that the chart's source prints."""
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
        """Lays the chart over a scan by a file of control points, and measures how well they agree.

        `output` is a picture of the two together, and `read` a file of further pixel positions to turn into values.
        The parameters named in `free` are estimated from the scan.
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
        """Writes a PDF, SVG, PNG, web page or chart file. A chart that fails its check is not drawn."""
        if Path(path).suffix.lower() == ".toml":
            return write_bytes(Path(path), chart_file_of(self._model, look.get("kind"), look.get("title")).encode())
        printing = {"dpi": dpi, "tile": tile, "bleed": bleed, "crop_marks": crop_marks}
        write_bytes(Path(path), self._bytes(format_of(Path(path)), look, **printing))

    def _bytes(self, format: str, look: Mapping[str, Any] | None = None, **printing: Any) -> bytes:
        from nomograms.output import rendered

        return rendered(self._model, options_from(look or {}), format, **printing)

    def draw(self, ax: Axes | None = None, **look: Unpack[Look]) -> Axes:
        """Fills an Axes, or a new figure, laid out for the size it has now.

        On an intersection or curve chart the Axes' data coordinates become the variables of its first panel.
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
        """Where values lie in an Axes that this chart was drawn into, as the x and y that `ax.plot` takes.

        On an alignment chart each value is a point of its own scale; on a grid, the values together make one point.
        """
        from nomograms.layout.places import places_of

        chart, plate = _DRAWN.get(ax, (None, None))
        if plate is None or chart is not self:
            raise ChartError("this chart has not been drawn into that Axes; call its draw first")
        points = places_of(plate.captions.model, plate.drawn, values)
        return points[:, 0], points[:, 1]

    def live(self, **look: Unpack[Look]) -> Framed:
        """The web page, for a notebook to show."""
        from nomograms.render.html import Framed

        return Framed(self._bytes("html", look).decode())

    def flowable(self, **look: Unpack[Look]) -> Flowable:
        """A vector figure for a reportlab document."""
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
    """Return a chart from the catalogue, a TOML file or a table.

    An override is a value, or a range as (low, high). For a table, `find="h"` names the column that is wanted,
    and `decimal="point"` or `"comma"` its decimal mark. `formula_units` is as for `from_formula`.
    """
    is_table = Path(name_or_path).suffix.lower() in catalogue.TABLE_SUFFIXES
    find = overrides.pop("find") if is_table and isinstance(overrides.get("find"), str) else None
    marks = {"point": ".", "comma": ",", ".": ".", ",": ","}
    decimal = marks[overrides.pop("decimal")] if is_table and str(overrides.get("decimal")) in marks else None
    return chart_for(_with_settings(opened(name_or_path, find, overrides, decimal), overrides))


def from_formula(text: str, /, **ranges: Any) -> Chart:
    """Return the chart of a formula, or of several separated by semicolons. A range left out is derived.

    `formula_units="consistent"` says that the formula is physical, so values in any units are converted.
    `formula_units="as-given"` says that it takes the numbers as they are typed.
    """
    return chart_for(_with_settings(request_for_formula(text), ranges))


def from_function(function: Callable[..., Any], /, **ranges: Any) -> Chart:
    """Return the chart of any function of named numbers, vectorised or not. The answer takes the function's name.

    With `formula_units="consistent"`, the function takes and gives its values in SI units.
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
    """Return the points chart of a fitted model of statsmodels, scikit-learn or lifelines, given its data frame.

    `outcome` names the answer, and picks the class or the target where the model has several. A Cox model gives the
    risk by each of the `times`, or the survival if `outcome` says so; with no times, it gives the relative hazard.

    `ranges`, `labels` and `levels` each have an entry for some columns. A range replaces that of the data. `levels`
    lists the values at which a predictor is drawn; where two numbers interact, one of them gets round ones unasked.
    """
    from nomograms.data.sources.models.regression import request_for_regression

    return chart_for(request_for_regression(model, data, outcome, times, ranges=ranges, labels=labels, levels=levels))
