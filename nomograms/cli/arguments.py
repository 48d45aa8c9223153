"""Arguments and options that several commands share."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nomograms.cli.console import as_utf8
from nomograms.model.chartfile.kinds import KIND_NAMES
from nomograms.support import catalogue, files
from nomograms.support.errors import ChartError, quoted
from nomograms.support.files import DECIMAL_MARKS

if TYPE_CHECKING:
    from nomograms.chart import Chart
    from nomograms.model.request import Request

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)


def _together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, decorate: decorate(inner), reversed(decorators), command)


def output(help: str, required: bool = False) -> Callable[[Command], Command]:
    return click.option("-o", "--output", type=PATH, metavar="PATH", required=required, help=help)


chart = _together(click.argument("chart"), click.argument("settings", nargs=-1, metavar="[NAME=VALUE]..."))
charts = click.argument("charts", nargs=-1, metavar="[CHART]...")
json = click.option("--json", is_flag=True, help="Print JSON.")
paper = click.option("--paper", metavar="NAME", help="A4 (the default) to A0, letter, legal, tabloid, or 600x900mm.")
kind = click.option(
    "--kind",
    metavar="NAME",
    help=f"{', '.join(KIND_NAMES)}.",
)
title = click.option("--title", metavar="TEXT", help="Replaces the title.")
lang = click.option("--lang", metavar="CODE", default="en", help="en or fr.")
dpi = click.option("--dpi", type=float, metavar="N", help="Dots per inch; the default is 200.")
decimal = click.option(
    "--decimal",
    type=click.Choice(list(DECIMAL_MARKS)),
    metavar="point|comma",
    callback=lambda _, __, word: DECIMAL_MARKS.get(word),
    help="The file's decimal mark, where 1.250 could be read two ways.",
)
page = _together(
    paper,
    click.option("--landscape/--portrait", default=None, help="The default suits the chart."),
    click.option("--size", metavar="WxH", help="A bare figure for a report, such as 160x100mm."),
)
dress = _together(title, click.option("--theme", metavar="NAME", help="default, mono or period."), lang)
naming = _together(
    click.option("--label", "labels", multiple=True, metavar="NAME=TEXT", help="What a variable is called."),
    click.option("--unit", "units", multiple=True, metavar="NAME=UNIT", help="Its unit; 1 for a pure number."),
    click.option("--also", multiple=True, metavar="NAME=UNIT", help="A second graduation of its scale."),
    click.option("--find", metavar="COLUMN", help="The column of a table that is wanted."),
    decimal,
    click.option(
        "--formula-units",
        type=click.Choice(["consistent", "as-given"]),
        help="Whether the formula is physical, so that values are converted, or takes the numbers as typed.",
    ),
)
drawing = _together(
    page,
    naming,
    kind,
    click.option(
        "--example", "examples", multiple=True, metavar="VALUES", help="A worked example, as d=10,g=10; or none."
    ),
    dress,
    click.option("--distance", metavar="LENGTH", help="From which every number must be legible, such as 2m."),
    click.option("--points", type=PATH, metavar="CSV", help="Measured points to lay over the chart."),
    click.option("--tile", metavar="PAPER", help="Print in tiles of A4, letter or A3."),
    dpi,
    click.option("--bleed", metavar="MM", help="Bleed for a print shop."),
    click.option("--crop-marks", is_flag=True, help="Crop marks, with 3 mm of bleed unless told otherwise."),
)


def settings_of(words: Sequence[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words or ():
        name, sign, value = (part.strip() for part in word.partition("="))
        if not (name and sign and value):
            raise ChartError(
                f"cannot read {quoted(word)}: write a value as C=130 and a range as D=0.05..2, with no spaces"
            )
        if name in found:
            raise ChartError(f"{name} is given twice; keep one")
        found[name] = value
    return found


def _named(words: Sequence[str], example: str) -> dict[str, str]:
    for word in words:
        if not all(part.strip() for part in word.partition("=")):
            raise ChartError(f"cannot read {quoted(word)}: write it as {example}")
    return settings_of(words)


def is_formula(chart: str) -> bool:
    return (
        not os.path.isfile(chart)
        and not chart.lower().endswith(".toml")
        and bool(re.search(r"[=*^≈≡]|\\(?:approx|equiv)", chart))
    )


def request_of(
    chart: str,
    settings: dict[str, str],
    labels: Sequence[str] = (),
    units: Sequence[str] = (),
    also: Sequence[str] = (),
    formula_units: str | None = None,
    find: str | None = None,
    decimal: str | None = None,
    values: Collection[str] = (),
) -> "Request":
    """Return what a command's words ask for. `values` names the variables that will be given to `solve`."""
    from nomograms.chart import opened
    from nomograms.model.request import request_for_formula

    if find and is_formula(chart):
        raise ChartError("--find names a column of a table; a formula is solved for whichever variable is missing")
    return replace(
        request_for_formula(chart) if is_formula(chart) else opened(chart, find, [*settings, *values], decimal),
        settings=settings,
        labels=_named(labels, '--label D="Pipe diameter"'),
        units=_units_by_name(units, "--unit v=m/min"),
        also=_units_by_name(also, "--also D=in"),
        formula_units=formula_units,
    )


def _units_by_name(words: Sequence[str], example: str) -> dict[str, list[str]]:
    units: dict[str, list[str]] = {}
    for word in words:
        for name, unit in _named([word], example).items():
            units.setdefault(name, []).append(unit)
    return units


def chart_of(chart: str, settings: dict[str, str], points: Path | None = None, **naming: Any) -> "Chart":
    """Return the chart that a command's words ask for, with any measured points laid over it."""
    from nomograms.chart import chart_for

    request = request_of(chart, settings, **naming)
    if points:
        from nomograms.data.batch.columns import with_points

        request = with_points(request, points, naming.get("decimal"))
    return chart_for(request)


def naming_of(options: dict[str, Any]) -> dict[str, Any]:
    """Takes out the options that concern the chart and not its look."""
    return {key: options.pop(key) for key in ("labels", "units", "also", "formula_units", "find", "decimal")}


def look_of(landscape: bool | None = None, examples: Sequence[str] | None = None, **rest: Any) -> dict[str, Any]:
    """The options for drawing, as Python takes them."""
    # A comma starts a new value only before a name, so that a decimal comma is seen for what it is.
    asked = [settings_of(re.split(r"[,;]\s*(?=[^\W\d][^,;=]*=)", text)) for text in examples or () if text != "none"]
    orientation = None if landscape is None else "landscape" if landscape else "portrait"
    return {"orientation": orientation, "example": asked if examples else None, **rest}


def keep_apart(output: Path | None, *inputs: Path | str | None) -> None:
    """An input may be a chart's name."""
    files.keep_apart(output, *(catalogue.located(source) for source in inputs if source))


def write_table(rows: Iterable[Iterable[str | float | None]], output: Path | None) -> None:
    """To standard output, if no file is named."""
    from nomograms.data.files import writing

    if output:
        writing.write_table(rows, output)
    else:
        as_utf8(writing.as_csv(rows))
